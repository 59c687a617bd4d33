"""The exact recursion. With y the stock after production in period t, and q the bookings for t+1 to t+L-1:

    G_t(y, q) = E stock cost(y) + min over the booking b for t+L of
                discount^L * contingent_cost * b + discount * E min G_t+1(y', q without its first, b),

where y' runs from y - demand up by what the crew of t+1 can make. Stocks and crews are kept within a frame. A forward
pass finds how likely the plan is to touch each of its edges, and the frame grows until that cannot matter.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from solvers.common.distributions import Uncertain
from solvers.common.kernels import Floats, Ints
from solvers.common.level_search import tie_margin
from solvers.common.watch import Watch
from solvers.common.whole_demand import WholeDemand
from solvers.make_to_stock.plan import Plan, stock_cost
from solvers.make_to_stock.problem import MakeToStockProblem
from solvers.make_to_stock.steps import (
    Step,
    find_targets,
    least_cost_stock,
    step_back,
    step_back_at_once,
    step_forward,
)

MAX_BYTES = 450_000_000
MAX_CREWS = 30_000
STEPS_PER_SECOND = 4_000_000_000
STEPS_PER_REPORT = 1_000_000_000
EDGE_SHARE = 1e-6
"""The share of the cost that may be at stake at an edge of the frame."""


class OutOfReach(Exception):
    """The recursion would take more time or memory than there is."""


@dataclass(frozen=True)
class _Solved:
    plan: Plan
    steps: list[Step]
    row: int
    """Where period 1's decisions lead in its table."""
    wages: float
    """Of the permanent workers and of those whom no step books."""
    capped: bool
    """Whether any of those crews is the largest in the frame."""


