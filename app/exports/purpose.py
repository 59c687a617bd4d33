"""What a file is read for, and what is said about it on the way."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import tzinfo

from app.exports.headings import meaning_of
from app.exports.options import ReadOptions


@dataclass(frozen=True)
class Purpose:
    options: ReadOptions
    required: Sequence[str]
    unit: str
    """What the resource counts."""
    zone: tzinfo | None
    warnings: list[str] = field(default_factory=list)
    """Doubts, each with the option that settles it."""
    notes: list[str] = field(default_factory=list)
    """What was done with certainty."""

    @property
    def is_backlog(self) -> bool:
        """A backlog wants the work that is left of open orders, and a history all that was asked for."""
        return "order_id" in self.required

    @property
    def time_unit(self) -> str | None:
        """None if the resource counts something other than time."""
        return meaning_of(self.unit).time_unit
