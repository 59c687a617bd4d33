"""Storing and deleting a part."""

from typing import Any

import sqlalchemy as sa

from app.events import store as events
from app.parts import store
from app.parts.store import MAX_PARTS, parts
from app.resources import store as resources
from app.resources.routings import Part
from app.shared.routing import Context
from solvers.common.checks import require, within_limit


def put(call: Context, resource_id: str, part_id: str, part: Part) -> tuple[Any, bool]:
    """Its row, and whether it is new."""
    subject, definition = resources.subject_of(resource_id), part.model_dump(mode="json", exclude_none=True)
    with call.services.database.write(subject) as connection:
        shop, known = resources.get(connection, resource_id).shop, store.find(connection, resource_id, part_id)
        require(shop.is_routed, "operations", "need a resource with work_centres, and this one has one bottleneck")
        for index, each in enumerate(part.operations):
            if each.work_centre:
                shop.centre_number(f"operations.{index}.work_centre", each.work_centre)
        call.require_version(store.tag(known))
        if known and known.definition == definition:
            return known, False
        now, revision = call.services.clock(), known.revision + 1 if known else 1
        values = {
            "revision": revision,
            "definition": definition,
            "search_text": f"{part_id}\n{part.name or ''}".casefold(),
        }
        if known:
            connection.execute(parts.update().where(parts.c.resource_id == resource_id, parts.c.id == part_id), values)
        else:
            count = connection.scalar(sa.select(sa.func.count()).where(parts.c.resource_id == resource_id)) or 0
            within_limit("id", count + 1, MAX_PARTS, "parts")
            connection.execute(parts.insert(), values | {"resource_id": resource_id, "id": part_id, "created_at": now})
        events.record(connection, now, "part.stored", subject, call.caller.name, {"id": part_id, "revision": revision})
        return store.find(connection, resource_id, part_id), not known


def delete(call: Context, resource_id: str, part_id: str) -> None:
    subject = resources.subject_of(resource_id)
    with call.services.database.write(subject) as connection:
        row = store.get(connection, resource_id, part_id)
        call.require_version(store.tag(row))
        connection.execute(parts.delete().where(parts.c.resource_id == resource_id, parts.c.id == part_id))
        data = {"id": part_id, "revision": row.revision}
        events.record(connection, call.services.clock(), "part.deleted", subject, call.caller.name, data)
