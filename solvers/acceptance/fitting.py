"""Fitted value iteration on the prices of capacity.

The value of a book is taken as a sum of one concave curve for each period ahead, whose slopes are the prices. A forward
pass simulates the current prices and keeps the books that it meets. A backward pass then runs the exact recursion's
derivative on them: each chance of an order raises a cell's price by the mean, over the books whose free capacity ends
at that cell, of what the cell adds to the order's gain. Every order is treated as splittable here.
"""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from solvers.acceptance.curves import OVERTIME_CELLS, REGULAR_CELLS, Curves
from solvers.acceptance.grid import CHANCE, HIGH, LAST, LOW, SIZE, Grid, Pace, draw_grid
from solvers.acceptance.problem import Shop
from solvers.acceptance.samples import book_orders, cell_gains, raise_prices
from solvers.common.kernels import Bools, Floats, Ints
from solvers.common.watch import Watch

# Each pass's share of the most runs. The later half are averaged, which cancels their noise and their swings.
PASSES = (0.25, 0.5, 0.5, 1, 1, 1, 1, 1)
# For the very largest shops, and beside exact tables, where the curves serve only the books that lie outside them.
FEW_PASSES = (0.125,) * 4
FEWEST_RUNS, MOST_RUNS = 16, 256
# Cells looked at in one pass, and periods of sample books kept, beyond which there are fewer runs.
PASS_WORK, KEPT = 1.5e8, 5e7
HAND = 8
"""The orders that each sample book is tried with."""
EXPLORER_WEIGHT = 0.05
EMPTY_STARTS = 0.35

Samples: TypeAlias = Sequence[Sequence[NDArray[np.integer]]]
"""For each period and node, the book of each run, followed by the explorers."""


def fit_curves(shop: Shop, watch: Watch) -> Curves:
    return Fit(shop, draw_grid(shop)).solve(watch)


