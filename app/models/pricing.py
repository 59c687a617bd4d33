"""The request for pricing."""

from app.models.model import Model, ModelRequest
from app.shared.schema import Ordinal, PerPeriod, Schema
from solvers import pricing
from solvers.pricing.problem import DemandKind, PricePolicy


class DemandCurve(Schema):
    builds = pricing.DemandCurve

    kind: DemandKind
    """Demand at price p is `market_size - price_sensitivity * p` (at least 0) if linear,
    `market_size * exp(-price_sensitivity * p)` if exponential, and otherwise `market_size * p ^ -elasticity`."""
    market_size: PerPeriod
    """Above 0: the demand at a price of 0, or of 1 with constant elasticity."""
    price_sensitivity: PerPeriod | None = None
    """Above 0; for linear and exponential demand."""
    elasticity: PerPeriod | None = None
    """Above 1; for constant_elasticity demand."""


class PricingRequest(ModelRequest):
    builds = pricing.PricingProblem

    periods: Ordinal
    """The number of periods to plan."""
    demand: DemandCurve
    """How each period's demand answers to its price. All of it must be met in that period."""
    price_policy: PricePolicy = "per_period"
    """A price for each period, or one for all."""
    capacity: PerPeriod | None = None
    """The most units made in a period; unlimited if absent."""
    setup_cost: PerPeriod = 0
    """The cost of producing at all in a period."""
    unit_cost: PerPeriod = 0
    """The cost of making a unit; above 0 with constant_elasticity demand."""
    holding_cost: PerPeriod = 0
    """The cost of each unit in stock at the close of a period."""


MODEL = Model(
    path="/v1/planning/pricing",
    summary="What to charge, period by period or once, given setups and capacity",
    request=PricingRequest,
    answer=pricing.PricingAnswer,
    solver=pricing,
    objective="profit",
)
