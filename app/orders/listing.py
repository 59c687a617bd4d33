"""Reading orders: the rows come from SQL, and their present plans from the book."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal

import sqlalchemy as sa

from app.book.book import OrderBook
from app.book.order import Status
from app.resources.books import cache
from app.resources.books import orders as store
from app.resources.books.orders import allocations, orders
from app.resources.books.views import OrderRecord, view
from app.shared.answers import Page, page
from app.shared.database import json_field
from app.shared.services import Services
from solvers.common.checks import require

Sort = Literal["id", "-id", "due", "-due", "customer", "-customer", "price", "-price", "workload", "-workload"]


@dataclass(frozen=True)
class Filter:
    order_id: str | None = None
    statuses: list[Status] | None = None
    period: int | None = None
    due_from: date | None = None
    due_to: date | None = None
    search: str | None = None
    sort: Sort | None = None


def read(
    services: Services, resource_id: str, chosen: Filter, after: int | None, limit: int, newest_first: bool
) -> tuple[Page[OrderRecord], list[float]]:
    """The orders, and when each was created."""
    with services.database.read() as connection:
        book = cache.load(connection, services, resource_id).book
        book = book.as_of(None, services.clock(), survey=True) if book.shop.replan else book
        query = sa.select(orders).where(orders.c.resource_id == resource_id, *_tests(book, resource_id, chosen))
        if chosen.sort:
            rows = _sorted_page(connection, query, resource_id, chosen.sort, after, limit)
        else:
            rows = page(connection, query, orders.c.serial, lambda row: row, after, limit, newest_first)
        past = store.orders_of(connection, resource_id, [row for row in rows.items if row.id not in book.orders])
    known = book.orders.new_child({order.id: order for order in past})
    return Page([view(book, known[row.id], row.quote) for row in rows.items], rows.next), [
        row.created_at for row in rows.items
    ]


def _sorted_page(
    connection: sa.Connection, query: sa.Select[Any], resource_id: str, sort: Sort, after: int | None, limit: int
) -> Page[Any]:
    """The cursor is a serial here too: the page starts after wherever that order now sorts."""
    keys, falling = [*_sort_keys(connection, sort.removeprefix("-")), orders.c.serial], sort.startswith("-")
    if after is not None:
        named = sa.select(*keys).where(orders.c.resource_id == resource_id, orders.c.serial == after)
        last = connection.execute(named).first()
        require(last is not None, "after", "is not the `next` of a page of these orders")
        here, there = sa.tuple_(*keys), tuple(last or ())
        query = query.where(here < there if falling else here > there)
    rows = connection.execute(query.order_by(*(key.desc() if falling else key for key in keys)).limit(limit + 1)).all()
    return Page(list(rows[:limit]), str(rows[limit - 1].serial) if len(rows) > limit else None)


def _sort_keys(connection: sa.Connection, name: str) -> list[sa.ColumnElement[Any]]:
    """None of them is ever null, since a null would drop out of the comparison with the cursor."""
    if name == "id":
        return [sa.func.lower(orders.c.id)]
    if name == "due":
        return [sa.func.coalesce(orders.c.due_on, ""), orders.c.due_period]
    term = json_field(connection, orders.c.terms, name)
    if name == "customer":
        return [sa.func.lower(sa.func.coalesce(term.as_string(), ""))]
    return [sa.func.coalesce(term.as_float(), -1.0)]


def _tests(book: OrderBook, resource_id: str, chosen: Filter) -> Iterator[sa.ColumnElement[bool]]:
    if chosen.order_id:
        yield orders.c.id == chosen.order_id
    if chosen.statuses:
        yield orders.c.status.in_(set(chosen.statuses))
    if chosen.period:
        planned: Any = sa.bindparam("planned", book.sequences_in(chosen.period), expanding=True, literal_execute=True)
        stored = store.with_time(resource_id, allocations.c.period == chosen.period)
        yield orders.c.id.in_(stored) | orders.c.sequence.in_(planned)
    if chosen.due_from:
        yield orders.c.due_on >= chosen.due_from.isoformat()
    if chosen.due_to:
        yield orders.c.due_on <= chosen.due_to.isoformat()
    for word in (chosen.search or "").casefold().split():
        yield orders.c.search_text.contains(word, autoescape=True)
