"""Dynamic programming over the subsets of a short list of demands.

    best[site][set] = max over parts of the set of best[site - 1][set - part] + value[site][part].

Its time depends on the size alone, so it settles the lists on which the tree is slow: those whose margins are the same
everywhere, which leaves a great many assignments that are nearly as good as the best.
"""

import math

import numpy as np

from solvers.assignment.network import Network, overflow
from solvers.common.kernels import Floats, Ints, kernel
from solvers.common.watch import Watch

MAX_HELD_VALUES = 10_000_000
SETS_BETWEEN_REPORTS = 1024


def subset_work(network: Network) -> float:
    """About how many parts the recursion tries; infinite if its tables would be too large."""
    sites, demands = network.margin.shape
    return (sites - 2) * 3**demands + 50 * sites * 2**demands if sites << demands <= MAX_HELD_VALUES else math.inf


def best_by_subsets(network: Network, watch: Watch) -> Ints | None:
    """The best assignment; None if time runs out. A set is a number with one bit for each demand."""
    sites, demands = network.margin.shape
    means, variances, count = _sums(network.mean), _sums(network.variance), 1 << demands
    values = [_sums(earnings) for earnings in network.earnings]
    for site, value in enumerate(values):
        _charge_overflow(value, means, variances, network.capacity[site], network.overflow_cost[site])
    best = values[:1]
    for value in values[1:-1]:
        best.append(np.empty(count))
        for first in range(0, count, SETS_BETWEEN_REPORTS):
            watch.report(0)
            if watch.expired:
                return None
            _fill(best[-1], best[-2], value, first, min(first + SETS_BETWEEN_REPORTS, count))
    assignment, left = np.zeros(demands, dtype=np.int64), count - 1
    for site in range(sites - 1, 0, -1):
        part = _best_part(best[site - 1], values[site], left)[1]
        assignment[(part >> np.arange(demands)) & 1 > 0] = site
        left ^= part
    return assignment


def _sums(amounts: Floats) -> Floats:
    sums = np.zeros(1)
    for amount in amounts:
        sums = np.r_[sums, sums + amount]
    return sums


@kernel
def _charge_overflow(value: Floats, means: Floats, variances: Floats, capacity: float, cost: float) -> None:
    for index in range(len(value)):
        value[index] -= cost * overflow(capacity, means[index], variances[index])


@kernel
def _fill(best: Floats, before: Floats, value: Floats, first: int, end: int) -> None:
    for whole in range(first, end):
        best[whole] = _best_part(before, value, whole)[0]


@kernel
def _best_part(before: Floats, value: Floats, whole: int) -> tuple[float, int]:
    best, chosen, part = before[whole] + value[0], 0, whole
    while part:
        profit = before[whole ^ part] + value[part]
        if profit > best:
            best, chosen = profit, part
        part = (part - 1) & whole
    return best, chosen
