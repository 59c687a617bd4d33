"""Orders on record, and the hours that the open ones are promised."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any, Literal, TypeAlias

import sqlalchemy as sa

from app.resources.ledger import promises
from app.shared.answers import etag
from app.shared.database import Json, Serial, metadata
from app.shared.problems import not_found

Status: TypeAlias = Literal["booked", "held", "declined", "expired", "cancelled"]
OPEN = ("booked", "held")

orders = sa.Table(
    "orders",
    metadata,
    sa.Column("serial", Serial, primary_key=True),
    sa.Column("resource_id", sa.Text, sa.ForeignKey("resources.id", ondelete="CASCADE"), nullable=False),
    sa.Column("id", sa.Text, nullable=False),
    sa.Column("request", sa.Text, nullable=False),
    sa.Column("status", sa.Text, nullable=False),
    sa.Column("terms", Json, nullable=False),
    sa.Column("arrival_period", sa.Integer, nullable=False),
    sa.Column("due_period", sa.Integer, nullable=False),
    sa.Column("due_on", sa.Text),
    sa.Column("ordered_at", sa.Double),
    sa.Column("created_at", sa.Double, nullable=False),
    sa.Column("updated_at", sa.Double, nullable=False),
    sa.Column("revision", sa.Integer, nullable=False),
    sa.Column("plan", Json),
    sa.Column("quote", Json),
    sa.Column("forced", sa.Boolean, nullable=False),
    sa.Column("hold_seconds", sa.Double),
    sa.Column("expires_at", sa.Double),
    sa.Column("lapses_at", sa.Double),
    sa.Column("reason", sa.Text),
    sa.Index("orders_by_id", "resource_id", "id", unique=True),
    sa.Index("orders_by_serial", "resource_id", "serial"),
    sa.Index("orders_by_status", "status", "resource_id", "serial"),
    sqlite_autoincrement=True,
)


@dataclass
class Order:
    resource_id: str
    id: str
    request: str
    """A digest of the body that made it, which tells a retry from a clash of ids."""
    status: Status
    terms: dict[str, Any]
    """The fields of an RFQ."""
    arrival_period: int
    due_period: int
    """The last period that it may use."""
    due_on: str | None
    """Its due date at the plant, in ISO form."""
    ordered_at: float | None
    """When it arrived, on a dated calendar."""
    created_at: float
    updated_at: float
    revision: int = 1
    plan: dict[str, Any] | None = None
    quote: dict[str, Any] | None = None
    """None for an imported order."""
    forced: bool = False
    hold_seconds: float | None = None
    """Set while it is asked as a hold and not confirmed."""
    expires_at: float | None = None
    lapses_at: float | None = None
    reason: str | None = None

    @property
    def etag(self) -> str:
        return etag(self.created_at, self.revision)


@dataclass(frozen=True)
class Promise:
    period: int
    amount: int
    """Millionths of a unit."""
    promised_at: float | None


def order_of(row: Any) -> Order:
    return Order(*(getattr(row, field.name) for field in fields(Order)))


def find(connection: sa.Connection, resource_id: str, order_id: str) -> Order | None:
    query = sa.select(orders).where(orders.c.resource_id == resource_id, orders.c.id == order_id)
    row = connection.execute(query).first()
    return None if row is None else order_of(row)


def get(connection: sa.Connection, resource_id: str, order_id: str) -> Order:
    order = find(connection, resource_id, order_id)
    if order is None:
        raise not_found("order", order_id)
    return order


def add(connection: sa.Connection, new: Sequence[tuple[Order, Sequence[Promise]]]) -> None:
    connection.execute(orders.insert(), [vars(order) for order, _ in new])
    _promise(connection, new)


def update(connection: sa.Connection, order: Order, promised: Sequence[Promise], now: float) -> None:
    """Store the order's next revision, with `promised` in place of all that it was promised before."""
    order.revision, order.updated_at = order.revision + 1, now
    this = (orders.c.resource_id == order.resource_id) & (orders.c.id == order.id)
    connection.execute(orders.update().where(this).values(vars(order)))
    connection.execute(promises.delete().where(_promised_to(order)))
    _promise(connection, [(order, promised)])


def promised(connection: sa.Connection, order: Order) -> list[Promise]:
    query = sa.select(promises.c.period, promises.c.amount, promises.c.promised_at).where(_promised_to(order))
    rows = [Promise(*row) for row in connection.execute(query)]
    return sorted(rows, key=lambda promise: (promise.period, promise.promised_at or 0))


def _promised_to(order: Order) -> sa.ColumnElement[bool]:
    return (promises.c.resource_id == order.resource_id) & (promises.c.order_id == order.id)


def _promise(connection: sa.Connection, given: Sequence[tuple[Order, Sequence[Promise]]]) -> None:
    rows = [
        vars(promise)
        | {"resource_id": order.resource_id, "order_id": order.id}
        | {"expires_at": order.expires_at, "lapses_at": order.lapses_at}
        for order, each in given
        for promise in each
    ]
    if rows:
        connection.execute(promises.insert(), rows)
