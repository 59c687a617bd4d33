"""A shop and its forecast: all that determines a policy. Every check and size limit runs on construction."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from functools import cached_property
from typing import Literal

import numpy as np

from solvers.acceptance.options import TOLERANCE
from solvers.acceptance.sizing import TableSize, table_size, window_sums
from solvers.common.checks import PerPeriod, in_range, one_of, per_period, require, within_limit
from solvers.common.distributions import Discrete, Distribution, Uncertain, as_distribution
from solvers.common.errors import TooLarge
from solvers.common.kernels import Floats, Ints

MAX_PERIODS = 750
MAX_ORDER_TYPES = 2_000
MAX_STEPS = 10**12
MAX_ARRIVALS_PER_PERIOD = 1_000
MAX_ARRIVALS = 250_000
MAX_SEARCH_WORK = 20_000_000
MAX_DISPERSION = 100
MAX_GROWTH = 1e6
MAX_AMOUNT = 1e15


def steps_up(units: float, step: float) -> int:
    """The whole steps that cover a workload, at least one."""
    return max(int((Decimal(str(units)) / Decimal(str(step))).to_integral_value(ROUND_CEILING)), 1)


def steps_down(units: float, step: float) -> int:
    """The whole steps that fit in a capacity."""
    return int((Decimal(str(units)) / Decimal(str(step))).to_integral_value(ROUND_FLOOR))


def _typical(value: Uncertain) -> float:
    return value.expectation() if isinstance(value, Distribution) else value


@dataclass(frozen=True)
class OrderType:
    """A kind of order. Within a type, workload, lead time and `margin` or `unit_margin` are drawn independently."""

    probability: float
    workload: Uncertain
    lead_time: Uncertain
    margin: Uncertain | None = None
    unit_margin: Uncertain | None = None
    splittable: bool = True
    earliest_start: int = 1
    name: str | None = None

    def __post_init__(self) -> None:
        in_range("probability", self.probability, 0, 1.01)
        workload = _typical(self.workload)
        require(0 < workload <= MAX_AMOUNT, "workload", f"must be above 0 and at most 1e15, got {workload:g}")
        in_range("lead_time", _typical(self.lead_time), 0, MAX_AMOUNT)
        require((self.margin is None) != (self.unit_margin is None), "margin", "give one of margin and unit_margin")
        field = "unit_margin" if self.margin is None else "margin"
        in_range(field, _typical(self.earnings), -MAX_AMOUNT, MAX_AMOUNT)
        in_range("earliest_start", self.earliest_start, 1, MAX_AMOUNT)

    @property
    def earnings(self) -> Uncertain:
        """Whichever of the two margins is given."""
        return next(margin for margin in (self.margin, self.unit_margin) if margin is not None)


@dataclass(frozen=True)
class Arrivals:
    """`fixed`: `per_period` slots, each bringing an order with chance `probability`. `poisson`: a rate."""

    kind: Literal["fixed", "poisson"]
    per_period: PerPeriod
    probability: PerPeriod = 1
    dispersion: float = 1
    """Variance over mean of a period's Poisson count. Above 1, orders come in bursts."""

    def __post_init__(self) -> None:
        one_of("kind", self.kind, ("fixed", "poisson"))
        counts = per_period("per_period", self.per_period, np.size(self.per_period))
        within_limit("per_period", counts.max(initial=0), MAX_ARRIVALS_PER_PERIOD, "arrivals a period")
        per_period("probability", self.probability, np.size(self.probability), 0, 1)
        in_range("dispersion", self.dispersion, 1, MAX_DISPERSION)
        if self.kind == "fixed":
            broken = counts[counts % 1 != 0]
            require(not len(broken), "per_period", f"fixed arrivals come in whole numbers, got {broken[:1].sum():g}")
            require(self.dispersion == 1, "dispersion", "applies only to poisson arrivals")


@dataclass(frozen=True)
class Forecast:
    arrivals: Arrivals
    order_types: Sequence[OrderType]

    def __post_init__(self) -> None:
        require(len(self.order_types), "order_types", "is empty; give at least one order type")
        within_limit("order_types", len(self.order_types), MAX_ORDER_TYPES, "order types")
        total = math.fsum(kind.probability for kind in self.order_types)
        require(abs(total - 1) <= 0.01 + 1e-12, "order_types", f"probabilities add up to {total:g}; they must add to 1")

    @cached_property
    def probabilities(self) -> Floats:
        given = np.array([kind.probability for kind in self.order_types], dtype=np.float64)
        return given / given.sum()


