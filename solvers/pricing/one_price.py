"""One price for all periods: branch and bound on the price, since profit has many local peaks in it.

Let `margin(p)` be the revenue at price p less each unit's cheapest unit and holding cost, and `burden(p)` what setups
and limited capacity add to that cost. The burden never rises with the price, so between two prices

    profit <= the highest margin between them - burden(the higher price).
"""

import itertools
import math

import numpy as np

from solvers.common.formulation import ticker
from solvers.common.frontier import Frontier
from solvers.common.kernels import Bools, Floats
from solvers.common.watch import Watch
from solvers.pricing.lots import cheapest_setups
from solvers.pricing.market import LINEAR, Curves, Market
from solvers.pricing.plan import ROUNDING, Plan, supply

GOLDEN = (math.sqrt(5) - 1) / 2
HIGHEST_PRICE = 1e100


class OnePrice:
    def __init__(self, market: Market) -> None:
        self.market = market
        curves, cheapest = market.curves, market.cheapest_supply()
        supplied = np.isfinite(cheapest)
        self._cheapest = np.where(supplied, cheapest, 0.0)
        self.ranges: list[tuple[float, float]] = []
        """The prices worth trying, cut wherever a period's demand ends. Margin has one peak in each range."""
        peaks = []
        if curves.kind == LINEAR:
            limits = curves.size / curves.response
            # The price must shut out the periods that nothing can reach.
            lowest = limits[~supplied].max(initial=0)
            ends = np.unique(np.r_[lowest, limits[limits > lowest]]).tolist()
            self.ranges = list(itertools.pairwise(ends))
            peaks = [np.clip(self._peak(curves.response * (limits > low)), low, high) for low, high in self.ranges]
        elif supplied[0]:
            # Below the peak of the margin, a higher price earns more and burdens less.
            peaks = [self._peak(curves.size)]
            self.ranges = [(peaks[0], math.inf)]
        self._peaks = np.array(peaks)
        self._peak_margins = np.array([self._margin(price) for price in peaks])

    def _peak(self, weights: Floats) -> float:
        return float(np.average(self.market.curves.best_price(self._cheapest), weights=weights))

    def _margin(self, price: float) -> float:
        return float((price - self._cheapest) @ self.market.curves.demand(price)) if price < math.inf else 0.0

    def highest_margin(self, low: float, high: float) -> float:
        between = self._peak_margins[(low <= self._peaks) & (self._peaks <= high)]
        return float(between.max(initial=max(self._margin(low), self._margin(high))))

    def total_curve(self, low: float) -> tuple[Curves, Floats, Floats]:
        """In the range from `low`: the curve of total demand, and each period's demand as `offset + share * total`."""
        kind, size, response = self.market.curves
        if kind != LINEAR:
            return Curves(kind, size.sum(keepdims=True), response[:1]), np.zeros(len(size)), size / size.sum()
        size, response = (values * (size / response > low) for values in (size, response))
        share = response / response.sum()
        return Curves(kind, size.sum(keepdims=True), response.sum(keepdims=True)), size - share * size.sum(), share

    def plan(self, setups: Bools, price: float) -> Plan | None:
        """The cheapest plan at this price, if the setups can meet its demand."""
        demand = self.market.curves.demand(price)
        met, produce, inventory = supply(self.market, setups, demand)
        if (met < demand * (1 - 2 * ROUNDING)).any():
            return None
        return Plan.costed(self.market, np.full(len(demand), price), demand, produce, inventory)

    def best_in(self, setups: Bools, low: float, high: float) -> Plan:
        """The best plan with these setups in one range, where profit has one peak: a golden-section search."""
        idle = Plan.idle(self.market)

        def profit(price: float) -> float:
            plan = self.plan(setups, price)
            # Paying for unused setups too keeps the peak single.
            return plan.profit + plan.costs.setup if plan else -math.inf

        if high == math.inf:
            high = low
            while high < HIGHEST_PRICE and (profit(high) == -math.inf or profit(2 * high) > profit(high)):
                high *= 2
            high *= 2
        ends = low, high
        left, right = high - GOLDEN * (high - low), low + GOLDEN * (high - low)
        at_left, at_right = profit(left), profit(right)
        while high - low > 1e-14 * high:
            if at_left >= at_right and at_left > -math.inf:
                high, right, at_right, left = right, left, at_left, right - GOLDEN * (right - low)
                at_left = profit(left)
            else:
                low, left, at_left, right = left, right, at_right, left + GOLDEN * (high - left)
                at_right = profit(right)
        best = idle.or_better(self.plan(setups, high)).or_better(self.plan(setups, ends[1]))
        # A flat peak leaves noise in the last digits; drop it if that costs nothing.
        plain = self.plan(setups, float(f"{high:.7g}"))
        return plain if plain and plain.profit > 0 and plain.profit >= best.profit * (1 - 1e-14) else best

    def polished(self, plan: Plan) -> Plan:
        """The plan at the best price for its setups."""
        for low, high in self.ranges:
            if low <= plan.prices[0] <= high and plan.profit > 0:
                better = self.best_in(plan.setups, low, high)
                plan = better if better.profit >= plan.profit * (1 - 1e-14) else plan
        return plan

    def first_plan(self) -> Plan:
        """A plan that needs no search: every period may produce."""
        low, high = self.ranges[int(self._peak_margins.argmax())]
        return self.best_in(self.market.capacity > 0, low, high)

    def search(self, best: Plan, watch: Watch) -> tuple[Plan, float]:
        """The best plan and a bound, if capacities are equal."""
        market, tick = self.market, ticker(watch)
        low, high = self.ranges[0][0], self.ranges[-1][1]
        least_burden = 0.0 if market.curves.kind == LINEAR else float(market.setup_cost[0])
        nodes: Frontier[tuple[float, float, float]] = Frontier(floor=0.0)
        nodes.push(self.highest_margin(low, high) - least_burden, (low, high, least_burden))
        while nodes and not best.meets(nodes.top) and tick():
            bound, (low, high, burden) = nodes.pop()
            price = (low + high) / 2 if high < math.inf else 2 * low
            if not low < price < min(high, HIGHEST_PRICE):
                nodes.close(bound)
                continue
            demand = market.curves.demand(price)
            cost, setups = cheapest_setups(market, demand)
            nodes.push(self.highest_margin(price, high) - burden, (price, high, burden))
            if cost < math.inf:
                burden = cost - float(self._cheapest @ demand)
                nodes.push(self.highest_margin(low, price) - burden, (low, price, burden))
                if price * demand.sum() - cost > best.profit:
                    best = self.polished(best.or_better(self.plan(setups, price)))
        return best, nodes.bound
