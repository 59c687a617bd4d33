"""Orders for one product, and the sources that can supply it."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from solvers.common.checks import PerPeriod, in_range, per_period, positive, require, unique_ids, within_limit

MAX_PERIODS = 731
MAX_ORDERS = 10_000
MAX_SUBCONTRACTORS = 50
MAX_DISCOUNTS = 10
MAX_RATE_PERIODS = 10_000


@dataclass(frozen=True)
class VolumeDiscount:
    above: float
    unit_cost: PerPeriod


@dataclass(frozen=True, kw_only=True)
class VolumeCost:
    """Nothing for no units; otherwise the setup, `unit_cost` at first, and each discount's rate beyond its `above`."""

    setup_cost: PerPeriod = 0
    unit_cost: PerPeriod = 0
    discounts: Sequence[VolumeDiscount] = ()

    def check_cost(self, path: str, periods: int) -> None:
        within_limit(f"{path}discounts", len(self.discounts), MAX_DISCOUNTS, "discounts")
        per_period(f"{path}setup_cost", self.setup_cost, periods)
        rates, above = per_period(f"{path}unit_cost", self.unit_cost, periods), 0.0
        for index, discount in enumerate(self.discounts):
            name = f"{path}discounts.{index}"
            positive(f"{name}.above", discount.above)
            message = f"must be above the previous discount's {above:g}, got {discount.above:g}"
            require(discount.above > above, f"{name}.above", message)
            reduced = per_period(f"{name}.unit_cost", discount.unit_cost, periods)
            worst = int(np.argmax(reduced - rates))
            message = f"must be at most the rate before it, {rates[worst]:g}, got {reduced[worst]:g}"
            require(reduced[worst] <= rates[worst], f"{name}.unit_cost", message)
            rates, above = reduced, discount.above


@dataclass(frozen=True)
class ProductionOrder:
    id: str
    period: int
    quantity: float
    unit_price: float
    all_or_nothing: bool | None = None

    def __post_init__(self) -> None:
        positive("quantity", self.quantity)
        in_range("unit_price", self.unit_price)


@dataclass(frozen=True)
class ProductionOvertime:
    share: float
    premium: VolumeCost = field(default_factory=VolumeCost)

    def __post_init__(self) -> None:
        in_range("share", self.share)


@dataclass(frozen=True)
class Subcontractor(VolumeCost):
    id: str
    capacity: PerPeriod | None = None


@dataclass(frozen=True)
class CapacityChoice(VolumeCost):
    """One regular capacity for all periods, charged once at its cost less the cost of `current`."""

    min: float = 0
    max: float | None = None
    current: float = 0

    def __post_init__(self) -> None:
        self.check_cost("", 1)
        in_range("min", self.min)
        in_range("current", self.current)
        if self.max is not None:
            in_range("max", self.max, self.min)


@dataclass(frozen=True)
class ProductionProblem(VolumeCost):
    """The inherited cost applies to all own output, overtime included."""

    periods: int
    orders: Sequence[ProductionOrder]
    all_or_nothing: bool = False
    holding_cost: PerPeriod = 0
    capacity: PerPeriod | None = None
    capacity_choice: CapacityChoice | None = None
    overtime: ProductionOvertime | None = None
    subcontractors: Sequence[Subcontractor] = ()

    def __post_init__(self) -> None:
        in_range("periods", self.periods, 1)
        self._check_size()
        if self.capacity is None:
            require(self.capacity_choice, "capacity", "is missing; give capacity or capacity_choice")
        else:
            require(not self.capacity_choice, "capacity_choice", "cannot go with capacity; give one or the other")
            per_period("capacity", self.capacity, self.periods)
        self.check_cost("", self.periods)
        per_period("holding_cost", self.holding_cost, self.periods)
        if self.overtime:
            self.overtime.premium.check_cost("overtime.premium.", self.periods)
        unique_ids("subcontractors", (subcontractor.id for subcontractor in self.subcontractors))
        for index, subcontractor in enumerate(self.subcontractors):
            subcontractor.check_cost(f"subcontractors.{index}.", self.periods)
            if subcontractor.capacity is not None:
                per_period(f"subcontractors.{index}.capacity", subcontractor.capacity, self.periods)
        unique_ids("orders", (order.id for order in self.orders))
        for index, order in enumerate(self.orders):
            in_range(f"orders.{index}.period", order.period, 1, self.periods)

    def _check_size(self) -> None:
        within_limit("periods", self.periods, MAX_PERIODS, "periods", "plan in longer periods")
        within_limit("orders", len(self.orders), MAX_ORDERS, "orders")
        within_limit("subcontractors", len(self.subcontractors), MAX_SUBCONTRACTORS, "subcontractors")
        costs = [self, *self.subcontractors, *([self.overtime.premium] if self.overtime else [])]
        rates = sum(1 + len(cost.discounts) for cost in costs)
        advice = "use fewer periods, subcontractors or discounts"
        within_limit("periods", rates * self.periods, MAX_RATE_PERIODS, "unit costs times periods", advice)
