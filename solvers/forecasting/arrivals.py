"""How often orders come: orders on a day = level x month factor x weekday factor, in bursts.

Seasons are yearly waves, fitted to the logarithm of monthly counts beside a trend, each shrunk by the share of it that
noise would explain. The level is a mean in which older days count less, and much less where that would have predicted
the history's own next quarters clearly better. Bursts are measured on the work of eight-week spells, since long
droughts are what leaves a shop idle; in a short history, on the counts of neighbouring periods.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from solvers.common.kernels import Floats, Ints
from solvers.forecasting.history import OrderHistory

USUAL_HALF_LIFE = 730
HALF_LIVES = (USUAL_HALF_LIFE, 365, 182, 91, 45)
QUARTER = 91
MONTHS_FOR_SEASONS = 23
# How many times the noise a wave, or the gain from a shorter memory, must be to count.
SEASON_EVIDENCE, DRIFT_EVIDENCE = 2.5, 4
MAX_DISPERSION = 30
SPELL_DAYS, FEWEST_SPELLS, MOST_SPELLS = 56, 6, 26


@dataclass(frozen=True)
class ArrivalPattern:
    per_day: float
    """Orders on an average day of the year, at the end of the history."""
    dispersion: float
    """The variance over mean of a period's count that gives the work its swings; 1 unless bursts are evident."""
    month_factors: list[float] | None
    """January to December, averaging 1. None if no season is evident."""
    weekday_factors: list[float] | None
    """Monday to Sunday, averaging 1."""
    half_life: int
    """The age in days at which an order counts half; less than the usual if demand has been shifting."""


def fit_arrivals(history: OrderHistory, seasons: bool = True, weekdays: bool = False) -> ArrivalPattern:
    count = len(history.days)
    orders = np.bincount(history.day, minlength=count).astype(np.float64)
    month = history.days.astype("datetime64[M]").astype(np.int64)
    weekday = (history.days.astype("datetime64[D]").astype(np.int64) + 3) % 7
    by_month = _month_factors(month, orders) if seasons else None
    by_weekday = _weekday_factors(weekday, orders) if weekdays else None
    usual = np.ones(count)
    for factors, index in ((by_month, month % 12), (by_weekday, weekday)):
        if factors is not None:
            usual *= factors[index]
    half_life = _half_life(np.bincount(history.day, history.steps, count).astype(np.float64), usual)
    weights = history.recency(half_life)
    level = float(weights @ orders / (weights @ usual))
    bursts = _dispersion(history.periods, orders, level * usual, weights)
    return ArrivalPattern(
        per_day=level,
        dispersion=round(min(_over_spells(history, usual, bursts), MAX_DISPERSION), 2),
        month_factors=None if by_month is None else by_month.round(3).tolist(),
        weekday_factors=None if by_weekday is None else by_weekday.round(3).tolist(),
        half_life=half_life,
    )


