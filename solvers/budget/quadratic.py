"""The two quadratic penalties, by backward induction on the contingent units that the budget still buys.

    V_t(k) = E min over 0 <= call <= excess of  penalty(excess - call) + V_t+1(k - call)

V is convex in k, so only the worth of each unit, V(k - 1) - V(k), is kept. One more unit in hand either serves one
more unit now or is saved, whichever is worth more: for each demand value, a merge of two sorted lists.
In deficit (k < 0) every unit is worth the same, so one entry stands for all those states. Arrays are indexed by k + 1.
"""

import math
from bisect import bisect_left
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from solvers.budget.answer import BudgetNow, BudgetYear
from solvers.budget.problem import BudgetProblem
from solvers.budget.year import Flows, whole_year
from solvers.common.kernels import Floats, Ints, inlined, kernel
from solvers.common.level_search import TIE
from solvers.common.watch import Watch
from solvers.common.whole_demand import WholeDemand, convolve, tally


@dataclass(frozen=True)
class _Excess:
    """The demand values above the permanent level."""

    units: Ints
    chances: Floats
    weights: Floats
    """The penalty is weight × shortage²."""
    deficit_shortages: Ints
    """What is left unserved when the budget is already spent."""


@dataclass(frozen=True)
class _Outlook:
    worth: list[Floats]
    """From the year's end backwards; only the earliest unless all were asked for."""
    top_cost: float
    """The cost to go from the highest state, without the reward on the money in hand there."""


class QuadraticRule:
    """Calling in whole units at one permanent level."""

    def __init__(self, problem: BudgetProblem, level: int, forecast: WholeDemand, watch: Watch) -> None:
        self._problem, self._level, self._watch = problem, level, watch
        self._money = problem.left_after(level)
        self._deficit_worth = (
            math.inf if problem.deficit_cost is None else problem.deficit_cost * problem.contingent_cost
        )
        self._excess = self._excess_of(forecast)
        demands = (forecast,) if problem.actual is None else (forecast, problem.actual)
        self._reach = max(demand.above(level).reach(problem.periods) for demand in demands)
        self._outlook = lru_cache(1)(self._work_back)

    def cost(self) -> float:
        return self._cost(self._year_outlook(self._money), self._money)

    def floor(self) -> float:
        """The cost if calls could be fractional: never higher, and convex in the level."""
        price, units = self._problem.contingent_cost, self._problem.affordable(self._money)
        outlook = self._year_outlook(units * price)
        share = min(max(self._money / price - units, 0), 1)
        return self._cost(outlook, units * price) - share * self._unit_worth(outlook, units + 1)

    def now(self, periods_left: int, money: float, demand: int) -> BudgetNow:
        problem, excess, units = self._problem, max(demand - self._level, 0), self._problem.affordable(money)
        outlook = self._work_back(periods_left - 1, self._top(money), self._last_unit_worth(money))

        def enough(call: int) -> bool:
            relief = problem.penalty(1, demand) * (2 * (excess - call) - 1)
            return relief < self._unit_worth(outlook, units - call) - TIE

        call = bisect_left(range(excess), True, key=enough)
        later = self._cost(outlook, money, call)
        return BudgetNow(call, problem.penalty(excess - call, demand) + later)

    def year(self, demand: WholeDemand, watch: Watch) -> BudgetYear:
        problem, excess, top = self._problem, self._excess_of(demand), self._top(self._money)
        worths = self._work_back(problem.periods - 1, top, self._last_unit_worth(self._money), keep=True).worth
        deficit_calls = excess.units - excess.deficit_shortages
        deficit_chances = tally(np.r_[0, deficit_calls], np.r_[max(1 - excess.chances.sum(), 0), excess.chances])
        deficit_penalties = excess.weights * excess.deficit_shortages**2
        deficit_flows = np.array([deficit_calls, excess.deficit_shortages, deficit_penalties]) @ excess.chances
        start = max(min(problem.affordable(self._money), top), -1)
        size = max(start if problem.hard else self._reach, start) + 1
        called, flows = np.ones(1), np.zeros((problem.periods, 3))
        for period, worth in enumerate(reversed(worths)):
            watch.report(period / problem.periods)
            after = np.zeros(len(called) + int(excess.units.max(initial=0)))
            arrays = excess.units, excess.chances, excess.weights, excess.deficit_shortages.copy()
            _step_forward(worth, *arrays, start, called, after, flows[period])
            in_deficit = called[start + 1 :]
            if len(in_deficit):
                moved = convolve(in_deficit, deficit_chances)
                after[start + 1 : start + 1 + len(moved)] += moved
                flows[period] += in_deficit.sum() * deficit_flows
            called = after[:size]
        return whole_year(problem, self._level, Flows(*flows.T), called)

    def _excess_of(self, demand: WholeDemand) -> _Excess:
        busy = demand.values > self._level
        values, units = demand.values[busy], demand.values[busy] - self._level
        relative = self._problem.shortage_penalty == "relative_quadratic"
        weights = self._problem.shortage_cost / (values if relative else np.ones(len(values)))
        # The s-th unit short adds weight × (2s - 1), and is left unserved only if that is less than its price.
        price = self._deficit_worth - TIE
        with np.errstate(divide="ignore", over="ignore"):
            shortages = np.ceil((price / weights - 1) / 2) if price > 0 else np.zeros(len(units))
        return _Excess(units, demand.probabilities[busy], weights, np.clip(shortages, 0, units).astype(np.int64))

    def _top(self, money: float) -> int:
        """The highest state kept. Units that demand cannot use are worth just their reward."""
        return max(min(self._problem.affordable(money) + 1, self._reach), 0)

    def _rest(self, money: float) -> float:
        """The money that buys no whole unit."""
        price = self._problem.contingent_cost
        rest = money - self._problem.affordable(money) * price
        return min(rest, price) if rest > self._problem.money_margin else 0.0

    def _last_unit_worth(self, money: float) -> float:
        """The unit that takes the balance below zero is paid partly from surplus."""
        problem = self._problem
        if problem.deficit_cost is None:
            return math.inf
        return self._deficit_worth - (problem.deficit_cost - problem.surplus_reward) * self._rest(money)

    def _year_outlook(self, money: float) -> _Outlook:
        return self._outlook(self._problem.periods, self._top(self._money), self._last_unit_worth(money))

    def _work_back(self, periods: int, top: int, last_unit_worth: float, keep: bool = False) -> _Outlook:
        problem, excess = self._problem, self._excess
        worth = np.r_[self._deficit_worth, last_unit_worth, np.full(top, self._surplus_worth)]
        worths, top_cost = [worth], 0.0
        for _ in range(periods):
            self._watch.report(0)
            shortages = excess.deficit_shortages.copy()
            earlier = _step_back(worth, excess.units, excess.chances, excess.weights, shortages)
            calls = excess.units - shortages
            given_up = np.r_[0, np.cumsum(worth[:0:-1])][np.minimum(calls, top + 1)]
            if not problem.hard:
                given_up += self._deficit_worth * np.maximum(calls - top - 1, 0)
            top_cost += float(excess.chances @ (excess.weights * shortages**2 + given_up))
            worth = earlier
            worths = [*worths, worth] if keep else [worth]
        return _Outlook(worths, top_cost)

    @property
    def _surplus_worth(self) -> float:
        return self._problem.surplus_reward * self._problem.contingent_cost

    def _unit_worth(self, outlook: _Outlook, units: int) -> float:
        worth = outlook.worth[-1]
        return float(worth[max(units + 1, 0)]) if units + 1 < len(worth) else self._surplus_worth

    def _cost(self, outlook: _Outlook, money: float, call: int = 0) -> float:
        """The cost to go with `money`, less `call` units, in hand."""
        worth, units = outlook.worth[-1], self._problem.affordable(money) - call
        top = len(worth) - 2
        cost = (
            outlook.top_cost - self._problem.surplus_reward * self._rest(money) - self._surplus_worth * max(units, top)
        )
        if units < top:
            cost += float(worth[max(units + 2, 1) :].sum())
        return cost + self._deficit_worth * (-1 - units) if units < -1 else cost


