"""From orders to a choice of setups.

`margin[j][s]` is the most that order j earns if made in period s, over all its delivery periods from s on. Given a
set of setups, each order uses the best of them, so only the setups remain to be chosen.

An order can always fall back on being declined (0), or on a setup of its own (`margin[j][s] - setup_cost[s]`). Counting
only its `gain` above the better of these leaves the optimum as it is:

    profit(setups) = sum over j of (fallback[j] + max over s in setups of gain[j][s]) - sum of setup costs.

Required orders then need no constraint, and prohibitive costs never reach the linear programme.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solvers.common.kernels import Bools, Floats, Ints, kernel


@kernel
def best_margins(
    revenue: Floats, quantity: Floats, preferred: Ints, unit_cost: Floats, holding_cost: Floats
) -> tuple[Floats, Ints]:
    """Each order's margin and delivery period, by production period. Ties go towards the preferred period."""
    orders, periods = revenue.shape
    margin = np.empty((orders, periods))
    delivery = np.empty((orders, periods), np.int64)
    for order in range(orders):
        best, when = -np.inf, -1
        for period in range(periods - 1, -1, -1):
            best -= quantity[order] * holding_cost[period]
            offer = revenue[order, period]
            if offer > best or (offer == best and period >= preferred[order]):
                best, when = offer, period
            margin[order, period] = best - quantity[order] * unit_cost[period]
            delivery[order, period] = when
    return margin, delivery


@dataclass(frozen=True)
class MarginTable:
    margin: Floats
    required: Bools
    setup_cost: Floats

    @cached_property
    def fallback(self) -> Floats:
        alone = (self.margin - self.setup_cost).max(axis=1)
        return np.where(self.required, alone, np.maximum(alone, 0))

    @cached_property
    def gain(self) -> Floats:
        return np.maximum(self.margin - self.fallback[:, None], 0)

    def earnings(self, setups: Bools) -> Floats:
        """What each order adds to the profit of these setups."""
        return self.fallback + self.gain[:, setups].max(axis=1, initial=0)

    def profit(self, setups: Bools) -> float:
        return float(self.earnings(setups).sum() - self.setup_cost[setups].sum())

    def production_periods(self, setups: Bools) -> Ints:
        """Where each order is made, or -1 if declined, once the orders that fall back on a setup have got it."""
        alone = (self.required | (self.fallback > 0)) & (
            self.margin[:, setups].max(axis=1, initial=-np.inf) < self.fallback
        )
        setups = setups.copy()
        setups[(self.margin[alone] - self.setup_cost).argmax(axis=1)] = True
        offered = np.where(setups, self.margin, -np.inf)
        # Among equals, the latest setup keeps the least stock.
        latest = len(setups) - 1 - offered[:, ::-1].argmax(axis=1)
        return np.where(self.required | (offered.max(axis=1) > 0), latest, -1)


@dataclass(frozen=True)
class SetupChoice:
    setups: Bools
    profit: float
    bound: float
