"""Opening a desk: the state from SQL and the value function from the cache, or both from this process's memory."""

from collections.abc import Callable
from functools import cache, partial
from typing import TypeVar

import sqlalchemy as sa
from starlette.concurrency import run_in_threadpool

from app.quotes.desk import Desk
from app.resources import store
from app.resources.store import State, Stored, resources
from app.shared.problems import Problem, unavailable
from app.shared.services import Services
from solvers import acceptance

Answer = TypeVar("Answer")
load_kernels = cache(acceptance.warm_up_quotes)


class _NotInMemory(Exception):
    pass


async def at_desk(services: Services, resource_id: str, work: Callable[[Desk], Answer]) -> Answer:
    """For light work. If the stamp in SQL shows that the copy in memory is current, no thread is needed."""
    state, now = services.memory.get(("state", resource_id)), services.clock()
    if state is not None:
        row = await services.database.peek("SELECT stamp FROM resources WHERE id = :id", id=resource_id)
        if row and _is_current(state, row[0], now):
            try:
                return work(Desk(state, now, partial(_recalled_stage, services, state.resource)))
            except _NotInMemory:
                pass
    return await run_in_threadpool(lambda: work(open_desk(services, resource_id)))


def open_desk(services: Services, resource_id: str) -> Desk:
    with services.database.read() as connection:
        return desk_in(connection, services, resource_id)


def desk_in(connection: sa.Connection, services: Services, resource_id: str) -> Desk:
    """A desk on the book as this transaction sees it."""
    key, now = ("state", resource_id), services.clock()
    state = services.memory.get(key)
    stamp = connection.scalar(sa.select(resources.c.stamp).where(resources.c.id == resource_id))
    if state is None or not _is_current(state, stamp, now):
        state = store.read_state(connection, resource_id, now)
        services.memory.put(key, state, state.ledger.nbytes + state.resource.plant.nbytes)
    return Desk(state, now, partial(_fetched_stage, services, state.resource))


def _is_current(state: State, stamp: str | None, now: float) -> bool:
    return state.resource.stamp == stamp and state.ledger.horizon.first == state.resource.plant.first_period(now)


def _recalled_stage(services: Services, resource: Stored, period: int) -> acceptance.Stage:
    stage = services.cache.recall(resource.policy.stage_key(period)) if resource.policy else None
    if stage is None:
        raise _NotInMemory
    return stage


def _fetched_stage(services: Services, resource: Stored, period: int) -> acceptance.Stage:
    if resource.plant.resource.forecast is None:
        path = f"/v1/resources/{resource.id}"
        advice = f"PUT one to {path}/forecast, or POST past orders to {path}/history and then to {path}/forecast/fit."
        raise Problem(409, "no_forecast", f"The resource has no forecast yet. {advice}")
    stage = services.cache.fetch(resource.policy.stage_key(period), _decoded) if resource.policy else None
    if stage is None:
        services.cache.missed.add(resource.subject)
        if resource.policy:
            raise unavailable("no_policy", "The cache has lost this resource's policy; it is being solved again.")
        raise unavailable("no_policy", f"There is no policy yet; GET /v1/resources/{resource.id} shows its solve.")
    return stage


def _decoded(data: bytes) -> acceptance.Stage:
    load_kernels()  # here, in a thread: a stage that is in memory is used on the event loop
    return acceptance.Stage.from_bytes(data)
