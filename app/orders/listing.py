"""Reading orders: the rows come from SQL, and their present plans from the book."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

import sqlalchemy as sa

from app.book.book import OrderBook
from app.book.order import Status
from app.resources.books import cache
from app.resources.books import orders as store
from app.resources.books.orders import allocations, orders
from app.resources.books.views import OrderRecord, view
from app.shared.answers import Page, page
from app.shared.services import Services


@dataclass(frozen=True)
class Filter:
    order_id: str | None = None
    statuses: list[Status] | None = None
    period: int | None = None
    due_from: date | None = None
    due_to: date | None = None
    search: str | None = None


def read(
    services: Services, resource_id: str, chosen: Filter, after: int | None, limit: int, newest_first: bool
) -> tuple[Page[OrderRecord], list[float]]:
    """The orders, and when each was created."""
    with services.database.read() as connection:
        book = cache.load(connection, services, resource_id).book
        book = book.as_of(None, services.clock(), survey=True) if book.shop.replan else book
        query = sa.select(orders).where(orders.c.resource_id == resource_id, *_tests(book, resource_id, chosen))
        rows = page(connection, query, orders.c.serial, lambda row: row, after, limit, newest_first)
        past = store.orders_of(connection, resource_id, [row for row in rows.items if row.id not in book.orders])
    known = book.orders.new_child({order.id: order for order in past})
    return Page([view(book, known[row.id], row.quote) for row in rows.items], rows.next), [
        row.created_at for row in rows.items
    ]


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
