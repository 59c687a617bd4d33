"""A service's demand and its budget for the year, with their checks and size limits."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, TypeAlias, get_args

from solvers.common.checks import in_range, one_of, positive, require, within_limit
from solvers.common.distributions import Discrete, Poisson, Uncertain, as_distribution
from solvers.common.whole_demand import WholeDemand

MAX_PERIODS = 1_000
MAX_DEMAND_VALUES = 300_000
MAX_YEAR_UNITS = 2_000_000
MAX_PERIOD_UNITS = 200_000_000
MAX_BUDGET_STATES = 40_000_000

ShortagePenalty: TypeAlias = Literal["linear", "quadratic", "relative_quadratic"]

_ADVICE = "count demand in larger units"


@dataclass(frozen=True)
class BudgetState:
    periods_left: int
    budget_left: float
    demand: float

    def __post_init__(self) -> None:
        in_range("budget_left", self.budget_left, -math.inf)
        in_range("demand", self.demand, -math.inf)


@dataclass(frozen=True)
class BudgetProblem:
    periods: int
    demand: Uncertain
    budget: float
    permanent_cost: float
    contingent_cost: float
    shortage_cost: float
    shortage_penalty: ShortagePenalty
    deficit_cost: float | None = None
    surplus_reward: float = 0
    whole_units: bool = True
    permanent: float | None = None
    state: BudgetState | None = None
    actual_demand: Uncertain | None = None

    def __post_init__(self) -> None:
        in_range("periods", self.periods, 1)
        within_limit("periods", self.periods, MAX_PERIODS, "periods")
        for field in ("budget", "permanent_cost", "shortage_cost", "surplus_reward"):
            in_range(field, getattr(self, field))
        positive("contingent_cost", self.contingent_cost)
        one_of("shortage_penalty", self.shortage_penalty, get_args(ShortagePenalty))
        if self.deficit_cost is not None:
            in_range("deficit_cost", self.deficit_cost)
            wanted = f"must not exceed deficit_cost ({self.deficit_cost:g}), got {self.surplus_reward:g}"
            require(self.surplus_reward <= self.deficit_cost, "surplus_reward", wanted)
        if self.permanent is not None:
            self._check_permanent(self.permanent)
        if not self.whole_units:
            self._check_fractional()
            return
        if self.state is not None:
            self._check_state(self.state)
        self._check_size()

    @cached_property
    def forecast(self) -> WholeDemand:
        return _whole("demand", self.demand)

    @cached_property
    def actual(self) -> WholeDemand | None:
        return None if self.actual_demand is None else _whole("actual_demand", self.actual_demand)

    @property
    def hard(self) -> bool:
        return self.deficit_cost is None

    @property
    def money_margin(self) -> float:
        """A balance this close to zero is zero."""
        return 1e-9 + 4e-16 * self.budget

    def left_after(self, permanent: float) -> float:
        """The budget that remains once permanent staff are paid for the year."""
        left = self.budget - self.periods * self.permanent_cost * permanent
        return 0.0 if abs(left) <= self.money_margin else left

    def affordable(self, money: float) -> int:
        """The contingent units that `money` buys; negative in deficit."""
        return math.floor((money + self.money_margin) / self.contingent_cost)

    def penalty(self, shortage: int, demand: int) -> float:
        if self.shortage_penalty == "linear":
            return self.shortage_cost * shortage
        return self.shortage_cost * shortage**2 / (1 if self.shortage_penalty == "quadratic" else max(demand, 1))

    def _check_permanent(self, permanent: float) -> None:
        in_range("permanent", permanent)
        wanted = f"must be whole unless whole_units is false, got {permanent:g}"
        require(permanent == int(permanent) or not self.whole_units, "permanent", wanted)
        pay = self.periods * self.permanent_cost * permanent
        wanted = f"{permanent:g} costs {pay:g}, above the hard budget of {self.budget:g}; lower it or give deficit_cost"
        require(not self.hard or self.left_after(permanent) >= 0, "permanent", wanted)

    def _check_fractional(self) -> None:
        wanted = f"must be linear when whole_units is false, got {self.shortage_penalty!r}"
        require(self.shortage_penalty == "linear", "shortage_penalty", wanted)
        for field in ("state", "actual_demand"):
            require(getattr(self, field) is None, field, "needs whole units; leave it out or set whole_units to true")
        demand = as_distribution(self.demand)
        low, high = demand.quantile([1e-9, 1 - 1e-9])
        wanted = "must be continuous when whole_units is false: uniform, normal, gamma or lognormal, with some spread"
        require(not isinstance(demand, Discrete | Poisson) and low < high, "demand", wanted)

    def _check_state(self, state: BudgetState) -> None:
        require(self.permanent is not None, "permanent", "is needed with state; give the level that is in place")
        in_range("state.periods_left", state.periods_left, 1, self.periods)
        wanted = f"must be at least 0 under a hard budget, got {state.budget_left:g}; give deficit_cost to allow it"
        require(not self.hard or state.budget_left >= -1e-9, "state.budget_left", wanted)

    def _check_size(self) -> None:
        level = int(self.permanent or 0)
        money = max(self.left_after(level), self.state.budget_left if self.state else 0)
        for field, demand in (("demand", self.forecast), ("actual_demand", self.actual)):
            if demand is None:
                continue
            units = demand.above(level).reach(self.periods)
            within_limit(field, units, MAX_YEAR_UNITS, "units of demand in a year", _ADVICE)
            within_limit(field, self.periods * units, MAX_PERIOD_UNITS, "periods × units of demand in a year", _ADVICE)
            if self.shortage_penalty != "linear":
                states = self.periods * min(units, self.affordable(money))
                within_limit("budget", states, MAX_BUDGET_STATES, "periods × affordable contingent units", _ADVICE)


def _whole(field: str, demand: Uncertain) -> WholeDemand:
    distribution = as_distribution(demand)
    least, most = distribution.whole_range()
    within_limit(field, most, 1e12, "units in one period", _ADVICE)
    if not isinstance(distribution, Discrete):
        within_limit(field, most - least + 1, MAX_DEMAND_VALUES, "possible values", _ADVICE)
    return WholeDemand.of(distribution)
