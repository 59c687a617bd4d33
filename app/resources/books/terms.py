"""An order's terms as JSON, which is how they arrive and how they are stored."""

from collections.abc import Mapping
from typing import Any

from app.book.calendar import When
from app.book.order import Arrival, At, Line, Operation, Terms
from app.shared import dates

_TIMES = ("due_date", "earliest_start", "at")


def parse_time(value: Any) -> Any:
    """Dates and arrivals; period numbers and null stay as they are."""
    if isinstance(value, str):
        return When(value, dates.parse(value))
    return value if value is None or isinstance(value, int) else Arrival(**dict(value))


def parse_fields(given: Mapping[str, Any]) -> dict[str, Any]:
    """Some of an RFQ's fields, as those of `Terms`."""
    fields = {name: parse_time(value) if name in _TIMES else value for name, value in given.items()}
    if (workload := fields.pop("workload", None)) and not fields.get("lines"):
        fields["operations"], fields["lines"] = (Operation(workload),), ()
    return fields


def parse(stored: Mapping[str, Any]) -> Terms:
    fields = parse_fields(stored)
    if "lines" in stored:
        fields["operations"] = tuple(Operation(**each) for each in stored["operations"])
        fields["lines"] = tuple(Line(**each) for each in stored["lines"])
    return Terms(**fields)


def written(terms: Terms) -> dict[str, Any]:
    fields = {name: written_time(value) if name in _TIMES else value for name, value in vars(terms).items()}
    if not terms.is_routed:
        del fields["operations"], fields["lines"], fields["lists_lines"]
    return {"workload": terms.workload, **fields}


def written_time(value: At | int) -> Any:
    return value.text if isinstance(value, When) else vars(value) if isinstance(value, Arrival) else value
