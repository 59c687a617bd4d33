"""Each process's copy of a resource's book and policy. The resource's stamp in SQL says whether it is current."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from typing import TypeVar

import sqlalchemy as sa
from anyio import to_thread
from starlette.concurrency import run_in_threadpool

from app.book.book import OrderBook
from app.book.planner import NO_POLICY, Policy, Stage
from app.book.quote import PolicyUsed
from app.resources import store
from app.resources.books import orders, plans
from app.resources.store import ResourceRecord, resources
from app.shared.problems import Problem, unavailable
from app.shared.services import Services
from solvers import acceptance, routing, sequencing

Answer = TypeVar("Answer")

# Rough sizes in bytes, for the budget of a process's memory.
ORDER_BYTES, PERIOD_BYTES, ORDER_TYPE_BYTES = 2500, 4000, 2500
_STAMP = sa.select(resources.c.stamp).where(resources.c.id == sa.bindparam("id"))


@dataclass(frozen=True)
class Loaded:
    resource: ResourceRecord
    book: OrderBook
    """Shared between threads: it is only read, and copied."""

    def is_current(self, stamp: str | None, now: float) -> bool:
        return self.resource.stamp == stamp and self.book.planner.horizon.first == self.resource.shop.first_period(now)


class _NotInMemory(Exception):
    pass


@cache
def load_kernels(routed: bool = False) -> None:
    """This may compile, which must happen neither on the event loop nor under a lock."""
    for warm_up in (routing.warm_up_quotes,) if routed else (acceptance.warm_up_quotes, sequencing.warm_up):
        warm_up()


def load_kernels_of(services: Services, resource_id: str) -> None:
    known = services.memory.get(("book", resource_id))
    if (resource := known and known.resource) is None:
        with services.database.read() as connection:
            resource = store.find(connection, resource_id)
    if resource:
        load_kernels(resource.shop.is_routed)


async def with_book(services: Services, resource_id: str, read: Callable[[OrderBook], Answer]) -> Answer:
    """On one bottleneck, a quote is light work: if all that it needs is in memory and current, it needs no thread."""
    loaded = services.memory.get(("book", resource_id))
    if loaded is not None and loaded.book.shop.is_routed:
        return await to_thread.run_sync(lambda: read(open_book(services, resource_id)), limiter=services.searches)
    if loaded is not None:
        row = await services.database.peek("SELECT stamp FROM resources WHERE id = :id", id=resource_id)
        if row and loaded.is_current(row[0], services.clock()):
            with suppress(_NotInMemory):
                return read(loaded.book)
    return await run_in_threadpool(lambda: read(open_book(services, resource_id)))


def open_book(services: Services, resource_id: str) -> OrderBook:
    with services.database.read() as connection:
        return load(connection, services, resource_id).book


def load(connection: sa.Connection, services: Services, resource_id: str) -> Loaded:
    """The book as this transaction sees it. After another process's change, only the changed orders are read."""
    now, known = services.clock(), services.memory.get(("book", resource_id))
    if known and known.is_current(connection.scalar(_STAMP, {"id": resource_id}), now):
        return known
    resource = store.get(connection, resource_id)
    load_kernels(resource.shop.is_routed)
    first = resource.shop.first_period(now)
    if known and known.resource.etag == resource.etag and known.resource.book_version <= resource.book_version:
        changed = orders.written_after(connection, resource_id, known.resource.book_version)
        found = ({**known.book.orders} | {order.id: order for order in changed}).values()
        in_plan = [order for order in found if order.is_in_plan(first)]
    else:
        in_plan = orders.in_plan(connection, resource_id, first)
    plan = plans.find(connection, resource_id) if resource.shop.replan else None
    book = OrderBook(resource.shop, policy_of(services, resource, now), now, in_plan, plan, resource.last_sequence)
    return keep(services, Loaded(resource, book))


def keep(services: Services, loaded: Loaded) -> Loaded:
    definition = loaded.resource.definition
    size = (ORDER_BYTES * loaded.book.size + PERIOD_BYTES * definition.calendar.periods) * min(
        len(loaded.book.shop.centres), 5
    )
    size += ORDER_TYPE_BYTES * len(definition.forecast.order_types) if definition.forecast else 0
    services.memory.put(("book", loaded.resource.id), loaded, size)
    return loaded


def policy_of(services: Services, resource: ResourceRecord, now: float) -> Policy:
    record, used = resource.policy, NO_POLICY.used
    if record:
        used = PolicyUsed(record.version, record.summary["method"], not resource.is_fresh(now))
    return Policy(used, partial(_find_stage, services, resource), partial(_refusal, resource))


def _find_stage(services: Services, resource: ResourceRecord, period: int) -> Stage | None:
    stage = None
    if resource.policy:
        key = resource.policy.stage_key(period)
        stage = services.cache.recall(key)
        if stage is None and _is_on_event_loop():
            raise _NotInMemory
        stage = stage or services.cache.fetch(
            key, (routing if resource.shop.is_routed else acceptance).Stage.from_bytes
        )
    if stage is None and resource.shop.has_forecast:
        services.cache.missed.add(resource.subject)
    return stage


def _is_on_event_loop() -> bool:
    try:
        return bool(asyncio.get_running_loop())
    except RuntimeError:
        return False


def _refusal(resource: ResourceRecord) -> Problem:
    path = f"/v1/resources/{resource.id}"
    if not resource.shop.has_forecast:
        advice = f"PUT one to {path}/forecast, or POST past orders to {path}/history and then to {path}/forecast/fit."
        return Problem(409, "no_forecast", f"The resource has no forecast yet. {advice}")
    if resource.policy:
        return unavailable("no_policy", "The cache has lost this resource's policy; it is being solved again.")
    return unavailable("no_policy", f"There is no policy yet; GET {path} shows its solve.")
