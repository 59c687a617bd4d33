"""The plant's calendar: which days a period covers, and when work is done in it. Instants are epoch seconds."""

import re
import zoneinfo
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cache
from typing import Annotated, Literal, Self, get_args

import holidays
from pydantic import AfterValidator, Field, model_validator

from app.shared import dates
from app.shared.dates import Day
from app.shared.schema import Flag, Name, Ordinal, Schema, nearest
from solvers.acceptance.problem import MAX_PERIODS
from solvers.common.checks import require, within_limit

Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
WEEKDAYS: tuple[Weekday, ...] = get_args(Weekday)
DAY = timedelta(days=1)
ClockTime = Annotated[str, Field(pattern=r"^(([01][0-9]|2[0-3]):[0-5][0-9]|24:00)$")]


@cache
def _zones() -> list[str]:
    return sorted(zoneinfo.available_timezones() - {"localtime"})


def _known_zone(name: str) -> str:
    if name not in _zones():
        advice = nearest(name, _zones())
        raise ValueError("must be a time zone such as Europe/Berlin" + f" ({advice})" * (len(advice) < 80))
    return name


def _public_holidays(region: str, year: int | None = None) -> holidays.HolidayBase:
    country, _, subdivision = region.partition("-")
    return holidays.country_holidays(country, subdiv=subdivision or None, years=year)


def _known_region(region: str) -> str:
    try:
        # Any other name might be one of the library's own, such as JAN.
        if not re.fullmatch(r"[A-Z]{2}(-.+)?", region):
            raise NotImplementedError
        _public_holidays(region)
    except NotImplementedError:
        raise ValueError("must be an ISO 3166 country or region with known holidays, such as DE or DE-BY") from None
    return region


class Calendar(Schema):
    """With only `periods`, the calendar is undated. With `period` and `start` it has real dates."""

    periods: Ordinal
    """The horizon. On a rolling calendar, how many periods are kept from today on."""
    period: Literal["day", "week", "month"] | None = None
    start: Day | None = None
    """The first day of period 1."""
    rolling: Flag = False
    timezone: Annotated[str, Field(max_length=64), AfterValidator(_known_zone)] = "UTC"
    working_days: list[Weekday] = Field(default=list(WEEKDAYS[:5]), min_length=1, max_length=7)
    working_hours: list[ClockTime] = Field(default=["08:00", "16:00"], min_length=2, max_length=2)
    """Opening and closing time. A closing time at or before the opening time falls on the next day."""
    holidays: Annotated[Name, AfterValidator(_known_region)] | None = None
    """A country or region whose public holidays are closed, such as `DE-BY`."""
    closed: list[Day] = Field(default=[], max_length=2000)

    @model_validator(mode="after")
    def _dated_or_not(self) -> Self:
        within_limit("periods", self.periods, MAX_PERIODS, "periods")
        require(self.working_hours[0] != "24:00", "working_hours.0", "write an opening at midnight as 00:00")
        if self.model_dump(exclude_defaults=True).keys() - {"periods"}:
            require(self.start, "start", "is required on a dated calendar, such as 2027-01-04")
            require(self.period, "period", "is required on a dated calendar: day, week or month")
        return self


@dataclass(frozen=True)
class Shift:
    day: date
    opens: float
    closes: float


@dataclass(frozen=True)
class Period:
    number: int
    starts_on: date
    ends_on: date
    shifts: tuple[Shift, ...]
    usual_shifts: int
    """How many it would have with no holidays."""
    opens: float
    closes: float
    """When its working time ends; for a closed period, when it would have."""
    finish_date: date
    """The first due date that its work is sure to meet."""

    @property
    def days(self) -> list[date]:
        return _days(self.starts_on, self.ends_on)


