"""Curves for a shop that moves its work.

Curves fitted on fixed books serve it well. Fitting on moving books adds up to 0.3% of profit in some shops and loses as
much in others, so a shop of a few steps a period gets both, and keeps whichever earns most in simulation.
"""

import numpy as np

from solvers.acceptance.appraisal import affordable_runs
from solvers.acceptance.curves import OVERTIME_CELLS, REGULAR_CELLS, Curves
from solvers.acceptance.fitting import FEWEST_RUNS, Fit, Samples
from solvers.acceptance.grid import FEWEST_CELLS, FIRST, draw_grid
from solvers.acceptance.moving_samples import book_moving_orders, moving_cell_gains, work_off
from solvers.acceptance.problem import Shop
from solvers.acceptance.simulation import replay
from solvers.acceptance.streams import sample_streams
from solvers.acceptance.tables import NO_TABLES
from solvers.common.kernels import Bools, Floats, Ints
from solvers.common.watch import Watch

MOST_TRIAL_RUNS = 768


def fit_moving_curves(shop: Shop, watch: Watch) -> Curves:
    grid = draw_grid(shop)
    fixed_fit = Fit(shop, grid)
    # The moving sample books know no earliest starts.
    if grid.cell > 1 or grid.cells.max() > FEWEST_CELLS or grid.orders[:, FIRST].any():
        return fixed_fit.solve(watch, 0.5)
    fixed = fixed_fit.solve(watch.part(0, 0.25), 0.5)
    if watch.expired or fixed_fit.runs == FEWEST_RUNS:
        return fixed
    moving = MovingFit(shop, grid).solve(watch.part(0.25, 0.7), 0.5)
    candidates = fixed, moving, fixed._replace(prices=(fixed.prices + moving.prices) / 2)
    streams, marks = sample_streams(shop, affordable_runs(shop, MOST_TRIAL_RUNS), 3), np.linspace(0.7, 1, 4)
    profits = [
        sum(outcome.profit for outcome in replay(shop, curves, NO_TABLES, streams, watch.part(*marks[done : done + 2])))
        for done, curves in enumerate(candidates)
    ]
    return candidates[int(np.argmax(profits))]


class MovingFit(Fit):
    """A book here is its work by due period, which is laid out afresh whenever prices change."""

    cell_gains = staticmethod(moving_cell_gains)
    book_orders = staticmethod(book_moving_orders)

    def _real(self, period: int, alive: Bools) -> Bools:
        """Without the cell that only prices extra capacity."""
        return alive & (np.arange(self.width) < self.cells[period : period + self.grid.window, None])

    def _ranking(self, period: int, price: Floats, alive: Bools) -> Ints:
        return super()._ranking(period, price, self._real(period, alive))

    def forward(self, prices: list[Floats], runs: int, watch: Watch) -> Samples:
        window, visited = self.grid.window, []
        books = self.cells[:window] - self._starts(runs)
        for period, pace in enumerate(self.grid.paces):
            growth, seen = self.shop.growth[period : period + window], []
            regular, overtime = self.grid.layout[period, [REGULAR_CELLS, OVERTIME_CELLS]].tolist()
            price = prices[period][0]
            ranking = self._ranking(period, price, self.exists[period : period + window])
            for node in range(pace.nodes):
                alive = self._real(period, self._alive(period, node))
                overtime_left = int(np.count_nonzero(alive[0] & self.overtime[period]))
                regular_left = int(np.count_nonzero(alive[0])) - overtime_left
                work_off(books, price, ranking, regular - regular_left, overtime - overtime_left, regular)
                regular, overtime, price = regular_left, overtime_left, prices[period][node + 1]
                ranking = self._ranking(period, price, alive)
                explorers = self._explore_work(books, alive.sum(axis=1), price, ranking, growth)
                seen.append(np.concatenate([books, explorers]).astype(np.int16))
                self._arrive(pace, books, price, ranking, growth)
            work_off(books, price, ranking, regular, overtime, regular)
            visited.append(seen)
            books = np.column_stack([books[:, 1:], np.zeros(runs, dtype=np.int64)])
            watch.report((period + 1) / self.shop.periods)
        return visited

    def _explore_work(self, books: Ints, cells: Ints, price: Floats, ranking: Ints, growth: Floats) -> Ints:
        count = len(books) // 4
        explorers = books[self.rng.integers(len(books), size=2 * count)]
        fuller, emptier = explorers[:count], explorers[count:]
        self._fill(fuller, cells - fuller, price, ranking, growth)
        emptier -= self._released(emptier)
        return explorers
