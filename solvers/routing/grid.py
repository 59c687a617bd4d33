"""A shop redrawn in a few cells for each work centre and period, so that fitting costs the same at any scale."""

import math
from typing import NamedTuple

import numpy as np

from solvers.acceptance.grid import least_distorting
from solvers.common.distributions import Uniform
from solvers.common.kernels import Floats, Ints
from solvers.routing.problem import MAX_REACH, Shop
from solvers.routing.streams import draw, routing_of
from solvers.routing.work import CENTRE, GAP, MACHINES

CELLS_PER_OPERATION = 5
FEWEST_CELLS, MOST_CELLS = 8, 32
MOST_CELLS_IN_ALL = 120_000
DRAWS = 8_000
# A policy keeps a few rows of prices for each period, over the periods that its orders reach.
MOST_PRICES, FEWEST_ROWS = 20_000_000, 3
SLACK_SHARED = 0.25
"""How far an order's slack is dealt out among its operations. With 0, each could use all of it."""

# The columns of the drawn orders. A margin is uniform from LOW to HIGH, and OPERATIONS is where their rows begin.
OPERATIONS, COUNT, START, LEAD_TIME, SPAN, LOW, HIGH = range(7)
# The columns of their operations. SIZE is in cells, and RATE the share of the centre that one can use at once. HEAD and
# TAIL are the slots that the rest of the routing needs before and after it, and TURN and REST its shares of slack.
WHERE, SIZE, RATE, HEAD, TAIL, TURN, REST = range(7)


class Grid(NamedTuple):
    """A bin is a work centre's time in a period in which it has some. Bins are numbered by centre and then period."""

    cells: Ints
    """By period, work centre and kind."""
    bins: Ints
    """By work centre and period, with the horizon last: the first bin from then on."""
    offsets: Ints
    """By bin: where its cells begin, in a row of prices that goes by period, centre and kind."""
    sizes: Ints
    """By bin: its regular cells, and all of them."""
    first_slots: Ints
    slot_periods: Ints
    orders: Floats
    operations: Floats
    draws: Ints
    """Where each order type's orders begin, and where the last one's end."""
    mix: Floats
    """By period, the running total of the types' chances."""
    growth: Floats
    window: int
    """The periods that nearly all orders reach, and whose prices are fitted."""
    longest: int
    """Of the lead times."""
    perishing: bool


