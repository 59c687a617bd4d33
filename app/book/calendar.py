"""A dated calendar: which days a period covers, and when work is done on each."""

import zoneinfo
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from typing import Literal, TypeAlias

import holidays
import numpy as np

DAY = timedelta(days=1)
DAY_MINUTES = 24 * 60

Spans: TypeAlias = tuple[tuple[int, int], ...]
"""A day's working hours, as minutes after its midnight. Those of a night shift run past the next one."""


@dataclass(frozen=True)
class When:
    """A date or a timestamp, with the text that it was given as. What it means depends on the shop's time zone."""

    text: str
    value: date | datetime

    @classmethod
    def on(cls, value: date | datetime) -> "When":
        return cls(value.isoformat(), value)


@dataclass(frozen=True)
class Shift:
    """One day's working time."""

    day: date
    spans: tuple[tuple[float, float], ...]
    minutes: int
    """By the wall clock, so that a change of clocks changes no capacity."""
    finish_date: date
    """The first due date that its work is sure to meet."""

    @property
    def opens(self) -> float:
        return self.spans[0][0]

    @property
    def closes(self) -> float:
        return self.spans[-1][1]

    def elapsed(self, instant: float) -> float:
        """The share that has gone."""
        gone = sum(min(max(instant, opens), closes) - opens for opens, closes in self.spans)
        return gone / sum(closes - opens for opens, closes in self.spans)

    def instant_at(self, share: float) -> float:
        left = share * sum(closes - opens for opens, closes in self.spans)
        for opens, closes in self.spans:
            if left <= closes - opens:
                return opens + left
            left -= closes - opens
        return self.closes


@dataclass(frozen=True)
class Period:
    number: int
    starts_on: date
    ends_on: date
    shifts: tuple[Shift, ...]
    usual_minutes: int
    """The working time for which a period's capacity is stated."""
    opens: float
    closes: float
    """When its working time ends; for a closed period, when it would have."""
    finish_date: date
    """The first due date that its work is sure to meet."""

    @property
    def days(self) -> list[date]:
        return days_between(self.starts_on, self.ends_on)


