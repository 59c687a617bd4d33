"""A tighter bound than hindsight: the same programme, charged for what it knows too early.

This is an information relaxation with a penalty, after Brown, Smith and Sun. Hindsight gains by taking more work before
a quiet spell and less before a busy one. So each step of an order is charged in proportion to how far the demand after
it falls short of what was expected. Whoever decides without foresight pays nothing on average, so the mean optimum is
still a bound, whatever the weights. They are tuned on streams of their own.
"""

from collections.abc import Sequence

import numpy as np
from scipy import optimize

from solvers.acceptance.hindsight import Hindsight
from solvers.acceptance.problem import Shop
from solvers.acceptance.simulation import Outcome, positions
from solvers.acceptance.streams import Stream
from solvers.common.kernels import Floats
from solvers.common.watch import Watch

# Demand is counted once for each band: the orders whose margin per step beats this share of the offered work.
BANDS = (0.1, 0.35, 0.65)
# Later demand counts for less, by a factor e in this many of the policy's windows.
FADE = 2.0
TRIALS = 10


def band_floors(streams: Sequence[Stream]) -> Floats:
    """The margin per step above which an order is in each band."""
    steps = np.concatenate([stream.steps for stream in streams]).astype(np.float64)
    rates = np.concatenate([stream.margin for stream in streams]) / steps
    if not (rates > 0).any():
        return np.zeros(len(BANDS))
    return np.quantile(rates[rates > 0], BANDS, weights=steps[rates > 0], method="inverted_cdf") * (1 - 1e-9)


def shortfalls(shop: Shop, streams: Sequence[Stream], floors: Floats, window: int) -> list[Floats]:
    """For each arrival and band, expected less actual later work, scaled to a charge per step. Needs two streams."""
    ahead = np.arange(shop.periods) - np.arange(shop.periods)[:, None]
    later = (ahead > 0) * np.exp(-np.abs(ahead) / (FADE * window))
    room = FADE * window * max(float((shop.regular_steps + shop.overtime_steps).mean()), 1)
    works = [(each.margin / each.steps > floors[:, None]) * np.minimum(each.steps, room) for each in streams]
    total, results = np.sum([work.sum(axis=1) for work in works], axis=0), []
    for stream, work in zip(streams, works, strict=True):
        # The other streams say what to expect, so that the estimate is unbiased and independent of this one.
        usual = (total - work.sum(axis=1)) / max(shop.expected_orders.sum() * (len(streams) - 1), 1e-300)
        expected, now = np.outer(shop.expected_orders, usual), stream.period - 1
        done = np.vstack([np.zeros(len(floors)), np.cumsum(work.T, axis=0)])
        by_period = done[np.searchsorted(now, np.arange(shop.periods + 1))]
        # The rest of an order's own burst is no surprise, and is left out.
        time = 2.0 * now + stream.elapsed
        rest = by_period[now + 1] - done[np.searchsorted(time, time, side="right")]
        this_period = (1 - positions(shop, stream))[:, None] * expected[now] - rest
        shortfall = this_period + (later @ (expected - np.diff(by_period, axis=0)))[now]
        results.append(shortfall * floors.mean() / room * shop.growth[now, None])
    return results


class Contest:
    """Hindsight against a policy on the same streams, both paying the charges, which takes most of the noise away."""

    def __init__(
        self, shop: Shop, streams: Sequence[Stream], outcomes: Sequence[Outcome], floors: Floats, window: int
    ) -> None:
        self.profit = float(np.mean([outcome.profit for outcome in outcomes]))
        self._runs = []
        for stream, outcome, shortfall in zip(
            streams, outcomes, shortfalls(shop, streams, floors, window), strict=True
        ):
            hindsight = Hindsight(shop, stream)
            booked = stream.steps * (outcome.finish > 0)
            self._runs.append((hindsight, shortfall[hindsight.orders], booked[hindsight.orders]))

    def lead(self, weights: Floats) -> tuple[float, Floats]:
        """Hindsight's mean lead over the policy, which is convex in the weights, and its slope."""
        total, slope = 0.0, np.zeros(len(weights))
        for hindsight, shortfall, booked in self._runs:
            charges = shortfall @ weights
            profit, taken = hindsight.best(charges)
            total += profit + float(booked @ charges)
            slope += (booked - taken) @ shortfall
        return max(total / len(self._runs) - self.profit, 0.0), slope / len(self._runs)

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
