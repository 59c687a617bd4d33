"""The linear penalty, which needs no recursion.

A unit short costs the same whenever it falls, so demand is served at once until the year's calls reach a cap.
With T the year's demand above the permanent level, calls are min(T, cap), and the cost follows from E(T - x)⁺
at the cap and at what the budget buys. Only T's distribution below x is needed: E(T - x)⁺ = ET - x + E(x - T)⁺.
"""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from solvers.budget.answer import BudgetNow, BudgetYear
from solvers.budget.problem import BudgetProblem
from solvers.budget.year import Flows, whole_year
from solvers.common.kernels import Floats
from solvers.common.level_search import TIE
from solvers.common.watch import Watch
from solvers.common.whole_demand import WholeDemand, convolve, tally


def call_cap(problem: BudgetProblem, money: float, whole: bool) -> float:
    """The most contingent units worth calling with `money` in hand."""
    price, worth = problem.contingent_cost, problem.shortage_cost + TIE
    if worth < problem.surplus_reward * price:
        return 0
    if problem.deficit_cost is not None and worth >= problem.deficit_cost * price:
        return math.inf
    if not whole or money < 0:
        return max(money / price, 0)
    units = problem.affordable(money)
    if problem.deficit_cost is None:
        return units
    # The next unit is paid partly from the last of the surplus, partly from deficit.
    rest = money - units * price
    return units + (worth >= problem.surplus_reward * rest + problem.deficit_cost * (price - rest))


def capped_cost(problem: BudgetProblem, money: float, cap: float, beyond: Callable[[float], float]) -> float:
    """The expected cost of serving up to `cap` units; `beyond(x)` is E(T - x)⁺ for x >= 0."""
    price = problem.contingent_cost
    short = beyond(cap)
    cost = problem.shortage_cost * short - problem.surplus_reward * (money - price * (beyond(0) - short))
    if problem.deficit_cost is not None and cap * price > money:
        deficit = price * (beyond(max(money / price, 0)) - short) + max(-money, 0)
        cost += (problem.deficit_cost - problem.surplus_reward) * deficit
    return cost


def summed(chances: Floats, periods: int, size: int) -> Floats:
    """The first `size` probabilities of a sum over `periods`, by repeated squaring."""
    total, chances = np.ones(1), chances[:size]
    for bit in f"{periods:b}":
        total = convolve(total, total)[:size]
        if bit == "1":
            total = convolve(total, chances)[:size]
    return total


def running_totals(chances: Floats, periods: int, cap: int, watch: Watch) -> tuple[Floats, Floats]:
    """Each period's expected rise in min(running sum, cap), and the last sum's probabilities from 0 to `cap`."""
    total, served = np.ones(1), np.zeros(periods + 1)
    for period in range(periods):
        watch.report(period / periods)
        total = convolve(total, chances[: cap + 1])[: cap + 1]
        served[period + 1] = cap - total @ (cap - np.arange(len(total)))
    return np.diff(served), np.pad(total, (0, cap + 1 - len(total)))


class LinearRule:
    """Calling in whole units at one permanent level."""

    def __init__(self, problem: BudgetProblem, level: int, forecast: WholeDemand, watch: Watch) -> None:
        self._problem, self._level, self._watch = problem, level, watch
        self._excess = forecast.above(level)
        self._money = problem.left_after(level)
        self._beyond = lru_cache(1)(self._beyond_function)

    def cost(self) -> float:
        return self._cost(self._problem.periods, self._money, whole=True)

    def floor(self) -> float:
        """The cost if calls could be fractional: never higher, and convex in the level."""
        return self._cost(self._problem.periods, self._money, whole=False)

    def now(self, periods_left: int, money: float, demand: int) -> BudgetNow:
        problem, excess = self._problem, max(demand - self._level, 0)
        call = int(min(excess, call_cap(problem, money, whole=True)))
        later = self._cost(periods_left - 1, money - call * problem.contingent_cost, whole=True)
        return BudgetNow(call, problem.penalty(excess - call, demand) + later)

    def year(self, demand: WholeDemand, watch: Watch) -> BudgetYear:
        problem, excess = self._problem, demand.above(self._level)
        reach = excess.reach(problem.periods)
        cap = int(min(call_cap(problem, self._money, whole=True), reach))
        calls, totals = running_totals(_from_zero(excess), problem.periods, cap, watch)
        if cap == reach:
            calls = np.full(problem.periods, excess.mean)
        else:
            totals[cap] = 1 - totals[:cap].sum()
        shortages = excess.mean - calls
        return whole_year(problem, self._level, Flows(calls, shortages, problem.shortage_cost * shortages), totals)

    def _cost(self, periods: int, money: float, whole: bool) -> float:
        self._watch.report(0)
        return capped_cost(self._problem, money, call_cap(self._problem, money, whole), self._beyond(periods, money))

    def _beyond_function(self, periods: int, money: float) -> Callable[[float], float]:
        mean, reach = periods * self._excess.mean, self._excess.reach(periods)
        affordable = max(self._problem.affordable(money), 0)
        totals = summed(_from_zero(self._excess), periods, affordable + 2 if affordable < reach else 1)

        def beyond(units: float) -> float:
            if units >= reach:
                return 0.0
            return max(mean - units + float(totals @ np.maximum(units - np.arange(len(totals)), 0)), 0.0)

        return beyond


def _from_zero(excess: WholeDemand) -> Floats:
    return tally(excess.values, excess.probabilities)
