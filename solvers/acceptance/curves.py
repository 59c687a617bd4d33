"""Fitted prices of capacity, and the cheapest plans under them.

Each period's capacity is cut into cells, overtime at the bottom and regular on top, and is used from the top down.
A cell's price is what its steps are expected to earn if they are left free. Prices rise with depth, so the cheapest
plan takes the cheapest steps in its window.
"""

import math
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from solvers.acceptance.options import (
    COLUMNS,
    FINISH,
    HANDLE,
    OPPORTUNITY_COST,
    OVERTIME_COST,
    OVERTIME_STEPS,
    TOLERANCE,
    Free,
    total_cost,
)
from solvers.acceptance.terms import CellPrices
from solvers.common.kernels import Floats, Ints, in_place, inlined, kernel

Prices: TypeAlias = NDArray[np.float32]

# The columns of a layout.
REGULAR, OVERTIME, REGULAR_CELLS, OVERTIME_CELLS = range(4)
# The columns of the pieces that a sweep holds: a heap with the dearest on top, the later period on a tie.
RANK, PERIOD, STEPS, NET, COST, IS_OVERTIME = range(6)


class Curves(NamedTuple):
    prices: Prices
    """Per step and net of overtime cost, by row and cell. The cell above the regular ones prices any extra capacity."""
    first: Ints
    """Where each period's rows begin in `prices`, and where the last one's end.

    Rows come in blocks of `window` periods ahead, evenly spaced over the period's arrivals. Before them all lies one
    row for each period, which holds while it is beyond the window.
    """
    layout: Ints
    window: int

    def of(self, period: int) -> Prices:
        return self.prices[self.first[period] : self.first[period + 1]].reshape(-1, self.window, self.prices.shape[1])

    def stage(self, period: int) -> "Curves":
        """What one period needs, with that period first."""
        far, near = self.prices[period : len(self.layout)], self.prices[self.first[period] : self.first[period + 1]]
        first = np.array([len(far), len(far) + len(near)])
        return Curves(np.concatenate([far, near]), first, self.layout[period:], self.window)


@inlined
def price_rows(curves: Curves, now: int, position: float) -> tuple[int, float]:
    """Where the block before `position` begins, and the weight of the next."""
    nodes = (curves.first[now + 1] - curves.first[now]) // curves.window - 1
    node = min(int(position * nodes), nodes - 1)
    return curves.first[now] + node * curves.window, position * nodes - node


@inlined
def cell_of(steps: int, capacity: int, cells: int) -> tuple[int, int]:
    """The cell that holds the top one of `steps` free steps, and how many of them it holds."""
    if steps > capacity:
        return cells, steps - capacity
    if cells == capacity:
        return steps - 1, 1
    cell = (steps * cells - 1) // capacity
    return cell, steps - cell * capacity // cells


@in_place
def list_prices(curves: Curves, now: int, position: float, periods: int, listed: CellPrices) -> None:
    """Fill in so many periods from `now`, each as far as its cells go."""
    prices, layout = curves.prices, curves.layout
    block, weight = price_rows(curves, now, position)
    for ahead in range(periods):
        known = min(now + ahead, len(layout) - 1)
        near = known - now < curves.window
        row = block + known - now if near else known
        later = row + curves.window if near else row
        regular, overtime = max(layout[known, REGULAR_CELLS], 1), layout[known, OVERTIME_CELLS]
        listed.regular_cells[ahead], listed.overtime_cells[ahead] = regular, max(overtime, 1)
        price, listed.overtime[ahead, 0] = 0.0, 0.0
        for used in range(regular):
            cell = overtime + regular - 1 - used
            price = max(price, (1 - weight) * prices[row, cell] + weight * prices[later, cell])
            listed.regular[ahead, used] = price
        price = 0.0
        for used in range(overtime):
            cell = overtime - 1 - used
            price = max(price, (1 - weight) * prices[row, cell] + weight * prices[later, cell])
            listed.overtime[ahead, used] = price


@inlined
def blank_prices(periods: int, width: int) -> CellPrices:
    listed, counts = np.empty((2, periods, width)), np.empty((2, periods), dtype=np.int64)
    return CellPrices(listed[REGULAR], listed[OVERTIME], counts[REGULAR], counts[OVERTIME])


@kernel
def listed_prices(curves: Curves, now: int, position: float, periods: int) -> CellPrices:
    listed = blank_prices(periods, curves.prices.shape[1])
    list_prices(curves, now, position, periods, listed)
    for prices, cells in ((listed.regular, listed.regular_cells), (listed.overtime, listed.overtime_cells)):
        for ahead in range(periods):
            for cell in range(cells[ahead], prices.shape[1]):
                prices[ahead, cell] = prices[ahead, cell - 1]
    return listed


@inlined
def _dearer(held: Floats, one: int, other: int) -> bool:
    if held[one, RANK] == held[other, RANK]:
        return held[one, PERIOD] > held[other, PERIOD]
    return held[one, RANK] > held[other, RANK]


@inlined
def _move(held: Floats, source: int, target: int) -> None:
    for column in range(6):
        held[target, column] = held[source, column]


