"""Booking the open orders that a shop starts with: earliest due date first, all or nothing, whatever their price."""

import re
from dataclasses import dataclass
from datetime import date

from app.book.book import OrderBook
from app.book.wording import stopped, units
from app.exports import BACKLOG_FIELDS, ExportReading, ExportTotals, OrderRow, SkippedRow, read_orders
from app.exports.upload import Upload
from app.orders.rows import centre_names, terms_of
from app.resources.books import orders
from app.resources.books.unit_of_work import UnitOfWork, unit_of_work
from app.shared.cache import digest
from app.shared.problems import Fault, Problem
from app.shared.routing import Context
from app.shared.schema import NAME_PATTERN
from solvers.common.checks import within_limit
from solvers.common.errors import InvalidInput

MAX_ORDERS, MAX_ROUTED_ORDERS = 20_000, 5_000
_IN_PARTS = "import them in parts, earliest due first"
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
    export, dry_run = read_orders(upload.data, upload.options, BACKLOG_FIELDS), "dry_run" in upload.flags
    within_limit("file", len(export.rows), MAX_ORDERS, "open orders", _IN_PARTS)
    rows = sorted(export.rows, key=lambda row: row.due_date)
    _require_sound(rows, export.skipped)
    with unit_of_work(call.services, resource_id, call.caller.name) as work:
        work.book.shop.dated("file", "the orders one by one, with lead_time and force")
        new, centres = _unknown(work, rows), centre_names(work.resource.definition)
        if centres:
            within_limit("file", len(new), MAX_ROUTED_ORDERS, "new orders with routings", _IN_PARTS)
        late = _book(work.book.copy() if dry_run else work.book, new, centres, "allow_late" in upload.flags)
    counts = len(new), len(rows) - len(new)
    return BacklogImport(*counts, late, dry_run, export.totals, export.reading, export.skipped, export.warnings)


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
    return digest("import", row.due_date, row.workload, row.price, row.variable_cost, *(row.operations or ()))


def _unknown(work: UnitOfWork, rows: list[OrderRow]) -> dict[str, OrderRow]:
    by_id = {row.order_id or "": row for row in rows}
    known = orders.column_of(work.connection, work.resource.id, "request", list(by_id))
    clashes = [by_id[name] for name, request in known.items() if request != _fingerprint(by_id[name])]
    _refuse(409, "id_taken", "clash with the book", [_fault(row, "exists with other terms") for row in clashes])
    return {name: row for name, row in by_id.items() if name not in known}


def _book(book: OrderBook, rows: dict[str, OrderRow], centres: dict[str, str], allow_late: bool) -> list[LateOrder]:
    faults, new = [], []
    for name, row in rows.items():
        try:
            new.append((name, _fingerprint(row), terms_of(row, centres)))
        except InvalidInput as error:
            faults.append(_fault(row, error.message))
    _refuse(422, "invalid_input", "cannot be read as open orders", faults)
    for misfit in book.admit(new, allow_late):
        row = rows[misfit.order.id]
        when = "in the whole horizon" if allow_late else f"by {row.due_date}"
        reason = f"needs {units(book.shop, row.workload)}, and only {misfit.available:g} are free {when}"
        if misfit.needed is not None:
            reason = f"does not fit: {stopped(book.shop, misfit.work_centre, misfit.needed, misfit.available, when)}"
        faults.append(_fault(row, reason))
    _refuse(409, "no_capacity", "do not fit" + " (allow_late=true books them late)" * (not allow_late), faults)
    finishes = ((name, row.due_date, book.planner.plan_of(book.orders[name]).finish_date) for name, row in rows.items())
    return [LateOrder(name, due, finish) for name, due, finish in finishes if finish is None or finish > due]
