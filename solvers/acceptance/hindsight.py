"""The hindsight bound: the optimum of a linear programme that knows a whole stream and may take parts of orders.

Overtime is bought outright and may be sold back at cost, which makes it one more order with a window of one period.
The sets of work that fit then form a polymatroid. Taking due dates in rising order, only the intervals that end at the
newest one can overflow, and the best repair is always to drop the cheapest work inside the shortest such interval.
"""

from collections.abc import Sequence

import numpy as np

from solvers.acceptance.options import TOLERANCE
from solvers.acceptance.problem import Shop
from solvers.acceptance.simulation import least_margins, order_rows
from solvers.acceptance.streams import Stream
from solvers.common.kernels import Floats, Ints, kernel

# Capacity that perishes is counted in parts of a period, of which an order may use the one it arrives in.
_MOST_PARTS, _MOST_SLICES = 16, 420


class Hindsight:
    """One stream's programme, ready to be solved under different charges."""

    def __init__(self, shop: Shop, stream: Stream) -> None:
        parts = min(max(_MOST_SLICES // shop.periods, 1), _MOST_PARTS) if shop.perishing else 1
        whole = shop.regular_steps + shop.overtime_steps
        before = np.r_[0, np.cumsum(whole)]
        self._capacity, overtime, cost = (
            np.repeat(values, parts)
            for values in (whole / parts, shop.overtime_steps / parts, shop.overtime_costs * shop.step)
        )
        slices = np.flatnonzero(overtime)
        now, first, last, steps = order_rows(shop, stream).T
        first = np.minimum(first, shop.periods)
        soonest = np.searchsorted(before, before[first] + np.minimum(steps, before[-1] + 1)) - 1
        allowed = (stream.margin > 0) & (stream.margin >= least_margins(shop, stream) * (1 - TOLERANCE))
        self.orders = kept = np.flatnonzero((soonest <= last) & allowed)
        """The arrivals that could fit in an empty book, earn something and reach the minimum margin."""
        start = first * parts + (first == now) * np.minimum(stream.elapsed * parts, parts - 1).astype(np.int64)
        self._starts, self._ends = np.r_[start[kept], slices], np.r_[(last[kept] + 1) * parts - 1, slices]
        self._sizes = np.r_[steps[kept], overtime[slices]]
        self._values = np.r_[stream.margin[kept] * shop.growth[soonest[kept]] / steps[kept], cost[slices]]

    def best(self, charges: Floats | float = 0.0) -> tuple[float, Floats]:
        """The highest profit if each of `orders` is charged so much a step, and the steps then taken of each."""
        count, values = len(self.orders), self._values.copy()
        values[:count] -= charges
        taken = _taken(self._capacity, self._starts, self._ends, self._sizes, values)
        # Overtime that is not sold back has been used.
        taken[count:] -= self._sizes[count:]
        return max(float(taken @ values), 0.0), taken[:count]


def hindsight_profits(shop: Shop, streams: Sequence[Stream]) -> list[float]:
    """For each stream, a profit that no way of deciding can pass, with a fixed plan or a moving one."""
    return [Hindsight(shop, stream).best()[0] for stream in streams]


def hindsight_profit(
    regular: Ints, overtime: Ints, overtime_cost: Floats, first: Ints, last: Ints, steps: Ints, margins: Floats
) -> float:
    """The same bound on any row of slots, such as days, with costs per step. Each order has its first and last slot."""
    before, slots = np.r_[0, np.cumsum(regular + overtime)], np.flatnonzero(overtime)
    kept = np.flatnonzero(before[np.maximum(last + 1, first)] - before[first] >= steps)
    values, sizes = np.r_[margins[kept] / steps[kept], overtime_cost[slots]], np.r_[steps[kept], overtime[slots]]
    taken = _taken(np.diff(before) + 0.0, np.r_[first[kept], slots], np.r_[last[kept], slots], sizes + 0.0, values)
    return float(taken @ values - overtime @ overtime_cost)


def _taken(capacity: Floats, starts: Ints, ends: Ints, sizes: Floats, values: Floats) -> Floats:
    ranked, taken = np.lexsort((values, starts)), np.empty(len(values))
    ends, sizes = ends[ranked], np.where(values > 0, sizes, 0)[ranked]
    taken[ranked] = _best_work(capacity, starts[ranked], ends, sizes, values[ranked], np.argsort(ends, kind="stable"))
    return taken


@kernel
def _best_work(capacity: Floats, starts: Ints, ends: Ints, sizes: Floats, values: Floats, due: Ints) -> Floats:
    """The steps taken of each order. Orders are sorted by start and then value; `due` lists them by their end."""
    count = len(starts)
    taken, load = np.zeros(count), np.zeros(len(capacity))
    # For each start, its cheapest order that is still held.
    cheapest = np.full(len(capacity), count)
    added = 0
    for end in range(len(capacity)):
        while added < count and ends[due[added]] == end:
            order = due[added]
            taken[order] = sizes[order]
            load[starts[order]] += sizes[order]
            cheapest[starts[order]] = min(cheapest[starts[order]], order)
            added += 1
        excess = 0.0
        for start in range(end, -1, -1):
            excess += load[start] - capacity[start]
            while excess > 1e-7:
                order = count
                for candidate in cheapest[start : end + 1]:
                    if candidate < count and (order == count or values[candidate] < values[order]):
                        order = candidate
                if order == count:
                    break
                dropped, source = min(excess, taken[order]), starts[order]
                taken[order] -= dropped
                load[source] -= dropped
                excess -= dropped
                while order < count and starts[order] == source and taken[order] == 0:
                    order += 1
                cheapest[source] = order if order < count and starts[order] == source else count
    return taken
