"""Bookings and their changes, as they are written in requests."""

from datetime import timedelta
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, TypeAdapter, ValidationError, WithJsonSchema, model_validator

from app.book import holds, order
from app.book.holds import MAX_HOLD
from app.quotes.lines import Parts, for_quantity
from app.quotes.schema import TERMS, WORK, At, Rfq, Terms
from app.resources.books import terms
from app.shared.dates import When
from app.shared.schema import Flag, Name, NonNegative, Ordinal, Schema
from solvers.common.checks import require

_DURATION = TypeAdapter(timedelta)


def _duration(text: Any) -> timedelta:
    try:
        if isinstance(text, str) and text.startswith("P"):
            duration = _DURATION.validate_python(text)
            if timedelta() < duration <= MAX_HOLD:
                return duration
    except ValidationError:
        pass
    raise ValueError(f"must be an ISO 8601 duration of at most {MAX_HOLD.days} days, such as PT30M or P3D")


Duration = Annotated[
    timedelta, BeforeValidator(_duration), WithJsonSchema({"type": "string", "format": "duration", "examples": ["P3D"]})
]


class Reservation(Schema):
    hold_for: Duration | None = None
    """Reserve the hours for this long, instead of booking them."""
    hold_until: When | None = None
    """Reserve them until then. A bare date means the close of that day at the plant."""
    force: Flag = False
    """Take the order even below its threshold, though never beyond capacity."""
    allow_late: Flag = False
    """In a moving plan, for an order that is sold already: book it at any price, even if it cannot be on time."""

    @model_validator(mode="after")
    def _one_end(self) -> Self:
        require(not (self.hold_for and self.hold_until), "hold_for", "give one of hold_for and hold_until")
        return self

    def reservation(self) -> holds.Reservation:
        return holds.Reservation(self.hold_for, terms.parse_time(self.hold_until), self.force, self.allow_late)


class OrderRequest(Reservation, Rfq):
    pass


class Amendment(Reservation, Terms):
    """Only the fields that are given change. A new `lead_time` counts from the time of the amendment."""

    is_partial = True
    done: NonNegative | None = None
    """If work has slipped: the units really done in the periods already past, or in a moving plan in all."""
    at: At | None = None
    """For replays. The default is now, but never before the order's last change."""

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        require(self.model_fields_set, "body", "is empty; give the terms to change")
        require(self.workload or "workload" not in self.model_fields_set, "workload", "must be above 0, got null")
        for name in (*WORK, "quantity"):
            require(getattr(self, name) or name not in self.model_fields_set, name, "must not be null")
        if self.moves_deadline:
            one = (self.lead_time is None) != (self.due_date is None)
            require(one, "lead_time", "give one of lead_time and due_date")
        return self

    @property
    def moves_deadline(self) -> bool:
        return bool(self.model_fields_set & {"lead_time", "due_date"})

    def changes(self, standing: order.Terms, parts: Parts) -> dict[str, Any]:
        changes = self._fields(self.model_fields_set.intersection(TERMS), parts)
        return for_quantity(standing, self.quantity) | changes if self.quantity and not self.part else changes

    def asked(self) -> dict[str, Any]:
        """The new terms as they were written."""
        given = self.model_dump(mode="json", include=self.model_fields_set.intersection(Terms.model_fields) - {"at"})
        return ({"lead_time": None, "due_date": None} if self.moves_deadline else {}) | given


class Confirmation(Schema):
    at: At | None = None
    """For replays. The default is now, but never before the order's last change."""
    force: Flag = False
    """Book an expired hold even if it is now below its threshold."""


class Completion(Schema):
    at: At | None = None
    """For replays. The default is the book's clock."""


class Report(Completion):
    operation: Ordinal | None = None
    """With work centres: which one, counting from 1. Those before it in its line are then complete."""
    line: Ordinal | None = None
    """If given, `operation` counts within this line, and otherwise through all of them."""
    done: NonNegative | None = None
    """In all, not since the last report, so that a retry is safe."""
    remaining: NonNegative | None = None
    """It may exceed the estimate. The default is the work as last estimated, less `done`. For a wait: days."""

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        require(self.done is not None or self.remaining is not None, "done", "give done, remaining or both")
        return self


class Cancellation(Completion):
    reason: Name | None = Field(default=None, examples=["lost"])
    """`lost` says that the customer went elsewhere, so that forecasts do not count the order as demand."""
