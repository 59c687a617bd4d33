"""Production planning beside the plain MILP on HiGHS, on synthetic orders."""

from typing import Any

import highspy
import numpy as np

from app.models.production import ProductionRequest
from benchmarks.measure import table
from benchmarks.plain_milp import HEADINGS, beside, profit_and_bound
from solvers.common.checks import PerPeriod
from solvers.common.watch import Watch
from solvers.production import ProductionProblem, VolumeCost, solve, warm_up
from solvers.production.problem import MAX_ORDERS, MAX_PERIODS


def plant(periods: int, orders: int, chosen: bool = False, decimals: int = 0, seed: int = 0) -> dict:
    """Orders of 10 to 100 units, capacity for four fifths of them, a discount, overtime and two subcontractors."""
    rng = np.random.default_rng(seed)
    size = 12 * max(round(0.8 * 55 * orders / periods / 12), 1)
    far = {"id": "far", "setup_cost": 4 * size, "unit_cost": 26, "discounts": [{"above": size, "unit_cost": 22}]}
    choice = {"unit_cost": 2.5 * periods, "discounts": [{"above": size / 2, "unit_cost": 2 * periods}]}
    return {
        "periods": periods,
        **({"capacity_choice": choice} if chosen else {"capacity": size}),
        "setup_cost": (rng.uniform(1.5, 3, periods) * size).round().tolist(),
        "unit_cost": rng.uniform(18, 22, periods).round(2).tolist(),
        "discounts": [{"above": size / 2, "unit_cost": 17}],
        "holding_cost": 0.4,
        "overtime": {"share": 0.25, "premium": {"setup_cost": size / 4, "unit_cost": 4}},
        "subcontractors": [{"id": "near", "capacity": size / 3, "setup_cost": size / 2, "unit_cost": 24}, far],
        "orders": [
            {
                "id": str(index),
                "period": int(rng.integers(1, periods + 1)),
                "quantity": round(rng.uniform(10, 100), decimals),
                "unit_price": round(rng.uniform(20, 36), 2),
            }
            for index in range(orders)
        ],
    }


def _at(value: PerPeriod, period: int) -> float:
    return value if isinstance(value, int | float) else value[period]


def _lines(cost: VolumeCost, period: int) -> list[tuple[float, float]]:
    lines = [(_at(cost.setup_cost, period), _at(cost.unit_cost, period))]
    for discount in cost.discounts:
        (fixed, rate), reduced = lines[-1], _at(discount.unit_cost, period)
        lines.append((fixed + (rate - reduced) * discount.above, reduced))
    return lines


def plain_milp(problem: ProductionProblem, watch: Watch) -> tuple[float, float]:
    """Stock balances, and a binary and a quantity for each source, period and cost line."""
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", 1)

    def source(cost: VolumeCost, period: int, limit: float) -> Any:
        amounts = []
        for fixed, rate in _lines(cost, period):
            amounts.append(highs.addVariable(obj=-rate))
            highs.addConstr(amounts[-1] <= limit * highs.addBinary(obj=-fixed))
        total = highs.qsum(amounts)
        highs.addConstr(total <= limit)
        return total

    remaining, credit = sum(order.quantity for order in problem.orders), 0.0
    if choice := problem.capacity_choice:
        most = max(remaining, choice.min) if choice.max is None else choice.max
        chosen = source(choice, 0, most)
        highs.addConstr(chosen >= choice.min)
        credit = min(fixed + rate * choice.current for fixed, rate in _lines(choice, 0)) * (choice.current > 0)
    share = problem.overtime.share if problem.overtime else 0
    stock: Any = 0
    for period in range(problem.periods):
        capacity = chosen if problem.capacity is None else _at(problem.capacity, period)
        ceiling = most if problem.capacity is None else capacity
        made = source(problem, period, min(ceiling * (1 + share), remaining))
        overtime = 0
        if problem.overtime:
            overtime = source(problem.overtime.premium, period, min(ceiling * share, remaining))
            highs.addConstr(overtime <= share * capacity)
        highs.addConstr(made <= capacity + overtime)
        flows = [made]
        for vendor in problem.subcontractors:
            limit = remaining if vendor.capacity is None else min(_at(vendor.capacity, period), remaining)
            flows.append(source(vendor, period, limit))
        for order in problem.orders:
            if order.period == period + 1:
                whole = problem.all_or_nothing if order.all_or_nothing is None else order.all_or_nothing
                revenue = order.quantity * order.unit_price
                filled = highs.addBinary(obj=revenue) if whole else highs.addVariable(ub=1, obj=revenue)
                flows.append(-order.quantity * filled)
                remaining = round(remaining - order.quantity, 8)
        closing = highs.addVariable(ub=max(remaining, 0), obj=-_at(problem.holding_cost, period))
        highs.addConstr(highs.qsum(flows) + stock == closing)
        stock = closing
    highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
    highs.changeObjectiveOffset(credit)
    return profit_and_bound(highs, watch)


def at_limit() -> list[tuple[dict, dict]]:
    widest = plant(MAX_PERIODS, MAX_ORDERS, chosen=True, decimals=3)
    widest["subcontractors"] += [{"id": str(index), "setup_cost": 900, "unit_cost": 21 + index} for index in range(7)]
    past = widest | {"subcontractors": [*widest["subcontractors"], {"id": "one more"}]}
    return [(widest, past), (plant(52, MAX_ORDERS) | {"all_or_nothing": True}, plant(52, MAX_ORDERS + 1))]


def main() -> None:
    warm_up()
    print("## Production, 52 periods")
    bodies = {
        "200 orders": plant(52, 200),
        "1,000 orders": plant(52, 1000),
        "1,000 all-or-nothing orders": plant(52, 1000) | {"all_or_nothing": True},
        "200 orders of fractional quantities": plant(52, 200, decimals=6),
        "200 orders, capacity chosen": plant(52, 200, chosen=True),
        "1,000 orders, capacity chosen": plant(52, 1000, chosen=True),
    }
    problems = {name: ProductionRequest.model_validate(body).build() for name, body in bodies.items()}
    table(HEADINGS, (beside(name, problem, solve, plain_milp) for name, problem in problems.items()))


if __name__ == "__main__":
    main()
