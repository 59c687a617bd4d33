"""Creating, changing and deleting a resource, without losing a promise."""

import dataclasses
from collections.abc import Callable
from typing import Any, TypeAlias

import sqlalchemy as sa

from app.book.shop import Shop
from app.events import store as events
from app.jobs import store as jobs
from app.jobs.store import Saved
from app.resources import store, views
from app.resources.books import orders
from app.resources.books.cache import load_kernels, load_kernels_of, policy_of
from app.resources.books.previews import trial
from app.resources.books.unit_of_work import UnitOfWork
from app.resources.schema import Resource, WorkCentre
from app.resources.shops import can_share_policy, problem_of
from app.resources.store import ResourceRecord, resources
from app.shared.problems import Problem, not_found
from app.shared.routing import Context
from solvers.common.checks import require, within_limit

MAX_RESOURCES = 10_000

Parts: TypeAlias = Callable[[Resource], dict[str, Any]]
"""From a resource, the parts that are to replace its own."""


def replace(call: Context, resource_id: str, resource: Resource) -> Saved:
    def replaced(before: ResourceRecord | None) -> Resource:
        call.require_version(before.etag if before else None)
        return resource

    load_kernels(resource.work_centres is not None)
    return _save(call, resource_id, replaced)


def amend(call: Context, resource_id: str, **parts: Any) -> Saved:
    """Replace some parts, such as `forecast`, and keep the rest."""

    return _amend(call, resource_id, lambda _: parts)


def put_centre(call: Context, resource_id: str, name: str, centre: WorkCentre | None) -> Saved:
    """Replace or add one work centre, or with None remove it."""
    return _amend(call, resource_id, with_centre(name, centre))


def with_centre(name: str, centre: WorkCentre | None) -> Parts:
    def centres(before: Resource) -> dict[str, Any]:
        known = dict(before.work_centres or {})
        require(known, "work_centres", "this resource has one bottleneck; PUT its capacity, or the whole resource")
        if centre is None and name not in known:
            raise not_found("work centre", name)
        return {"work_centres": {each: kept for each, kept in (known | {name: centre}).items() if kept}}

    return centres


def try_out(call: Context, resource_id: str, parts: Parts) -> tuple[dict[str, Any], str]:
    """The resource as it would be, with a preview of its plan, and the ETag that it still has."""
    with trial(call, resource_id) as tried:
        work, before, now = tried.work, tried.work.resource, tried.work.book.now
        text = _with_parts(before.definition, parts).model_dump_json(exclude_none=True)
        call.require_version(before.etag, not _adds(before.definition, parts))
        definition, shop, inputs = store.parsed(text)
        problem_of(definition, now)
        if definition != before.definition:
            _require_promises_kept(work, shop)
            policy = before.policy if can_share_policy(before.shop, shop) else None
            after = dataclasses.replace(before, definition=definition, shop=shop, inputs=inputs, policy=policy)
            work.book.reshape(shop, policy_of(call.services, after, now))
        shown = views.view(work.connection, dataclasses.replace(before, definition=definition), now)
        return shown | {"preview": tried.preview()}, before.etag


def _with_parts(before: Resource, parts: Parts) -> Resource:
    return Resource.model_validate(dict(before) | parts(before))


def _adds(before: Resource, parts: Parts) -> bool:
    """Whether the parts are new to the resource, as a first forecast or a further work centre is."""
    return all(
        getattr(before, name) is None or (name == "work_centres" and len(part) > len(getattr(before, name)))
        for name, part in parts(before).items()
    )


def _amend(call: Context, resource_id: str, parts: Parts) -> Saved:
    def amended(before: ResourceRecord | None) -> Resource:
        if before is None:
            raise not_found("resource", resource_id)
        after = _with_parts(before.definition, parts)
        call.require_version(before.etag, not _adds(before.definition, parts))
        return after

    return _save(call, resource_id, amended)


