"""The linear penalty in fractional units, on a fine grid that ends exactly at what the budget buys."""

import math

import numpy as np

from solvers.budget.answer import BudgetYear
from solvers.budget.linear import call_cap, capped_cost, running_totals, summed
from solvers.budget.problem import BudgetProblem
from solvers.budget.year import Flows, period_rows
from solvers.common.distributions import as_distribution
from solvers.common.kernels import Floats
from solvers.common.watch import Watch

STEPS_PER_SPREAD = 200
FEWEST_STEPS = 2**12
MOST_STEPS = 2**18


class FractionalRule:
    """Calling at one permanent level."""

    def __init__(self, problem: BudgetProblem, level: float) -> None:
        self._problem, self._level = problem, level
        self._demand = as_distribution(problem.demand)
        self._money = problem.left_after(level)
        self._cap = call_cap(problem, self._money, whole=False)
        self._affordable = max(self._money / problem.contingent_cost, 0)
        self._mean = float(self._demand.excess(level))
        lower, upper, most = self._demand.quantile([0.25, 0.75, 1 - 1e-13]).tolist()
        self._most = max(most - level, 0)
        wanted = STEPS_PER_SPREAD * self._affordable / max(upper - lower, 1e-100)
        self._steps = 2 ** math.ceil(math.log2(min(max(wanted, FEWEST_STEPS), MOST_STEPS)))
        self._may_run_out = self._cap > 0 and 0 < self._affordable < problem.periods * self._most

    def cost(self) -> float:
        return capped_cost(self._problem, self._money, self._cap, self._beyond)

    def year(self, watch: Watch) -> BudgetYear:
        problem = self._problem
        calls = np.full(problem.periods, self._mean if self._cap > 0 else 0.0)
        runs_out = float(self._money <= 0)
        if self._may_run_out:
            steps, totals = running_totals(self._grid_chances(), problem.periods, self._steps, watch)
            # The last grid point stands for totals on both sides of it.
            runs_out = float(np.clip(1 - totals.sum() + totals[-1] / 2, 0, 1))
            if self._cap < math.inf:
                calls = steps * self._affordable / self._steps
        overspends = float(self._money < 0)
        if self._cap == math.inf:
            any_call = 1 - float(self._demand.cdf(self._level)) ** problem.periods
            overspends = any_call if self._money == 0 else runs_out
        shortages = np.maximum(self._mean - calls, 0)
        left = self._money - problem.contingent_cost * float(calls.sum())
        return BudgetYear(
            permanent=self._level,
            expected_cost=self.cost(),
            expected_shortage=float(shortages.sum()),
            expected_budget_left=max(left, 0.0) if problem.hard else left,
            overspend_probability=overspends,
            exhausted_probability=runs_out,
            periods=period_rows(problem, Flows(calls, shortages, problem.shortage_cost * shortages)),
            final_budget=None,
        )

    def _beyond(self, units: float) -> float:
        """E(T - units)⁺ at the only points needed: 0, what the budget buys, and infinity."""
        periods = self._problem.periods
        if units == 0:
            return periods * self._mean
        if units == math.inf or not self._may_run_out:
            return 0.0
        totals = summed(self._grid_chances(), periods, self._steps)
        unspent = units * float(totals @ (1 - np.arange(len(totals)) / self._steps))
        beyond = periods * self._mean - units + unspent
        return beyond if beyond > 1e-12 * units else 0.0

    def _grid_chances(self) -> Floats:
        """One period's demand above the level, each value shared between its two grid points."""
        step = self._affordable / self._steps
        points = self._level + step * np.arange(min(self._steps, math.ceil(self._most / step)) + 2)
        # The mean chance of passing a point within each step. The clip guards very short steps against cancellation.
        survival = self._demand.survival(points)
        passing = np.clip(-np.diff(self._demand.excess(points)) / step, survival[1:], survival[:-1])
        return -np.diff(passing, prepend=1.0)
