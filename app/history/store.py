"""Imported orders, and the service's own order log read as more of the same."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

import sqlalchemy as sa

from app.events.store import events
from app.exports import ExportTotals, OperationRow, OrderRow, Outcome
from app.history.matching import Matching, Stored
from app.history.schema import Selection
from app.history.timeline import Past
from app.resources.books.orders import orders
from app.resources.store import ResourceRecord, subject_of
from app.shared.cache import digest
from app.shared.database import Json, Serial, metadata
from app.shared.problems import Problem
from solvers.common.checks import within_limit

MAX_ORDERS = 500_000

history = sa.Table(
    "history",
    metadata,
    sa.Column("serial", Serial, primary_key=True),
    sa.Column("resource_id", sa.Text, sa.ForeignKey("resources.id", ondelete="CASCADE"), nullable=False),
    sa.Column("identity", sa.Text, nullable=False),
    sa.Column("order_id", sa.Text),
    sa.Column("order_date", sa.Date, nullable=False),
    sa.Column("order_time", sa.Time),
    sa.Column("due_date", sa.Date, nullable=False),
    sa.Column("workload", sa.Double, nullable=False),
    sa.Column("price", sa.Double, nullable=False),
    sa.Column("variable_cost", sa.Double),
    sa.Column("outcome", sa.Text),
    sa.Column("segment", sa.Text),
    sa.Column("operations", Json),
    sa.Column("old_reading", sa.Boolean, nullable=False, server_default=sa.false()),
    sa.Index("history_by_serial", "resource_id", "serial"),
    sqlite_autoincrement=True,
)
FIELDS: tuple[str, ...] = tuple(name for name in OrderRow.__match_args__ if name in history.c)
_COLUMNS = [history.c[name] for name in FIELDS]


@dataclass(frozen=True)
class Merge:
    """What a file changes."""

    new: list[dict[str, Any]]
    changed: list[dict[str, Any]]
    """Each with the serial of the row that it replaces, as `known`."""
    surplus: list[int]
    """The serials of the rows to drop."""


def order_of(row: Sequence[Any]) -> OrderRow:
    """From the stored `FIELDS`."""
    return OrderRow(0, *row[:-1], _operations(row[-1]))  # type: ignore[call-arg]


def _operations(stored: list[dict[str, Any]] | None) -> tuple[OperationRow, ...] | None:
    names = OperationRow.__match_args__
    return tuple(OperationRow(*(each[name] for name in names)) for each in stored) if stored else None


def identified(rows: Sequence[OrderRow]) -> dict[str, dict[str, Any]]:
    """Rows by what tells them apart, which is the id, date and segment, or without an id all but the outcome.

    Rows of one file that agree in that are numbered, so that none is taken for a repeat of another.
    """
    seen: Counter[tuple[object, ...]] = Counter()
    named = {}
    for row in rows:
        terms = () if row.order_id else (str(row.order_time), str(row.due_date), row.workload, row.price)
        name = row.order_id, str(row.order_date), row.segment, *terms
        seen[name] += 1
        named[digest(name, seen[name])] = {field: getattr(row, field) for field in FIELDS}
    return named


def merge(connection: sa.Connection, resource_id: str, rows: dict[str, dict[str, Any]]) -> Merge:
    query = sa.select(history.c.identity, history.c.serial, history.c.old_reading, *_COLUMNS)
    query = query.where(history.c.resource_id == resource_id).order_by(history.c.serial)
    unseen, others, known, count = dict(rows), [], {}, 0
    days, day = {row["order_date"] for row in rows.values()}, FIELDS.index("order_date")
    for identity, serial, old_reading, *stored in connection.execute(query):
        count += 1
        if row := unseen.pop(identity, None):
            if OrderRow(0, **row) != order_of(stored):
                known[identity] = serial
        elif stored[day] in days:
            others.append(Stored(serial, order_of(stored), old_reading))
    surplus = []
    if others:
        read = {name: OrderRow(0, **row) for name, row in rows.items()}
        matching = Matching(others, {name: read[name] for name in unseen}, list(read.values()))
        known, surplus = known | matching.adopted, matching.surplus
    new = [row | {"identity": name, "resource_id": resource_id} for name, row in unseen.items() if name not in known]
    total = count + len(new) - len(surplus)
    within_limit("file", total, MAX_ORDERS, "orders in the history", "delete older ones first")
    changed = [rows[name] | {"identity": name, "old_reading": False, "known": serial} for name, serial in known.items()]
    return Merge(new, changed, surplus)


def write(connection: sa.Connection, change: Merge) -> None:
    if change.new:
        connection.execute(history.insert(), change.new)
    if change.changed:
        connection.execute(history.update().where(history.c.serial == sa.bindparam("known")), change.changed)
    if change.surplus:
        gone = [{"known": serial} for serial in change.surplus]
        connection.execute(history.delete().where(history.c.serial == sa.bindparam("known")), gone)


def delete(connection: sa.Connection, resource_id: str, before: date | None) -> int:
    chosen = history.c.order_date < before if before else sa.true()
    return connection.execute(history.delete().where(history.c.resource_id == resource_id, chosen)).rowcount


def etag(connection: sa.Connection, resource_id: str) -> str:
    """Every change to the history is an event, so the last of them names its state."""
    kinds = "resource.created", "history.imported", "history.deleted"
    last = sa.select(sa.func.max(events.c.serial)).where(events.c.subject == subject_of(resource_id))
    return f'"history-{connection.scalar(last.where(events.c.type.in_(kinds)))}"'


def log_version(connection: sa.Connection, resource_id: str) -> int:
    """Rises with every new or changed order."""
    return connection.scalar(sa.select(sa.func.sum(orders.c.revision)).where(orders.c.resource_id == resource_id)) or 0


def totals(connection: sa.Connection, resource_id: str) -> ExportTotals:
    sums = (sa.func.coalesce(sa.func.sum(column), 0) for column in (history.c.workload, history.c.price))
    dates = sa.func.min(history.c.order_date), sa.func.max(history.c.order_date)
    query = sa.select(sa.func.count(), *sums, *dates).where(history.c.resource_id == resource_id)
    row: Any = connection.execute(query).one()
    count, workload, price, first, last = row
    return ExportTotals(count, float(f"{workload:.13g}"), float(f"{price:.13g}"), first, last)


def read_past(connection: sa.Connection, resource: ResourceRecord, selection: Selection) -> Past:
    """Where an order is both imported and logged, the import counts: it comes from the system of record."""
    query = sa.select(*_COLUMNS).where(history.c.resource_id == resource.id).order_by(history.c.serial)
    imported = [order_of(row) for row in connection.execute(query)]
    known = {row.order_id for row in imported}
    logged = [row for row in _logged(connection, resource) if row.order_id not in known]
    if not imported and not logged:
        advice = f"Send an order export to POST /v1/resources/{resource.id}/history."
        raise Problem(409, "no_history", f"The resource has no past orders. {advice}")
    return Past.of(imported, logged, selection)


def _logged(connection: sa.Connection, resource: ResourceRecord) -> Iterator[OrderRow]:
    """The orders that came with a time and a price, and whose outcome is known."""
    calendar, horizon = resource.shop.calendar, resource.shop.periods
    if calendar is None:
        return
    names = "id", "status", "reason", "terms", "ordered_at", "arrival_period", "due_period", "due_on"
    query = sa.select(*(orders.c[name] for name in names))
    query = query.where(orders.c.resource_id == resource.id, orders.c.ordered_at.is_not(None))
    outcomes: dict[str, Outcome] = {"booked": "won", "completed": "won", "declined": "declined", "expired": "lost"}
    for order in connection.execute(query.order_by(orders.c.serial.desc()).limit(MAX_ORDERS)):
        is_lost = order.status == "cancelled" and (order.reason or "").strip().lower() == "lost"
        outcome = "lost" if is_lost else outcomes.get(order.status)
        if outcome and order.terms.get("price") is not None:
            at = datetime.fromtimestamp(order.ordered_at, calendar.zone)
            due = calendar.period(min(order.due_period, order.arrival_period + horizon)).finish_date
            due = min(due, date.fromisoformat(order.due_on)) if resource.shop.replan and order.due_on else due
            amounts = order.terms["workload"], order.terms["price"], order.terms.get("variable_cost", 0)
            yield OrderRow(
                0,
                order.id,
                at.date(),
                at.time(),
                due,
                *amounts,
                outcome,
                None,
                _operations(order.terms.get("operations")),
            )
