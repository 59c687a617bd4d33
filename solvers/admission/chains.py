"""Thresholds for seasons too large for the full recursion.

If the calling order were known, the recursion would be a chain of one step per prospect. The policy takes its
thresholds from the mean of a few such chains, on a grid that gets finer as the season runs out, and from the full
recursion once few prospects remain. It depends on who is still to come and on nothing else, so its answers repeat.
"""

import math

import numpy as np

from solvers.admission.demand import Demand
from solvers.admission.recursion import LOOP_WORK, Arrays, state_count, table_work, value_table
from solvers.common.kernels import Floats, Ints, kernel
from solvers.common.watch import Watch

MAX_CELLS = 20_000
_FINE_ENOUGH = 2_000
_CHAIN_WORK = 1.2e7
_STEP_WORK = 2.4e5
_ENDGAME_STATES = 1024
_ENDGAME_WORK = 1e7
# Divided by the number of prospects to come: early decisions can be made up for later, so they need less care.
_GUIDE_WORK = 1e8
_FEWEST_CELLS = 64
_SHUFFLES = 4
_MANY_TO_COME = 32
_NEGLIGIBLE = 1e-4


def chain_work(demand: Demand, kinds: Ints, width: int) -> float:
    return float(demand.size_counts[kinds].sum() + 2 * len(kinds)) * (width + LOOP_WORK)


def affordable(demand: Demand, kinds: Ints) -> Demand:
    """The demand itself, or else on the finest grid over which a chain is cheap."""
    lot = math.gcd(int(np.gcd.reduce(demand.sizes)), demand.cells)
    grid = demand.coarsened(demand.cells // lot) if lot > 1 and demand.cells > _FINE_ENOUGH else demand
    # With few prospects the calling order matters more, so more chains must be sampled.
    allowed = min(_STEP_WORK * max(len(kinds), 1), _CHAIN_WORK)
    while (excess := chain_work(grid, kinds, grid.cells) / allowed) > 1 or grid.cells > MAX_CELLS:
        grid = demand.coarsened(min(int(0.9 * grid.cells / max(excess, 1) ** 0.5), MAX_CELLS))
    return grid


@kernel
def _mean_chain(arrays: Arrays, orders: Ints, final: Floats) -> Floats:
    margins, starts, sizes, chances = arrays
    width = np.uint64(len(final))
    mean, later, now = np.zeros(len(final)), np.zeros(len(final)), np.zeros(len(final))
    for order in orders:
        for free in range(width):
            now[free] = final[free]
        for kind in order:
            for free in range(width):
                later[free] = now[free]
            for entry in range(starts[kind], starts[kind + 1]):
                size, margin, chance = np.uint64(sizes[entry]), margins[kind] * sizes[entry], chances[entry]
                for free in range(size, width):
                    gain = margin + later[free - size] - later[free]
                    now[free] += chance * (gain if gain > 0 else 0.0)
        for free in range(width):
            mean[free] += now[free] / len(orders)
    return mean


class Chains:
    """Sets of prospects are given as arrays of their positions in `kinds`."""

    def __init__(self, demand: Demand, kinds: Ints) -> None:
        self.demand = demand
        self.kinds = kinds
        self._shuffles = np.argsort(np.random.default_rng(0).random((_SHUFFLES, len(kinds))))
        self._grids = [demand]
        while self._grids[-1].cells >= 2 * _FEWEST_CELLS:
            self._grids.append(demand.coarsened(self._grids[-1].cells // 2, _NEGLIGIBLE))
        self._levels = np.arange(demand.cells + 1.0)

    @property
    def nbytes(self) -> int:
        return sum(grid.sizes.nbytes + grid.chances.nbytes + 16 * grid.cells for grid in self._grids)

    def is_endgame(self, waiting: Ints) -> bool:
        kinds = self.kinds[waiting]
        return (
            state_count(kinds) <= _ENDGAME_STATES
            and table_work(self.demand, kinds, self.demand.width(kinds)) <= _ENDGAME_WORK
        )

    def endgame(self, waiting: Ints, bonus: float) -> tuple[Floats, float]:
        """The rows of the full recursion, and the work that they took."""
        kinds = self.kinds[waiting]
        width = self.demand.width(kinds)
        rows = value_table(self.demand, kinds, bonus, width, Watch())[-1]
        return rows.take(np.arange(self.demand.cells + 1), axis=1, mode="clip"), table_work(self.demand, kinds, width)

    def guide(self, waiting: Ints, bonus: float) -> tuple[Floats, float]:
        """The mean value of a few chains by free cells, and the work that it took."""
        kinds = self.kinds[waiting]
        included = np.zeros(len(self.kinds), dtype=np.bool_)
        included[waiting] = True
        shuffles = self._shuffles[: 1 if len(waiting) > _MANY_TO_COME else _SHUFFLES]
        orders = self.kinds[shuffles[included[shuffles]]].reshape(len(shuffles), -1)
        orders = np.concatenate([orders, orders[:, ::-1]])
        for grid in self._grids:
            width = grid.width(kinds)
            work = len(orders) * chain_work(grid, kinds, width)
            if work * len(waiting) <= _GUIDE_WORK:
                break
        values = _mean_chain(grid.arrays, orders, -bonus * grid.final_miss[:width])
        return np.interp(self._levels, np.arange(width) * (grid.cell_size / self.demand.cell_size), values), work

    def values(self, waiting: Ints, bonus: float) -> Floats:
        """The row that the policy takes its thresholds from while `waiting` are to come."""
        return self.endgame(waiting, bonus)[0][0] if self.is_endgame(waiting) else self.guide(waiting, bonus)[0]

    def at(self, row: Floats, free: int) -> float:
        return float(np.interp(self.demand.position(free), self._levels, row))
