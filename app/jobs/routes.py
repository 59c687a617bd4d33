"""Jobs over HTTP, and the short wait that spares most callers from ever seeing one."""

import asyncio
import re
import time
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Annotated, Any, Literal

import sqlalchemy as sa
from fastapi import Path, Response
from starlette.concurrency import run_in_threadpool

from app.jobs import store
from app.jobs.store import jobs
from app.shared.answers import Cursor, Limit, Page, etag, page, respond, timestamp
from app.shared.problems import Fault, Problem, ProblemDocument, not_found
from app.shared.routing import Call, Context, make_router, operation
from app.shared.schema import ID_PATTERN

DEFAULT_WAIT = 5
MAX_WAIT = 120

JobId = Annotated[str, Path(pattern=ID_PATTERN, examples=["0c6f1d3a9b7e4c52a1d08e5f6b2c7d94"])]
JobStatus = Literal["queued", "running", "succeeded", "failed", "cancelled"]
router = make_router("Jobs", "/v1/jobs")


@dataclass(frozen=True)
class Job:
    id: str
    kind: str
    subject: str | None
    status: JobStatus
    progress: float
    """From 0 to 1."""
    step: str | None
    """What a running job is doing, such as `compiling` on a model's first use."""
    created_at: datetime
    finished_at: datetime | None
    result: dict[str, Any] | None
    """The body that the call would have returned. Left out of lists."""
    error: ProblemDocument | None


ACCEPTED = {202: (Job, "Still being solved: follow `Location`.")}


def view(row: Any) -> Job:
    times = timestamp(row.created_at), row.finished_at and timestamp(row.finished_at)
    result = getattr(row, "result", None)
    return Job(row.id, row.kind, row.subject, row.status, row.progress, row.step, *times, result, row.error)


async def answer_when_done(call: Context, job_id: str) -> Response:
    """The job's result if it comes within the time that the caller prefers to wait; otherwise 202."""
    job = await _awaited(call, job_id)
    if job is None or job.status == "cancelled":
        raise Problem(409, "cancelled", f"The job {job_id} was cancelled.")
    if job.status == "failed":
        faults = [Fault(**fault) for fault in job.error["errors"]]
        raise Problem(job.error["status"], job.error["code"], job.error["detail"], faults)
    return respond(job.result) if job.status == "succeeded" else _accepted(job, {})


async def answer_saved(call: Context, saved: store.Saved) -> Response:
    """The change is stored whatever becomes of its solve, so a failure shows in `policy`, not in the status."""
    job, body, headers = saved.job_id and await _awaited(call, saved.job_id), saved.view, {"ETag": saved.etag}
    if job and job.status in store.ACTIVE:
        return _accepted(job, headers)
    if job:
        unsolved = replace(body["policy"], status=job.status, error=job.error and job.error["detail"])
        body = job.result or body | {"policy": unsolved}
    return respond(body, 201 if saved.created else 200, headers)


async def _awaited(call: Context, job_id: str) -> Any:
    """The job's row, once it has ended or the caller's patience has; None if it has gone with its subject."""
    database = call.services.database
    deadline, pause = time.monotonic() + _patience(call.prefer), 0.004
    while time.monotonic() < deadline and not call.services.stopping.is_set():
        row = await database.peek("SELECT status FROM jobs WHERE id = :id", id=job_id)
        if row is None or row[0] not in store.ACTIVE:
            break
        await asyncio.sleep(pause := min(pause * 1.3, 0.1))

    def read() -> Any:
        with database.read() as connection:
            return connection.execute(sa.select(*store.BRIEF, jobs.c.result).where(jobs.c.id == job_id)).first()

    return await run_in_threadpool(read)


def _patience(prefer: str) -> float:
    if wait := re.search(r"\bwait\s*=\s*\"?([0-9]{1,9})", prefer, re.IGNORECASE):
        return min(int(wait[1]), MAX_WAIT)
    return 0 if "respond-async" in prefer.lower() else DEFAULT_WAIT


def _accepted(job: Any, headers: dict[str, str]) -> Response:
    return respond(view(job), 202, headers | {"Location": f"/v1/jobs/{job.id}", "Retry-After": "1"})


def _visible(call: Context) -> sa.ColumnElement[bool]:
    """One's own jobs and the policy solves of what one may quote on; an administrator sees all within reach."""
    shared = sa.true() if call.caller.has("admin") else jobs.c.queue == "policies"
    return (jobs.c.owner == call.caller.name) | (shared & call.caller.within_reach(jobs.c.subject))


def _find(connection: sa.Connection, call: Context, job_id: str) -> Any:
    row = connection.execute(sa.select(*store.BRIEF, jobs.c.result).where(jobs.c.id == job_id, _visible(call))).first()
    if row is None:
        raise not_found("job", job_id)
    return row


def _etag(row: Any) -> str:
    return etag(row.created_at, row.attempts * 2 + (row.status not in store.ACTIVE))


@router.get("", **operation("quote", Page[Job]))
def list_jobs(call: Call, status: JobStatus | None = None, after: Cursor = None, limit: Limit = 100) -> Response:
    """Newest first."""
    query = sa.select(*store.BRIEF).where(_visible(call), jobs.c.status == status if status else sa.true())
    with call.services.database.read() as connection:
        return respond(page(connection, query, jobs.c.serial, view, after, limit, newest_first=True))


@router.get("/{job_id}", **operation("quote", Job))
def get_job(call: Call, job_id: JobId) -> Response:
    with call.services.database.read() as connection:
        row = _find(connection, call, job_id)
    return respond(view(row), headers={"ETag": _etag(row)})


@router.delete("/{job_id}", **operation("quote", Job, versioned=True))
def cancel_job(call: Call, job_id: JobId) -> Response:
    """A job that has already ended stays as it is."""
    with call.services.database.write() as connection:
        row = _find(connection, call, job_id)
        call.require_version(_etag(row))
        if row.owner != call.caller.name:
            call.caller.require("admin")
        active = (jobs.c.id == job_id) & jobs.c.status.in_(store.ACTIVE)
        connection.execute(jobs.update().where(active).values(store.ended("cancelled", call.services.clock())))
        return respond(view(_find(connection, call, job_id)))
