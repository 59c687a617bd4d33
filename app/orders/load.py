"""How full each period is, and which orders a capacity cut has put at risk."""

from dataclasses import dataclass
from datetime import date

import sqlalchemy as sa

from app.orders.store import Status, orders
from app.quotes import timing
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


@dataclass
class Load:
    periods: list[LoadRow]
    current_period: int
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
        overloaded = [row.period for row in rows if row.overload]
        return Load(rows, position.period, _at_risk(connection, resource_id, overloaded) if overloaded else [])


def _at_risk(connection: sa.Connection, resource_id: str, periods: list[int]) -> list[OrderAtRisk]:
    query = (
        sa.select(orders.c.id, orders.c.status, orders.c.due_period, orders.c.due_on, promises.c.period)
        .join(promises, (promises.c.resource_id == orders.c.resource_id) & (promises.c.order_id == orders.c.id))
        .where(promises.c.resource_id == resource_id, promises.c.period.in_(periods))
        .order_by(orders.c.serial.desc(), promises.c.period)
    )
    found: dict[str, OrderAtRisk] = {}
    for order_id, status, due_period, due_on, period in connection.execute(query):
        entry = OrderAtRisk(order_id, status, due_period, due_on and date.fromisoformat(due_on), [])
        if period not in found.setdefault(order_id, entry).periods:
            found[order_id].periods.append(period)
    return list(found.values())
