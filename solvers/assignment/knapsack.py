"""The stochastic knapsack: the set of demands with the highest worth less expected overflow cost at one site.

Each promising band of standard deviations gets a depth-first search, which decides the clear cases and the large
demands first. What the undecided demands net under a tangent is tabled, so a node takes constant time.
"""

import math

import numpy as np

from solvers.assignment.network import Network, overflow
from solvers.assignment.tangents import BOUND, HIGH, Knapsack, Z, best_band, candidates, charges, first_bands
from solvers.common.kernels import Bools, Floats, Ints, kernel

KEPT_SETS = 10
CHORD_SHARE = 0.1
SIZE_WEIGHT = 0.1
# The tangents that a search may use, as distances from its band's best z.
_STEPS = np.array([0.003, 0.015, 0.05, 0.12, 0.25, 0.45, 0.7, 1.0, 1.4, 1.9, 2.5, 3.3, 5.0, 50.0])
OFFSETS = np.r_[-_STEPS[::-1], 0.0, _STEPS]


def best_sets(network: Network, site: int, worth: Floats, floor: float, effort: float) -> tuple[float, Bools, float]:
    """A bound, at least `floor`, on the value of every set; some sets above the floor, best first; and the work done.

    The bound is the first set's value unless the work passes `effort`. The floor must not be negative.
    """
    found = np.zeros((KEPT_SETS, len(worth)), dtype=np.bool_)
    bound, work = _search_bands(candidates(network, site, worth), float(floor), float(effort), found)
    return bound, found[found.any(axis=1)], work


@kernel
def _search_bands(knapsack: Knapsack, floor: float, effort: float, found: Bools) -> tuple[float, float]:
    """Push ever better sets onto the top of `found`. Returns the bound and the work."""
    bands, best, work = first_bands(knapsack, floor), floor, 0.0
    while True:
        band = best_band(knapsack, bands, best, CHORD_SHARE, 0.0)
        if band[BOUND] > best:
            best, nodes = _search(knapsack, band, best, effort - work, found)
            work += nodes + 10 * len(knapsack.worth)
        if band[BOUND] <= best or work > effort:
            return max(band[BOUND], best), work
        band[BOUND] = -math.inf


@kernel
def _search_order(knapsack: Knapsack, band: Floats) -> tuple[Ints, Bools]:
    """The order in which to decide the demands, and which of them the band's own tangent would take."""
    size = len(knapsack.worth)
    rate, risk, _ = charges(knapsack, band, band[Z])
    order, keys, wanted = np.empty(size, np.int64), np.empty(size), np.empty(size, np.bool_)
    for item in range(size):
        net = knapsack.worth[item] - rate * knapsack.mean[item] - risk * knapsack.variance[item]
        order[item], keys[item], wanted[item] = item, abs(net) + SIZE_WEIGHT * knapsack.worth[item], net > 0
    # Shell's sort, which compiles far quicker than numpy's.
    for stride in (301, 132, 57, 23, 10, 4, 1):
        for start in range(stride, size):
            item, place = order[start], start
            while place >= stride and keys[order[place - stride]] < keys[item]:
                order[place] = order[place - stride]
                place -= stride
            order[place] = item
    return order, wanted


@kernel
def _search(knapsack: Knapsack, band: Floats, floor: float, effort: float, found: Bools) -> tuple[float, float]:
    """Returns the best value and the nodes visited."""
    demands, worths, means, variances, capacity, cost = knapsack
    order, wanted = _search_order(knapsack, band)
    size, tangents = len(order), len(OFFSETS)
    rates, risks, rest = np.empty(tangents), np.empty(tangents), np.empty((tangents, size + 1))
    for tangent in range(tangents):
        rates[tangent], risks[tangent], rest[tangent, size] = charges(knapsack, band, band[Z] + OFFSETS[tangent])
        for depth in range(size - 1, -1, -1):
            item = order[depth]
            net = worths[item] - rates[tangent] * means[item] - risks[tangent] * variances[item]
            rest[tangent, depth] = rest[tangent, depth + 1] + max(net, 0.0)
    # By depth: the worth, mean and variance taken above it; its tightest tangent; and the branches tried.
    sums, tightest, tried = np.zeros((size + 1, 3)), np.empty(size + 1, np.int64), np.empty(size + 1, np.int64)
    taken = np.empty(size, np.bool_)
    best, nodes, depth, tightest[0], tried[0] = floor, 0.0, 0, tangents // 2, 0
    while depth >= 0 and nodes <= effort:
        if depth == size or tried[depth] == 2:
            depth -= 1
            continue
        item, previous = order[depth], order[max(depth - 1, 0)]
        taken[depth] = take = wanted[item] == (tried[depth] == 0)
        tried[depth] += 1
        nodes += 1
        # Of two demands of one size, taking only the one worth less cannot be better.
        twin = means[item] == means[previous] and variances[item] == variances[previous]
        if take and twin and depth > 0 and not taken[depth - 1] and worths[item] <= worths[previous]:
            continue
        worth, mean = sums[depth, 0] + take * worths[item], sums[depth, 1] + take * means[item]
        variance = sums[depth, 2] + take * variances[item]
        if variance > band[HIGH] * band[HIGH] * (1 + 1e-12):
            continue

        # Taking a demand moves the tightest tangent to a lower z, and leaving it to a higher one.
        bound, tangent, step = math.inf, tightest[depth], -1 if take else 1
        while 0 <= tangent < tangents and bound > best:
            value = worth - rates[tangent] * mean - risks[tangent] * variance + rest[tangent, depth + 1]
            if value > bound:
                break
            bound, tangent = value, tangent + step
        if bound <= best:
            continue
        value = worth - cost * overflow(capacity, mean, variance) if take else 0.0
        if value > best:
            for place in range(size):
                demand = demands[order[place]]
                for row in range(KEPT_SETS - 1, 0, -1):
                    found[row, demand] = found[row - 1, demand]
                found[0, demand] = place <= depth and taken[place]
            best = value
        depth += 1
        sums[depth, 0], sums[depth, 1], sums[depth, 2] = worth, mean, variance
        tightest[depth], tried[depth] = tangent - step, 0
    return best, nodes
