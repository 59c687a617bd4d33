"""The request for capacity under a yearly budget."""

from app.models.model import Model, ModelRequest
from app.shared.distributions import Uncertain
from app.shared.schema import Flag, NonNegative, Number, Ordinal, Positive, Schema
from solvers import budget
from solvers.budget.problem import ShortagePenalty


class BudgetState(Schema):
    builds = budget.BudgetState

    periods_left: Ordinal
    """Including this one."""
    budget_left: Number
    """Net of the whole year's permanent pay. Negative only if the budget is soft."""
    demand: Number
    """This period's, rounded to a whole unit. It may lie outside the forecast."""


class BudgetRequest(ModelRequest):
    builds = budget.BudgetProblem

    periods: Ordinal
    """Periods in the budget year."""
    demand: Uncertain
    """Each period's demand, in units of capacity."""
    budget: NonNegative
    """Money for the year, for permanent and contingent staff together."""
    permanent_cost: NonNegative
    """Per unit per period."""
    contingent_cost: Positive
    """Per unit per period."""
    shortage_cost: NonNegative
    """The coefficient of the shortage penalty."""
    shortage_penalty: ShortagePenalty
    """What the coefficient multiplies: the shortage, its square, or its square over demand."""
    deficit_cost: NonNegative | None = None
    """Per unit of money overspent at the year's end. Without it the budget is hard."""
    surplus_reward: NonNegative = 0
    """Per unit of money left at the year's end; at most `deficit_cost`."""
    whole_units: Flag = True
    """False allows fractional staff and demand, with the linear penalty and a continuous distribution."""
    permanent: NonNegative | None = None
    """Fixes the permanent level."""
    state: BudgetState | None = None
    """Asks what to call in this period. Needs `permanent`."""
    actual_demand: Uncertain | None = None
    """Plan on `demand`, then run that plan under this."""


MODEL = Model(
    path="/v1/capacity/budget",
    summary="Split a yearly budget between permanent and contingent staff",
    request=BudgetRequest,
    answer=budget.BudgetAnswer,
    solver=budget,
    objective="expected_cost",
)
