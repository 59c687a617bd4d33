"""Fitted value iteration on the prices of capacity."""

import numpy as np

from solvers.acceptance.curves import OVERTIME_CELLS, REGULAR_CELLS, Curves
from solvers.acceptance.grid import CHANCE, FIRST, HIGH, LAST, LOW, SIZE, Grid, draw_grid
from solvers.acceptance.problem import Shop
from solvers.acceptance.samples import book_orders, cell_gains, raise_prices
from solvers.common.kernels import Bools, Floats, Ints
from solvers.common.watch import Watch

PASSES = (64, 64, 128, 256, 256)
AVERAGED = 2
HAND = 8
UPWARD = 0.5
EXPLORER_WEIGHT = 0.05
SPREAD = 0.1


def fit_curves(shop: Shop, watch: Watch) -> Curves:
    fit = _Fit(shop, draw_grid(shop))
    prices = fit.backward(None, watch)
    kept = []
    for done, runs in enumerate(PASSES):
        prices = fit.backward(fit.forward(prices, runs), watch.part(done / len(PASSES), (done + 1) / len(PASSES)))
        kept = [*kept, prices][-AVERAGED:]
    return fit.curves([np.mean(versions, axis=0) for versions in zip(*kept, strict=True)])


class _Fit:
    def __init__(self, shop: Shop, grid: Grid) -> None:
        self.shop, self.grid, self.rng = shop, grid, np.random.default_rng(0)
        self.width = int(grid.cells.max()) + 1
        beyond = np.zeros(grid.window, dtype=np.int64)
        self.cells = np.r_[grid.cells, beyond]
        self.overtime = np.arange(self.width) < np.r_[grid.layout[:, OVERTIME_CELLS], beyond][:, None]
        self.costs = self.overtime * np.r_[shop.overtime_costs * shop.step * grid.cell, beyond][:, None]
        self.exists = np.arange(self.width) <= np.r_[grid.cells, beyond - 1][:, None]
        self.hands = self._deal()
        self.deck = grid.orders[self._spread(grid.orders[:, CHANCE], 1, 16384)[0]]
        self.deck[:, LOW] += self.rng.random(len(self.deck)) * (self.deck[:, HIGH] - self.deck[:, LOW])
        self.backlogs = np.ones((1, grid.window))

    def _spread(self, weights: Floats, rows: int, count: int) -> Ints:
        totals = np.cumsum(weights)
        points = (
            np.arange(count)
            + (self.rng.permuted(np.tile(np.arange(rows), (count, 1)), axis=1).T + self.rng.random()) / rows
        ) / count
        return np.minimum(np.searchsorted(totals, points * totals[-1]), len(totals) - 1)

    def _deal(self) -> Floats:
        orders = self.grid.orders
        if len(orders) <= HAND:
            return orders[None]
        orders = orders[np.lexsort((orders[:, SIZE], orders[:, LAST]))]
        stake = sum(
            part / max(part @ orders[:, CHANCE], 1e-300)
            for part in (orders[:, HIGH], orders[:, SIZE], np.ones(len(orders)))
        )
        weights = orders[:, CHANCE] * stake
        picks = self._spread(weights, 4099, HAND)
        hands = orders[picks]
        hands[:, :, CHANCE] = weights.sum() / stake[picks] / HAND
        return hands

    def _alive(self, period: int, elapsed: float) -> Bools:
        alive = self.exists[period : period + self.grid.window].copy()
        if self.shop.perishing:
            overtime, regular = self.grid.layout[period, [OVERTIME_CELLS, REGULAR_CELLS]]
            slack = 0.5 if self.grid.cell > 1 else 1e-9
            alive[0, int(overtime * (1 - elapsed) + slack) : overtime] = False
            alive[0, overtime + int(regular * (1 - elapsed) + slack) + 1 :] = False
        return alive

    def _perish(self, books: Ints, alive: Bools) -> None:
        if self.shop.perishing:
            usable = np.flatnonzero(alive[0])[:-1] + 1
            books[:, 0] = np.r_[0, usable][np.searchsorted(usable, books[:, 0], side="right")]

    def _ranking(self, period: int, price: Floats, alive: Bools) -> Ints:
        ranks = np.where(
            alive, np.where(self.overtime[period : period + len(price)], price * (1 + 1e-6) + 1e-300, price), np.inf
        )
        return np.argsort(ranks, axis=None, kind="stable")[: np.count_nonzero(alive)]

    def forward(self, prices: list[Floats], runs: int) -> list[list[Ints]]:
        rng, window = self.rng, self.grid.window
        shares = self.backlogs[rng.integers(len(self.backlogs), size=runs)]
        shares[: runs // 2] = 1
        books = np.rint(shares * self.cells[:window]).astype(np.int64)
        busy = np.exp(SPREAD * rng.standard_normal(runs))
        visited, backlogs = [], []
        for period, pace in enumerate(self.grid.paces):
            growth, seen = self.shop.growth[period : period + window], []
            if period <= self.shop.periods // 2:
                cells = self.cells[period : period + window]
                backlogs.append(np.where(cells > 0, books / np.maximum(cells, 1), 1)[:: max(runs // 16, 1)])
            for node in range(pace.nodes):
                alive = self._alive(period, (node + 0.5) / pace.nodes)
                price = prices[period][node + 1]
                ranking = self._ranking(period, price, alive)
                self._perish(books, alive)
                explorers = self._explore(period, books, price, ranking, growth)
                self._perish(explorers, alive)
                seen.append(np.concatenate([books, explorers]).astype(np.int16))
                blocks = rng.binomial(pace.blocks, pace.active, runs)
                counts = (rng.binomial(blocks * pace.ticks, pace.chance) * busy + rng.random(runs)).astype(np.int64)
                owners = np.repeat(np.arange(runs), counts)
                book_orders(
                    books, owners, self.deck[rng.integers(len(self.deck), size=len(owners))], price, ranking, growth
                )
            visited.append(seen)
            books = np.column_stack([books[:, 1:], np.full(runs, self.cells[period + window])])
        self.backlogs = np.concatenate(backlogs)
        return visited

    def _explore(self, period: int, books: Ints, price: Floats, ranking: Ints, growth: Floats) -> Ints:
        rng, window = self.rng, len(growth)
        count = len(books) // 4
        explorers = books[rng.integers(len(books), size=2 * count)]
        fuller, emptier = explorers[:count], explorers[count:]
        cuts = np.zeros((count, 6))
        cuts[:, LAST] = np.minimum(rng.integers(2 * window, size=count), window - 1)
        room = np.cumsum(fuller, axis=1)[np.arange(count), cuts[:, LAST].astype(np.int64)]
        cuts[:, SIZE], cuts[:, LOW] = np.floor(room * rng.random(count)) + 1, np.inf
        book_orders(fuller, np.arange(count), cuts, price, ranking, growth)
        used = self.cells[period : period + self.grid.window] - emptier
        emptier += np.minimum((used * rng.random((count, 1)) * 1.1 + rng.random(used.shape)).astype(np.int64), used)
        return explorers

    def backward(self, visited: list[list[Ints]] | None, watch: Watch) -> list[Floats]:
        window, periods = self.grid.window, self.shop.periods
        price = self.costs[periods : periods + window]
        prices = []
        for period in reversed(range(periods)):
            pace, growth = self.grid.paces[period], self.shop.growth[period : period + window]
            price = np.vstack([self.costs[period], price[:-1]])
            rows = [price]
            for node in reversed(range(pace.nodes)):
                if visited is not None and pace.chance > 0:
                    books = visited[period][node].astype(np.int64)
                    weights = np.where(np.arange(len(books)) < len(books) * 2 // 3, 1, EXPLORER_WEIGHT)
                    alive = self._alive(period, (node + 0.5) / pace.nodes)
                    for _ in range(pace.blocks):
                        active = price.copy()
                        for _ in range(pace.ticks):
                            ranking = self._ranking(period, active, alive)
                            sums = cell_gains(
                                books,
                                weights,
                                self.hands,
                                int(self.rng.integers(len(self.hands))),
                                active,
                                ranking,
                                growth,
                                UPWARD,
                            )
                            raise_prices(active, sums, alive, pace.chance)
                        price = price + pace.active * (active - price)
                rows.append(price)
            prices.append(np.array(rows[::-1]))
            watch.report(1 - period / periods)
        return prices[::-1]

    def curves(self, prices: list[Floats]) -> Curves:
        grid, periods = self.grid, self.shop.periods
        net = [
            np.maximum(rows - self.costs[period : period + grid.window], 0) / grid.cell
            for period, rows in enumerate(prices)
        ]
        far = [net[max(period - grid.window + 1, 0)][0, min(period, grid.window - 1)] for period in range(periods)]
        rows = np.concatenate([far, *(block.reshape(-1, self.width) for block in net)])
        first = np.cumsum([periods] + [len(block) * grid.window for block in net])
        return Curves(rows.astype(np.float32), first, grid.layout, grid.window)
