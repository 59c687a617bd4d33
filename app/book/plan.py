"""What the book shows of its plan: for one order, by period, and as a run list. Undated, all dates are null."""

import datetime
import operator
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from app.book.capacity import MILLIONTHS
from app.book.order import Allocation, Status
from app.book.shop import Shop


@dataclass
class AllocationRow:
    period: int
    regular: float
    overtime: float
    starts_on: date | None
    ends_on: date | None


@dataclass
class PlannedOperation:
    line: int
    name: str | None
    work_centre: str | None
    """Null for a wait."""
    workload: float
    wait: int | None
    allocation: list[AllocationRow]
    finish_period: int | None
    finish_date: date | None


@dataclass
class Plan:
    allocation: list[AllocationRow]
    finish_period: int | None
    """Null only in a moving plan, for an order at risk whose work cannot all be planned."""
    finish_date: date | None
    operations: list[PlannedOperation] | None = field(default=None, kw_only=True)
    """With work centres: one for each of the order's operations, waits included. `allocation` is their sum."""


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
    """What is not planned, overtime included. Time that has passed is not free."""
    free_overtime: float
    """The part of `free` that is overtime."""
    overload: float
    """By how much the promises exceed what the period can still do. A moving plan never has any."""


@dataclass
class OrderAtRisk:
    id: str
    status: Status
    due_period: int
    due_date: date | None
    periods: list[int]
    """In a fixed plan: the overloaded periods in which it has work."""
    late: bool
    """Whether its plan ends after its due date."""
    late_by: int | None = None
    """In a moving plan: periods, or on a dated calendar working days. Null if its work cannot all be planned."""
    short_by: float | None = None
    """In a moving plan: the units of extra capacity, before its due date, that would save it.

    With work centres, the least that `limited_by` lacks. Null if no one centre's time is known to be too little.
    """
    limited_by: str | None = None
    """The work centre at which it is tightest. Null if its routing alone takes too long."""


@dataclass
class Load:
    periods: list[LoadRow]
    current_period: int
    """For a fixed plan on a calendar that is undated or over, the first: it is shown as at its start."""
    at_risk: list[OrderAtRisk]
    """Latest booked first. None is ever dropped: amend or cancel them, or add capacity."""


@dataclass
class CapacityWorth:
    """For each period to come."""

    regular: list[float]
    overtime: list[float]
    overtime_option: float
    exact: bool = False
    centres: dict[str, float] | None = None
    """The mean worth of one more regular unit at each work centre, over the next working days."""


@dataclass
class ScheduleRow:
    order_id: str
    period: int
    date: datetime.date | None
    """The day on which the shift begins. In a fixed plan, the period's first day."""
    workload: float
    """Overtime included."""
    overtime: float
    due_date: datetime.date | None
    slack: int | None
    """Periods, or on a dated calendar working days, from the order's finish to its due date. Negative if late."""
    customer: str | None
    description: str | None
    work_centre: str | None = None
    operation: int | None = None
    """With work centres: its number in the order, as a progress report names it."""
    operation_name: str | None = None


def allocation_rows(shop: Shop, allocations: Iterable[Allocation]) -> list[AllocationRow]:
    """One for each period."""
    totals: dict[int, tuple[int, int]] = {}
    for each in allocations:
        regular, overtime = totals.get(each.period, (0, 0))
        totals[each.period] = regular + each.regular, overtime + each.overtime
    return [
        AllocationRow(period, regular / MILLIONTHS, overtime / MILLIONTHS, *shop.dates(period))
        for period, (regular, overtime) in sorted(totals.items())
    ]


def between(
    shop: Shop, rows: list[ScheduleRow], first: date | int | None, last: date | int | None
) -> list[ScheduleRow]:
    bounds: list[tuple[str, Any, Any]] = [("from", first, operator.ge), ("to", last, operator.le)]
    for name, bound, keeps in bounds:
        if isinstance(bound, date):
            calendar = shop.dated(name, "a period number")
            bound = bound if shop.replan else calendar.number_on(bound)
        if bound is not None:
            rows = [row for row in rows if keeps(row.date if isinstance(bound, date) else row.period, bound)]
    return rows


def slack(shop: Shop, due_period: int, due_on: date | None, period: int, finish_date: date | None) -> int:
    """From finishing in `period`, on `finish_date`, to being due."""
    if not (shop.calendar and due_on and finish_date):
        return due_period - period
    if finish_date > due_on:
        return -shop.calendar.working_days_after(due_on, finish_date)
    return shop.calendar.working_days_after(finish_date, due_on)
