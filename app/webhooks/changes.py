"""Storing, rotating, resuming and deleting a webhook."""

from typing import Any, Literal, TypeAlias

import sqlalchemy as sa

from app.events.store import last_serial
from app.resources import store as resources
from app.shared.access import Caller
from app.shared.problems import Problem
from app.shared.routing import Context
from app.webhooks import store, urls
from app.webhooks.messages import new_secret
from app.webhooks.schema import Webhook
from app.webhooks.store import LOCK, MAX_WEBHOOKS, NOT_FAILING, webhooks
from solvers.common.checks import require, within_limit

Skip: TypeAlias = Literal["none", "one", "all"]

_NOT_OF_A_RESOURCE = ("key.", "season.", "admission.")


def put(call: Context, webhook_id: str, webhook: Webhook) -> tuple[Any, bool]:
    """Its row, and whether it is new."""
    _require_reach(call.caller, webhook)
    with call.services.database.write(LOCK) as connection:
        known, now = store.find(connection, webhook_id), call.services.clock()
        if known and not call.caller.reaches(store.subject(known.resource)):
            raise Problem(403, "forbidden", f"The id {webhook_id!r} is taken beyond this key's reach; choose another.")
        call.require_version(store.tag(known))
        url = known.url if known and webhook.url == urls.shown(known.url) else webhook.url
        values: dict[str, Any] = {"url": url, "types": webhook.events, "resource": webhook.resource}
        if known and all(getattr(known, name) == value for name, value in values.items()):
            return known, False
        parsed = urls.parse(url)
        require(not urls.has_hidden_parts(parsed), "url", f"holds {urls.HIDDEN}; a new URL must be written in full")
        urls.require_allowed(parsed, call.services.settings.listed_webhook_hosts)
        if webhook.resource:
            exists = resources.find(connection, webhook.resource) is not None
            require(exists, "resource", f"there is no resource {webhook.resource!r}")
        if not known:
            return _create(connection, now, call.caller, webhook_id, values), True
        values |= NOT_FAILING if url != known.url else {}
        # Keys that reach only the new resource must not see what was sent about others.
        values |= {"deliveries": []} if webhook.resource != known.resource else {}
        cursor = store.cursor_before_waiting(connection, known)
        row = store.update(connection, webhook_id, **values, cursor=cursor, revision=known.revision + 1)
        store.record(connection, now, "changed", row, call.caller.name)
        return row, False


def _require_reach(caller: Caller, webhook: Webhook) -> None:
    if not caller.reaches(store.subject(webhook.resource)):
        limit = f"This key is limited to {', '.join(sorted(caller.subjects or ()))}"
        raise Problem(403, "forbidden", f"{limit}, so its webhooks need a `resource` among those.")
    for index, name in enumerate(webhook.events or ()):
        never_sent = webhook.resource and name.startswith(_NOT_OF_A_RESOURCE)
        require(not never_sent, f"events.{index}", f"{name!r} belongs to no resource; leave out it or `resource`")


def _create(connection: sa.Connection, now: float, caller: Caller, webhook_id: str, values: dict[str, Any]) -> Any:
    count = connection.scalar(sa.select(sa.func.count()).select_from(webhooks)) or 0
    within_limit("id", count + 1, MAX_WEBHOOKS, "webhooks")
    connection.execute(
        webhooks.insert().values(**values, id=webhook_id, revision=1, created_at=now, secret=new_secret())
    )
    store.record(connection, now, "created", store.find(connection, webhook_id), caller.name)
    return store.update(connection, webhook_id, cursor=last_serial(connection))


def rotate(call: Context, webhook_id: str, overlap: float) -> Any:
    with call.services.database.write(LOCK) as connection:
        known, now = _matching(connection, call, webhook_id), call.services.clock()
        old = {"old_secret": known.secret if overlap else None, "old_secret_until": now + overlap if overlap else 0}
        row = store.update(connection, webhook_id, **old, secret=new_secret(), revision=known.revision + 1)
        store.record(connection, now, "rotated", row, call.caller.name)
        return row


def resume(call: Context, webhook_id: str, skip: Skip) -> Any:
    with call.services.database.write(LOCK) as connection:
        known = _matching(connection, call, webhook_id)
        cursor = known.cursor
        if skip != "none" and (event := store.next_event(connection, known)):
            cursor = event.serial if skip == "one" else last_serial(connection)
        row = store.update(connection, webhook_id, **NOT_FAILING, disabled_reason=None, cursor=cursor)
        if known.disabled_reason or cursor != known.cursor:
            store.record(connection, call.services.clock(), "resumed", row, call.caller.name)
        return row


def delete(call: Context, webhook_id: str) -> None:
    with call.services.database.write(LOCK) as connection:
        row = _matching(connection, call, webhook_id)
        connection.execute(webhooks.delete().where(webhooks.c.id == webhook_id))
        store.record(connection, call.services.clock(), "deleted", row, call.caller.name)


def _matching(connection: sa.Connection, call: Context, webhook_id: str) -> Any:
    row = store.get(connection, call.caller, webhook_id)
    call.require_version(store.tag(row))
    return row
