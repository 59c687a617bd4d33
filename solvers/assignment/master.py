"""The linear programme over sets: each site blends sets of demands, and each demand is covered once.

A demand may also go uncovered, for what it would earn at its best site if all of it overflowed. That is never more
than it really adds there, it stands for declining too, and it keeps the programme feasible under any branching.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from solvers.assignment.network import Incumbent, Network, overflow
from solvers.common.highs import programme, run
from solvers.common.kernels import Bools, Floats, Ints, kernel
from solvers.common.watch import Watch

# Money is scaled so that the best assignment's earnings and costs come to this, whatever the user's units.
TOTAL_MONEY = 1e5
# The programme only proposes fees; bounds are worked out from those at the true costs, so capping a cost is safe.
DEAREST = 1e9
SETS_A_ROW = 25
PRIMAL_SIMPLEX = 4


@dataclass(frozen=True)
class Blend:
    value: float
    fees: Floats
    """The duals of the demands."""
    rents: Floats
    """The duals of the sites: the most that any known set earns there after fees."""
    shares: Floats
    """[site, demand]."""
    work: float


class Master:
    def __init__(self, network: Network, best: Incumbent) -> None:
        self._network = network
        sites, demands = network.margin.shape
        earned = network.earnings[best.sites, np.arange(demands)]
        self._money = max(np.abs(earned).sum() + earned.sum() - best.profit, 1.0) / TOTAL_MONEY
        whole = [overflow(0.0, mean, variance) for mean, variance in zip(network.mean, network.variance, strict=True)]
        self._uncovered = network.earnings - np.outer(network.overflow_cost, whole)
        self._fallback: Ints = self._uncovered.argmax(axis=0)
        floors = np.r_[np.ones(demands), np.full(sites, -np.inf)]
        self._highs = programme(np.zeros(demands), sparse.eye_array(demands + sites, demands), (floors, 1), (0, np.inf))
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("simplex_strategy", PRIMAL_SIMPLEX)
        self._sites, self._sets = np.empty(0, dtype=np.int64), np.empty((0, demands), dtype=np.bool_)
        self._allowed = np.isfinite(network.margin)

    def restrict(self, allowed: Bools) -> None:
        """Shut out the sets that hold a pair of site and demand that is not allowed."""
        self._allowed, demands = allowed, allowed.shape[1]
        uncovered = np.where(allowed, self._uncovered, -np.inf)
        self._fallback = uncovered.argmax(axis=0)
        self._highs.changeColsCost(demands, np.arange(demands, dtype=np.int32), self._scaled(uncovered.max(axis=0)))
        count = len(self._sites)
        columns = np.arange(demands, demands + count, dtype=np.int32)
        self._highs.changeColsBounds(count, columns, np.zeros(count), self._ceilings(self._sites, self._sets))

    def add(self, sites: Ints, sets: Bools) -> None:
        values = _values(self._network, sites, sets)
        useful = np.isfinite(values) & (self._network.overflow_cost[sites] > 0)
        sites, sets, values = sites[useful], sets[useful], values[useful]
        column, row = np.nonzero(np.c_[sets, sites[:, None] == np.arange(len(self._allowed))])
        count, starts = len(sites), np.searchsorted(column, np.arange(len(sites)))
        ceilings = self._ceilings(sites, sets)
        self._highs.addCols(
            count, self._scaled(values), np.zeros(count), ceilings, len(row), starts, row, np.ones(len(row))
        )
        self._sites, self._sets = np.r_[self._sites, sites], np.r_[self._sets, sets]

    def add_around(self, assignment: Ints) -> None:
        """Add the assignment's sets, and each of them with one demand more or less."""
        sites, demands = self._allowed.shape
        own = assignment == np.arange(sites)[:, None]
        changed = own[:, None] ^ np.eye(demands + 1, demands, dtype=np.bool_)
        self.add(np.arange(sites).repeat(demands + 1), changed.reshape(-1, demands))

    def solve(self, watch: Watch) -> Blend | None:
        """None if HiGHS does not finish."""
        highs, demands = self._highs, self._allowed.shape[1]
        while not run(highs, Watch(min(watch.seconds_left, 1.0))):
            watch.report(0)
            if watch.expired or highs.getModelStatus().name != "kTimeLimit":
                return None
        solution, info = highs.getSolution(), highs.getInfo()
        weights, duals = np.array(solution.col_value), np.array(solution.row_dual) * self._money
        shares = np.zeros(self._allowed.shape)
        shares[self._fallback, np.arange(demands)] = weights[:demands]
        used = np.flatnonzero(weights[demands:] > 1e-9)
        np.add.at(shares, self._sites[used], self._sets[used] * weights[demands + used, None])
        work = (info.simplex_iteration_count + 20) * (highs.getNumNz() + 20 * demands**2) / 100
        blend = Blend(
            info.objective_function_value * self._money, duals[:demands], duals[demands:].clip(0), shares, work
        )
        if len(self._sites) > SETS_A_ROW * len(duals):
            self._drop_idle_sets(np.abs(solution.col_dual)[demands:], SETS_A_ROW * len(duals) // 2)
        return blend

    def _drop_idle_sets(self, losses: Floats, keep: int) -> None:
        idle = losses > max(np.partition(losses, keep)[keep], 1e-9)
        self._highs.deleteCols(int(idle.sum()), (self._allowed.shape[1] + np.flatnonzero(idle)).astype(np.int32))
        self._sites, self._sets = self._sites[~idle], self._sets[~idle]

    def _ceilings(self, sites: Ints, sets: Bools) -> Floats:
        return np.where((sets & ~self._allowed[sites]).any(axis=1), 0, np.inf)

    def _scaled(self, values: Floats) -> Floats:
        return np.clip(values / self._money, -DEAREST, DEAREST)


@kernel
def _values(network: Network, sites: Ints, sets: Bools) -> Floats:
    values = np.empty(len(sites))
    for row, site in enumerate(sites):
        earned = mean = variance = 0.0
        for demand in range(len(network.mean)):
            if sets[row, demand]:
                earned += network.margin[site, demand] * network.mean[demand]
                mean += network.mean[demand]
                variance += network.variance[demand]
        values[row] = earned - network.overflow_cost[site] * overflow(network.capacity[site], mean, variance)
    return values