@dataclass(frozen=True)
class Shop:
    """One bottleneck over `periods` periods. Capacities and `overtime_cost` are in the shop's units."""

    periods: int
    regular: PerPeriod
    forecast: Forecast
    overtime: PerPeriod = 0
    overtime_cost: PerPeriod = 0
    step: float = 1
    interest_rate: float = 0
    max_lead_time: int | None = None
    method: Literal["auto", "exact", "approximate"] = "auto"
    perishing: bool = False
    """At share e of a period, at most 1 - e of its capacity can still be used."""
    replan: bool = False
    """Booked work may be moved, as long as every order keeps its due date."""
    minimum_margin: float = 0
    """Per unit. No order is taken that earns less than this after its overtime."""

    def __post_init__(self) -> None:
        in_range("calendar.periods", self.periods, 1)
        within_limit("calendar.periods", self.periods, MAX_PERIODS, "periods")
        in_range("step", self.step, 1e-9, 1e12)
        for name in ("regular_steps", "overtime_steps", "overtime_costs"):
            getattr(self, name)
        within_limit("forecast.arrivals.per_period", self.arrival_counts.sum(), MAX_ARRIVALS, "arrivals in all")
        in_range("interest_rate", self.interest_rate, 0, MAX_GROWTH)
        require(
            (self.periods - 1) * math.log1p(self.interest_rate) <= math.log(MAX_GROWTH),
            "interest_rate",
            f"{self.interest_rate:g} a period multiplies money over a millionfold in {self.periods} periods; "
            "give the rate per period, as a fraction",
        )
        if self.max_lead_time is not None:
            in_range("max_lead_time", self.max_lead_time, 1)
        advice = "use fewer or longer periods, or a shorter max_lead_time"
        within_limit("forecast", self.search_work, MAX_SEARCH_WORK, "periods of lead time over all arrivals", advice)
        in_range("minimum_margin", self.minimum_margin, 0, MAX_AMOUNT)
        one_of("method", self.method, ("auto", "exact", "approximate"))
        if self.method == "exact":
            require(not self.replan, "method", "a plan that moves (replan) needs auto or approximate")
            require(self.forecast.arrivals.dispersion == 1, "method", "bursty arrivals need auto or approximate")
            require(not self.perishing, "method", "time that perishes needs auto or approximate")
            if not self.table_size.possible:
                raise TooLarge(
                    "method",
                    f"exact would take a table of {self.table_size.books:.3g} books or more for each arrival, which is "
                    "past the limit; use auto, a larger step or a shorter max_lead_time",
                )

    def _steps(self, field: str, capacity: PerPeriod) -> Ints:
        units = per_period(field, capacity, self.periods, 0, MAX_AMOUNT)
        within_limit(field, units.max() / self.step, MAX_STEPS, "steps a period", "use a larger step")
        return np.array([steps_down(amount, self.step) for amount in units.tolist()], dtype=np.int64)

    @cached_property
    def regular_steps(self) -> Ints:
        return self._steps("capacity.regular", self.regular)

    @cached_property
    def overtime_steps(self) -> Ints:
        return self._steps("capacity.overtime", self.overtime)

    @cached_property
    def overtime_costs(self) -> Floats:
        """Per unit, for each period."""
        return per_period("capacity.overtime_cost", self.overtime_cost, self.periods, 0, MAX_AMOUNT)

    @cached_property
    def arrival_chances(self) -> Floats:
        return per_period("forecast.arrivals.probability", self.forecast.arrivals.probability, self.periods, 0, 1)

    @cached_property
    def arrival_counts(self) -> Floats:
        """For each period, the number of slots or the Poisson rate."""
        counts = per_period("forecast.arrivals.per_period", self.forecast.arrivals.per_period, self.periods)
        thinned = counts * self.arrival_chances
        return thinned if self.poisson else counts

    @property
    def poisson(self) -> bool:
        return self.forecast.arrivals.kind == "poisson"

    @cached_property
    def expected_orders(self) -> Floats:
        return self.arrival_counts if self.poisson else self.arrival_counts * self.arrival_chances

    @property
    def reach(self) -> int:
        """The furthest ahead that any work is planned, the current period counting as 1."""
        return int(min(self.periods, self.max_lead_time or self.periods))

    @cached_property
    def window_steps(self) -> int:
        """The most steps that are ever within reach at once."""
        return int(window_sums(self.regular_steps + self.overtime_steps + 0.0, self.reach).max())

    @cached_property
    def search_work(self) -> float:
        """The periods looked at to plan every arrival. An unsplittable order is tried from each start."""
        work = 0.0
        for kind, probability in zip(self.forecast.order_types, self.forecast.probabilities, strict=True):
            lead_time = min(_typical(kind.lead_time), self.reach)
            work += (
                probability
                * lead_time
                * (1 if kind.splittable else min(lead_time, _typical(kind.workload) / self.step + 1))
            )
        return float(work * self.expected_orders.sum())

    @cached_property
    def growth(self) -> Floats:
        """For each period, what money earned in it is worth at the horizon."""
        return np.power(1.0 + self.interest_rate, np.arange(self.periods - 1, -1, -1), dtype=np.float64)

    @cached_property
    def table_size(self) -> TableSize:
        return table_size(self)

    @cached_property
    def _minimum_fits_tables(self) -> bool:
        """The tables can leave out orders below the minimum margin, but not those that only overtime takes below it."""
        dearest = float((self.overtime_costs * (self.overtime_steps > 0)).max())
        for kind in self.forecast.order_types:
            workload, margin = as_distribution(kind.workload), as_distribution(kind.earnings)
            if not isinstance(workload, Discrete):
                if dearest or kind.unit_margin is None:
                    return False
                continue
            units = np.maximum(workload.support[0], 1e-100)
            steps = np.array([steps_up(amount, self.step) for amount in units.tolist()], dtype=np.float64)
            scale = (1 - TOLERANCE) / (1.0 if kind.unit_margin is None else units)
            least = self.minimum_margin * units
            if (margin.cdf((least + dearest * steps * self.step) * scale) > margin.cdf(least * scale)).any():
                return False
        return True

    @property
    def solved_exactly(self) -> bool:
        """False even for `method="exact"` if the minimum margin is beyond the tables. The summary then says so."""
        if self.minimum_margin and not self._minimum_fits_tables:
            return False
        if self.method == "auto":
            in_the_model = self.forecast.arrivals.dispersion == 1 and not (self.perishing or self.replan)
            return in_the_model and self.table_size.comfortable
        return self.method == "exact"
