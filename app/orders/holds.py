"""When a hold ends. In a replay it ends on whichever clock gets there first, the real one or the replayed one."""

from dataclasses import astuple, dataclass
from datetime import UTC, datetime, time

import sqlalchemy as sa

from app.events import store as events
from app.orders import store
from app.orders.answers import view
from app.orders.schema import MAX_HOLD, Reservation
from app.orders.store import orders
from app.resources import store as resources
from app.resources.plant import Plant
from app.shared import dates
from app.shared.access import SYSTEM
from app.shared.services import Services
from solvers.common.checks import require


@dataclass(frozen=True)
class Hold:
    seconds: float
    expires_at: float
    lapses_at: float | None
    """Its end on the replayed clock."""


def put_on(order: store.Order, hold: Hold | None) -> None:
    """None makes the order firm."""
    order.hold_seconds, order.expires_at, order.lapses_at = astuple(hold) if hold else (None, None, None)


def lasting(seconds: float, replayed: float | None, now: float) -> Hold:
    return Hold(seconds, now + seconds, None if replayed is None else replayed + seconds)


def asked(plant: Plant, request: Reservation, replayed: float | None, now: float) -> Hold | None:
    """`replayed` is the time of the request, if that is not the present."""
    if request.hold_for:
        return lasting(request.hold_for.total_seconds(), replayed, now)
    if request.hold_until is None:
        return None
    until = plant.timetable.deadline(request.hold_until) if plant.timetable else _in_utc(request.hold_until)
    in_replay = replayed is not None and until > replayed
    seconds = until - (replayed if replayed is not None and in_replay else now)
    require(seconds > 0, "hold_until", f"{request.hold_until} is already past")
    require(seconds <= MAX_HOLD.total_seconds(), "hold_until", f"must lie at most {MAX_HOLD.days} days ahead")
    return Hold(seconds, until if until > now else now + seconds, until if in_replay else None)


def _in_utc(text: str) -> float:
    when = dates.parse(text)
    moment = when if isinstance(when, datetime) else datetime.combine(when, time.max)
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()


def expire(connection: sa.Connection, resource_id: str, now: float, replayed: float | None = None) -> bool:
    """Put on record the holds that have run out. The ledger has stopped counting them already."""
    over = orders.c.expires_at <= now
    if replayed is not None:
        over |= orders.c.lapses_at <= replayed
    query = sa.select(orders).where(orders.c.status == "held", orders.c.resource_id == resource_id, over)
    expired = [store.order_of(row) for row in connection.execute(query.order_by(orders.c.serial)).all()]
    for order in expired:
        order.status, order.plan = "expired", None
        store.update(connection, order, [], now)
    if expired:
        resources.touch(connection, resource_id)
        subject = resources.subject_of(resource_id)
        events.record_each(connection, now, "order.expired", subject, SYSTEM, list(map(view, expired)), None)
    return bool(expired)


def expire_due(services: Services, resource_id: str | None = None) -> None:
    """On one resource, or on all."""
    query = sa.select(orders.c.resource_id).where(orders.c.status == "held", orders.c.expires_at <= services.clock())
    with services.database.read() as connection:
        due = connection.scalars(query.where(orders.c.resource_id == resource_id) if resource_id else query).all()
    for each in set(due):
        with services.database.write(resources.subject_of(each)) as connection:
            expire(connection, each, services.clock())
