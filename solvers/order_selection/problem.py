"""A batch of orders for one product, and what it costs to make and hold that product."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from solvers.common.checks import PerPeriod, in_range, per_period, positive, require, unique_ids, within_limit
from solvers.common.kernels import Floats

MAX_PERIODS = 731
MAX_ORDERS = 10_000
MAX_ORDER_PERIODS = 2_000_000

WINDOW_FIELDS = ("unit_price", "earliest", "latest", "early_cost", "late_cost")


@dataclass(frozen=True)
class CandidateOrder:
    """An order with either a `unit_price` and a window around its `period`, or a `revenue` for each period."""

    id: str
    quantity: float
    required: bool = False
    unit_price: float | None = None
    period: int | None = None
    earliest: int | None = None
    latest: int | None = None
    early_cost: float | None = None
    late_cost: float | None = None
    revenue: Sequence[float | None] | None = None

    def __post_init__(self) -> None:
        positive("quantity", self.quantity)
        if self.revenue is None:
            self._check_window()
            return
        for field in WINDOW_FIELDS:
            require(getattr(self, field) is None, field, "cannot go with revenue; give a price or a revenue list")
        offers = [offer for offer in self.revenue if offer is not None]
        require(offers, "revenue", "has no acceptable period; give a number for at least one")
        require(np.isfinite(offers).all(), "revenue", "must hold finite numbers, or null")
        if self.period is not None:
            in_range("period", self.period, 1, len(self.revenue))
            acceptable = self.revenue[self.period - 1] is not None
            require(acceptable, "period", f"{self.period} has a null revenue; prefer a period that is acceptable")

    def _check_window(self) -> None:
        require(self.unit_price is not None, "unit_price", "is missing; give unit_price and period, or revenue")
        require(self.period is not None, "period", "is missing; a unit_price needs a preferred period")
        for field in ("unit_price", "early_cost", "late_cost"):
            in_range(field, getattr(self, field) or 0)
        in_range("period", self.preferred, 1)
        if self.earliest is not None:
            in_range("earliest", self.earliest, 1, self.preferred)
        if self.latest is not None:
            in_range("latest", self.latest, self.preferred)

    @property
    def preferred(self) -> int:
        """The preferred period: as given, or else the first with the highest revenue."""
        return self.period if self.period is not None else int(np.argmax(self._listed_revenue())) + 1

    @property
    def listed_price(self) -> float:
        return self.unit_price if self.unit_price is not None else float(self._listed_revenue().max()) / self.quantity

    def revenue_by_period(self, periods: int) -> Floats:
        """The whole order's revenue for each delivery period; minus infinity where it is not acceptable."""
        if self.revenue is not None:
            return self._listed_revenue()
        window = np.arange(self.earliest or self.preferred, (self.latest or self.preferred) + 1)
        lateness = window - self.preferred
        rebate = np.where(lateness < 0, -(self.early_cost or 0), self.late_cost or 0) * lateness
        revenue = np.full(periods, -np.inf)
        revenue[window - 1] = self.quantity * (self.listed_price - rebate)
        return revenue

    def _listed_revenue(self) -> Floats:
        revenue = np.array(self.revenue, dtype=np.float64)
        return np.where(np.isnan(revenue), -np.inf, revenue)


@dataclass(frozen=True)
class OrderSelectionProblem:
    periods: int
    orders: Sequence[CandidateOrder]
    setup_cost: PerPeriod = 0
    unit_cost: PerPeriod = 0
    holding_cost: PerPeriod = 0
    flexibility: bool = False
    break_even: bool = False

    def __post_init__(self) -> None:
        in_range("periods", self.periods, 1)
        within_limit("periods", self.periods, MAX_PERIODS, "periods", "plan in longer periods")
        within_limit("orders", len(self.orders), MAX_ORDERS, "orders")
        size = len(self.orders) * self.periods
        within_limit("orders", size, MAX_ORDER_PERIODS, "orders times periods", "plan in longer periods")
        for field in ("setup_cost", "unit_cost", "holding_cost"):
            per_period(field, getattr(self, field), self.periods)
        unique_ids("orders", (order.id for order in self.orders))
        for index, order in enumerate(self.orders):
            if order.revenue is not None:
                message = f"has {len(order.revenue)} entries; give {self.periods}, one per period"
                require(len(order.revenue) == self.periods, f"orders.{index}.revenue", message)
            for field in ("period", "latest"):
                in_range(f"orders.{index}.{field}", getattr(order, field) or 1, 1, self.periods)
