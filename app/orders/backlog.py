"""Importing a file of open orders: all or nothing, earliest due date first, and whatever their price."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import TypeAlias

from app.book import backlog
from app.book.backlog import Comparison, Ending, Entry, MissingOrder, OrderDifference
from app.book.book import OrderBook
from app.book.order import Listing
from app.book.planner import Misfit
from app.book.wording import stopped, units
from app.exports import OrderRow
from app.exports.export import HIDDEN, causes_first
from app.exports.table import listed
from app.exports.upload import Upload
from app.orders import files
from app.orders.files import FileReport, OrderFile
from app.orders.rows import centre_names, terms_of
from app.resources.books import orders
from app.resources.books.unit_of_work import unit_of_work
from app.shared.cache import digest
from app.shared.problems import Fault, Problem
from app.shared.routing import Context
from app.shared.schema import NAME_PATTERN
from solvers.common.checks import require, within_limit
from solvers.common.errors import InvalidInput

MAX_ORDERS, MAX_ROUTED_ORDERS = 20_000, 5_000
_IN_PARTS = "import them in parts, earliest due first"
_ENDINGS: dict[str, Ending] = {"complete": "completed", "cancel": "cancelled"}
_MISSING_ADVICE = "They stay booked. If they are done or off, set update=true and missing=complete or missing=cancel."
_Group: TypeAlias = tuple[Sequence[MissingOrder | OrderDifference], str, str]
FLAGS = {
    "dry_run": "Check and plan, but store nothing.",
    "allow_late": "Book the orders that cannot meet their due date as early as possible, and list them as `late`.",
    "update": "Also amend the orders that have changed, and close those that are finished or cancelled.",
    **files.FLAGS,
}
CHOICES = {"missing": (tuple(_ENDINGS), "With `update`: what to do with imported orders that are not in the file.")}


@dataclass
class LateOrder:
    id: str
    due_date: date
    finish_date: date | None


@dataclass(frozen=True, kw_only=True)
class BacklogImport(FileReport):
    booked: int
    """How many orders were new."""
    already_known: int
    """Orders of which the file says nothing new. They stay as they are."""
    update: bool
    """If false, `changed`, `completed` and `cancelled` only say what `update=true` would do."""
    new: list[str]
    changed: list[OrderDifference]
    completed: list[OrderDifference]
    cancelled: list[OrderDifference]
    missing: list[MissingOrder]
    """Booked orders that are not in the file."""
    kept: list[OrderDifference]
    """Differences that no update removes: the book was changed after the row was, or the row is only a draft."""
    late: list[LateOrder]
    """Of the new orders; with `update`, of all the file's open orders."""


def import_backlog(call: Context, resource_id: str, upload: Upload) -> BacklogImport:
    file = files.read_file(call, resource_id, "backlog", upload)
    update, allow_late, dry_run = (name in upload.flags for name in ("update", "allow_late", "dry_run"))
    missing = _missing(upload, file)
    within_limit("file", len(file.export.rows), MAX_ORDERS, "open orders", _IN_PARTS)
    rows = _sound_rows(file)
    closed = {order.order_id: order.status for order in file.export.closed}
    with unit_of_work(call.services, resource_id, call.caller.name) as work:
        work.book.shop.dated("file", "the orders one by one, with lead_time and force")
        entries = _entries(rows, centre_names(work.resource.definition), file)
        for order in orders.for_backlog(work.connection, resource_id, [*rows, *closed], work.book.orders):
            work.book.recall(order)
        book = work.book.copy() if dry_run else work.book
        found = backlog.compare(book, entries, closed, missing)
        if not update:
            _refuse_changes(found, rows)
            # A label that the book merely lacks is not worth a warning.
            found.changed = [order for order in found.changed if any(each.book for each in order.changes)]
        if book.shop.is_routed:
            count = len(found.new) + len(found.demands)
            within_limit("file", count, MAX_ROUTED_ORDERS, "new or enlarged orders with routings", _IN_PARTS)
        _refuse_misfits(book, backlog.apply(book, found, update, allow_late), rows, allow_late)
        new = [entry.id for entry in found.new]
        if not dry_run and (book.changes or found.confirmed):
            work.save()
        late = _late(book, list(rows) if update else new)
        file.save_options(work.connection)
    report = file.report()
    report["warnings"] += _differences(found, update)
    return BacklogImport(
        **report,
        **{name: getattr(found, name) for name in ("changed", "completed", "cancelled", "missing", "kept")},
        booked=len(new),
        already_known=len(rows) - len(new) - len(found.changed) * update,
        update=update,
        new=new,
        late=late,
    )


def _missing(upload: Upload, file: OrderFile) -> Ending | None:
    """An order that was only left out of the reading must not be taken for gone."""
    if (choice := upload.choices.get("missing")) is None:
        return None
    require("update" in upload.flags, "missing", "needs update=true")
    for name in ("where", "currency"):
        given = f"the saved option `{name}`" if name in file.saved else f"`{name}`"
        reason = f"cannot be used with {given}, since the rows that it leaves out would count as gone"
        require(not getattr(file.options, name), "missing", f"{reason}; export only this resource's orders instead")
    is_hidden = any(row.reason == HIDDEN for row in file.export.skipped)
    require(not is_hidden, "missing", "cannot be used while hidden rows are left out; set hidden_rows=read")
    return _ENDINGS[choice]


