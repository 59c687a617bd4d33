"""The cheapest steps that would hold all the jobs.

A period's steps get dearer as it runs, so the early ones, which any job can use, are also the cheapest. The sets of
steps that hold the jobs form a contra-polymatroid: taking due dates in rising order, it is best to fill the shortest
interval that lacks steps with its cheapest ones. What is taken is never given back, so one more job is priced by going
on from the layout without it.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.common.kernels import Floats, Ints, inlined, kernel
from solvers.sequencing.jobs import FIRST, LAST, LATE, STEPS
from solvers.sequencing.problem import Prices, Slots

# The columns of a supply's money, all per step.
RANK, OPPORTUNITY, OVERTIME_COST = range(3)


class Supply(NamedTuple):
    """Each slot's steps in pieces of one price, regular time first."""

    first: Ints
    """Where each slot's pieces begin, and where the last one's end."""
    ends: Ints
    """The slot's steps up to the end of each piece."""
    money: Floats


@kernel
def supply_of(slots: Slots, prices: Prices) -> Supply:
    count = len(slots.period)
    most = 2 * count + (prices[0].shape[1] + prices[1].shape[1]) * (slots.period[-1] + 1 if count else 0)
    first, ends, money = np.zeros(count + 1, dtype=np.int64), np.empty(most, dtype=np.int64), np.empty((most, 3))
    piece = 0
    for slot in range(count):
        period, end = min(slots.period[slot], len(prices[0]) - 1), 0
        for kind in range(2):
            table, cells = (prices[1], prices[3][period]) if kind else (prices[0], prices[2][period])
            cost, whole = slots.overtime_cost[slot] * kind, slots.whole[kind, slot]
            place = slots.before[kind, slot]
            stop = place + slots.steps[kind, slot]
            while place < stop:
                cell = place * cells // whole
                size = min(-(-(cell + 1) * whole // cells), stop) - place
                net = max(table[period, cell], kind * prices[0][period, prices[2][period] - 1] - cost)
                place, end = place + size, end + size
                ends[piece], money[piece, OPPORTUNITY], money[piece, OVERTIME_COST] = end, net, cost
                # Regular time wins ties, to the precision of the prices.
                money[piece, RANK] = (net + cost) * (1 + 1e-6) + 1e-300 if kind else net
                piece += 1
        first[slot + 1] = piece
    return Supply(first, ends[:piece], money[:piece])


@inlined
def _cheaper(rank: Floats, one: int, other: int) -> int:
    """On a tie the later slot, so that overtime waits until it is needed."""
    return one if rank[one] < rank[other] or (rank[one] == rank[other] and one > other) else other


@kernel
def lay_out(supply: Supply, jobs: Ints, taken: Ints) -> tuple[float, float]:
    """Add to the steps `taken` in each slot until they hold the jobs. Returns their overtime and opportunity cost."""
    count, money = len(taken), supply.money
    # A segment tree finds the slot with the cheapest next piece. Slot `count` stands for none.
    piece, rank, tree = supply.first[:-1].copy(), np.full(count + 1, math.inf), np.full(2 * count, count)
    for slot in range(count):
        while piece[slot] < supply.first[slot + 1] and supply.ends[piece[slot]] <= taken[slot]:
            piece[slot] += 1
        if piece[slot] < supply.first[slot + 1]:
            rank[slot] = money[piece[slot], RANK]
        tree[count + slot] = slot
    for node in range(count - 1, 0, -1):
        tree[node] = _cheaper(rank, tree[2 * node], tree[2 * node + 1])
    # Only intervals that begin where some job does can lack steps, so the slots are grouped by those beginnings.
    group, begins, groups = np.zeros(count + 1, dtype=np.int64), np.zeros(count + 1, dtype=np.int64), 0
    for row in range(len(jobs)):
        group[min(jobs[row, FIRST], count)] = 1
    for slot in range(count):
        if slot and group[slot]:
            groups += 1
            begins[groups] = slot
        group[slot] = groups
    lacking, row, paid, lost = np.zeros(groups + 1, dtype=np.int64), 0, 0.0, 0.0
    for due in range(count):
        lacking[group[due]] -= taken[due]
        if row == len(jobs) or jobs[row, LAST] > due:
            continue
        while row < len(jobs) and jobs[row, LAST] <= due:
            if not jobs[row, LATE]:
                lacking[group[min(jobs[row, FIRST], due)]] += jobs[row, STEPS]
            row += 1
        short = 0
        for inside in range(group[due], -1, -1):
            short += lacking[inside]
            while short > 0:
                slot, low, high = count, count + begins[inside], count + due + 1
                while low < high:
                    if low & 1:
                        slot = _cheaper(rank, tree[low], slot)
                    if high & 1:
                        slot = _cheaper(rank, tree[high - 1], slot)
                    low, high = (low + 1) // 2, high // 2
                if rank[slot] == math.inf:
                    return math.inf, math.inf
                got = min(supply.ends[piece[slot]] - taken[slot], short)
                paid, lost = (
                    paid + got * money[piece[slot], OVERTIME_COST],
                    lost + got * money[piece[slot], OPPORTUNITY],
                )
                taken[slot] += got
                lacking[group[slot]] -= got
                short -= got
                if taken[slot] == supply.ends[piece[slot]]:
                    piece[slot] += 1
                    rank[slot] = money[piece[slot], RANK] if piece[slot] < supply.first[slot + 1] else math.inf
                    node = (count + slot) // 2
                    while node:
                        tree[node] = _cheaper(rank, tree[2 * node], tree[2 * node + 1])
                        node //= 2
    return paid, lost
