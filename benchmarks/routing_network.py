"""The fitted policy on Topaloglu's airline network problems, against his published revenues.

`python -m benchmarks.routing_network FOLDER [PATHS]`. The folder holds his `rm_*.txt` files, and `published.csv` with
the columns `instance`, `bound_lagrangian`, `revenue_lagrangian` and `revenue_fluid`.

A leg is a work centre whose capacity lies wholly in the last period. Cheap requests come first in these problems, so
the gains say nothing about factories.
"""

import csv
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.measure import table
from solvers import routing
from solvers.common.kernels import Floats, Ints
from solvers.routing import Arrivals, Centre, Forecast, Moment, Operation, Order, OrderType, Policy, Shop
from solvers.routing.supply import supply_of

PATHS, CHECKED = 10_000, 3


def read_shop(path: Path) -> Shop:
    lines = (line.replace("[", "").replace("]", "").split() for line in path.read_text().splitlines())
    rows = (row for row in lines if row and not row[0].startswith("#"))
    periods = int(next(rows)[0])
    legs = [next(rows) for _ in range(int(next(rows)[0]))]
    trips = [next(rows) for _ in range(int(next(rows)[0]))]
    chances = np.array([next(rows)[4::4] for _ in range(periods)], dtype=np.float64)
    kinds = []
    for (origin, end, _, fare), chance in zip(trips, (chances / chances.sum(axis=1)[:, None]).T, strict=True):
        names = [f"{origin}-{end}"] if "0" in (origin, end) else [f"{origin}-0", f"0-{end}"]
        kinds.append(OrderType(chance.tolist(), [Operation(name, 1) for name in names], periods, margin=float(fare)))
    centres = [Centre(f"{origin}-{end}", [0] * (periods - 1) + [int(seats)]) for origin, end, seats in legs]
    arrivals = Arrivals("fixed", 1, np.minimum(chances.sum(axis=1), 1).tolist())
    return Shop(periods, centres, Forecast(arrivals, kinds), handover=0)


def draw_requests(shop: Shop, paths: int) -> Ints:
    """By period and path, the order type. The number after the last type stands for no request."""
    rng, totals = np.random.default_rng(99), (shop.mix * shop.timing.expected_orders[:, None]).cumsum(axis=1)
    return np.array([row.searchsorted(rng.random(paths)) for row in totals])


def revenues(policy: Policy, requests: Ints) -> Floats:
    """Decides all paths at once. With nothing to move, an order costs the next seat on each of its legs."""
    shop, kinds = policy.shop, policy.shop.forecast.order_types
    uses, fares = np.zeros((len(kinds) + 1, len(shop.centres)), dtype=np.int64), np.zeros(len(kinds) + 1)
    for number, kind in enumerate(kinds):
        uses[number, [shop.centre_numbers[each.work_centre] for each in kind.operations]] = 1
        fares[number] = kind.margin
    seats, legs = shop.steps[:, 0, -1], np.arange(len(shop.centres))
    sold, earned = np.zeros((requests.shape[1], len(legs)), dtype=np.int64), np.zeros(requests.shape[1])
    for period, asked in enumerate(requests, 1):
        supply = supply_of(
            shop.slots._replace(period=np.maximum(shop.slots.period - period + 1, 0)),
            policy.stage(period).prices(Moment(elapsed=0.5)),
        )
        prices = np.full((len(legs), seats.max() + 1), 1e30)
        for leg in legs.tolist():
            place = 2 * (leg * shop.periods + shop.periods - 1)
            pieces = slice(supply.first[place], supply.first[place + 1])
            prices[leg, : seats[leg]] = np.repeat(supply.price[pieces], np.diff(supply.ends[pieces], prepend=0))
        taken = fares[asked] >= (prices[legs, sold] * uses[asked]).sum(axis=1)
        sold += uses[asked] * taken[:, None]
        earned += fares[asked] * taken
    return earned


def scheduled_revenues(policy: Policy, requests: Ints) -> list[float]:
    """The same through the scheduler, which is too slow for thousands of paths."""
    shop, kinds = policy.shop, policy.shop.forecast.order_types
    routings = [routing.routing_of(shop, kind.operations) for kind in kinds]
    streams = [
        [
            Order(period, 0.5, shop.periods, kinds[kind].margin, routings[kind])
            for period, kind in enumerate(path, 1)
            if kind < len(kinds)
        ]
        for path in requests.T.tolist()
    ]
    return [each.profit for each in routing.run_policy(policy, streams)]


def rows(folder: Path, paths: int) -> Iterator[list[str]]:
    shares = []
    for published in csv.DictReader((folder / "published.csv").read_text().splitlines()):
        shop, started = read_shop(folder / f"{published['instance']}.txt"), time.process_time()
        policy = routing.solve(shop)
        seconds, requests = time.process_time() - started, draw_requests(shop, paths)
        earned = revenues(policy, requests)
        assert earned[:CHECKED].tolist() == scheduled_revenues(policy, requests[:, :CHECKED])
        names = "revenue_lagrangian", "revenue_fluid", "bound_lagrangian"
        shares.append([earned.mean() / float(published[name]) for name in names])
        revenue = f"{earned.mean():,.0f} ± {2 * earned.std() / np.sqrt(paths):.0f}"
        yield [published["instance"], revenue, *(f"{share:.2%}" for share in shares[-1]), f"{seconds:.1f}"]
    yield ["Mean", "", *(f"{share:.2%}" for share in np.mean(shares, axis=0)), ""]


def main(folder: str, paths: str = str(PATHS)) -> None:
    routing.warm_up()
    headings = ["Instance", "Revenue", "Of his Lagrangian policy's", "Of fluid bid prices'", "Of his bound", "Seconds"]
    table(headings, rows(Path(folder), int(paths)))


if __name__ == "__main__":
    main(*sys.argv[1:])
