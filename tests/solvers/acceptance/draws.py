"""Seeded random shops, books and RFQs."""

import numpy as np

from solvers.acceptance import Arrivals, Book, Forecast, OrderType, Rfq, Shop
from solvers.common.distributions import Discrete, Normal, Uniform


def two_of(rng, low, high):
    return Discrete(tuple(rng.choice(np.arange(low, high + 1.0), 2, replace=False).tolist()), (0.3, 0.7))


def order_type(rng, probability, periods, size, continuous):
    workload = two_of(rng, 1, size) if rng.random() < 0.4 else int(rng.integers(1, size + 1))
    lead_time = two_of(rng, 0, periods) if rng.random() < 0.4 else int(rng.integers(1, periods + 1))
    margin = two_of(rng, -2, 20) if rng.random() < 0.5 else float(rng.uniform(2, 20))
    field = "unit_margin" if rng.random() < 0.5 else "margin"
    if continuous:
        margin = Uniform(1, rng.uniform(5, 25)) if rng.random() < 0.5 else Normal(12, 3, low=4, high=20)
        lead_time = Uniform(0.5, 3.5) if rng.random() < 0.5 else lead_time
        workload = Uniform(0.5, 3) if field == "margin" else workload
    rules = {"splittable": bool(rng.random() < 0.6), "earliest_start": 1 + int(rng.random() < 0.25)}
    return OrderType(probability, workload, lead_time, **{field: margin}, **rules)


def random_shop(seed, periods=4, size=3, kind="fixed", continuous=False, **settings):
    """With up to `size` units in a period and in an order. About one period in five is closed."""
    rng = np.random.default_rng(seed)
    is_open = rng.random(periods) < 0.8
    regular = rng.integers(0, size, periods, endpoint=True) * is_open
    overtime = np.minimum(rng.integers(0, size, periods), size - regular) * is_open
    kinds = [order_type(rng, share, periods, size, continuous) for share in rng.dirichlet(np.ones(3))]
    arrivals = Arrivals("poisson", rng.uniform(0, 2, periods).tolist())
    if kind == "fixed":
        arrivals = Arrivals(kind, rng.choice([0, 1, 2, 2, 3], periods).tolist(), rng.choice([0.6, 1], periods).tolist())
    drawn = {
        "overtime": overtime.tolist(),
        "overtime_cost": rng.choice([0, 2, 5, 9], periods).tolist(),
        "interest_rate": float(rng.choice([0, 0, 0.03, 0.2])),
        "max_lead_time": [None, None, periods - 1, 2][rng.integers(4)],
    }
    return Shop(periods, regular.tolist(), Forecast(arrivals, kinds), **(drawn | settings))


def book_of(shop, period=1, used=0):
    """From `period` on, with `used` steps booked in each period, regular time first."""
    rest = slice(period - 1, None)
    regular, overtime = shop.regular_steps[rest] - used, shop.overtime_steps[rest]
    closed = shop.regular_steps[rest] + overtime == 0
    return Book(np.maximum(regular, 0), overtime + np.minimum(regular, 0), shop.overtime_costs[rest], closed)


def random_book(rng, shop, period):
    whole = (shop.regular_steps + shop.overtime_steps)[period - 1 :]
    touched = (np.arange(len(whole)) < shop.reach) & (rng.random(len(whole)) < 0.5)
    return book_of(shop, period, rng.integers(0, whole, endpoint=True) * touched)


def random_rfq(rng, shop, size):
    steps = int(rng.integers(1, size + 1))
    return Rfq(
        steps,
        int(rng.integers(1, shop.periods + 2)),
        price=float(rng.uniform(0, 15) * steps),
        variable_cost=float(rng.choice([0, 3])),
        splittable=bool(rng.random() < 0.6),
        earliest_start=1 + int(rng.random() < 0.25),
    )
