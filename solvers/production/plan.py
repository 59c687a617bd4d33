"""Plans, their true profit, and the best one found so far."""

from dataclasses import astuple, dataclass

import numpy as np

from solvers.common.kernels import Floats
from solvers.common.proof import BestSoFar
from solvers.production.answer import ProductionCosts
from solvers.production.shop import Shop

ROUNDING = 1e-12


@dataclass(frozen=True)
class Plan:
    level: float
    """Regular capacity above the shop's base."""
    regular: Floats
    overtime: Floats
    bought: Floats
    """By subcontractor, then period."""
    delivered: Floats

    @classmethod
    def idle(cls, shop: Shop, level: float) -> "Plan":
        periods = shop.periods
        return cls(level, np.zeros(periods), np.zeros(periods), np.zeros_like(shop.limits), np.zeros_like(shop.price))

    @property
    def supplied(self) -> Floats:
        return self.regular + self.overtime + self.bought.sum(axis=0)

    def inventory(self, shop: Shop) -> Floats:
        stock = (self.supplied - shop.by_period(self.delivered)).cumsum()
        return np.where(stock > ROUNDING * self.supplied.cumsum(), stock, 0.0)

    def costs(self, shop: Shop) -> ProductionCosts:
        return ProductionCosts(
            production=shop.own.total(self.regular + self.overtime),
            overtime=shop.premium.total(self.overtime),
            subcontract=sum((cost.total(units) for cost, units in zip(shop.vendors, self.bought, strict=True)), 0.0),
            holding=float(shop.holding_cost @ self.inventory(shop)),
            capacity=shop.charge(self.level),
        )

    def revenue(self, shop: Shop) -> float:
        return float(shop.price @ self.delivered)

    def profit(self, shop: Shop) -> float:
        return self.revenue(shop) - sum(astuple(self.costs(shop)))


def repaired(shop: Shop, draft: Plan) -> Plan:
    """A feasible plan close to `draft`, which may come from a relaxation, a coarse grid or a solver's tolerances."""
    capacity = shop.base + draft.level
    made = np.clip(draft.regular + draft.overtime, 0, capacity * (1 + shop.share))
    supply = np.vstack([made, np.clip(draft.bought, 0, shop.limits)])
    delivered = np.clip(draft.delivered, 0, shop.quantity)
    complete = delivered >= shop.quantity * np.where(shop.whole, 0.5, 1 - ROUNDING)
    delivered = np.where(complete, shop.quantity, delivered * ~shop.whole)

    noise = ROUNDING * supply.sum(axis=0).cumsum()
    stock = 0.0
    for period, change in enumerate(supply.sum(axis=0) - shop.by_period(delivered)):
        stock += change
        if stock < -noise[period]:
            orders = shop.orders_in[period]
            for order in orders[np.lexsort((shop.price[orders], shop.whole[orders]))]:
                cut = delivered[order] if shop.whole[order] else min(delivered[order], -stock)
                delivered[order] -= cut
                stock += cut
                if stock >= -noise[period]:
                    break
    # Whatever is left at the end comes off the latest supply.
    for period, source in np.argwhere(supply.T > 0)[::-1]:
        if stock <= noise[period]:
            break
        cut = min(supply[source, period], stock)
        supply[source, period] -= cut
        stock -= cut
    overtime = np.where(supply[0] > capacity * (1 + ROUNDING), supply[0] - capacity, 0.0)
    return Plan(draft.level, np.minimum(supply[0], capacity), overtime, supply[1:], delivered)


def lot_for_lot(shop: Shop) -> Plan:
    """A plan that needs no search: each period fills its best-paying orders from regular time, if that pays."""
    plan = Plan.idle(shop, min(max(shop.remaining[0] / shop.periods, shop.span.low), shop.span.high))
    for period, orders in enumerate(shop.orders_in):
        for order in orders[np.argsort(-shop.price[orders], kind="stable")]:
            room = shop.base[period] + plan.level - plan.regular[period]
            if shop.price[order] > shop.own.rate[0, period] and room >= shop.quantity[order] * shop.whole[order]:
                plan.delivered[order] = min(room, shop.quantity[order])
                plan.regular[period] += plan.delivered[order]
    pays = shop.by_period(shop.price * plan.delivered) > shop.own.by_period(plan.regular)
    return Plan(plan.level, plan.regular * pays, plan.overtime, plan.bought, plan.delivered * pays[shop.due])


class Incumbent(BestSoFar):
    """The best feasible plan so far."""

    def __init__(self, shop: Shop) -> None:
        self._shop = shop
        self.plan = Plan.idle(shop, shop.span.low)
        self.profit = self.plan.profit(shop)
        self.offer(lot_for_lot(shop))

    def offer(self, draft: Plan) -> None:
        plan = repaired(self._shop, draft)
        profit = plan.profit(self._shop)
        if profit > self.profit + ROUNDING * abs(self.profit):
            self.plan, self.profit = plan, profit
