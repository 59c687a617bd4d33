"""The cheapest steps that meet every order's window, which is what a moving book costs.

The sets of steps that can be given to orders form a matroid, so a cheapest layout only grows as orders are added.
Taking due dates in rising order, only the intervals that end at the newest one can lack steps, and the best repair is
always the cheapest free step inside the shortest such interval.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.acceptance.options import Free
from solvers.acceptance.terms import CellPrices
from solvers.common.kernels import Floats, Ints, in_place, inlined


class Layout(NamedTuple):
    """All but `tree` are by period, the current one first."""

    steps: Ints
    """All that could be used."""
    regular: Ints
    """The steps that stay free, like `overtime`."""
    overtime: Ints
    price: Floats
    """Of the next run of steps at one price, like `rank` and `size`."""
    rank: Floats
    size: Ints
    lacking: Ints
    """For each start, the work so far less the steps laid in that period. The last also counts all later periods."""
    tree: Ints
    """Each node holds the cheapest period among its leaves."""


@inlined
def blank_layout(periods: int) -> Layout:
    counts, prices = np.empty((6, 4 * periods), dtype=np.int64), np.empty((2, 2 * periods))
    return Layout(counts[0], counts[1], counts[2], prices[0], prices[1], counts[3], counts[4], counts[5])


@inlined
def clear_layout(layout: Layout, capacity: Free, regular_now: int, overtime_now: int, periods: int) -> None:
    """Free every step. Of the current period, only the last `regular_now` and `overtime_now` are left."""
    for period in range(periods):
        layout.regular[period] = capacity.regular[period] if period else regular_now
        layout.overtime[period] = capacity.overtime[period] if period else overtime_now
        layout.steps[period] = layout.regular[period] + layout.overtime[period]


@inlined
def _cell(left: int, capacity: int, cells: int) -> tuple[int, int]:
    """The cell of the first of the last `left` steps, and how many of them it holds."""
    used = capacity - left
    if cells == capacity:
        return used, 1
    cell = used * cells // capacity
    return cell, ((cell + 1) * capacity + cells - 1) // cells - used


@inlined
def _cheapest_from(tree: Ints, ranks: Floats, leaves: int, start: int) -> int:
    if start == 0:
        return tree[1]
    node, best = leaves + start, start
    while node > 1:
        if node % 2 == 0 and ranks[tree[node + 1]] <= ranks[best]:
            best = tree[node + 1]
        node //= 2
    return best


@inlined
def _set_rank(tree: Ints, ranks: Floats, leaves: int, period: int, rank: float) -> None:
    ranks[period], node = rank, leaves + period
    while node > 1:
        other = tree[node ^ 1]
        if ranks[other] < rank or (ranks[other] == rank and other > period):
            period, rank = other, ranks[other]
        node //= 2
        tree[node] = period


@in_place
def lay_work(layout: Layout, prices: CellPrices, capacity: Free, work: Ints) -> tuple[float, float]:
    """Add the cheapest steps until `work` fits: the steps by earliest start (row) and due period (column).

    Returns their opportunity and overtime cost together, and their overtime cost. Both are infinite if it cannot fit.
    Overtime is priced at no less than its period's dearest regular cell. Ties go to regular time, and then to the later
    period.
    """
    starts, periods = work.shape
    usable, regular, overtime, price, ranks, size, lacking, tree = layout
    leaves = 1
    while leaves < periods:
        leaves *= 2
    for period in range(leaves):
        tree[leaves + period], ranks[period], lacking[period] = period, math.inf, 0
    for node in range(leaves - 1, 0, -1):
        tree[node] = tree[2 * node + 1]
    cost, overtime_cost = 0.0, 0.0
    for due in range(periods):
        period, start, missing = due, min(due + 1, starts), 0
        lacking[start - 1] -= usable[due] - regular[due] - overtime[due]
        while True:
            if regular[period] > 0:
                cell, size[period] = _cell(regular[period], capacity.regular[period], prices.regular_cells[period])
                rank = price[period] = prices.regular[period, cell]
            elif overtime[period] > 0:
                cell, size[period] = _cell(overtime[period], capacity.overtime[period], prices.overtime_cells[period])
                dearest = prices.regular[period, prices.regular_cells[period] - 1]
                price[period] = max(prices.overtime[period, cell] + capacity.cost[period], dearest)
                # Regular time wins ties, to the precision of the prices.
                rank = price[period] * (1 + 1e-6) + 1e-300
            else:
                rank = math.inf
            if rank != ranks[period]:
                _set_rank(tree, ranks, leaves, period, rank)
            while missing <= 0 and start > 0:
                start -= 1
                lacking[start] += work[start, due]
                missing += int(lacking[start])
            if missing <= 0:
                break
            period = _cheapest_from(tree, ranks, leaves, start)
            if ranks[period] == math.inf:
                return math.inf, math.inf
            steps = min(size[period], missing)
            missing -= steps
            lacking[min(period, starts - 1)] -= steps
            cost += steps * price[period]
            if regular[period] > 0:
                regular[period] -= steps
            else:
                overtime[period] -= steps
                overtime_cost += steps * capacity.cost[period]
    return cost, overtime_cost
