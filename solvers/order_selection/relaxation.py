"""The linear relaxation of the choice of setups, with one variable per order and cuts added as they are needed.

With setups y between 0 and 1, for any level L >= 0 an order earns at most

    L + sum over s of max(0, gain[s] - L) * y[s],

and the tightest L is the gain at which its best periods first add up to y = 1. The bound is not read from HiGHS but
recomputed from one level per order, which is valid whatever the solver's tolerances:

    bound = sum of L[j] + sum over s of max(0, surplus[s]),
    surplus[s] = sum over j of max(0, gain[j][s] - L[j]) - setup_cost[s].
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from solvers.common.highs import programme, run
from solvers.common.kernels import Bools, Floats, Ints, kernel
from solvers.common.watch import Watch

LARGEST_GAIN = 1e3
VIOLATION = 1e-6
# HiGHS keeps several copies of its matrix; these two hold it to a few hundred megabytes.
MAX_ENTRIES = 3_000_000
ENTRIES_A_ROUND = 500_000


class Relaxation:
    """One programme for all related searches, so that each starts from the cuts and basis of the last."""

    def __init__(self, gain: Floats, setup_cost: Floats) -> None:
        self._scale = (gain.max() or 1.0) / LARGEST_GAIN
        self._gain = gain / self._scale
        self._ranked = np.argsort(-gain, axis=1, kind="stable")
        orders, self._periods = gain.shape
        cost = np.minimum(setup_cost / self._scale, self._gain.sum(axis=0) + 1)
        ceilings = np.r_[np.ones(self._periods), self._gain.max(axis=1)]
        empty = sparse.csc_array((0, len(ceilings)))
        self._highs = programme(np.r_[-cost, np.ones(orders)], empty, (0, 0), (0, ceilings))
        self._highs.setOptionValue("presolve", "off")
        self._counted = np.ones(orders, dtype=np.bool_)
        self._cut_orders, self._cut_levels = np.empty(0, dtype=np.int64), np.empty(0)

    def count_only(self, counted: Bools) -> None:
        for order in np.flatnonzero(counted != self._counted):
            self._highs.changeColCost(self._periods + int(order), float(counted[order]))
        self._counted = counted

    def solve(
        self, opened: Bools, allowed: Bools, watch: Watch, tick: Callable[[], bool]
    ) -> tuple[Floats, Floats] | None:
        """Fractional setups between `opened` and `allowed`, and a level per order; None if HiGHS did not finish."""
        highs, periods = self._highs, self._periods
        highs.changeColsBounds(periods, np.arange(periods, dtype=np.int32), opened * 1.0, allowed * 1.0)
        found = None
        while tick():
            if not run(highs, Watch(min(watch.seconds_left, 1.0))):
                if highs.getModelStatus().name == "kTimeLimit":
                    continue
                break
            solution = highs.getSolution()
            values, duals = np.array(solution.col_value), np.abs(solution.row_dual)
            found = values[:periods], self._levels(duals)
            if highs.getNumNz() > MAX_ENTRIES:
                self._drop_cuts(duals == 0)
            if highs.getNumNz() > MAX_ENTRIES or not self._add_cuts(values[:periods], values[periods:]):
                break
        return found

    def _levels(self, duals: Floats) -> Floats:
        """Each order's levels, averaged by their duals. Its variable's ceiling is the cut at the highest level."""
        orders = len(self._gain)
        weight = np.bincount(self._cut_orders, duals, orders)
        levels = np.bincount(self._cut_orders, duals * self._cut_levels, orders)
        return self._scale * (levels + np.maximum(1 - weight, 0) * self._gain.max(axis=1))

    def _add_cuts(self, setups: Floats, earned: Floats) -> bool:
        levels, ceilings = _tightest_cuts(self._gain, self._ranked, setups)
        orders = np.flatnonzero(self._counted & (earned > ceilings + VIOLATION))
        slopes = np.maximum(self._gain[orders] - levels[orders, None], 0)
        count = int((np.count_nonzero(slopes, axis=1).cumsum() <= ENTRIES_A_ROUND).sum())
        if not count:
            return False
        orders = orders[:count]
        own = sparse.csr_array((np.ones(count), (np.arange(count), orders)), (count, len(earned)))
        cuts = sparse.hstack([sparse.csr_array(-slopes[:count]), own], format="csr")
        self._highs.addRows(
            count, np.full(count, -np.inf), levels[orders], cuts.nnz, cuts.indptr, cuts.indices, cuts.data
        )
        self._cut_orders, self._cut_levels = np.r_[self._cut_orders, orders], np.r_[self._cut_levels, levels[orders]]
        return True

    def _drop_cuts(self, idle: Bools) -> None:
        self._highs.deleteRows(int(idle.sum()), np.flatnonzero(idle).astype(np.int32))
        self._cut_orders, self._cut_levels = self._cut_orders[~idle], self._cut_levels[~idle]


@kernel
def _tightest_cuts(gain: Floats, ranked: Ints, setups: Floats) -> tuple[Floats, Floats]:
    """Each order's tightest level at these setups, and what it lets the order earn."""
    levels, ceilings = np.zeros(len(gain)), np.zeros(len(gain))
    for order in range(len(gain)):
        missing = 1.0
        for period in ranked[order]:
            if setups[period] >= missing - 1e-9:
                levels[order] = gain[order, period]
                break
            ceilings[order] += gain[order, period] * setups[period]
            missing -= setups[period]
        ceilings[order] += missing * levels[order]
    return levels, ceilings


@kernel
def surpluses(gain: Floats, counted: Bools, levels: Floats, setup_cost: Floats) -> Floats:
    surplus = np.zeros(len(setup_cost))
    for order in range(len(gain)):
        if counted[order]:
            for period in range(len(surplus)):
                surplus[period] += max(gain[order, period] - levels[order], 0.0)
    for period in range(len(surplus)):
        surplus[period] -= setup_cost[period]
    return surplus
