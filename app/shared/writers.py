"""How the writers of one process queue, without taking threads or connections from its readers."""

import asyncio
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TypeVar

from anyio import from_thread, to_thread
from sqlalchemy.exc import OperationalError
from starlette.concurrency import run_in_threadpool

MAX_WAITING = 200
BRIEF_SECONDS = 0.05

Result = TypeVar("Result")


def _busy() -> OperationalError:
    return OperationalError(None, None, TimeoutError("the writers ahead of this one have not finished"))


class Places:
    """Lets only so many threads write at once."""

    def __init__(self, count: int, patience: float) -> None:
        self._free, self._waiting = threading.Semaphore(count), threading.Semaphore(MAX_WAITING)
        self._patience = patience

    @contextmanager
    def take(self) -> Iterator[None]:
        if not (self._free.acquire(timeout=BRIEF_SECONDS) or self._wait()):
            raise _busy()
        try:
            yield
        finally:
            self._free.release()

    def _wait(self) -> bool:
        if not self._waiting.acquire(blocking=False):
            return False
        _add_request_threads(1)
        try:
            return self._free.acquire(timeout=self._patience)
        finally:
            _add_request_threads(-1)
            self._waiting.release()


def _add_request_threads(count: int) -> None:
    """A request's thread that only waits is made up for, or enough of them would leave none for quotes."""

    def add() -> None:
        to_thread.current_default_thread_limiter().total_tokens += count

    with suppress(RuntimeError):  # not a request's thread
        from_thread.run_sync(add)


class Turn:
    """One subject's writers, in order of arrival. Those behind hold no thread."""

    def __init__(self) -> None:
        self._lock, self._failed_at = asyncio.Lock(), 0.0

    async def run(self, writer: Callable[[], Result], patience: float) -> Result:
        arrived = time.monotonic()
        async with self._lock:
            # Otherwise each would wait out the same stall anew, one after another.
            if self._failed_at > arrived + patience / 2:
                raise _busy()
            try:
                return await run_in_threadpool(writer)
            except OperationalError:
                self._failed_at = time.monotonic()
                raise
