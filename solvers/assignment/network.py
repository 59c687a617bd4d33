"""The problem as arrays, and what an assignment is expected to earn.

A site is a facility or, if demands may be declined, a last one with no margin and no overflow cost. An assignment is
an array that gives each demand's site.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from solvers.assignment.problem import AssignmentProblem
from solvers.common.kernels import Floats, Ints, kernel
from solvers.common.proof import BestSoFar


class Network(NamedTuple):
    margin: Floats
    """[site, demand]: per unit; minus infinity where the site cannot serve the demand."""
    mean: Floats
    variance: Floats
    capacity: Floats
    overflow_cost: Floats

    @classmethod
    def of(cls, problem: AssignmentProblem) -> "Network":
        facilities, demands = problem.facilities, problem.demands
        declining = [] if problem.must_assign else [0.0]
        margin = np.zeros((len(facilities) + len(declining), len(demands)))
        for index, demand in enumerate(demands):
            cost = demand.unit_cost
            costs = [cost.get(facility.id, np.inf) for facility in facilities] if isinstance(cost, Mapping) else cost
            margin[: len(facilities), index] = demand.unit_price - np.array(costs, dtype=np.float64)
        return cls(
            margin,
            np.array([demand.mean for demand in demands], dtype=np.float64),
            np.array([demand.std for demand in demands], dtype=np.float64) ** 2,
            np.array([facility.capacity for facility in facilities] + declining, dtype=np.float64),
            np.array([facility.overflow_cost for facility in facilities] + declining, dtype=np.float64),
        )

    @property
    def earnings(self) -> Floats:
        """[site, demand]: before overflow."""
        return self.margin * self.mean


@kernel
def tail(z: float) -> float:
    return 0.5 * math.erfc(z / math.sqrt(2))


@kernel
def density(z: float) -> float:
    return math.exp(-0.5 * z * z) / math.sqrt(2 * math.pi)


@kernel
def overflow(capacity: float, mean: float, variance: float) -> float:
    """E[max(load - capacity, 0)] for a normal load."""
    if variance <= 0:
        return max(mean - capacity, 0.0)
    std, room = math.sqrt(variance), capacity - mean
    return max(std * density(room / std) - room * tail(room / std), 0.0)


@kernel
def overflow_probability(capacity: float, mean: float, variance: float) -> float:
    if variance <= 0:
        # 0.1 + 0.2 fits into 0.3.
        return 1.0 if mean > capacity * (1 + 1e-14) else 0.0
    return tail((capacity - mean) / math.sqrt(variance))


@kernel
def loads(network: Network, sites: Ints) -> tuple[Floats, Floats]:
    """The mean and variance of each site's load."""
    mean, variance = np.zeros(len(network.capacity)), np.zeros(len(network.capacity))
    for demand, site in enumerate(sites):
        mean[site] += network.mean[demand]
        variance[site] += network.variance[demand]
    return mean, variance


@kernel
def expected_profit(network: Network, sites: Ints) -> float:
    mean, variance = loads(network, sites)
    profit = 0.0
    for demand, site in enumerate(sites):
        profit += network.margin[site, demand] * network.mean[demand]
    for site in range(len(mean)):
        profit -= network.overflow_cost[site] * overflow(network.capacity[site], mean[site], variance[site])
    return profit


class Incumbent(BestSoFar):
    """The best assignment so far."""

    def __init__(self, network: Network, sites: Ints) -> None:
        self._network = network
        self.sites, self.profit = sites, expected_profit(network, sites)

    def offer(self, sites: Ints) -> None:
        profit = expected_profit(self._network, sites)
        if profit > self.profit:
            self.sites, self.profit = sites.copy(), profit
