"""Capacity under a yearly budget, for a service that cannot postpone work.

Permanent staff are paid for the whole year. Each period, having seen demand, the service spends some of the money left
on contingent staff or accepts a shortage:

    V_t(money)   = E min over calls of penalty(max(demand - level - call, 0)) + V_t+1(money - contingent_cost * call)
    V_end(money) = deficit_cost * max(-money, 0) - surplus_reward * max(money, 0).

Rounding the budget down to whole units makes cost uneven in the level. Allowing fractional calls gives a convex floor
under it, so only the few levels that the floor cannot rule out are costed. When a quadratic penalty meets very many
demand values, they are grouped: moved to their group's mean for a bound, and to its ends for the figures.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

from solvers.budget.answer import BudgetAnswer, BudgetNow, BudgetYear
from solvers.budget.fractional import FractionalRule
from solvers.budget.linear import LinearRule
from solvers.budget.problem import BudgetProblem
from solvers.budget.quadratic import QuadraticRule
from solvers.common.distributions import TAIL, as_distribution
from solvers.common.level_search import FoundLevel, convex_minimum, tie_margin, uneven_minimum
from solvers.common.proof import cost_gap, method_for
from solvers.common.watch import Watch
from solvers.common.whole_demand import WholeDemand

# Steps of the recursion allowed for one pass through the year.
GROUPED_SEARCH_STEPS = 100_000_000
EXACT_SEARCH_STEPS = 400_000_000
FINAL_STEPS = 1_000_000_000
FEWEST_GROUPS = 16


@dataclass(frozen=True)
class _Plan:
    year: BudgetYear
    bound: float | None
    """None if the plan is proved best."""
    now: BudgetNow | None = None
    actual: BudgetYear | None = None


def solve(problem: BudgetProblem, watch: Watch | None = None) -> BudgetAnswer:
    watch = watch or Watch()
    plan = _whole_plan(problem, watch) if problem.whole_units else _fractional_plan(problem, watch)
    cost = plan.year.expected_cost
    bound = cost if plan.bound is None else min(max(plan.bound, -problem.surplus_reward * problem.budget), cost)
    gap = cost_gap(cost, bound)
    watch.report(1)
    return BudgetAnswer(
        **vars(plan.year),
        method="exact" if plan.bound is None else method_for(gap),
        bound=bound,
        gap=gap,
        newsvendor_permanent=_newsvendor(problem),
        now=plan.now,
        actual=plan.actual,
        explanation=_explanation(plan),
    )


def warm_up() -> None:
    solve(BudgetProblem(2, 3, 4, 1, 2, 1, "quadratic", permanent=1))


def _newsvendor(problem: BudgetProblem) -> float:
    share = min(1 - problem.permanent_cost / problem.contingent_cost, 1 - TAIL)
    return max(float(as_distribution(problem.demand).quantile(share)), 0.0) if share > 0 else 0.0


def _paid_for(problem: BudgetProblem) -> float:
    """The level that takes the whole budget."""
    pay = problem.periods * problem.permanent_cost
    return problem.budget / pay if pay else math.inf


def _fractional_plan(problem: BudgetProblem, watch: Watch) -> _Plan:
    if problem.permanent is not None:
        return _Plan(FractionalRule(problem, problem.permanent).year(watch), None)
    lower, upper, most = as_distribution(problem.demand).quantile([0.25, 0.75, 1 - TAIL]).clip(0).tolist()
    highest = min(most, _paid_for(problem)) if problem.hard else most

    def cost(level: float) -> float:
        return FractionalRule(problem, level).cost()

    found = convex_minimum(
        lambda hundredths: cost(hundredths / 100),
        math.floor(100 * highest),
        start=round(100 * _newsvendor(problem)),
        step=math.ceil(10 * (upper - lower)) + 1,
        watch=watch.part(0, 0.7),
    )
    level = found.level / 100
    # Cost has a kink where permanent pay takes the whole budget, which need not be at a round hundredth.
    if abs(_paid_for(problem) - level) < 0.01 and cost(_paid_for(problem)) < cost(level) - tie_margin(cost(level)):
        level = _paid_for(problem)
    return _Plan(FractionalRule(problem, level).year(watch.part(0.7, 1)), None if found.proved else found.bound)


def _whole_plan(problem: BudgetProblem, watch: Watch) -> _Plan:
    forecast, actual, searching = problem.forecast, problem.actual, watch.part(0, 0.7, time_share=0.8)
    bound: float | None = None
    rule: LinearRule | QuadraticRule
    if problem.permanent is None:
        found = _search(problem, searching)
        level, bound = found.level, None if found.proved else found.bound
    else:
        level = int(problem.permanent)
    if problem.shortage_penalty == "linear":
        rule = LinearRule(problem, level, forecast, watch)
    else:
        groups = _groups(problem, level, FINAL_STEPS, forecast)
        if groups is not None:
            if bound is None:
                narrowed = forecast.narrowed(groups // 2)
                bound = QuadraticRule(problem, level, narrowed, watch).floor() - _grouping_slack(problem, narrowed)
            forecast = forecast.spread(groups)
        rule = QuadraticRule(problem, level, forecast, watch)
        if actual is not None and (groups := _groups(problem, level, FINAL_STEPS, actual)) is not None:
            actual = actual.spread(groups)
    now = None
    if state := problem.state:
        now = rule.now(state.periods_left, state.budget_left, math.floor(max(state.demand, 0) + 0.5))
    year = rule.year(forecast, watch.part(0.7, 0.9))
    return _Plan(year, bound, now, None if actual is None else rule.year(actual, watch.part(0.9, 1)))


def _search(problem: BudgetProblem, watch: Watch) -> FoundLevel:
    forecast, highest = problem.forecast, problem.forecast.most
    if problem.hard and problem.left_after(highest) < 0:
        highest = math.floor(_paid_for(problem)) + 1
        while problem.left_after(highest) < 0:
            highest -= 1
    start, step = min(round(_newsvendor(problem)), highest), math.ceil(forecast.std / 20) or 1
    linear, bound = problem.shortage_penalty == "linear", -math.inf
    if not linear and (groups := _groups(problem, start, GROUPED_SEARCH_STEPS, forecast)) is not None:
        narrowed = forecast.narrowed(max(groups // 2, FEWEST_GROUPS))
        rough = convex_minimum(
            lambda level: QuadraticRule(problem, level, narrowed, watch).floor(),
            highest,
            start,
            step,
            watch.part(0, 0.4),
        )
        start, step, bound = rough.level, 1, rough.bound - _grouping_slack(problem, narrowed)
        if watch.expired or (narrowed is not forecast and _groups(problem, start, EXACT_SEARCH_STEPS, forecast)):
            return FoundLevel(start, bound, proved=False)

    @lru_cache(32)
    def rule(level: int) -> LinearRule | QuadraticRule:
        return (LinearRule if linear else QuadraticRule)(problem, level, forecast, watch)

    found = uneven_minimum(
        lambda level: rule(level).cost(), lambda level: rule(level).floor(), highest, start, step, watch.part(0.4, 1)
    )
    return FoundLevel(found.level, max(found.bound, bound), found.proved)


def _groups(problem: BudgetProblem, level: int, steps: int, demand: WholeDemand) -> int | None:
    """How many groups of demand values fit in `steps`; None if every value does."""
    money = max(problem.left_after(level), problem.state.budget_left if problem.state else 0)
    states = min(problem.affordable(money), demand.above(level).reach(problem.periods)) + 2
    fitting = max(steps // (problem.periods * states), 2 * FEWEST_GROUPS)
    return None if (demand.values > level).sum() <= fitting else fitting


def _grouping_slack(problem: BudgetProblem, narrowed: WholeDemand) -> float:
    """Whole shortages make the relative penalty miss convexity in demand by at most a quarter of its weight."""
    if problem.shortage_penalty != "relative_quadratic":
        return 0.0
    return problem.periods * problem.shortage_cost / 4 * float(narrowed.probabilities @ (1 / narrowed.values.clip(1)))


def _explanation(plan: _Plan) -> str:
    year = plan.year
    spend = sum(period.contingent_spend for period in year.periods)
    call = f"; call {plan.now.call_contingent:,} contingent units now" if plan.now else ""
    return (
        f"With a permanent level of {round(year.permanent, 2):,}, expect to spend {spend:,.2f} on contingent staff and "
        f"to leave {year.expected_shortage:,.1f} units unserved, with a {year.exhausted_probability:.0%} chance of "
        f"using up the budget{call}."
    )
