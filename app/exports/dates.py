"""Dates and times of day as people and spreadsheets write them."""

import re
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, timezone, tzinfo
from functools import lru_cache
from typing import TypeAlias

from app.exports.conventions import Convention, Parsed, Ways
from app.exports.table import Cell, Unreadable, folded, value_text

FIRST_YEAR, LAST_YEAR = 1970, 2099
DATE_ORDER = Convention(
    "date_order",
    {"dmy": "the day first", "mdy": "the month first", "ymd": "the year first"},
    lambda day: f"{day.day} {day:%B %Y}",
)

MONDAY, FRIDAY = 1, 5


@dataclass(frozen=True)
class Week:
    """An ISO week whose year is not written."""

    number: int

    def friday_from(self, day: date) -> date | Unreadable:
        year, number, _ = day.isocalendar()
        return _in_week(str(year + (self.number < number)), str(self.number), FRIDAY)


Day: TypeAlias = date | Week | Ways | Unreadable | None

_NOT_A_DATE = Unreadable(f"is not a date from {FIRST_YEAR} to {LAST_YEAR}")
_NOT_A_TIME = Unreadable("is not a time of day")
_EXCEL_DAY_ZERO = datetime(1899, 12, 30)
_LONGEST = 80
_TIME = re.compile(
    r"(?:^|(?<=\d)T|,? (?:at |- )?)(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?(?:([ap])\.? ?m\.?|uhr)?"
    r" ?((?:z|utc|gmt|[a-z]{1,3}[sde]t)? ?(?:[-+]\d\d?(?::?\d\d)?)?)$",
    re.IGNORECASE,
)
_NUMERIC = re.compile(r"(\d{1,4}) ?[-/.年년 ] ?(\d\d?) ?[-/.月월 ] ?(\d{1,4})[.日일]?")
_SERIAL = re.compile(r"\d{5}(?:[.,]\d+)?")
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)(?:\.0+)?")
_JULIAN = re.compile(r"(\d{4}|1?\d\d)(\d{3})")
_OFFSET = re.compile(r"(?:z|utc|gmt)|(?:utc|gmt)? ?([-+])(\d\d?):?(\d\d)?", re.IGNORECASE)
_WEEK = r"(?:kw|cw|wk|w|week|woche|semaine|semana|sem|s)\.? ?"
_WEEKS = [
    re.compile(form, re.IGNORECASE)
    for form in (
        rf"(?:ende |end of |fin (?:de )?)?{_WEEK}(?P<week>\d\d?)(?:[-/., ]+(?:de |of )?(?P<year>\d{{4}}|\d\d))?",
        rf"(?P<year>\d{{4}})[-/ ]*{_WEEK}(?P<week>\d\d?)(?:-(?P<day>[1-7]))?",
        rf"(?P<week>\d\d?)\.? ?{_WEEK}/?(?P<year>\d{{4}}|\d\d)?",
        # These two only under a heading that says weeks.
        r"(?P<week>\d\d?)(?:[-/.](?P<year>\d{4}|\d\d))?",
        r"(?P<year>\d{4})[-/.]?(?P<week>\d\d)",
    )
]
_MONTH_NAMES = (
    "january januar janner janvier enero gennaio januari janeiro",
    "february februar fevrier febrero febbraio februari fevereiro",
    "march marz maerz mrz mars marzo maart mrt marco",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ", re.IGNORECASE)
_FILLERS = {"st", "nd", "rd", "th", "er", "of", "de"}


def parse_date(cell: Cell, weekday: int = FRIDAY, in_weeks: bool = False, julian: bool = False) -> Day:
    """The date as written, whatever time and zone follow it. A week stands for its `weekday`."""
    if isinstance(cell, date):
        return _date(cell.year, cell.month, cell.day) or _NOT_A_DATE
    text = value_text(cell)
    if not text:
        return None
    if len(text) > _LONGEST:
        return _NOT_A_DATE
    if ":" in text and (clock := _TIME.search(text)):
        text = text[: clock.start()]
    return _parse_day(text, weekday, in_weeks, julian)


def parse_time(cell: Cell) -> time | Unreadable | None:
    """The time of day in a cell that holds a time, or a date and perhaps a time."""
    if isinstance(cell, datetime | time):
        return (cell.time() if isinstance(cell, datetime) else cell).replace(microsecond=0)
    if isinstance(cell, date):
        return None
    text = value_text(cell)[:_LONGEST]
    if ":" not in text:
        is_fraction = (isinstance(cell, float) and 0 < cell < 1) or (_SERIAL.fullmatch(text) and not text.isdecimal())
        return _from_serial(text).time() if is_fraction else None
    clock = _TIME.search(text)
    if not clock:
        return _NOT_A_TIME
    hour, minute, second = int(clock[1]), int(clock[2]), int(clock[3] or 0)
    if clock[4] and hour <= 12:
        hour = hour % 12 + (12 if clock[4] in "pP" else 0)
    if (hour, minute, second) == (24, 0, 0):
        return time(23, 59, 59)
    return time(hour, minute, min(second, 59)) if hour < 24 and minute < 60 and second <= 60 else _NOT_A_TIME


def has_zone(cell: Cell) -> bool:
    clock = _TIME.search(value_text(cell)[:_LONGEST])
    return bool(clock and clock[5])


def moved_to(zone: tzinfo, cell: Cell, day: date) -> datetime | None:
    """The time in a cell as it is in another zone, if the cell gives its offset and the year stays in range."""
    clock, at = _TIME.search(value_text(cell)[:_LONGEST]), parse_time(cell)
    offset = _OFFSET.fullmatch(clock[5].strip()) if clock else None
    if not offset or not isinstance(at, time) or int(offset[2] or 0) > 14:
        return None
    shift = timedelta(hours=int(offset[2] or 0), minutes=int(offset[3] or 0))
    moved = datetime.combine(day, at, timezone(-shift if offset[1] == "-" else shift)).astimezone(zone)
    return moved if FIRST_YEAR <= moved.year <= LAST_YEAR else None


def is_serial(cell: Cell) -> bool:
    """Whether it is a spreadsheet's day number, with or without a time of day."""
    return bool(_SERIAL.fullmatch(value_text(cell)))


def is_week(cell: Cell) -> bool:
    return any(form.fullmatch(value_text(cell)[:_LONGEST]) for form in _WEEKS)


def drop_unlikely_year_first(columns: list[Parsed]) -> None:
    """15/03/24 could be in 2015, but few write so: keep that way only if it alone fits, or packs the dates closer."""
    cells = [ways for parsed in columns for ways in parsed.values.values() if isinstance(ways, Ways)]
    spans = {}
    for order in DATE_ORDER.names:
        if cells and all(order in ways for ways in cells):
            spans[order] = max(ways[order] for ways in cells) - min(ways[order] for ways in cells)
    year_first = spans.pop("ymd", None)
    if year_first is not None and all(year_first < span for span in spans.values()):
        return
    for parsed in columns:
        for cell, ways in parsed.values.items():
            if isinstance(ways, Ways) and "ymd" in ways and len(ways) > 1:
                parsed.values[cell] = Ways({order: day for order, day in ways.items() if order != "ymd"})


@lru_cache(maxsize=8192)
def _parse_day(text: str, weekday: int, in_weeks: bool, julian: bool) -> Day:
    text = _WEEKDAY.sub("", text)
    for form in _WEEKS if in_weeks else _WEEKS[:-2]:
        if week := form.fullmatch(text):
            weekday = int(week.groupdict().get("day") or weekday)
            return _in_week(week["year"], week["week"], weekday) if week["year"] else Week(int(week["week"]))
    if julian and (parts := _JULIAN.fullmatch(text)):
        # JD Edwards counts years from 1900, so that 126061 is in 2026.
        start = _written(str(1900 + int(parts[1])) if len(parts[1]) == 3 else parts[1], "1", "1")
        found = start and start + timedelta(int(parts[2]) - 1)
        return found if start and found and found.year == start.year else _NOT_A_DATE
    if _SERIAL.fullmatch(text):
        return parse_date(_from_serial(text))
    if parts := _NUMERIC.fullmatch(text) or _COMPACT.fullmatch(text):
        first, second, third = parts.groups()
        if len(first) == 4:
            return _written(first, second, third) or _NOT_A_DATE
        return _ways(
            dmy=_written(third, second, first), mdy=_written(third, first, second), ymd=_written(*parts.groups())
        )
    words = [word for word in map(folded, re.findall(r"\d+|[^\W\d]+", text)) if word not in _FILLERS]
    months, numbers = [_MONTHS[word] for word in words if word in _MONTHS], list(filter(str.isdecimal, words))
    if (len(words), len(months), len(numbers)) != (3, 1, 2):
        return _NOT_A_DATE
    # With the month named, 05-Mar-24 is always day first.
    day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
    return _written(year, str(months[0]), day) or _NOT_A_DATE


def _in_week(year: str, number: str, weekday: int) -> date | Unreadable:
    first = _written(year, "1", "1")
    try:
        day = first and date.fromisocalendar(first.year, int(number), weekday)
    except ValueError:
        return _NOT_A_DATE
    return day if day and FIRST_YEAR <= day.year <= LAST_YEAR else _NOT_A_DATE


def _ways(**days: date | None) -> Ways | Unreadable:
    return Ways({order: day for order, day in days.items() if day}) or _NOT_A_DATE


def _from_serial(text: str) -> datetime:
    return _EXCEL_DAY_ZERO + timedelta(seconds=round(float(text.replace(",", ".")) * 86_400))


def _written(year: str, month: str, day: str) -> date | None:
    if len(year) not in (2, 4) or len(day) > 2:
        return None
    century = 0 if len(year) == 4 else 1900 if int(year) >= FIRST_YEAR % 100 else 2000
    return _date(century + int(year), int(month), int(day))


def _date(year: int, month: int, day: int) -> date | None:
    try:
        return date(year, month, day) if FIRST_YEAR <= year <= LAST_YEAR else None
    except ValueError:
        return None
