"""The hindsight bound: the optimum of a linear programme that knows a whole stream and may take parts of orders.

Overtime is bought outright and may be sold back at cost, which makes it one more order with a window of one period.
The sets of work that fit then form a polymatroid. Taking due dates in rising order, only the intervals that end at the
newest one can overflow, and the best repair is always to drop the cheapest work inside the shortest such interval.
"""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from solvers.acceptance.options import TOLERANCE
from solvers.acceptance.problem import Shop
from solvers.acceptance.runs import Runs, runs_of
from solvers.acceptance.streams import Stream
from solvers.common.kernels import Floats, Ints, inlined, kernel

# Capacity that perishes is counted in parts of a period, of which an order may use the one it arrives in.
_MOST_PARTS, _MOST_SLOTS = 16, 420


class _Programme(NamedTuple):
    """The first three are by slot, in steps. The others are by order, with each run's orders in order of their ends."""

    capacity: Floats
    overtime: Floats
    cost: Floats
    cuts: Ints
    starts: Ints
    ends: Ints
    sizes: Floats


class Hindsight:
    """Each run's programme, ready to be solved under different charges."""

    def __init__(self, shop: Shop, runs: Runs) -> None:
        parts = min(max(_MOST_SLOTS // shop.periods, 1), _MOST_PARTS) if shop.perishing else 1
        whole = shop.regular_steps + shop.overtime_steps
        before, run = np.r_[0, np.cumsum(whole)], runs.run
        slots = whole / parts, shop.overtime_steps / parts, shop.overtime_costs * shop.step
        now, first, last, steps = runs.orders.T
        first = np.minimum(first, shop.periods)
        soonest = np.searchsorted(before, before[first] + np.minimum(steps, before[-1] + 1)) - 1
        kept = np.flatnonzero((soonest <= last) & (runs.margin > 0) & (runs.margin >= runs.least * (1 - TOLERANCE)))
        self.orders = kept = kept[np.argsort((run * shop.periods + last)[kept], kind="stable")]
        """The arrivals that could fit in an empty book, earn something and reach the minimum margin."""
        start = first * parts + (first == now) * np.minimum(runs.elapsed * parts, parts - 1).astype(np.int64)
        self._runs, cuts = runs, np.searchsorted(run[kept], np.arange(runs.size + 1))
        capacity, overtime, cost = (np.repeat(values, parts) for values in slots)
        ends, sizes = (last[kept] + 1) * parts - 1, steps[kept] + 0.0
        self._programme = _Programme(capacity, overtime, cost, cuts, start[kept], ends, sizes)
        self._values = runs.margin[kept] * shop.growth[soonest[kept]] / sizes

    def best(self, charges: Floats | float = 0.0) -> tuple[Floats, Floats]:
        """Each run's highest profit if each of `orders` is charged so much a step, and the steps then taken of each."""
        profits, taken = np.empty(self._runs.size), np.empty(len(self.orders))
        self._runs.in_portions(partial(_best_work, self._programme, self._values - charges, profits, taken))
        return profits, taken


def hindsight_profits(shop: Shop, streams: Sequence[Stream]) -> list[float]:
    """For each stream, a profit that no way of deciding can pass, with a fixed plan or a moving one."""
    return Hindsight(shop, runs_of(shop, streams)).best()[0].tolist()


def hindsight_profit(
    regular: Ints, overtime: Ints, overtime_cost: Floats, first: Ints, last: Ints, steps: Ints, margins: Floats
) -> float:
    """The same bound on any row of slots, such as days, with costs per step. Each order has its first and last slot."""
    before, profits = np.r_[0, np.cumsum(regular + overtime)], np.empty(1)
    kept = np.flatnonzero(before[np.maximum(last + 1, first)] - before[first] >= steps)
    kept = kept[np.argsort(last[kept], kind="stable")]
    capacity, extra, cost, sizes = (each.astype(float) for each in (np.diff(before), overtime, overtime_cost, steps))
    programme = _Programme(capacity, extra, cost, np.array([0, len(kept)]), first[kept], last[kept], sizes[kept])
    _best_work(programme, margins[kept] / steps[kept], profits, np.empty(len(kept)), 0, 1)
    return float(profits[0])


@inlined
def _merge(children: Ints, value: Floats, one: int, other: int) -> int:
    """Join two skew heaps that have the cheapest on top. An empty heap is the last entry, which is worth infinity."""
    empty = len(value) - 1
    if value[other] < value[one]:
        one, other = other, one
    top = one
    while other != empty:
        following, children[one, 1] = children[one, 1], children[one, 0]
        if value[other] < value[following]:
            following, other = other, following
        children[one, 0], one = following, following
    return top


@kernel
def _best_work(programme: _Programme, values: Floats, profits: Floats, taken: Floats, first: int, last: int) -> None:
    """For the runs from `first` up to `last`, write the highest profit and the steps taken of each order."""
    capacity, overtime, cost, cuts, starts, ends, sizes = programme
    slots = len(capacity)
    for run in range(first, last):
        # The run's orders, then each slot's overtime, then the empty heap.
        offset, count = cuts[run], cuts[run + 1] - cuts[run]
        empty = count + slots
        value, held, children = np.full(empty + 1, math.inf), np.zeros(empty), np.full((empty, 2), empty)
        # For each start, a heap of the work that is still held, and its steps less the slot's capacity.
        heaps, load, order = np.full(slots, empty), np.zeros(slots), 0
        for end in range(slots):
            load[end], added = -capacity[end], -capacity[end]
            while True:
                is_order = order < count and ends[offset + order] == end
                item, start = (order, starts[offset + order]) if is_order else (count + end, end)
                rate, size = (values[offset + order], sizes[offset + order]) if is_order else (cost[end], overtime[end])
                if rate > 0 and size > 0:
                    value[item], held[item], added = rate, size, added + size
                    heaps[start], load[start] = _merge(children, value, heaps[start], item), load[start] + size
                if not is_order:
                    break
                order += 1
            excess = 0.0
            # Nothing overflows unless more was added than the new slot holds.
            for start in range(end if added > 0 else -1, -1, -1):
                excess += load[start]
                while excess > 1e-7:
                    source, lowest = start, math.inf
                    for candidate in range(start, end + 1):
                        if value[heaps[candidate]] < lowest:
                            source, lowest = candidate, value[heaps[candidate]]
                    item = heaps[source]
                    if item == empty:
                        break
                    dropped = min(excess, held[item])
                    held[item], load[source], excess = held[item] - dropped, load[source] - dropped, excess - dropped
                    if held[item] == 0:
                        heaps[source] = _merge(children, value, children[item, 0], children[item, 1])
        profit = 0.0
        for order in range(count):
            taken[offset + order] = held[order]
            profit += held[order] * values[offset + order]
        for slot in range(slots):
            # Overtime that is not sold back has been used.
            profit -= (overtime[slot] - held[count + slot]) * cost[slot]
        profits[run] = max(profit, 0.0)
