"""Fitted value iteration on the prices of capacity.

The value of a book is taken as a sum of one concave curve for each period ahead, whose slopes are the prices. A forward
pass simulates the current prices and keeps the books that it meets. A backward pass then runs the exact recursion's
derivative on them: each chance of an order raises a cell's price by the mean, over the books whose free capacity ends
at that cell, of what the cell adds to the order's gain. Every order is treated as splittable here.
"""

from functools import partial

import numpy as np

from solvers.acceptance.curves import OVERTIME_CELLS, REGULAR_CELLS, Curves
from solvers.acceptance.grid import CHANCE, HIGH, LAST, LOW, SIZE, Grid, draw_grid
from solvers.acceptance.passes import Period, backward, forward
from solvers.acceptance.problem import Shop
from solvers.acceptance.samples import Books
from solvers.common.kernels import Floats, Ints
from solvers.common.threads import side_by_side
from solvers.common.watch import Watch

# Each pass's share of the most runs. A pass is made twice, side by side, and the two results are averaged.
# So are those of the last two passes, which cancels their noise and their swings.
FIXED_PASSES = (0.25, 0.25, 0.5, 0.5, 0.5, 0.5, 1, 1)
# A shop that can move its work earns no more for finer prices.
MOVING_PASSES = (0.125, 0.25, 0.25, 0.5, 0.5, 0.5)
# These are made once each. Beside exact tables, curves serve only the books that lie outside them.
LARGEST_SHOP_PASSES, FALLBACK_PASSES = (0.125,) * 4, (0.125,) * 2
FEWEST_RUNS, MOST_RUNS = 16, 256
# Cells looked at in one pass, and periods of sample books kept, beyond which there are fewer runs.
PASS_WORK, KEPT = 1.5e8, 5e7
HAND = 8
"""The orders that each sample book is tried with."""
EMPTY_STARTS = 0.35


def fit_curves(shop: Shop, watch: Watch) -> Curves:
    return Fit(shop, draw_grid(shop)).solve(watch)


