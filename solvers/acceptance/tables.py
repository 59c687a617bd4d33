"""The exact value of every book, and the plans that an order has under it."""

from typing import NamedTuple

import numpy as np

from solvers.acceptance.options import COLUMNS, FINISH, HANDLE, OPPORTUNITY_COST, OVERTIME_COST, OVERTIME_STEPS, Free
from solvers.common.kernels import Floats, Ints, inlined, kernel


class Tables(NamedTuple):
    """For each period, rows evenly spaced over its arrivals, with one value for each book.

    A book's column is its free steps in the periods within reach, read as digits with the current period first.
    """

    values: Floats
    first: Ints
    """Where each period's rows begin in `values`, and where the last one's end."""
    regular: Ints
    overtime: Ints
    cost: Floats
    reach: int

    @staticmethod
    def blank(regular: Ints, overtime: Ints, cost: Floats, reach: int, rows: Ints) -> "Tables":
        sizes = regular + overtime + 1
        books = [sizes[period : period + reach].prod() for period in range(len(rows))]
        first = np.cumsum(np.r_[0, rows * books])
        return Tables(np.empty(first[-1]), first, regular, overtime, cost, reach)

    def of(self, period: int) -> Floats:
        books = (self.regular + self.overtime + 1)[period : period + self.reach].prod()
        return self.values[self.first[period] : self.first[period + 1]].reshape(-1, books)

    def stage(self, period: int) -> "Tables":
        """One period's rows alone, with that period first."""
        values = self.of(period).ravel()
        rest = slice(period, None)
        return Tables(
            values, np.array([0, len(values)]), self.regular[rest], self.overtime[rest], self.cost[rest], self.reach
        )


NO_TABLES = Tables(
    np.zeros(0), np.zeros(1, dtype=np.int64), np.zeros(0, dtype=np.int64), np.zeros(0, dtype=np.int64), np.zeros(0), 1
)


@kernel
def column_of(tables: Tables, now: int, free: Free) -> int:
    """The book's column, or -1 if the table was not solved for such a book."""
    if len(free.regular) != len(tables.regular):
        return -1
    column = 0
    for period in range(now, len(free.regular)):
        regular, overtime = free.regular[period], free.overtime[period]
        most_regular, most_overtime = tables.regular[period], tables.overtime[period]
        if regular > most_regular or overtime > most_overtime or (regular > 0 and overtime < most_overtime):
            return -1
        if free.closed[period] != (most_regular + most_overtime == 0):
            return -1
        if overtime > 0 and abs(free.cost[period] - tables.cost[period]) > 1e-12 * tables.cost[period]:
            return -1
        if period < now + tables.reach:
            column = column * (most_regular + most_overtime + 1) + regular + overtime
        elif regular + overtime < most_regular + most_overtime:
            return -1
    return column


@inlined
def _strides(tables: Tables, now: int) -> Ints:
    """The number of books, then each period's stride."""
    window = min(tables.reach, len(tables.regular) - now)
    strides = np.empty(window + 1, dtype=np.int64)
    strides[window] = 1
    for ahead in range(window - 1, -1, -1):
        strides[ahead] = strides[ahead + 1] * (tables.regular[now + ahead] + tables.overtime[now + ahead] + 1)
    return strides


@inlined
def _rows(tables: Tables, now: int, position: float, books: int) -> tuple[int, float]:
    """Where the row before `position` begins, and the weight of the next."""
    nodes = (tables.first[now + 1] - tables.first[now]) // books - 1
    node = min(int(position * nodes), nodes - 1)
    return tables.first[now] + node * books, position * nodes - node


@kernel
def table_value(tables: Tables, now: int, position: float, column: int) -> float:
    books = _strides(tables, now)[0]
    start, weight = _rows(tables, now, position, books)
    return (1 - weight) * tables.values[start + column] + weight * tables.values[start + books + column]


@kernel
def table_options(
    tables: Tables,
    now: int,
    position: float,
    free: Free,
    column: int,
    first: int,
    last: int,
    steps: int,
    splittable: bool,
) -> Floats:
    """Every plan, those with the most early work first. A row's handle is the column of the plan itself."""
    strides, values = _strides(tables, now), tables.values
    books = strides[0]
    start, weight = _rows(tables, now, position, books)
    before = (1 - weight) * values[start + column] + weight * values[start + books + column]
    room = np.zeros(last + 2, dtype=np.int64)
    take = np.zeros(last + 2, dtype=np.int64)
    most = 1
    for period in range(last, first - 1, -1):
        size = free.regular[period] + free.overtime[period]
        room[period] = room[period + 1] + size
        if period < last:
            most *= min(size, steps) + 1
    options = np.empty((most, COLUMNS))
    count, left, refill = 0, steps, first
    while left <= room[refill]:
        for period in range(refill, last + 1):
            take[period] = min(left, room[period] - room[period + 1])
            left -= take[period]
        plan, finish, overtime, cost, gap, broken = 0, -1, 0, 0.0, False, False
        for period in range(first, last + 1):
            if take[period]:
                extra = max(take[period] - free.regular[period], 0)
                plan += take[period] * strides[period - now + 1]
                finish, overtime, cost, broken = period, overtime + extra, cost + extra * free.cost[period], gap
            elif finish >= 0 and not free.closed[period]:
                gap = True
        if splittable or not broken:
            lost = (
                before - (1 - weight) * values[start + column - plan] - weight * values[start + books + column - plan]
            )
            options[count, FINISH], options[count, HANDLE] = finish, plan
            options[count, OVERTIME_STEPS], options[count, OVERTIME_COST] = overtime, cost
            options[count, OPPORTUNITY_COST] = lost if lost > 1e-13 * before else 0.0
            count += 1
        # Move one step out of the last period that can pass it on, and refill those after it.
        refill = last + 1
        while refill > first and (take[refill - 1] == 0 or left >= room[refill]):
            refill -= 1
            left += take[refill]
        if refill == first:
            break
        take[refill - 1] -= 1
        left += 1
    return options[:count]


@kernel
def table_plan(tables: Tables, now: int, handle: int, take: Ints) -> None:
    """Write the steps of the plan with this handle into `take`."""
    for period in range(min(now + tables.reach, len(tables.regular)) - 1, now - 1, -1):
        size = tables.regular[period] + tables.overtime[period] + 1
        take[period] = handle % size
        handle //= size
