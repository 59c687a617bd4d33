"""A small synthetic shop, quick to solve."""

import random
from datetime import date, timedelta

from app.exports import OrderRow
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
