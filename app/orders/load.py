"""How full each period is, and which orders are at risk."""

from dataclasses import dataclass
from datetime import date

import sqlalchemy as sa

from app.orders.store import Status, orders
from app.quotes import timing
from app.quotes.desk import Desk
from app.quotes.opening import desk_in
from app.resources.ledger import ROUNDING, promises
from app.resources.plant import MILLIONTHS
from app.shared.services import Services


@dataclass
class LoadRow:
    period: int
    starts_on: date | None
    ends_on: date | None
    regular: float
    """Bookable regular capacity."""
    overtime: float
    """Bookable overtime."""
    booked: float
    """All that is promised, holds included."""
    held: float
    """The part of `booked` that is only held."""
    free: float
    """What can still be promised, overtime included. Time that has passed is not free."""
    free_overtime: float
    """The part of `free` that is overtime."""
    overload: float
    """By how much the promises exceed what the period can still do."""


@dataclass
class OrderAtRisk:
    id: str
    status: Status
    due_period: int
    due_date: date | None
    periods: list[int]
    """The overloaded periods in which it has work."""
    late: bool
    """Whether its plan ends after its due date, as after a change of working days or a late import."""


@dataclass
class Load:
    periods: list[LoadRow]
    current_period: int
    """The first, on a calendar that is undated or over: it is shown as at its start."""
    at_risk: list[OrderAtRisk]
    """Latest booked first. None is ever dropped: amend or cancel them, or add capacity."""


def report(services: Services, resource_id: str, at: str | None) -> Load:
    with services.database.read() as connection:
        desk = desk_in(connection, services, resource_id)
        plant, horizon, ledger, now = desk.plant, desk.horizon, desk.ledger, desk.now
        position = timing.survey(plant, horizon, at, now)
        start, book = position.period - horizon.first, ledger.free(plant, position, now)
        booked, held = ledger.booked(position, now).tolist(), ledger.held(position, now).tolist()
        past = [0] * start
        free_regular, free_overtime = past + book.regular.tolist(), past + book.overtime.tolist()
        rows = []
        for index, (regular, overtime) in enumerate(
            zip(horizon.regular.tolist(), horizon.overtime.tolist(), strict=True)
        ):
            overload = max(booked[index] - (regular + overtime) * plant.step, 0) if index >= start else 0
            if index == start and position.instant is not None:
                lacking = -ledger.time_left(plant, position, now)[1]
                overload = max(overload, round(lacking * plant.step) if lacking > ROUNDING else 0)
            rows.append(
                LoadRow(
                    horizon.first + index,
                    *plant.dates(horizon.first + index),
                    regular=plant.units(regular),
                    overtime=plant.units(overtime),
                    booked=booked[index] / MILLIONTHS,
                    held=held[index] / MILLIONTHS,
                    free=plant.units(free_regular[index] + free_overtime[index]),
                    free_overtime=plant.units(free_overtime[index]),
                    overload=overload / MILLIONTHS,
                )
            )
        return Load(rows, position.period, _at_risk(connection, desk, rows[start:]))


def _at_risk(connection: sa.Connection, desk: Desk, to_come: list[LoadRow]) -> list[OrderAtRisk]:
    overloaded = {row.period for row in to_come if row.overload}
    query = (
        sa.select(orders.c.id, orders.c.status, orders.c.due_period, orders.c.due_on, promises.c.period)
        .join(promises, (promises.c.resource_id == orders.c.resource_id) & (promises.c.order_id == orders.c.id))
        .where(promises.c.resource_id == desk.resource.id, promises.c.period >= to_come[0].period)
    )
    found: dict[str, OrderAtRisk] = {}
    for order_id, status, due_period, due_on, period in connection.execute(
        query.order_by(orders.c.serial.desc(), promises.c.period)
    ):
        due_date, finish = date.fromisoformat(due_on) if due_on else None, desk.plant.finish_date(period)
        late = bool(due_date and finish and finish > due_date)
        if late or period in overloaded:
            order = found.setdefault(order_id, OrderAtRisk(order_id, status, due_period, due_date, [], False))
            order.periods, order.late = sorted({*order.periods, period} & overloaded), order.late or late
    return list(found.values())
