"""Start times on synthetic orders: the full recursion, and the approximate method against it and beyond it."""

from itertools import starmap
from typing import Any
from unittest.mock import patch

import numpy as np

from app.models.start_times import StartTimesRequest
from benchmarks.measure import measure, table
from solvers.start_times import solve, solver, warm_up
from solvers.start_times.problem import MAX_HORIZON, MAX_UNSTARTED

Body = dict[str, Any]


def synthetic(count: int, periods: int, spread: float | None = None, leads: tuple[int, int] = (2, 4)) -> Body:
    """Unconfirmed orders. Without a `spread`, each can be confirmed in any period, which is the hardest case."""
    rng = np.random.default_rng(count + periods)
    orders = []
    for number in range(count):
        mean, std = rng.uniform(0.2, 1) * periods, spread or periods / 4
        confirmation = {"kind": "normal", "mean": mean, "std": std}
        orders.append(
            {
                "id": f"o{number}",
                "lead_time": int(rng.integers(leads[0], leads[1] + 1)),
                "holding_cost": rng.uniform(1, 3),
                "delay_cost": rng.uniform(2, 8),
                "confirmation": confirmation
                | ({"low": mean - 3 * std, "high": mean + 3 * std} if spread else {"low": 0.5, "high": periods + 0.5}),
                "cancellation_probability": 0.1 * (number % 3 == 0),
                "cancellation_cost": 40,
            }
        )
    return {"orders": orders}


def at_limit() -> list[tuple[Body, Body]]:
    most = synthetic(MAX_UNSTARTED, MAX_HORIZON, leads=(10, 30))
    return [
        (most, synthetic(MAX_UNSTARTED + 1, MAX_HORIZON, leads=(10, 30))),
        (synthetic(12, MAX_HORIZON, leads=(160, 165)), synthetic(12, MAX_HORIZON + 1, leads=(160, 165))),
    ]


def solved(count: int, periods: int, spread: float | None) -> list[object]:
    problem = StartTimesRequest.model_validate(synthetic(count, periods, spread)).build()
    run = measure(lambda: solve(problem))
    answer, rules = run.result, run.result.rules_of_thumb
    extras = [f"{rule.expected_cost / answer.expected_cost - 1:+.0%}" for rule in (rules.independent, rules.mean_based)]
    error = (answer.standard_error or 0) / answer.expected_cost
    figures = f"{run.seconds:.2f}", f"{run.megabytes:.0f}", f"{answer.gap:.1%}", f"{error:.2%}"
    return [count, periods, spread or "wide", answer.method, *figures, *extras]


def against_exact(count: int, periods: int, spread: float | None) -> list[object]:
    problem = StartTimesRequest.model_validate(synthetic(count, periods, spread)).build()
    exact = solve(problem)
    with patch.object(solver, "MAX_EXACT_ENTRIES", 0):
        estimate = solve(problem)
    chosen = next(option for option in exact.options if option.order == estimate.order)
    costs = estimate.expected_cost, estimate.bound, chosen.expected_cost
    return [count, periods, spread or "wide", *(f"{cost / exact.expected_cost - 1:+.1%}" for cost in costs)]


def main() -> None:
    warm_up()
    sizes = [(10, 12, None), (12, 12, None), (10, 52, None), (12, 52, None), (14, 12, None), (16, 60, 2)]
    sizes += [(20, 52, None), (30, 120, 3), (120, 450, 3)]
    headings = ["Orders", "Periods", "Spread"]
    results = ["Method", "Seconds", "Peak MB", "Gap", "Standard error", "Independent rule", "Mean-based rule"]
    table(headings + results, starmap(solved, sizes))
    results = ["Approximate cost over the optimum", "Its bound", "Its first action, then the optimum"]
    table(headings + results, starmap(against_exact, [(12, 12, None), (12, 52, None), (13, 40, 3), (14, 60, 2)]))


if __name__ == "__main__":
    main()
