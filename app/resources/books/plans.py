"""A moving book's clock and run list, which are one row: a booking moves many orders, and rewrites none of them."""

import numpy as np
import sqlalchemy as sa

from app.book.moving.run_list import ROW, RunList, StoredPlan
from app.book.position import Clock
from app.shared.database import Json, metadata

REVIEW_SECONDS = 3600

plans = sa.Table(
    "plans",
    metadata,
    sa.Column("resource_id", sa.Text, sa.ForeignKey("resources.id", ondelete="CASCADE"), primary_key=True),
    sa.Column("review_at", sa.Double, index=True),  # when it is next planned again, if nothing changes before
    sa.Column("clock", Json, nullable=False),
    sa.Column("run_list", sa.LargeBinary, nullable=False),
)
_UPDATE = plans.update().where(plans.c.resource_id == sa.bindparam("resource"))


def find(connection: sa.Connection, resource_id: str) -> StoredPlan | None:
    row = connection.execute(sa.select(plans).where(plans.c.resource_id == resource_id)).first()
    return None if row is None else StoredPlan(Clock(**row.clock), RunList(np.frombuffer(row.run_list, ROW)))


def write(connection: sa.Connection, resource_id: str, plan: StoredPlan, now: float, has_work: bool) -> None:
    """Only a book that keeps up with the present is reviewed; in a replay, nothing happens between changes."""
    review_at = None
    if has_work and not plan.clock.stopped:
        review_at = (max(now, plan.clock.instant or 0) // REVIEW_SECONDS + 1) * REVIEW_SECONDS
    values = {"review_at": review_at, "clock": plan.clock, "run_list": plan.run_list.rows.tobytes()}
    if not connection.execute(_UPDATE, values | {"resource": resource_id}).rowcount:
        connection.execute(plans.insert(), values | {"resource_id": resource_id})


def delete(connection: sa.Connection, resource_id: str) -> None:
    connection.execute(plans.delete().where(plans.c.resource_id == resource_id))


def review_soon(connection: sa.Connection, resource_id: str, now: float) -> None:
    """A new policy may find other overtime worth its cost."""
    is_live = plans.c.review_at <= now + REVIEW_SECONDS
    connection.execute(plans.update().where(plans.c.resource_id == resource_id, is_live).values(review_at=now))


def due_for_review(connection: sa.Connection, now: float) -> list[str]:
    return list(connection.scalars(sa.select(plans.c.resource_id).where(plans.c.review_at <= now)))
