"""What fitted curves earn in simulation, beside simpler rules and the bounds."""

import numpy as np

from solvers.acceptance.curves import Curves
from solvers.acceptance.penalty import BANDS, Contest, band_floors
from solvers.acceptance.problem import Shop
from solvers.acceptance.runs import ARRIVAL, sample_runs
from solvers.acceptance.simulation import flat_rate_profit, replay, tuned_flat_rate
from solvers.acceptance.tables import NO_TABLES
from solvers.acceptance.terms import PolicySummary
from solvers.common.kernels import Floats
from solvers.common.proof import profit_gap
from solvers.common.watch import Watch

FEWEST_RUNS, MOST_RUNS = 2, 192
# Over all the runs, beyond which there are fewer.
ARRIVALS, SEARCH_WORK = 60_000, 3e6


def affordable_runs(shop: Shop, most: int) -> int:
    runs = min(ARRIVALS / max(shop.expected_orders.sum(), 1), SEARCH_WORK / max(shop.search_work, 1))
    return int(np.clip(runs, FEWEST_RUNS, most))


class Appraisal:
    def __init__(self, shop: Shop, curves: Curves, watch: Watch) -> None:
        self._shop, self._curves = shop, curves
        most = MOST_RUNS // 8 if shop.solved_exactly else MOST_RUNS
        self._runs = sample_runs(shop, affordable_runs(shop, most), 1)
        self._results = replay(shop, curves, NO_TABLES, self._runs, watch, with_worth=True)

    def calibration(self) -> Floats:
        """For the start of each period and the horizon: the profit to come, and the curves' worth of the same books."""
        earned = np.bincount(self._runs.orders[:, ARRIVAL], self._results.earnings, self._shop.periods + 1)
        worth = np.r_[self._results.worth.sum(axis=0), 0]
        return np.column_stack([np.cumsum(earned[::-1])[::-1], worth]) / self._runs.size

    def summary(self, watch: Watch) -> PolicySummary:
        """The flat rate and the bound's weights are tuned on other runs than those they are judged on."""
        shop, runs, window = self._shop, self._runs, self._curves.window
        training = sample_runs(shop, max(runs.size // 3, FEWEST_RUNS), 2)
        floors = band_floors(training)
        rehearsed = replay(shop, self._curves, NO_TABLES, training, watch.part(0, 0.1))
        weights = Contest(shop, training, rehearsed, floors, window).best_weights(watch.part(0.1, 0.4))
        contest = Contest(shop, runs, self._results, floors, window)
        profit = contest.profit
        hindsight = profit + contest.lead(np.zeros(len(BANDS)))[0]
        bound = min(profit + contest.lead(weights)[0], hindsight)
        rate = tuned_flat_rate(shop, training, watch.part(0.5, 0.8))
        first_come = flat_rate_profit(shop, runs, 0.0, watch.part(0.8, 0.9))
        flat = flat_rate_profit(shop, runs, rate, watch.part(0.9, 1))
        error = float(np.std(np.bincount(runs.run, self._results.earnings, runs.size), ddof=1) / np.sqrt(runs.size))
        gap = profit_gap(profit, bound)
        return PolicySummary("approximate", profit, bound, gap, hindsight, error, first_come, flat, rate)
