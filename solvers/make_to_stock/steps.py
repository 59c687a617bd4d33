"""One period of the exact recursion, backwards for costs and forwards for chances.

A table has one row for each combination of the bookings that are still to come, and one column for each stock after
production. If a row falls to its lowest point, the target, and then rises, the least cost within reach of stock x is

    row(max(x, target)) + row(min(x + capacity, target)) - row(target),

so two expectations serve every capacity. Whole workers can make a row bumpy; then each capacity is worked out in full.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.common.kernels import Bools, Floats, Ints, inlined, kernel
from solvers.common.level_search import TIE


class Step(NamedTuple):
    """From one period's production, through its demand, to the next period's production."""

    demands: Ints
    chances: Floats
    capacities: Ints
    """Of the next period, for each of its crews; never falling."""
    wages: Floats
    """For each crew that can be booked in this step."""
    later: Floats
    """The next period's table. Going forwards it is read only in bumpy rows."""
    targets: Ints
    bumpy: Bools
    bookings: NDArray[np.int16]
    """The best crew for each row and stock. With no lead time it is chosen after demand, so columns start lower."""


@inlined
def _cheaper(cost: float, than: float) -> bool:
    return cost + (TIE + 1e-13 * cost) < than


@kernel
def least_cost_stock(row: Floats, low: int, high: int) -> int:
    """The lowest of the columns from `low` to `high` that tie for the least cost."""
    least = row[low]
    for stock in range(low, high + 1):
        least = min(least, row[stock])
    while _cheaper(least, row[low]):
        low += 1
    return low


@kernel
def find_targets(table: Floats, targets: Ints, bumpy: Bools) -> None:
    width = table.shape[1]
    for index in range(len(table)):
        row = table[index]
        target, bumps = least_cost_stock(row, 0, width - 1), 0
        for stock in range(1, width):
            bumps += row[stock] >= row[stock - 1] if stock <= target else _cheaper(row[stock], row[stock - 1])
        targets[index], bumpy[index] = target, bumps > 0


@inlined
def _extend(row: Floats, extended: Floats) -> None:
    """Continue a row in a straight line to the stocks below the table."""
    depth, slope = len(extended) - len(row), max(row[0] - row[1], 0.0)
    for stock in range(len(extended)):
        extended[stock] = row[stock - depth] if stock >= depth else row[0] + slope * (depth - stock)


@kernel
def _reach_further(least: Floats, extended: Floats, reached: int, capacity: int) -> None:
    """Turn the least costs within `reached` units of each stock into those within `capacity`."""
    for made in range(reached + 1, min(capacity + 1, len(least))):
        for stock in range(len(least) - made):
            least[stock] = min(least[stock], extended[np.uint64(stock + made)])


@kernel
def _expect(step: Step, costs: Floats, expected: Floats) -> None:
    expected[:] = 0
    for value in range(len(step.demands)):
        chance, shift = step.chances[value], step.demands[-1] - step.demands[value]
        for stock in range(len(expected)):
            expected[stock] += chance * costs[np.uint64(stock + shift)]


@kernel
def step_back(step: Step, first: int, last: int, table: Floats) -> None:
    """Lower `table` to the expected later cost plus wages, over the bookings that lead to rows `first` to `last`."""
    demands, chances, capacities, wages, later, targets, bumpy, bookings = step
    width, most = table.shape[1], demands[-1]
    extended, least = np.empty(width + most), np.empty(width + most)
    surplus, shortfall = np.empty(width), np.empty(2 * width + most)
    for index in range(first, last):
        _extend(later[index], extended)
        target, reached = targets[index], -1
        shortfall[:] = 0
        if bumpy[index]:
            least[:] = np.inf
        else:
            lowest = extended[target + most]
            surplus[:] = lowest
            for value in range(len(demands)):
                chance, demand = chances[value], demands[value]
                for place in range(min(capacities[0], target + demand), target + demand):
                    shortfall[np.uint64(place)] += chance * (extended[np.uint64(place + most - demand)] - lowest)
                for place in range(target + demand + 1, width):
                    surplus[np.uint64(place)] += chance * (extended[np.uint64(place + most - demand)] - lowest)
        for crew in range(len(capacities)):
            capacity = min(capacities[crew], width + most)
            if bumpy[index]:
                _reach_further(least, extended, reached, capacity)
                _expect(step, least, surplus)
                reached = capacity
            row, booking = divmod(crew * len(later) + index, len(wages))
            wage, at, choice = wages[booking], np.uint64(row), np.int16(booking)
            for stock in range(width):
                cost = wage + surplus[stock] + shortfall[np.uint64(stock + capacity)]
                known, chosen = table[at, stock], bookings[at, stock]
                better = _cheaper(cost, known)
                table[at, stock] = cost if better else known
                bookings[at, stock] = choice if better else chosen


@kernel
def step_back_at_once(step: Step, table: Floats) -> None:
    """As `step_back`, for workers who are booked once the stock is known."""
    size = step.bookings.shape[1]
    extended, least, best = np.empty(size), np.empty(size), np.empty(size)
    _extend(step.later[0], extended)
    least[:], best[:], reached = np.inf, np.inf, -1
    for crew in range(len(step.capacities)):
        _reach_further(least, extended, reached, step.capacities[crew])
        reached = step.capacities[crew]
        for stock in range(size):
            if _cheaper(step.wages[crew] + least[stock], best[stock]):
                best[stock], step.bookings[0, stock] = step.wages[crew] + least[stock], crew
    _expect(step, best, table[0])


@kernel
def step_forward(step: Step, at_once: bool, present: Floats, following: Floats, booked: Floats) -> float:
    """Carry the chances of each row and stock on, and tally the bookings. Returns the chance of leaving the table."""
    demands, chances, capacities, wages, later, targets, bumpy, bookings = step
    width, most = present.shape[1], demands[-1]
    left, lost = np.zeros(width + most), 0.0
    for row in range(len(present)):
        low = -1
        for stock in range(width):
            if present[row, stock] > 1e-16:
                low = stock if low < 0 else low
                for value in range(len(demands)):
                    left[np.uint64(stock + most - demands[value])] += present[row, stock] * chances[value]
            # Neighbouring stocks with the same booking move on together.
            if low < 0 or (stock + 1 < width and (at_once or bookings[row, stock + 1] == bookings[row, stock])):
                continue
            for place in range(low, stock + most - demands[0] + 1):
                if left[place] == 0:
                    continue
                column = place - (width + most - bookings.shape[1]) if at_once else stock
                booking = bookings[row, max(column, 0)]
                crew, index = divmod(row * len(wages) + booking, len(targets))
                start, end = max(place - most, 0), min(place - most + capacities[crew], width - 1)
                made = min(max(targets[index], start), max(end, 0))
                if bumpy[index] and made != targets[index] and start < end:
                    made = least_cost_stock(later[index], start, end)
                following[index, made] += left[place]
                booked[booking] += left[place]
                lost += left[place] * (end < 0 or column < 0)
                left[place] = 0
            low = -1
    return lost
