"""Facilities, and the customers' uncertain demands that they could serve."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from solvers.common.checks import in_range, positive, require, unique_ids, within_limit
from solvers.common.distributions import Distribution, Normal

MAX_FACILITIES = 100
MAX_DEMANDS = 2_000
MAX_PAIRS = 100_000


@dataclass(frozen=True)
class Facility:
    id: str
    capacity: float
    overflow_cost: float

    def __post_init__(self) -> None:
        in_range("capacity", self.capacity)
        in_range("overflow_cost", self.overflow_cost)


@dataclass(frozen=True)
class CustomerDemand:
    id: str
    quantity: float | Normal
    unit_price: float = 0
    unit_cost: float | Mapping[str, float] = 0
    """One number, or one for each facility that can serve it."""

    def __post_init__(self) -> None:
        if isinstance(self.quantity, Distribution):
            kind = type(self.quantity).__name__.lower()
            require(isinstance(self.quantity, Normal), "quantity", f"must be a number or normal, got {kind}")
            for field in ("low", "high"):
                require(getattr(self.quantity, field) is None, f"quantity.{field}", "is not supported; leave it out")
            positive("quantity.mean", self.quantity.mean)
        else:
            positive("quantity", self.quantity)
        in_range("unit_price", self.unit_price)
        if isinstance(self.unit_cost, Mapping):
            for facility, cost in self.unit_cost.items():
                in_range(f"unit_cost.{facility}", cost)
        else:
            in_range("unit_cost", self.unit_cost)

    @property
    def mean(self) -> float:
        return self.quantity.mean if isinstance(self.quantity, Normal) else self.quantity

    @property
    def std(self) -> float:
        return self.quantity.std if isinstance(self.quantity, Normal) else 0.0


@dataclass(frozen=True)
class AssignmentProblem:
    facilities: Sequence[Facility]
    demands: Sequence[CustomerDemand]
    must_assign: bool = True

    def __post_init__(self) -> None:
        require(len(self.facilities), "facilities", "is empty; give at least one facility")
        within_limit("facilities", len(self.facilities), MAX_FACILITIES, "facilities")
        advice = "merge small customers"
        within_limit("demands", len(self.demands), MAX_DEMANDS, "demands", advice)
        within_limit("demands", len(self.demands) * len(self.facilities), MAX_PAIRS, "demands times facilities", advice)
        unique_ids("facilities", (facility.id for facility in self.facilities))
        unique_ids("demands", (demand.id for demand in self.demands))
        known = {facility.id for facility in self.facilities}
        for index, demand in enumerate(self.demands):
            if isinstance(demand.unit_cost, Mapping):
                field = f"demands.{index}.unit_cost"
                message = "names no facility; name at least one, or set must_assign to false"
                require(demand.unit_cost or not self.must_assign, field, message)
                for name in demand.unit_cost:
                    require(name in known, f"{field}.{name}", "is not a facility; use an id from facilities")
