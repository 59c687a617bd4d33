"""A plant's demand, wages and stock costs, with their checks and size limits."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solvers.common.checks import in_range, require, within_limit
from solvers.common.distributions import MAX_WHOLE_VALUES, Discrete, Uncertain, as_distribution

MAX_PERIODS = 400
MAX_LEAD_TIME = 60
MAX_LEVELS = 50
MAX_UNITS = 1_000_000_000
MAX_DEMAND_VALUES = 30_000_000

_ADVICE = "count demand in larger units"


@dataclass(frozen=True)
class MakeToStockProblem:
    demand: Sequence[Uncertain]
    permanent_cost: float
    contingent_cost: float
    holding_cost: float
    backorder_cost: float
    discount_factor: float = 1
    contingent_lead_time: int = 0
    initial_inventory: int = 0
    permanent: int | None = None
    pipeline: Sequence[int] | None = None
    output: Sequence[int] | None = None
    actual_demand: Sequence[Uncertain] | None = None
    permanent_levels: Sequence[int] | None = None

    def __post_init__(self) -> None:
        require(self.periods, "demand", "is empty; give one distribution for each period")
        within_limit("demand", self.periods, MAX_PERIODS, "periods", "plan in longer periods")
        for field in ("permanent_cost", "contingent_cost", "holding_cost", "backorder_cost"):
            in_range(field, getattr(self, field), 0, 1e12)
        wanted = f"must be above 0 and at most 1, got {self.discount_factor:g}"
        require(0 < self.discount_factor <= 1, "discount_factor", wanted)
        _whole("contingent_lead_time", self.contingent_lead_time, high=self.periods)
        within_limit("contingent_lead_time", self.contingent_lead_time, MAX_LEAD_TIME, "periods")
        _whole("initial_inventory", self.initial_inventory, low=-MAX_UNITS)
        if self.output is not None:
            _check_output(self.output)
        self._check_staff()
        self._check_demand()

    @property
    def periods(self) -> int:
        return len(self.demand)

    @cached_property
    def ranges(self) -> list[tuple[int, int]]:
        """The least and the most demand of each period."""
        return [as_distribution(demand).whole_range() for demand in self.demand]

    @cached_property
    def actual_ranges(self) -> list[tuple[int, int]]:
        return [as_distribution(demand).whole_range() for demand in self.actual_demand or self.demand]

    @cached_property
    def useful_crew(self) -> int:
        """The workforce beyond which one more worker never adds a unit that could be sold."""
        if self.output is not None:
            return int(np.argmax(self.output))
        pairs = zip(self.ranges, self.actual_ranges, strict=True)
        return max(sum(max(planned[1], actual[1]) for planned, actual in pairs) - self.initial_inventory, 0)

    @property
    def highest_level(self) -> float:
        """The most permanent workers that leave room for the given pipeline."""
        return math.inf if self.output is None else len(self.output) - 1 - max(self.pipeline or [0])

    @property
    def wage_of_level(self) -> float:
        """One permanent worker's discounted pay over all periods."""
        return self.permanent_cost * math.fsum(self.discount_factor**period for period in range(self.periods))

    def capacity(self, workers: int) -> int:
        return workers if self.output is None else self.output[workers]

    def crew_for(self, units: float) -> int:
        """The fewest workers who can make `units` in a period, or as many as are of use."""
        return bisect_left(range(self.useful_crew), units, key=self.capacity)

    def _check_staff(self) -> None:
        if self.pipeline is not None:
            lead = self.contingent_lead_time
            wanted = f"has {len(self.pipeline)} entries; give {lead}, one for each period of contingent_lead_time"
            require(len(self.pipeline) == lead, "pipeline", wanted)
            for period, workers in enumerate(self.pipeline):
                _whole(f"pipeline.{period}", workers, high=MAX_UNITS if self.output is None else len(self.output) - 1)
        within_limit("permanent_levels", len(self.permanent_levels or ()), MAX_LEVELS, "levels")
        levels = {f"permanent_levels.{index}": level for index, level in enumerate(self.permanent_levels or ())}
        for field, level in {"permanent": self.permanent or 0, **levels}.items():
            _whole(field, level)
            wanted = f"must be at most {self.highest_level}, got {level}; with the pipeline it must stay within output"
            require(level <= self.highest_level, field, wanted)

    def _check_demand(self) -> None:
        values = 0
        for field, demands in (("demand", self.demand), ("actual_demand", self.actual_demand)):
            if demands is None:
                continue
            require(len(demands) == self.periods, field, f"has {len(demands)} entries; give {self.periods}, as demand")
            for period, demand in enumerate(map(as_distribution, demands)):
                least, most = demand.whole_range()
                count = len(demand.values) if isinstance(demand, Discrete) else most - least + 1
                within_limit(f"{field}.{period}", most, MAX_UNITS, "units in one period", _ADVICE)
                within_limit(f"{field}.{period}", count, MAX_WHOLE_VALUES, "possible values", _ADVICE)
                values += count
            within_limit(field, values, MAX_DEMAND_VALUES, "possible values over all periods", _ADVICE)


def _whole(field: str, value: int, low: int = 0, high: int = MAX_UNITS) -> None:
    in_range(field, value, low, high)
    require(isinstance(value, int | np.integer), field, f"must be a whole number, got {value!r}")


def _check_output(output: Sequence[int]) -> None:
    require(len(output), "output", "is empty; give 0, then what one worker can make, then two, and so on")
    require(output[0] == 0, "output.0", f"must be 0, the output of no workers, got {output[0]}")
    for workers, units in enumerate(output):
        _whole(f"output.{workers}", units)
        if workers > 1:
            most = 2 * output[workers - 1] - output[workers - 2]
            wanted = f"must be at most {most}, got {units}; no worker may add more than the one before"
            require(units <= most, f"output.{workers}", wanted)
