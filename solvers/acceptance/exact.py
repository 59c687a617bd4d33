"""The exact recursion of Herbots, Herroelen and Leus, over a table of every book.

With x the free steps in each period within reach and U(x) the expected profit of all later arrivals, one arrival adds

    H(x) = E[max(0, max over plans a of margin * growth(finish of a) - overtime cost(a) + U(x - a) - U(x))].

A slot that brings an order with chance q makes U into U + q H. Poisson arrivals give dU/dt = -rate H.

Plans are never listed. Adding the cost of the free overtime to U turns a plan's whole cost into a difference of two
table entries, and the best way to place p steps by period f is the better of placing them by f - 1, and of placing
one in f and then p - 1. Each of those is one shifted maximum over the whole table.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.acceptance.demand import Margins, lead_periods, surplus, tabulate_margins, uniform_surplus, workload_steps
from solvers.acceptance.options import TOLERANCE
from solvers.acceptance.problem import Shop
from solvers.acceptance.tables import Tables
from solvers.common.distributions import as_distribution
from solvers.common.kernels import Bools, Floats, Ints, inlined, kernel
from solvers.common.watch import Watch


class Classes(NamedTuple):
    """Orders that differ only in their margin, sorted by splitting rule, first period and steps."""

    shape: Ints
    """Rows of: splittable, first period, steps, last period, which margin."""
    chance: Floats
    scale: Floats
    """What the margin is multiplied by."""
    floor: Floats
    """The least margin, before `scale`, that reaches the shop's minimum. Minus infinity if there is none."""
    reached: Floats
    """The chance of that margin or more."""


class _Margin(NamedTuple):
    """One class's margin: rows `low` to `high` of `pieces`, with its `floor` and `reached`."""

    pieces: Floats
    low: int
    high: int
    floor: float
    reached: float


class Recursion:
    """Solves a shop's forecast for its own capacity, or for any with at most one step more."""

    def __init__(self, shop: Shop) -> None:
        self._shop = shop
        self._classes = _classes(shop)
        self._margins = tabulate_margins([kind.earnings for kind in shop.forecast.order_types])

    def solve(self, regular: Ints, overtime: Ints, watch: Watch) -> Tables:
        shop = self._shop
        tables = Tables.blank(regular, overtime, shop.overtime_costs * shop.step, shop.reach, shop.table_size.nodes + 1)
        books = np.diff(tables.first) // (shop.table_size.nodes + 1)
        later, scratch = np.zeros(1), np.empty((2 * shop.reach + 2) * books.max())
        for period in reversed(range(shop.periods)):
            rows = tables.of(period)
            entering = period + shop.reach
            if entering < shop.periods:
                untouched = regular[entering] + overtime[entering]
                later = later[untouched :: untouched + 1]
            rows[-1].reshape(-1, len(later))[:] = later
            self._solve_period(
                tables, period, scratch, watch.part(1 - (period + 1) / shop.periods, 1 - period / shop.periods)
            )
            later = rows[0]
        return tables

    def _solve_period(self, tables: Tables, period: int, scratch: Floats, watch: Watch) -> None:
        shop, rows = self._shop, tables.of(period)
        if not shop.expected_orders[period]:
            rows[:-1] = rows[-1]
            watch.report(1)
            return
        window = slice(period, period + shop.reach)
        sizes = (tables.regular + tables.overtime)[window] + 1
        strides = np.cumprod(sizes[::-1])[::-1] // sizes
        has_room, unpaid = _describe_books(sizes, strides, tables.overtime[window], tables.cost[window])
        strides[sizes == 1] = 0
        layers = scratch[: (2 * len(sizes) + 2) * rows.shape[1]].reshape(-1, rows.shape[1])
        growth = shop.growth[window].copy()

        def gain(values: Floats) -> Floats:
            return _arrival_gain(values, unpaid, has_room, strides, growth, self._classes, self._margins, layers)

        nodes = len(rows) - 1
        orders = shop.expected_orders[period] / nodes
        for node in reversed(range(nodes)):
            values = rows[node + 1]
            if shop.poisson:
                one = gain(values)
                two = gain(values + orders / 2 * one)
                three = gain(values + orders / 2 * two)
                rows[node] = values + orders / 6 * (one + 2 * (two + three) + gain(values + orders * three))
            else:
                np.multiply(gain(values), orders, out=rows[node])
                rows[node] += values
            watch.report(1 - node / nodes)


