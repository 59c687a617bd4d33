"""From the dates in an RFQ to the periods that it may use."""

from dataclasses import dataclass

from app.quotes.schema import Slot, Terms
from app.resources.calendar import Timetable
from app.resources.ledger import Position
from app.resources.plant import Horizon, Plant
from solvers.acceptance import Moment
from solvers.common.checks import require
from solvers.common.errors import InvalidInput

CLOCK_SKEW = 300


@dataclass(frozen=True)
class Window:
    """Period numbers, both included. `last` may lie past the horizon, or before `first`."""

    first: int
    last: int


def locate(plant: Plant, horizon: Horizon, at: str | Slot | None, now: float) -> Position:
    if isinstance(at, Slot):
        inside = horizon.first <= at.period <= horizon.last
        require(inside, "at.period", f"must be from {horizon.first} to {horizon.last}, got {at.period}")
        return Position(at.period, Moment(arrival=at.arrival), None)
    if at is None and plant.timetable is None:
        return Position(1, Moment(arrival=1), None)
    timetable = dated(plant, "at", '{"period": 1, "arrival": 1}')
    instant = now if at is None else timetable.instant(at)
    if plant.resource.calendar.rolling:
        require(instant > now - CLOCK_SKEW, "at", f"must not lie in the past on a rolling calendar, got {at}")
        instant = max(instant, now)
    period = max(timetable.number_at(instant), 1)
    if period > horizon.last:
        ends_on, day = timetable.period(horizon.last).ends_on, timetable.day_at(instant)
        raise InvalidInput("at", f"{day} is past the calendar's end, {ends_on}; extend it, or make it rolling")
    return Position(period, Moment(elapsed=timetable.elapsed(period, instant)), instant)


def survey(plant: Plant, horizon: Horizon, at: str | None, now: float) -> Position:
    """Where a report stands: before any arrival, and at the start if the calendar is undated or has run out."""
    if at is None and (plant.timetable is None or plant.timetable.number_at(now) > horizon.last):
        return Position(horizon.first, Moment(arrival=0), None)
    return locate(plant, horizon, at, now)


def window(plant: Plant, position: Position, terms: Terms, overdue_allowed: bool = False) -> Window:
    first, last = position.period, plant.resource.calendar.periods + position.period
    if terms.lead_time is not None:
        last = position.period + terms.lead_time - 1
    elif terms.due_date is not None:
        timetable = dated(plant, "due_date", "lead_time")
        deadline = timetable.deadline(terms.due_date)
        in_time = deadline >= _instant(timetable, position)
        require(in_time or overdue_allowed, "due_date", f"{terms.due_date} is already past at the plant")
        last = timetable.last_period_by(deadline)
    if isinstance(terms.earliest_start, int):
        first = max(first, terms.earliest_start)
    elif terms.earliest_start is not None:
        timetable = dated(plant, "earliest_start", "a period number")
        if (release := timetable.instant(terms.earliest_start)) > _instant(timetable, position):
            first = max(first, timetable.first_period_from(release))
    return Window(first, last)


def dated(plant: Plant, field: str, instead: str) -> Timetable:
    if plant.timetable is None:
        raise InvalidInput(field, f"dates need a dated calendar, and this resource's is not; give {instead}")
    return plant.timetable


def _instant(timetable: Timetable, position: Position) -> float:
    return timetable.period(position.period).opens if position.instant is None else position.instant
