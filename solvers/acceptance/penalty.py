"""A tighter bound than hindsight: the same programme, charged for what it knows too early.

This is an information relaxation with a penalty, after Brown, Smith and Sun. Hindsight gains by taking more work before
a quiet spell and less before a busy one. So each step of an order is charged in proportion to how far the demand after
it falls short of what was expected. Whoever decides without foresight pays nothing on average, so the mean optimum is
still a bound, whatever the weights. They are tuned on streams of their own.
"""

import numpy as np
from scipy import optimize

from solvers.acceptance.hindsight import Hindsight
from solvers.acceptance.problem import Shop
from solvers.acceptance.runs import ARRIVAL, STEPS, Results, Runs
from solvers.common.kernels import Floats
from solvers.common.watch import Watch

# Demand is counted once for each band: the orders whose margin per step beats this share of the offered work.
BANDS = (0.1, 0.35, 0.65)
# Later demand counts for less, by a factor e in this many of the policy's windows.
FADE = 2.0
TRIALS = 10


def band_floors(runs: Runs) -> Floats:
    """The margin per step above which an order is in each band."""
    steps = runs.orders[:, STEPS].astype(np.float64)
    rates = runs.margin / steps
    if not (rates > 0).any():
        return np.zeros(len(BANDS))
    return np.quantile(rates[rates > 0], BANDS, weights=steps[rates > 0], method="inverted_cdf") * (1 - 1e-9)


def shortfalls(shop: Shop, runs: Runs, floors: Floats, window: int) -> Floats:
    """For each band and arrival, expected less actual later work, scaled to a charge per step. Needs two runs."""
    ahead = np.arange(shop.periods) - np.arange(shop.periods)[:, None]
    later = (ahead > 0) * np.exp(-np.abs(ahead) / (FADE * window))
    room = FADE * window * max(float((shop.regular_steps + shop.overtime_steps).mean()), 1)
    now, steps = runs.orders[:, ARRIVAL], runs.orders[:, STEPS]
    # Periods are numbered through all the runs.
    period = runs.run * shop.periods + now
    time, scale = 2.0 * period + runs.elapsed, floors.mean() / room * shop.growth[now]
    # The rest of an order's own burst is no surprise, and is left out.
    after_burst = np.searchsorted(time, time, side="right")
    period_cuts = np.searchsorted(period, np.arange(runs.size * shop.periods + 1))
    charges = np.empty((len(floors), len(now)))
    for band, floor in enumerate(floors):
        done = np.r_[0, np.cumsum((runs.margin / steps > floor) * np.minimum(steps, room))]
        by_period = done[period_cuts]
        work = np.diff(by_period).reshape(runs.size, shop.periods)
        # The other runs say what to expect, so that the estimate is unbiased and independent of this one.
        usual = (done[-1] - work.sum(axis=1)) / max(shop.expected_orders.sum() * (runs.size - 1), 1e-300)
        expected = np.outer(usual, shop.expected_orders)
        this_period = (1 - runs.position) * expected.ravel()[period] - (by_period[period + 1] - done[after_burst])
        charges[band] = (this_period + ((expected - work) @ later.T).ravel()[period]) * scale
    return charges


class Contest:
    """Hindsight against a policy on the same runs, both paying the charges, which takes most of the noise away."""

    def __init__(self, shop: Shop, runs: Runs, results: Results, floors: Floats, window: int) -> None:
        self.profit, self._size = float(results.earnings.sum()) / runs.size, runs.size
        self._hindsight = Hindsight(shop, runs)
        self._shortfalls = shortfalls(shop, runs, floors, window)[:, self._hindsight.orders]
        self._booked = (runs.orders[:, STEPS] * (results.finish > 0))[self._hindsight.orders]

    def lead(self, weights: Floats) -> tuple[float, Floats]:
        """Hindsight's mean lead over the policy, which is convex in the weights, and its slope."""
        charges = weights @ self._shortfalls
        profits, taken = self._hindsight.best(charges)
        total = float(profits.sum() + (self._booked * charges).sum())
        return max(total / self._size - self.profit, 0.0), self._shortfalls @ (self._booked - taken) / self._size

    def best_weights(self, watch: Watch) -> Floats:
        weights = np.zeros(len(BANDS))
        scale, _ = self.lead(weights)
        if scale <= 1e-9 * self.profit:
            return weights
        tried: list[tuple[float, Floats]] = []

        def share(weights: Floats) -> tuple[float, Floats]:
            lead, slope = self.lead(weights)
            tried.append((lead, weights.copy()))
            watch.report(len(tried) / TRIALS)
            return lead / scale, slope / scale

        optimize.minimize(share, weights, jac=True, method="L-BFGS-B", options={"maxfun": TRIALS, "maxls": 4})
        return min(tried, key=lambda trial: trial[0])[1]
