from typing import Annotated

import sqlalchemy as sa
from fastapi import Query, Response

from app.events.cursors import cursor_at, serial_of
from app.events.schema import EventPage
from app.events.store import event_of, events
from app.shared.answers import Cursor, Limit, Page, page, respond
from app.shared.database import json_field
from app.shared.routing import Call, make_router, operation
from app.shared.schema import ID_PATTERN, NAME_PATTERN
from solvers.common.checks import require

router = make_router("Events")


@router.get("/v1/events", **operation("book", EventPage))
def list_events(
    call: Call,
    after: Cursor = None,
    limit: Limit = 100,
    resource: Annotated[str | None, Query(pattern=ID_PATTERN)] = None,
    order: Annotated[
        str | None, Query(max_length=200, pattern=NAME_PATTERN, description="With `resource`: one order's history.")
    ] = None,
) -> Response:
    """Every decision and change, in commit order. `next` is never null: an empty page means you are up to date.

    A cursor from another history, as after a backup was restored, gets 409 `unknown_cursor`.
    """
    require(resource or not order, "order", "goes with a resource")
    query = sa.select(events).where(call.caller.within_reach(events.c.subject))
    if resource:
        query = query.where(events.c.subject == f"resources/{resource}")
    if not call.caller.has("admin"):
        query = query.where(events.c.subject != "keys", ~events.c.type.startswith("webhook."))
    with call.services.database.read() as connection:
        if order:
            named = json_field(connection, events.c.data, "id").as_string() == order
            query = query.where(events.c.type.startswith("order."), named)
        start = serial_of(connection, after or 0)
        items = page(connection, query, events.c.serial, event_of, start, limit).items
        return respond(Page(items, str(cursor_at(connection, int(items[-1].id) if items else start))))
