"""Events are written in the transaction of the change that they describe."""

from collections.abc import Sequence
from typing import Any

import sqlalchemy as sa

from app.events.schema import Event
from app.shared.answers import timestamp
from app.shared.database import EVENTS_RANK, Json, Serial, lock, metadata

events = sa.Table(
    "events",
    metadata,
    sa.Column("serial", Serial, primary_key=True),
    sa.Column("at", sa.Double, nullable=False),
    sa.Column("type", sa.Text, nullable=False),
    sa.Column("subject", sa.Text, nullable=False),
    sa.Column("actor", sa.Text, nullable=False),
    sa.Column("policy_version", sa.Integer),
    sa.Column("data", Json, nullable=False),
    sa.Index("events_by_subject", "subject", "serial"),
    sqlite_autoincrement=True,
)


def event_of(row: Any) -> Event:
    return Event(str(row.serial), timestamp(row.at), row.type, row.subject, row.actor, row.policy_version, row.data)


def last_serial(connection: sa.Connection) -> int:
    return connection.scalar(sa.select(sa.func.max(events.c.serial))) or 0


def record(
    connection: sa.Connection, at: float, kind: str, subject: str, actor: str, data: Any, version: int | None = None
) -> None:
    record_each(connection, at, kind, subject, actor, [data], version)


def record_each(
    connection: sa.Connection, at: float, kind: str, subject: str, actor: str, data: Sequence[Any], version: int | None
) -> None:
    # Held until the commit, so that serials appear in order and a reader's cursor never passes an unseen one.
    lock(connection, "events", EVENTS_RANK)
    common = {"at": at, "type": kind, "subject": subject, "actor": actor, "policy_version": version}
    connection.execute(events.insert(), [common | {"data": each} for each in data])
