"""What can happen to an order, and from which status."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from app.book.errors import Conflict
from app.book.holds import Reservation
from app.book.order import Hold, Order, Status, Terms
from app.book.quote import Quote
from solvers.common.checks import require

ChangeKind: TypeAlias = Literal[
    "booked",
    "held",
    "declined",
    "confirmed",
    "amended",
    "amendment_declined",
    "expired",
    "cancelled",
    "imported",
    "progressed",
    "completed",
    "at_risk",
    "recovered",
]


@dataclass(frozen=True)
class Change:
    """Something that has happened to an order."""

    kind: ChangeKind
    order: Order
    quote: Quote | None = None
    """If it was decided on."""


def require_price(terms: Terms, hold: Hold | None, reservation: Reservation) -> None:
    advice = "is required; only a hold (hold_for) or a booking with force can do without"
    require(terms.price is not None or hold or reservation.force or reservation.allow_late, "price", advice)


def require_status(order: Order, allowed: tuple[Status, ...], done: str) -> None:
    if order.status not in allowed:
        advice = {
            "declined": "PATCH it with other terms",
            "held": "confirm it first",
            "expired": "confirm it first",
            "completed": "report the work `remaining` to reopen it",
        }.get(order.status, "book it again under a new id")
        article = "An" if order.status == "expired" else "A"
        raise Conflict(f"order_{order.status}", f"{article} {order.status} order cannot be {done}; {advice}.")
