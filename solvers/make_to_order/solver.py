"""Capacity for a shop that quotes one lead time and can call in extra workers at once.

Orders arrive as a Poisson stream, need exponential work, and are lost when the shop is full. A policy is a permanent
level and, for each extra worker, the workloads at which they are called in and released. It makes (workload, extra
workers) a Markov chain. With a the rate of accepted orders, X an order's time in the shop and L the lead time, minimise

    E[wages] + (hiring_cost + firing_cost) * hires + lost_sale_cost * (arrival_rate - a)
             + a * (wip_cost * E[X] + earliness_cost * E(L - X)+ + tardiness_cost * E(X - L)+).
"""

from solvers.common.proof import cost_gap
from solvers.common.watch import Watch
from solvers.make_to_order.answer import (
    MakeToOrderActual,
    MakeToOrderAnswer,
    MakeToOrderCosts,
    MakeToOrderStaffing,
    MakeToOrderThroughputTime,
)
from solvers.make_to_order.bound import relax
from solvers.make_to_order.evaluation import Policy, figures_of
from solvers.make_to_order.fixed import best_fractional_level, whole_levels
from solvers.make_to_order.problem import MakeToOrderProblem
from solvers.make_to_order.search import Search
from solvers.make_to_order.shop import Shop, shop_of
from solvers.make_to_order.shortlist import tie


def solve(problem: MakeToOrderProblem, watch: Watch | None = None) -> MakeToOrderAnswer:
    """Find the cheapest policy, or cost the given one, and compare it with the best fixed levels."""
    watch = watch or Watch()
    shop = shop_of(problem)
    shortlist = whole_levels(problem, shop, watch.part(0, 0.02))
    whole = shortlist.winner
    fractional = best_fractional_level(problem, shop, whole, watch.part(0.02, 0.05))
    if problem.policy:
        policy, bound = Policy(problem.policy.permanent, tuple(problem.policy.up), tuple(problem.policy.down)), None
    else:
        bound = Search(problem, shop, shortlist).run(watch.part(0.05, 0.98))
        policy = shortlist.winner

    chosen, fixed = _staffing(shop, policy), _staffing(shop, whole)
    actual = None
    if problem.actual_arrival_rate is not None:
        watch.report(0.99)
        actual = _actual(shop._replace(arrival_rate=float(problem.actual_arrival_rate)), policy, whole)
    watch.report(1)
    return MakeToOrderAnswer(
        **vars(chosen),
        method="exact" if bound is None and not shop.gamma else "approximate",
        bound=bound,
        gap=None if bound is None else cost_gap(chosen.expected_cost, bound),
        fixed=fixed,
        continuous_fixed=_staffing(shop, fractional),
        flexibility_value=_saving(chosen.expected_cost, fixed.expected_cost),
        actual=actual,
        explanation=_explanation(shop, chosen, fixed),
    )


def warm_up() -> None:
    problem = MakeToOrderProblem(1, 1, 1, max_workload=2, max_capacity=2, permanent_cost=1, tardiness_cost=1)
    solve(problem)
    relax(shop_of(problem), 1, 1, 0.0, Watch())


def _staffing(shop: Shop, policy: Policy) -> MakeToOrderStaffing:
    figures = figures_of(shop, policy)
    return MakeToOrderStaffing(
        permanent=policy.permanent,
        up=list(policy.up),
        down=list(policy.down),
        expected_cost=figures.cost,
        costs=MakeToOrderCosts(*figures.costs),
        lost_sale_probability=figures.lost,
        on_time_probability=1 - figures.late,
        throughput_time=MakeToOrderThroughputTime(figures.mean, figures.std),
    )


def _actual(shop: Shop, policy: Policy, whole: Policy) -> MakeToOrderActual:
    cost, fixed_cost = figures_of(shop, policy).cost, figures_of(shop, whole).cost
    return MakeToOrderActual(cost, fixed_cost, _saving(cost, fixed_cost))


def _saving(cost: float, fixed_cost: float) -> float | None:
    if fixed_cost > 1e-100:
        return 1 - cost / fixed_cost
    return 0.0 if cost <= tie(0) else None


def _explanation(shop: Shop, chosen: MakeToOrderStaffing, fixed: MakeToOrderStaffing) -> str:
    plan = f"Keep {_count(chosen.permanent, 'permanent worker')}"
    if not chosen.up:
        plan += " and no extra capacity"
    else:
        extra = "start overtime" if shop.overtime else f"call in up to {len(chosen.up)} extra, the first"
        plan += f" and {extra} when the shop reaches {_count(chosen.up[0] + 1, 'order')}"
    outcome = f"that costs {chosen.expected_cost:,.2f} per time unit"
    if chosen != fixed:
        outcome += f", against {fixed.expected_cost:,.2f} for a fixed staff of {fixed.permanent}"
    return f"{plan}: {outcome}, and {chosen.on_time_probability:.0%} of accepted orders are on time."


def _count(number: float, noun: str) -> str:
    return f"{number:g} {noun}{'' if number == 1 else 's'}"
