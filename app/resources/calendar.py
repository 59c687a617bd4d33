"""A calendar as it is written in requests."""

import re
import zoneinfo
from functools import cache
from typing import Annotated, Any, Literal, Self, TypeAlias, cast, get_args

from pydantic import AfterValidator, Discriminator, Field, PlainSerializer, Tag, ValidationInfo, model_validator

from app.book import calendar as dated
from app.book.calendar import DAY_MINUTES, Spans
from app.shared.dates import Day
from app.shared.schema import Flag, Name, Ordinal, Schema
from solvers.acceptance.problem import MAX_PERIODS
from solvers.common.checks import nearest, require, within_limit

Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
WEEKDAYS: tuple[Weekday, ...] = get_args(Weekday)
MAX_SPANS, MAX_DATES = 12, 2000
STORED = "stored"
"""The context for reading a stored calendar, whose holidays the installed package may no longer know."""

Categories = Annotated[list[Name], Field(min_length=1, max_length=20)]
ClockTime = Annotated[str, Field(pattern=r"^(([01][0-9]|2[0-3]):[0-5][0-9]|24:00)$")]
Span = Annotated[list[ClockTime], Field(min_length=2, max_length=2)]


def _shape(value: Any) -> str:
    if isinstance(value, dict):
        return "<map>"
    return "<spans>" if isinstance(value, list) and value and isinstance(value[0], list) else "<span>"


WorkingHours: TypeAlias = Annotated[
    Annotated[Span, Tag("<span>")]
    | Annotated[list[Span], Field(min_length=1, max_length=MAX_SPANS), Tag("<spans>")]
    | Annotated[dict[Weekday, Annotated[list[Span], Field(max_length=MAX_SPANS)]], Tag("<map>")],
    Discriminator(_shape),
    PlainSerializer(lambda value: value),
]


@cache
def _zones() -> list[str]:
    return sorted(zoneinfo.available_timezones() - {"localtime"})


def _known_zone(name: str) -> str:
    if name not in _zones():
        advice = nearest(name, _zones())
        raise ValueError("must be a time zone such as Europe/Berlin" + f" ({advice})" * (len(advice) < 80))
    return name


def _known_region(region: str, info: ValidationInfo) -> str:
    # Any other name might be one of the library's own, such as JAN.
    if info.context != STORED and not (re.fullmatch(r"[A-Z]{2}(-.+)?", region) and dated.holiday_categories(region)):
        raise ValueError("must be an ISO 3166 country or region with known holidays, such as DE or DE-BY")
    return region


def _known_categories(names: list[str], info: ValidationInfo) -> list[str]:
    if info.context != STORED and (region := (info.data or {}).get("holidays")):
        known = dated.holiday_categories(region)
        for index, name in enumerate(names):
            require(name in known, str(index), f"must be one of {', '.join(known)} in {region}, got {name!r}")
    return names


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
    working_hours: WorkingHours = ["08:00", "16:00"]  # noqa: RUF012
    """Opening and closing time, a list of such spans, or a map from weekday to such a list, which sets the days too.

    A closing time at or before the opening time falls on the next day.
    """
    holidays: Annotated[Name, AfterValidator(_known_region)] | None = None
    """A country or region whose public holidays are closed, such as `DE-BY`."""
    holiday_categories: Annotated[Categories, AfterValidator(_known_categories)] | None = None
    """Which of its kinds of holiday are closed, such as `public` and `catholic`. `GET .../calendar` lists them."""
    closed: list[Day] = Field(default=[], max_length=MAX_DATES)
    open: list[Day] = Field(default=[], max_length=MAX_DATES)
    """Extra working dates, such as a Saturday shift or a holiday worked."""

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        within_limit("periods", self.periods, MAX_PERIODS, "periods")
        week = weekly_hours(self.working_hours, self.working_days)
        if isinstance(self.working_hours, dict):
            self.working_days = [WEEKDAYS[day] for day in week]
        if self.model_dump(exclude_defaults=True).keys() - {"periods"}:
            require(self.start, "start", "is required on a dated calendar, such as 2027-01-04")
            require(self.period, "period", "is required on a dated calendar: day, week or month")
        both = min({*self.open} & {*self.closed}, default=None)
        require(not both, "open", f"{both} is also in `closed`; keep it in one of the two")
        if self.holiday_categories:
            require(self.holidays, "holiday_categories", "needs `holidays`, such as DE-BY")
        return self

    def worked_out(self) -> dated.Calendar | None:
        if self.start is None or self.period is None:
            return None
        categories = tuple(self.holiday_categories) if self.holiday_categories else None
        week, zone = weekly_hours(self.working_hours, self.working_days), zoneinfo.ZoneInfo(self.timezone)
        return dated.Calendar(
            self.period, self.start, zone, week, self.holidays, categories, frozenset(self.closed), frozenset(self.open)
        )


def weekly_hours(hours: WorkingHours, working_days: list[Weekday]) -> dict[int, Spans]:
    """By weekday, Monday being 0."""
    if not isinstance(hours, dict):
        is_list, given = isinstance(hours[0], list), cast(Any, hours)
        spans = _spans(given if is_list else [given], "working_hours", is_list)
        return dict.fromkeys(sorted(map(WEEKDAYS.index, working_days)), spans)
    week = {index: _spans(hours[day], f"working_hours.{day}") for index, day in enumerate(WEEKDAYS) if hours.get(day)}
    require(week, "working_hours", 'has no working time; give some, such as {"mon": [["08:00", "16:00"]]}')
    for day, spans in week.items():
        apart = (day + 1) % 7 not in week or spans[-1][1] <= DAY_MINUTES + week[(day + 1) % 7][0][0]
        require(apart, f"working_hours.{WEEKDAYS[day]}", "ends after the next day's hours begin")
    return week


def _spans(given: list[list[str]], field: str, is_list: bool = True) -> Spans:
    spans: list[tuple[int, int]] = []
    for index, span in enumerate(given):
        place = f"{field}.{index}" if is_list else field
        require(span[0] != "24:00", f"{place}.0", "write an opening at midnight as 00:00")
        opens, closes = (60 * int(time[:2]) + int(time[3:]) for time in span)
        length = closes - opens if closes > opens else closes - opens + DAY_MINUTES
        # After a span that reaches midnight, the following ones are on the next day.
        opens += DAY_MINUTES * bool(spans and spans[-1][1] >= DAY_MINUTES)
        follows = not spans or (opens >= spans[-1][1] and opens + length <= spans[0][0] + DAY_MINUTES)
        require(follows, place, f"{span[0]} to {span[1]} overlaps another span; give them in order, within 24 hours")
        spans.append((opens, opens + length))
    return tuple(spans)
