"""Make-to-order capacity: time and memory from the paper's shops to ten times their size, and local search's record."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from app.models.make_to_order import MakeToOrderRequest
from benchmarks.measure import measure, table
from solvers import make_to_order
from solvers.common.watch import Watch
from solvers.make_to_order.fixed import whole_levels
from solvers.make_to_order.problem import MAX_CAPACITY, MAX_WORKLOAD
from solvers.make_to_order.search import Search
from solvers.make_to_order.shop import shop_of

Body = dict[str, Any]

SMALL = {
    "arrival_rate": 0.07,
    "service_rate": 0.04,
    "lead_time": 50,
    "max_workload": 6,
    "max_capacity": 3,
    "contingent_productivity": 0.9,
    "permanent_cost": 100,
    "contingent_cost": 110,
    "hiring_cost": 1000,
    "firing_cost": 1000,
    "lost_sale_cost": 3000,
    "wip_cost": 5,
    "earliness_cost": 5,
    "tardiness_cost": 100,
}
USUAL = SMALL | {
    "arrival_rate": 3.8,
    "service_rate": 1,
    "lead_time": 4,
    "max_workload": 40,
    "min_permanent": 3,
    "max_capacity": 9,
    "contingent_productivity": 1,
    "permanent_cost": 2000,
    "contingent_cost": 2500,
    "hiring_cost": 100,
    "firing_cost": 100,
}
OVERTIME = {"overtime": {"share": 0.125, "premium": 1.5}, "hiring_cost": 0, "firing_cost": 0}
TENFOLD = USUAL | {"arrival_rate": 38, "max_workload": 400, "min_permanent": 30, "max_capacity": 90, "time_limit": 15}
SHOPS: dict[str, Body] = {
    "6 orders, 3 workers (Table 3.3; 1,634 policies)": SMALL,
    "6 orders, 5 workers (44,338 policies)": SMALL | {"max_capacity": 5},
    "10 orders, 6 workers (8.2 million policies)": SMALL | {"max_workload": 10, "max_capacity": 6},
    "40 orders, overtime (Table 3.5)": USUAL | OVERTIME | {"max_capacity": 5},
    "40 orders, 5 extra workers (Table 3.5)": USUAL | {"max_contingent": 5},
    "40 orders, 12 extra workers": USUAL | {"max_capacity": 15},
    "40 orders, 5 extra workers, one to one": USUAL | {"max_contingent": 5, "processing": "one_to_one"},
    "400 orders, 5 extra workers": USUAL | {"max_workload": 400, "max_contingent": 5},
    "400 orders, tenfold arrivals, overtime": TENFOLD | OVERTIME | {"max_capacity": 50},
    "400 orders, tenfold arrivals, 50 extra workers": TENFOLD | {"max_contingent": 50},
}


def at_limit() -> list[tuple[Body, Body]]:
    """The most states that an order can be followed through, the most steps, and the widest search."""
    one_to_one = USUAL | {"max_workload": MAX_WORKLOAD, "processing": "one_to_one", "arrival_rate": 6}
    states = one_to_one | {"lead_time": 20, "policy": {"permanent": 3, "up": [999] * 3, "down": [1] * 3}}
    steps = one_to_one | {"lead_time": 45, "policy": {"permanent": 5, "up": [999], "down": [1]}}
    widest = TENFOLD | {"arrival_rate": 100, "lead_time": 2, "max_workload": MAX_WORKLOAD, "max_capacity": MAX_CAPACITY}
    return [
        (states, states | {"policy": {"permanent": 3, "up": [999] * 4, "down": [1] * 4}}),
        (steps, steps | {"lead_time": 50}),
        (widest, widest | {"max_capacity": MAX_CAPACITY + 1}),
    ]


def _solve(body: Body) -> make_to_order.MakeToOrderAnswer:
    request = MakeToOrderRequest.model_validate(body)
    return make_to_order.solve(request.build(), Watch(request.time_limit))


def _sizes() -> Iterator[list[object]]:
    for name, body in SHOPS.items():
        run = measure(partial(_solve, body))
        answer = run.result
        proof = [answer.method, "" if answer.gap is None else f"{answer.gap:.2%}"]
        yield [name, f"{run.seconds:.3f}", f"{run.megabytes:.0f}", f"{answer.expected_cost:,.2f}", *proof]


def _local_search_record(shops: int) -> list[object]:
    rng, excess = np.random.default_rng(0), []
    for index in range(shops):
        varied = {name: SMALL[name] * rng.uniform(0.3, 1.7) for name in SMALL if name.endswith(("cost", "rate"))}
        body = SMALL | varied | {"max_capacity": 4, "processing": ("joint", "one_to_one")[index % 2]}
        problem = MakeToOrderRequest.model_validate(body).build()
        shortlist = whole_levels(problem, shop_of(problem), Watch())
        Search(problem, shop_of(problem), shortlist).descend(Watch())
        excess.append(shortlist.cost / make_to_order.solve(problem).expected_cost - 1)
    return [shops, sum(share < 1e-7 for share in excess), f"{max(excess):.3%}"]


def main() -> None:
    make_to_order.warm_up()
    table(["Shop", "Seconds", "Peak MB", "Cost", "Method", "Gap"], _sizes())
    table(["Synthetic small shops", "Local search alone is optimal", "Worst excess cost"], [_local_search_record(200)])


if __name__ == "__main__":
    main()
