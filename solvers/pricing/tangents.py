"""Unequal capacities on HiGHS: a switch for each setup, stock balances, and revenue held under tangents of its curve.

Each solution's setups are priced exactly, and tangents are added at the result. The programme then values those setups
at their true profit, so the rounds end once no other setups promise more.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from solvers.common.formulation import Formulation, search
from solvers.common.highs import run
from solvers.common.kernels import Bools, Floats, Ints
from solvers.common.watch import Watch
from solvers.pricing.market import LINEAR, Curves, Market, best_sales
from solvers.pricing.plan import Plan

# Amounts and money are scaled so that the most that could be sold and earned come to these.
TOTAL_AMOUNT = 1e3
TOTAL_REVENUE = 1e5
# Capping a prohibitive cost only relaxes the programme; plans are always valued at their true costs.
DEAREST = 1e9
# Tangents lie thickest around the best plan's sales, at these multiples of them.
NEAR_BEST = np.exp(np.r_[0, np.outer([-1, 1], 0.004 * 1.6 ** np.arange(11)).ravel()])
SHARES_OF_MOST = np.array([1, 0.8, 0.6, 0.4, 0.2, 0.05, 0.01, 1e-4])


@dataclass(frozen=True)
class Sales:
    """Amounts sold along `curves`, from `low` to `high`. The periods' demands are `offset + shares @ amounts`."""

    curves: Curves
    low: Floats
    high: Floats
    offset: Floats
    shares: Floats
    priced: Callable[[Bools], Plan]
    """The best plan for given setups."""

    def amounts(self, plan: Plan) -> Floats:
        return plan.demand if len(self.low) == len(plan.demand) else plan.demand.sum(keepdims=True)


class TangentSearch:
    def __init__(self, market: Market, sales: Sales, capacity: Floats) -> None:
        self._market, self._sales, self._capacity = market, sales, capacity
        self._points = [sales.low + (sales.high - sales.low) * share for share in SHARES_OF_MOST]
        self._tried: set[bytes] = set()
        self._amount = float(sales.high.sum()) / TOTAL_AMOUNT
        # Revenue peaks where marginal revenue is 0, or else at the most that can be sold.
        peak = np.minimum(sales.curves.size / 2, sales.high) if sales.curves.kind == LINEAR else sales.high
        self._most_revenue = peak * sales.curves.price(peak)
        self._money = float(self._most_revenue.sum()) / TOTAL_REVENUE

    def relaxed(self, best: Plan, watch: Watch) -> tuple[Plan, float]:
        """The bound with fractional setups, and the better of `best` and those setups rounded up."""
        model, switches, _ = self._formulate(best)
        highs = model.load(relaxed=True)
        if not run(highs, watch):
            return best, -np.inf if highs.getModelStatus().name == "kInfeasible" else np.inf
        bound = highs.getInfo().objective_function_value * self._money
        if not best.meets(bound):
            best = best.or_better(self._sales.priced(np.array(highs.getSolution().col_value)[switches] > 1e-9))
        return best, bound

    def round(self, best: Plan, watch: Watch) -> tuple[Plan, float, bool]:
        """One search: the best plan, a bound, and whether another round could learn more."""
        model, switches, amounts = self._formulate(best)
        highs = model.load()
        # HiGHS minimises inside, and drops the branches that cannot beat this.
        highs.setOptionValue("objective_bound", -(best.profit - best.slack) / self._money)
        values, bound = search(highs, watch, best.slack / self._money / 2)
        if highs.getModelStatus().name in ("kInfeasible", "kObjectiveBound"):
            return best, best.profit, False
        if values is None:
            return best, max(bound * self._money, best.profit), watch.expired
        setups = values[switches] > 0.5
        plan = self._sales.priced(setups)
        solution = values[amounts] * self._amount
        self._points += [self._sales.amounts(plan), solution]
        signature = np.r_[setups, values[amounts].round(7)].tobytes()
        fresh = signature not in self._tried
        self._tried.add(signature)
        return best.or_better(plan), max(bound * self._money, best.profit), fresh or watch.expired

    def _formulate(self, best: Plan) -> tuple[Formulation, Ints, Ints]:
        market, sales, amount, money = self._market, self._sales, self._amount, self._money
        model, periods, curves = Formulation(), np.arange(market.periods), np.arange(len(sales.low))
        switches = model.columns(-np.minimum(market.setup_cost / money, DEAREST), 0, self._capacity > 0, True)
        produce = model.columns(-np.minimum(market.unit_cost * amount / money, DEAREST))
        stock = model.columns(-np.minimum(market.holding_cost * amount / money, DEAREST))
        amounts = model.columns(np.zeros(len(curves)), sales.low / amount, sales.high / amount)
        revenue = model.columns(np.ones(len(curves)))
        model.rows(len(periods), (periods, produce, 1), (periods, switches, -self._capacity / amount))
        selling, curve = np.nonzero(sales.shares)
        model.rows(
            len(periods),
            (periods, produce, 1),
            (periods[1:], stock[:-1], 1),
            (periods, stock, -1),
            (selling, amounts[curve], -sales.shares[selling, curve]),
            low=sales.offset / amount,
            high=sales.offset / amount,
        )
        # No tangent passes through zero where a curve starts vertically, so say that revenue needs a setup before it.
        curve, earlier = np.nonzero(periods <= (sales.shares > 0).argmax(axis=0)[:, None])
        model.rows(len(curves), (curves, revenue, 1), (curve, switches[earlier], -self._most_revenue[curve] / money))
        for point in [*self._points, *np.outer(NEAR_BEST, sales.amounts(best))]:
            slope = sales.curves.marginal_revenue(np.clip(point, np.maximum(sales.low, 1e-9 * sales.high), sales.high))
            slope = np.minimum(slope, 1e7 * money / amount)
            ceiling = best_sales(sales.curves, slope)[1] / money
            model.rows(len(curves), (curves, revenue, 1), (curves, amounts, -slope * amount / money), high=ceiling)
        return model, switches, amounts
