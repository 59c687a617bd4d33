"""Keys, events, jobs, resources with their orders, and seasons."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

SERIAL = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.create_table(
        "api_keys",
        sa.Column("name", sa.Text, primary_key=True),
        sa.Column("hash", sa.Text, nullable=False, unique=True),
        sa.Column("scope", sa.Text, nullable=False),
        sa.Column("subjects", sa.Text),
        sa.Column("created_at", sa.Double, nullable=False),
        sa.Column("revoked_at", sa.Double),
    )
    op.create_table(
        "events",
        sa.Column("serial", SERIAL, primary_key=True),
        sa.Column("at", sa.Double, nullable=False),
        sa.Column("type", sa.Text, nullable=False),
        sa.Column("subject", sa.Text, nullable=False),
        sa.Column("actor", sa.Text, nullable=False),
        sa.Column("policy_version", sa.Integer),
        sa.Column("data", sa.Text, nullable=False),
        sqlite_autoincrement=True,
    )
    op.create_index("events_by_subject", "events", ["subject", "serial"])
    op.create_table(
        "jobs",
        sa.Column("serial", SERIAL, primary_key=True),
        sa.Column("id", sa.Text, nullable=False, unique=True),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("queue", sa.Text, nullable=False),
        sa.Column("subject", sa.Text),
        sa.Column("owner", sa.Text, nullable=False),
        sa.Column("fingerprint", sa.Text, nullable=False),
        sa.Column("request_id", sa.Text),
        sa.Column("status", sa.Text, nullable=False),
        sa.Column("progress", sa.Double, nullable=False),
        sa.Column("step", sa.Text),
        sa.Column("attempts", sa.Integer, nullable=False),
        sa.Column("created_at", sa.Double, nullable=False),
        sa.Column("heartbeat_at", sa.Double),
        sa.Column("finished_at", sa.Double),
        sa.Column("error", sa.Text),
        sa.Column("payload", sa.Text),
        sa.Column("result", sa.Text),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_jobs_fingerprint", "jobs", ["fingerprint"])
    op.create_index("ix_jobs_status", "jobs", ["status"])
    op.create_table(
        "resources",
        sa.Column("id", sa.Text, primary_key=True),
        sa.Column("stamp", sa.Text, nullable=False),
        sa.Column("revision", sa.Integer, nullable=False),
        sa.Column("created_at", sa.Double, nullable=False),
        sa.Column("rolls_at", sa.Double),
        sa.Column("policy_count", sa.Integer, nullable=False),
        sa.Column("policy", sa.Text),
        sa.Column("definition", sa.Text, nullable=False),
    )
    op.create_index("ix_resources_rolls_at", "resources", ["rolls_at"])
    op.create_table(
        "promises",
        sa.Column("resource_id", sa.Text, sa.ForeignKey("resources.id", ondelete="CASCADE"), nullable=False),
        sa.Column("order_id", sa.Text, nullable=False),
        sa.Column("period", sa.Integer, nullable=False),
        sa.Column("amount", sa.BigInteger, nullable=False),
        sa.Column("promised_at", sa.Double),
        sa.Column("expires_at", sa.Double),
        sa.Column("lapses_at", sa.Double),
    )
    op.create_index("promises_by_order", "promises", ["resource_id", "order_id"])
    op.create_index("promises_by_period", "promises", ["resource_id", "period"])
    op.create_table(
        "orders",
        sa.Column("serial", SERIAL, primary_key=True),
        sa.Column("resource_id", sa.Text, sa.ForeignKey("resources.id", ondelete="CASCADE"), nullable=False),
        sa.Column("id", sa.Text, nullable=False),
        sa.Column("request", sa.Text, nullable=False),
        sa.Column("status", sa.Text, nullable=False),
        sa.Column("terms", sa.Text, nullable=False),
        sa.Column("arrival_period", sa.Integer, nullable=False),
        sa.Column("due_period", sa.Integer, nullable=False),
        sa.Column("due_on", sa.Text),
        sa.Column("ordered_at", sa.Double),
        sa.Column("created_at", sa.Double, nullable=False),
        sa.Column("updated_at", sa.Double, nullable=False),
        sa.Column("revision", sa.Integer, nullable=False),
        sa.Column("plan", sa.Text),
        sa.Column("quote", sa.Text),
        sa.Column("forced", sa.Boolean, nullable=False),
        sa.Column("hold_seconds", sa.Double),
        sa.Column("expires_at", sa.Double),
        sa.Column("lapses_at", sa.Double),
        sa.Column("reason", sa.Text),
        sqlite_autoincrement=True,
    )
    op.create_index("orders_by_id", "orders", ["resource_id", "id"], unique=True)
    op.create_index("orders_by_serial", "orders", ["resource_id", "serial"])
    op.create_index("orders_by_status", "orders", ["status", "resource_id", "serial"])
    op.create_table(
        "seasons",
        sa.Column("id", sa.Text, primary_key=True),
        sa.Column("revision", sa.Integer, nullable=False),
        sa.Column("created_at", sa.Double, nullable=False),
        sa.Column("definition", sa.Text, nullable=False),
        sa.Column("forecast", sa.Text),
        sa.Column("policy", sa.Text),
    )
    op.create_table(
        "season_commits",
        sa.Column("serial", SERIAL, primary_key=True),
        sa.Column("season_id", sa.Text, sa.ForeignKey("seasons.id", ondelete="CASCADE"), nullable=False),
        sa.Column("prospect", sa.Text, nullable=False),
        sa.Column("retry", sa.Text),
        sa.Column("answer", sa.Text, nullable=False),
        sqlite_autoincrement=True,
    )
    op.create_index("season_commits_by_prospect", "season_commits", ["season_id", "prospect"], unique=True)
