"""A shop of any size, redrawn in a few dozen cells a period so that fitting costs the same at every scale.

An order that is not a whole number of cells is rounded up or down at random, keeping its mean size and its margin per
cell. Orders below one cell therefore become fewer orders of one cell.
"""

import math
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from solvers.acceptance.curves import OVERTIME_CELLS, REGULAR_CELLS
from solvers.acceptance.demand import strata, whole_periods, whole_steps
from solvers.acceptance.options import TOLERANCE
from solvers.acceptance.problem import Shop
from solvers.common.distributions import Distribution, Uniform
from solvers.common.kernels import Floats, Ints

# The columns of a matrix of orders. A margin is uniform from LOW to HIGH; periods count from 0.
CHANCE, SIZE, FIRST, LAST, LOW, HIGH = range(6)

CELLS_PER_ORDER = 6
FEWEST_CELLS, MOST_CELLS = 12, 64
MOST_WINDOW_CELLS = 2_000
MOST_NODES = 12
# Over the whole horizon: the prices that are kept, the chances of an order that the fit steps through, and the cells
# that it ranks for them.
MOST_PRICES, MOST_TICKS, MOST_TICK_CELLS = 6e6, 40_000, 6e6
_POOL = 100_000

Moments: TypeAlias = tuple[float, float, float]
"""For one arrival: the chance of an order, and the mean and mean square of its cells."""


@dataclass(frozen=True)
class Pace:
    """A period's arrivals: `nodes` of `blocks`, each `active` with some chance, of `ticks` chances of an order."""

    nodes: int
    blocks: int
    active: float
    ticks: int
    chance: float

    @property
    def steps(self) -> int:
        return self.nodes * self.blocks * self.ticks


@dataclass(frozen=True)
class Grid:
    cell: float
    """Steps in a cell."""
    layout: Ints
    window: int
    """The periods that forecast orders reach."""
    orders: Floats
    """In cells. Their chances add up to 1."""
    paces: list[Pace]

    @property
    def cells(self) -> Ints:
        return self.layout[:, REGULAR_CELLS] + self.layout[:, OVERTIME_CELLS]


