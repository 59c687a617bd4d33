"""Timing, peak memory and Markdown tables, shared by every benchmark."""

import multiprocessing
import resource
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Measured:
    result: Any
    seconds: float
    """Processor time, so that a busy machine does not distort it."""
    megabytes: float
    """Peak resident memory of the whole process, the interpreter and libraries included."""
    elapsed: float
    """Seconds on the clock, for work that uses several cores."""


def measure(work: Callable[[], Any]) -> Measured:
    """Run `work` in a forked child, so that its peak memory is its own. Warm the kernels first."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)

    def child() -> None:
        used, started = time.process_time(), time.perf_counter()
        result = work()
        seconds, elapsed = time.process_time() - used, time.perf_counter() - started
        sender.send(Measured(result, seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024, elapsed))

    process = context.Process(target=child)
    process.start()
    sender.close()
    measured = receiver.recv()
    process.join()
    return measured


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print("\n| " + " | ".join(headings) + " |\n" + "|---" * len(headings) + "|", flush=True)
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
