"""Orders on record, each with the time that can no longer move."""

from collections import defaultdict
from collections.abc import Container, Iterator, Mapping, Sequence
from datetime import date
from typing import Any

import sqlalchemy as sa

from app.book.order import LABELS, Allocation, Hold, Listing, Order, Progress
from app.book.quote import Quote
from app.resources.books import terms
from app.shared.database import Json, Serial, metadata

orders = sa.Table(
    "orders",
    metadata,
    sa.Column("serial", Serial, primary_key=True),
    sa.Column("resource_id", sa.Text, sa.ForeignKey("resources.id", ondelete="CASCADE"), nullable=False),
    sa.Column("id", sa.Text, nullable=False),
    sa.Column("request", sa.Text, nullable=False),
    sa.Column("status", sa.Text, nullable=False),
    sa.Column("terms", Json, nullable=False),
    sa.Column("arrival_period", sa.Integer, nullable=False),
    sa.Column("due_period", sa.Integer, nullable=False),
    sa.Column("due_on", sa.Text),
    sa.Column("ordered_at", sa.Double),
    sa.Column("created_at", sa.Double, nullable=False),
    sa.Column("updated_at", sa.Double, nullable=False),
    sa.Column("revision", sa.Integer, nullable=False),
    sa.Column("quote", Json),  # what its latest decision rested on
    sa.Column("forced", sa.Boolean, nullable=False),
    sa.Column("hold_seconds", sa.Double),
    sa.Column("expires_at", sa.Double),
    sa.Column("lapses_at", sa.Double),
    sa.Column("reason", sa.Text),
    sa.Column("sequence", sa.BigInteger, nullable=False, server_default="0"),
    sa.Column("book_version", sa.BigInteger, nullable=False, server_default="0"),  # in which it was last written
    sa.Column("progress", Json),
    sa.Column("has_work_left", sa.Boolean, nullable=False, server_default=sa.false()),
    sa.Column("search_text", sa.Text, nullable=False, server_default=""),
    sa.Column("listing", Json),
    sa.Column("imported", sa.Boolean, nullable=False, server_default=sa.false()),
    sa.Index("orders_by_id", "resource_id", "id", unique=True),
    sa.Index("orders_by_serial", "resource_id", "serial"),
    sa.Index("orders_by_status", "status", "resource_id", "serial"),
    sa.Index("orders_by_version", "resource_id", "book_version"),
    sa.Index("orders_by_work_left", "resource_id", "has_work_left"),
    sqlite_autoincrement=True,
)
allocations = sa.Table(
    "allocations",
    metadata,
    sa.Column("resource_id", sa.Text, sa.ForeignKey("resources.id", ondelete="CASCADE"), nullable=False),
    sa.Column("order_id", sa.Text, nullable=False),
    sa.Column("period", sa.Integer, nullable=False),
    sa.Column("regular", sa.BigInteger, nullable=False),  # millionths of a unit
    sa.Column("overtime", sa.BigInteger, nullable=False),
    sa.Column("promised_at", sa.Double),
    sa.Column("operation", sa.Integer, nullable=False),
    sa.Index("allocations_by_period", "resource_id", "period"),
    sa.Index("allocations_by_order", "resource_id", "order_id"),
)

_WITHOUT_QUOTE = sa.select(*(column for column in orders.c if column.name != "quote"))
_THIS = (orders.c.resource_id == sa.bindparam("resource")) & (orders.c.id == sa.bindparam("order"))
_ITS_TIME = (allocations.c.resource_id == sa.bindparam("resource")) & (allocations.c.order_id == sa.bindparam("order"))
_FIND, _INSERT, _UPDATE = _WITHOUT_QUOTE.where(_THIS), orders.insert(), orders.update().where(_THIS)
_DROP_TIME, _ADD_TIME = allocations.delete().where(_ITS_TIME), allocations.insert()
_IDS_AT_ONCE = 5000


def find(connection: sa.Connection, resource_id: str, order_id: str) -> Order | None:
    rows = connection.execute(_FIND, {"resource": resource_id, "order": order_id}).all()
    return next(iter(orders_of(connection, resource_id, rows)), None)


def in_plan(connection: sa.Connection, resource_id: str, first_period: int) -> list[Order]:
    """Those that a moving plan follows, or with time in this period or a later one."""
    ours = _WITHOUT_QUOTE.where(orders.c.resource_id == resource_id)
    timed = orders.c.id.in_(with_time(resource_id, allocations.c.period >= first_period))
    rows = {
        row.id: row
        for test in (orders.c.has_work_left == sa.true(), timed)
        for row in connection.execute(ours.where(test))
    }
    return orders_of(connection, resource_id, list(rows.values()))


def for_backlog(connection: sa.Connection, resource_id: str, ids: Sequence[str], known: Container[str]) -> list[Order]:
    """Those with these ids, and the booked ones that an import brought, but for the `known`."""
    ours = orders.c.resource_id == resource_id
    imported = connection.scalars(sa.select(orders.c.id).where(ours, orders.c.status == "booked", orders.c.imported))
    wanted = [name for name in {*ids, *imported} if name not in known]
    queries = (_WITHOUT_QUOTE.where(ours, orders.c.id.in_(part)) for part in _parts(wanted))
    return orders_of(connection, resource_id, [row for query in queries for row in connection.execute(query)])