class Timetable:
    """A dated calendar, worked out."""

    def __init__(self, calendar: Calendar) -> None:
        assert calendar.start
        self.calendar, self.start = calendar, calendar.start
        self.zone = zoneinfo.ZoneInfo(calendar.timezone)
        self._opening, self._closing = (
            timedelta(hours=int(at[:2]), minutes=int(at[3:])) for at in calendar.working_hours
        )
        if self._closing <= self._opening:
            self._closing += DAY
        self._overnight = self._closing > DAY
        self._periods: dict[int, Period] = {}
        self._closed_days: dict[int, set[date]] = {}

    def period(self, number: int) -> Period:
        if number not in self._periods:
            self._periods[number] = self._work_out(number)
        return self._periods[number]

    def day_at(self, instant: float) -> date:
        return datetime.fromtimestamp(instant, self.zone).date()

    def number_on(self, day: date) -> int:
        """Below 1 before the start."""
        if self.calendar.period != "month":
            return (day - self.start).days // (7 if self.calendar.period == "week" else 1) + 1
        return (day.year - self.start.year) * 12 + day.month - self.start.month + 1

    def number_at(self, instant: float) -> int:
        number = self.number_on(self.day_at(instant))
        return number - (self._overnight and number > 1 and instant < self.ends_at(number - 1))

    def ends_at(self, number: int) -> float:
        """At midnight, or later if its last shift runs past that."""
        period = self.period(number)
        return max(self._clock(period.ends_on, DAY), period.closes if period.shifts else 0)

    def instant(self, text: str) -> float:
        """A bare date is read as the start of that day."""
        when = dates.parse(text)
        if isinstance(when, datetime):
            return when.replace(tzinfo=when.tzinfo or self.zone).timestamp()
        return self._clock(when, timedelta())

    def deadline(self, text: str) -> float:
        """A bare date is read as the close of that day."""
        when = dates.parse(text)
        return self.instant(text) if isinstance(when, datetime) else self._clock(when, min(self._closing, DAY))

    def last_period_by(self, deadline: float) -> int:
        """The last period whose working time ends by the deadline, so that a promise can always be kept."""
        number = self.number_at(deadline)
        while number >= 1 and self.period(number).closes > deadline:
            number -= 1
        return number

    def first_period_from(self, instant: float) -> int:
        """The first period whose working time starts no earlier."""
        number = max(self.number_at(instant), 1)
        return number + (self.period(number).opens < instant)

    def elapsed(self, number: int, instant: float) -> float:
        """The share of a period's working time that has gone."""
        period = self.period(number)
        shifts = period.shifts or (Shift(period.starts_on, period.opens, period.closes),)
        gone = (min(max((instant - shift.opens) / max(shift.closes - shift.opens, 1), 0), 1) for shift in shifts)
        return sum(gone) / len(shifts)

    def _work_out(self, number: int) -> Period:
        usual_start, ends_on = self._first_day(number), self._first_day(number + 1) - DAY
        starts_on = max(usual_start, self.start)
        usual = [day for day in _days(usual_start, ends_on) if WEEKDAYS[day.weekday()] in self.calendar.working_days]
        shifts = tuple(self._shift(day) for day in usual if day >= starts_on and not self._is_closed(day))
        opens = (shifts[0] if shifts else self._shift(starts_on)).opens
        closes = (shifts[-1] if shifts else self._shift(ends_on)).closes
        return Period(number, starts_on, ends_on, shifts, len(usual), opens, closes, self.day_at(closes - 1))

    def _first_day(self, number: int) -> date:
        if self.calendar.period != "month":
            return self.start + (number - 1) * (7 if self.calendar.period == "week" else 1) * DAY
        year, month = divmod(self.start.year * 12 + self.start.month + number - 2, 12)
        return date(year, month + 1, 1)

    def _is_closed(self, day: date) -> bool:
        if day.year not in self._closed_days:
            public = _public_holidays(self.calendar.holidays, day.year) if self.calendar.holidays else ()
            self._closed_days[day.year] = {*public, *self.calendar.closed}
        return day in self._closed_days[day.year]

    def _shift(self, day: date) -> Shift:
        opens = self._clock(day, self._opening)
        # A shift that starts in the hour skipped by a clock change may otherwise end before it begins.
        return Shift(day, opens, max(self._clock(day, self._closing), opens + 1))

    def _clock(self, day: date, time_of_day: timedelta) -> float:
        # Sums on zoned datetimes run on the wall clock, which is what working hours mean across a clock change.
        return (datetime.combine(day, time(), self.zone) + time_of_day).timestamp()


def _days(first: date, last: date) -> list[date]:
    return [first + offset * DAY for offset in range((last - first).days + 1)]