def draw_grid(shop: Shop) -> tuple[Grid, Floats]:
    """Also each work centre's steps in a cell."""
    orders, operations, draws = _draw_orders(shop)
    where, weights = operations[:, WHERE].astype(np.int64), shop.mix.mean(axis=0) / np.diff(draws)
    weights = np.repeat(np.repeat(weights, np.diff(draws)), orders[:, COUNT].astype(np.int64))
    totals = shop.steps.sum(axis=1)
    open_bins, usual_lead = (
        max(int(np.count_nonzero(totals)), 1),
        np.quantile(orders[:, LEAD_TIME], 0.995, method="higher"),
    )
    window = int(np.clip(usual_lead, 1, min(2 * MAX_REACH // open_bins, shop.periods)))
    most = max(min(min(MOST_CELLS_IN_ALL, MOST_PRICES // FEWEST_ROWS // window) // open_bins, 4 * MOST_CELLS), 2)
    cell = np.array(
        [
            _cell(each, operations[where == index, SIZE], weights[where == index], most)
            for index, each in enumerate(shop.steps)
        ]
    )
    operations[:, SIZE] = np.maximum(np.round(operations[:, SIZE] / cell[where], 6), 1e-6)
    cells = np.where(shop.steps > 0, np.clip(np.rint(shop.steps / cell[:, None, None]), 1, 2 * most), 0).astype(
        np.int64
    )
    by_period, has_time = np.ascontiguousarray(cells.transpose(2, 0, 1)), totals > 0
    offsets = (by_period.cumsum() - by_period.ravel()).reshape(by_period.shape)[:, :, 0].T[has_time]
    counts = np.append(0, has_time.cumsum())
    bins = counts[np.arange(len(totals))[:, None] * shop.periods + np.arange(shop.periods + 1)]
    sizes = np.column_stack([cells[:, 0][has_time], cells.sum(axis=1)[has_time]])
    demand = (
        orders,
        operations,
        draws,
        shop.mix.cumsum(axis=1),
        shop.timing.growth,
        window,
        int(orders[:, LEAD_TIME].max()),
    )
    return Grid(
        by_period, bins, offsets, sizes, shop.first_slots, shop.slots.period, *demand, bool(shop.perishing)
    ), cell


def _cell(steps: Ints, sizes: Floats, weights: Floats, most: int) -> float:
    """Several cells to a usual operation, in the size that distorts capacity least."""
    totals = steps.sum(axis=0)
    if not totals.any():
        return 1.0
    usual = float(np.quantile(totals[totals > 0], 0.8, method="higher"))
    wanted = CELLS_PER_OPERATION * usual / np.average(sizes, weights=weights + 1e-12) if len(sizes) else 0
    count = min(np.clip(wanted, FEWEST_CELLS, max(MOST_CELLS, 512 // int(np.count_nonzero(totals)))), most)
    if usual <= count * 1.25:
        return 1.0
    choices = usual / np.arange(math.ceil(1.25 * count), math.floor(0.75 * count) - 1, -1)
    return least_distorting(choices, steps)


def _draw_orders(shop: Shop) -> tuple[Floats, Floats, Ints]:
    """Sizes are still in steps."""
    rng, kinds, slots = np.random.default_rng(0), shop.forecast.order_types, shop.slots
    open_days = np.maximum((slots.steps.sum(axis=1) > 0).sum(axis=1), 1)
    daily = np.maximum(slots.steps.sum(axis=(1, 2)) / open_days, 1)
    least = np.array([centre.minimum_margin for centre in shop.centres])
    orders, operations = [], []
    for kind, chance in zip(kinds, shop.mix.mean(axis=0), strict=True):
        count = math.ceil(DRAWS * (chance + 1 / len(kinds)) / 2)
        (table, before, after), (steps, units, lead_times, low) = (
            routing_of(shop, kind.operations),
            draw(shop, kind, rng, count),
        )
        high, where, earnings = low, table[:, CENTRE], kind.margin if kind.unit_margin is None else kind.unit_margin
        floor = units @ least[where]
        if isinstance(earnings, Uniform) and not floor.any():
            scale = np.ones(count) if kind.unit_margin is None else units.sum(axis=1)
            low, high = earnings.low * scale, earnings.high * scale
        elif floor.any():
            low = high = np.where(low >= floor * (1 - 1e-9), low, -1.0)
        rate = np.minimum(table[:, MACHINES] / slots.machines[where], 1)
        days = np.maximum(np.ceil(steps / (daily[where] * rate) - 1e-9), 1)
        ends = before + (days - 1 + np.r_[1, table[1:, GAP]]).cumsum(axis=1)
        span, turn = ends[:, -1:] + after, np.arange(len(table)) * SLACK_SHARED / len(table)
        parts = where, steps, rate, ends - days, span - ends, turn, turn[::-1]
        operations.append(np.stack(np.broadcast_arrays(*parts), axis=2).reshape(-1, 7))
        columns = 0, len(table), kind.earliest_start - 1, lead_times, span[:, 0], low, high
        orders.append(np.column_stack(np.broadcast_arrays(*columns)))
    drawn = np.concatenate(orders).astype(np.float64)
    drawn[:, OPERATIONS] = drawn[:, COUNT].cumsum() - drawn[:, COUNT]
    return drawn, np.concatenate(operations).astype(np.float64), np.cumsum([0, *map(len, orders)])