class Recursion:
    """Exact plans, level by level. `seconds` is what one level may take."""

    def __init__(self, problem: MakeToStockProblem, flexible: bool, seconds: float, watch: Watch) -> None:
        self._problem, self._flexible, self._watch = problem, flexible, watch
        self._lead = problem.contingent_lead_time if flexible else 1
        self._most_steps = seconds * STEPS_PER_SECOND
        self._most = max(most for _, most in problem.ranges)
        self._values = max(most - least + 1 for least, most in problem.ranges)
        # A whole worker's output can carry the best stock past an edge that the plan does not touch.
        self._lump = problem.output[1] if problem.output and self._flexible and problem.useful_crew else 0
        self._floor = min(problem.initial_inventory, 0) - self._values // 2 - 2 - self._lump
        self._ceiling = max(problem.initial_inventory, self._most + self._values // 3) + 2 + 2 * self._lump
        self._largest_crew = problem.crew_for(self._most + self._values // 4 - min(problem.initial_inventory, 0)) + 2

    def plan(self, level: int) -> Plan:
        while True:
            solved = self._solve(level)
            if self._follow(solved, self._forecast, EDGE_SHARE) is not None:
                return solved.plan

    def actual_cost(self, level: int, demands: Sequence[Uncertain]) -> float:
        ranges = self._problem.actual_ranges
        self._most = max(self._most, *(most for _, most in ranges))
        self._values = max(self._values, *(most - least + 1 for least, most in ranges))
        self._check_size(level)
        actual = [WholeDemand.of(demand) for demand in demands]
        while True:
            # This cost is the forward pass's own, so an edge weighs more than in the recursion.
            if (cost := self._follow(self._solve(level), actual, EDGE_SHARE / 1000)) is not None:
                return cost

    @cached_property
    def _forecast(self) -> list[WholeDemand]:
        return [WholeDemand.of(demand) for demand in self._problem.demand]

    def _crews(self, level: int, period: int) -> range:
        """The numbers of contingent workers that a period, counted from 0, may have."""
        problem = self._problem
        if not self._flexible or period >= problem.periods:
            return range(1)
        if problem.pipeline is not None and period < self._lead:
            return range(problem.pipeline[period], problem.pipeline[period] + 1)
        return range(max(min(max(self._largest_crew - level, 2), problem.useful_crew - level), 0) + 1)

    def _is_capped(self, level: int, period: int) -> bool:
        crews = self._crews(level, period)
        return len(crews) > 1 and level + crews[-1] < self._problem.useful_crew

    def _rows(self, level: int, period: int) -> int:
        return math.prod(len(self._crews(level, period + ahead)) for ahead in range(1, self._lead))

    def _capacities(self, level: int, period: int) -> Ints:
        return np.array([self._problem.capacity(level + crew) for crew in self._crews(level, period)], dtype=np.int64)

    def _row_steps(self, level: int, period: int) -> int:
        """The work that one row of a period's table makes for the step before it."""
        width, crews = self._ceiling - self._floor + 1, len(self._crews(level, period))
        if self._lead == 0:
            return width * self._values + 2 * (width + self._most) * (width + self._most + crews)
        if self._problem.output is None or crews == 1:
            return (width + 20) * (self._values + 2 * crews) + 4 * self._most
        return (width + 20) * (self._values + 2) * crews + (width + self._most) ** 2 // 2

    def _check_size(self, level: int) -> None:
        periods, width = range(self._problem.periods), self._ceiling - self._floor + 1
        rows, steps = ([size(level, period) for period in periods] for size in (self._rows, self._row_steps))
        crews = max(len(self._crews(level, period)) for period in periods)
        kept = 2 if self._problem.output is None else 10
        size = (kept * sum(rows) + 24 * max(rows)) * width + 24 * rows[0] * crews + 50 * (width + self._most)
        work = sum(count * each for count, each in zip(rows, steps, strict=True))
        if size > MAX_BYTES or crews > MAX_CREWS or max(steps) > 3 * STEPS_PER_REPORT or work > self._most_steps:
            raise OutOfReach

    def _tick(self) -> None:
        self._watch.report(0)
        if self._watch.expired:
            raise OutOfReach

    def _stock_costs(self, demand: WholeDemand) -> Floats:
        stocks = np.arange(self._floor, self._ceiling + 1)
        return stock_cost(self._problem, demand.values, demand.probabilities).at(stocks)

    def _solve(self, level: int) -> _Solved:
        self._check_size(level)
        table = self._stock_costs(self._forecast[-1])[np.newaxis]
        steps: list[Step] = []
        for period in reversed(range(self._problem.periods - 1)):
            table, step = self._step_back(level, period, table)
            steps.insert(0, step)
            if sum(step.later.nbytes + step.bookings.nbytes for step in steps) > MAX_BYTES:
                raise OutOfReach
        return self._open(level, table, steps)

    def _step_back(self, level: int, period: int, later: Floats) -> tuple[Floats, Step]:
        problem, demand, width = self._problem, self._forecast[period], later.shape[1]
        targets, bumpy = np.empty(len(later), np.int64), np.empty(len(later), np.bool_)
        find_targets(later, targets, bumpy)
        table = np.full((self._rows(level, period), width), np.inf)
        bookings = np.zeros((len(table), width + (0 if self._lead else demand.most)), np.int16)
        ahead = max(self._lead, 1)
        wage = problem.contingent_cost * problem.discount_factor ** (ahead - 1)
        wages = wage * np.array(self._crews(level, period + ahead), dtype=np.float64)
        capacities = self._capacities(level, period + 1)
        step = Step(demand.values, demand.probabilities, capacities, wages, later, targets, bumpy, bookings)
        rows_per_report = STEPS_PER_REPORT // self._row_steps(level, period + 1) + 1
        for first in range(0, len(later), rows_per_report):
            self._tick()
            if self._lead:
                step_back(step, first, min(first + rows_per_report, len(later)), table)
            else:
                step_back_at_once(step, table)
        table *= problem.discount_factor
        table += self._stock_costs(demand)
        return table, step if bumpy.any() else step._replace(later=np.empty((0, 0)))

    def _open(self, level: int, table: Floats, steps: list[Step]) -> _Solved:
        """Choose the crews of the first lead time, and period 1's production."""
        problem, stock = self._problem, self._problem.initial_inventory - self._floor
        crews = [self._crews(level, period) for period in range(max(self._lead, 1))]
        wage = float(problem.contingent_cost)
        pay = [wage * problem.discount_factor**t * np.array(each) for t, each in enumerate(crews)]
        wages = reduce(lambda earlier, each: np.add.outer(earlier, each).ravel(), pay)
        reach = np.minimum(self._capacities(level, 0), table.shape[1] - 1 - stock)
        costs = wages + np.minimum.accumulate(table[:, stock:], axis=1)[:, reach].T.ravel()
        best = int(np.argmax(costs <= costs.min() + tie_margin(costs.min())))
        picks = np.unravel_index(best, [len(each) for each in crews])
        chosen, row = [each[pick] for each, pick in zip(crews, picks, strict=True)], best % len(table)
        made = least_cost_stock(table[row], stock, stock + int(reach[picks[0]]))
        book = chosen[0] if self._lead == 0 else int(steps[0].bookings[row, made]) if steps else 0
        permanent_pay = level * problem.wage_of_level
        plan = Plan(level, permanent_pay + float(costs[best]), chosen[: self._lead], int(made) - stock, book)
        capped = any(self._is_capped(level, t) and crew == crews[t][-1] for t, crew in enumerate(chosen))
        return _Solved(plan, steps, row, permanent_pay + float(wages[best]), capped)

    def _follow(self, solved: _Solved, demands: list[WholeDemand], share: float) -> float | None:
        """The plan's cost under `demands`; or None, with the frame widened, if it leans on an edge."""
        problem, level, width = self._problem, solved.plan.permanent, self._ceiling - self._floor + 1
        present = np.zeros((self._rows(level, 0), width))
        present[solved.row, problem.initial_inventory + solved.plan.produce - self._floor] = 1
        cost, below, above, capped = solved.wages, 0.0, 0.0, float(solved.capped)
        for period, demand in enumerate(demands):
            self._tick()
            weight, stocks = problem.discount_factor**period, present.sum(axis=0)
            cost += weight * float(stocks @ self._stock_costs(demand))
            above += weight * stocks[-1 - self._lump :].sum()
            if period < len(solved.steps):
                step = solved.steps[period]._replace(demands=demand.values, chances=demand.probabilities)
                following, booked = np.zeros((len(step.targets), width)), np.zeros(len(step.wages))
                below += weight * step_forward(step, self._lead == 0, present, following, booked)
                cost += weight * problem.discount_factor * float(booked @ step.wages)
                capped += weight * booked[-1] * self._is_capped(level, period + max(self._lead, 1))
                present = following
        stake = (problem.backorder_cost + problem.contingent_cost) * max(1, *(demand.std for demand in demands))
        deeper, higher, larger = (bool(chance * stake > share * cost + 1e-12) for chance in (below, above, capped))
        self._floor -= deeper * (width // 2 if below < 0.01 else 2 * width)
        self._ceiling += higher * (width // 2)
        self._largest_crew += larger * (max(self._largest_crew, level) // 4 + 2 + max(level - self._largest_crew, 0))
        return None if deeper or higher or larger else cost