class Fit:
    """Prices are held for each period: by the end of each node, the period ahead and the cell."""

    def __init__(self, shop: Shop, grid: Grid, moving: bool = False) -> None:
        """`moving` is for the sample books, whatever the shop's plan."""
        self.shop, self.grid, self.moving, self.rng = shop, grid, moving, np.random.default_rng(0)
        self.width = int(grid.cells.max()) + 1
        beyond = np.zeros(grid.window, dtype=np.int64)
        self.cells, self.overtime = np.r_[grid.cells, beyond], np.r_[grid.layout[:, OVERTIME_CELLS], beyond]
        cost = np.r_[shop.overtime_costs * shop.step * grid.cell, beyond]
        self.costs = (np.arange(self.width) < self.overtime[:, None]) * cost[:, None]
        self.exists = np.arange(self.width) <= np.r_[grid.cells, beyond - 1][:, None]
        self.periods = [self._period(period) for period in range(shop.periods)]
        self.hands = self._deal()
        self.deck = grid.orders[self._pick(grid.orders[:, CHANCE], 1, 16384)[0]]
        self.deck[:, LOW] += self.rng.random(len(self.deck)) * (self.deck[:, HIGH] - self.deck[:, LOW])
        per_order = 2 * grid.window + max(20, 2 * float(grid.orders[:, CHANCE] @ grid.orders[:, SIZE]))
        work = sum(pace.steps for pace in grid.paces) * (grid.window * grid.cells.mean() + HAND * per_order)
        kept = sum(pace.nodes for pace in grid.paces) * grid.window
        self.runs = int(np.clip(min(PASS_WORK / work, KEPT / kept), FEWEST_RUNS, MOST_RUNS))

    def solve(self, watch: Watch) -> Curves:
        window = self.grid.window
        prices = [
            np.tile(self.costs[now : now + window], (len(each.alive), 1, 1)) for now, each in enumerate(self.periods)
        ]
        kept: list[list[Floats]] = []
        passes, times = self._schedule()
        marks = np.cumsum((0, *passes)) / sum(passes)
        for done, share in enumerate(passes):
            runs = max(round(share * self.runs), FEWEST_RUNS)
            repeats = [partial(self._pass, prices, runs, rng) for rng in self.rng.spawn(times)]
            prices = _mean(side_by_side(repeats, watch.part(*marks[done : done + 2])))
            kept = [*kept[-1:], prices]
            if watch.expired:
                break
        return self.curves(_mean(kept))

    def _schedule(self) -> tuple[tuple[float, ...], int]:
        """The passes, and how many times each is made."""
        if self.shop.solved_exactly:
            return FALLBACK_PASSES, 1
        if self.runs == FEWEST_RUNS:
            return LARGEST_SHOP_PASSES, 1
        return MOVING_PASSES if self.shop.replan else FIXED_PASSES, 2

    def _pick(self, weights: Floats, rows: int, count: int) -> Ints:
        """A Latin hypercube: each row draws once from each of `count` equal shares of the weight."""
        totals = np.cumsum(weights)
        offsets = self.rng.permuted(np.tile(np.arange(rows), (count, 1)), axis=1).T + self.rng.random()
        points = (np.arange(count) + offsets / rows) / count
        return np.minimum(np.searchsorted(totals, points * totals[-1]), len(totals) - 1)

    def _deal(self) -> Floats:
        """Small sets of orders that each stand for the forecast. Large and rich ones are drawn more and weigh less."""
        orders = self.grid.orders
        if len(orders) <= HAND:
            return orders[None]
        orders = orders[np.lexsort((orders[:, SIZE], orders[:, LAST]))]
        parts = orders[:, HIGH], orders[:, SIZE], np.ones(len(orders))
        stake = np.sum([part / max(float(part @ orders[:, CHANCE]), 1e-300) for part in parts], axis=0)
        weights = orders[:, CHANCE] * stake
        picks = self._pick(weights, 4099, HAND)
        hands = orders[picks]
        hands[:, :, CHANCE] = weights.sum() / stake[picks] / HAND
        return hands

    def _period(self, period: int) -> Period:
        pace, ahead = self.grid.paces[period], slice(period, period + self.grid.window)
        alive = np.tile(self.exists[ahead], (pace.nodes + 1, 1, 1))
        if self.shop.perishing:
            overtime, regular = self.grid.layout[period, [OVERTIME_CELLS, REGULAR_CELLS]].tolist()
            slack = 0.5 if self.grid.cell > 1 else 1e-9
            for node in range(pace.nodes):
                left = 1 - (node + 0.5) / pace.nodes
                alive[node + 1, 0, int(overtime * left + slack) : overtime] = False
                alive[node + 1, 0, overtime + int(regular * left + slack) :] = False
        capacity = self.cells[ahead], self.overtime[ahead], self.shop.growth[ahead], alive
        return Period(self.moving, *capacity, pace.blocks, float(pace.active), pace.ticks, float(pace.chance))

    def _starts(self, runs: int, rng: np.random.Generator) -> Books:
        """A shop quotes from whatever backlog it has, so most runs begin with one, of any length and depth."""
        window, cells = self.grid.window, self.cells[: self.grid.window]
        length, free_share = 1.2 * window * rng.random((runs, 1)), rng.random((runs, 1)) ** 2
        length[: round(EMPTY_STARTS * runs)] = 0
        free = np.rint(np.where(np.arange(window) < length, free_share, 1) * cells)
        return (cells - free if self.moving else free).astype(np.int16)

    def _pass(self, prices: list[Floats], runs: int, rng: np.random.Generator, watch: Watch) -> list[Floats]:
        """New prices, from the books that these ones lead to."""
        window, count = self.grid.window, len(self.periods)
        books, seen = self._starts(runs, rng), []
        for now, period in enumerate(self.periods):
            seen.append(forward(period, books, prices[now], self.deck, rng))
            books[:, :-1], books[:, -1] = books[:, 1:], 0 if self.moving else self.cells[now + window]
            watch.report(0.2 * (now + 1) / count)
        fitted, later = [np.empty_like(each) for each in prices], self.costs[count : count + window]
        for now in reversed(range(count)):
            fitted[now][-1, 0], fitted[now][-1, 1:] = self.costs[now], later[:-1]
            backward(self.periods[now], fitted[now], seen.pop(), self.hands, rng)
            later = fitted[now][0]
            watch.report(1 - 0.8 * now / count)
        return fitted

    def curves(self, prices: list[Floats]) -> Curves:
        grid, periods = self.grid, self.shop.periods
        net = [
            (np.maximum(rows - self.costs[period : period + grid.window], 0) / grid.cell).astype(np.float32)
            for period, rows in enumerate(prices)
        ]
        far = [net[max(period - grid.window + 1, 0)][0, min(period, grid.window - 1)] for period in range(periods)]
        rows = np.concatenate([far, *(block.reshape(-1, self.width) for block in net)])
        first = np.cumsum([periods] + [len(block) * grid.window for block in net])
        return Curves(rows, first, grid.layout, grid.window)


def _mean(versions: list[list[Floats]]) -> list[Floats]:
    return [sum(others, first) / len(versions) for first, *others in zip(*versions, strict=True)]
