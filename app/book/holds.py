"""How long a hold lasts. In a replay it ends on whichever clock gets there first, the real one or the replayed one."""

from dataclasses import dataclass
from datetime import UTC, datetime, time, timedelta

from app.book.calendar import When
from app.book.order import Hold, Order
from app.book.shop import Shop
from solvers.common.checks import require

MAX_HOLD = timedelta(days=366)


@dataclass(frozen=True)
class Reservation:
    """How an order is to be taken."""

    hold_for: timedelta | None = None
    hold_until: When | None = None
    force: bool = False
    """Even below its threshold."""
    allow_late: bool = False
    """It is sold already: book it whatever its price, and even if it cannot be on time."""


def lasting(seconds: float, replayed: float | None, now: float) -> Hold:
    return Hold(seconds, now + seconds, None if replayed is None else replayed + seconds)


def asked(shop: Shop, reservation: Reservation, replayed: float | None, now: float) -> Hold | None:
    """`replayed` is the time of the request, if that is not the present."""
    if reservation.hold_for:
        return lasting(reservation.hold_for.total_seconds(), replayed, now)
    end = reservation.hold_until
    if end is None:
        return None
    until = shop.calendar.deadline(end) if shop.calendar else _in_utc(end)
    in_replay = replayed is not None and until > replayed
    seconds = until - (replayed if replayed is not None and in_replay else now)
    require(seconds > 0, "hold_until", f"{end.text} is already past")
    require(seconds <= MAX_HOLD.total_seconds(), "hold_until", f"must lie at most {MAX_HOLD.days} days ahead")
    return Hold(seconds, until if until > now else now + seconds, until if in_replay else None)


def after_amendment(
    shop: Shop, order: Order, reservation: Reservation, replayed: float | None, now: float
) -> Hold | None:
    """What was asked as a hold stays one: only a confirmation makes it firm."""
    hold = asked(shop, reservation, replayed, now)
    require(not (hold and order.status == "booked"), "hold_for", "a booked order cannot become a hold")
    if hold or order.hold is None:
        return hold
    return order.hold if order.status == "held" else lasting(order.hold.seconds, replayed, now)


def _in_utc(when: When) -> float:
    moment = when.value if isinstance(when.value, datetime) else datetime.combine(when.value, time.max)
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
