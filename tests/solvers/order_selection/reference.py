"""Brute force, and an audit of an answer, both straight from the model's definition."""

import itertools
import math

import pytest


def at(value, period):
    return value[period - 1] if isinstance(value, list) else value


def offers(order):
    if "revenue" in order:
        return {period: money for period, money in enumerate(order["revenue"], 1) if money is not None}
    due = order["period"]
    rebates = {
        period: order.get("early_cost", 0) * max(due - period, 0) + order.get("late_cost", 0) * max(period - due, 0)
        for period in range(order.get("earliest", due), order.get("latest", due) + 1)
    }
    return {period: order["quantity"] * (order["unit_price"] - rebate) for period, rebate in rebates.items()}


def margin(body, order, made, delivered):
    held = sum(at(body.get("holding_cost", 0), period) for period in range(made, delivered))
    return offers(order)[delivered] - order["quantity"] * (at(body.get("unit_cost", 0), made) + held)


def best_profit(body, orders, may_move=True):
    periods = range(1, body["periods"] + 1)
    tables = []
    for order in orders:
        money = offers(order)
        dates = money if may_move else [order.get("period") or max(money, key=money.get)]
        margins = {
            made: max((margin(body, order, made, date) for date in dates if date >= made), default=-math.inf)
            for made in periods
        }
        tables.append((-math.inf if order.get("required") else 0, margins))
    return max(
        sum(max([floor, *(margins[made] for made in setups)]) for floor, margins in tables)
        - sum(at(body.get("setup_cost", 0), made) for made in setups)
        for count in range(len(periods) + 1)
        for setups in itertools.combinations(periods, count)
    )


def audit(body, answer):
    """The plan is feasible, and earns what the answer says."""
    assert [line.id for line in answer.orders] == [order["id"] for order in body["orders"]]
    taken = []
    for order, line in zip(body["orders"], answer.orders, strict=True):
        if line.accepted:
            assert line.period in offers(order) and 1 <= line.production_period <= line.period
            taken.append((order, line))
        else:
            assert not order.get("required") and line.period is None and line.production_period is None
    profit, stock = sum(offers(order)[line.period] for order, line in taken), 0
    assert len(answer.periods) == body["periods"]
    for period, row in enumerate(answer.periods, 1):
        made = sum(order["quantity"] for order, line in taken if line.production_period == period)
        delivered = sum(order["quantity"] for order, line in taken if line.period == period)
        stock += made - delivered
        assert (row.produce, row.deliver, row.inventory) == pytest.approx((made, delivered, stock), abs=1e-6)
        for field, units in (("setup_cost", made > 0), ("unit_cost", made), ("holding_cost", row.inventory)):
            profit -= at(body.get(field, 0), period) * units
    assert answer.profit == pytest.approx(profit, rel=1e-9, abs=1e-6)
    assert answer.profit <= answer.bound < math.inf
    assert answer.gap == pytest.approx((answer.bound - answer.profit) / max(1, abs(answer.profit)))
