"""What kinds of orders come.

A regression tree cuts the orders by size and lead time into groups that are alike in size, lead time and margin per
step. Inside a group the three are taken to be independent, so the links between them live in the groups. Margins are
weighted by work, which keeps both the total margin and the amount of work on offer at each rate. With work centres,
the tree starts from one group for each routing, and each operation gets its own sizes.
"""

from dataclasses import dataclass

import numpy as np

from solvers.common.distributions import Discrete
from solvers.common.kernels import Floats, Ints
from solvers.forecasting.history import OrderHistory, Routing
from solvers.forecasting.routings import by_routing

MAX_GROUPS = 24
MIN_ORDERS = 6
SIZES, LEAD_TIMES, MARGINS = 4, 4, 12
# A cut must explain this share of all the variation.
MIN_GAIN = 0.001


@dataclass(frozen=True)
class OrderGroup:
    probability: float
    steps: Discrete
    lead_time: Discrete
    step_margin: Discrete
    routing: Routing = ()
    operation_steps: tuple[Discrete | None, ...] = ()
    """For each place in the routing; None for a wait."""


def fit_mix(history: OrderHistory, half_life: float | None = None) -> list[OrderGroup]:
    """Groups from the smallest orders to the largest. With a `half_life` in days, older orders count less."""
    weights = history.recency(half_life)[history.day]
    weights /= weights.sum()
    roots, weights, factors = (
        by_routing(history, weights) if history.routings else ([np.arange(len(weights))], weights, {})
    )
    steps, lead_times = history.steps.astype(np.float64), history.lead_time.astype(np.float64)
    rates, work = history.margin / steps, weights * steps
    traits = np.column_stack([np.log(steps), np.log(lead_times), np.searchsorted(np.sort(rates), rates)])
    # Rare large orders take much of the capacity, so they weigh more than their number.
    groups = _grow(roots, traits, (weights + work / work.sum()) / 2)
    return [
        OrderGroup(
            float(weights[rows].sum()),
            _whole(*_strata(steps[rows], weights[rows], SIZES)),
            _whole(*_strata(lead_times[rows], weights[rows], LEAD_TIMES)),
            _discrete(*_strata(rates[rows], work[rows], MARGINS)),
            *_operations(history, rows, weights[rows], factors),
        )
        for rows in sorted(groups, key=lambda rows: (steps[rows].mean(), lead_times[rows].mean()))
    ]


def _operations(
    history: OrderHistory, rows: Ints, weights: Floats, factors: dict[str, float]
) -> tuple[Routing, tuple[Discrete | None, ...]]:
    if not history.routings:
        return (), ()
    routing, columns = history.routings[rows[0]], np.array([history.operation_steps[row] for row in rows], np.float64).T
    return routing, tuple(
        _whole(*_strata(np.maximum(steps * factors.get(centre, 1), 1), weights, SIZES))
        if isinstance(centre, str)
        else None
        for centre, steps in zip(routing, columns, strict=True)
    )


def _grow(roots: list[Ints], traits: Floats, weights: Floats) -> list[Ints]:
    centred = traits - weights @ traits
    traits = centred / np.maximum(np.sqrt(weights @ centred**2), 1e-6)
    leaves = [_best_cut(rows, traits, weights) for rows in roots]
    while len(leaves) < MAX_GROUPS + 2 * (len(roots) - 1):
        leaves.sort(key=lambda leaf: leaf[0])
        if leaves[-1][0] < MIN_GAIN * traits.shape[1]:
            break
        _, rows, cut = leaves.pop()
        leaves += [_best_cut(part, traits, weights) for part in (rows[:cut], rows[cut:])]
    return [rows for _, rows, _ in leaves]


def _best_cut(rows: Ints, traits: Floats, weights: Floats) -> tuple[float, Ints, int]:
    """The variation that the best cut explains, the rows in the order that it cuts, and how many lie before it."""
    best = 0.0, rows, 0
    for trait in (0, 1):
        ranked = rows[np.argsort(traits[rows, trait], kind="stable")]
        cuts = np.flatnonzero(np.diff(traits[ranked, trait]) > 0) + 1
        cuts = cuts[(cuts >= MIN_ORDERS) & (cuts <= len(rows) - MIN_ORDERS)]
        if len(cuts):
            mass = weights[ranked]
            centred = traits[ranked] - mass @ traits[ranked] / mass.sum()
            moments = (np.cumsum(mass[:, None] * centred, axis=0)[cuts - 1] ** 2).sum(axis=1)
            before = np.cumsum(mass)[cuts - 1]
            gains = moments * (1 / np.maximum(before, 1e-12) + 1 / np.maximum(mass.sum() - before, 1e-12))
            if gains.max() > best[0]:
                best = float(gains.max()), ranked, int(cuts[gains.argmax()])
    return best


def _strata(values: Floats, weights: Floats, count: int) -> tuple[Floats, Floats]:
    """At most `count` values and their shares, with the same mean."""
    distinct, index = np.unique(values, return_inverse=True)
    shares = np.bincount(index, weights / weights.sum()).astype(np.float64)
    if len(distinct) <= count:
        return distinct, shares
    middles = np.cumsum(shares) - shares / 2
    _, stratum = np.unique(np.minimum(np.floor(middles * count), count - 1), return_inverse=True)
    mass = np.bincount(stratum, shares).astype(np.float64)
    return np.bincount(stratum, shares * distinct) / mass, mass


def _whole(values: Floats, shares: Floats) -> Discrete:
    """A small value is shared between the whole numbers on either side, which keeps the mean."""
    values = np.where(values > 100, np.rint(values), values.round(6))
    below = np.floor(values)
    return _discrete(np.r_[below, below + 1], np.r_[shares * (1 - (values - below)), shares * (values - below)])


def _discrete(values: Floats, shares: Floats) -> Discrete:
    distinct, index = np.unique(values, return_inverse=True)
    shares = np.bincount(index, shares).astype(np.float64).round(4)
    shares[shares.argmax()] += 1 - shares.sum()
    return Discrete(tuple(distinct[shares > 0].tolist()), tuple(shares[shares > 0].round(4).tolist()))
