"""Order selection beside the plain MILP on HiGHS, on synthetic batches."""

from functools import partial

import numpy as np

from app.models.order_selection import OrderSelectionRequest
from benchmarks.measure import measure, table
from benchmarks.plain_milp import HEADINGS, beside, profit_and_bound
from solvers.common.formulation import Formulation
from solvers.common.watch import Watch
from solvers.order_selection import OrderSelectionProblem, solve, warm_up
from solvers.order_selection.problem import MAX_ORDER_PERIODS, MAX_ORDERS, MAX_PERIODS


def windows(periods: int, orders: int, steady: bool = False, seed: int = 0) -> dict:
    """The paper's generator, with every period acceptable. A `steady` unit cost makes the margins single-peaked."""
    rng = np.random.default_rng(seed)
    return {
        "periods": periods,
        "setup_cost": rng.integers(3000, 3501, periods).tolist(),
        "unit_cost": 22 if steady else rng.uniform(20, 24, periods).round(2).tolist(),
        "holding_cost": rng.uniform(0, 0.5, periods).round(2).tolist(),
        "orders": [
            {
                "id": str(index),
                "quantity": int(rng.integers(10, 101)),
                "unit_price": round(rng.uniform(28, 33), 2),
                "period": int(rng.integers(1, periods + 1)),
                "earliest": 1,
                "latest": periods,
                "early_cost": round(rng.uniform(0.6, 1), 2),
                "late_cost": round(rng.uniform(0.8, 1.4), 2),
            }
            for index in range(orders)
        ],
    }


def scattered(periods: int, orders: int, seed: int = 0) -> dict:
    """The hard kind: unrelated revenues in every period and no storage, so that the relaxation is far from whole."""
    revenue = np.random.default_rng(seed).integers(1000, 2001, (orders, periods)).tolist()
    batch = [{"id": str(index), "quantity": 1, "revenue": row} for index, row in enumerate(revenue)]
    return {"periods": periods, "setup_cost": 30 * orders, "holding_cost": 1000, "orders": batch}


def plain_milp(problem: OrderSelectionProblem, watch: Watch) -> tuple[float, float]:
    """Facility location with a variable for each order and production period; every order may be declined."""
    periods, count = problem.periods, len(problem.orders)
    held = np.r_[0, np.broadcast_to(problem.holding_cost, periods).cumsum()[:-1]]
    quantity = np.array([[order.quantity] for order in problem.orders])
    net = np.array([order.revenue_by_period(periods) for order in problem.orders]) - quantity * held
    margin = np.maximum.accumulate(net[:, ::-1], axis=1)[:, ::-1] - quantity * (np.array(problem.unit_cost) - held)
    order, period = np.nonzero(margin > 0)
    model, pairs = Formulation(), np.arange(len(order))
    setups = model.columns(-np.broadcast_to(problem.setup_cost, periods), 0, 1, True)
    made = model.columns(margin[order, period])
    model.rows(len(pairs), (pairs, made, 1), (pairs, setups[period], -1))
    model.rows(count, (order, made, 1), high=1)
    return profit_and_bound(model.load(), watch)


def at_limit() -> list[tuple[dict, dict]]:
    analyses = {"flexibility": True, "break_even": True}
    longest = windows(MAX_PERIODS, MAX_ORDER_PERIODS // MAX_PERIODS) | analyses
    largest = scattered(50, MAX_ORDERS) | analyses  # more periods of revenues would pass the limit on a body
    return [(longest, windows(MAX_PERIODS, len(longest["orders"]) + 1)), (largest, windows(2, MAX_ORDERS + 1))]


def main() -> None:
    warm_up()
    print("## Order selection")
    batches = {
        "52 periods, 200 orders": windows(52, 200),
        "52 periods, 1,000 orders": windows(52, 1000),
        "52 periods, 1,000 orders, steady unit cost": windows(52, 1000, steady=True),
        "52 periods, 10,000 orders": windows(52, 10_000),
        "30 periods, 100 orders, unrelated revenues": scattered(30, 100),
    }
    problems = {name: OrderSelectionRequest.model_validate(body).build() for name, body in batches.items()}
    table(HEADINGS, (beside(name, problem, solve, plain_milp) for name, problem in problems.items()))

    def analysed(name: str) -> list[str]:
        body = batches[name] | {"flexibility": True, "break_even": True}
        run = measure(partial(solve, OrderSelectionRequest.model_validate(body).build()))
        return [name, f"{run.seconds:.2f}", f"{run.megabytes:.0f}", run.result.method]

    table(["With flexibility and every break-even price", "Seconds", "MB", "Method"], map(analysed, list(batches)[:3]))


if __name__ == "__main__":
    main()
