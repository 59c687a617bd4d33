"""A bound for any size: put a fee on each demand, and let every site choose demands on its own.

Whatever the fees, no assignment earns more than their sum plus each site's best `earnings - fees - overflow cost`.
Here each site's best is bounded by its tangents and chords. The fees are lowered on demands that no site wants
and raised on those that several do, along an average of recent directions (Barahona and Anbil's volume algorithm).
"""

from dataclasses import dataclass

import numpy as np

from solvers.assignment.network import Incumbent, Network
from solvers.assignment.tangents import BOUND, best_band, bound_at, candidates, charges, first_bands, tighten
from solvers.common.kernels import Floats, kernel
from solvers.common.watch import Watch

CHANCES = np.r_[0, np.geomspace(1e-12, 0.02, 30), np.linspace(0.04, 1, 49)]
NEWEST_WEIGHT = 0.1
CHORD_SHARE = 0.01
PATIENCE = 10
LEAST_STRIDE = 1e-3


@dataclass(frozen=True)
class Relaxed:
    bound: float
    fees: Floats


def plain_fees(network: Network) -> Relaxed:
    """The best fees that charge every unit its site's overflow cost times one common chance. They need no search."""
    earnings, full_cost = network.earnings, np.outer(network.overflow_cost, network.mean)

    def at(chance: float) -> Relaxed:
        fees = (earnings - chance * full_cost).max(axis=0)
        return Relaxed(float(fees.sum() + chance * network.overflow_cost @ network.capacity), fees)

    return min(map(at, CHANCES), key=lambda relaxed: relaxed.bound)


def better_fees(network: Network, start: Relaxed, best: Incumbent, steps: int, watch: Watch) -> Relaxed:
    earnings, scale = network.earnings, network.mean / network.mean.max()
    bound, fees, trial = start.bound, start.fees, start.fees
    shares, stride, failures = np.zeros(earnings.shape), 0.1, 0
    for step in range(steps):
        watch.report(step / steps)
        if watch.expired or best.meets(bound) or stride < LEAST_STRIDE:
            break
        value, chosen = _choices(network, earnings - trial, CHORD_SHARE * (bound - best.profit) / len(earnings))
        value += trial.sum()
        shares = shares + NEWEST_WEIGHT * (chosen - shares) if step else chosen
        if value < bound:
            bound, fees, stride, failures = float(value), trial, min(stride * 1.1, 2.0), 0
        else:
            failures += 1
            stride *= 0.66 if failures % PATIENCE == 0 else 1
        excess = shares.sum(axis=0) - 1
        length = excess @ (scale * excess)
        if length < 1e-18:
            break
        trial = fees + stride * (bound - best.profit) / length * scale * excess
    return Relaxed(bound, fees)


@kernel
def _choices(network: Network, worth: Floats, tolerance: float) -> tuple[float, Floats]:
    """The sum of the sites' bounds, and the share of each demand in the blend of sets that earns each bound."""
    total, chosen = 0.0, np.zeros(worth.shape)
    for site in range(len(worth)):
        knapsack = candidates(network, site, worth[site])
        band = best_band(knapsack, first_bands(knapsack, 0.0), 0.0, 0.0, tolerance)
        if band[BOUND] <= 0:
            continue
        total += band[BOUND]
        # Weigh the sets on either side of the best z so that their slopes cancel.
        below, above = tighten(knapsack, band, 0.0)
        rising, falling = max(bound_at(knapsack, band, below)[1], 0.0), max(-bound_at(knapsack, band, above)[1], 0.0)
        weight = falling / (rising + falling) if rising + falling else 0.5
        for z, share in ((below, weight), (above, 1 - weight)):
            rate, risk, _ = charges(knapsack, band, z)
            for item, demand in enumerate(knapsack.demands):
                if knapsack.worth[item] > rate * knapsack.mean[item] + risk * knapsack.variance[item]:
                    chosen[site, demand] += share
    return total, chosen
