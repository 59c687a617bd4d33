"""The life of a job: queued, running, then succeeded, failed or cancelled."""

import uuid
from dataclasses import dataclass
from typing import Any, Literal

import sqlalchemy as sa

from app.shared import logs
from app.shared.access import SYSTEM
from app.shared.broker import QUEUES, Queue
from app.shared.database import Json, Serial, metadata
from app.shared.problems import Problem
from app.shared.services import Services
from solvers.common.proof import Method

ACTIVE = ("queued", "running")
REFRESH_KINDS = {"resources": "policy", "seasons": "season"}
MAX_ATTEMPTS = 3
KEEP_SECONDS = 7 * 86400
KEEP_JOBS = 10_000
RETRY_SECONDS = 30

jobs = sa.Table(
    "jobs",
    metadata,
    sa.Column("serial", Serial, primary_key=True),
    sa.Column("id", sa.Text, nullable=False, unique=True),
    sa.Column("kind", sa.Text, nullable=False),
    sa.Column("queue", sa.Text, nullable=False),
    sa.Column("subject", sa.Text),
    sa.Column("owner", sa.Text, nullable=False),
    sa.Column("fingerprint", sa.Text, nullable=False, index=True),
    sa.Column("request_id", sa.Text),
    sa.Column("status", sa.Text, nullable=False, index=True),
    sa.Column("progress", sa.Double, nullable=False),
    sa.Column("step", sa.Text),
    sa.Column("attempts", sa.Integer, nullable=False),
    sa.Column("created_at", sa.Double, nullable=False),
    sa.Column("heartbeat_at", sa.Double),
    sa.Column("finished_at", sa.Double),
    sa.Column("error", Json),
    sa.Column("payload", Json),
    sa.Column("result", Json),
    sqlite_autoincrement=True,
)
BRIEF = [column for column in jobs.c if column.name not in ("payload", "result")]


@dataclass(frozen=True)
class SolveStatus:
    status: Literal["ready", "solving", "failed", "cancelled", "no_forecast"]
    """While it is `solving`, `failed` or `cancelled`, answers use the policy before, if there is one."""
    version: int | None = None
    method: Method | None = None
    stale: bool = False
    job: str | None = None
    """The id of the latest solve, unless the policy is ready."""
    progress: float | None = None
    error: str | None = None


@dataclass(frozen=True)
class Saved:
    """A change to a resource or a season."""

    view: dict[str, Any]
    etag: str
    created: bool
    job_id: str | None
    """The solve that the change has started, if it needs one."""


def submit(
    services: Services, kind: str, payload: Any, owner: str, fingerprint: str | None = None, subject: str | None = None
) -> str:
    """Queue a long job. With a `fingerprint` of all that determines its result, an equal job is shared."""
    same = (jobs.c.fingerprint == fingerprint) & (jobs.c.owner == owner) & jobs.c.status.in_((*ACTIVE, "succeeded"))
    with services.database.write("jobs") as connection:
        if fingerprint and (job_id := connection.scalar(sa.select(jobs.c.id).where(same).limit(1))):
            return str(job_id)
        job_id = _insert(connection, services.clock(), "models", kind, owner, subject, fingerprint or "", payload)
        _require_room(services, connection, "models")
    services.broker.wake("models")
    return job_id


def refresh(connection: sa.Connection, now: float, subject: str, owner: str) -> str:
    """Queue a solve of a stored subject, in the transaction that changed it; wake a worker after the commit.

    The job solves whatever is newest when it starts, so a burst of changes shares the one that is waiting.
    """
    return _waiting_refresh(connection, subject) or _new_refresh(connection, now, subject, owner)


def refresh_if_room(services: Services, connection: sa.Connection, subject: str, owner: str) -> str:
    if not (job_id := _waiting_refresh(connection, subject)):
        job_id = _new_refresh(connection, services.clock(), subject, owner)
        _require_room(services, connection, "policies")
    return job_id


def _waiting_refresh(connection: sa.Connection, subject: str) -> str | None:
    waiting = (jobs.c.fingerprint == subject) & (jobs.c.status == "queued")
    return connection.scalar(sa.select(jobs.c.id).where(waiting).limit(1).with_for_update())


def _new_refresh(connection: sa.Connection, now: float, subject: str, owner: str) -> str:
    return _insert(connection, now, "policies", REFRESH_KINDS[subject.partition("/")[0]], owner, subject, subject, None)


def running_refresh(connection: sa.Connection, subject: str) -> str | None:
    job = _latest_refresh(connection, subject)
    return job.id if job and job.status in ACTIVE else None


def _latest_refresh(connection: sa.Connection, subject: str) -> Any:
    query = sa.select(*BRIEF).where(jobs.c.fingerprint == subject).order_by(jobs.c.serial.desc()).limit(1)
    return connection.execute(query).first()


def solve_status(
    connection: sa.Connection, subject: str, fresh: bool, version: int | None, method: Method | None
) -> SolveStatus:
    """`version` and `method` are those of the policy in use, if there is one."""
    if fresh:
        return SolveStatus("ready", version, method)
    job, stale = _latest_refresh(connection, subject), version is not None
    if job is None or job.status == "succeeded":
        return SolveStatus("solving", version, method, stale, progress=0)
    status: Any = "solving" if job.status in ACTIVE else job.status
    return SolveStatus(status, version, method, stale, job.id, job.progress, job.error and job.error["detail"])


