"""Kernels side by side. They release the GIL, and no result depends on the number of threads."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from solvers.common.watch import Watch

MOST_THREADS = 4

Result = TypeVar("Result")


class _Stopped(Exception):
    pass


def thread_count() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, MOST_THREADS)


def side_by_side(tasks: Sequence[Callable[[Watch], Result]], watch: Watch) -> list[Result]:
    """Each task's result. Only the calling thread reports to `watch`. After an error, all stop at their next report."""
    results: dict[int, Result] = {}
    waiting, done, stopped = iter(enumerate(tasks)), [0.0] * len(tasks), False

    def work(is_caller: bool) -> None:
        nonlocal stopped

        def report(share: float) -> None:
            done[index] = share
            if stopped:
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
            stopped = True
            raise

    with ThreadPoolExecutor(MOST_THREADS, "solver") as pool:
        others = [pool.submit(work, False) for _ in range(min(thread_count(), len(tasks)) - 1)]
        work(True)
        for other in others:
            other.result()
    watch.report(1)
    return [results[index] for index in range(len(tasks))]
