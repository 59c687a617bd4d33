"""The long-run cost of one policy."""

import math
from typing import NamedTuple

import numpy as np

from solvers.common.kernels import Ints, kernel
from solvers.make_to_order.chain import build_chain, time_shares
from solvers.make_to_order.shop import Shop, wages
from solvers.make_to_order.throughput import (
    accrue,
    build_journey,
    exact_lateness,
    gamma_lateness,
    journey_layout,
    places_reached,
)

Points = tuple[int, ...]


class Policy(NamedTuple):
    permanent: float
    up: Points = ()
    down: Points = ()


class Figures(NamedTuple):
    cost: float
    work: int
    """States visited: a measure of effort that, unlike time, is the same in every run."""
    complete: bool
    """If not, `cost` is only a lower bound, and the rest is unknown."""
    costs: tuple[float, float, float, float, float, float]
    lost: float
    late: float
    mean: float
    std: float


def figures_of(shop: Shop, policy: Policy, ceiling: float = math.inf) -> Figures:
    up, down = np.array(policy.up, np.int64), np.array(policy.down, np.int64)
    return evaluate(shop, float(policy.permanent), up, down, ceiling)


@kernel
def evaluate(shop: Shop, permanent: float, up: Ints, down: Ints, ceiling: float) -> Figures:
    """Cost a policy, stopping early if it is sure to pass the `ceiling` or has too many states."""
    chain = build_chain(shop.max_workload, up, down)
    shares = time_shares(shop, permanent, chain)
    capacity = hires = orders = accepted = 0.0
    for state in range(len(shares)):
        capacity += shares[state] * wages(shop, permanent, chain.extra[state])
        hires += shares[state] * shop.arrival_rate * (chain.extra[chain.after_arrival[state]] - chain.extra[state])
        orders += shares[state] * chain.workload[state]
        accepted += shares[state] * (chain.workload[state] < shop.max_workload)
    lost, throughput = shares[-1], shop.arrival_rate * accepted
    switching, wip = shop.switching_cost * hires, shop.wip_cost * orders
    lost_sales = shop.lost_sale_cost * shop.arrival_rate * lost
    known, work = capacity + switching + lost_sales + wip, len(shares) * (chain.reach + 10)

    # Little's law gives the mean time; by Jensen, no spread around it makes earliness or tardiness cheaper.
    mean = orders / throughput
    slack = shop.lead_time - mean
    floor = known + throughput * max(shop.earliness_cost * slack, -shop.tardiness_cost * slack)
    first = journey_layout(shop, chain, up)
    if floor > ceiling or (len(up) > 0 and first[-1] > shop.order_state_limit):
        return Figures(floor, work, False, (0.0, 0.0, 0.0, 0.0, 0.0, 0.0), 0.0, 0.0, 0.0, 0.0)

    first = first[: places_reached(chain, shares, accepted) + 1]
    journey = build_journey(shop, permanent, chain, shares, accepted, first)
    remaining, half_square = np.empty(first[-1]), np.empty(first[-1])
    for here in range(first[-1]):
        remaining[here] = 1.0
    accrue(journey, chain.reach, remaining)
    for here in range(first[-1]):
        half_square[here] = remaining[here]
    accrue(journey, chain.reach, half_square)
    variance = -mean * mean
    for here in range(first[-1]):
        variance += 2 * journey.start[here] * half_square[here]

    steps = 0
    if shop.gamma:
        late, overrun = gamma_lateness(mean, variance, shop.lead_time)
    else:
        late, overrun, steps = exact_lateness(journey, remaining, shop.lead_time)
    earliness = shop.earliness_cost * throughput * min(max(slack + overrun, 0.0), shop.lead_time)
    tardiness = shop.tardiness_cost * throughput * overrun
    costs = (capacity, switching, lost_sales, wip, earliness, tardiness)
    work += first[-1] * (steps + 10)
    return Figures(known + earliness + tardiness, work, True, costs, lost, min(late, 1.0), mean, math.sqrt(variance))
