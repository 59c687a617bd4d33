"""The problem as arrays, with periods counted from 0, and the three kinds of demand curve."""

import math
from typing import NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike

from solvers.common.checks import per_period
from solvers.common.kernels import Floats, kernel
from solvers.pricing.problem import DemandKind, PricingProblem

LINEAR, EXPONENTIAL, ELASTIC = range(3)
# Less than this is rounding error: nothing is sold.
LEAST_DEMAND = 1e-200


class Curves(NamedTuple):
    kind: int
    size: Floats
    response: Floats
    """The price sensitivity, or the elasticity."""

    def demand(self, price: ArrayLike) -> Floats:
        if self.kind == LINEAR:
            return self.response * np.maximum(self.size / self.response - np.asarray(price), 0)
        return self.size * np.exp(-self.response * (np.asarray(price) if self.kind == EXPONENTIAL else np.log(price)))

    def price(self, demand: Floats) -> Floats:
        """The price at which just this much is sold; a very high one for no demand."""
        if self.kind == LINEAR:
            return (self.size - demand) / self.response
        decay = (np.log(self.size) - np.log(np.maximum(demand, LEAST_DEMAND))) / self.response
        return decay if self.kind == EXPONENTIAL else np.exp(decay)

    def best_price(self, marginal_cost: Floats) -> Floats:
        if self.kind == LINEAR:
            return (self.size / self.response + marginal_cost) / 2
        if self.kind == EXPONENTIAL:
            return marginal_cost + 1 / self.response
        return marginal_cost * self.response / (self.response - 1)

    def marginal_revenue(self, demand: Floats) -> Floats:
        price = self.price(demand)
        if self.kind == LINEAR:
            return price - demand / self.response
        return price - (1 if self.kind == EXPONENTIAL else price) / self.response


class Market(NamedTuple):
    curves: Curves
    capacity: Floats
    setup_cost: Floats
    unit_cost: Floats
    holding_cost: Floats

    @classmethod
    def of(cls, problem: PricingProblem) -> "Market":
        periods, capacity = problem.periods, problem.capacity
        return cls(
            Curves(get_args(DemandKind).index(problem.demand.kind), *problem.demand.spelt_out(periods)),
            np.full(periods, np.inf) if capacity is None else per_period("", capacity, periods),
            *(per_period("", cost, periods) for cost in (problem.setup_cost, problem.unit_cost, problem.holding_cost)),
        )

    @property
    def periods(self) -> int:
        return len(self.capacity)

    @property
    def equal_capacity(self) -> bool:
        """Whether all the periods that can produce can produce as much."""
        return len(np.unique(self.capacity[self.capacity > 0])) <= 1

    def cheapest_supply(self) -> Floats:
        """The lowest unit and holding cost of a unit sold in each period; infinite before anything can be made."""
        cost = np.where(self.capacity > 0, self.unit_cost, np.inf)
        for period in range(1, self.periods):
            cost[period] = min(cost[period], cost[period - 1] + self.holding_cost[period - 1])
        return cost


@kernel
def best_sale(kind: int, size: float, response: float, marginal_cost: float) -> tuple[float, float, float]:
    """At the best price for a marginal cost: the demand, how fast it falls with that cost, and the margin it earns."""
    if marginal_cost == np.inf:
        return 0.0, 0.0, 0.0
    if kind == LINEAR:
        demand = max(size - response * marginal_cost, 0.0) / 2
        return demand, response / 2 * (demand > 0), demand * demand / response
    if kind == EXPONENTIAL:
        demand = size * math.exp(-response * marginal_cost - 1)
        return demand, demand * response, demand / response
    demand = size * (marginal_cost * response / (response - 1)) ** -response
    return demand, demand * response / marginal_cost, demand * marginal_cost / (response - 1)


@kernel
def best_sales(curves: Curves, marginal_cost: Floats) -> tuple[Floats, Floats]:
    """Each period's demand and margin at its best price."""
    demand, margin = np.empty(len(marginal_cost)), np.empty(len(marginal_cost))
    for period, cost in enumerate(marginal_cost):
        demand[period], _, margin[period] = best_sale(curves.kind, curves.size[period], curves.response[period], cost)
    return demand, margin
