"""A solver's only link to the outside while it runs: progress out, a time limit in."""

import math
import time
from collections.abc import Callable


class Watch:
    """A stopwatch, started when it is made.

    `on_progress` gets the share of the work done, never less than before. It may raise to cancel the solve.
    """

    def __init__(self, time_limit: float = math.inf, on_progress: Callable[[float], None] | None = None) -> None:
        self._deadline = time.monotonic() + time_limit
        self._on_progress = on_progress
        self._done = 0.0

    def report(self, done: float) -> None:
        self._done = min(max(done, self._done), 1.0)
        if self._on_progress:
            self._on_progress(self._done)

    @property
    def seconds_left(self) -> float:
        return max(self._deadline - time.monotonic(), 0.0)

    @property
    def expired(self) -> bool:
        return self.seconds_left == 0

    def part(self, start: float, end: float, time_share: float = 1.0) -> "Watch":
        """A watch for one stage, whose progress fills `start` to `end` and which gets a share of the time left."""
        return Watch(self.seconds_left * time_share, lambda done: self.report(start + done * (end - start)))
