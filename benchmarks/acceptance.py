"""Order acceptance: what the fitted policy earns, how fast both methods are, and the largest shops admitted.

`python -m benchmarks.acceptance` runs `profit` and `speed`; name one of those, or `limits`, to run it alone.
`moving` is the part of `profit` that is about moving plans.
"""

import sys
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from benchmarks import acceptance_moving, acceptance_profit, acceptance_speed
from benchmarks.measure import table
from solvers.acceptance import Arrivals, Forecast, OrderType, Shop, warm_up
from solvers.acceptance.problem import MAX_ARRIVALS, MAX_ARRIVALS_PER_PERIOD, MAX_ORDER_TYPES, MAX_PERIODS
from solvers.common.distributions import Lognormal

Body = dict[str, Any]


def resource(periods: int, regular: float, rate: float, workload: float, lead_time: int, types: int = 1) -> Body:
    kinds = [
        {
            "probability": 1 / types,
            "workload": {"kind": "lognormal", "mean": workload * (1 + index / types), "std": workload / 2},
            "lead_time": lead_time,
            "unit_margin": {"kind": "lognormal", "mean": 50 + index % 50, "std": 20},
        }
        for index in range(types)
    ]
    return {
        "calendar": {"periods": periods},
        "capacity": {"regular": regular, "overtime": regular // 5, "overtime_cost": 40},
        "forecast": {"arrivals": {"kind": "poisson", "per_period": rate}, "order_types": kinds},
    }


def exact_resource(periods: int) -> Body:
    """Over half a million books in each period's table."""
    kinds = [
        {"probability": 0.25, "workload": size, "lead_time": 2 + size // 2, "unit_margin": 100 - 5 * size}
        for size in (1, 3, 5, 8)
    ]
    return {
        "calendar": {"periods": periods},
        "capacity": {"regular": 6, "overtime": 2, "overtime_cost": 40},
        "forecast": {"arrivals": {"kind": "fixed", "per_period": 3}, "order_types": kinds},
        "max_lead_time": 6,
        "method": "exact",
    }


def limits() -> dict[str, tuple[Body, Body]]:
    busiest, longest = MAX_ARRIVALS_PER_PERIOD, MAX_PERIODS
    weeks = MAX_ARRIVALS // busiest
    return {
        "Periods": (resource(longest, 16, 2, 12, longest), resource(longest + 1, 16, 2, 12, longest)),
        "Order types": (resource(52, 80, 6, 16, 8, MAX_ORDER_TYPES), resource(52, 80, 6, 16, 8, MAX_ORDER_TYPES + 1)),
        "Arrivals": (resource(weeks, 1e4, busiest, 16, 80), resource(weeks + 1, 1e4, busiest, 16, 8)),
        "Arrivals times lead time": (resource(longest, 400, 35, 16, longest), resource(longest, 400, 36, 16, longest)),
        "Exact table": (exact_resource(34), exact_resource(35)),
    }


def at_limit() -> list[tuple[Body, Body]]:
    """Resource bodies: the largest admitted, and one just past it."""
    return list(limits().values())


def shop_of(body: Body) -> Shop:
    def uncertain(value: Any) -> Any:
        return Lognormal(value["mean"], value["std"]) if isinstance(value, dict) else value

    forecast = body["forecast"]
    kinds = [OrderType(**{name: uncertain(value) for name, value in kind.items()}) for kind in forecast["order_types"]]
    settings = {name: body[name] for name in ("max_lead_time", "method") if name in body}
    arrivals = Arrivals(**forecast["arrivals"])
    return Shop(**body["calendar"], **body["capacity"], forecast=Forecast(arrivals, kinds), **settings)


def limit_rows() -> Iterator[list[str]]:
    for name, (body, _) in limits().items():
        shop = shop_of(body)
        yield [name, *acceptance_speed.solve_figures(shop, 1)]
        if shop.method != "exact":
            yield [f"{name}, moving plan", *acceptance_speed.solve_figures(replace(shop, replan=True), 1)]


def main(parts: list[str]) -> None:
    warm_up()
    if "profit" in parts:
        acceptance_profit.main()
    if "profit" in parts or "moving" in parts:
        acceptance_moving.main()
    if "speed" in parts:
        acceptance_speed.main()
    if "limits" in parts:
        table(["At the limit of", *acceptance_speed.SOLVE_HEADINGS], limit_rows())


if __name__ == "__main__":
    main(sys.argv[1:] or ["speed", "profit"])
