"""What the sync asks of an ERP. Times are in hours, money is in the company's currency, and dates are the plant's."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time
from typing import Literal, Protocol


class Unreachable(Exception):
    """A server did not answer. Trying again later may help."""


class Refused(Exception):
    """A key, a database or a setting is wrong, so that nothing can be synced until a person mends it."""


class BadRecord(Exception):
    """One record cannot be synced. The message says why, in words that its owner can act on."""


@dataclass(frozen=True)
class Centre:
    id: str
    """It stays the same when the centre is renamed."""
    name: str
    shifts: Mapping[int, Sequence[tuple[time, time]]]
    """By weekday, Monday being 0. A shift that ends at 00:00 runs until midnight."""
    hourly_cost: float = 0
    lost_hours: Mapping[date, float] = field(default_factory=dict)
    """Of its shifts, to holidays and stoppages."""


@dataclass(frozen=True)
class Plant:
    name: str
    currency: str
    timezone: str
    centres: Sequence[Centre]

    def centre_name(self, centre: str) -> str:
        """A centre that the ERP has retired has only its id."""
        return next((each.name for each in self.centres if each.id == centre), centre)


@dataclass(frozen=True)
class PartOperation:
    name: str
    centre: str
    setup: float
    per_piece: float


@dataclass(frozen=True)
class Part:
    id: str
    name: str
    variable_cost: float
    """Of one piece."""
    operations: Sequence[PartOperation]
    """In running order, with those of sub-assemblies first."""


@dataclass(frozen=True)
class Operation:
    name: str
    centre: str
    hours: float
    done: float = 0
    remaining: float | None = None
    """None until the shop floor has reported something. 0 once it is finished."""


@dataclass(frozen=True)
class Answer:
    """What is written on a quotation or a sale. Amounts are in the sale's own currency."""

    decision: Literal["accept", "reject", "booked", "late", "unknown"] | None = None
    lowest_price: float | None = None
    earliest_date: date | None = None
    reason: str | None = None
    planned_finish: date | None = None


@dataclass(frozen=True)
class Sale:
    """A quotation, or the order that it has become."""

    key: str
    """The ERP's own, which never changes."""
    number: str
    """What people call it. It is the order's id in Orderworth."""
    status: Literal["quoted", "lost", "confirmed", "finished", "cancelled"]
    """`lost` is a quotation that expired or was cancelled; `cancelled` may be either that or a cancelled order."""
    ordered_at: datetime
    due_date: date | None
    """None if nobody has named one."""
    price: float
    """After discounts, and before tax."""
    variable_cost: float
    lines: Sequence[Sequence[Operation]]
    """The routing of each thing that is made for it."""
    customer: str | None = None
    description: str | None = None
    exchange_rate: float = 1
    """The sale's own currency for one of the company's."""
    remarks: Sequence[str] = ()
    """What the seller should know about these figures, such as a product that has no routing."""
    fault: str | None = None
    """Why it cannot be priced or booked at all. Its amounts and lines then mean nothing."""
    answer: Answer = Answer()
    """As it stands in the ERP."""


class Erp(Protocol):
    """Any method may raise `Unreachable` or `Refused`, and those for one sale also `BadRecord`."""

    name: str
    """Such as `Odoo`. It marks the orders that come from this ERP."""

    def plant(self) -> Plant:
        """Called first in every sync, so an adapter may read its routings and costs afresh here."""

    def parts(self) -> Iterator[Part | BadRecord]: ...

    def open_sales(self) -> Iterator[Sale]:
        """Every quotation that is still open, and every confirmed sale that is not finished."""

    def sales(self, keys: Collection[str]) -> Iterator[Sale]:
        """Whatever their status. One that was deleted is left out."""

    def past_sales(self, first: date, last: date) -> Iterator[Sale]:
        """All that were made on these days, but for the quotations that are still open."""

    def write_answer(self, sale: Sale, answer: Answer) -> None:
        """Where the customer does not see it. The seller's own fields are never touched."""

    def post_note(self, sale: Sale, heading: str, text: str) -> bool:
        """An internal note, unless the sale has one with this heading. Says whether it was posted."""
