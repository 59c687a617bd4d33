"""What the fitted policy earns in shops of several work centres, as a share of the hindsight bound.

`python -m benchmarks.routing_profit` runs random shops. With the path of a JSON file it runs that shop instead: a
`resource` with fixed arrivals, `streams` of [period, arrival, order type from 0, margin], and their summed `hindsight`.

Every rule meets the same streams, which no solve has seen, and moves its work in the same way. The flat rate is tuned
on those very streams, which favours it.
"""

import json
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.measure import table
from benchmarks.routed_shops import random_shops
from solvers import routing
from solvers.common.distributions import Uniform
from solvers.common.kernels import Floats
from solvers.routing import Arrivals, Centre, Forecast, Operation, Order, OrderType, Policy, Shop

HEADINGS = ["Fitted curves", "Best flat rate", "First come", "Points over the flat rate"]
UNTUNED_SEED, STREAMS = 1_000, 8


def read_shop(path: Path) -> tuple[Shop, list[list[Order]], float]:
    given = json.loads(path.read_text())
    resource, forecast = given["resource"], given["resource"]["forecast"]
    kinds = [
        OrderType(
            each["probability"],
            [Operation(**step) for step in each["operations"]],
            each["lead_time"],
            unit_margin=Uniform(each["unit_margin"]["low"], each["unit_margin"]["high"]),
        )
        for each in forecast["order_types"]
    ]
    centres = [Centre(name, **each["capacity"]) for name, each in resource["work_centres"].items()]
    shop = Shop(resource["calendar"]["periods"], centres, Forecast(Arrivals(**forecast["arrivals"]), kinds))
    routings, slots = [routing.routing_of(shop, kind.operations) for kind in kinds], forecast["arrivals"]["per_period"]
    streams = [
        [
            Order(period, (arrival - 0.5) / slots, kinds[kind].lead_time, margin, routings[kind])
            for period, arrival, kind, margin in stream
        ]
        for stream in given["streams"]
    ]
    return shop, streams, given["hindsight"]


def profits(policy: Policy, streams: list[list[Order]]) -> Floats:
    return np.array([outcome.profit for outcome in routing.run_policy(policy, streams)])


def ratio(values: Floats, bounds: Floats) -> tuple[float, float]:
    """Of the totals, in per cent, and two standard errors."""
    share = values.sum() / bounds.sum()
    return 100 * share, 200 * (values - share * bounds).std(ddof=1) / bounds.mean() / np.sqrt(len(bounds))


def figures(policy: Policy, streams: list[list[Order]], hindsight: float | None = None) -> list[str]:
    shop, rate = policy.shop, routing.best_flat_rate(policy.shop, streams)
    bounds = np.array(routing.hindsight_profits(shop, streams))
    bounds *= (hindsight or bounds.sum()) / bounds.sum()
    fitted, first_come = profits(policy, streams), profits(routing.flat_policy(shop, 0), streams)
    flat = profits(routing.flat_policy(shop, rate), streams) if rate else first_come
    others = (f"{each.sum() / bounds.sum():.1%}" for each in (flat, first_come))
    return [
        "{:.1f}% ± {:.1f}".format(*ratio(fitted, bounds)),
        *others,
        "{:+.1f} ± {:.1f}".format(*ratio(fitted - flat, bounds)),
    ]


def file_rows(path: Path) -> Iterator[list[str]]:
    shop, streams, hindsight = read_shop(path)
    policy = routing.solve(shop)
    yield [f"Its {len(streams)} streams", *figures(policy, streams, hindsight)]
    yield ["40 fresh streams", *figures(policy, routing.sample_streams(shop, 40, 99))]


def random_rows() -> Iterator[list[str]]:
    for name, shop in random_shops(UNTUNED_SEED).items():
        yield [name, *figures(routing.solve(shop), routing.sample_streams(shop, STREAMS, 99))]


def main(paths: list[str]) -> None:
    routing.warm_up()
    for path in map(Path, paths):
        table([path.name, *HEADINGS], file_rows(path))
    if not paths:
        table(["Share of hindsight", *HEADINGS], random_rows())


if __name__ == "__main__":
    main(sys.argv[1:])