def draw_grid(shop: Shop) -> Grid:
    orders = _order_pool(shop)
    window = _window(orders)
    orders[:, LAST] = np.minimum(orders[:, LAST], window - 1)
    capacity = np.column_stack([shop.regular_steps, shop.overtime_steps])
    room = MOST_PRICES / shop.periods / window
    cell = _cell(capacity, orders, window, float(shop.expected_orders.sum()))
    cells = np.where(capacity > 0, np.clip(np.rint(capacity / cell), 1, min(1.9 * MOST_CELLS, room // 2)), 0)
    cells = cells.astype(np.int64)
    rounded = _in_cells(orders, cell)
    moments = _moments(orders, cell), _moments(rounded, 1)
    most_nodes = int(np.clip(room / (cells.sum(axis=1).max() + 1) - 1, 1, MOST_NODES))
    paces = [_pace(shop, period, most_nodes, *moments) for period in range(shop.periods)]
    rounded[:, CHANCE] /= rounded[:, CHANCE].sum()
    return Grid(cell, np.hstack([capacity, cells]), window, rounded, paces)


def _order_pool(shop: Shop) -> Floats:
    """Every type's distributions in strata, without the orders that could never be taken."""
    kinds, parts = shop.forecast.order_types, []
    for kind, probability in zip(kinds, shop.forecast.probabilities, strict=True):
        spread = sum(isinstance(value, Distribution) for value in (kind.workload, kind.lead_time, kind.earnings))
        count = int(np.clip((_POOL * (probability + 1 / len(kinds)) / 2) ** (1 / max(spread, 1)), 3, 32))
        units, unit_chances = strata(kind.workload, count)
        leads, lead_chances = strata(kind.lead_time, count)
        if isinstance(kind.earnings, Uniform):
            low, high, margin_chances = np.array([kind.earnings.low]), np.array([kind.earnings.high]), np.ones(1)
        else:
            low, margin_chances = strata(kind.earnings, count)
            high = low
        size, lead, margin = np.indices((len(units), len(leads), len(low))).reshape(3, -1)
        scale = 1.0 if kind.unit_margin is None else np.maximum(units[size], 0)
        part = np.empty((len(size), 6))
        part[:, CHANCE] = probability * unit_chances[size] * lead_chances[lead] * margin_chances[margin]
        part[:, SIZE], part[:, FIRST] = whole_steps(units, shop.step)[size], kind.earliest_start - 1
        part[:, LAST] = whole_periods(leads, shop.reach)[lead] - 1
        part[:, LOW], part[:, HIGH] = low[margin] * scale, high[margin] * scale
        if shop.minimum_margin:
            _drop_below(part, shop.minimum_margin * np.maximum(units[size], 0))
        parts.append(part)
    pool = np.concatenate(parts)
    largest = (shop.regular_steps + shop.overtime_steps).max()
    fits = pool[:, SIZE] <= np.minimum(largest * (pool[:, LAST] - pool[:, FIRST] + 1), shop.window_steps) + 1
    pool = pool[fits & (pool[:, LAST] >= pool[:, FIRST]) & (pool[:, HIGH] > 0) & (pool[:, CHANCE] > 1e-100)]
    # With nothing worth taking, a worthless order keeps the arithmetic defined.
    return pool if len(pool) else np.array([[1.0, 1, 0, 0, 0, 0]])


def _drop_below(orders: Floats, least: Floats) -> None:
    """Keep the part of each order's range of margins that reaches `least`."""
    low, high = orders[:, LOW], orders[:, HIGH]
    reached = (high >= least * (1 - TOLERANCE)).astype(np.float64)
    orders[:, CHANCE] *= np.divide(high - np.clip(least, low, high), high - low, out=reached, where=high > low)
    orders[:, LOW] = np.clip(least, low, high)


def _window(orders: Floats) -> int:
    """Long enough for all but a sliver of the work, so that one far outlier does not slow the fit."""
    work = np.cumsum(np.bincount(orders[:, LAST].astype(np.int64), orders[:, CHANCE] * orders[:, SIZE]))
    return int(max(np.searchsorted(work, 0.995 * work[-1]), orders[:, FIRST].max())) + 1


def _cell(capacity: Ints, orders: Floats, window: int, arrivals: float) -> float:
    """Several cells to a typical order, in the size that distorts capacity least."""
    totals = capacity.sum(axis=1)
    if not totals.any():
        return 1.0
    usual = float(np.quantile(totals[totals > 0], 0.8, method="higher"))
    sizes, chances = orders[:, SIZE], orders[:, CHANCE]
    wanted = CELLS_PER_ORDER * usual / np.average(sizes, weights=chances)
    count = int(min(np.clip(wanted, FEWEST_CELLS, MOST_CELLS), max(MOST_WINDOW_CELLS / window, 4)))
    while count > 4:
        ticks = 2 * arrivals * (chances @ np.minimum(sizes * count / usual, 1))
        if ticks <= min(MOST_TICKS, MOST_TICK_CELLS / window / count):
            break
        count -= 1
    if usual <= min(1.5 * count, MOST_CELLS):
        return 1.0
    choices = usual / np.arange(math.ceil(1.2 * count), math.floor(0.8 * count) - 1, -1).clip(max=usual)
    return least_distorting(choices, capacity)


def least_distorting(cells: Floats, capacity: Ints) -> float:
    """The first of these cell sizes that changes capacity least, to a thousandth, when it is rounded to whole cells."""
    errors = [np.abs(np.maximum(np.rint(capacity / size), capacity > 0) * size - capacity).sum() for size in cells]
    return float(cells[np.argmin(np.round(errors / capacity.sum(), 3))])


def _in_cells(orders: Floats, cell: float) -> Floats:
    sizes = orders[:, SIZE] / cell
    whole = np.floor(sizes + 1e-9)
    down, up = orders.copy(), orders.copy()
    for part, cells, share in ((down, whole, 1 - (sizes - whole)), (up, whole + 1, sizes - whole)):
        part[:, SIZE] = cells
        part[:, CHANCE] *= np.where((share > 1e-9) | (whole == 0), share, 0)
        part[:, [LOW, HIGH]] *= (cells / sizes)[:, None]
    both = np.concatenate([down, up])
    return both[(both[:, SIZE] > 0) & (both[:, CHANCE] > 0)]


def _moments(orders: Floats, cell: float) -> Moments:
    chances, sizes = orders[:, CHANCE], orders[:, SIZE] / cell
    return float(chances.sum()), float(chances @ sizes), float(chances @ sizes**2)


def _pace(shop: Shop, period: int, most_nodes: int, true: Moments, rounded: Moments) -> Pace:
    """Chances of an order that match the mean and, as far as they can, the variance of the period's work."""
    (_, work, square), (kept, _, rounded_square) = true, rounded
    # Demand still too dense on the coarsest grid is many times capacity. Thinning it hardly lowers the prices.
    mean = shop.expected_orders[period] * min(kept, MOST_TICKS / 2 / max(shop.expected_orders.sum(), 1))
    given = shop.forecast.arrivals.dispersion if shop.poisson else 1 - shop.arrival_chances[period]
    dispersion = max(1 + kept * (square - rounded_square + (given - 1) * work**2) / work**2, 0.0)
    dispersion = min(dispersion, MOST_TICKS / shop.periods / 4)
    # Evenly spaced chances vary too little for a Poisson count. Blocks that happen whole or not at all make it up.
    even = mean <= (1 - dispersion) * max(2 * mean, MOST_NODES) and dispersion < 1
    blocks = math.ceil(mean / (1 - dispersion if even else max(dispersion, 1)) - 1e-6)
    # Time perishes in four stages, or fewer if orders come in bursts so rare that the current period hardly matters.
    stages = 4 if dispersion < 4 else min(math.ceil(4 * mean / dispersion), 4)
    # Rounding the blocks up to fill the nodes evenly adds variance, so it is done as little as can be.
    wanted = max(blocks, stages if shop.perishing and shop.poisson else 0, 1)
    blocks = math.ceil(wanted / most_nodes)
    nodes = math.ceil(wanted / blocks)
    mean /= nodes * blocks
    if even or mean == 0:
        return Pace(nodes, blocks, 1.0, 1, min(mean, 1.0))
    ticks = max(math.ceil(dispersion + mean - 1e-6), 2)
    chance = min(max((dispersion - 1 + mean) / (ticks - 1), mean / ticks), 1.0)
    return Pace(nodes, blocks, mean / ticks / chance, ticks, chance)