@inlined
def _use_unit(worth: Floats, units: int, excess: int, weight: float, shortage: int) -> tuple[float, int]:
    """With `units` in hand instead of one fewer: what that is worth, and the shortage that remains."""
    saved = worth[np.uint64(max(units + 1 - excess + shortage, 0))]
    relief = weight * (2 * shortage - 1)
    serve = (shortage > 0) & (relief >= saved - TIE)
    return (relief if serve else saved), shortage - serve


@kernel
def _step_back(worth: Floats, excess: Ints, chances: Floats, weights: Floats, shortages: Ints) -> Floats:
    """The worth of each unit a period earlier. `shortages` goes in for a deficit and comes out for the top state."""
    earlier = worth.copy()
    calm = max(1 - chances.sum(), 0.0)
    for units in range(len(worth) - 1):
        if worth[units + 1] == np.inf:
            continue
        total = calm * worth[units + 1]
        for value in range(len(excess)):
            gain, shortages[value] = _use_unit(worth, units, excess[value], weights[value], shortages[value])
            total += chances[value] * gain
        earlier[units + 1] = total
    return earlier


@kernel
def _step_forward(
    worth: Floats,
    excess: Ints,
    chances: Floats,
    weights: Floats,
    shortages: Ints,
    start: int,
    called: Floats,
    after: Floats,
    flows: Floats,
) -> None:
    """Carry the chances of the calls so far through one period, for the states that are not in deficit."""
    calm = max(1 - chances.sum(), 0.0)
    for units in range(start + 1):
        for value in range(len(excess)):
            shortages[value] = _use_unit(worth, units, excess[value], weights[value], shortages[value])[1]
        so_far = start - units
        if so_far >= len(called) or called[so_far] < 1e-20:
            continue
        mass, calls, short, penalty = called[so_far], 0.0, 0.0, 0.0
        after[so_far] += mass * calm
        for value in range(len(excess)):
            shortage, chance = shortages[value], chances[value]
            after[np.uint64(so_far + excess[value] - shortage)] += mass * chance
            calls += chance * (excess[value] - shortage)
            short += chance * shortage
            penalty += chance * weights[value] * shortage * shortage
        flows[0] += mass * calls
        flows[1] += mass * short
        flows[2] += mass * penalty
