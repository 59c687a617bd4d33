"""The days on which a shop is closed, for its owner to check."""

import datetime
from dataclasses import dataclass

from app.book.calendar import Calendar, days_between, holiday_categories, public_holidays
from app.book.errors import Conflict
from app.book.shop import Shop
from solvers.common.checks import require, within_limit

MAX_DAYS = 25_000


@dataclass(frozen=True)
class ClosedDay:
    date: datetime.date
    name: str | None
    """Null for a day in `calendar.closed` that is no holiday."""


@dataclass(frozen=True)
class OtherHoliday:
    date: datetime.date
    name: str
    category: str


@dataclass(frozen=True)
class Closures:
    starts_on: datetime.date
    ends_on: datetime.date
    closed: list[ClosedDay]
    """The holidays and closed days, also those that fall on a weekend."""
    open: list[datetime.date]
    """The extra working dates."""
    other_holidays: list[OtherHoliday]
    """Days that are worked, and are holidays of a category that is not in `calendar.holiday_categories`."""
    holiday_categories: list[str]
    """All that the region has."""
    warning: str | None
    """If the installed holiday data no longer has the calendar's region, or one of its categories."""


def listed(shop: Shop, now: float, first: datetime.date | None, last: datetime.date | None) -> Closures:
    calendar, horizon = shop.calendar, shop.horizon(now)
    if calendar is None:
        raise Conflict("undated", "The resource's calendar has no dates; give calendar.period and calendar.start.")
    first = first or min(calendar.period(horizon.first).starts_on, last or datetime.date.max)
    last = last or max(calendar.period(horizon.last).ends_on, first)
    require(first <= last, "to", f"must not lie before {first}, got {last}")
    within_limit("to", (last - first).days + 1, MAX_DAYS, "days")
    days = days_between(first, last)
    closed = [
        ClosedDay(day, calendar.closures(day.year)[day])
        for day in days
        if day in calendar.closures(day.year) and day not in calendar.open
    ]
    categories = holiday_categories(calendar.holidays) if calendar.holidays else []
    # School holidays last for weeks, and close no plant.
    others = [each for kind in categories if kind != "school" for each in _worked_holidays(calendar, kind, days)]
    opened = [day for day in days if day in calendar.open]
    others.sort(key=lambda each: each.date)
    return Closures(first, last, closed, opened, others, categories, dropped_holidays(calendar))


def dropped_holidays(calendar: Calendar | None) -> str | None:
    if calendar is None or calendar.holidays is None:
        return None
    known = holiday_categories(calendar.holidays)
    lost = [name for name in calendar.holiday_categories or () if name not in known] if known else [calendar.holidays]
    advice = "so some holidays may count as working days. Choose another, or list the days in calendar.closed."
    return f"The holiday data no longer has {', '.join(lost)}, {advice}" if lost else None


def _worked_holidays(calendar: Calendar, category: str, days: list[datetime.date]) -> list[OtherHoliday]:
    named = public_holidays(calendar.holidays or "", (category,))
    worked = (day for day in days if day in named and calendar.is_worked(day) and day not in calendar.open)
    return [OtherHoliday(day, named[day], category) for day in worked]
