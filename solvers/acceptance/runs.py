"""Many streams of arrivals end to end, as the kernels read them, and what a rule made of them."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from solvers.acceptance.problem import Shop
from solvers.acceptance.streams import Stream, draw_arrivals
from solvers.common.kernels import Bools, Floats, Ints
from solvers.common.threads import side_by_side
from solvers.common.watch import Watch

# The columns of a matrix of orders. Periods count from 0.
ARRIVAL, FIRST, DUE, STEPS = range(4)
# The arrivals that one call of a kernel takes, in whole runs.
PORTION = 1_000


class Runs(NamedTuple):
    cuts: Ints
    """Where each run's arrivals begin, and where the last one's end."""
    orders: Ints
    elapsed: Floats
    position: Floats
    """The share of its period's arrivals that is gone once each order has come."""
    margin: Floats
    least: Floats
    """What the shop's minimum margin asks of each order."""
    splittable: Bools

    @property
    def size(self) -> int:
        return len(self.cuts) - 1

    @property
    def run(self) -> Ints:
        """For each arrival."""
        return np.repeat(np.arange(self.size), np.diff(self.cuts))

    def in_portions(self, work: Callable[[int, int], None], watch: Watch | None = None) -> None:
        """Call `work` with the start and the end of ranges of runs, side by side."""
        ends = np.linspace(0, self.size, min(max(len(self.orders) // PORTION, 1), self.size) + 1).astype(int).tolist()

        def portion(index: int, _: Watch) -> None:
            work(ends[index], ends[index + 1])

        side_by_side([partial(portion, index) for index in range(len(ends) - 1)], watch or Watch())


class Results(NamedTuple):
    earnings: Floats
    """For each arrival, like `finish`. Both are as in `Outcome`."""
    finish: Ints
    regular: Ints
    """The steps worked in each run."""
    overtime: Ints
    """The steps worked, by run and period."""
    worth: Floats
    """By run and period, what the curves make of the book at the period's start. Empty unless asked for."""


def runs_of(shop: Shop, streams: Sequence[Stream]) -> Runs:
    for stream in streams:
        stream.check(shop.periods)
    parts = [_runs(shop, stream, np.array([len(stream)])) for stream in streams] or [sample_runs(shop, 0)]
    joined = Runs._make(np.concatenate(column) for column in zip(*parts, strict=True))
    return joined._replace(cuts=np.cumsum([0, *map(len, streams)]))


def sample_runs(shop: Shop, runs: int, seed: int = 0) -> Runs:
    """The same arrivals as those of `sample_streams`."""
    return _runs(shop, *draw_arrivals(shop, runs, seed))


def _runs(shop: Shop, arrivals: Stream, cuts: Ints) -> Runs:
    now = arrivals.period - 1
    first = now + np.minimum(np.maximum(arrivals.earliest_start, 1), shop.periods + 1) - 1
    last = np.minimum(now + np.minimum(arrivals.lead_time, shop.reach), shop.periods) - 1
    slots = np.maximum(shop.arrival_counts[now], 1)
    position = arrivals.elapsed if shop.poisson else np.minimum(np.floor(arrivals.elapsed * slots) + 1, slots) / slots
    least = float(shop.minimum_margin) * (arrivals.steps * shop.step if arrivals.units is None else arrivals.units)
    orders = np.column_stack([now, first, last, arrivals.steps])
    return Runs(cuts, orders, arrivals.elapsed, position, arrivals.margin, least, arrivals.splittable)