def _month_factors(month: Ints, orders: Floats) -> Floats | None:
    months, index, days = np.unique(month, return_inverse=True, return_counts=True)
    seen = days >= 20
    months, rates = months[seen], np.log((np.bincount(index, orders) + 0.5) / days)[seen]
    # In a single year, growth cannot be told from a season.
    if len(months) < MONTHS_FOR_SEASONS or len(set(months % 12)) < 12:
        return None
    knots = np.linspace(months[0], months[-1], len(months) // 18 + 1)
    trend = np.column_stack([np.interp(months, knots, row) for row in np.eye(len(knots))])
    angles = 2 * np.pi * np.outer(np.arange(12), np.arange(1, 7)) / 12
    waves, frequency = np.hstack([np.cos(angles), np.sin(angles[:, :5])]), np.r_[0:6, 0:5]
    design = np.hstack([waves[months % 12], trend])
    inverse = np.linalg.pinv(design)
    sizes = inverse @ rates
    noise = ((rates - design @ sizes) ** 2).sum() / (len(months) - design.shape[1]) * (inverse**2).sum(axis=1)
    power, chance = (np.bincount(frequency, values[:11]) for values in (sizes**2, noise))
    kept = np.maximum(1 - SEASON_EVIDENCE * chance / np.maximum(power, 1e-12), 0)
    factors = np.exp(waves @ (sizes[:11] * kept[frequency]))
    return factors / factors.mean() if np.ptp(factors) > 0.1 else None


def _weekday_factors(weekday: Ints, orders: Floats) -> Floats:
    # One made-up order for each weekday keeps a short history from ruling any out.
    rates = (np.bincount(weekday, orders, 7) + 1) / (np.bincount(weekday, minlength=7) + 1 / orders.mean())
    return rates / rates.mean()


def _half_life(work: Floats, usual: Floats) -> int:
    """Each memory predicts the work of the next quarter, week after week, from the days before alone."""
    starts = np.arange(QUARTER, len(work) - QUARTER // 3, 7)
    if len(starts) < 13:
        return USUAL_HALF_LIFE
    ends = np.minimum(starts + QUARTER, len(work))
    came, exposure = (np.r_[0, np.cumsum(values)] for values in (work, usual))
    came, exposure = came[ends] - came[starts], exposure[ends] - exposure[starts]

    from scipy import signal  # takes half a second to load, which every start of the service would pay

    def deviance(half_life: float) -> float:
        seen, days = (signal.lfilter([1], [1, -(0.5 ** (1 / half_life))], values) for values in (work, usual))
        predicted = np.maximum(seen / days, 0.01 * work.mean())[starts - 1] * exposure
        return 2 * float(special.kl_div(came, predicted).mean())

    errors = {half_life: deviance(half_life) for half_life in HALF_LIVES}
    best = min(errors, key=errors.__getitem__)
    quarters = len(starts) * 7 / QUARTER
    shifting = (deviance(math.inf) - errors[best]) * quarters > DRIFT_EVIDENCE * errors[best]
    return best if shifting else USUAL_HALF_LIFE


def _dispersion(periods: Ints, orders: Floats, expected: Floats, weights: Floats) -> float:
    _, index, days = np.unique(periods, return_inverse=True, return_counts=True)
    counts, surprises = np.bincount(index, orders), np.bincount(index, orders - expected)
    weights = (np.bincount(index, weights) / days)[1:]
    poisson = weights @ (counts[1:] + counts[:-1])
    if poisson <= 0:
        return 1.0
    dispersion = float(weights @ np.diff(surprises) ** 2 / poisson)
    luck = 2 * math.sqrt(3 * (weights @ weights)) / weights.sum()
    return dispersion if dispersion > 1 + luck else 1.0


def _over_spells(history: OrderHistory, usual: Floats, bursts: float) -> float:
    """The dispersion d that gives the work of a spell its variance, orders x (E[size^2] + (d - 1) E[size]^2).

    Unless its swings are beyond luck, it may only lower `bursts`: a flurry of tiny orders hardly moves the load.
    """
    count = min(len(usual) // SPELL_DAYS, MOST_SPELLS)
    first = len(usual) - count * SPELL_DAYS
    recent = history.day >= first
    if count < FEWEST_SPELLS or not recent.any():
        return bursts
    sizes = history.steps[recent] / history.steps[recent].mean(dtype=np.float64)
    work = np.bincount((history.day[recent] - first) // SPELL_DAYS, sizes, count)
    shares = usual[first:].reshape(count, -1).sum(axis=1) / usual[first:].sum()
    variance, poisson = float(((work - shares * work.sum()) ** 2).sum() / len(sizes)), float(np.mean(sizes**2))
    dispersion = max(1 + variance - poisson, 1.0)
    return dispersion if variance > poisson * (1 + 2 * math.sqrt(2 / count)) else min(dispersion, bursts)
