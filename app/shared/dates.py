"""Dates and timestamps as they are written in requests: ISO 8601 text, never a bare number."""

import re
from datetime import date, datetime
from typing import Annotated, Any, TypeAlias

from pydantic import AfterValidator, BeforeValidator, WithJsonSchema

FIRST_YEAR, LAST_YEAR = 1970, 2200
_ISO = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}([Tt ].+)?")


def parse(text: Any) -> date | datetime:
    try:
        if not _ISO.fullmatch(text):
            raise ValueError
        when = date.fromisoformat(text) if len(text) == 10 else datetime.fromisoformat(text.upper())
    except (TypeError, ValueError):
        raise ValueError(
            "must be a date such as 2027-03-15, or a timestamp such as 2027-03-15T14:00:00+01:00"
        ) from None
    if not FIRST_YEAR <= when.year <= LAST_YEAR:
        raise ValueError(f"must lie in the years {FIRST_YEAR} to {LAST_YEAR}")
    return when


def _day(value: Any) -> date:
    day = value if isinstance(value, date) else parse(value)
    if isinstance(day, datetime):
        raise ValueError("must be a date without a time, such as 2027-03-15")
    return day


def _checked(text: str) -> str:
    parse(text)
    return text


Day: TypeAlias = Annotated[date, BeforeValidator(_day)]
# Stays text, because what it means depends on the plant's time zone.
When: TypeAlias = Annotated[
    str,
    AfterValidator(_checked),
    WithJsonSchema({"anyOf": [{"type": "string", "format": "date"}, {"type": "string", "format": "date-time"}]}),
]
