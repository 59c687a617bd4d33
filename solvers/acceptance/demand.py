"""The forecast's distributions as the solvers need them: whole steps, whole periods, and E[max(margin - cost, 0)]."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from solvers.acceptance.problem import MAX_AMOUNT, steps_up
from solvers.common.distributions import Discrete, Distribution, Poisson, Uncertain, Uniform
from solvers.common.kernels import Floats, Ints, inlined

# More than any book can hold, and still safe to add up in 64 bits.
TOO_MANY_STEPS = 10**15
_SMOOTH_KNOTS = special.ndtr(np.linspace(-6.5, 6.5, 131))


def atoms(value: Uncertain) -> tuple[Floats, Floats] | None:
    """The possible values and their probabilities, if they can be listed."""
    if not isinstance(value, Distribution):
        return np.array([float(value)]), np.ones(1)
    if isinstance(value, Discrete):
        return value.support
    if isinstance(value, Poisson) and value.mean <= 1000:
        counts, chances = value.whole_units(1e-12)
        return counts.astype(np.float64), chances
    low, high = value.quantile([1e-9, 1 - 1e-9])
    return (np.array([low]), np.ones(1)) if low == high else None


def strata(value: Uncertain, count: int) -> tuple[Floats, Floats]:
    """At most `count` values with probabilities and the same mean. They are finer in the upper tail."""
    listed = atoms(value)
    if listed is not None and len(listed[0]) <= count:
        return listed
    assert isinstance(value, Distribution)
    above = np.linspace(1, 0, count + 1) ** 2
    cuts = value.quantile(1 - above[1:-1])
    totals = np.r_[value.expectation(), value.excess(cuts) + cuts * above[1:-1], 0.0]
    return np.diff(totals) / np.diff(above), -np.diff(above)


def whole_steps(workloads: Floats, step: float) -> Ints:
    """Round up, forgiving the binary error in a quotient such as 2.1 / 0.3."""
    return np.clip(np.ceil(workloads / step * (1 - 1e-15)), 1, TOO_MANY_STEPS).astype(np.int64)


def whole_periods(lead_times: Floats, reach: int) -> Ints:
    return np.floor(np.clip(lead_times, 0, reach) + 0.5).astype(np.int64)


def paid_units(workload: Distribution, steps: Ints, step: float) -> Floats:
    """The mean of a continuous workload among the orders that round up to `steps`: what a unit margin is paid on."""
    low, high = (steps - 1) * step, steps * step
    beyond = workload.survival(high)
    chance = np.where(steps == 1, 1.0, workload.survival(low)) - beyond
    extra = workload.excess(low) - workload.excess(high) - step * beyond
    return low + np.clip(np.divide(extra, chance, out=np.full(len(steps), step / 2), where=chance > 1e-13), 0, step)


def workload_steps(workload: Uncertain, step: float, most: int) -> tuple[Ints, Floats, Floats]:
    """Steps, paid units and probability of each workload of up to `most` steps."""
    listed = atoms(workload)
    if listed is not None:
        units, chances = np.clip(listed[0], 0, MAX_AMOUNT), listed[1]
        steps = np.array([min(steps_up(amount, step), most + 1) for amount in units.tolist()], dtype=np.int64)
    else:
        assert isinstance(workload, Distribution)
        steps = np.arange(1, most + 1)
        units, chances = paid_units(workload, steps, step), np.diff(workload.cdf(steps * step), prepend=0.0)
    kept = (steps <= most) & (chances > 1e-14)
    return steps[kept], units[kept], chances[kept]


def lead_periods(lead_time: Uncertain, reach: int) -> tuple[Ints, Floats]:
    """Each lead time from 1 to `reach` that can occur, and its probability. Longer ones count as `reach`."""
    listed = atoms(lead_time)
    if listed is not None:
        chances = np.bincount(whole_periods(listed[0], reach), listed[1]).astype(np.float64)
    else:
        assert isinstance(lead_time, Distribution)
        chances = np.diff(lead_time.cdf(np.arange(reach) + 0.5), prepend=0.0, append=1.0)
    periods = np.flatnonzero(chances[1:] > 1e-14) + 1
    return periods, chances[periods]


class Margins(NamedTuple):
    """E[max(margin - x, 0)] of several margins, in cubic pieces: exact for discrete and uniform ones."""

    first: Ints
    """Where each margin's pieces begin, and where the last one's end."""
    pieces: Floats
    """Rows of a knot and the four coefficients that hold from it to the next knot."""


def tabulate_margins(margins: Sequence[Uncertain]) -> Margins:
    tables = [_pieces(margin) for margin in margins]
    return Margins(np.cumsum([0] + [len(table) for table in tables]), np.concatenate(tables))


def _pieces(margin: Uncertain) -> Floats:
    listed = atoms(margin)
    if listed is not None:
        knots, chances = listed
        above = np.r_[np.cumsum(chances[::-1])[::-1][1:], 0.0]
        heights = np.r_[np.cumsum((np.diff(knots) * above[:-1])[::-1])[::-1], 0.0]
        return np.column_stack([knots, heights, -above, 0 * knots, 0 * knots])
    assert isinstance(margin, Distribution)
    knots = np.unique(margin.quantile(np.array([0.0, 1.0]) if isinstance(margin, Uniform) else _SMOOTH_KNOTS))
    # A very skewed margin has quantiles that crowd against 0, where a cubic would divide by next to nothing.
    knots = knots[np.diff(knots, prepend=-np.inf) > 1e-14 * (knots[-1] - knots[0])]
    heights, slopes, widths = margin.excess(knots), -margin.survival(knots), np.diff(knots)
    chords = np.clip(np.diff(heights) / widths, slopes[:-1], slopes[1:])
    squares = (3 * chords - 2 * slopes[:-1] - slopes[1:]) / widths
    cubes = (slopes[:-1] + slopes[1:] - 2 * chords) / widths / widths
    return np.vstack(
        [np.column_stack([knots[:-1], heights[:-1], slopes[:-1], squares, cubes]), [knots[-1], 0, 0, 0, 0]]
    )


@inlined
def surplus(pieces: Floats, low: int, high: int, cost: float) -> float:
    """E[max(margin - cost, 0)] for the margin in rows `low` to `high`, both included."""
    if cost >= pieces[high, 0]:
        return 0.0
    if cost <= pieces[low, 0]:
        return pieces[low, 1] + pieces[low, 0] - cost
    while high - low > 1:
        middle = (low + high) // 2
        if pieces[middle, 0] <= cost:
            low = middle
        else:
            high = middle
    past = cost - pieces[low, 0]
    return pieces[low, 1] + past * (pieces[low, 2] + past * (pieces[low, 3] + past * pieces[low, 4]))


@inlined
def uniform_surplus(low: float, high: float, cost: float) -> float:
    """The same for a margin that is uniform or certain, without a branch."""
    inside = min(max(high - cost, 0.0), high - low)
    return max(low - cost, 0.0) + inside * inside * (0.5 / max(high - low, 1e-300))
