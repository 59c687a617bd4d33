"""Plans that move. An order's time is stored once, as allocations, in place of both its promises and its plan."""

import json
from collections import Counter, defaultdict
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

_AT_ONCE = 2000


def upgrade() -> None:
    for table, name in (
        ("resources", "book_version"),
        ("resources", "last_sequence"),
        ("orders", "sequence"),
        ("orders", "book_version"),
    ):
        op.add_column(table, sa.Column(name, sa.BigInteger, nullable=False, server_default="0"))
    op.add_column("orders", sa.Column("progress", sa.Text))
    op.add_column("orders", sa.Column("has_work_left", sa.Boolean, nullable=False, server_default=sa.false()))
    op.add_column("orders", sa.Column("search_text", sa.Text, nullable=False, server_default=""))
    op.execute("UPDATE orders SET sequence = serial")
    op.execute(
        "UPDATE resources SET last_sequence ="
        " COALESCE((SELECT MAX(serial) FROM orders WHERE resource_id = resources.id), 0)"
    )
    op.create_index("orders_by_version", "orders", ["resource_id", "book_version"])
    op.create_index("orders_by_work_left", "orders", ["resource_id", "has_work_left"])
    op.create_table(
        "plans",
        sa.Column("resource_id", sa.Text, sa.ForeignKey("resources.id", ondelete="CASCADE"), primary_key=True),
        sa.Column("review_at", sa.Double, index=True),
        sa.Column("clock", sa.Text, nullable=False),
        sa.Column("run_list", sa.LargeBinary, nullable=False),
    )
    allocations = op.create_table(
        "allocations",
        sa.Column("resource_id", sa.Text, sa.ForeignKey("resources.id", ondelete="CASCADE"), nullable=False),
        sa.Column("order_id", sa.Text, nullable=False),
        sa.Column("period", sa.Integer, nullable=False),
        sa.Column("regular", sa.BigInteger, nullable=False),
        sa.Column("overtime", sa.BigInteger, nullable=False),
        sa.Column("promised_at", sa.Double),
        sa.Column("operation", sa.Integer, nullable=False),
    )
    _carry_orders_over(op.get_bind(), allocations)
    op.create_index("allocations_by_period", "allocations", ["resource_id", "period"])
    op.create_index("allocations_by_order", "allocations", ["resource_id", "order_id"])
    op.drop_table("promises")
    op.drop_column("orders", "plan")


def _carry_orders_over(connection: sa.Connection, allocations: sa.Table) -> None:
    next_orders = sa.text(f"SELECT serial, id, plan FROM orders WHERE serial > :after ORDER BY serial LIMIT {_AT_ONCE}")
    their_promises = sa.text(
        "SELECT o.serial, p.resource_id, p.order_id, p.period, p.amount, p.promised_at FROM orders o"
        " JOIN promises p ON p.resource_id = o.resource_id AND p.order_id = o.id"
        " WHERE o.serial > :after AND o.serial <= :last ORDER BY COALESCE(p.promised_at, 0)"
    )
    after = 0
    while orders := connection.execute(next_orders, {"after": after}).all():
        texts = [{"serial": order.serial, "text": order.id.casefold()} for order in orders]
        connection.execute(sa.text("UPDATE orders SET search_text = :text WHERE serial = :serial"), texts)
        # A promise does not say how much of it is overtime; the plan does, for each period.
        regular: dict[int, Counter[int]] = defaultdict(Counter)
        for order in orders:
            for row in json.loads(order.plan)["allocation"] if order.plan else ():
                regular[order.serial][row["period"]] += round(row["regular"] * 10**6)
        rows: list[dict[str, Any]] = []
        for serial, *promise, amount, at in connection.execute(
            their_promises, {"after": after, "last": orders[-1].serial}
        ):
            plain = min(regular[serial][promise[2]], amount)
            regular[serial][promise[2]] -= plain
            rows.append(dict(zip(allocations.c.keys(), (*promise, plain, amount - plain, at, 0), strict=True)))
        if rows:
            connection.execute(allocations.insert(), rows)
        after = orders[-1].serial