@inlined
def _make_room(held: Floats, count: int, rank: float) -> int:
    """The row for a new piece, which is never from an earlier period than those held."""
    while count > 0 and held[(count - 1) // 2, RANK] <= rank:
        _move(held, (count - 1) // 2, count)
        count = (count - 1) // 2
    return count


@inlined
def _drop_dearest(held: Floats, count: int) -> None:
    """Put the piece in row `count` in place of the top one."""
    place, child = 0, 1
    while child < count:
        child += child + 1 < count and _dearer(held, child + 1, child)
        if not _dearer(held, child, count):
            break
        _move(held, child, place)
        place, child = child, 2 * child + 1
    _move(held, count, place)


@kernel
def sweep(
    curves: Curves,
    now: int,
    position: float,
    free: Free,
    first: int,
    last: int,
    steps: int,
    linked: bool,
    options: Floats,
    take: Ints,
) -> None:
    """Open the periods one by one, always holding the cheapest `steps` so far, and end with those in `take`.

    Row f of `options` gets the plan that finishes in period `first + f`, if it beats the one there. A `linked` plan
    has a step in every open period from `first` on.
    """
    prices, layout = curves.prices, curves.layout
    block, weight = price_rows(curves, now, position)
    held = np.empty((min(steps, (last - first + 1) * (prices.shape[1] + 2)) + 2, 6))
    count, missing = 0, steps
    # Running totals of the held pieces, and of all that was ever added to them, against which rounding is judged.
    lost, paid, extra, added = 0.0, 0.0, 0.0, 0.0
    for period in range(first, last + 1):
        take[period] = 0
        regular, overtime = free.regular[period], free.overtime[period]
        if linked and not free.closed[period] and (regular + overtime == 0 or (missing == 0 and held[0, RANK] < 0)):
            return
        known = min(period, len(layout) - 1)
        near = known - now < curves.window
        row = block + known - now if near else known
        later = row + curves.window if near else row
        gross = 0.0
        while regular + overtime > 0:
            if regular > 0:
                cell, size = cell_of(regular, layout[known, REGULAR], layout[known, REGULAR_CELLS])
                cell, cost = cell + layout[known, OVERTIME_CELLS], 0.0
            else:
                cell, size = cell_of(overtime, layout[known, OVERTIME], layout[known, OVERTIME_CELLS])
                cell, cost = min(cell, layout[known, OVERTIME_CELLS] - 1), free.cost[period]
            net = (1 - weight) * prices[row, cell] + weight * prices[later, cell] if cell >= 0 else 0.0
            net = max(net, gross - cost)
            gross = net + cost
            # Regular time wins ties, to the precision of the prices.
            rank = gross if regular > 0 else gross * (1 + 1e-6) + 1e-300
            if linked and take[period] == 0:
                rank, size = -1.0, 1
            got = min(size, missing)
            missing -= got
            while got < size and count > 0 and held[0, RANK] > rank:
                swapped = min(size - got, int(held[0, STEPS]))
                got += swapped
                take[int(held[0, PERIOD])] -= swapped
                lost, paid = lost - swapped * held[0, NET], paid - swapped * held[0, COST]
                extra -= swapped * held[0, IS_OVERTIME]
                held[0, STEPS] -= swapped
                if held[0, STEPS] == 0:
                    count -= 1
                    _drop_dearest(held, count)
            if got == 0:
                break
            place = _make_room(held, count, rank)
            held[place, RANK], held[place, PERIOD], held[place, STEPS] = rank, period, got
            held[place, NET], held[place, COST], held[place, IS_OVERTIME] = net, cost, regular == 0
            count += 1
            lost, paid, extra = lost + got * net, paid + got * cost, extra + got * (regular == 0)
            added += got * gross
            take[period] += got
            if got < size:
                break
            if regular > 0:
                regular -= got
            else:
                overtime -= got
        if missing == 0 and take[period] > 0:
            lost, paid = lost if lost > 1e-14 * added else 0.0, max(paid, 0.0) if extra else 0.0
            row = period - first
            lead = total_cost(options, row) - lost - paid
            if lead > TOLERANCE * (lost + paid) or (
                lead >= -TOLERANCE * (lost + paid) and extra < options[row, OVERTIME_STEPS]
            ):
                options[row, FINISH], options[row, HANDLE] = period, first
                options[row, OVERTIME_STEPS], options[row, OVERTIME_COST] = extra, paid
                options[row, OPPORTUNITY_COST] = lost


@inlined
def _blank_options(count: int) -> Floats:
    options = np.zeros((count, COLUMNS))
    for row in range(count):
        options[row, OPPORTUNITY_COST] = math.inf
    return options


@kernel
def curve_options(
    curves: Curves,
    now: int,
    position: float,
    free: Free,
    first: int,
    last: int,
    steps: int,
    splittable: bool,
    take: Ints,
) -> Floats:
    """The cheapest plan for each finish worth having. A row's handle is the period in which its sweep began."""
    options = _blank_options(last - first + 1)
    for start in range(first, first + 1 if splittable else last + 1):
        if splittable or not free.closed[start]:
            sweep(curves, now, position, free, start, last, steps, not splittable, options[start - first :], take)
    count = 0
    for row in range(len(options)):
        if options[row, OPPORTUNITY_COST] < math.inf:
            for column in range(COLUMNS):
                options[count, column] = options[row, column]
            count += 1
    return options[:count]


@kernel
def curve_plan(
    curves: Curves, now: int, position: float, free: Free, option: Floats, steps: int, splittable: bool, take: Ints
) -> None:
    """Write the steps of one of `curve_options` into `take`, from its handle to its finish."""
    start, finish = int(option[HANDLE]), int(option[FINISH])
    sweep(curves, now, position, free, start, finish, steps, not splittable, _blank_options(finish - start + 1), take)


@kernel
def steps_worth(curves: Curves, now: int, position: float, free: Free, steps: Ints) -> float:
    """The opportunity cost of taking `steps` from each period. They must fit."""
    worth, take = 0.0, np.empty(len(steps), dtype=np.int64)
    for period in range(now, len(steps)):
        if steps[period] > 0:
            options = _blank_options(1)
            # A literal False would have the sweep compiled a second time.
            sweep(curves, now, position, free, period, period, steps[period], np.bool_(False), options, take)  # type: ignore[arg-type]
            worth += options[0, OPPORTUNITY_COST]
    return worth
