"""One change to an order book: lock the resource, load its book, let the book decide, save, and record the events."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import groupby
from typing import Any

import sqlalchemy as sa

from app.book.lifecycle import Change
from app.book.order import Order
from app.book.quote import Quote
from app.events import store as events
from app.resources import store
from app.resources.books import cache, orders, plans
from app.resources.books.views import OrderRecord, view
from app.resources.store import ResourceRecord
from app.shared.access import SYSTEM
from app.shared.problems import not_found
from app.shared.services import Services


class UnitOfWork:
    """`connection` must hold the resource's lock."""

    def __init__(self, services: Services, connection: sa.Connection, resource_id: str, actor: str) -> None:
        loaded = cache.load(connection, services, resource_id)
        self.connection, self.resource, self.book = connection, loaded.resource, loaded.book.copy()
        self.asked: dict[str, Any] = {}
        """An amendment as it was written, for the event that says that it was declined."""
        self.is_saved = False
        self._services, self._actor = services, actor
        self._quotes: dict[str, Any] = {}
        self.book.catch_up(services.clock())

    def find(self, order_id: str) -> Order | None:
        """The order, which the book then knows."""
        if order_id not in self.book.orders and (order := orders.find(self.connection, self.resource.id, order_id)):
            self.book.recall(order)
        return self.book.orders.get(order_id)

    def get(self, order_id: str) -> Order:
        order = self.find(order_id)
        if order is None:
            raise not_found("order", order_id)
        return order

    def show(self, order_id: str) -> OrderRecord:
        """End the change, and give the order as it then stands."""
        if self.book.changes:
            self.save()
        return self.view(order_id)

    def view(self, order_id: str, quote: Quote | None = None) -> OrderRecord:
        """With its stored quote, unless a newer one is given."""
        self._fetch_quotes([order_id])
        return view(self.book, self.book.orders[order_id], quote or self._quotes[order_id])

    def reshape(self, resource: ResourceRecord) -> None:
        """Carry the book over to the resource's new definition."""
        if resource.shop.replan or self.book.shop.replan:
            plans.delete(self.connection, resource.id)
        self.resource = resource
        self.book.reshape(resource.shop, cache.policy_of(self._services, resource, self.book.now))
        self.save()

    def save(self) -> None:
        book, connection, resource = self.book, self.connection, self.resource
        plan, version = book.settle(), resource.book_version + 1
        decided = {
            each.order.id: each.quote for each in book.changes if each.quote and each.kind != "amendment_declined"
        }
        changed = [(book.as_opened(order.id), order) for order in book.changed.values()]
        self._quotes |= {order.id: None for before, order in changed if before is None} | decided
        orders.write(connection, resource.id, version, changed, decided)
        if plan:
            plans.write(connection, resource.id, plan, book.now, book.has_work_to_do())
        stamp = store.touch(connection, resource.id, book_version=version, last_sequence=book.last_sequence)
        self.resource = replace(resource, stamp=stamp, book_version=version, last_sequence=book.last_sequence)
        self._fetch_quotes([change.order.id for change in book.changes])
        for kind, changes in groupby(book.changes, lambda change: change.kind):
            by_time = kind in ("expired", "at_risk", "recovered")
            actor, policy = SYSTEM if by_time else self._actor, None if kind == "expired" else resource.policy
            data = list(map(self._event_data, changes))
            events.record_each(
                connection, book.now, f"order.{kind}", resource.subject, actor, data, policy.version if policy else None
            )
        book.changes, self.is_saved = [], True

    def _event_data(self, change: Change) -> Any:
        record = view(self.book, change.order, self._quotes[change.order.id])
        if change.kind == "amendment_declined":
            return vars(record) | {"asked": self.asked, "amendment": change.quote}
        return record

    def _fetch_quotes(self, ids: list[str]) -> None:
        if unknown := [each for each in ids if each not in self._quotes]:
            self._quotes |= orders.column_of(self.connection, self.resource.id, "quote", unknown)


@contextmanager
def unit_of_work(services: Services, resource_id: str, actor: str) -> Iterator[UnitOfWork]:
    """Whatever the book has recorded by the end is saved. If anything is raised, nothing is."""
    cache.load_kernels_of(services, resource_id)
    with services.database.write(store.subject_of(resource_id)) as connection:
        work = UnitOfWork(services, connection, resource_id, actor)
        yield work
        if work.book.changes:
            work.save()
    if work.is_saved:
        work.book.reopen()
        cache.keep(services, cache.Loaded(work.resource, work.book))
        work.book.planner.prepare()
