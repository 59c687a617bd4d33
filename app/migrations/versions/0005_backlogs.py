"""Saved import options, and what a later file needs to know of earlier ones."""

import json

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.create_table(
        "import_options",
        sa.Column("resource_id", sa.Text, sa.ForeignKey("resources.id", ondelete="CASCADE"), primary_key=True),
        sa.Column("kind", sa.Text, primary_key=True),
        sa.Column("revision", sa.Integer, nullable=False),
        sa.Column("created_at", sa.Double, nullable=False),
        sa.Column("options", sa.Text, nullable=False),
    )
    op.add_column("history", sa.Column("old_reading", sa.Boolean, nullable=False, server_default=sa.false()))
    op.execute(sa.table("history", sa.column("old_reading")).update().values(old_reading=sa.true()))
    op.add_column("orders", sa.Column("listing", sa.Text))
    op.add_column("orders", sa.Column("imported", sa.Boolean, nullable=False, server_default=sa.false()))
    _mark_imported(op.get_bind())


def _mark_imported(connection: sa.Connection) -> None:
    """An imported order has no quote, unless it was amended. Then its event tells."""
    mark = "UPDATE orders SET imported = TRUE WHERE ordered_at IS NULL AND "
    connection.execute(sa.text(mark + "(quote IS NULL OR quote = 'null')"))
    events = connection.execute(sa.text("SELECT subject, at, data FROM events WHERE type = 'order.imported'"))
    keys = [
        {"resource": subject.removeprefix("resources/"), "id": json.loads(data)["id"], "at": at}
        for subject, at, data in events
    ]
    if keys:
        connection.execute(sa.text(mark + "resource_id = :resource AND id = :id AND created_at <= :at + 1"), keys)
