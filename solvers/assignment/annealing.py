"""Good assignments by simulated annealing: move one demand or swap two, each in constant time."""

import math

import numpy as np

from solvers.assignment.network import Incumbent, Network, loads, overflow
from solvers.common.kernels import Floats, Ints, kernel
from solvers.common.watch import Watch

SWAP_SHARE = 0.6
# The first temperature, as a share of the cost of a typical demand overflowing whole; and the last, over the first.
HEAT = 0.02
COOLING = 0.005
MOVES_BETWEEN_REPORTS = 500_000


class Annealer:
    def __init__(self, network: Network, best: Incumbent) -> None:
        self._network, self._best = network, best
        self._rng = np.random.default_rng(0)
        costs = network.overflow_cost[network.overflow_cost > 0]
        self._heat = HEAT * float(np.median(costs) * network.mean.mean())

    def run(self, moves: int, bound: float, watch: Watch) -> Ints:
        """Melt the incumbent and cool it. Offer it the best assignment on the way, and return that."""
        # A prohibitive overflow cost says nothing about the size of the differences that are still at stake.
        heat = min(self._heat, bound - self._best.profit)
        sites, kept = self._best.sites.copy(), self._best
        stages = math.ceil(moves / MOVES_BETWEEN_REPORTS)
        for stage in range(stages):
            if watch.expired:
                break
            hot, cold = (heat * COOLING ** (step / stages) for step in (stage, stage + 1))
            found = _anneal(self._network, sites, self._rng.random((moves // stages, 3)), hot, cold)
            if stage == 0:
                kept = Incumbent(self._network, found)
            kept.offer(found)
            watch.report((stage + 1) / stages)
        self._best.offer(kept.sites)
        return kept.sites


@kernel
def _anneal(network: Network, sites: Ints, draws: Floats, hot: float, cold: float) -> Ints:
    """Try one move for each row of `draws`, changing `sites`. Returns the best assignment on the way."""
    margin, mean, variance, capacity, overflow_cost = network
    site_count, demand_count = margin.shape
    load, spread = loads(network, sites)
    charge = np.empty(site_count)
    for site in range(site_count):
        charge[site] = overflow_cost[site] * overflow(capacity[site], load[site], spread[site])
    best, gained, most_gained = sites.copy(), 0.0, -1.0
    temperature, cooling = hot, (cold / hot) ** (1 / len(draws))
    for move in range(len(draws)):
        temperature *= cooling
        demand, pick = int(draws[move, 0] * demand_count), draws[move, 1]
        if pick < SWAP_SHARE:
            other = min(int(pick / SWAP_SHARE * demand_count), demand_count - 1)
            target = sites[other]
        else:
            other, target = -1, min(int((pick - SWAP_SHARE) / (1 - SWAP_SHARE) * site_count), site_count - 1)
        source = sites[demand]
        moved, moved_spread = mean[demand], variance[demand]
        gain = (margin[target, demand] - margin[source, demand]) * moved
        if other >= 0:
            gain += (margin[source, other] - margin[target, other]) * mean[other]
            moved, moved_spread = moved - mean[other], moved_spread - variance[other]
        if source == target or gain == -np.inf:
            continue
        left = overflow_cost[source] * overflow(capacity[source], load[source] - moved, spread[source] - moved_spread)
        joined = overflow_cost[target] * overflow(capacity[target], load[target] + moved, spread[target] + moved_spread)
        gain += charge[source] + charge[target] - left - joined
        if gain < 0:
            if gain < -20 * temperature or draws[move, 2] > math.exp(gain / temperature):
                continue
            if gained > most_gained:
                best, most_gained = sites.copy(), gained
        gained += gain
        sites[demand] = target
        if other >= 0:
            sites[other] = source
        load[source], spread[source], charge[source] = load[source] - moved, spread[source] - moved_spread, left
        load[target], spread[target], charge[target] = load[target] + moved, spread[target] + moved_spread, joined
    return sites.copy() if gained > most_gained else best
