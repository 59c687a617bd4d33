"""Capacity for a plant that makes to stock, with contingent workers who must be booked a lead time ahead.

A permanent level is set once. Each period the plant sees its stock, makes up to what the workers present can make, and
books contingent workers. Demand that is not met waits. The plan minimises the expected discounted sum over periods of

    permanent_cost * level + contingent_cost * contingent workers + holding_cost * stock + backorder_cost * backlog.

The level is searched for with and without contingent workers: by the exact recursion where that fits, else by cuts.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

from solvers.common.distributions import as_distribution
from solvers.common.level_search import cheapest, convex_minimum
from solvers.common.proof import cost_gap
from solvers.common.watch import Watch
from solvers.make_to_stock.answer import MakeToStockActual, MakeToStockAnswer, MakeToStockLevel, MakeToStockNow
from solvers.make_to_stock.approximate import CutPlanner, Outline, outlines
from solvers.make_to_stock.exact import OutOfReach, Recursion
from solvers.make_to_stock.plan import Plan
from solvers.make_to_stock.problem import MakeToStockProblem

USUAL_SECONDS = 30
"""What the choice of method assumes when there is no time limit."""
SEARCHED_LEVELS = 5
NEIGHBOURS = 2
SIMULATION_NOISE = 2e-4
"""Simulated costs within this share of each other are no reason to change the level."""


@dataclass(frozen=True)
class _Outcome:
    plan: Plan
    levels: list[Plan]
    actual_cost: float | None
    bound: float | None = None
    """None if the plan is exact."""


def solve(problem: MakeToStockProblem, watch: Watch | None = None) -> MakeToStockAnswer:
    watch = watch or Watch()
    forecast = cache(lambda: outlines(problem.demand, watch))
    rigid_problem = replace(problem, pipeline=None, permanent_levels=())
    rigid = _staff(rigid_problem, False, forecast, watch.part(0, 0.15, time_share=0.2))
    chosen = _staff(problem, True, forecast, watch.part(0.15, 1))
    if chosen.bound is not None and not any(problem.pipeline or ()) and rigid.plan.cost < chosen.plan.cost:
        chosen = _booking_nobody(problem, chosen, rigid)
    plan, actual = chosen.plan, None
    if chosen.actual_cost is not None and rigid.actual_cost is not None:
        costs = chosen.actual_cost, rigid.actual_cost
        actual = MakeToStockActual(*costs, _saving(*costs))
    bound = plan.cost if chosen.bound is None else min(chosen.bound, plan.cost)
    watch.report(1)
    return MakeToStockAnswer(
        method="exact" if chosen.bound is None and rigid.bound is None else "approximate",
        permanent=plan.permanent,
        expected_cost=plan.cost,
        standard_error=plan.standard_error,
        bound=bound,
        gap=cost_gap(plan.cost, bound),
        pipeline=plan.pipeline,
        now=MakeToStockNow(plan.produce, plan.book),
        without_contingent=MakeToStockLevel(rigid.plan.permanent, rigid.plan.cost),
        flexibility_value=_saving(plan.cost, rigid.plan.cost),
        cost_by_permanent=[MakeToStockLevel(each.permanent, each.cost) for each in chosen.levels],
        actual=actual,
        explanation=_explanation(problem, plan, rigid.plan),
    )


def warm_up() -> None:
    problem = MakeToStockProblem((1, 1), 1, 1, 1, 1, permanent=1, permanent_levels=())
    solve(problem)
    solve(problem, Watch(0))


def _staff(
    problem: MakeToStockProblem, flexible: bool, forecast: Callable[[], list[Outline]], watch: Watch
) -> _Outcome:
    seconds = watch.seconds_left if watch.seconds_left < math.inf else USUAL_SECONDS * (1 if flexible else 0.2)
    try:
        return _exactly(problem, flexible, 0.75 * seconds, watch.part(0, 0.5, time_share=0.75))
    except OutOfReach:
        return _by_cuts(problem, flexible, forecast(), watch)


def _exactly(problem: MakeToStockProblem, flexible: bool, seconds: float, watch: Watch) -> _Outcome:
    highest = _highest(problem)
    # Whole workers of unequal output can leave the cost with several dips.
    scanned = flexible and problem.output is not None
    searched = 1 if problem.permanent is not None else highest + 1 if scanned else SEARCHED_LEVELS
    listed = len(_listed(problem, NEIGHBOURS))
    recursion = Recursion(problem, flexible, seconds / (searched + listed), watch)
    plan = cache(recursion.plan)
    if problem.permanent is not None:
        level = problem.permanent
    elif scanned:
        costs: dict[int, float] = {}
        for level in range(highest + 1):
            watch.report(level / (highest + 1))
            if level * problem.wage_of_level < min(costs.values(), default=math.inf):
                costs[level] = plan(level).cost
        level = cheapest(costs)
    else:
        mean = sum(max(as_distribution(demand).expectation(), 0) for demand in problem.demand) / problem.periods
        share = 1.2 if not flexible else 0.85 if problem.contingent_cost > problem.permanent_cost else 0
        start = problem.crew_for(share * mean)
        level = convex_minimum(lambda level: plan(level).cost, highest, start, start // 12 + 1, watch).level
        if watch.expired:
            raise OutOfReach
    levels = [plan(each) for each in _listed(problem, level)]
    actual = None if problem.actual_demand is None else recursion.actual_cost(level, problem.actual_demand)
    return _Outcome(plan(level), levels, actual)


def _by_cuts(problem: MakeToStockProblem, flexible: bool, forecast: list[Outline], watch: Watch) -> _Outcome:
    asked = problem.permanent_levels or ()
    planner = CutPlanner(
        problem, forecast, flexible, 0.4 * watch.seconds_left / (2 * SEARCHED_LEVELS + 4 * len(asked)), watch
    )
    plan = cache(planner.plan)
    lowest, highest = (0, _highest(problem)) if problem.permanent is None else (problem.permanent, problem.permanent)
    level, bound = planner.train(lowest, highest, watch.part(0, 0.7, time_share=0.4 if asked else 0.55))
    if problem.permanent is None:
        level = _descend(plan, level, highest, watch.part(0.7, 0.9, time_share=0.5))
    actual = None if problem.actual_demand is None else planner.actual_cost(level, problem.actual_demand)
    # Training elsewhere changes the cuts, so the levels that they already serve come first.
    best, listed = plan(level), _listed(problem, level)
    nearest_first = sorted(set(listed), key=lambda other: abs(other - level))
    for index, other in enumerate(nearest_first):
        if abs(other - level) > NEIGHBOURS:
            planner.train(other, other, watch.part(0.9, 0.9, time_share=0.6 / (len(nearest_first) - index)))
        plan(other)
    return _Outcome(best, [plan(each) for each in listed], actual, bound)


def _highest(problem: MakeToStockProblem) -> int:
    return int(min(problem.useful_crew, problem.highest_level))


def _descend(plan: Callable[[int], Plan], level: int, highest: int, watch: Watch) -> int:
    """Whole workers can favour another level than the fractional cuts do."""
    while not watch.expired:
        nearby = range(max(level - NEIGHBOURS, 0), min(level + NEIGHBOURS, highest) + 1)
        best = cheapest({other: plan(other).cost for other in nearby})
        if plan(best).cost >= (1 - SIMULATION_NOISE) * plan(level).cost:
            break
        level = best
    return level


def _listed(problem: MakeToStockProblem, level: int) -> list[int]:
    if problem.permanent_levels is not None:
        return list(problem.permanent_levels)
    return list(range(max(level - NEIGHBOURS, 0), int(min(level + NEIGHBOURS, problem.highest_level)) + 1))


def _booking_nobody(problem: MakeToStockProblem, chosen: _Outcome, rigid: _Outcome) -> _Outcome:
    """The plan without contingent workers is open to the flexible plant too, and can beat an approximate one."""
    plan = replace(rigid.plan, pipeline=[0] * problem.contingent_lead_time)
    levels = [plan if each.permanent == plan.permanent else each for each in chosen.levels]
    return _Outcome(plan, levels, rigid.actual_cost, chosen.bound)


def _saving(cost: float, rigid_cost: float) -> float:
    return 1 - cost / rigid_cost if rigid_cost > 1e-100 else 0.0


def _explanation(problem: MakeToStockProblem, plan: Plan, rigid: Plan) -> str:
    lead = problem.contingent_lead_time
    booking = f" and book {plan.book:,} contingent for period {lead + 1}" if lead < problem.periods else ""
    return (
        f"With a permanent staff of {plan.permanent:,}, make {plan.produce:,} now{booking}: the expected cost is "
        f"{plan.cost:,.2f}, against {rigid.cost:,.2f} for a staff of {rigid.permanent:,} and no contingent workers."
    )
