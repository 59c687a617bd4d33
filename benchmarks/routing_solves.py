"""How long a policy for several work centres takes to solve. `python -m benchmarks.routing_solves limits` runs the
largest shops that are admitted instead of the usual ones.
"""

import sys
from collections.abc import Iterator

from benchmarks.measure import measure, table
from benchmarks.routed_shops import job_shop, large_shop
from solvers import routing
from solvers.routing import Shop
from solvers.routing.problem import MAX_FIT_WORK


def usual_shops() -> dict[str, Shop]:
    return {
        "2 centres, 8 days, 0.2 orders a day": job_shop(0, 2, 8, 0.5, 0.2, lead_time=6),
        "3 centres, 20 days, 2 orders a day": job_shop(0, 3, 20, per_day=2),
        "5 centres, 90 days, 3 orders a day": job_shop(0, 5, 90),
        "10 centres, 120 days, 15 orders a day of 5 operations, due in 40 days": large_shop(),
    }


def shops_at_limits() -> dict[str, Shop]:
    return {
        "100 centres, 300 days, 20 orders a day, due in 40 days": job_shop(0, 100, 300, 1.3, 20, lead_time=40),
        "10 centres, 250 days, 1,000 orders a day, due in 45 days": job_shop(0, 10, 250, 1.3, 1_000, lead_time=45),
        "10 centres, 750 days, 20 orders a day of 10 operations, due in 150 days": job_shop(
            0, 10, 750, 1.3, 20, operations=10, lead_time=150
        ),
    }


def rows(shops: dict[str, Shop]) -> Iterator[list[str]]:
    for name, shop in shops.items():
        solved = measure(lambda shop=shop: routing.solve(shop).summary.bound is not None)
        figures = f"{solved.seconds:.2f}", f"{solved.megabytes:.0f}", f"{shop.fit_work / MAX_FIT_WORK:.1%}"
        yield [name, *figures, "yes" if solved.result else "no"]


def main(parts: list[str]) -> None:
    routing.warm_up()
    shops = shops_at_limits() if "limits" in parts else usual_shops()
    table(["Shop", "Seconds", "MB", "Of the limit on search", "Simulated"], rows(shops))


if __name__ == "__main__":
    main(sys.argv[1:])
