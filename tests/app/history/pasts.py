"""A small synthetic shop, quick to solve."""

import random
from datetime import date, timedelta

import numpy as np

from app.exports import OperationRow, OrderRow
from app.history.schema import Selection
from app.history.timeline import Past
from app.resources.schema import Resource

MONDAY = date(2024, 1, 1)
SHOP = {
    "calendar": {"period": "week", "start": "2026-01-05", "periods": 6, "rolling": True},
    "capacity": {"regular": 10, "overtime": 2, "overtime_cost": 40},
    "method": "approximate",
}


def shop(**changes):
    return Resource.model_validate(SHOP | changes)


def order(day, weeks=2, workload=4.0, price=400.0, outcome=None, segment=None):
    """Due on the Friday of its `weeks`-th week."""
    due = MONDAY + timedelta(day - day % 7 + 7 * weeks - 3)
    return OrderRow(0, None, MONDAY + timedelta(day), None, due, workload, price, None, outcome, segment)


def orders(weeks=24, seed=0):
    """One every working day, for about twice the capacity, half of them cheap."""
    draw = random.Random(seed)
    terms = [(day, draw.randint(2, 4), float(draw.randint(2, 6))) for day in range(7 * weeks) if day % 7 < 5]
    return [order(*each, each[2] * draw.choice([draw.randint(10, 30), draw.randint(80, 200)])) for each in terms]


def past(rows, logged=(), **selection):
    return Past.of(rows, logged, Selection.model_validate(selection))


ROUTED = {
    "calendar": {"period": "day", "start": "2026-01-05", "periods": 14, "rolling": True},
    "work_centres": {
        "saw": {"name": "Band saw", "capacity": {"regular": 8}},
        "mill": {"capacity": {"regular": 8, "overtime_cost": 30}},
    },
}


def routed_shop(**changes):
    return Resource.model_validate(ROUTED | changes)


def routed_order(day, *lines, days=1, price=800.0, outcome="won"):
    """Due so many working days later. In a line, a step is (work centre, hours), or the days of a wait."""
    steps = tuple(
        OperationRow(None, 0, step, line=number) if isinstance(step, int) else OperationRow(*step, line=number)
        for number, line in enumerate(lines or [[("saw", 2), ("mill", 8)]], 1)
        for step in line
    )
    came = MONDAY + timedelta(day)
    due, work = np.busday_offset(came, days, "forward").item(), sum(each.workload for each in steps)
    return OrderRow(0, f"{day}-{price:g}", came, None, due, work, price, 0.0, outcome, None, steps)


def rivals(weeks=4):
    """Each working day two orders, for 200 and 800, want all of the next day's mill. The cheap one asks first."""
    return [routed_order(day, price=price) for day in range(7 * weeks) if day % 7 < 5 for price in (200.0, 800.0)]


def as_csv(rows):
    lines = [
        f"{row.order_id},{row.order_date},{row.due_date},{each.work_centre},{each.workload},"
        + (f"{row.price},{row.outcome}" if each is row.operations[0] else ",")
        for row in rows
        for each in row.operations
    ]
    return "\n".join(["Order No,Order Date,Due Date,Work Centre,Hours,Price,Status", *lines])
