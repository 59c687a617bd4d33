"""Plans for long lead times and large demand, with a bound.

With fractional quantities the cost is convex in the stock, the permanent level and the bookings, so planes (cuts) bound
it from below. Replacing each run of demand values by its mean only lowers it further (Jensen), so the cuts bound every
plan in whole units. The plan follows the cuts, rounds its decisions, and is costed by simulation on the full demand.
"""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import fmean

import numpy as np

from solvers.common.distributions import Uncertain
from solvers.common.kernels import Floats
from solvers.common.watch import Watch
from solvers.common.whole_demand import WholeDemand
from solvers.make_to_stock.first_cuts import add_first_cuts
from solvers.make_to_stock.passes import decide, improve, tangent
from solvers.make_to_stock.plan import Plan, stock_cost
from solvers.make_to_stock.problem import MakeToStockProblem
from solvers.make_to_stock.stage import LEVEL, PIPELINE, STOCK, Horizon

DEMAND_GROUPS = 24
STOCK_COST_GROUPS = 128
SIMULATED_VALUES = 2_000
CUTS_KEPT = 400
FEWEST_PASSES, MOST_PASSES = 100, 5_000
FEWEST_PATHS, MOST_PATHS = 32, 2_048
SHORT_LEAD_TIME = 5
STEADINESS = (0.0, 0.25, 0.5)
"""Cuts in many dimensions make bookings erratic. Past a short lead time they move by such a share to their average."""
SETTLED = 2e-4
"""Training stops once its latest third has raised the bound by no more than this share."""
STEPS_PER_SECOND = 1_000_000_000


@dataclass(frozen=True)
class Outline:
    """One period's demand in few values: group means for the bound, and a slightly wider spread for simulation."""

    coarse: tuple[Floats, Floats]
    fine: tuple[Floats, Floats]
    simulated: WholeDemand


def outlines(demands: Sequence[Uncertain], watch: Watch) -> list[Outline]:
    found = []
    for demand in demands:
        watch.report(0)
        whole = WholeDemand.of(demand)
        coarse, fine = whole.group_means(DEMAND_GROUPS), whole.group_means(STOCK_COST_GROUPS)
        found.append(Outline(coarse, fine, whole.spread(SIMULATED_VALUES)))
    return found


