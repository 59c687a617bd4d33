"""Stored webhooks, and the events that wait for each."""

from typing import Any

import sqlalchemy as sa

from app.events import store as feed
from app.events.store import events
from app.resources.store import subject_of
from app.shared.access import Caller
from app.shared.answers import etag
from app.shared.database import Json, metadata
from app.shared.problems import not_found

LOCK = "webhooks"
MAX_WEBHOOKS = 100
MAX_COUNTED = 10_000
NOT_FAILING = {"failures": 0, "failing_since": None, "next_try_at": 0}

webhooks = sa.Table(
    "webhooks",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("revision", sa.Integer, nullable=False),
    sa.Column("created_at", sa.Double, nullable=False),
    sa.Column("url", sa.Text, nullable=False),
    sa.Column("types", Json),
    sa.Column("resource", sa.Text),  # no foreign key, so that it is told of its resource's deletion
    sa.Column("secret", sa.Text, nullable=False),
    sa.Column("old_secret", sa.Text),
    sa.Column("old_secret_until", sa.Double, nullable=False, default=0),
    sa.Column("cursor", sa.BigInteger, nullable=False, default=0),  # no event up to this serial is waiting
    sa.Column("failures", sa.Integer, nullable=False, default=0),
    sa.Column("failing_since", sa.Double),
    sa.Column("next_try_at", sa.Double, nullable=False, default=0),
    sa.Column("disabled_reason", sa.Text),
    sa.Column("lease", sa.Text),
    sa.Column("lease_until", sa.Double, nullable=False, default=0),
    sa.Column("deliveries", Json, nullable=False, default=[]),
)


def seen_by(caller: Caller) -> sa.Select[Any]:
    """A webhook without a resource reaches everything, so no limited key sees it."""
    return sa.select(webhooks).where(caller.within_reach(subject_of("") + webhooks.c.resource))


def find(connection: sa.Connection, webhook_id: str) -> Any:
    """Its row, or None."""
    return connection.execute(sa.select(webhooks).where(webhooks.c.id == webhook_id)).first()


def get(connection: sa.Connection, caller: Caller, webhook_id: str) -> Any:
    row = connection.execute(seen_by(caller).where(webhooks.c.id == webhook_id)).first()
    if row is None:
        raise not_found("webhook", webhook_id)
    return row


def update(connection: sa.Connection, webhook_id: str, **values: Any) -> Any:
    """Returns the new row."""
    connection.execute(webhooks.update().where(webhooks.c.id == webhook_id).values(values))
    return find(connection, webhook_id)


def tag(row: Any) -> str | None:
    return etag(row.created_at, row.revision) if row else None


def subject(resource: str | None) -> str:
    return subject_of(resource) if resource else "webhooks"


def record(connection: sa.Connection, now: float, change: str, row: Any, actor: str, **more: Any) -> None:
    data = {"id": row.id, "revision": row.revision, **more}
    feed.record(connection, now, f"webhook.{change}", subject(row.resource), actor, data)


def next_event(connection: sa.Connection, row: Any) -> Any:
    """The row of the oldest event that waits, or None."""
    return connection.execute(_waiting(row).order_by(events.c.serial).limit(1)).first()


def count_waiting(connection: sa.Connection, row: Any) -> int:
    serials = _waiting(row).with_only_columns(events.c.serial).limit(MAX_COUNTED).subquery()
    return connection.scalar(sa.select(sa.func.count()).select_from(serials)) or 0


def cursor_before_waiting(connection: sa.Connection, row: Any) -> int:
    """Its cursor, moved past the events that it does not want."""
    # Read first, so that an event which commits between the two queries is not passed.
    last = feed.last_serial(connection)
    event = next_event(connection, row)
    return event.serial - 1 if event else last


def _waiting(row: Any) -> sa.Select[Any]:
    query = sa.select(events).where(events.c.serial > row.cursor)
    if row.resource:
        query = query.where(events.c.subject == subject_of(row.resource))
    if row.types:
        wanted = (events.c.type.startswith(each[:-1]) if "*" in each else events.c.type == each for each in row.types)
        query = query.where(sa.or_(*wanted))
    return query
