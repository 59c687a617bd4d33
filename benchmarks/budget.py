"""Capacity under a yearly budget: time and memory from the paper's year to a hundred times its demand."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from app.models.budget import BudgetRequest
from benchmarks.measure import measure, table
from solvers import budget
from solvers.budget.problem import MAX_PERIODS
from solvers.common.watch import Watch


def _year(penalty: str, scale: float = 1, periods: int = 50, **changes: Any) -> dict[str, Any]:
    return {
        "periods": periods,
        "demand": {"kind": "gamma", "mean": 50 * scale, "std": 20 * scale},
        "budget": 65 * scale * periods,
        "permanent_cost": 1,
        "contingent_cost": 2.5,
        "shortage_cost": 1,
        "shortage_penalty": penalty,
        **changes,
    }


SOFT = {"deficit_cost": 5, "surplus_reward": 1}
YEARS = {
    "The paper's year, linear": _year("linear"),
    "The paper's year, linear, fractional": _year("linear", whole_units=False, shortage_cost=6, **SOFT),
    "The paper's year, quadratic, one level": _year("quadratic", permanent=52),
    "The paper's year, quadratic": _year("quadratic"),
    "The paper's year, relative, soft": _year("relative_quadratic", deficit_cost=0.16, surplus_reward=0.08),
    "Tenfold periods, linear": _year("linear", periods=500),
    "Tenfold periods, quadratic": _year("quadratic", periods=500),
    "Tenfold demand, linear": _year("linear", 10),
    "Tenfold demand, quadratic": _year("quadratic", 10),
    "Hundredfold demand, linear": _year("linear", 100),
    "Hundredfold demand, quadratic, soft": _year("quadratic", 100, **SOFT),
}


def at_limit() -> list[tuple[dict[str, Any], dict[str, Any]]]:
    """The most periods, the most units in a year, and the most budget states."""
    return [
        (_year("quadratic", 1.5, MAX_PERIODS, **SOFT), _year("quadratic", 1.5, MAX_PERIODS + 1, **SOFT)),
        (_year("linear", 500, shortage_cost=20, **SOFT), _year("linear", 550, shortage_cost=20, **SOFT)),
        (_year("quadratic", 500, budget=2e6, permanent_cost=0.7), _year("quadratic", 500, budget=2.1e6)),
    ]


def _rows() -> Iterator[list[object]]:
    for name, body in YEARS.items():
        request = BudgetRequest.model_validate(body)
        run = measure(partial(budget.solve, request.build(), Watch(request.time_limit)))
        answer = run.result
        yield [name, f"{run.seconds:.3f}", f"{run.megabytes:.0f}", answer.permanent, answer.method, f"{answer.gap:.2%}"]


def main() -> None:
    budget.warm_up()
    table(["Year", "Seconds", "Peak MB", "Permanent", "Method", "Gap"], _rows())


if __name__ == "__main__":
    main()
