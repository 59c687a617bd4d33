"""Past orders and quotes, imported from files."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.create_table(
        "history",
        sa.Column("serial", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), primary_key=True),
        sa.Column("resource_id", sa.Text, sa.ForeignKey("resources.id", ondelete="CASCADE"), nullable=False),
        sa.Column("identity", sa.Text, nullable=False),
        sa.Column("order_id", sa.Text),
        sa.Column("order_date", sa.Date, nullable=False),
        sa.Column("order_time", sa.Time),
        sa.Column("due_date", sa.Date, nullable=False),
        sa.Column("workload", sa.Double, nullable=False),
        sa.Column("price", sa.Double, nullable=False),
        sa.Column("variable_cost", sa.Double),
        sa.Column("outcome", sa.Text),
        sa.Column("segment", sa.Text),
        sqlite_autoincrement=True,
    )
    op.create_index("history_by_serial", "history", ["resource_id", "serial"])
