"""When a question is asked or a change is made."""

from dataclasses import dataclass

from app.book.calendar import Calendar, When
from app.book.errors import Conflict
from app.book.order import Arrival, At
from app.book.shop import Horizon, Shop
from solvers.acceptance import Moment
from solvers.common.checks import require
from solvers.common.errors import InvalidInput

CLOCK_SKEW = 300
"""Seconds by which a caller's time may differ from ours and still be the present."""


@dataclass(frozen=True)
class Position:
    period: int
    moment: Moment
    instant: float | None
    """None where only a period was given; no time has then perished in it."""
    replayed: bool = False
    """Whether it was given by `at`, and is not the present."""


@dataclass(frozen=True)
class Clock:
    """The time of a moving book's last change."""

    period: int
    arrival: int | None
    instant: float | None
    stopped: bool
    """True in a replay of the past, where only changes move it. Otherwise it keeps up with the present."""

    @classmethod
    def at(cls, position: Position, now: float) -> "Clock":
        stopped = position.instant is None or (position.replayed and position.instant < now)
        return cls(position.period, position.moment.arrival, position.instant, stopped)

    @property
    def position(self) -> Position:
        """Only good for letting time pass from: its moment is not the one at which an order would be priced."""
        return Position(self.period, Moment(), self.instant)


def locate(shop: Shop, horizon: Horizon, at: At, now: float) -> Position:
    """For a fixed plan, which has no clock of its own."""
    if isinstance(at, Arrival):
        inside = horizon.first <= at.period <= horizon.last
        require(inside, "at.period", f"must be from {horizon.first} to {horizon.last}, got {at.period}")
        return Position(at.period, Moment(arrival=at.arrival), None, True)
    if at is None and shop.calendar is None:
        return Position(1, Moment(arrival=1), None)
    calendar = shop.dated("at", '{"period": 1, "arrival": 1}')
    instant = now if at is None else calendar.instant(at)
    if at and shop.rolling:
        _require_not_past(at, instant, now)
        instant = max(instant, now)
    position = at_instant(calendar, horizon, instant, at is not None)
    require_inside(shop, horizon, position)
    return position


def locate_after(clock: Clock | None, shop: Shop, horizon: Horizon, at: At, now: float) -> Position:
    """For a moving plan, whose time never runs back. The present counts in whole minutes."""
    calendar = shop.calendar
    if calendar is None:
        position = locate(shop, horizon, at or (Arrival(clock.period, clock.arrival or 1) if clock else None), now)
        if clock and position.period < clock.period:
            raise _too_early(f"period {position.period}", f"period {clock.period}")
        return position
    present, last = now // 60 * 60, clock.instant if clock else None
    is_replay = clock is not None and last is not None and (clock.stopped or last > now + CLOCK_SKEW)
    current = last if is_replay else max(present, last or present) if last or shop.rolling else None
    if at is None:
        return at_instant(calendar, horizon, current or present, is_replay)
    if isinstance(at, Arrival):
        instant = calendar.begins_at(locate(shop, horizon, at, now).period)
        covers_current = current is not None and calendar.number_at(current) == at.period
    else:
        instant = calendar.instant(at)
        covers_current = current is not None and calendar.day_at(current) == at.value
        if shop.rolling:
            _require_not_past(at, instant, now)
    if abs(instant - now) < CLOCK_SKEW and (current or present) < now + CLOCK_SKEW:
        return at_instant(calendar, horizon, max(current or present, present), False)
    if current and instant < current:
        if not covers_current:
            raise _too_early(calendar.text_of(instant), calendar.text_of(current))
        return at_instant(calendar, horizon, current, is_replay)
    position = at_instant(calendar, horizon, instant, True)
    require_inside(shop, horizon, position)
    return position


def not_before(shop: Shop, horizon: Horizon, last: At, now: float) -> At:
    """In a fixed plan, a change without `at` happens now, unless the order's `last` change lies later.

    Where the calendar has no present, being undated or over, time stands at the last change.
    """
    calendar = shop.calendar
    if last is None or shop.rolling:
        return None
    if calendar is None or is_over(shop, horizon, now):
        return last
    then = calendar.period(last.period).opens if isinstance(last, Arrival) else calendar.instant(last)
    return last if then > now else None


def at_instant(calendar: Calendar, horizon: Horizon, instant: float, replayed: bool) -> Position:
    """After the calendar's end, time stands in its last period."""
    period = min(max(calendar.number_at(instant), 1), horizon.last)
    return Position(period, Moment(elapsed=calendar.elapsed(period, instant)), instant, replayed)


def is_over(shop: Shop, horizon: Horizon, instant: float | None) -> bool:
    return shop.calendar is not None and instant is not None and instant >= shop.calendar.ends_at(horizon.last)


def require_inside(shop: Shop, horizon: Horizon, position: Position) -> None:
    if shop.calendar and position.instant and is_over(shop, horizon, position.instant):
        ends_on, day = shop.calendar.period(horizon.last).ends_on, shop.calendar.day_at(position.instant)
        raise InvalidInput("at", f"{day} is past the calendar's end, {ends_on}; extend it, or make it rolling")


def _require_not_past(at: When, instant: float, now: float) -> None:
    require(instant > now - CLOCK_SKEW, "at", f"must not lie in the past on a rolling calendar, got {at.text}")


def _too_early(asked: str, clock: str) -> Conflict:
    detail = f"at: {asked} lies before the book's clock, {clock}, and time that has passed cannot change."
    return Conflict("before_clock", f"{detail} Leave `at` out, or give a later one.")
