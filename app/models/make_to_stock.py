"""The request for make-to-stock capacity."""

from pydantic import Field

from app.models.model import Model, ModelRequest
from app.shared.distributions import Uncertain
from app.shared.schema import MAX_LIST, Count, NonNegative, Share, Whole
from solvers import make_to_stock


class MakeToStockRequest(ModelRequest):
    builds = make_to_stock.MakeToStockProblem

    demand: list[Uncertain] = Field(min_length=1, max_length=MAX_LIST)
    """One distribution for each period, rounded to whole units."""
    permanent_cost: NonNegative
    """Per permanent worker and period."""
    contingent_cost: NonNegative
    """Per contingent worker and period, busy or idle."""
    holding_cost: NonNegative
    """Per unit in stock at the end of a period."""
    backorder_cost: NonNegative
    """Per unit owed at the end of a period."""
    discount_factor: Share = 1
    """What money a period later is worth; above 0."""
    contingent_lead_time: Count = 0
    """Periods between booking contingent workers and their coming; at most the number of periods."""
    initial_inventory: Whole = 0
    """Negative for a backlog."""
    permanent: Count | None = None
    """Fixes the permanent level."""
    pipeline: list[Count] | None = Field(default=None, max_length=MAX_LIST)
    """Fixes the contingent workers of each period within the first lead time."""
    output: list[Count] | None = Field(default=None, max_length=MAX_LIST)
    """What 0, 1, 2, ... workers can make in a period; no step above the one before. By default, one unit each."""
    actual_demand: list[Uncertain] | None = Field(default=None, max_length=MAX_LIST)
    """Plan on `demand`, then also cost that plan under this."""
    permanent_levels: list[Count] | None = Field(default=None, max_length=MAX_LIST)
    """Levels to cost. By default, the chosen one and two on either side."""


MODEL = Model(
    path="/v1/capacity/make-to-stock",
    summary="Permanent staff, what to make now, and the agency workers to book ahead",
    request=MakeToStockRequest,
    answer=make_to_stock.MakeToStockAnswer,
    solver=make_to_stock,
    objective="expected_cost",
)