def written_after(connection: sa.Connection, resource_id: str, book_version: int) -> list[Order]:
    query = _WITHOUT_QUOTE.where(orders.c.resource_id == resource_id, orders.c.book_version > book_version)
    return orders_of(connection, resource_id, connection.execute(query).all())


def with_time(resource_id: str, when: sa.ColumnElement[bool]) -> sa.Select[Any]:
    """The ids of the orders that have such an allocation."""
    return sa.select(allocations.c.order_id).where(allocations.c.resource_id == resource_id, when)


def last_period(connection: sa.Connection, resource_id: str) -> int:
    query = sa.select(sa.func.max(allocations.c.period)).where(allocations.c.resource_id == resource_id)
    return connection.scalar(query) or 0


def column_of(connection: sa.Connection, resource_id: str, name: str, ids: Sequence[str]) -> dict[str, Any]:
    """One column of the orders that have these ids."""
    query = sa.select(orders.c.id, orders.c[name]).where(orders.c.resource_id == resource_id)
    return {row[0]: row[1] for part in _parts(ids) for row in connection.execute(query.where(orders.c.id.in_(part)))}


def orders_of(connection: sa.Connection, resource_id: str, rows: Sequence[Any]) -> list[Order]:
    time: dict[str, list[Allocation]] = defaultdict(list)
    for part in _parts([row.id for row in rows]):
        query = sa.select(allocations).where(allocations.c.resource_id == resource_id, allocations.c.order_id.in_(part))
        for _, order_id, *allocation in connection.execute(query):
            time[order_id].append(Allocation(*allocation))
    return [_order(row, time[row.id]) for row in rows]


def write(
    connection: sa.Connection,
    resource_id: str,
    book_version: int,
    changed: Sequence[tuple[Order | None, Order]],
    quotes: Mapping[str, Quote],
) -> None:
    """Each order as it was stored, if it was, and as it is now. `quotes` are of those that were decided on."""
    new, updated, dropped, added = [], [], [], []
    for before, order in changed:
        row, key = _row(order) | {"book_version": book_version}, {"resource": resource_id, "order": order.id}
        if before is None:
            new.append(row | {"resource_id": resource_id, "id": order.id, "quote": quotes.get(order.id)})
        elif order.id in quotes:
            connection.execute(_UPDATE, row | key | {"quote": quotes[order.id]})
        else:
            updated.append(row | key)
        if order.allocations != (before.allocations if before else ()):
            dropped += [key] if before and before.allocations else []
            added += [vars(each) | {"resource_id": resource_id, "order_id": order.id} for each in order.allocations]
    for statement, rows in ((_INSERT, new), (_UPDATE, updated), (_DROP_TIME, dropped), (_ADD_TIME, added)):
        if rows:
            connection.execute(statement, rows)


def _row(order: Order) -> dict[str, Any]:
    hold, labels = order.hold, (getattr(order.terms, name) for name in LABELS)
    plain = ("sequence", "request", "status", "arrival_period", "due_period", "ordered_at", "created_at", "updated_at")
    return {name: getattr(order, name) for name in (*plain, "revision", "forced", "reason", "progress")} | {
        "has_work_left": order.is_followed,
        "imported": order.imported,
        "listing": order.listing,
        "terms": terms.written(order.terms),
        "due_on": order.due_on and order.due_on.isoformat(),
        "hold_seconds": hold and hold.seconds,
        "expires_at": hold and hold.expires_at,
        "lapses_at": hold and hold.lapses_at,
        "search_text": "\n".join(
            filter(None, (order.id, *labels, *(line.part for line in order.terms.lines)))
        ).casefold(),
    }


def _order(row: Any, time: list[Allocation]) -> Order:
    progress = row.progress and row.progress | {
        name: tuple(each) for name, each in row.progress.items() if isinstance(each, list)
    }
    return Order(
        id=row.id,
        sequence=row.sequence,
        request=row.request,
        status=row.status,
        terms=terms.parse(row.terms),
        arrival_period=row.arrival_period,
        due_period=row.due_period,
        due_on=row.due_on and date.fromisoformat(row.due_on),
        ordered_at=row.ordered_at,
        created_at=row.created_at,
        updated_at=row.updated_at,
        revision=row.revision,
        forced=row.forced,
        hold=None if row.hold_seconds is None else Hold(row.hold_seconds, row.expires_at, row.lapses_at),
        reason=row.reason,
        allocations=tuple(sorted(time, key=lambda each: (each.period, each.promised_at or 0, each.operation))),
        progress=progress and Progress(**progress),
        imported=row.imported,
        listing=row.listing and Listing(**row.listing | {"behind": tuple(row.listing["behind"])}),
    )


def _parts(ids: Sequence[str]) -> Iterator[Sequence[str]]:
    """A statement takes only so many parameters."""
    return (ids[start : start + _IDS_AT_ONCE] for start in range(0, len(ids), _IDS_AT_ONCE))
