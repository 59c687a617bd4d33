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
from solvers.common.kernels import Floats, Ints, inlined, kernel


class Layout(NamedTuple):
    cost: float
    """Opportunity and overtime cost together. Infinite if the work does not fit."""
    overtime_cost: float
    regular: Ints
    """The steps that stay free in each period, like `overtime`."""
    overtime: Ints


@inlined
def _cell(left: int, capacity: int, cells: int) -> tuple[int, int]:
    """The cell of the first of the last `left` steps, and how many of them it holds."""
    used = capacity - left
    if cells == capacity:
        return used, 1
    cell = used * cells // capacity
    return cell, ((cell + 1) * capacity + cells - 1) // cells - used


@inlined
def _cheapest_from(tree: Ints, ranks: Floats, start: int) -> int:
    """The cheapest period from `start` on. Each node of the tree holds the cheapest of its leaves."""
    if start == 0:
        return tree[1]
    node, best = len(ranks) + start, start
    while node > 1:
        if node % 2 == 0 and ranks[tree[node + 1]] <= ranks[best]:
            best = tree[node + 1]
        node //= 2
    return best


@inlined
def _set_rank(tree: Ints, ranks: Floats, period: int, rank: float) -> None:
    ranks[period], node = rank, len(ranks) + period
    while node > 1:
        other = tree[node ^ 1]
        if ranks[other] < rank or (ranks[other] == rank and other > period):
            period, rank = other, ranks[other]
        node //= 2
        tree[node] = period


@kernel
def cheapest_layout(prices: CellPrices, capacity: Free, regular_now: int, overtime_now: int, work: Ints) -> Layout:
    """Lay `work`, the steps by earliest start (row) and due period (column), into empty capacity.

    Index 0 is the current period, of which only the last `regular_now` and `overtime_now` steps are left. Overtime is
    priced at no less than its period's dearest regular cell. Ties go to regular time, and then to the later period.
    """
    starts, periods = work.shape
    regular, overtime = capacity.regular[:periods].copy(), capacity.overtime[:periods].copy()
    regular[0], overtime[0] = regular_now, overtime_now
    leaves = 1
    while leaves < periods:
        leaves *= 2
    tree, ranks = np.empty(2 * leaves, dtype=np.int64), np.full(leaves, math.inf)
    for node in range(2 * leaves - 1, 0, -1):
        tree[node] = node - leaves if node >= leaves else tree[2 * node + 1]
    # Each period's next run of steps at one price.
    price, size = np.empty(periods), np.empty(periods, dtype=np.int64)
    # For each start, the work so far less the steps laid in that period. The last also counts all later periods.
    lacking = np.zeros(starts, dtype=np.int64)
    cost, overtime_cost = 0.0, 0.0
    for due in range(periods):
        period, start, missing = due, min(due + 1, starts), 0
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
                _set_rank(tree, ranks, period, rank)
            while missing <= 0 and start > 0:
                start -= 1
                lacking[start] += work[start, due]
                missing += int(lacking[start])
            if missing <= 0:
                break
            period = _cheapest_from(tree, ranks, start)
            if ranks[period] == math.inf:
                return Layout(math.inf, math.inf, regular, overtime)
            steps = min(size[period], missing)
            missing -= steps
            lacking[min(period, starts - 1)] -= steps
            cost += steps * price[period]
            if regular[period] > 0:
                regular[period] -= steps
            else:
                overtime[period] -= steps
                overtime_cost += steps * capacity.cost[period]
    return Layout(cost, overtime_cost, regular, overtime)
