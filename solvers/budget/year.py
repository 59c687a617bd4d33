"""From a year's expected flows and final balance to the figures of the answer."""

import math
from dataclasses import dataclass

import numpy as np

from solvers.budget.answer import BudgetBalance, BudgetPeriod, BudgetYear
from solvers.budget.problem import BudgetProblem
from solvers.common.distributions import TAIL
from solvers.common.kernels import Floats


@dataclass(frozen=True)
class Flows:
    """Expected values, period by period."""

    calls: Floats
    shortages: Floats
    penalties: Floats


def period_rows(problem: BudgetProblem, flows: Flows) -> list[BudgetPeriod]:
    spend = np.maximum(flows.calls, 0) * problem.contingent_cost
    index = spend / spend.mean() if spend.mean() > 0 else spend
    rows = np.column_stack([spend, flows.shortages, flows.penalties, index]).clip(0).tolist()
    return [BudgetPeriod(period, *row) for period, row in enumerate(rows, start=1)]


def whole_year(problem: BudgetProblem, level: int, flows: Flows, total_calls: Floats) -> BudgetYear:
    """`total_calls[n]` is the probability that n contingent units are called in the year."""
    money = problem.left_after(level)
    chances = np.maximum(total_calls, 0)
    chances /= chances.sum()
    called = np.arange(len(chances))
    balances = money - problem.contingent_cost * called
    balances[np.abs(balances) <= problem.money_margin] = 0
    charges = -balances * np.where(balances < 0, problem.deficit_cost or 0, problem.surplus_reward)
    affordable = float(problem.affordable(money))
    # The smallest chances are rounding noise of the transforms.
    inner = (np.cumsum(chances) > TAIL / 2) & (np.cumsum(chances[::-1])[::-1] > TAIL / 2) & (chances > 1e-15)
    listed = zip(balances[inner][::-1].tolist(), chances[inner][::-1].tolist(), strict=True)
    return BudgetYear(
        permanent=level,
        expected_cost=math.fsum(flows.penalties.clip(0)) + float(chances @ charges),
        expected_shortage=math.fsum(flows.shortages.clip(0)),
        expected_budget_left=float(chances @ balances),
        overspend_probability=min(float(chances[called > affordable].sum()), 1.0),
        exhausted_probability=min(float(chances[called >= affordable].sum()), 1.0),
        periods=period_rows(problem, flows),
        final_budget=[BudgetBalance(left, chance) for left, chance in listed],
    )
