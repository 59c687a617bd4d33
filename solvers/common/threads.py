"""Kernels side by side. They release the GIL, and no result depends on the number of threads."""

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

from solvers.common.watch import Watch

MOST_THREADS = 4
REPORT_SECONDS = 0.05

Result = TypeVar("Result")


class _Stopped(Exception):
    pass


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def side_by_side(tasks: Sequence[Callable[[Watch], Result]], watch: Watch, threads: int = MOST_THREADS) -> list[Result]:
    """Each task's result. Only the calling thread reports to `watch`. After an error, all stop at their next report."""
    results: dict[int, Result] = {}
    waiting, done, stopping = iter(enumerate(tasks)), [0.0] * len(tasks), threading.Event()

    def work(is_caller: bool) -> None:
        def report(share: float) -> None:
            done[index] = share
            if stopping.is_set():
                raise _Stopped
            if is_caller:
                watch.report(sum(done) / len(done))

        try:
            for index, task in waiting:
                results[index] = task(Watch(watch.seconds_left, report))
                report(1)
        except _Stopped:
            pass
        except BaseException:
            stopping.set()
            raise

    with ThreadPoolExecutor(threads, "solver") as pool:
        others = [pool.submit(work, False) for _ in range(min(core_count(), threads, len(tasks)) - 1)]
        try:
            work(True)
            while others and wait(others, REPORT_SECONDS).not_done:
                watch.report(sum(done) / len(done))
        finally:
            stopping.set()
    for other in others:
        other.result()
    watch.report(1)
    return [results[index] for index in range(len(tasks))]
