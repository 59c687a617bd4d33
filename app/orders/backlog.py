"""Booking the open orders that a shop starts with: earliest due date first, all or nothing, whatever their price."""

import re
from dataclasses import dataclass
from datetime import date

import numpy as np
import sqlalchemy as sa
from pydantic_core import to_jsonable_python

from app.exports import BACKLOG_FIELDS, ExportReading, ExportTotals, OrderRow, SkippedRow, read_orders
from app.exports.upload import Upload
from app.orders import store
from app.orders.counter import Counter, at_counter
from app.orders.store import Order, Promise, orders
from app.quotes import timing
from app.quotes.schema import Terms
from app.shared.cache import digest
from app.shared.problems import Fault, Problem
from app.shared.routing import Context
from app.shared.schema import NAME_PATTERN
from solvers.acceptance import Book
from solvers.common.checks import within_limit
from solvers.common.kernels import Ints

MAX_ORDERS = 20_000
# In a history, a finished order is one that was won. Here only an open one is wanted.
_STATUSES = dict.fromkeys(("open", "offen", "ouvert", "abierto", "planned", "started", "late", "overdue"), "won")
_STATUSES |= dict.fromkeys(
    ("completed", "complete", "done", "finished", "closed", "shipped", "delivered", "invoiced"), "lost"
)
FLAGS = {
    "dry_run": "Check and plan, but store nothing.",
    "allow_late": "Book the orders that cannot meet their due date as early as possible, and list them as `late`.",
}


@dataclass
class LateOrder:
    id: str
    due_date: date
    finish_date: date | None


@dataclass
class BacklogImport:
    booked: int
    already_known: int
    """Orders that an earlier import brought with the same terms. They stay as they are."""
    late: list[LateOrder]
    dry_run: bool
    totals: ExportTotals
    reading: ExportReading
    skipped: list[SkippedRow]
    """Totals rows, repeated headings, and orders that are finished, lost or declined."""
    warnings: list[str]


def import_backlog(call: Context, resource_id: str, upload: Upload) -> BacklogImport:
    options = upload.options.model_copy(update={"outcomes": _STATUSES | upload.options.outcomes})
    export = read_orders(upload.data, options, BACKLOG_FIELDS)
    within_limit("file", len(export.rows), MAX_ORDERS, "open orders", "import them in parts, earliest due first")
    rows = sorted((row for row in export.rows if row.outcome in (None, "won")), key=lambda row: row.due_date)
    _require_sound(rows, export.skipped)
    with at_counter(call, resource_id, quoting=False) as counter:
        timing.dated(counter.plant, "file", "the orders one by one, with lead_time and force")
        counter.arrive(None)
        new = _unknown(counter, rows)
        planned, late = _plan(counter, new, "allow_late" in upload.flags)
        if planned and "dry_run" not in upload.flags:
            store.add(counter.connection, planned)
            counter.announce("imported", [order for order, _ in planned])
    not_open = [
        SkippedRow(row.line, "is not an open order, by its status")
        for row in export.rows
        if row.outcome not in (None, "won")
    ]
    skipped = sorted(export.skipped + not_open, key=lambda row: row.line)
    counts = len(new), len(rows) - len(new)
    return BacklogImport(
        *counts, late, "dry_run" in upload.flags, export.totals, export.reading, skipped, export.warnings
    )


def _refuse(status: int, code: str, what: str, faults: list[Fault]) -> None:
    if faults:
        examples = "; ".join(f"{fault.field}: {fault.message}" for fault in faults[:5])
        raise Problem(status, code, f"Nothing was booked: {len(faults):,} of the rows {what}. {examples}", faults)


def _fault(row: OrderRow, message: str) -> Fault:
    return Fault(f"line {row.line}", f"order {row.order_id!r} {message}")


def _require_sound(rows: list[OrderRow], skipped: list[SkippedRow]) -> None:
    faults = [Fault(f"line {row.line}", row.reason) for row in skipped if row.is_faulty]
    seen = set()
    for row in rows:
        if row.order_id in seen:
            faults.append(_fault(row, "is on more than one row; give each row an id of its own"))
        elif not re.fullmatch(NAME_PATTERN, row.order_id or ""):
            faults.append(_fault(row, "has a control character in its id"))
        seen.add(row.order_id)
    _refuse(422, "invalid_input", "cannot be read as open orders", faults)


def _fingerprint(row: OrderRow) -> str:
    return digest("import", row.due_date, row.workload, row.price, row.variable_cost)


def _unknown(counter: Counter, rows: list[OrderRow]) -> list[OrderRow]:
    query = sa.select(orders.c.id, orders.c.request).where(
        orders.c.resource_id == counter.resource_id, orders.c.id.in_([row.order_id for row in rows])
    )
    known = {row.id: row.request for row in counter.connection.execute(query)}
    clashes = [row for row in rows if known.get(row.order_id) not in (None, _fingerprint(row))]
    _refuse(409, "id_taken", "clash with the book", [_fault(row, "exists with other terms") for row in clashes])
    return [row for row in rows if row.order_id not in known]


def _plan(
    counter: Counter, rows: list[OrderRow], allow_late: bool
) -> tuple[list[tuple[Order, list[Promise]]], list[LateOrder]]:
    plant, position, now = counter.plant, counter.position, counter.now
    book = counter.desk.ledger.free(plant, position, now)
    planned, late, misfits = [], [], []
    for row in rows:
        assert row.order_id
        money = {"price": row.price, "variable_cost": row.variable_cost or 0}
        terms = Terms.model_validate({"workload": row.workload, "due_date": row.due_date.isoformat(), **money})
        window = timing.window(plant, position, terms, overdue_allowed=True)
        steps, in_time = plant.steps(row.workload), max(window.last - position.period + 1, 0)
        free = np.cumsum(np.r_[0, book.regular + book.overtime])
        available = int(free[min(in_time, len(free) - 1)])
        if steps > (free[-1] if allow_late else available):
            when = "in the whole horizon" if allow_late else f"by {row.due_date}"
            misfits.append(_fault(row, f"needs {row.workload:g}, and only {plant.units(available):g} are free {when}"))
            continue
        periods = in_time if steps <= available else int(np.searchsorted(free, steps))
        plan = counter.desk.plan(position.period, *_earliest(book, steps, periods))
        if steps > available:
            late.append(LateOrder(row.order_id, row.due_date, plan.finish_date))
        order = Order(
            resource_id=counter.resource_id,
            id=row.order_id,
            request=_fingerprint(row),
            status="booked",
            terms=terms.model_dump(mode="json"),
            arrival_period=position.period,
            due_period=max(window.last, 0),
            due_on=terms.due_date,
            ordered_at=None,
            created_at=now,
            updated_at=now,
            plan=to_jsonable_python(plan),
        )
        planned.append((order, counter.promises(plan)))
    _refuse(409, "no_capacity", "do not fit" + " (allow_late=true books them late)" * (not allow_late), misfits)
    return planned, late


def _earliest(book: Book, steps: int, periods: int) -> tuple[Ints, Ints]:
    """Take the steps out of the book's first `periods`: regular time from the front, and then overtime."""
    taken = []
    for free in (book.regular[:periods], book.overtime[:periods]):
        take = np.diff(np.minimum(np.cumsum(free), steps), prepend=0)
        free -= take
        steps -= int(take.sum())
        taken.append(take)
    return taken[0], taken[1]
