"""Bounds on what one site can make of a list of demands, each of a given worth.

For any z, with P = 1 - Phi(z), a load's expected overflow is at least its tangent

    (mean - capacity) * P + std * phi(z).

While the standard deviation lies in a band from `low` to `high`, it is at least its chord

    (variance + low * high) / (low + high).

Both are linear in the demands, so under them the best set takes every demand that nets something. A band's bound is
that of its best z, and the site's bound is that of its best band. Bands are halved only where they matter.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.assignment.network import Network, density, tail
from solvers.common.kernels import Floats, Ints, kernel

FARTHEST_Z = 12.0
BISECTIONS = 20
MAX_BANDS = 96
LOW, HIGH, BOUND, Z = range(4)


class Knapsack(NamedTuple):
    demands: Ints
    worth: Floats
    mean: Floats
    variance: Floats
    capacity: float
    overflow_cost: float


@kernel
def candidates(network: Network, site: int, worth: Floats) -> Knapsack:
    """The demands that are worth something to the site."""
    size, count = len(worth), 0
    demands, worths, means, variances = np.empty(size, np.int64), np.empty(size), np.empty(size), np.empty(size)
    for demand in range(size):
        if worth[demand] > 0:
            demands[count], worths[count] = demand, worth[demand]
            means[count], variances[count] = network.mean[demand], network.variance[demand]
            count += 1
    capacity, cost = network.capacity[site], network.overflow_cost[site]
    return Knapsack(demands[:count], worths[:count], means[:count], variances[:count], capacity, cost)


@kernel
def charges(knapsack: Knapsack, band: Floats, z: float) -> tuple[float, float, float]:
    """The linear overflow cost: per unit of mean, per unit of variance, and the credit that offsets them."""
    rate, width = knapsack.overflow_cost * tail(z), band[LOW] + band[HIGH]
    risk = knapsack.overflow_cost * density(z) / width if width else 0.0
    return rate, risk, rate * knapsack.capacity - risk * band[LOW] * band[HIGH]


@kernel
def bound_at(knapsack: Knapsack, band: Floats, z: float) -> tuple[float, float]:
    """The bound under one tangent, and its slope in P over the overflow cost. It is convex in P."""
    rate, risk, bound = charges(knapsack, band, z)
    mean = variance = 0.0
    for place in range(len(knapsack.worth)):
        net = knapsack.worth[place] - rate * knapsack.mean[place] - risk * knapsack.variance[place]
        bound += max(net, 0.0)
        mean += knapsack.mean[place] * (net > 0)
        variance += knapsack.variance[place] * (net > 0)
    std = (variance + band[LOW] * band[HIGH]) / (band[LOW] + band[HIGH]) if band[HIGH] else 0.0
    return bound, knapsack.capacity - mean - z * std


@kernel
def tighten(knapsack: Knapsack, band: Floats, floor: float) -> tuple[float, float]:
    """Fill in the band's bound and its z, stopping early at `floor`. Returns the ends of the last bracket on z."""
    below, above, band[BOUND] = -FARTHEST_Z, FARTHEST_Z, math.inf
    for _ in range(BISECTIONS):
        z = (below + above) / 2
        bound, slope = bound_at(knapsack, band, z)
        if bound < band[BOUND]:
            band[BOUND], band[Z] = bound, z
        if bound <= floor:
            break
        below, above = (z, above) if slope >= 0 else (below, z)
    return below, above


@kernel
def first_bands(knapsack: Knapsack, floor: float) -> Floats:
    """One band that holds every set, and room for more. A band that is unused or done with has no bound."""
    bands = np.zeros((MAX_BANDS, 4))
    for index in range(MAX_BANDS):
        bands[index, BOUND] = -math.inf
    for variance in knapsack.variance:
        bands[0, HIGH] += variance
    bands[0, HIGH] = math.sqrt(bands[0, HIGH]) * (1 + 1e-12)
    tighten(knapsack, bands[0], floor)
    return bands


@kernel
def best_band(knapsack: Knapsack, bands: Floats, floor: float, share: float, tolerance: float) -> Floats:
    """The band with the highest bound, halved until its chord errs by no more than `tolerance` plus a `share` of
    what it promises above `floor`.
    """
    while True:
        highest, free = 0, -1
        for index in range(1, MAX_BANDS):
            highest = index if bands[index, BOUND] > bands[highest, BOUND] else highest
            free = index if bands[index, HIGH] == 0 else free
        top = bands[highest]
        error = knapsack.overflow_cost * density(top[Z]) * (top[HIGH] - top[LOW]) ** 2 / 4
        if (
            free < 0
            or top[BOUND] <= floor
            or error <= (tolerance + share * (top[BOUND] - floor)) * (top[LOW] + top[HIGH])
        ):
            return top
        middle = (top[LOW] + top[HIGH]) / 2
        bands[free, LOW], bands[free, HIGH], top[HIGH] = middle, top[HIGH], middle
        tighten(knapsack, top, floor)
        tighten(knapsack, bands[free], floor)
