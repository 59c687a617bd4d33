"""A shop as the order book needs it: its calendar, work centres and settings."""

from dataclasses import dataclass, field
from datetime import date
from typing import Literal

import numpy as np

from app.book.caching import cached_property
from app.book.calendar import Calendar, Period
from app.book.capacity import KINDS, MILLIONTHS, WorkCentre
from solvers.bidding import WinCurve
from solvers.common.checks import nearest, require
from solvers.common.errors import InvalidInput
from solvers.common.kernels import Bools, Floats, Ints


@dataclass(frozen=True)
class PeriodCapacity:
    """A work centre's bookable steps in each period of a horizon."""

    regular: Ints
    overtime: Ints
    overtime_cost: Floats
    """Per unit."""
    closed: Bools


@dataclass(frozen=True)
class Horizon:
    """The periods in which work may be planned."""

    first: int
    last: int
    centres: tuple[PeriodCapacity, ...]

    @property
    def periods(self) -> range:
        return range(self.first, self.last + 1)


@dataclass(frozen=True, eq=False)
class Shop:
    periods: int
    """The length of its horizon."""
    centres: tuple[WorkCentre, ...]
    calendar: Calendar | None = None
    """None if its periods have no dates."""
    rolling: bool = False
    replan: bool = False
    progress: Literal["assumed", "reported"] = "assumed"
    max_lead_time: int | None = None
    has_forecast: bool = False
    win_curve: WinCurve | None = None
    unit: str = "hour"
    currency: str | None = None
    handover: int = 1
    wait_weekdays: frozenset[int] = frozenset(range(7))
    """Those that a wait counts. `calendar` has the hours at which any work centre works."""
    _horizons: dict[int, Horizon] = field(default_factory=dict, init=False, repr=False)

    @property
    def step(self) -> int:
        """The smallest amount that is planned, in millionths."""
        return self.centres[0].step

    @property
    def is_routed(self) -> bool:
        return self.centres[0].name is not None

    @cached_property
    def centre_numbers(self) -> dict[str | None, int]:
        return {centre.name: number for number, centre in enumerate(self.centres)}

    def centre_number(self, field: str, name: str) -> int:
        require(self.is_routed, field, "needs a resource with work_centres, and this one has one bottleneck")
        if name not in self.centre_numbers:
            raise InvalidInput(
                field, f"{name!r} is no work centre; {nearest(name, [str(each) for each in self.centre_numbers])}"
            )
        return self.centre_numbers[name]

    @property
    def numbering(self) -> tuple[str, date] | None:
        """What gives period numbers their meaning."""
        return (self.calendar.period_length, self.calendar.start) if self.calendar else None

    def units(self, steps: int) -> float:
        return steps * self.step / MILLIONTHS

    def steps(self, amount: int) -> int:
        """The whole steps that cover so many millionths."""
        return -(-amount // self.step)

    def dated(self, field: str, instead: str) -> Calendar:
        if self.calendar is None:
            raise InvalidInput(field, f"dates need a dated calendar, and this resource's is not; give {instead}")
        return self.calendar

    def period(self, number: int) -> Period | None:
        return self.calendar.period(number) if self.calendar else None

    def dates(self, number: int) -> tuple[date | None, date | None]:
        period = self.period(number)
        return (period.starts_on, period.ends_on) if period else (None, None)

    def finish_date(self, number: int) -> date | None:
        period = self.period(number)
        return period.finish_date if period else None

    def first_period(self, now: float) -> int:
        return max(self.calendar.number_at(now), 1) if self.calendar and self.rolling else 1

    def rolls_at(self, now: float) -> float | None:
        """When the horizon next moves."""
        return self.calendar.ends_at(self.first_period(now)) if self.calendar and self.rolling else None

    def horizon(self, now: float) -> Horizon:
        first = self.first_period(now)
        if (horizon := self._horizons.get(first)) is None:
            periods = range(first, first + self.periods)
            horizon = Horizon(first, periods[-1], tuple(_by_period(centre, periods) for centre in self.centres))
            self._horizons.clear()
            self._horizons[first] = horizon
        return horizon


def _by_period(centre: WorkCentre, periods: range) -> PeriodCapacity:
    regular, overtime = (np.array([sum(centre.steps(number, kind)) for number in periods]) for kind in KINDS)
    cost = np.array([centre.overtime_cost(number) for number in periods], dtype=np.float64)
    return PeriodCapacity(regular, overtime, cost, regular + overtime == 0)
