"""What can happen to an order, and from which status."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from app.book.errors import Conflict
from app.book.holds import Reservation
from app.book.order import Hold, Order, Status, Terms
from app.book.quote import Quote
from app.book.shop import Shop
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


def require_routing(shop: Shop, terms: Terms) -> None:
    """That the work is of the kind that the shop does, at work centres that it has."""
    if not shop.is_routed:
        require(not terms.is_routed, "operations", "need a resource with work_centres; give this one a workload")
        return
    require(terms.is_routed, "workload", "this resource has work centres, so give operations, a part or lines instead")
    require(terms.splittable, "splittable", "with work centres, an operation may always be interrupted; leave it out")
    for number, line in enumerate(terms.by_line):
        for turn, index in enumerate(line):
            if (name := terms.operations[index].work_centre) is not None and name not in shop.centre_numbers:
                field = "part" if terms.lines[number].part else f"operations.{turn}.work_centre"
                shop.centre_number(f"lines.{number}.{field}" if terms.lists_lines else field, name)


def operation_named(terms: Terms, operation: int | None, line: int | None) -> int:
    """Its place in the order. It counts from 1 in its `line`, or without one through all lines."""
    lines = terms.by_line
    require(line is None or line <= len(lines), "line", f"must be from 1 to {len(lines)}, got {line}")
    places = lines[line - 1] if line else range(len(terms.operations))
    require(operation or len(places) == 1, "operation", f"is required: a number from 1 to {len(places)}")
    require((operation or 1) <= len(places), "operation", f"must be from 1 to {len(places)}, got {operation}")
    return places[(operation or 1) - 1]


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
