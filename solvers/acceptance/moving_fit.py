"""Curves for a shop that moves its work.

Curves fitted on fixed books serve it well. Fitting on moving books adds up to 0.3% of profit in some shops and loses as
much in others, so a shop of a few steps a period gets both, and keeps whichever earns most in simulation.
"""

import numpy as np

from solvers.acceptance.appraisal import affordable_runs
from solvers.acceptance.curves import Curves
from solvers.acceptance.fitting import FEWEST_RUNS, Fit
from solvers.acceptance.grid import FEWEST_CELLS, FIRST, draw_grid
from solvers.acceptance.problem import Shop
from solvers.acceptance.runs import sample_runs
from solvers.acceptance.simulation import replay
from solvers.acceptance.tables import NO_TABLES
from solvers.common.watch import Watch

MOST_TRIAL_RUNS = 768


def fit_moving_curves(shop: Shop, watch: Watch) -> Curves:
    grid = draw_grid(shop)
    fixed_fit = Fit(shop, grid)
    # The moving sample books know no earliest starts.
    if grid.cell > 1 or grid.cells.max() > FEWEST_CELLS or grid.orders[:, FIRST].any():
        return fixed_fit.solve(watch)
    fixed = fixed_fit.solve(watch.part(0, 0.25))
    if watch.expired or fixed_fit.runs == FEWEST_RUNS:
        return fixed
    moving = Fit(shop, grid, moving=True).solve(watch.part(0.25, 0.7))
    candidates = fixed, moving, fixed._replace(prices=(fixed.prices + moving.prices) / 2)
    runs, marks = sample_runs(shop, affordable_runs(shop, MOST_TRIAL_RUNS), 3), np.linspace(0.7, 1, 4)
    profits = [
        replay(shop, curves, NO_TABLES, runs, watch.part(*marks[done : done + 2])).earnings.sum()
        for done, curves in enumerate(candidates)
    ]
    return candidates[int(np.argmax(profits))]