def _save(call: Context, resource_id: str, change: Callable[[ResourceRecord | None], Resource]) -> Saved:
    services, subject = call.services, store.subject_of(resource_id)
    load_kernels_of(services, resource_id)
    with services.database.write(subject) as connection:
        now, before = services.clock(), store.find(connection, resource_id)
        text = change(before).model_dump_json(exclude_none=True)
        # Building the shop and its problem runs the solvers' own checks and size limits.
        definition, _, _ = store.parsed(text)
        problem, changed = problem_of(definition, now), before is None or before.definition != definition
        work = UnitOfWork(services, connection, resource_id, call.caller.name) if before and changed else None
        if changed:
            _write(connection, resource_id, work, text, now)
        after, job_id = store.get(connection, resource_id), None
        if problem and not after.is_fresh(now):
            job_id = None if changed else jobs.running_refresh(connection, subject)
            job_id = job_id or jobs.refresh_if_room(services, connection, subject, call.caller.name)
        if changed:
            kind = "resource.changed" if before else "resource.created"
            parts = [name for name, part in definition if before and part != getattr(before.definition, name)]
            data = {"id": resource_id, "revision": after.revision, "changed": parts}
            events.record(
                connection, now, kind, subject, call.caller.name, data, after.policy.version if after.policy else None
            )
        if work:
            work.reshape(after)
        saved = Saved(views.view(connection, after, now), after.etag, before is None, job_id)
    if job_id:
        services.broker.wake("policies")
    return saved


def _write(connection: sa.Connection, resource_id: str, work: UnitOfWork | None, text: str, now: float) -> None:
    _, shop, _ = store.parsed(text)
    values: dict[str, Any] = {"definition": text, "rolls_at": shop.rolls_at(now)}
    if work is None:
        count = connection.scalar(sa.select(sa.func.count()).select_from(resources)) or 0
        within_limit("id", count + 1, MAX_RESOURCES, "resources")
        connection.execute(
            resources.insert().values(id=resource_id, stamp="", revision=0, policy_count=0, created_at=now, **values)
        )
    else:
        _require_promises_kept(work, shop)
        if not can_share_policy(work.book.shop, shop):
            values["policy"] = None
    store.touch(connection, resource_id, revision=work.resource.revision + 1 if work else 1, **values)


def _last_promised_period(work: UnitOfWork) -> int:
    return max(orders.last_period(work.connection, work.resource.id), work.book.planner.last_period())


def _require_promises_kept(work: UnitOfWork, shop: Shop) -> None:
    last = _last_promised_period(work)
    if last and shop.numbering != work.book.shop.numbering:
        detail = "calendar.period and calendar.start cannot change once work is promised: it would move to other dates."
        raise Problem(409, "has_orders", f"{detail} Cancel the orders, or make a new resource.")
    if shop.is_routed != work.book.shop.is_routed and (work.book.has_work_to_do() if shop.is_routed else last):
        detail = "work_centres: the orders in the book are written for the other kind of shop."
        raise Problem(409, "has_orders", f"{detail} Make a new resource{', or finish them first' * shop.is_routed}.")
    for order in work.book.orders.values() if shop.is_routed else ():
        gone = {each.work_centre for each in order.terms.operations if each.work_centre} - shop.centre_numbers.keys()
        if gone and order.has_work_left:
            detail = f"work_centres: the open order {order.id!r} has an operation at {min(gone)!r}."
            raise Problem(409, "has_orders", f"{detail} Amend it first, or keep the work centre with no capacity.")
    if last > shop.horizon(work.book.now).last:
        raise Problem(409, "has_orders", f"calendar.periods: work is promised in period {last}, past the new horizon.")


def delete(call: Context, resource_id: str, force: bool) -> None:
    services, subject = call.services, store.subject_of(resource_id)
    load_kernels_of(services, resource_id)
    with services.database.write(subject) as connection:
        now = services.clock()
        call.require_version(store.get(connection, resource_id).etag)
        if not force and UnitOfWork(services, connection, resource_id, call.caller.name).book.has_work_to_do():
            raise Problem(409, "has_orders", "The resource has open orders. Cancel them, or delete with ?force=true.")
        jobs.forget(connection, subject)
        connection.execute(resources.delete().where(resources.c.id == resource_id))
        events.record(connection, now, "resource.deleted", subject, call.caller.name, {"id": resource_id})
