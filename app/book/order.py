"""An order: what was asked for, where it stands, and the time that it has had."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from datetime import date
from typing import Literal, TypeAlias

from app.book.calendar import When

Status: TypeAlias = Literal["booked", "held", "declined", "expired", "cancelled", "completed"]
OPEN: tuple[Status, ...] = ("booked", "held")
LABELS = ("customer", "description", "reference")
MAX_OPERATIONS = 1000


@dataclass(frozen=True)
class Arrival:
    """A time without a date: the n-th order of a period."""

    period: int = 1
    arrival: int = 1


At: TypeAlias = When | Arrival | None


@dataclass(frozen=True)
class Operation:
    workload: float
    """In units; 0 for a wait."""
    work_centre: str | None = None
    """None for a wait, and in a shop with one bottleneck."""
    machines: int = 1
    wait: int | None = None
    """Working days without capacity."""
    name: str | None = None
    line: int = 1
    setup: float | None = None
    """With `per_piece`, for a part: its times when the order was made."""
    per_piece: float | None = None


@dataclass(frozen=True)
class Line:
    part: str | None = None
    quantity: float | None = None
    variable_cost: float = 0


@dataclass(frozen=True)
class Terms:
    """What an RFQ asks for."""

    operations: tuple[Operation, ...]
    lead_time: int | None = None
    due_date: When | None = None
    price: float | None = None
    variable_cost: float = 0
    splittable: bool = True
    earliest_start: int | When | None = None
    at: At = None
    customer: str | None = None
    description: str | None = None
    reference: str | None = None
    lines: tuple[Line, ...] = ()
    """Empty for one bottleneck."""
    lists_lines: bool = False
    """Whether the work came as `lines`, which an error must then name."""

    @property
    def is_routed(self) -> bool:
        return bool(self.lines)

    @property
    def workload(self) -> float:
        return round(sum(each.workload for each in self.operations), 9) if self.lines else self.operations[0].workload

    @property
    def by_line(self) -> list[range]:
        """The places of each line's operations."""
        numbers = [each.line for each in self.operations]
        return [range(bisect_left(numbers, line), bisect_right(numbers, line)) for line in range(1, numbers[-1] + 1)]

    @property
    def margin(self) -> float:
        return (self.price or 0) - self.variable_cost


@dataclass(frozen=True)
class Hold:
    seconds: float
    expires_at: float | None = None
    """Its end on the real clock. None if it was never granted, or was cancelled."""
    lapses_at: float | None = None
    """Its end on the clock of a replay."""

    def is_over(self, now: float, instant: float | None) -> bool:
        """It ends on whichever clock gets there first."""
        lapsed = self.lapses_at is not None and instant is not None and self.lapses_at <= instant
        return lapsed or (self.expires_at is not None and self.expires_at <= now)


@dataclass(frozen=True)
class Allocation:
    """Time in one period, in millionths."""

    period: int
    regular: int
    overtime: int
    promised_at: float | None = None
    """In a fixed plan: when it was promised, if its period was already running."""
    operation: int = 0

    @property
    def amount(self) -> int:
        return self.regular + self.overtime


@dataclass(frozen=True)
class Progress:
    """How far an order in a moving plan has come: millionths for each operation."""

    done: tuple[int, ...]
    remaining: tuple[int, ...]
    worked_until: float | None = None
    """The working time at which it was last worked on or reported."""
    makes_way: bool = False
    """It was booked late, and gets only the time that the promises leave, until it is on time."""
    at_risk: bool = False
    """As last announced."""
    begun_at: float | None = None
    """With work centres, like the rest: the working time from which a first wait runs."""
    ended: tuple[float | None, ...] = ()
    """When each operation ended. For a wait, only if that was reported."""
    reported: tuple[int, ...] = ()
    """What is known, and not only assumed, to be done."""


@dataclass(frozen=True)
class Listing:
    """What a backlog said of an order. None is what it did not say."""

    due_date: str
    work: str
    """What was left, such as `8` or `saw 2, mill 8`."""
    price: float | None
    variable_cost: float | None
    customer: str | None
    description: str | None
    done: float | None = None
    behind: tuple[float, ...] = ()
    """For each operation: how much of its workload was then no longer left."""
    is_open: bool = True


@dataclass(frozen=True)
class Order:
    id: str
    sequence: int
    """Rises in the order of arrival."""
    request: str
    """A digest of the request that made it, which tells a retry from a clash of ids."""
    status: Status
    terms: Terms
    arrival_period: int
    due_period: int
    """The last period that it may use."""
    due_on: date | None
    ordered_at: float | None
    """When it arrived, on a dated calendar."""
    created_at: float
    updated_at: float
    revision: int = 1
    forced: bool = False
    hold: Hold | None = None
    """Set while it is asked as a hold and not confirmed."""
    reason: str | None = None
    allocations: tuple[Allocation, ...] = ()
    """The time that can no longer move: in a fixed plan all of it, in a moving plan what has passed."""
    progress: Progress | None = None
    """Only in a moving plan."""
    imported: bool = False
    """A backlog brought it, and not a request of its own."""
    listing: Listing | None = None
    """From the last backlog that had news of it."""

    @property
    def is_open(self) -> bool:
        return self.status in OPEN

    def is_in_plan(self, first_period: int) -> bool:
        """Whether a book whose horizon begins with this period needs it."""
        return self.is_followed or any(each.period >= first_period for each in self.allocations)

    @property
    def is_followed(self) -> bool:
        """By a moving plan: it has work left, or is at risk though only a last wait is left."""
        at_risk = self.is_open and self.terms.is_routed and self.progress is not None and self.progress.at_risk
        return at_risk or self.has_work_left

    @property
    def has_work_left(self) -> bool:
        """In a moving plan."""
        return self.is_open and self.progress is not None and any(self.progress.remaining)
