"""What reading a file gives."""

from dataclasses import dataclass, field
from datetime import date, time
from typing import Literal, TypeAlias

Outcome: TypeAlias = Literal["won", "lost", "declined"]
Status: TypeAlias = Literal["won", "lost", "declined", "draft", "open", "finished", "cancelled"]

TOTALS_ROW = "is a totals row"
REPEATED_HEADINGS = "repeats the headings"
DESCRIBES_COLUMNS = "describes the columns"
NOTE = "is a group heading, a note or a ruled line"
HIDDEN = "is hidden"
NOT_AN_ORDER = "is not an order, by its document type"
NOT_OPEN = "is not an open order, by its status"
NOTHING_LEFT = "has no work left"
# The reasons to leave out a row that are no fault in the file, and how to count such rows.
SOUND_REASONS = {
    TOTALS_ROW: "with totals",
    REPEATED_HEADINGS: "with repeated headings",
    DESCRIBES_COLUMNS: "about the columns",
    NOTE: "with a group heading, a note or a ruled line",
    HIDDEN: "hidden",
    NOT_AN_ORDER: "of another document type, such as a credit note",
    NOT_OPEN: "finished, cancelled or not yet ordered",
    NOTHING_LEFT: "with no work left",
}
SIBLING = "belongs to an order of which another row cannot be read"


@dataclass(frozen=True, slots=True)
class OperationRow:
    work_centre: str | None
    """Null for a wait."""
    workload: float
    wait: int | None = None
    name: str | None = None
    line: int = 1


@dataclass(frozen=True, slots=True)
class OrderRow:
    """One order or quote. A field that was required of the file is never None."""

    line: int
    """The line of a text file, the row of a sheet, or the position in a JSON list, from 1."""
    order_id: str | None
    order_date: date | None
    order_time: time | None
    """The time of day as written, without a time zone."""
    due_date: date
    workload: float
    price: float | None
    """For the whole order."""
    variable_cost: float | None = None
    outcome: Outcome | None = None
    segment: str | None = None
    operations: tuple[OperationRow, ...] | None = None
    """If the file names their work centres. `workload` is then their total."""
    customer: str | None = None
    description: str | None = None
    done: float | None = None
    """In a backlog that shows progress: the work that is done, and is not in `workload`."""


@dataclass(frozen=True, slots=True)
class ClosedOrder:
    """An order in a backlog of which no row is open."""

    line: int
    order_id: str
    status: Status
    """`open` if it has used up its estimated hours, and nothing says that it is finished."""


@dataclass(frozen=True, slots=True)
class SkippedRow:
    line: int
    reason: str

    @property
    def is_faulty(self) -> bool:
        """Whether it may have been meant as an order."""
        return self.reason not in SOUND_REASONS


@dataclass(frozen=True)
class ExportTotals:
    """Sums to check against the source: over a history whatever its outcomes, and over a backlog's open orders."""

    orders: int
    workload: float
    price: float
    first_date: date | None
    """The earliest order date."""
    last_date: date | None
    """The latest order date."""


@dataclass(frozen=True)
class ExportReading:
    """How the file was read. What does not apply to it, or made no difference, is null."""

    format: str
    """`csv`, `json`, `xlsx`, `xls`, `xlsb` or `ods`."""
    encoding: str | None
    delimiter: str | None
    decimal: str | None
    """The decimal mark: `.`, `,`, or `mixed` where columns differ."""
    date_order: str | None
    """`dmy`, `mdy`, `ymd`, or `mixed` where columns differ."""
    currency: str | None
    sheet: str | None
    header_line: int | None
    columns: dict[str, str]
    """The heading that fed each field."""
    headings: list[str]
    """All the file's headings."""
    title_rows: int
    """Rows with text above the headings."""
    filtered_out: int
    """Rows left out by `where`."""


@dataclass(frozen=True)
class Export:
    rows: list[OrderRow]
    totals: ExportTotals
    reading: ExportReading
    skipped: list[SkippedRow]
    """Every row below the headings that is not empty, filtered out or read."""
    warnings: list[str]
    summary: list[str] = field(default_factory=list)
    """How the file was read, in sentences."""
    median_rate: float | None = None
    """The median price per hour, or per whatever unit the resource counts."""
    closed: list[ClosedOrder] = field(default_factory=list)


def causes_first(skipped: list[SkippedRow]) -> list[SkippedRow]:
    """For a message with room for only a few: the rows that must be corrected come before those that go with them."""
    return sorted(skipped, key=lambda row: (not row.is_faulty, row.reason == SIBLING))
