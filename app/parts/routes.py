from typing import Annotated, Any

import sqlalchemy as sa
from fastapi import Path, Query, Response

from app.events import store as events
from app.parts import store
from app.parts.store import MAX_PARTS, parts
from app.resources import store as resources
from app.resources.routes import RESOURCE, RoutedId
from app.resources.routings import Part
from app.shared.answers import Limit, Page, Search, etag, page, require_match, respond
from app.shared.problems import not_found
from app.shared.routing import Call, make_router, operation
from app.shared.schema import NAME_PATTERN
from solvers.common.checks import require, within_limit

PartId = Annotated[
    str, Path(max_length=200, pattern=NAME_PATTERN, examples=["PIN-20"], description="Your own part number.")
]
PART = "/parts/{part_id:path}"
router = make_router("Parts", RESOURCE)

_PIN = {
    "variable_cost": 1.4,
    "operations": [
        {"work_centre": "saw", "setup": 0.25, "per_piece": 0.005},
        {"work_centre": "lathe", "setup": 1, "per_piece": 0.03},
        {"name": "hardening", "wait": 3},
    ],
}


class StoredPart(Part):
    id: str
    revision: int


def _view(row: Any) -> dict[str, Any]:
    return {"id": row.id, "revision": row.revision, **row.definition}


def _tag(row: Any) -> str | None:
    return etag(row.created_at, row.revision) if row else None


def _answer(row: Any, status: int = 200) -> Response:
    return respond(_view(row), status, {"ETag": _tag(row) or ""})


@router.get("/parts", **operation("quote", Page[StoredPart]))
def list_parts(
    call: Call,
    resource_id: RoutedId,
    search: Search = None,
    after: Annotated[str | None, Query(max_length=200, pattern=NAME_PATTERN)] = None,
    limit: Limit = 100,
) -> Response:
    """By part number. `search` looks in the number and the name."""
    words = (parts.c.search_text.contains(word, autoescape=True) for word in (search or "").casefold().split())
    with call.services.database.read() as connection:
        resources.get(connection, resource_id)
        return respond(page(connection, store.of(resource_id).where(*words), parts.c.id, _view, after, limit))


@router.put(PART, **operation("admin", StoredPart, _PIN, {201: (StoredPart, "Created.")}, versioned=True))
def put_part(call: Call, resource_id: RoutedId, part_id: PartId, part: Part) -> Response:
    """Store a part's routing. Orders that are booked keep the routing that they were booked with."""
    subject, definition = resources.subject_of(resource_id), part.model_dump(mode="json", exclude_none=True)
    with call.services.database.write(subject) as connection:
        shop, known = resources.get(connection, resource_id).shop, store.find(connection, resource_id, part_id)
        require(shop.is_routed, "operations", "need a resource with work_centres, and this one has one bottleneck")
        for index, each in enumerate(part.operations):
            if each.work_centre:
                shop.centre_number(f"operations.{index}.work_centre", each.work_centre)
        require_match(call.if_match, _tag(known))
        if known and known.definition == definition:
            return _answer(known)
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
        return _answer(store.find(connection, resource_id, part_id), 200 if known else 201)


@router.get(PART, **operation("quote", StoredPart))
def get_part(call: Call, resource_id: RoutedId, part_id: PartId) -> Response:
    with call.services.database.read() as connection:
        return _answer(_get(connection, resource_id, part_id))


@router.delete(PART, **operation("admin", versioned=True))
def delete_part(call: Call, resource_id: RoutedId, part_id: PartId) -> Response:
    """Its orders stay as they are."""
    subject = resources.subject_of(resource_id)
    with call.services.database.write(subject) as connection:
        row = _get(connection, resource_id, part_id)
        require_match(call.if_match, _tag(row))
        connection.execute(parts.delete().where(parts.c.resource_id == resource_id, parts.c.id == part_id))
        data = {"id": part_id, "revision": row.revision}
        events.record(connection, call.services.clock(), "part.deleted", subject, call.caller.name, data)
    return Response(status_code=204)


def _get(connection: sa.Connection, resource_id: str, part_id: str) -> Any:
    resources.get(connection, resource_id)
    row = store.find(connection, resource_id, part_id)
    if row is None:
        raise not_found("part", part_id)
    return row
