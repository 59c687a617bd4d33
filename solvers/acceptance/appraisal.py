"""What fitted curves earn in simulation, beside simpler rules and the bounds."""

import numpy as np

from solvers.acceptance.curves import Curves
from solvers.acceptance.penalty import BANDS, Contest, band_floors
from solvers.acceptance.problem import Shop
from solvers.acceptance.simulation import best_flat_rate, replay, run_flat_rate
from solvers.acceptance.streams import sample_streams
from solvers.acceptance.tables import NO_TABLES
from solvers.acceptance.terms import PolicySummary
from solvers.common.kernels import Floats
from solvers.common.proof import profit_gap
from solvers.common.watch import Watch

FEWEST_RUNS, MOST_RUNS = 2, 256
# Over all the runs, beyond which there are fewer.
ARRIVALS, SEARCH_WORK = 60_000, 3e6


def affordable_runs(shop: Shop, most: int) -> int:
    runs = min(ARRIVALS / max(shop.expected_orders.sum(), 1), SEARCH_WORK / max(shop.search_work, 1))
    return int(np.clip(runs, FEWEST_RUNS, most))


class Appraisal:
    def __init__(self, shop: Shop, curves: Curves, watch: Watch) -> None:
        self._shop, self._curves = shop, curves
        most = MOST_RUNS // 8 if shop.solved_exactly else MOST_RUNS
        self._streams = sample_streams(shop, affordable_runs(shop, most), 1)
        self._worth = np.zeros(shop.periods + 1)
        self._outcomes = replay(shop, curves, NO_TABLES, self._streams, watch, self._worth)

    def calibration(self) -> Floats:
        """For the start of each period and the horizon: the profit to come, and the curves' worth of the same books."""
        earned = np.zeros(len(self._worth))
        for stream, outcome in zip(self._streams, self._outcomes, strict=True):
            earned += np.bincount(stream.period - 1, outcome.earnings, len(earned))
        return np.column_stack([np.cumsum(earned[::-1])[::-1], self._worth]) / len(self._streams)

    def summary(self, watch: Watch) -> PolicySummary:
        """The flat rate and the bound's weights are tuned on other streams than those they are judged on."""
        shop, streams, window = self._shop, self._streams, self._curves.window
        training = sample_streams(shop, max(len(streams) // 3, FEWEST_RUNS), 2)
        floors = band_floors(training)
        rehearsed = replay(shop, self._curves, NO_TABLES, training, watch.part(0, 0.1))
        weights = Contest(shop, training, rehearsed, floors, window).best_weights(watch.part(0.1, 0.4))
        contest = Contest(shop, streams, self._outcomes, floors, window)
        profit = contest.profit
        hindsight = profit + contest.lead(np.zeros(len(BANDS)))[0]
        bound = min(profit + contest.lead(weights)[0], hindsight)
        rate = best_flat_rate(shop, training, watch.part(0.5, 0.8))
        first_come, flat = (
            float(np.mean([outcome.profit for outcome in run_flat_rate(shop, streams, each, watch.part(*span))]))
            for each, span in ((0.0, (0.8, 0.9)), (rate, (0.9, 1)))
        )
        error = float(np.std([outcome.profit for outcome in self._outcomes], ddof=1) / np.sqrt(len(streams)))
        gap = profit_gap(profit, bound)
        return PolicySummary("approximate", profit, bound, gap, hindsight, error, first_come, flat, rate)