def _classes(shop: Shop) -> Classes:
    rows = []
    for index, kind in enumerate(shop.forecast.order_types):
        steps, units, step_chances = workload_steps(kind.workload, shop.step, shop.window_steps + 1)
        leads, lead_chances = lead_periods(kind.lead_time, shop.reach)
        size, lead = (grid.ravel() for grid in np.indices((len(steps), len(leads))))
        chance = shop.forecast.probabilities[index] * step_chances[size] * lead_chances[lead]
        scale = 1.0 if kind.unit_margin is None else units[size]
        floor, reached = np.full(len(size), -np.inf), np.ones(len(size))
        if shop.minimum_margin:
            floor = shop.minimum_margin * (1 - TOLERANCE) * units[size] / np.maximum(scale, 1e-100)
            reached = as_distribution(kind.earnings).survival(floor)
        shape = (kind.splittable, kind.earliest_start - 1, steps[size], leads[lead] - 1, index)
        rows.append(np.column_stack(np.broadcast_arrays(*shape, chance, scale, floor, reached)))
    table = np.concatenate(rows)
    table = table[(table[:, 1] <= table[:, 3]) & (table[:, 5] > 0)]
    table = table[np.lexsort(table[:, 2::-1].T)]
    chance, scale, floor, reached = table[:, 5:].T.copy()
    return Classes(table[:, :5].astype(np.int64, order="C"), chance, np.maximum(scale, 1e-100), floor, reached)


@kernel
def _describe_books(sizes: Ints, strides: Ints, overtime: Ints, cost: Floats) -> tuple[Bools, Floats]:
    """Whether each book has a free step in each period, and what all of its free overtime would cost."""
    books = sizes[0] * strides[0]
    has_room, unpaid = np.empty((len(sizes), books), dtype=np.bool_), np.zeros(books)
    for ahead in range(len(sizes)):
        free, left = 0, strides[ahead]
        for book in range(books):
            has_room[ahead, book] = free > 0
            unpaid[book] += cost[ahead] * min(free, overtime[ahead])
            left -= 1
            if left == 0:
                free, left = free + 1 if free + 1 < sizes[ahead] else 0, strides[ahead]
    return has_room, unpaid


@kernel
def _arrival_gain(
    values: Floats,
    unpaid: Floats,
    has_room: Bools,
    strides: Ints,
    growth: Floats,
    classes: Classes,
    margins: Margins,
    layers: Floats,
) -> Floats:
    """H for every book. A layer holds, for each last period, the best value left after placing `placed` steps."""
    window, shape = len(strides), classes.shape
    gain = np.zeros(len(values))
    before, merged = layers[2 * window], layers[2 * window + 1]
    for book in range(len(values)):
        before[book] = values[book] + unpaid[book]
    # The last period that each class, or a later one with the same splitting rule and first period, may use.
    needed = np.empty(len(shape), dtype=np.int64)
    for row in range(len(shape) - 1, -1, -1):
        needed[row] = min(shape[row, 3], window - 1)
        if row + 1 < len(shape) and shape[row, 0] == shape[row + 1, 0] and shape[row, 1] == shape[row + 1, 1]:
            needed[row] = max(needed[row], needed[row + 1])
    placed = 0
    for row in range(len(shape)):
        splittable, first, last = shape[row, 0] == 1, shape[row, 1], min(shape[row, 3], window - 1)
        if row > 0 and (shape[row, 0] != shape[row - 1, 0] or first != shape[row - 1, 1]):
            placed = 0
        if first > last:
            continue
        while placed < shape[row, 2]:
            _place_step(layers, has_room, strides, first, needed[row], placed, splittable)
            placed += 1
        layer = layers[placed % 2 * window :]
        low, high = margins.first[shape[row, 4]], margins.first[shape[row, 4] + 1] - 1
        margin = _Margin(margins.pieces, low, high, classes.floor[row], classes.reached[row])
        chance, scale = classes.chance[row], classes.scale[row]
        if growth[first] != growth[last]:
            _add_with_interest(gain, before, layer, growth, first, last, margin, chance, scale)
            continue
        after = layer[last]
        if not splittable:
            for period in range(first, last):
                _raise_to(merged, after, layer[period])
                after = merged
        _add_surplus(gain, before, after, margin, chance, scale * growth[last])
    return gain


