"""Runs one job inside a worker process, with a heartbeat beside it."""

import logging
import math
import os
import threading
import time
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import redis
import sqlalchemy as sa
from pydantic import ValidationError
from sqlalchemy.exc import OperationalError

from app.jobs import store
from app.shared import logs
from app.shared.broker import Queue
from app.shared.problems import Problem, refusal
from app.shared.services import Services
from solvers.common.errors import InvalidInput
from solvers.common.watch import Watch

HEARTBEAT_SECONDS = 0.5
GRACE_SECONDS = 5

log = logging.getLogger(__name__)


class Cancelled(Exception):
    pass


class Work:
    """A job as its handler sees it."""

    def __init__(self, services: Services, job: Any) -> None:
        self._job = job
        self.services = services
        self.payload = job.payload
        self.owner: str = job.owner
        self.subject_id: str = (job.subject or "").partition("/")[2]
        self.step: str | None = None
        """A word for what is going on, shown with the progress."""
        self.progress = 0.0
        self.cancelled_at: float | None = None

    def watch(self, time_limit: float = math.inf, start: float = 0, end: float = 1) -> Watch:
        return Watch(time_limit, lambda done: self._report(start + done * (end - start)))

    def is_wanted(self, connection: sa.Connection) -> bool:
        """Ask in the transaction that stores what the job has made: a cancelled job changes nothing."""
        return connection.scalar(sa.select(store.jobs.c.id).where(store.still_held(self._job))) is not None

    def warm_up(self, compile_kernels: Callable[[], None]) -> None:
        """Compile before any watch starts, so that it costs none of the caller's time limit."""
        self.step = "compiling"
        compile_kernels()
        self.step = "solving"

    def _report(self, done: float) -> None:
        self.progress = float(done)
        if self.cancelled_at is not None:
            raise Cancelled


Handler: TypeAlias = Callable[[Work], Any]


def run_next(services: Services, queue: Queue, handlers: Mapping[str, Handler]) -> None:
    job = store.claim(services, queue)
    if job is None:
        return
    logs.request_id.set(job.request_id)
    work, finished, started = Work(services, job), threading.Event(), time.monotonic()
    heart = threading.Thread(target=_beat, args=(work, job, finished), daemon=True)
    heart.start()
    try:
        outcome = _outcome(work, job, handlers)
    finally:
        finished.set()
    store.update(services, job, **outcome)
    heart.join()
    fields = {
        "job": job.id,
        "kind": job.kind,
        "status": outcome["status"],
        "seconds": round(time.monotonic() - started, 3),
    }
    log.info("job ended", extra={"fields": fields})


def _outcome(work: Work, job: Any, handlers: Mapping[str, Handler]) -> dict[str, Any]:
    try:
        result = handlers[job.kind](work)
        return store.ended("succeeded", work.services.clock(), progress=1, result=result)
    except Cancelled:
        return store.ended("cancelled", work.services.clock())
    except Problem as refused:
        problem = refused
    except (InvalidInput, ValidationError) as error:
        problem = refusal(error)
    except Exception as error:
        log.exception("job failed", extra={"fields": {"job": job.id}})
        outage = isinstance(error, redis.ConnectionError | redis.TimeoutError | OperationalError)
        if outage and job.attempts < store.MAX_ATTEMPTS:
            return {"status": "queued", "progress": 0, "step": None}
        problem = Problem(500, "solve_failed", f"The job failed: {type(error).__name__}: {str(error)[:300]}")
    return store.ended("failed", work.services.clock(), error=problem.document)


def _beat(work: Work, job: Any, finished: threading.Event) -> None:
    while not finished.wait(HEARTBEAT_SECONDS):
        if work.cancelled_at is None:
            try:
                if not store.update(work.services, job, progress=work.progress, step=work.step):
                    work.cancelled_at = time.monotonic()
            except OperationalError:
                log.warning("heartbeat failed", extra={"fields": {"job": job.id}})
        elif time.monotonic() > work.cancelled_at + GRACE_SECONDS and work.step != "compiling":
            # Native code cannot be interrupted. Celery replaces the process.
            os._exit(1)
