"""An audit of an answer, straight from the model's definition."""

import math
from dataclasses import asdict

import pytest


def at(value, period):
    return value[period] if isinstance(value, list) else value


def cost_of(cost, period, units):
    if units == 0:
        return 0
    tiers = [{"above": 0, "unit_cost": cost.get("unit_cost", 0)}, *cost.get("discounts", [])]
    ends = [tier["above"] for tier in tiers[1:]] + [math.inf]
    return at(cost.get("setup_cost", 0), period) + sum(
        at(tier["unit_cost"], period) * max(min(units, end) - tier["above"], 0)
        for tier, end in zip(tiers, ends, strict=True)
    )


def audit(body, answer):
    """The plan is feasible, and earns what the answer says."""
    costs = dict.fromkeys(["production", "overtime", "subcontract", "holding", "capacity"], 0)
    if (choice := body.get("capacity_choice")) is not None:
        assert choice.get("min", 0) <= answer.capacity <= choice.get("max", math.inf)
        costs["capacity"] = cost_of(choice, 0, answer.capacity) - cost_of(choice, 0, choice.get("current", 0))
    else:
        assert answer.capacity == body["capacity"]
    revenue, delivered = 0, [0] * body["periods"]
    for order, line in zip(body["orders"], answer.orders, strict=True):
        assert line.id == order["id"] and 0 <= line.quantity <= order["quantity"]
        if order.get("all_or_nothing", body.get("all_or_nothing")):
            assert line.quantity in (0, order["quantity"])
        revenue += line.quantity * order["unit_price"]
        delivered[order["period"] - 1] += line.quantity

    stock, noise, overtime = 0, 1e-10 * sum(delivered), body.get("overtime", {"share": 0})
    for period, (row, out) in enumerate(zip(answer.periods, delivered, strict=True)):
        capacity, made = at(answer.capacity, period), row.regular + row.overtime
        assert 0 <= row.regular <= capacity and 0 <= row.overtime <= capacity * (overtime["share"] + 1e-12)
        assert row.overtime == 0 or row.regular == capacity
        costs["production"] += cost_of(body, period, made)
        costs["overtime"] += cost_of(overtime.get("premium", {}), period, row.overtime)
        for vendor in body.get("subcontractors", []):
            assert 0 <= row.subcontract[vendor["id"]] <= at(vendor.get("capacity", math.inf), period)
            costs["subcontract"] += cost_of(vendor, period, row.subcontract[vendor["id"]])
        stock += made + sum(row.subcontract.values()) - out
        assert row.inventory >= 0 and abs(row.inventory - stock) <= noise
        costs["holding"] += at(body.get("holding_cost", 0), period) * row.inventory
    assert abs(stock) <= noise
    turnover = 1e-9 * max(revenue, *map(abs, costs.values()), 1)
    assert answer.revenue == pytest.approx(revenue)
    assert asdict(answer.costs) == pytest.approx(costs, abs=turnover)
    assert answer.profit == pytest.approx(revenue - sum(costs.values()), abs=turnover)
    assert answer.profit <= answer.bound < math.inf
    assert answer.gap == pytest.approx((answer.bound - answer.profit) / max(1, abs(answer.profit)))
    assert (answer.method == "exact") == (answer.gap <= 1e-6)