class CutPlanner:
    """Approximate plans, level by level. `seconds` is what the simulation of one level may take."""

    def __init__(
        self, problem: MakeToStockProblem, forecast: list[Outline], flexible: bool, seconds: float, watch: Watch
    ) -> None:
        self._problem, self._watch = problem, watch
        self._forecast = [outline.simulated for outline in forecast]
        self._horizon = _horizon(problem, forecast, flexible)
        self._usual_crew = problem.crew_for(fmean(demand.mean for demand in self._forecast))
        add_first_cuts(problem, self._horizon, self._usual_crew)
        self._rng, self._passes, self._steadiness = np.random.default_rng(0), 0, 0.0
        path_steps = len(self._horizon.wages) * CUTS_KEPT * (8 + self._horizon.lead_time / 2)
        affordable = min(max(seconds * STEPS_PER_SECOND / path_steps, FEWEST_PATHS), MOST_PATHS)
        # A power of two, so that the same request gets the same paths although the clock differs a little.
        self._paths = 2 ** int(math.log2(affordable))

    def train(self, lowest: int, highest: int, watch: Watch) -> tuple[int, float]:
        """Add cuts until they settle. Returns the most promising level in a range, and a bound for all of them."""
        horizon, bounds, long_lead = self._horizon, [0.0], self._horizon.lead_time > SHORT_LEAD_TIME
        passing, stages = horizon.chances.cumsum(axis=1), np.arange(len(horizon.wages))
        level = min(max(self._usual_crew, lowest), highest)
        for done in range(1, MOST_PASSES + 1):
            self._passes += 1
            picks = (passing < self._rng.random((len(stages), 1)) * passing[:, -1:]).sum(axis=1)
            # Cuts at whole crews sharpen the plan, cuts between them the bound.
            whole = self._problem.output is not None and done % 3 == 0
            steadiness = STEADINESS[-1] if long_lead and done % 2 else 0.0
            improve(horizon, self._opening(level), horizon.demands[stages, picks], whole, steadiness, self._passes)
            level, bound = self._best_level(lowest, highest)
            bounds.append(max(bound, bounds[-1]))
            watch.report(done / (done + 300))
            settled = done >= 30 * horizon.lead_time and bounds[-1] - bounds[2 * done // 3] <= SETTLED * bound
            if done >= FEWEST_PASSES and (settled or watch.expired):
                break
        if long_lead:
            self._steadiness = min(STEADINESS, key=lambda share: self._simulate(level, self._forecast, share).cost)
        return level, bounds[-1]

    def plan(self, level: int) -> Plan:
        plan = self._simulate(level, self._forecast, self._steadiness)
        # The true cost is never below the bound, though a lucky sample can be.
        return replace(plan, cost=max(plan.cost, self._best_level(level, level)[1]))

    def actual_cost(self, level: int, demands: Sequence[Uncertain]) -> float:
        actual = [outline.simulated for outline in outlines(demands, self._watch)]
        return self._simulate(level, actual, self._steadiness).cost

    def _opening(self, level: int) -> Floats:
        state = np.zeros(self._horizon.cuts.shape[1])
        state[:PIPELINE] = 1, self._problem.initial_inventory, level
        return state

    def _best_level(self, lowest: int, highest: int) -> tuple[int, float]:
        wage, no_demand, certain = self._problem.wage_of_level, np.zeros(1), np.ones(1)

        def bound_and_slope(level: int) -> tuple[float, float]:
            state = self._opening(level)
            plane = tangent(self._horizon, 0, state, no_demand, certain, self._passes)
            return float(plane @ state) + wage * level, plane[LEVEL] + wage

        rising = lowest + bisect_left(range(lowest, highest), 0.0, key=lambda level: bound_and_slope(level)[1])
        bound, level = min((bound_and_slope(level)[0], level) for level in {max(rising - 1, lowest), rising})
        return level, bound

    def _simulate(self, level: int, demands: list[WholeDemand], steadiness: float) -> Plan:
        """Every call draws the same shares of demand, so that levels differ by their merits and not by luck."""
        problem, horizon, lead = self._problem, self._horizon, self._horizon.lead_time
        rng, states, outcomes = np.random.default_rng(1), self._opening(level)[np.newaxis], np.empty((self._paths, 2))
        costs, bookings = np.full(self._paths, level * problem.wage_of_level), []
        for stage in range(lead + 1):
            decide(horizon, stage, states, True, steadiness, outcomes)
            bookings.append(int(outcomes[0, 0]))
            costs += horizon.wages[stage] * bookings[-1]
        produce = int(states[0, STOCK]) - problem.initial_inventory
        states, outcomes = states.repeat(self._paths, axis=0), outcomes[:1].repeat(self._paths, axis=0)
        for period, demand in enumerate(demands):
            self._watch.report(0)
            if period:
                decide(horizon, lead + period, states, True, steadiness, outcomes)
                costs += horizon.wages[lead + period] * outcomes[:, 0]
            stock_costs = stock_cost(problem, demand.values, demand.probabilities).at(states[:, STOCK])
            drawn = demand.quantile((rng.permutation(self._paths) + rng.random(self._paths)) / self._paths)
            # The second term has mean zero, and cancels most of what this draw does to later costs.
            costs += problem.discount_factor**period * stock_costs + outcomes[:, 1] * (drawn - demand.mean)
            states[:, STOCK] -= drawn
        error = float(costs.std(ddof=1)) / math.sqrt(self._paths)
        return Plan(level, max(float(costs.mean()), 0.0), bookings[:-1], produce, bookings[-1], error)


def _horizon(problem: MakeToStockProblem, forecast: list[Outline], flexible: bool) -> Horizon:
    lead = problem.contingent_lead_time if flexible else 0
    stages, weights = lead + problem.periods, problem.discount_factor ** np.arange(problem.periods, dtype=np.float64)
    given = np.r_[np.full(problem.periods, -1.0 if flexible else 0.0), np.zeros(lead)]
    if flexible and problem.pipeline is not None:
        given[:lead] = problem.pipeline
    demands, chances = np.zeros((2, stages, DEMAND_GROUPS))
    chances[:lead, 0] = 1
    kinks = np.full((stages, STOCK_COST_GROUPS), np.inf)
    slopes, intercepts = np.zeros((2, stages, STOCK_COST_GROUPS + 1))
    for stage, (outline, weight) in enumerate(zip(forecast, weights, strict=True), start=lead):
        groups, lines = len(outline.coarse[0]), stock_cost(problem, *outline.fine)
        demands[stage, :groups], chances[stage, :groups] = outline.coarse
        kinks[stage, : len(lines.kinks)] = lines.kinks
        padding = (0, STOCK_COST_GROUPS - len(lines.kinks))
        slopes[stage], intercepts[stage] = (weight * np.pad(each, padding, mode="edge") for each in lines[1:])
    if problem.output is None:
        # A booking is never held back by this, whichever level is costed.
        output, largest_crew = [0, 1], 2 * problem.useful_crew + 2 + max(problem.permanent_levels or [0])
        largest_crew += problem.permanent or 0
    else:
        output, largest_crew = [*problem.output, 0][: max(len(problem.output), 2)], len(problem.output) - 1
    return Horizon(
        lead_time=lead,
        output=np.array(output, dtype=np.float64),
        largest_crew=float(largest_crew),
        wages=np.r_[problem.contingent_cost * weights, np.zeros(lead)],
        given=given,
        usual=np.zeros(stages),
        kinks=kinks,
        slopes=slopes,
        intercepts=intercepts,
        demands=demands,
        chances=chances,
        cuts=np.zeros((stages, PIPELINE + max(lead, 1), CUTS_KEPT)),
        counts=np.ones(stages, dtype=np.int64),
        last_used=np.zeros((stages, CUTS_KEPT), dtype=np.int64),
    )
