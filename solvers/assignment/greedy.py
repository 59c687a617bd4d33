"""The paper's heuristic.

1. Put each demand where its margin is highest.
2. Score each by `(margin - overflow cost * overflow probability) * mean / variance` at its present site.
3. Take the lowest-scoring demand that has a move that pays, make its best move, and return to 2.

Ties go to the first listed throughout.
"""

import math

import numpy as np

from solvers.assignment.network import Network, loads, overflow, overflow_probability
from solvers.common.kernels import Floats, Ints, kernel
from solvers.common.watch import Watch

TIE = 1e-9
# Past about a million in money, rounding error alone would make moves seem to pay for ever.
ROUNDING = 1e-14
DEMANDS_BETWEEN_REPORTS = 500_000


def greedy_assignment(network: Network, watch: Watch) -> tuple[Ints, bool]:
    """The assignment, and whether the heuristic ran to its end."""
    sites = network.margin.argmax(axis=0)
    while not _make_moves(network, sites, DEMANDS_BETWEEN_REPORTS // max(len(sites), 1)):
        watch.report(0)
        if watch.expired:
            return sites, False
    return sites, True


@kernel
def _make_moves(network: Network, sites: Ints, moves: int) -> bool:
    """True once no demand can move."""
    worth, noise = np.empty(network.margin.shape), np.empty(network.margin.shape)
    chance = np.empty(len(worth))
    for site in range(len(worth)):
        chance[site] = _appraise(network, sites, site, worth[site], noise[site])
    for _ in range(moves):
        mover, lowest, target = -1, math.inf, -1
        for demand, site in enumerate(sites):
            rate = network.margin[site, demand] - network.overflow_cost[site] * chance[site]
            score = rate * network.mean[demand] / network.variance[demand] if rate else 0.0
            if mover < 0 or score < lowest:
                best, highest = site, worth[site, demand] + noise[site, demand]
                for other in range(len(worth)):
                    if worth[other, demand] - noise[other, demand] > highest + TIE:
                        best, highest = other, worth[other, demand]
                if best != site:
                    mover, lowest, target = demand, score, best
        if mover < 0:
            return True
        source, sites[mover] = sites[mover], target
        for site in (source, target):
            chance[site] = _appraise(network, sites, site, worth[site], noise[site])
    return False


@kernel
def _appraise(network: Network, sites: Ints, site: int, worth: Floats, noise: Floats) -> float:
    """Fill in what each demand adds to the site, or would add, and the rounding error in that.

    Returns the site's overflow probability.
    """
    capacity, cost = network.capacity[site], network.overflow_cost[site]
    means, variances = loads(network, sites)
    mean, variance = means[site], variances[site]
    now = overflow(capacity, mean, variance)
    # A load without one demand is summed from both sides, since subtracting a vast demand would wipe out the rest.
    after = np.zeros((len(sites) + 1, 2))
    for demand in range(len(sites) - 1, -1, -1):
        after[demand, 0] = after[demand + 1, 0] + network.mean[demand] * (sites[demand] == site)
        after[demand, 1] = after[demand + 1, 1] + network.variance[demand] * (sites[demand] == site)
    mean_before = variance_before = 0.0
    for demand in range(len(sites)):
        if sites[demand] == site:
            without = overflow(capacity, mean_before + after[demand + 1, 0], variance_before + after[demand + 1, 1])
            together = now
            mean_before += network.mean[demand]
            variance_before += network.variance[demand]
        else:
            without = now
            together = overflow(capacity, mean + network.mean[demand], variance + network.variance[demand])
        earned = network.margin[site, demand] * network.mean[demand]
        worth[demand] = earned - cost * (together - without)
        noise[demand] = ROUNDING * (abs(earned) + cost * (together + (mean if together > 1e-9 * mean else 0.0)))
    return overflow_probability(capacity, mean, variance)
