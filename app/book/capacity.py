"""A work centre, and the steps of work that it can be given on each day and in each period."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import Literal, TypeAlias

import numpy as np

from app.book.calendar import Calendar
from solvers.common.checks import PerPeriod
from solvers.common.kernels import Floats

MILLIONTHS = 10**6

Kind: TypeAlias = Literal["regular", "overtime"]
KINDS: tuple[Kind, Kind] = ("regular", "overtime")


@dataclass(frozen=True)
class CapacityException:
    """Other capacity on these days, still counted per whole period."""

    first: date
    last: date
    regular: float | None = None
    overtime: float | None = None


@dataclass(frozen=True)
class Capacity:
    """In units a period."""

    regular: PerPeriod
    overtime: PerPeriod = 0
    overtime_cost: PerPeriod = 0
    bookable_share: float = 1
    exceptions: Sequence[CapacityException] = ()


@dataclass(frozen=True)
class Countdown:
    """The regular and overtime steps that a period has left at each opening and closing; linear in between."""

    instants: Floats
    regular: Floats
    overtime: Floats


@dataclass(frozen=True)
class WorkCentre:
    capacity: Capacity
    calendar: Calendar | None
    step: int
    """In millionths of a unit."""
    minimum_margin: float = 0
    """Per unit."""
    name: str | None = None
    """None for a shop's one bottleneck."""
    machines: int = 1
    _steps: dict[tuple[int, Kind], list[int]] = field(default_factory=dict, init=False, compare=False, repr=False)
    _countdowns: dict[int, Countdown] = field(default_factory=dict, init=False, compare=False, repr=False)

    def steps(self, period: int, kind: Kind) -> list[int]:
        """For each of the period's shifts, or undated for the period itself. Only running totals are rounded down."""
        if (period, kind) not in self._steps:
            totals = [math.floor(total) for total in accumulate(self._shares(period, kind), initial=Fraction())]
            self._steps[period, kind] = [after - before for before, after in pairwise(totals)]
        return self._steps[period, kind]

    def overtime_cost(self, period: int) -> float:
        """Per unit."""
        return _in_period(self.capacity.overtime_cost, period)

    def countdown(self, number: int) -> Countdown:
        if number not in self._countdowns:
            assert self.calendar
            period = self.calendar.period(number)
            marks = [
                (instant, index, shift.elapsed(instant))
                for index, shift in enumerate(period.shifts)
                for span in shift.spans
                for instant in span
            ]
            regular, overtime = (
                [float(sum(shares[index:]) - shares[index] * Fraction(gone)) for _, index, gone in marks] or [0.0]
                for shares in (self._shares(number, kind) for kind in KINDS)
            )
            instants = [instant for instant, _, _ in marks] or [period.opens]
            self._countdowns[number] = Countdown(np.array(instants), np.array(regular), np.array(overtime))
        return self._countdowns[number]

    def _shares(self, number: int, kind: Kind) -> list[Fraction]:
        """The same as `steps`, unrounded."""
        usual = _in_period(getattr(self.capacity, kind), number)
        scale = exact(self.capacity.bookable_share) * MILLIONTHS / self.step
        if self.calendar is None:
            return [exact(usual) * scale]
        period = self.calendar.period(number)
        exceptions = [
            each
            for each in reversed(self.capacity.exceptions)
            if each.first <= period.ends_on and each.last >= period.starts_on and getattr(each, kind) is not None
        ]
        return [
            exact(next((getattr(each, kind) for each in exceptions if each.first <= shift.day <= each.last), usual))
            * scale
            * shift.minutes
            / period.usual_minutes
            for shift in period.shifts
        ]


def _in_period(value: PerPeriod, period: int) -> float:
    return value[period - 1] if isinstance(value, Sequence) else value


@lru_cache(1024)
def exact(amount: float) -> Fraction:
    """The decimal that was written, not the binary number nearest to it."""
    return Fraction(str(amount))


@lru_cache(1024)
def millionths(units: float) -> int:
    """Rounded up."""
    return math.ceil(exact(units) * MILLIONTHS)
