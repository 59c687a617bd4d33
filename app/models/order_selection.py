"""The request for order selection."""

from pydantic import Field

from app.models.model import Model, ModelRequest
from app.shared.schema import MAX_LIST, Flag, Name, NonNegative, Number, Ordinal, PerPeriod, Positive, Schema
from solvers import order_selection
from solvers.order_selection.problem import MAX_ORDERS


class CandidateOrder(Schema):
    """An order with either a `unit_price` and a window around its `period`, or a `revenue` for each period."""

    builds = order_selection.CandidateOrder

    id: Name
    """Unique within the request."""
    quantity: Positive
    """Units, made and delivered whole."""
    required: Flag = False
    """True if the order cannot be declined."""
    unit_price: NonNegative | None = None
    """The price of a unit delivered in the preferred period."""
    period: Ordinal | None = None
    """The preferred delivery period. With `revenue` it defaults to the first period that pays most."""
    earliest: Ordinal | None = None
    """The first acceptable delivery period; `period` by default."""
    latest: Ordinal | None = None
    """The last acceptable delivery period; `period` by default."""
    early_cost: NonNegative | None = None
    """Revenue lost per unit and period of early delivery; 0 by default."""
    late_cost: NonNegative | None = None
    """Revenue lost per unit and period of late delivery; 0 by default."""
    revenue: list[Number | None] | None = Field(default=None, max_length=MAX_LIST)
    """Instead of a price and window: the whole order's revenue for each delivery period, null where unacceptable."""


class OrderSelectionRequest(ModelRequest):
    builds = order_selection.OrderSelectionProblem

    periods: Ordinal
    """The number of periods to plan."""
    orders: list[CandidateOrder] = Field(max_length=MAX_ORDERS)
    """The orders on offer."""
    setup_cost: PerPeriod = 0
    """The cost of producing at all in a period."""
    unit_cost: PerPeriod = 0
    """The cost of making a unit."""
    holding_cost: PerPeriod = 0
    """The cost of each unit in stock at the close of a period."""
    flexibility: Flag = False
    """True to value the freedom to decline orders and to move their deliveries."""
    break_even: Flag = False
    """True to find each order's break-even price."""


MODEL = Model(
    path="/v1/planning/order-selection",
    summary="Which orders to take, and when to make and deliver each",
    request=OrderSelectionRequest,
    answer=order_selection.OrderSelectionAnswer,
    solver=order_selection,
    objective="profit",
)
