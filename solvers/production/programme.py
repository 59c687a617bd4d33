"""The problem on HiGHS: stock balances, and a switch and an amount for each source, period and cost line.

With every switch set as in a given plan it is a linear programme, which finds that plan's best amounts and capacity.
"""

from dataclasses import dataclass

import numpy as np

from solvers.common.formulation import Formulation, search
from solvers.common.highs import run
from solvers.common.kernels import Floats, Ints
from solvers.common.watch import Watch
from solvers.production.plan import ROUNDING, Incumbent, Plan
from solvers.production.shop import CostLines, Shop, Span

# Amounts and money are scaled so that all orders together come to these, whatever the user's units.
TOTAL_AMOUNT = 1e3
TOTAL_REVENUE = 1e5
# Capping a prohibitive cost only relaxes the programme; plans are always valued at their true costs.
DEAREST = 1e9
# HiGHS cannot be trusted to see an order this small a share of the total, so the bound allows for it separately.
NEGLIGIBLE = 1e-8


@dataclass(frozen=True)
class _Source:
    cost: CostLines
    switches: Ints
    amounts: Ints

    def used(self, amounts: Floats) -> Floats:
        """Which line each amount pays, as 1 or 0."""
        cheapest = np.arange(len(self.cost.rate))[:, None] == self.cost.by_line(amounts).argmin(axis=0)
        return 1.0 * (cheapest & ((amounts > 0) | (self.cost.fixed == 0)))


class Programme:
    def __init__(self, shop: Shop, span: Span, tight: bool) -> None:
        """If `tight`, amounts are also limited through their switches, which helps a search but blurs the duals."""
        self._shop, self._span = shop, span
        self._amount = amount = shop.remaining[0] / TOTAL_AMOUNT
        self._money = float(shop.price @ shop.quantity) / TOTAL_REVENUE
        self._model = model = Formulation()
        periods, stretch = np.arange(shop.periods), 1 + shop.share
        lowest, highest = (np.minimum(shop.base + level, shop.remaining) for level in (span.low, span.high))

        self._own = self._source(shop.own, np.minimum(highest * stretch, shop.remaining) if tight else shop.remaining)
        self._overtime = self._source(shop.premium, np.minimum(highest * shop.share, shop.remaining) * (2 - tight))
        self._vendors = [
            self._source(cost, np.minimum(limit, shop.remaining))
            for cost, limit in zip(shop.vendors, shop.limits, strict=True)
        ]
        charge = shop.capacity_cost
        above_lowest = CostLines(charge.by_line(span.low) - charge.total(span.low), charge.rate)
        self._added = self._source(above_lowest, np.array([span.width]))
        self._filled = model.columns(shop.price * shop.quantity / self._money, 0, shop.quantity > 0, shop.whole)
        ceilings = np.r_[shop.remaining[1:], 0] / amount
        self._stock = model.columns(self._scaled(shop.holding_cost * amount), 0, ceilings)

        model.rows(
            shop.periods,
            *((periods, source.amounts, 1) for source in (self._own, *self._vendors)),
            (periods[1:], self._stock[:-1], 1),
            (periods, self._stock, -1),
            (shop.due, self._filled, -shop.quantity / amount),
            low=0,
        )
        self._regular_rows = model.rows(
            shop.periods,
            (periods, self._own.amounts, 1),
            (periods, self._overtime.amounts, -1),
            (periods, self._own.switches, -lowest / amount),
            (periods, self._added.amounts, -1),
        )
        self._overtime_rows = model.rows(
            shop.periods,
            (periods, self._overtime.amounts, 1 / stretch),
            (periods, self._added.amounts, -shop.share / stretch),
            high=lowest / amount * shop.share / stretch,
        )

    def _scaled(self, cost: Floats) -> Floats:
        return -np.minimum(cost / self._money, DEAREST)

    def _source(self, cost: CostLines, limit: Floats) -> _Source:
        model, (lines, periods) = self._model, cost.rate.shape
        switches = model.columns(self._scaled(cost.fixed), 0, 1, True)
        amounts = model.columns(self._scaled(cost.rate * self._amount))
        each = np.arange(lines * periods).reshape(lines, periods)
        model.rows(each.size, (each, amounts, 1), (each, switches, -limit / self._amount))
        model.rows(periods, (np.arange(periods), switches, 1), high=1)
        return _Source(cost, switches, amounts)

    def _values(self, plan: Plan) -> tuple[Floats, Ints]:
        """A plan as values of the columns, and the columns that must be whole."""
        shop, values = self._shop, np.zeros(self._model.width)
        sources = [self._own, self._overtime, self._added, *self._vendors]
        amounts = [plan.regular + plan.overtime, plan.overtime, np.array([plan.level - self._span.low]), *plan.bought]
        for source, units in zip(sources, amounts, strict=True):
            values[source.switches] = source.used(units)
            values[source.amounts] = values[source.switches] * units / self._amount
        shares = plan.delivered / np.where(shop.quantity > 0, shop.quantity, np.inf)
        values[self._filled] = np.where(shop.whole, shares > 0.5, shares)
        values[self._stock] = plan.inventory(shop) / self._amount
        return values, np.concatenate([self._filled[shop.whole], *(source.switches.ravel() for source in sources)])

    def _plan(self, values: Floats) -> Plan:
        def units(source: _Source) -> Floats:
            amounts = (values[source.amounts] * (values[source.switches] > 0.5)).sum(axis=0)
            return np.where(amounts > ROUNDING, amounts * self._amount, 0.0)

        shop, span = self._shop, self._span
        level = min(span.low + float(units(self._added)[0]), span.high)
        regular = np.minimum(units(self._own), shop.base + level)
        overtime = np.minimum(units(self._own) - regular, units(self._overtime))
        bought = np.array([units(vendor) for vendor in self._vendors]).reshape(shop.limits.shape)
        return Plan(
            level,
            regular,
            overtime,
            bought,
            np.where(values[self._filled] > ROUNDING, values[self._filled], 0) * shop.quantity,
        )

    def polish(self, draft: Plan, watch: Watch) -> tuple[Plan, Floats] | None:
        """The best plan with the draft's switches, and what a unit more capacity would earn in each period."""
        values, whole = self._values(draft)
        highs = self._model.load(relaxed=True)
        highs.changeColsBounds(len(whole), whole.astype(np.int32), values[whole], values[whole])
        if not run(highs, watch):
            return None
        solution, share = highs.getSolution(), self._shop.share
        duals = np.abs(solution.row_dual) * self._money / self._amount
        worth = duals[self._regular_rows] + duals[self._overtime_rows] * share / (1 + share)
        # A period without output has no use for capacity, whatever its dual.
        return self._plan(np.array(solution.col_value)), worth * (draft.regular > 0)

    def search(self, best: Incumbent, watch: Watch) -> float:
        """Offer the best plan that HiGHS finds in the span, and return a bound on the span."""
        shop, span = self._shop, self._span
        start = self._values(best.plan)[0] if span.low <= best.plan.level <= span.high else None
        values, bound = search(self._model.load(), watch, best.slack / self._money / 2, start)
        if values is not None:
            best.offer(self._plan(values))
            if polished := self.polish(self._plan(values), watch):
                best.offer(polished[0])
        unseen = shop.quantity < NEGLIGIBLE * shop.remaining[0]
        bound = bound * self._money - shop.charge(span.low) + float(shop.price @ (shop.quantity * unseen))
        # A bound below a plan in hand shows that HiGHS lost its way in badly scaled numbers.
        return np.inf if start is not None and bound < best.profit - best.slack else bound
