"""Fitted value iteration on the prices of all work centres at once.

The value of a book is taken as a sum of one concave curve for each work centre and period. A forward pass simulates the
current prices and keeps the books that it meets. A backward pass runs the exact recursion's derivative on them. An
order's gain at one centre is thus net of what its other operations cost in the same book, and not at a mean price.
"""

import math
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from solvers.common.kernels import Bools, Floats, Ints
from solvers.common.watch import Watch
from solvers.routing.grid import COUNT, MOST_PRICES, SIZE, WHERE, draw_grid
from solvers.routing.problem import Shop
from solvers.routing.samples import book_orders, raise_prices

# Each pass's share of the most runs. The later half are averaged, which cancels their noise and their swings.
PASSES = (0.25, 0.5, 0.5, 1, 1, 1, 1, 1)
FEWEST_RUNS, MOST_RUNS = 8, 256
HAND = 4
MOST_NODES = 4
# Cells looked at in one pass, and chances of an order that it steps through.
PASS_WORK, MOST_TICKS = 1e8, 6_000
EMPTY_STARTS = 0.5

Rows: TypeAlias = NDArray[np.float32]


class Curves(NamedTuple):
    """Prices per step, net of overtime cost. A row of them goes by period, work centre, kind and order of use."""

    cells: Ints
    """By period, work centre and kind."""
    near: list[Rows]
    """For each period: rows for the periods that forecast orders reach from it, evenly spaced over its arrivals."""
    far: Rows
    """One row for the whole horizon, for periods that they do not reach yet."""


