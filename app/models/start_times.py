"""The request for start times."""

from pydantic import Field

from app.models.model import Model, ModelRequest
from app.shared.distributions import Uncertain
from app.shared.schema import Name, NonNegative, Ordinal, Schema, Share
from solvers import start_times
from solvers.start_times.problem import MAX_ORDERS, Status


class PendingOrder(Schema):
    builds = start_times.PendingOrder

    id: Name
    """Unique among the orders."""
    lead_time: Ordinal
    """Whole periods for which it occupies the line."""
    holding_cost: NonNegative
    """Per period that it is ready before its confirmation."""
    delay_cost: NonNegative
    """Per period from its confirmation until it is ready."""
    status: Status = "unconfirmed"
    """A started order is ignored: it neither costs nor occupies the line."""
    confirmation: Uncertain | None = None
    """The period of the customer's answer, counted from period 1 and not from now. Needed if unconfirmed."""
    cancellation_probability: Share = 0
    """The chance that the answer is a cancellation."""
    cancellation_cost: NonNegative = 0
    """Paid if it is cancelled after being started."""


class StartTimesRequest(ModelRequest):
    builds = start_times.StartTimesProblem

    period: Ordinal = 1
    """The period at whose start the line is free and the decision is taken."""
    orders: list[PendingOrder] = Field(min_length=1, max_length=MAX_ORDERS)
    """The orders that share the line."""


MODEL = Model(
    path="/v1/planning/start-times",
    summary="When to start orders that are not yet confirmed",
    request=StartTimesRequest,
    answer=start_times.StartTimesAnswer,
    solver=start_times,
    objective="expected_cost",
)
