"""Creating, changing and deleting a resource, without losing a promise."""

from collections.abc import Callable
from typing import Any

import sqlalchemy as sa

from app.events import store as events
from app.jobs import store as jobs
from app.jobs.store import Saved
from app.resources import store, views
from app.resources.ledger import promises
from app.resources.plant import Plant, plant_of
from app.resources.schema import Resource
from app.resources.store import Stored, resources
from app.shared.answers import require_match
from app.shared.problems import Problem, not_found
from app.shared.routing import Context
from solvers.common.checks import within_limit

MAX_RESOURCES = 10_000


def replace(call: Context, resource_id: str, resource: Resource) -> Saved:
    return _save(call, resource_id, lambda _: resource)


def amend(call: Context, resource_id: str, **parts: Any) -> Saved:
    """Replace some parts, such as `forecast`, and keep the rest."""

    def amended(before: Stored | None) -> Resource:
        if before is None:
            raise not_found("resource", resource_id)
        return Resource.model_validate(dict(before.plant.resource) | parts)

    return _save(call, resource_id, amended)


def _save(call: Context, resource_id: str, change: Callable[[Stored | None], Resource]) -> Saved:
    services, subject = call.services, store.subject_of(resource_id)
    with services.database.write(subject) as connection:
        now, before = services.clock(), store.find(connection, resource_id)
        definition = change(before).model_dump_json(exclude_none=True)
        require_match(call.if_match, before.etag if before else None)
        plant = plant_of(definition)
        # Building these runs the solvers' own checks and size limits.
        shop, _ = plant.shop(now), plant.win_curve
        changed = before is None or before.plant.resource != plant.resource
        if changed:
            _write(connection, resource_id, before, definition, now)
        after, job_id = store.get(connection, resource_id), None
        if shop and not after.is_fresh(now):
            job_id = None if changed else jobs.running_refresh(connection, subject)
            job_id = job_id or jobs.refresh_if_room(services, connection, subject, call.caller.name)
        if changed:
            kind = "resource.changed" if before else "resource.created"
            parts = [name for name, part in plant.resource if before and part != getattr(before.plant.resource, name)]
            data = {"id": resource_id, "revision": after.revision, "changed": parts}
            events.record(
                connection, now, kind, subject, call.caller.name, data, after.policy.version if after.policy else None
            )
        saved = Saved(views.view(connection, after, now), after.etag, before is None, job_id)
    if job_id:
        services.broker.wake("policies")
    return saved


def _write(connection: sa.Connection, resource_id: str, before: Stored | None, definition: str, now: float) -> None:
    plant = plant_of(definition)
    values: dict[str, Any] = {"definition": definition, "rolls_at": plant.rolls_at(now)}
    if before is None:
        count = connection.scalar(sa.select(sa.func.count()).select_from(resources)) or 0
        within_limit("id", count + 1, MAX_RESOURCES, "resources")
        connection.execute(
            resources.insert().values(id=resource_id, stamp="", revision=0, policy_count=0, created_at=now, **values)
        )
    else:
        _require_promises_kept(connection, before, plant, now)
        if not can_share_policy(before.plant, plant):
            values["policy"] = None
    store.touch(connection, resource_id, revision=resources.c.revision + 1, **values)


def can_share_policy(old: Plant, new: Plant) -> bool:
    """Whether a policy solved for one can stand in for the other's until that is ready."""
    return new.resource.forecast is not None and (old.numbering, old.step) == (new.numbering, new.step)


def _last_promised_period(connection: sa.Connection, resource_id: str) -> int:
    return (
        connection.scalar(sa.select(sa.func.max(promises.c.period)).where(promises.c.resource_id == resource_id)) or 0
    )


def _require_promises_kept(connection: sa.Connection, before: Stored, plant: Plant, now: float) -> None:
    last = _last_promised_period(connection, before.id)
    if last and plant.numbering != before.plant.numbering:
        detail = "calendar.period and calendar.start cannot change once work is promised: it would move to other dates."
        raise Problem(409, "has_orders", f"{detail} Cancel the orders, or make a new resource.")
    if last > plant.horizon(now).last:
        raise Problem(409, "has_orders", f"calendar.periods: work is promised in period {last}, past the new horizon.")


def delete(call: Context, resource_id: str, force: bool) -> None:
    services, subject = call.services, store.subject_of(resource_id)
    with services.database.write(subject) as connection:
        now, resource = services.clock(), store.get(connection, resource_id)
        require_match(call.if_match, resource.etag)
        timetable = resource.plant.timetable
        current = max(timetable.number_at(now), 1) if timetable else 1
        if not force and _last_promised_period(connection, resource_id) >= current:
            raise Problem(409, "has_orders", "The resource has open orders. Cancel them, or delete with ?force=true.")
        jobs.forget(connection, subject)
        connection.execute(resources.delete().where(resources.c.id == resource_id))
        events.record(connection, now, "resource.deleted", subject, call.caller.name, {"id": resource_id})
