"""An order as it is returned, and as its events carry it."""

from dataclasses import dataclass
from datetime import date, datetime

from app.book.book import OrderBook
from app.book.capacity import MILLIONTHS
from app.book.order import Line, Order, Status
from app.book.plan import Plan
from app.book.quote import Quote
from app.resources.books.terms import written_time
from app.shared import answers
from app.shared.answers import timestamp


@dataclass
class OperationRecord:
    line: int
    name: str | None
    work_centre: str | None
    """Null for a wait."""
    workload: float
    machines: int
    wait: int | None
    done: float | None
    remaining: float | None


@dataclass(kw_only=True)
class OrderRecord:
    id: str
    status: Status
    workload: float
    """With work centres, of all its operations."""
    operations: list[OperationRecord] | None = None
    """With work centres: those of all its lines, in the order in which progress reports number them."""
    lines: list[Line] | None = None
    price: float | None
    variable_cost: float
    splittable: bool
    earliest_start: int | str | None
    customer: str | None = None
    description: str | None = None
    reference: str | None = None
    due_period: int
    """The last period that the order may use."""
    due_date: date | None
    ordered_at: datetime | None
    """When it arrived; null on an undated calendar."""
    hold_until: datetime | None
    """When a hold ends, or ended."""
    forced: bool
    """Whether it was taken below its threshold, too late, or without a price."""
    reason: str | None
    """Why it was declined or cancelled."""
    done: float | None = None
    """In a moving plan: the units that are done."""
    remaining: float | None = None
    """In a moving plan: the units still to do."""
    plan: Plan | None
    """As it is now, past periods included. Null unless the order is booked, held or completed."""
    quote: Quote | None
    """What its latest decision rested on; null for an imported order."""
    revision: int
    created_at: datetime
    updated_at: datetime


def view(book: OrderBook, order: Order, quote: Quote | None) -> OrderRecord:
    terms, progress = order.terms, order.progress
    hold_end = order.hold and (order.hold.lapses_at or order.hold.expires_at)
    return OrderRecord(
        id=order.id,
        status=order.status,
        workload=terms.workload,
        operations=_operations(order) if terms.is_routed else None,
        lines=list(terms.lines) or None,
        price=terms.price,
        variable_cost=terms.variable_cost,
        splittable=terms.splittable,
        earliest_start=written_time(terms.earliest_start),
        customer=terms.customer,
        description=terms.description,
        reference=terms.reference,
        due_period=order.due_period,
        due_date=order.due_on,
        ordered_at=None if order.ordered_at is None else timestamp(order.ordered_at),
        hold_until=timestamp(hold_end) if hold_end else None,
        forced=order.forced,
        reason=order.reason,
        done=sum(progress.done) / MILLIONTHS if progress else None,
        remaining=sum(progress.remaining) / MILLIONTHS if progress else None,
        plan=book.plan_of(order),
        quote=quote,
        revision=order.revision,
        created_at=timestamp(order.created_at),
        updated_at=timestamp(order.updated_at),
    )


def _operations(order: Order) -> list[OperationRecord]:
    records, progress = [], order.progress
    for index, each in enumerate(order.terms.operations):
        state = (
            (progress.done[index] / MILLIONTHS, progress.remaining[index] / MILLIONTHS) if progress else (None, None)
        )
        records.append(
            OperationRecord(each.line, each.name, each.work_centre, each.workload, each.machines, each.wait, *state)
        )
    return records


def etag(order: Order) -> str:
    """It follows the order's own changes, and not the moves of its plan."""
    return answers.etag(order.created_at, order.revision)