@inlined
def _raise_to(result: Floats, one: Floats, other: Floats) -> None:
    for book in range(len(result)):
        result[book] = max(one[book], other[book])


@kernel
def _place_step(
    layers: Floats, has_room: Bools, strides: Ints, first: int, last: int, placed: int, splittable: bool
) -> None:
    """Fill the next layer. Splittable rows hold plans that end by their period, others runs that end in it."""
    window, books = len(strides), layers.shape[1]
    old, new = layers[placed % 2 * window :], layers[(placed + 1) % 2 * window :]
    previous = -1
    for period in range(first, last + 1):
        stride = strides[period]
        source = old[period] if placed else layers[2 * window]
        target, room = new[period][stride:], has_room[period][stride:]
        if splittable and period > first:
            earlier = new[period - 1]
            for book in range(stride):
                new[period, book] = earlier[book]
            earlier = earlier[stride:]
            for book in range(books - stride):
                moved = source[book]
                target[book] = max(earlier[book], moved if room[book] else -math.inf)
        else:
            linked = old[previous] if placed and previous >= 0 else source
            for book in range(stride):
                new[period, book] = -math.inf
            for book in range(books - stride):
                moved = max(source[book], linked[book])
                target[book] = moved if room[book] else -math.inf
        if stride:
            previous = period


@inlined
def _allowed_surplus(pieces: Floats, low: int, high: int, floor: float, reached: float, cost: float) -> float:
    """E[max(margin - cost, 0)], counting only the margins that reach the floor."""
    return surplus(pieces, low, high, max(cost, floor)) + (reached * (floor - cost) if floor > cost else 0.0)


@kernel
def _add_surplus(gain: Floats, before: Floats, after: Floats, margin: _Margin, chance: float, scale: float) -> None:
    pieces, low, high, floor, reached = margin
    if floor <= pieces[low, 0] and (high == low or (high == low + 1 and pieces[low, 2] == -1)):
        least, most = scale * pieces[low, 0], scale * pieces[high, 0]
        for book in range(len(gain)):
            gain[book] += chance * uniform_surplus(least, most, before[book] - after[book])
    else:
        for book in range(len(gain)):
            cost = (before[book] - after[book]) / scale
            gain[book] += chance * scale * _allowed_surplus(pieces, low, high, floor, reached, cost)


@kernel
def _add_with_interest(
    gain: Floats,
    before: Floats,
    layer: Floats,
    growth: Floats,
    first: int,
    last: int,
    margin: _Margin,
    chance: float,
    scale: float,
) -> None:
    """Each finish is a line in the margin. A bend of their upper envelope adds its rise in slope times a surplus."""
    pieces, low, high, floor, reached = margin
    for book in range(len(gain)):
        slope, cost, latest = 0.0, 0.0, last
        while latest >= first:
            bend, finish = math.inf, -1
            for period in range(first, latest + 1):
                if growth[period] > slope:
                    crossing = (before[book] - layer[period, book] - cost) / (growth[period] - slope)
                    if crossing < bend:
                        bend, finish = crossing, period
            if finish < 0:
                break
            beyond = _allowed_surplus(pieces, low, high, floor, reached, bend / scale)
            gain[book] += chance * scale * (growth[finish] - slope) * beyond
            slope, cost, latest = growth[finish], before[book] - layer[finish, book], finish - 1