class Fit:
    """Prices here are per cell. The kernels' ones include overtime cost, and the rows that are kept do not."""

    def __init__(self, shop: Shop) -> None:
        self.shop, self.rng, timing = shop, np.random.default_rng(0), shop.timing
        self.grid, cell = grid, _ = draw_grid(shop)
        self.window = grid.window
        self.starts = np.append(0, grid.cells.sum(axis=(1, 2)).cumsum())
        self.cell = np.repeat(np.broadcast_to(cell[:, None], grid.cells.shape), grid.cells.ravel())
        self.costs = np.repeat(shop.overtime_costs.T[:, :, None] * [0, 1], grid.cells.ravel()) * self.cell
        # A chance of an order must not take, on average, more than about half of the next cell of any one centre.
        weights = np.repeat(shop.mix.mean(axis=0) / np.diff(grid.draws), np.diff(grid.draws))
        weights = np.repeat(weights, grid.orders[:, COUNT].astype(np.int64))
        touched = np.bincount(
            grid.operations[:, WHERE].astype(np.int64), weights * np.minimum(grid.operations[:, SIZE], 1)
        )
        ticks = timing.expected_orders * 2 * touched.max()
        ticks = ticks if timing.poisson else np.minimum(ticks, timing.arrival_counts)
        ticks *= min(MOST_TICKS / max(ticks.sum(), 1), 1)
        most = min(MOST_PRICES // max(len(self.costs) * self.window, 1) - 1, MOST_NODES)
        self.nodes = np.maximum(np.minimum(np.ceil(ticks), most), 1 + shop.perishing).astype(np.int64)
        self.ticks = np.ceil(ticks / self.nodes - 1e-9).astype(np.int64)
        reach = len(grid.offsets) / len(cell) * self.window / shop.periods
        work = (self.nodes @ self.ticks + 1) * (
            len(cell) * reach * 4 + HAND * (weights @ (grid.operations[:, SIZE] + 3)) * (reach + 20)
        )
        work += self.nodes.sum() * len(grid.offsets) / 4
        self.runs = int(np.clip(PASS_WORK / max(work, 1), FEWEST_RUNS, MOST_RUNS))

    def solve(self, watch: Watch) -> tuple[Curves, Floats]:
        """Also, for each period's start and the horizon, what the profit to come would be with no work booked."""
        near = [np.tile(self._net(self.costs, period), (nodes + 1, 1)) for period, nodes in enumerate(self.nodes)]
        mean = near
        marks = np.cumsum((0, *PASSES)) / sum(PASSES)
        for done, share in enumerate(PASSES):
            part = watch.part(*marks[done : done + 2])
            books = self._starts(max(round(share * self.runs), FEWEST_RUNS))
            near = self._backward(books, self._forward(near, books)[0], part)
            if done <= len(PASSES) // 2:
                mean = near
            else:
                for kept, rows in zip(mean, near, strict=True):
                    kept += (rows - kept) / (done + 1 - len(PASSES) // 2)
            if watch.expired:
                break
        return self._curves(mean), self._forward(mean, 0 * self._starts(self.runs))[1]

    def _net(self, price: Floats, period: int) -> Rows:
        return (price[self._reach(period)] - self.costs[self._reach(period)]).astype(np.float32)

    def _curves(self, prices: list[Rows]) -> Curves:
        near, far = [], np.zeros(len(self.costs), dtype=np.float32)
        for period, rows in reversed(list(enumerate(prices))):
            reach = self._reach(period)
            near.append((np.maximum(rows, 0) / self.cell[reach]).astype(np.float32))
            far[reach] = near[-1][0]
        return Curves(self.grid.cells, near[::-1], far)

    def _reach(self, period: int) -> slice:
        return slice(self.starts[period], self.starts[min(period + self.window, self.shop.periods)])

    def _starts(self, runs: int) -> Ints:
        """A shop quotes from whatever backlog it has, so many runs begin with one, of any length and depth."""
        grid, centres = self.grid, len(self.grid.bins)
        centre, period = np.nonzero(np.diff(grid.bins))
        length = 1.2 * self.window * self.rng.random((runs, 1)) * (0.5 + self.rng.random((runs, centres)) / 2)
        length[: int(EMPTY_STARTS * runs)] = 0
        used = (1 - self.rng.random((runs, centres)) ** 2)[:, centre] * (period + 1 <= length[:, centre])
        return np.ascontiguousarray(self.rng.permutation(np.rint(used * grid.sizes[:, 0]).astype(np.int64)))

    def _forward(self, near: list[Rows], books: Ints) -> tuple[list[tuple[Ints, Ints]], Floats]:
        """Run the books to the horizon. Returns what each node added to them, and the profits that `solve` does."""
        timing, price, added, runs = self.shop.timing, self.costs.copy(), [], len(books)
        burst, offsets = (self.shop.forecast.arrivals.dispersion + 1) / 2, self.grid.offsets
        earned, booked = np.zeros((2, self.shop.periods + 1))
        bin_periods = np.nonzero(np.diff(self.grid.bins))[1]

        def cost(prices: Floats, bins: Bools) -> float:
            totals = np.append(0, prices.cumsum())
            return float((totals[offsets[bins] + books[:, bins]] - totals[offsets[bins]]).sum())

        for period, nodes in enumerate(self.nodes.tolist()):
            reach, count = self._reach(period), timing.arrival_counts[period]
            price[reach] = self.costs[reach] + near[period][0]
            booked[period] = cost(price, (bin_periods >= period) & (bin_periods < period + self.window))
            for node in range(nodes):
                price[reach], before = self.costs[reach] + near[period][node + 1], books.copy()
                if timing.poisson:
                    bursts = self.rng.poisson(count / nodes / burst, runs)
                    arrivals = bursts + (bursts > 0) * self.rng.negative_binomial(np.maximum(bursts, 1), 1 / burst)
                else:
                    slots = math.floor(count * (node + 1) / nodes) - math.floor(count * node / nodes)
                    arrivals = self.rng.binomial(slots, timing.arrival_chances[period], runs)
                earned[period] += book_orders(self.grid, price, books, arrivals, period, (node + 0.5) / nodes, self.rng)
                where = np.flatnonzero(books != before)
                added.append((where, books.ravel()[where] - before.ravel()[where]))
            earned[period] -= cost(self.costs, bin_periods == period)
        return added, (earned[::-1].cumsum()[::-1] + booked) / runs

    def _backward(self, books: Ints, added: list[tuple[Ints, Ints]], watch: Watch) -> list[Rows]:
        price, near = self.costs.copy(), []
        for period in reversed(range(self.shop.periods)):
            nodes, ticks, rows = int(self.nodes[period]), int(self.ticks[period]), [self._net(price, period)]
            chance = self.shop.timing.expected_orders[period] / max(nodes * ticks, 1)
            for node in reversed(range(nodes)):
                where, amounts = added.pop()
                books.ravel()[where] -= amounts
                for _ in range(ticks):
                    raise_prices(
                        self.grid, price, books, period, self.window, (node + 0.5) / nodes, chance, HAND, self.rng
                    )
                rows.append(self._net(price, period))
            near.append(np.array(rows[::-1]))
            watch.report(1 - period / self.shop.periods)
        return near[::-1]