def request_refresh(services: Services, subject: str) -> None:
    """Have values that the cache has lost solved again."""
    with services.database.write(subject) as connection:
        if not _may_refresh_again(connection, services.clock(), subject):
            return
        refresh(connection, services.clock(), subject, SYSTEM)
    services.broker.wake("policies")


def _may_refresh_again(connection: sa.Connection, now: float, subject: str) -> bool:
    """Not while a solve is under way, nor straight after one that failed or was cancelled."""
    job = _latest_refresh(connection, subject)
    return (
        job is None or job.status == "succeeded" or (job.status not in ACTIVE and now > job.finished_at + RETRY_SECONDS)
    )


def _require_room(services: Services, connection: sa.Connection, queue: Queue) -> None:
    """Call after adding a job: the refusal rolls it back. The service's own jobs do not count."""
    limit = services.settings.max_queued_jobs
    asked_for = (jobs.c.queue == queue) & (jobs.c.status == "queued") & (jobs.c.owner != SYSTEM)
    if (connection.scalar(sa.select(sa.func.count()).where(asked_for)) or 0) > limit:
        raise Problem(429, "queue_full", f"{limit} jobs are already waiting, which is the limit.", retry_after=5)


def depths(connection: sa.Connection) -> dict[Queue, int]:
    query = sa.select(jobs.c.queue, sa.func.count()).where(jobs.c.status == "queued").group_by(jobs.c.queue)
    return dict.fromkeys(QUEUES, 0) | {row[0]: row[1] for row in connection.execute(query)}


def _insert(
    connection: sa.Connection,
    now: float,
    queue: Queue,
    kind: str,
    owner: str,
    subject: str | None,
    key: str,
    payload: Any,
) -> str:
    job_id = uuid.uuid4().hex
    what = {"kind": kind, "queue": queue, "subject": subject, "fingerprint": key, "payload": payload}
    who = {"owner": owner, "request_id": logs.request_id.get(), "created_at": now}
    connection.execute(jobs.insert().values(id=job_id, status="queued", progress=0, attempts=0, **what, **who))
    return job_id


def claim(services: Services, queue: Queue) -> Any:
    """Take the oldest waiting job, if any."""
    waiting = sa.select(jobs.c.serial).where((jobs.c.queue == queue) & (jobs.c.status == "queued"))
    with services.database.write() as connection:
        # Waiting for a locked row, not skipping it: its holder may be committing the change that it is to solve.
        serial = connection.scalar(waiting.order_by(jobs.c.serial).limit(1).with_for_update())
        started = {"status": "running", "attempts": jobs.c.attempts + 1, "heartbeat_at": services.clock()}
        return connection.execute(jobs.update().where(jobs.c.serial == serial).values(started).returning(jobs)).first()


def still_held(job: Any) -> sa.ColumnElement[bool]:
    """False once a claimed job has been cancelled or handed to another worker."""
    return (jobs.c.id == job.id) & (jobs.c.status == "running") & (jobs.c.attempts == job.attempts)


def update(services: Services, job: Any, **values: Any) -> bool:
    with services.database.write() as connection:
        statement = jobs.update().where(still_held(job)).values(heartbeat_at=services.clock(), **values)
        return bool(connection.execute(statement).rowcount)


def ended(status: str, now: float, **values: Any) -> dict[str, Any]:
    return {"status": status, "finished_at": now, "payload": None, "step": None, **values}


def forget(connection: sa.Connection, subject: str) -> None:
    """A deleted subject takes its jobs along: a later one of the same name must not inherit their results."""
    connection.execute(jobs.delete().where(jobs.c.subject == subject))


def recover(services: Services) -> None:
    """Queue again the jobs of dead workers, and send the messages that Redis has lost."""
    now = services.clock()
    silent = (jobs.c.status == "running") & (jobs.c.heartbeat_at < now - services.settings.job_timeout)
    with services.database.read() as connection:
        any_silent, waiting = connection.scalar(sa.select(jobs.c.id).where(silent).limit(1)), depths(connection)
    if any_silent:
        lost = Problem(500, "worker_lost", f"The worker died {MAX_ATTEMPTS} times on this job; it may lack memory.")
        with services.database.write() as connection:
            hopeless = silent & (jobs.c.attempts >= MAX_ATTEMPTS)
            connection.execute(jobs.update().where(hopeless).values(ended("failed", now, error=lost.document)))
            connection.execute(jobs.update().where(silent).values(status="queued", progress=0, step=None))
    for queue, count in waiting.items():
        for _ in range(count and count - services.broker.messages(queue)):
            services.broker.wake(queue)


def prune(services: Services) -> None:
    with services.database.write() as connection:
        newest = connection.scalar(sa.select(sa.func.max(jobs.c.serial))) or 0
        old = (jobs.c.finished_at < services.clock() - KEEP_SECONDS) | (jobs.c.serial <= newest - KEEP_JOBS)
        connection.execute(jobs.delete().where(old & jobs.c.status.not_in(ACTIVE)))
