"""The full recursion, over how many prospects of each kind are still to come.

Two numbers are carried for each level of free capacity: the chance of missing the target, and the value
`margin - bonus * miss`. That is V less a constant, and keeps its precision when the bonus is large and misses rare.
"""

import math
from typing import TypeAlias

import numpy as np

from solvers.admission.demand import Demand
from solvers.common.kernels import Floats, Ints, inlined, kernel
from solvers.common.watch import Watch

TIE = 1e-9
"""An order is accepted if its margin is at least its threshold less this."""

# Work is counted in cell updates; starting a loop over cells costs about as much as this many.
LOOP_WORK = 32
_BLOCK = 1024
_LONG_LOOP = 64
_WORK_BETWEEN_REPORTS = 2e8

Arrays: TypeAlias = tuple[Floats, Ints, Ints, Floats]


@inlined
def _add_sizes(
    sizes: tuple[int, ...],
    chances: tuple[float, ...],
    unit_margin: float,
    weight: float,
    leniency: float,
    guide: Floats,
    later: Floats,
    now: Floats,
    low: int,
    high: int,
) -> None:
    with_target = len(now) == 2
    for free in range(np.uint64(low), np.uint64(high)):
        gain = risk = 0.0
        for index in range(len(sizes)):
            margin, left = unit_margin * sizes[index], free - np.uint64(sizes[index])
            taken = weight * chances[index] if margin + leniency >= guide[free] - guide[left] else 0.0
            gain += taken * (margin + later[0, left] - later[0, free])
            if with_target:
                risk += taken * (later[1, left] - later[1, free])
        now[0, free] += gain
        if with_target:
            now[1, free] += risk


@kernel
def add_call(
    arrays: Arrays,
    kind: int,
    weight: float,
    leniency: float,
    guide: Floats,
    later: Floats,
    now: Floats,
    low: int,
    high: int,
) -> None:
    """Add `weight` times the outcome of one call to `now`, for `low` to `high - 1` free cells.

    `later` and `now` hold a row of values and, with a target, one of misses. The call is accepted if its margin
    comes within `leniency` of the threshold that `guide` gives.
    """
    margins, starts, sizes, chances = arrays
    # Unsigned indices spare the test for negative ones, which lets the loops run on vector instructions.
    for row in range(len(now)):
        for free in range(np.uint64(low), np.uint64(high)):
            now[row, free] += weight * later[row, free]
    for first in range(starts[kind], starts[kind + 1], 4):
        last, shared = min(first + 4, starts[kind + 1]), high
        if sizes[first] >= high:
            break
        # Where four sizes all fit they share one pass, which halves the traffic to memory.
        if last == first + 4 and sizes[last - 1] + _LONG_LOOP < high:
            shared = max(low, sizes[last - 1])
            a, b, c, d = first, first + 1, first + 2, first + 3
            four_sizes, four_chances = (
                (sizes[a], sizes[b], sizes[c], sizes[d]),
                (chances[a], chances[b], chances[c], chances[d]),
            )
            _add_sizes(four_sizes, four_chances, margins[kind], weight, leniency, guide, later, now, shared, high)
        for entry in range(first, last):
            size, chance = sizes[entry], chances[entry]
            _add_sizes((size,), (chance,), margins[kind], weight, leniency, guide, later, now, max(low, size), shared)


@kernel
def _fill(
    arrays: Arrays,
    kinds: Ints,
    counts: Ints,
    reach: Ints,
    from_start: bool,
    leniency: float,
    table: Floats,
    states: tuple[int, int],
    cells: tuple[int, int],
) -> None:
    left = np.zeros(len(kinds), np.int64)
    for state in range(states[0], states[1]):
        rest, waiting, lowest = state, 0, table.shape[2] - 1
        for index in range(len(kinds)):
            rest, left[index] = divmod(rest, counts[index] + 1)
            waiting += left[index]
            lowest -= (counts[index] - left[index]) * reach[index]
        low = max(cells[0], lowest) if from_start else cells[0]
        stride = 1
        for index in range(len(kinds)):
            if left[index] and low < cells[1]:
                later, weight = table[state - stride], left[index] / waiting
                add_call(arrays, kinds[index], weight, leniency, later[0], later, table[state], low, cells[1])
            stride *= counts[index] + 1


def final_rows(demand: Demand, bonus: float, width: int) -> Floats:
    """The value at the end of the season and, if the target can be missed, the miss."""
    if demand.allowed_idle == demand.capacity:
        return np.zeros((1, width))
    miss = demand.final_miss[:width]
    return np.array([-bonus * miss, miss])


def state_count(kinds: Ints) -> int:
    return math.prod((np.bincount(kinds) + 1).tolist())


def table_work(demand: Demand, kinds: Ints, width: int) -> float:
    counts = np.bincount(kinds, minlength=len(demand.unit_margins))
    loops = float(np.dot(counts / (counts + 1), demand.size_counts + 2))
    return state_count(kinds) * loops * (width + LOOP_WORK)


def value_table(
    demand: Demand,
    kinds: Ints,
    bonus: float,
    width: int,
    watch: Watch,
    leniency: float = TIE,
    from_start: bool = False,
) -> Floats:
    """The table [state, value or miss, free cells]; a state's digits count the prospects to come of each kind.

    With `from_start`, only what a season can reach from its start, which is the last entry, is filled.
    """
    distinct, counts = np.unique(kinds, return_counts=True)
    final = final_rows(demand, bonus, width)
    table = np.zeros((state_count(kinds), *final.shape))
    table[0] = final
    block_work = table_work(demand, kinds, min(width, _BLOCK)) / len(table)
    chunk = max(int(_WORK_BETWEEN_REPORTS / (block_work + 1)), 1)
    reach = demand.largest[distinct]
    # A cell depends on none above it, so the table can be filled in blocks that stay in the processor's cache.
    for low in range(0, width, _BLOCK):
        high = min(low + _BLOCK, width)
        for first in range(1, len(table), chunk):
            last = min(first + chunk, len(table))
            _fill(demand.arrays, distinct, counts, reach, from_start, leniency, table, (first, last), (low, high))
            watch.report((low + (high - low) * last / len(table)) / width)
    return table
