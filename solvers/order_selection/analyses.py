"""How much each order adds to the best profit, with everything else planned afresh.

An order in the plan adds the best profit less the best without it. Forcing in a declined order costs, at best,

    max over s of (best profit with a setup in s) + min(0, margin[s]) - best profit,

so one search for each period serves all the declined orders.
"""

from collections.abc import Callable

import numpy as np

from solvers.common.kernels import Bools, Floats
from solvers.common.watch import Watch
from solvers.order_selection.branching import SetupSearch
from solvers.order_selection.longest_path import SetupPath
from solvers.order_selection.margins import MarginTable, SetupChoice

PROVED_DIFFERENCE = 1e-9


def gap_closed(profit: float, bound: float) -> bool:
    """Whether the gap is small enough for a difference of two such profits to count as proved."""
    return bound - profit <= PROVED_DIFFERENCE * max(abs(profit), 1.0)


def contributions(
    table: MarginTable, planner: SetupPath | SetupSearch, best: SetupChoice, accepted: Bools, watch: Watch
) -> tuple[Floats, bool]:
    """Each order's best profit when forced in less the best without it, and whether all of them are proved.

    Whatever a search does not reach in time is estimated with the plan's own setups.
    """
    without = best.profit - table.earnings(best.setups)
    with_setup = best.profit - np.where(best.setups, 0, table.setup_cost)
    periods = np.flatnonzero(~best.setups & np.isfinite(table.margin[~accepted]).any(axis=0))
    searches: list[tuple[Floats, Callable[[int], tuple[float, float]], int]] = [
        *((with_setup, planner.with_setup, period) for period in periods.tolist()),
        *((without, planner.without, order) for order in np.flatnonzero(accepted).tolist()),
    ]
    all_proved = gap_closed(best.profit, best.bound)
    for done, (profits, search, index) in enumerate(searches):
        watch.report(done / len(searches))
        if watch.expired:
            all_proved = False
            break
        profits[index], bound = search(index)
        all_proved &= gap_closed(profits[index], bound)
    forced = (with_setup + np.minimum(table.margin, 0)).max(axis=1)
    return np.where(accepted, best.profit - without, forced - best.profit), bool(all_proved)
