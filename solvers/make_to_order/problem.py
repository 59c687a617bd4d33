"""A shop that quotes one lead time to everyone, and the rules that its staffing policies obey."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

from solvers.common.checks import in_range, one_of, require, within_limit

MAX_WORKLOAD = 1_000
MAX_CAPACITY = 200
MAX_ORDER_STATES = 2_000_000
"""States (workload, extra workers, place in the queue) through which one policy may lead an order."""
MAX_STATE_STEPS = 1_000_000_000
"""Those states, times the steps that carry an order to its lead time."""

_SMALLEST, _LARGEST = 1e-12, 1e12
_COSTS = ("permanent", "contingent", "hiring", "firing", "lost_sale", "wip", "earliness", "tardiness")

Processing: TypeAlias = Literal["joint", "one_to_one"]
ContingentBilling: TypeAlias = Literal["per_worker", "whole_crew"]
ThroughputModel: TypeAlias = Literal["exact", "gamma"]


@dataclass(frozen=True)
class MakeToOrderOvertime:
    share: float
    premium: float

    def __post_init__(self) -> None:
        in_range("share", self.share, 0, 10)
        in_range("premium", self.premium, 0, _LARGEST)


@dataclass(frozen=True)
class MakeToOrderPolicy:
    permanent: int
    up: Sequence[int] = ()
    down: Sequence[int] = ()

    def __post_init__(self) -> None:
        up, down = self.up, self.down
        require(len(down) == len(up), "down", f"has {len(down)} entries; give {len(up)}, one for each entry of up")
        require(self.permanent or up, "up", "is empty; with no permanent staff, give at least one extra worker")
        for worker in range(len(up)):
            in_range(f"up.{worker}", up[worker], up[worker - 1] if worker else 0)
            in_range(f"down.{worker}", down[worker], down[worker - 1] if worker else 1, up[worker] + 1)


@dataclass(frozen=True)
class MakeToOrderProblem:
    arrival_rate: float
    service_rate: float
    lead_time: float
    max_workload: int
    max_capacity: int
    permanent_cost: float
    min_permanent: int = 0
    max_contingent: int | None = None
    contingent_cost: float = 0
    hiring_cost: float = 0
    firing_cost: float = 0
    lost_sale_cost: float = 0
    wip_cost: float = 0
    earliness_cost: float = 0
    tardiness_cost: float = 0
    contingent_productivity: float = 1
    processing: Processing = "joint"
    contingent_billing: ContingentBilling = "per_worker"
    overtime: MakeToOrderOvertime | None = None
    throughput_model: ThroughputModel = "exact"
    policy: MakeToOrderPolicy | None = None
    actual_arrival_rate: float | None = None

    def __post_init__(self) -> None:
        self._check_values()
        if self.policy:
            self._check_policy(self.policy)
        self._check_size()

    @property
    def permanent_levels(self) -> range:
        """The permanent levels that some policy has."""
        may_close = not self.overtime and self.max_contingent != 0
        return range(max(self.min_permanent, 0 if may_close else 1), self.max_capacity + 1)

    def most_extra(self, permanent: int) -> int:
        """The extra workers, or steps of overtime, that may be added to this permanent level."""
        room = 1 if self.overtime else self.max_capacity - permanent
        return room if self.max_contingent is None else min(room, self.max_contingent)

    @property
    def order_state_limit(self) -> int:
        """The most states through which an order can be followed, given the steps that each of them takes."""
        if self.throughput_model == "gamma":
            return MAX_ORDER_STATES
        arrival_rates = (self.arrival_rate, self.actual_arrival_rate or self.arrival_rate)
        speed = 1 + self.overtime.share if self.overtime else max(1, self.contingent_productivity)
        fastest = max(arrival_rates) + self.max_capacity * speed * self.service_rate
        slowest = self.service_rate
        if (self.policy.permanent if self.policy else self.permanent_levels[0]) == 0:
            slowest = min(*arrival_rates, self.contingent_productivity * self.service_rate)
        # However long the lead time, the steps end once the order is all but sure to have left.
        events = fastest * min(self.lead_time, (3 * self.max_workload + 100) / slowest)
        return min(MAX_ORDER_STATES, int(MAX_STATE_STEPS / (events + 9 * math.sqrt(events) + 25)))

    def _check_values(self) -> None:
        for name in ("arrival_rate", "service_rate", "contingent_productivity", "actual_arrival_rate"):
            if getattr(self, name) is not None:
                in_range(name, getattr(self, name), _SMALLEST, _LARGEST)
        for name in ("lead_time", *(f"{cost}_cost" for cost in _COSTS)):
            in_range(name, getattr(self, name), 0, _LARGEST)
        in_range("max_workload", self.max_workload, 1)
        in_range("max_capacity", self.max_capacity, 1)
        in_range("min_permanent", self.min_permanent, 0, self.max_capacity)
        in_range("max_contingent", self.max_contingent or 0)
        one_of("processing", self.processing, get_args(Processing))
        one_of("contingent_billing", self.contingent_billing, get_args(ContingentBilling))
        one_of("throughput_model", self.throughput_model, get_args(ThroughputModel))
        if self.overtime:
            for name, needed in (("processing", "joint"), ("contingent_billing", "per_worker")):
                value = getattr(self, name)
                require(value == needed, name, f"must be {needed!r} with overtime, got {value!r}")

    def _check_policy(self, policy: MakeToOrderPolicy) -> None:
        in_range("policy.permanent", policy.permanent, self.permanent_levels[0], self.max_capacity)
        most = self.most_extra(policy.permanent)
        reason = "overtime is one step, and max_contingent" if self.overtime else "max_capacity or max_contingent"
        require(len(policy.up) <= most, "policy.up", f"has {len(policy.up)} entries; {reason} allows at most {most}")
        for worker, point in enumerate(policy.up):
            in_range(f"policy.up.{worker}", point, 0, self.max_workload - 1)

    def _check_size(self) -> None:
        within_limit("max_workload", self.max_workload, MAX_WORKLOAD, "orders")
        within_limit("max_capacity", self.max_capacity, MAX_CAPACITY, "workers", "count in teams")
        what = "states of an order at this lead time and these rates"
        advice = "lower max_workload" + (", or set throughput_model to 'gamma'" * (self.throughput_model == "exact"))
        if self.policy and self.policy.up:
            within_limit("policy", self._order_states(self.policy), self.order_state_limit, what, advice)
        elif not self.policy and self.most_extra(self.permanent_levels[0]):
            # There must be room for every policy of one extra worker; the search passes over wider ones without it.
            states = self.max_workload * (self.max_workload + 1)
            within_limit("max_workload", states, self.order_state_limit, what, advice)

    def _order_states(self, policy: MakeToOrderPolicy) -> int:
        places = policy.up[-1] + 2 if self.processing == "joint" else self.max_workload
        states = 0
        for workload in range(1, self.max_workload + 1):
            undecided = sum(down <= workload <= up for up, down in zip(policy.up, policy.down, strict=True))
            states += (1 + undecided) * min(workload, places)
        return states
