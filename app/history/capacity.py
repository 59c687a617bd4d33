"""How much capacity to hold: each level's own policy is solved and run on the same simulated demand.

The hindsight bound costs next to nothing, so it picks the level to start from. The search then solves every level that
differs from the best so far in regular time alone or in overtime alone, nearest first, until none is left.
"""

import math
from dataclasses import dataclass
from itertools import product
from typing import Literal

import numpy as np

from app.history.schema import CapacityRequest
from app.history.shifts import CentreAdvice, compare_shifts, explain_shifts
from app.history.study import CapacityLevel, Demand, Level, Study
from app.resources.schema import MAX_CAPACITY, Resource
from app.resources.shops import shop_of
from app.shared.gaps import RelativeGap, relative_gap
from solvers.common.checks import require, within_limit
from solvers.common.proof import profit_gap
from solvers.common.watch import Watch

SCANNED, OFFERED = 25, 7
MAX_ROUTED_LEVELS = 50


@dataclass(frozen=True)
class CapacityRecommendation:
    explanation: str
    best: CapacityLevel
    current: CapacityLevel
    periods: int
    """The horizon."""
    levels: list[CapacityLevel]
    """Those that were solved, by overtime and then regular capacity."""
    method: Literal["approximate"]
    bound: float
    """No level on offer, solved or not, would earn more on the simulated demand, even with hindsight."""
    gap: float
    """`(bound - profit) / max(1, abs(profit))`, with the expected profit of `best`."""
    relative_gap: RelativeGap
    complete: bool
    """False if the time limit ended the search."""
    work_centre: str | None = None
    """Whose levels these are: the one asked for, or else the one at which a shift pays most."""
    work_centres: list[CentreAdvice] | None = None
    """If none was asked for: all of them, from the one at which a shift pays most."""


def recommend_capacity(
    resource: Resource, now: float, request: CapacityRequest, watch: Watch
) -> CapacityRecommendation:
    require_answerable(resource, request)
    demand = Demand(resource, now)
    if resource.work_centres and request.work_centre is None:
        return _between_centres(demand, request, watch)
    study = Study(demand, request.work_centre, request)
    present = study.present
    usual = [present[1]] if study.centre else [0.0, present[1], min(2 * present[1], MAX_CAPACITY)]
    overtimes = request.overtime_levels or usual
    offered = {*product(request.regular_levels or _promising(study, overtimes), overtimes)}
    bounds: dict[Level, float] = {}
    for level in sorted(offered):
        bounds[level] = study.bound(level)
        watch.report(0.05 * len(bounds) / len(offered))
    best, solved = max(bounds, key=bounds.__getitem__), {present: study.solve(present, watch.part(0.05, 0.1))}
    while True:
        waiting = [level for level in bounds if level not in solved and (level[0] == best[0] or level[1] == best[1])]
        if not waiting or (watch.expired and best in solved):
            break
        level = min(waiting, key=lambda level: math.dist(level, best))
        start, end = (0.1 + 0.9 * (len(solved) + done) / (len(solved) + len(waiting)) for done in (-1, 0))
        solved[level] = study.solve(level, watch.part(start, end))
        best = max(sorted(offered & solved.keys()), key=lambda level: solved[level].expected_profit)
    bound, levels = max(bounds.values()), [solved[level] for level in sorted(solved, key=lambda level: level[::-1])]
    regulars = sorted({regular for regular, _ in offered})
    at_edge = len(regulars) > 1 and best[0] in (regulars[0], regulars[-1]) and best[0] > 0
    watch.report(1)
    return CapacityRecommendation(
        explanation=_explain(study, solved[best], at_edge),
        best=solved[best],
        current=solved[present],
        periods=resource.calendar.periods,
        levels=levels,
        method="approximate",
        bound=bound,
        gap=profit_gap(solved[best].expected_profit, bound),
        relative_gap=relative_gap(solved[best].expected_profit, bound),
        complete=not waiting,
        work_centre=study.centre,
    )


def require_answerable(resource: Resource, request: CapacityRequest) -> None:
    shop = shop_of(resource)
    for centre in request.regular_costs:
        shop.centre_number("regular_costs", centre)
    if request.work_centre is not None:
        shop.centre_number("work_centre", request.work_centre)
        count = len(request.regular_levels or range(OFFERED)) * len(request.overtime_levels or [0])
        within_limit("regular_levels", count, MAX_ROUTED_LEVELS, "levels of a work centre", "give shorter lists")
    elif shop.is_routed:
        for name in ("regular_levels", "overtime_levels"):
            require(getattr(request, name) is None, name, "are one work centre's; name it in work_centre")
    compares = shop.is_routed and request.work_centre is None
    require(compares or request.shift is None, "shift", "is for comparing work centres, without a work_centre")


def _between_centres(demand: Demand, request: CapacityRequest, watch: Watch) -> CapacityRecommendation:
    shifts = compare_shifts(demand, request, watch)
    current, more = shifts.first.solve(shifts.first.present, watch), shifts.centres[0].with_shift
    assert more
    best = more if more.clearly_gains else current
    bound = max(shifts.bound, best.expected_profit)
    watch.report(1)
    return CapacityRecommendation(
        explanation=explain_shifts(demand.resource, shifts.centres),
        best=best,
        current=current,
        periods=demand.resource.calendar.periods,
        levels=[current, more],
        method="approximate",
        bound=bound,
        gap=profit_gap(best.expected_profit, bound),
        relative_gap=relative_gap(best.expected_profit, bound),
        complete=shifts.complete,
        work_centre=shifts.first.centre,
        work_centres=shifts.centres,
    )


def _promising(study: Study, overtimes: list[float]) -> list[float]:
    """Round levels about a tenth apart, around the one with the highest bound."""
    step, work = study.resource.step, study.asked
    # Less than a step a day for each machine cannot be planned.
    days = math.ceil(study.paid_days / max(study.paid_periods, 1))
    least = study.machines * step * days / study.capacity.bookable_share * (study.machines > 1)
    scanned = [
        each for each in np.linspace(0, min(3 * work, MAX_CAPACITY / 2), SCANNED).tolist() if not 0 < each < least
    ]
    runs = max(len(study.demand.streams) // 8, 4)
    peak = max(product(scanned, set(overtimes)), key=lambda level: study.bound(level, runs))[0]
    rough = max(peak, work / 2, 1e-6) / 10
    power = 10.0 ** math.floor(math.log10(rough))
    spacing = max(min((power * digit for digit in (1, 2, 5, 10)), key=lambda s: abs(math.log(s / rough))), step, least)
    lowest = max(round(peak / spacing) - OFFERED // 2, 0)
    return [min(round((lowest + index) * spacing, 6), MAX_CAPACITY) for index in range(OFFERED)]


def _explain(study: Study, best: CapacityLevel, at_edge: bool) -> str:
    resource, where = study.resource, f" at {study.centre}" if study.centre else ""
    money = f"{abs(best.gain):,.0f} {resource.currency or ''}".strip()
    level = f"{best.regular:,.10g} regular and {best.overtime:,.10g} overtime {resource.unit}s a period{where}"
    more = f"{money} {'more' if best.gain > 0 else 'less'} over {resource.calendar.periods} periods"
    if best.clearly_gains:
        text = f"Hold {level}: that earns {more} than the present capacity."
    elif best.gain:
        text = f"Keep the present capacity: the best other level, {level}, earns {more}."
    else:
        text = f"Keep the present capacity{where}: no other level earns more."
    return text + " The best level is the last one tried, so try levels beyond it." * at_edge
