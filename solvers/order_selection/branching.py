"""The best setups for any margins: branch and bound on the relaxation, which is seldom fractional."""

import itertools
from collections.abc import Callable

import numpy as np

from solvers.common.formulation import ticker
from solvers.common.frontier import Frontier
from solvers.common.kernels import Bools, Floats, kernel
from solvers.common.watch import Watch
from solvers.order_selection.margins import MarginTable, SetupChoice
from solvers.order_selection.relaxation import Relaxation, surpluses

# The analyses are small differences of large profits, so searches close their gap down to rounding error.
ROUNDING = 1e-11


class SetupSearch:
    """`best` comes first; the other searches start from its plan and its proof."""

    def __init__(self, table: MarginTable, starts: list[Bools], watch: Watch) -> None:
        self._table, self._watch, self._tick = table, watch, ticker(watch)
        self._relaxation = Relaxation(table.gain, table.setup_cost)
        self._setups = max(starts, key=table.profit)
        self._levels = table.earnings(self._setups) - table.fallback
        self._everyone = np.ones(len(table.gain), dtype=np.bool_)
        self._nowhere = np.zeros(len(table.setup_cost), dtype=np.bool_)

    def best(self) -> SetupChoice:
        choice, self._levels = self._search(self._everyone, self._nowhere)
        self._setups = choice.setups
        return choice

    def with_setup(self, period: int) -> tuple[float, float]:
        """The best profit with a setup in `period`, and its bound."""
        choice, _ = self._search(self._everyone, np.arange(len(self._nowhere)) == period)
        return choice.profit, choice.bound

    def without(self, order: int) -> tuple[float, float]:
        """The best profit without `order`, and its bound."""
        choice, _ = self._search(np.arange(len(self._everyone)) != order, self._nowhere)
        return choice.profit, choice.bound

    def _search(self, counted: Bools, forced: Bools) -> tuple[SetupChoice, Floats]:
        """The best choice for the `counted` orders that holds the `forced` setups, and the levels at the root."""
        gain, setup_cost = self._table.gain, self._table.setup_cost

        def profit_of(setups: Bools) -> float:
            return float(self._table.earnings(setups)[counted].sum() - setup_cost[setups].sum())

        def bound_at(levels: Floats, opened: Bools, allowed: Bools) -> tuple[float, Floats]:
            surplus = surpluses(gain, counted, levels, setup_cost)
            earned = (self._table.fallback + levels)[counted].sum()
            return float(earned + surplus[opened | (allowed & (surplus > 0))].sum()), surplus

        best, root_levels = self._setups | forced, self._levels
        profit = profit_of(best)
        slack = ROUNDING * max(abs(profit), 1.0)
        numbers = itertools.count()
        nodes: Frontier[tuple[int, Bools, Bools]] = Frontier()
        nodes.push(bound_at(root_levels, forced, ~self._nowhere)[0], (next(numbers), forced, ~self._nowhere))
        self._relaxation.count_only(counted)
        while nodes.top > profit + slack:
            inherited, (number, opened, allowed) = nodes.pop()
            relaxed = self._relaxation.solve(opened, allowed, self._watch, self._tick)
            if relaxed is None:
                nodes.close(inherited)
                break
            shares, levels = relaxed
            root_levels = root_levels if number else levels
            bound, surplus = bound_at(levels, opened, allowed)
            doubt = np.minimum(shares, 1 - shares)
            fractional = doubt.max() > 1e-9
            candidate = shares > 0.5
            if fractional and bound > profit + slack:
                _improve(gain, counted, setup_cost, forced, candidate, self._tick)
            if (candidate_profit := profit_of(candidate)) > profit:
                best, profit = candidate, candidate_profit
            if not fractional or bound <= profit + slack:
                nodes.close(min(bound, inherited))
                continue
            # Going against a setup's surplus lowers the bound by that much, which settles many of them.
            settled = allowed & ~opened & (bound - np.abs(surplus) <= profit)
            opened, allowed = opened | (settled & (surplus > 0)), allowed & ~(settled & (surplus < 0))
            branch = np.arange(len(shares)) == doubt.argmax()
            for child in ((opened | branch, allowed | branch), (opened & ~branch, allowed & ~branch)):
                nodes.push(min(bound, inherited), (next(numbers), *child))
        return SetupChoice(best, profit, nodes.bound if nodes.bound > profit + slack else profit), root_levels


def _improve(
    gain: Floats, counted: Bools, setup_cost: Floats, forced: Bools, setups: Bools, tick: Callable[[], bool]
) -> None:
    for _ in setups:
        if not (_make_best_move(gain, counted, setup_cost, forced, setups) and tick()):
            return


@kernel
def _make_best_move(gain: Floats, counted: Bools, setup_cost: Floats, forced: Bools, setups: Bools) -> bool:
    """Add, drop or move the setup that raises profit most. The index one past the last period stands for none."""
    periods = len(setups)
    added, lost = np.zeros(periods + 1), np.zeros(periods + 1)
    regained = np.zeros((periods + 1, periods + 1))
    for order in range(len(gain)):
        if not counted[order]:
            continue
        first, second, used = 0.0, 0.0, periods
        for period in range(periods):
            if setups[period] and gain[order, period] > first:
                first, second, used = gain[order, period], first, period
            elif setups[period]:
                second = max(second, gain[order, period])
        lost[used] += first - second
        for period in range(periods):
            added[period] += max(gain[order, period] - first, 0.0)
            regained[used, period] += max(min(gain[order, period], first) - second, 0.0)
    for period in range(periods):
        added[period] -= setup_cost[period]
        lost[period] -= setup_cost[period]
    best, drop, add = 1e-9, periods, periods
    for old in range(periods + 1):
        if old == periods or (setups[old] and not forced[old]):
            for new in range(periods + 1):
                change = added[new] - lost[old] + regained[old, new]
                if change > best and (new == periods or not setups[new]):
                    best, drop, add = change, old, new
    for period in range(periods):
        setups[period] = period == add or (setups[period] and period != drop)
    return drop != add
