"""Pricing with lot sizing: one product, setup costs and limited capacity.

The price sets each period's demand, all of which must be met then, from production or stock. The plan maximises

    sum over periods of price * demand(price) - setup cost if producing - unit cost * produce - holding cost * stock,

with a price for each period or one for all. Equal capacities are solved by dynamic programming, others on HiGHS.
"""

from solvers.common.proof import is_proved, method_for, profit_gap, reported_bound
from solvers.common.watch import Watch
from solvers.pricing import unequal
from solvers.pricing.answer import PricingAnswer, PricingPeriod
from solvers.pricing.intervals import best_setups
from solvers.pricing.market import Market
from solvers.pricing.one_price import OnePrice
from solvers.pricing.plan import Plan
from solvers.pricing.problem import DemandCurve, PricingProblem
from solvers.pricing.stock_values import priced_by_period, spread_setups


def solve(problem: PricingProblem, watch: Watch | None = None) -> PricingAnswer:
    watch = watch or Watch()
    market, constant = Market.of(problem), problem.price_policy == "constant"
    plan, bound = _one_price(market, watch) if constant else _price_per_period(market, watch)
    watch.report(1)
    return _answer(plan, bound, constant)


def warm_up() -> None:
    demand = DemandCurve("linear", 10, price_sensitivity=1)
    solve(PricingProblem(2, demand, "per_period", capacity=7, setup_cost=3, unit_cost=1, holding_cost=2))
    solve(PricingProblem(2, demand, "constant", capacity=7, setup_cost=3, unit_cost=1, holding_cost=2))


def _price_per_period(market: Market, watch: Watch) -> tuple[Plan, float]:
    bound, setups = spread_setups(market)
    best = Plan.idle(market).or_better(priced_by_period(market, setups))
    if best.profit >= bound:
        return best, bound
    if not market.equal_capacity:
        return (best, bound) if best.meets(bound) else unequal.search_by_period(market, best, bound, watch)
    setups, searched = best_setups(market, watch)
    return best.or_better(priced_by_period(market, setups)), min(bound, searched)


def _one_price(market: Market, watch: Watch) -> tuple[Plan, float]:
    pricing = OnePrice(market)
    if not pricing.ranges:
        return Plan.idle(market), 0.0
    # One price cannot earn more than a price per period.
    best, bound = pricing.first_plan(), spread_setups(market)[0]
    if not market.equal_capacity:
        return unequal.search_one_price(pricing, best, bound, watch)
    best, searched = pricing.search(best, watch)
    return best, min(bound, searched)


def _answer(plan: Plan, bound: float, constant: bool) -> PricingAnswer:
    bound = reported_bound(plan.profit, bound)
    gap = profit_gap(plan.profit, bound)
    unit_price = float(plan.prices[0]) if constant and plan.demand.any() else None
    columns = (column.tolist() for column in (plan.prices, plan.demand, plan.produce, plan.inventory))
    periods = [
        PricingPeriod(price if demand > 0 else unit_price, demand, produce, inventory)
        for price, demand, produce, inventory in zip(*columns, strict=True)
    ]
    return PricingAnswer(
        method=method_for(gap),
        profit=plan.profit,
        bound=bound,
        gap=gap,
        unit_price=unit_price,
        periods=periods,
        revenue=plan.revenue,
        costs=plan.costs,
        explanation=_explanation(plan, bound),
    )


def _explanation(plan: Plan, bound: float) -> str:
    prices, proved = plan.prices[plan.demand > 0], is_proved(plan.profit, bound)
    if len(prices):
        lowest, highest = f"{prices.min():,.2f}", f"{prices.max():,.2f}"
        text = f"Charge {lowest}" if lowest == highest else f"Charge from {lowest} to {highest}"
        text += f" and produce in {plan.setups.sum()} of the periods, for a profit of {plan.profit:,.2f}"
    else:
        text = "Sell nothing, as no price " + ("covers the costs" if proved else "was found that covers the costs")
    return text + ("." if proved else f"; this is not proved best, but no plan earns more than {bound:,.2f}.")