def _refuse(status: int, code: str, what: str, faults: list[Fault], advice: str = "") -> None:
    if faults:
        examples = "; ".join(f"{fault.field}: {fault.message}" for fault in faults[:5])
        detail = f"Nothing was booked: {len(faults):,} of the rows {what}. {examples}"
        raise Problem(status, code, f"{detail}.{advice}" if advice else detail, faults)


def _fault(row: OrderRow, message: str) -> Fault:
    return Fault(f"line {row.line}", f"order {row.order_id!r} {message}")


def _sound_rows(file: OrderFile) -> dict[str, OrderRow]:
    faults = [Fault(f"line {row.line}", row.reason) for row in causes_first(file.export.skipped) if row.is_faulty]
    rows: dict[str, OrderRow] = {}
    for row in sorted(file.export.rows, key=lambda row: row.due_date):
        if rows.setdefault(row.order_id or "", row) is not row:
            faults.append(_fault(row, "is on more than one row; give each row an id of its own"))
        elif not re.fullmatch(NAME_PATTERN, row.order_id or ""):
            faults.append(_fault(row, "has a control character in its id"))
    _refuse(422, "invalid_input", "cannot be read as open orders", faults, file.saved_note)
    return rows


def _entries(rows: dict[str, OrderRow], centres: dict[str, str], file: OrderFile) -> list[Entry]:
    faults, entries = [], []
    for name, row in rows.items():
        try:
            terms = replace(terms_of(row, centres), customer=row.customer, description=row.description)
        except InvalidInput as error:
            faults.append(_fault(row, error.message))
            continue
        request = digest("import", row.due_date, row.workload, row.price, row.variable_cost, *(row.operations or ()))
        given = row.price, row.variable_cost, row.customer, row.description, row.done
        listing = Listing(str(row.due_date), backlog.work_text(terms.operations), *given)
        entries.append(Entry(name, request, terms, listing))
    _refuse(422, "invalid_input", "cannot be read as open orders", faults, file.saved_note)
    return entries


def _refuse_changes(found: Comparison, rows: dict[str, OrderRow]) -> None:
    """Another customer or description is no clash."""
    faults = []
    for order in found.changed:
        if terms := [each for each in order.changes if each.field not in backlog.LABELS]:
            changes = ", ".join(f"{each.field} from {_shown(each.book)} to {_shown(each.file)}" for each in terms)
            faults.append(_fault(rows[order.id], f"exists with other terms ({changes})"))
    advice = " Set update=true to bring the book up to date, and dry_run=true to see first what that changes."
    _refuse(409, "id_taken", "clash with the book", faults, advice)


def _shown(value: float | str | None) -> str:
    return f"{value:.15g}" if isinstance(value, float | int) else value or "none"


def _refuse_misfits(book: OrderBook, misfits: list[Misfit], rows: dict[str, OrderRow], allow_late: bool) -> None:
    faults = []
    for misfit in misfits:
        row = rows[misfit.order.id]
        when = "in the whole horizon" if allow_late else f"by {row.due_date}"
        reason = f"needs {units(book.shop, row.workload)}, and only {misfit.available:g} are free {when}"
        if misfit.needed is not None:
            reason = f"does not fit: {stopped(book.shop, misfit.work_centre, misfit.needed, misfit.available, when)}"
        faults.append(_fault(row, reason))
    _refuse(409, "no_capacity", "do not fit" + " (allow_late=true books them late)" * (not allow_late), faults)


def _late(book: OrderBook, ids: list[str]) -> list[LateOrder]:
    late = []
    for order in (book.orders[name] for name in ids):
        if order.is_open and order.due_on:
            finish = book.planner.plan_of(order).finish_date
            if finish is None or finish > order.due_on:
                late.append(LateOrder(order.id, order.due_on, finish))
    return late


def _differences(found: Comparison, update: bool) -> list[str]:
    """A warning for each way in which the book and the file still differ."""
    gone = [each for each in found.missing if each.status == "booked"]
    kinds: list[_Group] = [
        ([each for each in gone if each.imported], "Imported earlier, but not in this file", _MISSING_ADVICE),
        ([each for each in gone if not each.imported], "Booked one by one, and not in this file", "They stay booked."),
        (found.kept, "Left as the book has them, though the file differs", "`kept` says how."),
    ]
    waiting: list[_Group] = [
        (found.completed, "Finished by this file, but still open in the book", "Set update=true to complete them."),
        (found.cancelled, "Cancelled by this file, but still open in the book", "Set update=true to cancel them."),
        (found.changed, "With another customer or description in this file", "Set update=true to take those."),
    ]
    return [
        f"{what}: {listed([each.id for each in group], 5)}. {advice}"
        for group, what, advice in (kinds if update else [*waiting, *kinds])
        if group
    ]