class Fit:
    """Prices here are per cell and include overtime cost. A book is its free cells in each period of the window."""

    cell_gains = staticmethod(cell_gains)
    book_orders = staticmethod(book_orders)

    def __init__(self, shop: Shop, grid: Grid) -> None:
        self.shop, self.grid, self.rng = shop, grid, np.random.default_rng(0)
        self.width = int(grid.cells.max()) + 1
        beyond = np.zeros(grid.window, dtype=np.int64)
        self.cells = np.r_[grid.cells, beyond]
        self.overtime = np.arange(self.width) < np.r_[grid.layout[:, OVERTIME_CELLS], beyond][:, None]
        self.costs = self.overtime * np.r_[shop.overtime_costs * shop.step * grid.cell, beyond][:, None]
        self.exists = np.arange(self.width) <= np.r_[grid.cells, beyond - 1][:, None]
        self.hands = self._deal()
        self.deck = grid.orders[self._pick(grid.orders[:, CHANCE], 1, 16384)[0]]
        self.deck[:, LOW] += self.rng.random(len(self.deck)) * (self.deck[:, HIGH] - self.deck[:, LOW])
        work = sum(pace.steps for pace in grid.paces) * (grid.window * (grid.cells.mean() + 2 * HAND) + 20 * HAND)
        kept = sum(pace.nodes for pace in grid.paces) * grid.window
        self.runs = int(np.clip(min(PASS_WORK / work, KEPT / kept), FEWEST_RUNS, MOST_RUNS))

    def solve(self, watch: Watch, effort: float = 1) -> Curves:
        """`effort` is the share of the usual runs to make."""
        prices = self.backward(None, watch.part(0, 0))
        kept: list[list[Floats]] = []
        passes = FEW_PASSES if self.shop.solved_exactly or self.runs == FEWEST_RUNS else PASSES
        marks = np.cumsum((0, *passes)) / sum(passes)
        for done, share in enumerate(passes):
            part = watch.part(*marks[done : done + 2])
            visited = self.forward(prices, max(round(effort * share * self.runs), FEWEST_RUNS), part.part(0, 0.2))
            prices = self.backward(visited, part.part(0.2, 1))
            kept = [*kept, prices][-len(passes) // 2 :]
            if watch.expired:
                break
        return self.curves([np.mean(versions, axis=0) for versions in zip(*kept, strict=True)])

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

    def _alive(self, period: int, node: int) -> Bools:
        """The cells that exist and have not perished by the middle of a node."""
        alive = self.exists[period : period + self.grid.window].copy()
        if self.shop.perishing:
            overtime, regular = self.grid.layout[period, [OVERTIME_CELLS, REGULAR_CELLS]]
            left = 1 - (node + 0.5) / self.grid.paces[period].nodes
            slack = 0.5 if self.grid.cell > 1 else 1e-9
            alive[0, int(overtime * left + slack) : overtime] = False
            alive[0, overtime + int(regular * left + slack) :] = False
        return alive

    def _perish(self, books: Ints, alive: Bools) -> None:
        if self.shop.perishing:
            usable = np.flatnonzero(alive[0]) + 1
            books[:, 0] = np.r_[0, usable][np.searchsorted(usable, books[:, 0], side="right")]

    def _ranking(self, period: int, price: Floats, alive: Bools) -> Ints:
        """The live cells, cheapest first. Regular time wins ties."""
        ranks = np.where(self.overtime[period : period + len(price)], price * (1 + 1e-6) + 1e-300, price)
        return np.argsort(np.where(alive, ranks, np.inf), axis=None, kind="stable")[: np.count_nonzero(alive)]

    def _starts(self, runs: int) -> Ints:
        """A shop quotes from whatever backlog it has, so most runs begin with one, of any length and depth."""
        window = self.grid.window
        length, free_share = 1.2 * window * self.rng.random((runs, 1)), self.rng.random((runs, 1)) ** 2
        length[: int(EMPTY_STARTS * runs)] = 0
        return np.rint(np.where(np.arange(window) < length, free_share, 1) * self.cells[:window]).astype(np.int64)

    def forward(self, prices: list[Floats], runs: int, watch: Watch) -> Samples:
        window, books = self.grid.window, self._starts(runs)
        visited = []
        for period, pace in enumerate(self.grid.paces):
            growth, seen = self.shop.growth[period : period + window], []
            for node in range(pace.nodes):
                alive, price = self._alive(period, node), prices[period][node + 1]
                ranking = self._ranking(period, price, alive)
                self._perish(books, alive)
                explorers = self._explore(period, books, price, ranking, growth)
                self._perish(explorers, alive)
                seen.append(np.concatenate([books, explorers]).astype(np.uint8))
                self._arrive(pace, books, price, ranking, growth)
            visited.append(seen)
            books = np.column_stack([books[:, 1:], np.full(runs, self.cells[period + window])])
            watch.report((period + 1) / self.shop.periods)
        return visited

    def _arrive(self, pace: Pace, books: Ints, price: Floats, ranking: Ints, growth: Floats) -> None:
        blocks = self.rng.binomial(pace.blocks, pace.active, len(books))
        owners = np.repeat(np.arange(len(books)), self.rng.binomial(blocks * pace.ticks, pace.chance))
        orders = self.deck[self.rng.integers(len(self.deck), size=len(owners))]
        self.book_orders(books, owners, orders, price, ranking, growth)

    def _explore(self, period: int, books: Ints, price: Floats, ranking: Ints, growth: Floats) -> Ints:
        """Half as many books again, much fuller or emptier, so that cells which no run reaches have a price too."""
        count = len(books) // 4
        explorers = books[self.rng.integers(len(books), size=2 * count)]
        fuller, emptier = explorers[:count], explorers[count:]
        self._fill(fuller, fuller, price, ranking, growth)
        emptier += self._released(self.cells[period : period + self.grid.window] - emptier)
        return explorers

    def _fill(self, books: Ints, free: Ints, price: Floats, ranking: Ints, growth: Floats) -> None:
        """Give each book an order for a random share of its `free` cells up to a random period."""
        count, window = len(books), len(growth)
        cuts = np.zeros((count, 6))
        cuts[:, LAST] = np.minimum(self.rng.integers(2 * window, size=count), window - 1)
        room = np.cumsum(free, axis=1)[np.arange(count), cuts[:, LAST].astype(np.int64)]
        cuts[:, SIZE], cuts[:, LOW] = np.floor(np.maximum(room, 0) * self.rng.random(count)) + 1, np.inf
        self.book_orders(books, np.arange(count), cuts, price, ranking, growth)

    def _released(self, used: Ints) -> Ints:
        """A random share of each book's used cells."""
        some = used * self.rng.random((len(used), 1)) * 1.1 + self.rng.random(used.shape)
        return np.minimum(some.astype(np.int64), used)

    def backward(self, visited: Samples | None, watch: Watch) -> list[Floats]:
        """For each period, the prices at its nodes' ends. With no books, capacity costs only its overtime."""
        window, periods = self.grid.window, self.shop.periods
        price = self.costs[periods : periods + window]
        prices = []
        for period in reversed(range(periods)):
            pace = self.grid.paces[period]
            price = np.vstack([self.costs[period], price[:-1]])
            rows = [price]
            for node in reversed(range(pace.nodes)):
                if visited is not None and pace.chance > 0:
                    price = self._node(period, node, price, visited[period][node].astype(np.int64))
                rows.append(price)
            prices.append(np.array(rows[::-1]))
            watch.report(1 - period / periods)
        return prices[::-1]

    def _node(self, period: int, node: int, price: Floats, books: Ints) -> Floats:
        """The prices before a node's arrivals, from those after them."""
        pace, growth = self.grid.paces[period], self.shop.growth[period : period + self.grid.window]
        weights = np.where(np.arange(len(books)) < len(books) * 2 // 3, 1, EXPLORER_WEIGHT)
        alive = self._alive(period, node)
        for _ in range(pace.blocks):
            active = price.copy()
            for _ in range(pace.ticks):
                ranking, dealt = self._ranking(period, active, alive), int(self.rng.integers(len(self.hands)))
                sums = self.cell_gains(books, weights, self.hands, dealt, active, ranking, growth)
                raise_prices(active, sums, alive, pace.chance)
            price = price + pace.active * (active - price)
        return price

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
