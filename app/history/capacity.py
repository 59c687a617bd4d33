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
from app.resources.schema import MAX_CAPACITY, Resource
from app.resources.shops import problem_of, shop_of
from solvers import acceptance
from solvers.common.kernels import Floats
from solvers.common.proof import profit_gap
from solvers.common.watch import Watch

SIMULATED_ORDERS = 60_000
SCANNED, OFFERED = 25, 7

Level = tuple[float, float]


@dataclass(frozen=True)
class CapacityLevel:
    regular: float
    overtime: float
    expected_profit: float
    """Over the horizon, from an empty book, after the cost of the capacity."""
    capacity_cost: float
    gain: float
    """Over the present capacity."""
    gain_standard_error: float
    utilisation: float
    """The share of regular capacity that is used."""
    overtime_used: float
    """Units over the horizon."""
    share_accepted: float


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
    complete: bool
    """False if the time limit ended the search."""


def recommend_capacity(
    resource: Resource, now: float, request: CapacityRequest, watch: Watch
) -> CapacityRecommendation:
    study = _Study(resource, now, request)
    present = study.present
    overtimes = request.overtime_levels or [0.0, present[1], min(2 * present[1], MAX_CAPACITY)]
    offered = {*product(request.regular_levels or study.promising(overtimes), overtimes)}
    bounds = {}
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
        explanation=_explain(resource, solved[best], at_edge),
        best=solved[best],
        current=solved[present],
        periods=resource.calendar.periods,
        levels=levels,
        method="approximate",
        bound=bound,
        gap=profit_gap(solved[best].expected_profit, bound),
        complete=not waiting,
    )


class _Study:
    def __init__(self, resource: Resource, now: float, request: CapacityRequest) -> None:
        self.resource, self.now, self.request = resource, now, request
        capacity, dated = resource.capacity, shop_of(resource)
        self.present: Level = float(np.mean(capacity.regular)), float(np.mean(capacity.overtime))
        # Holidays are paid for; days that are never worked are not.
        periods, week = map(dated.period, dated.horizon(now).periods), dated.calendar.hours if dated.calendar else {}
        self.paid_periods = sum(not each or any(day.weekday() in week for day in each.days) for each in periods)
        shop = self.shop(self.present)
        runs = int(np.clip(SIMULATED_ORDERS / max(shop.expected_orders.sum(), 1), 4, 400))
        self.streams = acceptance.sample_streams(shop, runs, seed=2)
        self._present_profits: Floats | None = None

    def shop(self, level: Level) -> acceptance.Shop:
        """A level other than the present one is the same in every period, exceptions aside."""
        changes = {} if level == self.present else {"regular": level[0], "overtime": level[1]}
        capacity = self.resource.capacity.model_copy(update=changes)
        method = "approximate" if self.resource.method == "approximate" else "auto"
        shop = problem_of(self.resource.model_copy(update={"capacity": capacity, "method": method}), self.now)
        assert shop
        return shop

    def cost(self, level: Level) -> float:
        return self.paid_periods * (level[0] * self.request.regular_cost + level[1] * self.request.standby_cost)

    def bound(self, level: Level, runs: int | None = None) -> float:
        return float(np.mean(acceptance.hindsight_profits(self.shop(level), self.streams[:runs]))) - self.cost(level)

    def promising(self, overtimes: list[float]) -> list[float]:
        """Round levels about a tenth apart, around the one with the highest bound."""
        step, share = self.resource.step, self.resource.capacity.bookable_share
        work = np.mean([stream.steps.sum() for stream in self.streams]) * step / max(self.paid_periods, 1) / share
        scanned = np.linspace(0, min(3 * work, MAX_CAPACITY / 2), SCANNED).tolist()
        runs = max(len(self.streams) // 8, 4)
        peak = max(product(scanned, set(overtimes)), key=lambda level: self.bound(level, runs))[0]
        rough = max(peak, work / 2, 1e-6) / 10
        power = 10.0 ** math.floor(math.log10(rough))
        spacing = max(min((power * digit for digit in (1, 2, 5, 10)), key=lambda s: abs(math.log(s / rough))), step)
        lowest = max(round(peak / spacing) - OFFERED // 2, 0)
        return [min(round((lowest + index) * spacing, 6), MAX_CAPACITY) for index in range(OFFERED)]

    def solve(self, level: Level, watch: Watch) -> CapacityLevel:
        """The present level comes first, since gains are measured from it."""
        shop = self.shop(level)
        outcomes = acceptance.run_policy(acceptance.solve(shop, watch), self.streams)
        profits = np.array([outcome.profit for outcome in outcomes]) - self.cost(level)
        if self._present_profits is None:
            self._present_profits = profits
        gains = profits - self._present_profits
        regular, overtime, accepted = np.mean(
            [(outcome.regular_used, outcome.overtime_used, outcome.accepted) for outcome in outcomes], axis=0
        ).tolist()
        return CapacityLevel(
            *level,
            expected_profit=float(profits.mean()),
            capacity_cost=self.cost(level),
            gain=float(gains.mean()),
            gain_standard_error=float(gains.std(ddof=1) / math.sqrt(len(gains))),
            utilisation=regular / max(int(shop.regular_steps.sum()), 1),
            overtime_used=overtime * shop.step,
            share_accepted=accepted / (float(np.mean([len(stream) for stream in self.streams])) or 1),
        )


def _explain(resource: Resource, best: CapacityLevel, at_edge: bool) -> str:
    money = f"{abs(best.gain):,.0f} {resource.currency or ''}".strip()
    level = f"{best.regular:,.10g} regular and {best.overtime:,.10g} overtime {resource.unit}s a period"
    more = f"{money} {'more' if best.gain > 0 else 'less'} over {resource.calendar.periods} periods"
    if best.gain > 2 * best.gain_standard_error:
        text = f"Hold {level}: that earns {more} than the present capacity."
    elif best.gain:
        text = f"Keep the present capacity: the best other level, {level}, earns {more}."
    else:
        text = "Keep the present capacity: no other level earns more."
    return text + " The best level is the last one tried, so try levels beyond it." * at_edge
