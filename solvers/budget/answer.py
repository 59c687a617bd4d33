"""The permanent level, and how the year's spending and shortages are expected to go."""

from dataclasses import dataclass

from solvers.common.proof import Method


@dataclass(frozen=True)
class BudgetPeriod:
    period: int
    contingent_spend: float
    """Expected money spent on contingent staff."""
    shortage: float
    """Expected units of demand left unserved."""
    shortage_cost: float
    spend_index: float
    """Spend over its mean across periods; 0 if nothing is spent."""


@dataclass(frozen=True)
class BudgetBalance:
    left: float
    probability: float


@dataclass(frozen=True)
class BudgetNow:
    call_contingent: int
    """Contingent units to call in this period."""
    expected_cost: float
    """From here on, including this period and the whole year-end charge."""


@dataclass(frozen=True)
class BudgetYear:
    permanent: float
    expected_cost: float
    """Shortage penalties, plus the cost of a final deficit, less the reward for a final surplus."""
    expected_shortage: float
    """Units short in the year."""
    expected_budget_left: float
    overspend_probability: float
    """The chance that the year ends in deficit."""
    exhausted_probability: float
    """The chance that the final balance buys no further contingent unit, deficits included."""
    periods: list[BudgetPeriod]
    final_budget: list[BudgetBalance] | None
    """The final balance's distribution, ascending, without tails below 1e-9. Whole units only."""


@dataclass(frozen=True)
class BudgetAnswer(BudgetYear):
    method: Method
    bound: float
    """No plan has a lower expected cost; with `permanent` given, no plan at that level."""
    gap: float
    """The share of `expected_cost` by which the optimum may lie below it."""
    newsvendor_permanent: float
    """The rule of thumb that ignores the budget: the 1 - permanent_cost / contingent_cost quantile of demand."""
    now: BudgetNow | None
    """With `state`: what to do in this period."""
    actual: BudgetYear | None
    """With `actual_demand`: the same level and calling rule, run under that demand."""
    explanation: str
