"""The bid that maximises the chance of winning times the gain over the threshold.

At one lead time, let z be the log-odds of winning at the threshold and s their fall for each 1 of price. A markup m
earns m / (1 + exp(s m - z)), which has one peak, at s m = 1 + W(exp(z - 1)), where W is Lambert's function. Wright's
omega is W(exp(.)) without the overflow. With one peak, the best price in a range is the nearest to it.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, wrightomega

from solvers.bidding.curve import WinCurve
from solvers.common.checks import positive


@dataclass(frozen=True)
class Bid:
    price: float
    """For the whole order."""
    lead_time: int
    win_probability: float
    expected_gain: float
    """The chance of winning times the price's excess over the threshold."""


def recommend(curve: WinCurve, workload: float, thresholds: Sequence[float | None]) -> Bid | None:
    """The best bid within the curve's ranges, or None if no price in range beats its threshold.

    `thresholds[i]` is the lowest price of the whole order at lead time i + 1, or None where it does not fit.
    Of equally good lead times, the shortest is taken.
    """
    positive("workload", workload)
    first = curve.min_lead_time or 1
    floors = np.array(thresholds[first - 1 : curve.max_lead_time], dtype=np.float64)
    highest = curve.max_unit_price * workload
    # None has become NaN, which is below nothing.
    (viable,) = (floors < highest).nonzero()
    if not viable.size:
        return None
    floors = floors[viable]
    slope = -curve.unit_price / workload
    free_odds = curve.intercept + curve.lead_time * (viable + first)
    peaks = floors + (1 + wrightomega(free_odds - slope * floors - 1)) / slope
    prices = np.minimum(np.maximum(peaks, curve.min_unit_price * workload), highest)
    chances = expit(free_odds - slope * prices)
    gains = chances * (prices - floors)
    best = gains.argmax()
    return Bid(float(prices[best]), int(viable[best]) + first, float(chances[best]), float(gains[best]))
