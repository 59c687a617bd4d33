"""Plans, their true profit, and the cheapest way to meet a demand from given setups."""

from dataclasses import dataclass

import numpy as np

from solvers.common.kernels import Bools, Floats, kernel
from solvers.common.proof import BestSoFar
from solvers.pricing.answer import PricingCosts
from solvers.pricing.market import Market

ROUNDING = 1e-12


@dataclass(frozen=True)
class Plan(BestSoFar):
    prices: Floats
    demand: Floats
    produce: Floats
    inventory: Floats
    revenue: float
    costs: PricingCosts

    @classmethod
    def costed(cls, market: Market, prices: Floats, demand: Floats, produce: Floats, inventory: Floats) -> "Plan":
        setup = float(market.setup_cost @ (produce > 0))
        costs = PricingCosts(setup, float(market.unit_cost @ produce), float(market.holding_cost @ inventory))
        return cls(prices, demand, produce, inventory, float(prices @ demand), costs)

    @classmethod
    def idle(cls, market: Market) -> "Plan":
        return cls.costed(market, *np.zeros((4, market.periods)))

    @property
    def profit(self) -> float:
        return self.revenue - self.costs.setup - self.costs.production - self.costs.holding

    @property
    def setups(self) -> Bools:
        return self.produce > 0

    def or_better(self, other: "Plan | None") -> "Plan":
        return other if other is not None and other.profit > self.profit else self


def supply(market: Market, setups: Bools, demand: Floats) -> tuple[Floats, Floats, Floats]:
    """The demand that these setups can meet, and the production and stock that meet it most cheaply."""
    return _supply(np.where(setups, market.capacity, 0.0), market.unit_cost, market.holding_cost, demand)


@kernel
def _supply(capacity: Floats, unit_cost: Floats, holding_cost: Floats, demand: Floats) -> tuple[Floats, Floats, Floats]:
    """Each period in turn draws on the cheapest room so far; a later period ranks those sources the same way."""
    periods = len(demand)
    met, produce, inventory = np.zeros(periods), np.zeros(periods), np.zeros(periods)
    for period in range(periods):
        while demand[period] - met[period] > ROUNDING * demand[period]:
            source, lowest, carrying = -1, np.inf, 0.0
            for earlier in range(period, -1, -1):
                carrying += holding_cost[earlier] if earlier < period else 0.0
                if produce[earlier] < capacity[earlier] and unit_cost[earlier] + carrying < lowest:
                    source, lowest = earlier, unit_cost[earlier] + carrying
            if source < 0:
                break
            room = capacity[source] - produce[source]
            units = min(room, demand[period] - met[period])
            produce[source] = capacity[source] if units == room else produce[source] + units
            met[period] += units
            for held in range(source, period):
                inventory[held] += units
    return met, produce, inventory
