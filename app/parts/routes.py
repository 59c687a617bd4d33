from typing import Annotated, Any

from fastapi import Path, Query, Response

from app.parts import changes, store
from app.parts.store import parts
from app.resources import store as resources
from app.resources.routes import RESOURCE, RoutedId
from app.resources.routings import Part
from app.shared.answers import Limit, Page, Search, page, respond
from app.shared.routing import Call, make_router, operation
from app.shared.schema import NAME_PATTERN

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


def _answer(row: Any, status: int = 200) -> Response:
    return respond(_view(row), status, {"ETag": store.tag(row) or ""})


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
    row, is_new = changes.put(call, resource_id, part_id, part)
    return _answer(row, 201 if is_new else 200)


@router.get(PART, **operation("quote", StoredPart))
def get_part(call: Call, resource_id: RoutedId, part_id: PartId) -> Response:
    with call.services.database.read() as connection:
        return _answer(store.get(connection, resource_id, part_id))


@router.delete(PART, **operation("admin", versioned=True))
def delete_part(call: Call, resource_id: RoutedId, part_id: PartId) -> Response:
    """Its orders stay as they are."""
    changes.delete(call, resource_id, part_id)
    return Response(status_code=204)