@dataclass(frozen=True)
class Calendar:
    period_length: Literal["day", "week", "month"]
    start: date
    zone: zoneinfo.ZoneInfo
    hours: Mapping[int, Spans]
    """By weekday, Monday being 0. Only working days are in it."""
    holidays: str | None = None
    holiday_categories: tuple[str, ...] | None = None
    closed: frozenset[date] = frozenset()
    open: frozenset[date] = frozenset()
    _periods: dict[int, Period] = field(default_factory=dict, init=False, compare=False, repr=False)
    _shifts: dict[date, Shift] = field(default_factory=dict, init=False, compare=False, repr=False)
    _closures: dict[int, dict[date, str | None]] = field(default_factory=dict, init=False, compare=False, repr=False)

    def period(self, number: int) -> Period:
        if number not in self._periods:
            self._periods[number] = self._work_out(number)
        return self._periods[number]

    def shift(self, day: date) -> Shift:
        """The day's working time; for a day that is not worked, what it would be."""
        if day not in self._shifts:
            hours = self.hours.get(day.weekday()) or self._usual_hours()
            instants = [(self._clock(day, opens), self._clock(day, closes)) for opens, closes in hours]
            # A span that starts in the hour skipped by a clock change may otherwise end before it begins.
            spans = tuple((opens, max(closes, opens + 1)) for opens, closes in instants)
            self._shifts[day] = Shift(day, spans, _minutes(hours), self.day_at(spans[-1][1] - 1))
        return self._shifts[day]

    @property
    def usual_days_a_week(self) -> float:
        """A short day counts in part."""
        return sum(map(_minutes, self.hours.values())) / _minutes(self._usual_hours())

    def is_worked(self, day: date) -> bool:
        return day in self.open or (day.weekday() in self.hours and day not in self.closures(day.year))

    def closures(self, year: int) -> dict[date, str | None]:
        """The holidays with their names, and the shop's own closed days."""
        if year not in self._closures:
            named = public_holidays(self.holidays, self.holiday_categories, year) if self.holidays else {}
            self._closures[year] = dict.fromkeys(day for day in self.closed if day.year == year) | dict(named)
        return self._closures[year]

    def working_days_after(self, day: date, until: date) -> int:
        closed = [each for year in range(day.year, until.year + 1) for each in self.closures(year)]
        usual = np.busday_count(day + DAY, until + DAY, [weekday in self.hours for weekday in range(7)], closed)
        extra = (each for each in self.open if day < each <= until)
        return int(usual) + sum(each.weekday() not in self.hours or each in closed for each in extra)

    def day_at(self, instant: float) -> date:
        return datetime.fromtimestamp(instant, self.zone).date()

    def text_of(self, instant: float) -> str:
        return datetime.fromtimestamp(instant, self.zone).isoformat(timespec="seconds")

    def shift_day_at(self, instant: float) -> date:
        """As `day_at`, except that a night shift belongs to the day on which it began."""
        day = self.day_at(instant)
        return day - DAY if instant < self.shift(day - DAY).closes and self.is_worked(day - DAY) else day

    def number_on(self, day: date) -> int:
        """Below 1 before the start."""
        if self.period_length != "month":
            return (day - self.start).days // (7 if self.period_length == "week" else 1) + 1
        return (day.year - self.start.year) * 12 + day.month - self.start.month + 1

    def number_at(self, instant: float) -> int:
        return self.number_on(self.shift_day_at(instant))

    def begins_at(self, number: int) -> float:
        return self.ends_at(number - 1) if number > 1 else self._clock(self.start, 0)

    def ends_at(self, number: int) -> float:
        """At midnight, or later if its last shift runs past that."""
        period = self.period(number)
        return max(self._clock(period.ends_on, DAY_MINUTES), period.closes if period.shifts else 0)

    def instant(self, when: When) -> float:
        """A bare date is read as the start of that day."""
        if isinstance(when.value, datetime):
            return when.value.replace(tzinfo=when.value.tzinfo or self.zone).timestamp()
        return self._clock(when.value, 0)

    def deadline(self, when: When) -> float:
        """A bare date is read as the close of that day."""
        if isinstance(when.value, datetime):
            return self.instant(when)
        return min(self.shift(when.value).closes, self._clock(when.value, DAY_MINUTES))

    def date_of(self, when: When) -> date:
        return self.day_at(self.instant(when)) if isinstance(when.value, datetime) else when.value

    def last_period_by(self, deadline: float) -> int:
        """The last period whose working time ends by the deadline."""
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
        if not period.shifts:
            return min(max((instant - period.opens) / max(period.closes - period.opens, 1), 0), 1)
        gone = sum(
            shift.minutes * (1 if instant >= shift.closes else shift.elapsed(instant))
            for shift in period.shifts
            if instant > shift.opens
        )
        return gone / sum(shift.minutes for shift in period.shifts)

    def _work_out(self, number: int) -> Period:
        usual_start, ends_on = self._first_day(number), self._first_day(number + 1) - DAY
        starts_on = max(usual_start, self.start)
        shifts = tuple(self.shift(day) for day in days_between(starts_on, ends_on) if self.is_worked(day))
        usual = sum(_minutes(self.hours.get(day.weekday(), ())) for day in days_between(usual_start, ends_on))
        if self.period_length == "day":
            usual = _minutes(self._usual_hours())
        first, last = (shifts[0], shifts[-1]) if shifts else (self.shift(starts_on), self.shift(ends_on))
        return Period(number, starts_on, ends_on, shifts, usual, first.opens, last.closes, last.finish_date)

    def _first_day(self, number: int) -> date:
        if self.period_length != "month":
            return self.start + (number - 1) * (7 if self.period_length == "week" else 1) * DAY
        year, month = divmod(self.start.year * 12 + self.start.month + number - 2, 12)
        return date(year, month + 1, 1)

    def _usual_hours(self) -> Spans:
        """Those of the most common length of day; of two, the longer."""
        counts = Counter(map(_minutes, self.hours.values()))
        return max(self.hours.values(), key=lambda hours: (counts[_minutes(hours)], _minutes(hours)))

    def _clock(self, day: date, minutes: int) -> float:
        # Sums on zoned datetimes run on the wall clock, which is what working hours mean across a clock change.
        return (datetime.combine(day, time(), self.zone) + timedelta(minutes=minutes)).timestamp()


def all_hours(weeks: Sequence[Mapping[int, Spans]]) -> dict[int, Spans]:
    """The hours at which any of them works. A night shift ends, at the latest, when the next day's hours begin."""
    merged: dict[int, list[tuple[int, int]]] = {}
    for day, opens, closes in sorted((each, *span) for week in weeks for each in week for span in week[each]):
        spans = merged.setdefault(day, [])
        if spans and opens <= spans[-1][1]:
            spans[-1] = spans[-1][0], max(spans[-1][1], closes)
        else:
            spans.append((opens, closes))
    ends = {day: DAY_MINUTES + merged.get((day + 1) % 7, spans)[0][0] for day, spans in merged.items()}
    return {day: tuple((a, min(b, ends[day])) for a, b in spans if a < ends[day]) for day, spans in merged.items()}


def public_holidays(
    region: str, categories: tuple[str, ...] | None = None, year: int | None = None
) -> holidays.HolidayBase:
    """What the package still knows. A region that it has dropped since it was stored has its country's holidays."""
    country = region.partition("-")[0]
    for each in (region, country):
        if known := holiday_categories(each):
            kept = tuple(name for name in categories or () if name in known) or None
            return holidays.country_holidays(country, each.partition("-")[2] or None, year, categories=kept)
    return holidays.HolidayBase()


def holiday_categories(region: str) -> list[str]:
    """Empty for a region that the package does not know."""
    country, _, subdivision = region.partition("-")
    try:
        return sorted(holidays.country_holidays(country, subdiv=subdivision or None).supported_categories)
    except NotImplementedError:
        return []


def days_between(first: date, last: date) -> list[date]:
    return [first + offset * DAY for offset in range((last - first).days + 1)]


def _minutes(hours: Spans) -> int:
    return sum(closes - opens for opens, closes in hours)
