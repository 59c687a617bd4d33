"""The problem as arrays, with periods counted from 0."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from solvers.common.checks import PerPeriod, per_period
from solvers.common.kernels import Floats
from solvers.production.problem import CapacityChoice, ProductionOvertime, ProductionProblem, VolumeCost


@dataclass(frozen=True)
class CostLines:
    """A concave cost: a positive amount costs the lowest of `fixed + rate * amount`. Indexed by line, then period."""

    fixed: Floats
    rate: Floats

    @classmethod
    def of(cls, cost: VolumeCost, periods: int) -> "CostLines":
        fixed, rate = [per_period("", cost.setup_cost, periods)], [per_period("", cost.unit_cost, periods)]
        for discount in cost.discounts:
            rate.append(per_period("", discount.unit_cost, periods))
            fixed.append(fixed[-1] + (rate[-2] - rate[-1]) * discount.above)
        return cls(np.array(fixed), np.array(rate))

    def by_line(self, amounts: ArrayLike) -> Floats:
        return self.fixed + self.rate * np.asarray(amounts)

    def by_period(self, amounts: ArrayLike) -> Floats:
        return np.where(np.asarray(amounts) > 0, self.by_line(amounts).min(axis=0), 0.0)

    def total(self, amounts: ArrayLike) -> float:
        return float(self.by_period(amounts).sum())


@dataclass(frozen=True)
class Span:
    """Regular capacities from `base + low` to `base + high`. A fixed capacity is the span from 0 to 0."""

    low: float
    high: float

    @property
    def width(self) -> float:
        return self.high - self.low


class Shop:
    def __init__(self, problem: ProductionProblem) -> None:
        self.periods = periods = problem.periods

        def spelt(value: PerPeriod | None, absent: float) -> Floats:
            return np.full(periods, absent) if value is None else per_period("", value, periods)

        overtime = problem.overtime or ProductionOvertime(0)
        choice = problem.capacity_choice or CapacityChoice(max=0)
        self.holding_cost = spelt(problem.holding_cost, 0.0)
        self.base = spelt(problem.capacity, 0.0)
        self.share = overtime.share
        self.own, self.premium = CostLines.of(problem, periods), CostLines.of(overtime.premium, periods)
        self.vendors = [CostLines.of(vendor, periods) for vendor in problem.subcontractors]
        self.limits = np.array([spelt(vendor.capacity, np.inf) for vendor in problem.subcontractors]).reshape(
            -1, periods
        )
        self.capacity_cost = CostLines.of(choice, 1)
        self._credit = self.capacity_cost.total(choice.current)

        orders = problem.orders
        self.due = np.array([order.period - 1 for order in orders], dtype=np.int64)
        self.price = np.array([order.unit_price for order in orders], dtype=np.float64)
        self.whole = np.array(
            [problem.all_or_nothing if order.all_or_nothing is None else order.all_or_nothing for order in orders],
            dtype=np.bool_,
        )
        most = np.inf if choice.max is None else choice.max
        self.unit_margin = self.price - self._cheapest_supply(self.base + most > 0)[self.due]
        self.quantity = self._worth_planning(np.array([order.quantity for order in orders], dtype=np.float64), most)
        self.remaining = self.by_period(self.quantity)[::-1].cumsum()[::-1]
        self.span = Span(float(choice.min), float(max(choice.min, min(most, self.remaining[0]))))
        self.orders_in = [np.flatnonzero((self.due == period) & (self.quantity > 0)) for period in range(periods)]

    def by_period(self, per_order: Floats) -> Floats:
        return np.bincount(self.due, per_order, self.periods).astype(np.float64)

    def charge(self, level: float) -> float:
        return self.capacity_cost.total(level) - self._credit

    def supply(self, level: float) -> Floats:
        """The most that can have been made and bought by each period."""
        return ((self.base + level) * (1 + self.share) + self.limits.sum(axis=0)).cumsum()

    def margin_bound(self) -> float:
        """A bound on profit that needs no search: every order at the lowest rate, with no setups or limits."""
        return float(self.quantity @ np.maximum(self.unit_margin, 0)) - self.charge(self.span.low)

    def _cheapest_supply(self, working: ArrayLike) -> Floats:
        """The lowest rate, holding included, at which a unit could reach each period."""
        rates = np.where(working, self.own.rate[-1], np.inf)
        for vendor, limit in zip(self.vendors, self.limits, strict=True):
            rates = np.minimum(rates, np.where(limit > 0, vendor.rate[-1], np.inf))
        for period in range(1, self.periods):
            rates[period] = min(rates[period], rates[period - 1] + self.holding_cost[period - 1])
        return rates

    def _worth_planning(self, quantity: Floats, most: float) -> Floats:
        """Leave out what cannot pay or cannot be supplied, so that a vast order does not set the scale of the rest."""
        reach = self.supply(most)[self.due] * (1 + 1e-12)
        possible = np.where(self.whole, quantity * (quantity <= reach), np.minimum(quantity, np.ceil(reach)))
        return np.where(self.unit_margin > 0, possible, 0.0)
