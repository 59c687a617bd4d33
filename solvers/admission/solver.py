"""Admitting orders to a season's fixed capacity, with a target for how much of it to fill.

Each prospect calls once, in random order and with an uncertain size. A notional bonus is paid if the season ends
with its utilization target met. With U the prospects to come and c the free capacity,

    V({}, c) = bonus if the target is met, else 0
    V(U, c)  = mean over i in U of E[max(V(U - i, c), margin_i * size_i + V(U - i, c - size_i) if it fits)]

and an order is worth accepting when its margin reaches the threshold V(U - i, c) - V(U - i, c - size). The policy
uses the smallest bonus that meets the target with the probability asked for.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from itertools import count

import numpy as np

from solvers.admission.answer import FirstCome, FrontierPoint, SeasonSummary, StandardErrors
from solvers.admission.chains import Chains, affordable
from solvers.admission.demand import Demand, demand_of
from solvers.admission.problem import Prospect, Season, Target
from solvers.admission.recursion import TIE, state_count, table_work, value_table
from solvers.admission.sampling import Effort, Outcome, first_come_outcome, policy_outcome
from solvers.admission.search import Search
from solvers.admission.values import SeasonValues
from solvers.common.checks import in_range
from solvers.common.kernels import Ints
from solvers.common.watch import Watch

MAX_EXACT_STATES = 4_200_000
MAX_EXACT_WORK = 6e10
_FRONTIER_WORK = 2e9
_EFFORT = Effort(work=8e8, fewest_pairs=8, precision=1.3e-3)
# In multiples of the season's margin: beyond the first, doubles no longer see the margin; beyond the second, what is
# left to gain in probability is lost in the sampling error.
_TOP_BONUS = 1e11
_TOP_SAMPLED_BONUS = 4096


@dataclass(frozen=True)
class SeasonPolicy:
    summary: SeasonSummary
    values: SeasonValues


def solve(season: Season, watch: Watch | None = None) -> SeasonPolicy:
    watch = watch or Watch()
    demand, kinds, exact = _prepared(season)
    search, first_come = (_exact_search if exact else _sampled_search)(demand, kinds, watch.part(0, 0.9))
    wanted = season.target.probability if season.target else 0.0
    chosen, frontier, finished = search.run(wanted)
    values = _values(season, demand, kinds, exact, chosen.bonus, watch.part(0.9, 1))

    def chance(probability: float) -> float | None:
        return probability if season.target else None

    feasible = search.feasible(wanted)
    shortfall = chosen.regret + chosen.bonus * max(chosen.probability - wanted, 0.0)
    bound = chosen.margin + shortfall
    errors = StandardErrors(chosen.margin_error, chance(chosen.probability_error), first_come.margin_error)
    summary = SeasonSummary(
        method="exact" if exact and finished else "approximate",
        expected_margin=chosen.margin,
        target_probability=chance(chosen.probability),
        target_bonus=chosen.bonus,
        feasible=feasible,
        bound=bound if feasible else None,
        gap=(shortfall / abs(bound) if bound else 0.0) if feasible else None,
        first_come=FirstCome(first_come.margin, chance(first_come.probability)),
        frontier=[FrontierPoint(point.bonus, point.margin, chance(point.probability)) for point in frontier],
        standard_errors=None if exact else errors,
        explanation=_explanation(season.target, chosen, first_come, feasible),
    )
    watch.report(1)
    return SeasonPolicy(summary, values)


def revalue(season: Season, bonus: float, watch: Watch | None = None) -> SeasonValues:
    """The values for a given bonus, with no search: the same as `solve` gives when it chooses that bonus."""
    in_range("bonus", bonus)
    return _values(season, *_prepared(season), float(bonus), watch or Watch())


def warm_up() -> None:
    season = Season(4, (Prospect("a", 1.0, 2), Prospect("b", 2.0, 3)), Target(0.5))
    solve(season)
    Chains(*demand_of(season)).guide(np.arange(2), 1.0)


def _prepared(season: Season) -> tuple[Demand, Ints, bool]:
    demand, kinds = demand_of(season)
    width = demand.cells + 1
    exact = state_count(kinds) * width <= MAX_EXACT_STATES and table_work(demand, kinds, width) <= MAX_EXACT_WORK
    return demand if exact else affordable(demand, kinds), kinds, exact


def _values(season: Season, demand: Demand, kinds: Ints, exact: bool, bonus: float, watch: Watch) -> SeasonValues:
    table = value_table(demand, kinds, bonus, demand.cells + 1, watch) if exact else None
    ids = [prospect.id for prospect in season.prospects]
    return SeasonValues(ids, kinds, demand, season.target is not None, bonus, table)


def _exact_search(demand: Demand, kinds: Ints, watch: Watch) -> tuple[Search, Outcome]:
    stage = _stages(watch, 16 if demand.allowed_idle < demand.capacity else 1)
    width = demand.cells + 1

    def outcome(bonus: float, leniency: float = TIE, of: Demand = demand) -> Outcome:
        table = value_table(of, kinds, bonus, width, stage(), leniency, from_start=True)
        return Outcome.from_entry(bonus, table[-1, :, -1])

    highest = 1.0
    if demand.allowed_idle < demand.capacity:
        highest = outcome(1.0, 0.0, replace(demand, unit_margins=np.zeros_like(demand.unit_margins))).probability
    extra_points = min(int(_FRONTIER_WORK / (table_work(demand, kinds, width) + 1)), 20)
    scale = _margin_scale(demand, kinds)
    search = Search(outcome, scale, highest, _TOP_BONUS * max(scale, 1), watch, extra_points)
    return search, outcome(0.0, math.inf)


def _sampled_search(demand: Demand, kinds: Ints, watch: Watch) -> tuple[Search, Outcome]:
    stage = _stages(watch, 8 if demand.allowed_idle < demand.capacity else 1)
    chains, everyone, scale = Chains(demand, kinds), np.arange(len(kinds)), _margin_scale(demand, kinds)

    @cache
    def outcome(bonus: float) -> Outcome:
        return policy_outcome(chains, everyone, demand.capacity, bonus, _EFFORT, stage())

    first_come = first_come_outcome(chains, _EFFORT, stage())
    highest, top_bonus = outcome(0.0).probability, _TOP_SAMPLED_BONUS * scale
    if highest < 1:
        highest = max(highest, outcome(top_bonus).probability)
    return Search(outcome, scale, highest, top_bonus, watch, near=2e-4, tolerance=0.05, clearance=0), first_come


def _stages(watch: Watch, expected: int) -> Callable[[], Watch]:
    """Watches for an unknown number of solves, each taking the same share of the progress that is left."""
    ratio, numbers = expected / (expected + 1), count()
    return lambda: watch.part(1 - ratio ** (number := next(numbers)), 1 - ratio ** (number + 1))


def _margin_scale(demand: Demand, kinds: Ints) -> float:
    margins = np.abs(demand.arrays[0])
    booked = np.r_[0, np.cumsum(demand.sizes * demand.chances)]
    offered = float((margins * np.diff(booked[demand.starts]))[kinds].sum())
    return max(min(offered, float(margins.max(initial=0)) * demand.cells), 1e-3)


def _explanation(target: Target | None, chosen: Outcome, first_come: Outcome, feasible: bool) -> str:
    earns = f"is expected to earn {chosen.margin:,.2f}, against {first_come.margin:,.2f} for taking whatever fits"
    if target is None:
        return f"Accepting only orders that reach their threshold {earns}."
    chance = f"{chosen.probability:.1%} chance of filling {100 * target.utilization:.4g}% of the capacity"
    if feasible:
        return f"Accepting only orders that reach their threshold has a {chance} and {earns}."
    return (
        f"The {100 * target.probability:.6g}% asked for is out of reach: the safest policy has a {chance} and {earns}."
    )
