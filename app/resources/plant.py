"""A resource worked out: the capacity of each period, and the shop that the solver is given.

Promised work is counted in millionths of a unit, so that it adds up exactly and outlives a change of `step`.
"""

import math
from dataclasses import dataclass, replace
from datetime import date
from fractions import Fraction
from functools import cached_property, lru_cache

import numpy as np

from app.resources.calendar import Period, Timetable
from app.resources.schema import Forecast, Resource
from app.shared.cache import digest
from app.shared.schema import built
from solvers import acceptance, bidding
from solvers.common.checks import per_period
from solvers.common.kernels import Bools, Floats, Ints

MILLIONTHS = 10**6


@dataclass(frozen=True)
class Horizon:
    """The bookable steps of each period from `first` on."""

    first: int
    regular: Ints
    overtime: Ints
    overtime_cost: Floats
    closed: Bools

    @property
    def last(self) -> int:
        return self.first + len(self.regular) - 1


@dataclass(frozen=True)
class Countdown:
    """The regular and overtime steps that a period has left at each opening and closing; linear in between."""

    instants: Floats
    regular: Floats
    overtime: Floats


class Plant:
    def __init__(self, resource: Resource) -> None:
        self.resource = resource
        self.timetable = Timetable(resource.calendar) if resource.calendar.start else None
        self.step = round(resource.step * MILLIONTHS)
        self._horizon: Horizon | None = None
        self._countdowns: dict[int, Countdown] = {}

    @cached_property
    def inputs(self) -> str:
        """Changes when, and only when, the policy must be solved again."""
        return digest(self.resource.model_dump_json(exclude={"name", "unit", "currency", "win_curve"}))

    @cached_property
    def nbytes(self) -> int:
        """Roughly, for the budget of a process's memory."""
        return 10 * len(self.resource.model_dump_json()) + 2000 * self.resource.calendar.periods

    @cached_property
    def numbering(self) -> str:
        """What gives period numbers their meaning."""
        return f"{self.resource.calendar.period} from {self.resource.calendar.start}"

    @cached_property
    def win_curve(self) -> bidding.WinCurve | None:
        return built("win_curve", self.resource.win_curve)

    def units(self, steps: int) -> float:
        return steps * self.step / MILLIONTHS

    def steps(self, workload: float) -> int:
        return acceptance.steps_up(workload, self.resource.step)

    def period(self, number: int) -> Period | None:
        return self.timetable.period(number) if self.timetable else None

    def dates(self, number: int) -> tuple[date | None, date | None]:
        period = self.period(number)
        return (period.starts_on, period.ends_on) if period else (None, None)

    def finish_date(self, number: int) -> date | None:
        period = self.period(number)
        return period.finish_date if period else None

    def first_period(self, now: float) -> int:
        return max(self.timetable.number_at(now), 1) if self.timetable and self.resource.calendar.rolling else 1

    def rolls_at(self, now: float) -> float | None:
        """When the horizon next moves."""
        if not (self.timetable and self.resource.calendar.rolling):
            return None
        return self.timetable.ends_at(self.first_period(now))

    def horizon(self, now: float) -> Horizon:
        first, horizon = self.first_period(now), self._horizon
        if horizon is None or horizon.first != first:
            count = self.resource.calendar.periods
            regular, overtime = (
                np.array([math.floor(sum(self._shares(number, kind))) for number in range(first, first + count)])
                for kind in ("regular", "overtime")
            )
            cost = per_period("capacity.overtime_cost", self.resource.capacity.overtime_cost, count)
            horizon = self._horizon = Horizon(first, regular, overtime, cost, regular + overtime == 0)
        return horizon

    def countdown(self, period: Period) -> Countdown:
        if period.number not in self._countdowns:
            instants = [instant for shift in period.shifts for instant in (shift.opens, shift.closes)]
            regular, overtime = (
                np.array([float(sum(shares[(index + 1) // 2 :])) for index in range(len(instants))] or [0.0])
                for shares in (self._shares(period.number, "regular"), self._shares(period.number, "overtime"))
            )
            self._countdowns[period.number] = Countdown(np.array(instants or [period.opens]), regular, overtime)
        return self._countdowns[period.number]

    def _shares(self, number: int, kind: str) -> list[Fraction]:
        """The steps of `regular` or `overtime` that each of a period's shifts brings, unrounded."""
        capacity, period = self.resource.capacity, self.period(number)
        given = getattr(capacity, kind)
        usual = given[number - 1] if isinstance(given, list) else given
        scale = _exact(capacity.bookable_share) * MILLIONTHS / self.step
        if period is None:
            return [_exact(usual) * scale]
        exceptions = [
            each
            for each in reversed(capacity.exceptions)
            if each.first <= period.ends_on and each.last >= period.starts_on and getattr(each, kind) is not None
        ]
        rates = (
            next((getattr(each, kind) for each in exceptions if each.first <= shift.day <= each.last), usual)
            for shift in period.shifts
        )
        return [_exact(rate) * scale / period.usual_shifts for rate in rates]

    def shop(self, now: float) -> acceptance.Shop | None:
        """The solver's problem for the horizon at `now`, whose first period becomes its period 1."""
        resource, horizon = self.resource, self.horizon(now)
        if resource.forecast is None:
            return None
        forecast = built("forecast", resource.forecast)
        if self.timetable and resource.forecast.seasonal_fields:
            periods = map(self.timetable.period, range(horizon.first, horizon.last + 1))
            factors = [np.mean([_demand_factor(resource.forecast, day) for day in each.days]) for each in periods]
            rates = tuple((np.asarray(forecast.arrivals.per_period) * factors).tolist())
            scaled = resource.forecast.arrivals.model_copy(update={"per_period": rates})
            forecast = replace(forecast, arrivals=built("forecast.arrivals", scaled))
        return acceptance.Shop(
            periods=resource.calendar.periods,
            regular=tuple(map(self.units, horizon.regular.tolist())),
            overtime=tuple(map(self.units, horizon.overtime.tolist())),
            overtime_cost=tuple(horizon.overtime_cost.tolist()),
            forecast=forecast,
            step=resource.step,
            interest_rate=resource.interest_rate,
            max_lead_time=resource.max_lead_time,
            method=resource.method,
            perishing=self.timetable is not None and resource.method != "exact",
        )


@lru_cache(64)
def plant_of(definition: str) -> Plant:
    return Plant(Resource.model_validate_json(definition))


def _demand_factor(forecast: Forecast, day: date) -> float:
    month = forecast.month_factors[day.month - 1] if forecast.month_factors else 1
    weekday = forecast.weekday_factors[day.weekday()] if forecast.weekday_factors else 1
    return month * weekday * math.prod(each.factor for each in forecast.seasons if each.first <= day <= each.last)


@lru_cache(1024)
def _exact(amount: float) -> Fraction:
    """The decimal that was written, not the binary number nearest to it."""
    return Fraction(str(amount))
