"""The request for production planning."""

from typing import ClassVar

from pydantic import Field

from app.models.model import Model, ModelRequest
from app.shared.schema import Flag, Name, NonNegative, Ordinal, PerPeriod, Positive, Schema
from solvers import production
from solvers.production.problem import MAX_DISCOUNTS, MAX_ORDERS, MAX_SUBCONTRACTORS


class VolumeDiscount(Schema):
    builds = production.VolumeDiscount

    above: Positive
    """The quantity beyond which the rate applies; each discount's is higher than the last."""
    unit_cost: PerPeriod
    """The rate for the units beyond `above` only; no higher than the rate before it."""


class VolumeCost(Schema):
    builds: ClassVar[type[production.VolumeCost]] = production.VolumeCost

    setup_cost: PerPeriod = 0
    """Paid in each period with a positive quantity."""
    unit_cost: PerPeriod = 0
    """The rate for the first units."""
    discounts: list[VolumeDiscount] = Field(default=[], max_length=MAX_DISCOUNTS)
    """Lower rates for further units in the same period."""


class ProductionOrder(Schema):
    builds = production.ProductionOrder

    id: Name
    """Unique within the request."""
    period: Ordinal
    """The period in which it is delivered."""
    quantity: Positive
    """Units ordered."""
    unit_price: NonNegative
    """Revenue for each unit delivered."""
    all_or_nothing: Flag | None = None
    """True if it cannot be filled in part; by default, as the request says."""


class ProductionOvertime(Schema):
    builds = production.ProductionOvertime

    share: NonNegative
    """The most overtime output, as a share of regular capacity."""
    premium: VolumeCost = VolumeCost()
    """Charged on the output beyond regular capacity, on top of the cost of all own output."""


class Subcontractor(VolumeCost):
    builds = production.Subcontractor

    id: Name
    """Unique within the request."""
    capacity: PerPeriod | None = None
    """The most units in a period; unlimited if absent."""


class CapacityDiscount(VolumeDiscount):
    unit_cost: NonNegative
    """The rate for the capacity beyond `above` only; no higher than the rate before it."""


class CapacityChoice(Schema):
    """One regular capacity for all periods, charged once at its cost less the cost of `current`."""

    builds = production.CapacityChoice

    setup_cost: NonNegative = 0
    """The cost of holding any capacity."""
    unit_cost: NonNegative = 0
    """The cost of each of the first units of capacity, for the whole horizon."""
    discounts: list[CapacityDiscount] = Field(default=[], max_length=MAX_DISCOUNTS)
    """Lower rates for further capacity."""
    min: NonNegative = 0
    """The least capacity allowed."""
    max: NonNegative | None = None
    """The most allowed; by default the total ordered, or `min` if that is larger."""
    current: NonNegative = 0
    """The capacity held now."""


class ProductionRequest(VolumeCost, ModelRequest):
    """`setup_cost`, `unit_cost` and `discounts` apply to all own output, overtime included."""

    builds = production.ProductionProblem

    periods: Ordinal
    """The number of periods to plan."""
    orders: list[ProductionOrder] = Field(max_length=MAX_ORDERS)
    """The orders on offer."""
    all_or_nothing: Flag = False
    """The default for orders that do not say."""
    holding_cost: PerPeriod = 0
    """The cost of each unit in stock at the close of a period."""
    capacity: PerPeriod | None = None
    """Units that regular time can make in a period."""
    capacity_choice: CapacityChoice | None = None
    """Instead of `capacity`: what capacity costs, to have it chosen."""
    overtime: ProductionOvertime | None = None
    """Own output beyond regular capacity; none if absent."""
    subcontractors: list[Subcontractor] = Field(default=[], max_length=MAX_SUBCONTRACTORS)
    """Outside sources; several may be used in one period."""


MODEL = Model(
    path="/v1/planning/production",
    summary="Which orders to fill from regular time, overtime or subcontractors, and how much capacity to hold",
    request=ProductionRequest,
    answer=production.ProductionAnswer,
    solver=production,
    objective="profit",
)
