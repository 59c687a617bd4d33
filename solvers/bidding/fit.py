"""Logistic regression of won and lost quotes on price per unit and lead time.

It maximises the log-likelihood plus half the log-determinant of the information matrix (Firth's penalty). The penalty
does not depend on the units, fades as quotes are added, and keeps the curve finite when one price separates all the
won quotes from all the lost ones.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import expit

from solvers.bidding.curve import LARGEST, WinCurve
from solvers.common.checks import in_range, require
from solvers.common.kernels import Floats

MIN_OF_EACH_OUTCOME = 5
# Twice the gain in log-likelihood that a fall with price exceeds by luck one time in twenty.
SIGNIFICANT = 2.706
MAX_STEPS = 200


def fit_win_curve(
    unit_prices: Sequence[float] | Floats, lead_times: Sequence[float] | Floats, won: Sequence[bool] | np.ndarray
) -> WinCurve:
    """Fit the curve; its ranges are those of the quotes. A longer lead time is never taken to win more often."""
    prices, leads = _checked("unit_prices", unit_prices, len(won)), _checked("lead_times", lead_times, len(won))
    wins = np.asarray(won, dtype=bool).astype(np.float64)
    count = int(wins.sum())
    require(
        min(count, len(wins) - count) >= MIN_OF_EACH_OUTCOME,
        "won",
        f"a win curve needs at least {MIN_OF_EACH_OUTCOME} won and {MIN_OF_EACH_OUTCOME} lost quotes, "
        f"got {count} won and {len(wins) - count} lost",
    )
    require(
        _varies(prices),
        "unit_prices",
        f"every quote has the same price per unit, {prices[0]:g}, so the effect of price cannot be seen",
    )

    design = np.column_stack([np.ones(len(wins)), _standard(prices)])
    slopes, likelihood = _regress(design, wins)
    lead_time = 0.0
    if _varies(leads) and abs(design[:, 1] @ _standard(leads)) < 0.9999 * len(wins):
        wider = np.column_stack([design, _standard(leads)])
        wider_slopes, wider_likelihood = _regress(wider, wins)
        if wider_slopes[2] < 0:
            design, slopes, likelihood = wider, wider_slopes, wider_likelihood
            lead_time = float(slopes[2] / leads.std())

    _, without_price = _regress(np.delete(design, 1, axis=1), wins)
    require(
        slopes[1] < 0 and 2 * (likelihood - without_price) > SIGNIFICANT,
        "unit_prices",
        f"the {len(wins):,} quotes show no clear fall of winning with price: won ones average "
        f"{prices[wins == 1].mean():.4g} per unit and lost ones {prices[wins == 0].mean():.4g}; "
        "use more quotes, or only those for one kind of work",
    )
    unit_price = float(slopes[1] / prices.std())
    return WinCurve(
        intercept=float(slopes[0] - unit_price * prices.mean() - lead_time * leads.mean()),
        unit_price=unit_price,
        lead_time=lead_time,
        min_unit_price=float(prices.min()),
        max_unit_price=float(prices.max()),
        max_lead_time=max(1, math.ceil(leads.max())),
        min_lead_time=max(1, math.floor(leads.min())),
    )


def _checked(field: str, given: Sequence[float] | Floats, quotes: int) -> Floats:
    values = np.asarray(given, dtype=np.float64)
    require(len(values) == quotes, field, f"has {len(values)} entries; give {quotes}, one per quote")
    for index in np.flatnonzero(~((values >= 0) & (values <= LARGEST)))[:1]:
        in_range(f"{field}.{index}", values[index], 0, LARGEST)
    return values


def _varies(values: Floats) -> bool:
    """Whether the values differ by more than rounding."""
    return bool(values.std() > 1e-9 * values.mean())


def _standard(values: Floats) -> Floats:
    return (values - values.mean()) / values.std()


def _regress(design: Floats, wins: Floats) -> tuple[Floats, float]:
    """The coefficients, by Newton steps halved until they gain, and their unpenalised log-likelihood."""

    def likelihood(slopes: Floats) -> float:
        return -float(np.logaddexp(0, (1 - 2 * wins) * (design @ slopes)).sum())

    def information(slopes: Floats) -> tuple[Floats, Floats, Floats]:
        odds = design @ slopes
        chances = expit(odds)
        weights = chances * expit(-odds)
        return chances, weights, (design.T * weights) @ design

    def penalised(slopes: Floats) -> float:
        return likelihood(slopes) + float(np.linalg.slogdet(information(slopes)[2])[1]) / 2

    def climb(slopes: Floats, penalty: bool, steps: int) -> Floats:
        objective = penalised if penalty else likelihood
        height = objective(slopes)
        for _ in range(steps):
            chances, weights, matrix = information(slopes)
            inverse = np.linalg.pinv(matrix, hermitian=True)
            leverages = weights * ((design @ inverse) * design).sum(axis=1) * penalty
            step = inverse @ (design.T @ (wins - chances + leverages * (0.5 - chances)))
            while np.abs(step).max() > 1e-8 and (reached := objective(slopes + step)) <= height:
                step /= 2
            if np.abs(step).max() <= 1e-8:
                break
            slopes, height = slopes + step, reached
        return slopes

    # One wild price gives the penalty a false peak near 0, so a second climb starts from near the plain estimate.
    origin = np.zeros(design.shape[1])
    peaks = [climb(start, True, MAX_STEPS) for start in (origin, climb(origin, False, 15))]
    slopes = max(peaks, key=penalised)
    return slopes, likelihood(slopes)
