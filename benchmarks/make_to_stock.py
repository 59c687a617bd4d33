"""Make-to-stock capacity: time, memory and gap, from the paper's plant to synthetic weekly plans for a year."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

from app.models.make_to_stock import MakeToStockRequest
from benchmarks.measure import measure, table
from solvers import make_to_stock
from solvers.common.watch import Watch
from solvers.make_to_stock.problem import MAX_LEAD_TIME, MAX_PERIODS


def _plant(lead_time: int, scale: float = 1, periods: int = 12, **changes: Any) -> dict[str, Any]:
    means = [scale * (10, 15, 10, 5)[period % 4] for period in range(periods)]
    return {
        "demand": [{"kind": "normal", "mean": mean, "std": 0.2 * mean} for mean in means],
        "permanent_cost": 2.5,
        "contingent_cost": 3,
        "holding_cost": 1,
        "backorder_cost": 10,
        "discount_factor": 0.99,
        "contingent_lead_time": lead_time,
        **changes,
    }


def _weekly(lead_time: int, **changes: Any) -> dict[str, Any]:
    means = [4000 * (1 + 0.35 * math.sin(2 * math.pi * week / 52)) for week in range(52)]
    demand = [{"kind": "gamma", "mean": mean, "std": 0.2 * mean} for mean in means]
    costs = {"permanent_cost": 9, "contingent_cost": 12, "holding_cost": 0.5, "backorder_cost": 6}
    return _plant(lead_time, demand=demand, discount_factor=0.998, time_limit=12, **costs) | changes


CROWDED = {
    "output": [250 * workers - workers * (workers - 1) // 2 for workers in range(81)],
    "permanent_cost": 2200,
    "contingent_cost": 2900,
}
PLANTS = {
    **{f"The paper's plant, lead time {lead_time}": _plant(lead_time) for lead_time in (0, 1, 2, 3, 4, 6, 12)},
    "Tenfold demand, lead time 2": _plant(2, scale=10),
    "Tenfold demand, lead time 3": _plant(3, scale=10),
    "Tenfold periods, lead time 3": _plant(3, periods=120),
    "52 weeks of 4,000 units, lead time 0": _weekly(0),
    "52 weeks of 4,000 units, lead time 4": _weekly(4),
    "52 weeks of 4,000 units, lead time 12": _weekly(12),
    "52 weeks of 4,000 units, lead time 4, output curve": _weekly(4, **CROWDED),
}


def at_limit() -> list[tuple[dict[str, Any], dict[str, Any]]]:
    """The longest horizon and lead time, and the most demand values."""
    return [
        (_plant(MAX_LEAD_TIME, 100, MAX_PERIODS), _plant(MAX_LEAD_TIME + 1, 100, MAX_PERIODS)),
        (_plant(4, 25_000, 52), _plant(4, 27_000, 52)),
    ]


def _rows() -> Iterator[list[object]]:
    for name, body in PLANTS.items():
        request = MakeToStockRequest.model_validate(body)
        run = measure(partial(make_to_stock.solve, request.build(), Watch(request.time_limit)))
        answer = run.result
        cost = f"{answer.expected_cost:,.2f}" + (f" ± {answer.standard_error:,.2f}" if answer.standard_error else "")
        yield [name, f"{run.seconds:.2f}", f"{run.megabytes:.0f}", cost, answer.method, f"{answer.gap:.2%}"]


def main() -> None:
    make_to_stock.warm_up()
    print("Each row is a whole request: five levels or more, and the plant without contingent workers.")
    print("The 52-week plants have a time limit of 12 s; the others have the default.")
    table(["Plant", "Seconds", "Peak MB", "Cost ± standard error", "Method", "Gap"], _rows())


if __name__ == "__main__":
    main()
