"""Stored parts."""

from collections.abc import Collection
from typing import Any

import sqlalchemy as sa

from app.resources import store as resources
from app.resources.routings import Part
from app.shared.answers import etag
from app.shared.database import Json, metadata
from app.shared.problems import not_found

MAX_PARTS = 200_000

parts = sa.Table(
    "parts",
    metadata,
    sa.Column("resource_id", sa.Text, sa.ForeignKey("resources.id", ondelete="CASCADE"), primary_key=True),
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("revision", sa.Integer, nullable=False),
    sa.Column("created_at", sa.Double, nullable=False),
    sa.Column("definition", Json, nullable=False),
    sa.Column("search_text", sa.Text, nullable=False),
)


def of(resource_id: str) -> sa.Select[Any]:
    return sa.select(parts).where(parts.c.resource_id == resource_id)


def find(connection: sa.Connection, resource_id: str, part_id: str) -> Any:
    """Its row, or None."""
    return connection.execute(of(resource_id).where(parts.c.id == part_id)).first()


def get(connection: sa.Connection, resource_id: str, part_id: str) -> Any:
    resources.get(connection, resource_id)
    row = find(connection, resource_id, part_id)
    if row is None:
        raise not_found("part", part_id)
    return row


def tag(row: Any) -> str | None:
    return etag(row.created_at, row.revision) if row else None


def named(connection: sa.Connection, resource_id: str, ids: Collection[str]) -> dict[str, Part]:
    """Those that exist."""
    listed, found = sorted(ids), {}
    for start in range(0, len(listed), 5000):
        for row in connection.execute(of(resource_id).where(parts.c.id.in_(listed[start : start + 5000]))):
            found[row.id] = Part.model_validate(row.definition)
    return found
