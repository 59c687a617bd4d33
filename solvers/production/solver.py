"""Production planning with order selection: one product, limited own capacity, overtime and subcontractors.

In each period the shop makes and buys, delivers any part of that period's orders (or all or nothing of each), and holds
the rest. Every cost is a setup plus falling unit rates. Stock starts and ends at 0. The plan maximises

    revenue - own production - overtime premium - subcontracting - holding - the charge for capacity.

A recursion over the stock level solves this outright when the quantities share a unit. Otherwise it supplies a plan and
a bound, and narrows down the capacity; HiGHS then uses the time left to close the gap.
"""

import numpy as np

from solvers.common.proof import is_proved, method_for, profit_gap, reported_bound
from solvers.common.watch import Watch
from solvers.production.answer import FilledOrder, ProductionAnswer, ProductionPeriod
from solvers.production.plan import Incumbent, Plan
from solvers.production.problem import ProductionOrder, ProductionProblem
from solvers.production.programme import Programme
from solvers.production.shop import Shop
from solvers.production.spans import SpanSearch


def solve(problem: ProductionProblem, watch: Watch | None = None) -> ProductionAnswer:
    watch = watch or Watch()
    shop = Shop(problem)
    best, bound = Incumbent(shop), shop.margin_bound()
    if not best.meets(bound):
        bound, span = SpanSearch(shop, best, watch.part(0, 0.5)).run()
        if not best.meets(bound) and not watch.expired:
            # Capacities outside the span were ruled out against the plan in hand, to within its slack.
            outside = best.profit + best.slack if span != shop.span else -np.inf
            bound = min(bound, max(Programme(shop, span, tight=True).search(best, watch.part(0.5, 1)), outside))
    watch.report(1)
    return _answer(problem, shop, best.plan, bound)


def warm_up() -> None:
    solve(ProductionProblem(2, [ProductionOrder("order", 2, 3, 5)], capacity=2, setup_cost=1))


def _answer(problem: ProductionProblem, shop: Shop, plan: Plan, bound: float) -> ProductionAnswer:
    profit = plan.profit(shop)
    bound = reported_bound(profit, bound)
    gap = profit_gap(profit, bound)
    names = [subcontractor.id for subcontractor in problem.subcontractors]
    columns = (plan.regular.tolist(), plan.overtime.tolist(), plan.bought.T.tolist(), plan.inventory(shop).tolist())
    return ProductionAnswer(
        method=method_for(gap),
        profit=profit,
        bound=bound,
        gap=gap,
        capacity=np.array(plan.level if problem.capacity is None else problem.capacity, dtype=np.float64).tolist(),
        orders=[
            FilledOrder(order.id, units) for order, units in zip(problem.orders, plan.delivered.tolist(), strict=True)
        ],
        periods=[
            ProductionPeriod(regular, overtime, dict(zip(names, bought, strict=True)), inventory)
            for regular, overtime, bought, inventory in zip(*columns, strict=True)
        ],
        revenue=plan.revenue(shop),
        costs=plan.costs(shop),
        explanation=_explanation(problem, plan, profit, bound),
    )


def _explanation(problem: ProductionProblem, plan: Plan, profit: float, bound: float) -> str:
    def units(amount: float) -> str:
        return f"{amount:,.2f}".rstrip("0").rstrip(".")

    text = f"Hold a capacity of {units(plan.level)} and deliver" if problem.capacity_choice else "Deliver"
    text += (
        f" {units(plan.delivered.sum())} of the {units(sum(order.quantity for order in problem.orders))} units ordered"
    )
    text += f" ({units(plan.overtime.sum())} from overtime, {units(plan.bought.sum())} from subcontractors)"
    text += f", for a profit of {profit:,.2f}"
    proved = is_proved(profit, bound)
    return text + ("." if proved else f"; this is not proved best, but no plan earns more than {bound:,.2f}.")
