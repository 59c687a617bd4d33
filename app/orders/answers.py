"""An order as it is returned."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from app.orders.store import Order, Status
from app.quotes.answers import Plan, Quote
from app.shared.answers import timestamp


@dataclass
class OrderRecord:
    id: str
    status: Status
    workload: float
    price: float | None
    variable_cost: float
    splittable: bool
    earliest_start: int | str | None
    due_period: int
    """The last period that the order may use."""
    due_date: date | None
    ordered_at: datetime | None
    """When it arrived; null on an undated calendar."""
    hold_until: datetime | None
    """When a hold ends, or ended."""
    forced: bool
    """Whether it was taken below its threshold, or booked without a price."""
    reason: str | None
    """Why it was declined or cancelled."""
    plan: Plan | None
    """Null unless it is booked or held."""
    quote: Quote | None
    """What its latest decision rested on; null for an imported order."""
    revision: int
    created_at: datetime
    updated_at: datetime


@dataclass
class AmendedOrder(OrderRecord):
    amended: bool
    """False if the new terms were declined: the order then stands as it was."""
    explanation: str
    amendment: Quote
    """The quote for the new terms."""


def view(order: Order) -> dict[str, Any]:
    terms, hold_end = order.terms, order.lapses_at or order.expires_at
    return {
        "id": order.id,
        "status": order.status,
        **{name: terms[name] for name in ("workload", "price", "variable_cost", "splittable", "earliest_start")},
        "due_period": order.due_period,
        "due_date": order.due_on,
        "ordered_at": None if order.ordered_at is None else timestamp(order.ordered_at),
        "hold_until": hold_end and timestamp(hold_end),
        "forced": order.forced,
        "reason": order.reason,
        "plan": order.plan,
        "quote": order.quote,
        "revision": order.revision,
        "created_at": timestamp(order.created_at),
        "updated_at": timestamp(order.updated_at),
    }
