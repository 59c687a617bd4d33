"""The request for make-to-order capacity."""

from pydantic import Field

from app.models.model import Model, ModelRequest
from app.shared.schema import Count, NonNegative, Ordinal, Positive, Schema
from solvers import make_to_order
from solvers.make_to_order.problem import MAX_CAPACITY, ContingentBilling, Processing, ThroughputModel


class MakeToOrderOvertime(Schema):
    builds = make_to_order.MakeToOrderOvertime

    share: NonNegative
    """The capacity that overtime adds, as a share of the permanent level: 0.125 for a ninth hour."""
    premium: NonNegative
    """The pay for overtime as a multiple of regular pay: 1.5 for time and a half."""


class MakeToOrderPolicy(Schema):
    builds = make_to_order.MakeToOrderPolicy

    permanent: Count
    """Permanent workers."""
    up: list[Count] = Field(default=[], max_length=MAX_CAPACITY)
    """For each extra worker: call them in when an order arrives to find at least this many. Never falling."""
    down: list[Ordinal] = Field(default=[], max_length=MAX_CAPACITY)
    """For each: release them when one of at most this many orders finishes. Never falling, and at most `up` + 1."""


class MakeToOrderRequest(ModelRequest):
    builds = make_to_order.MakeToOrderProblem

    arrival_rate: Positive
    """Orders per time unit. Use one time unit throughout."""
    service_rate: Positive
    """Orders that one permanent worker finishes per time unit."""
    lead_time: NonNegative
    """The time quoted to every customer."""
    max_workload: Ordinal
    """The most orders in the shop; an arrival that finds this many is lost."""
    max_capacity: Ordinal
    """The most workers, permanent and extra together. With overtime, the most permanent ones."""
    min_permanent: Count = 0
    """The fewest permanent workers. At 0 the shop may close between orders."""
    max_contingent: Count | None = None
    """The most extra workers."""
    permanent_cost: NonNegative
    """Per permanent worker and time unit."""
    contingent_cost: NonNegative = 0
    """Per extra worker and time unit."""
    hiring_cost: NonNegative = 0
    """Each time that one extra worker is called in, or overtime starts."""
    firing_cost: NonNegative = 0
    """Each time that one extra worker is released, or overtime ends."""
    lost_sale_cost: NonNegative = 0
    """Per order lost."""
    wip_cost: NonNegative = 0
    """Per order and time unit in the shop."""
    earliness_cost: NonNegative = 0
    """Per order and time unit finished before the lead time."""
    tardiness_cost: NonNegative = 0
    """Per order and time unit finished after the lead time."""
    contingent_productivity: Positive = 1
    """An extra worker's speed as a share of a permanent worker's."""
    processing: Processing = "joint"
    """`joint`: everyone works on the oldest order. `one_to_one`: each worker has an order of their own."""
    contingent_billing: ContingentBilling = "per_worker"
    """`whole_crew`: while any extra worker is in, all capacity is paid at `contingent_cost`."""
    overtime: MakeToOrderOvertime | None = None
    """Use one step of overtime in place of extra workers. Needs `joint` and `per_worker`."""
    throughput_model: ThroughputModel = "exact"
    """`gamma` takes earliness, tardiness and the on-time share from a gamma fit to the time in the shop."""
    policy: MakeToOrderPolicy | None = None
    """Cost this policy instead of searching for the best."""
    actual_arrival_rate: Positive | None = None
    """Choose policies for `arrival_rate`, then also cost them at this rate."""


MODEL = Model(
    path="/v1/capacity/make-to-order",
    summary="Permanent staff, and the queue lengths at which to call in and release extra workers",
    request=MakeToOrderRequest,
    answer=make_to_order.MakeToOrderAnswer,
    solver=make_to_order,
    objective="expected_cost",
)
