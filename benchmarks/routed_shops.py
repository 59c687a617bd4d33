"""Synthetic shops of several work centres. A shop's load is demand over regular capacity at its busiest centre."""

import math
from dataclasses import replace

import numpy as np

from solvers.common.distributions import Lognormal, Uniform
from solvers.routing import Arrivals, Centre, Forecast, Operation, OrderType, Shop


def job_shop(
    seed: int,
    centres: int = 5,
    periods: int = 60,
    load: float = 1.3,
    per_day: float = 3,
    *,
    operations: int | None = None,
    lead_time: int | None = None,
    days: int = 1,
    shifting: bool = False,
    machines: bool = False,
    waits: bool = False,
    varied: bool = False,
) -> Shop:
    """Random routings, on centres that are sized to them. `operations` and `lead_time`, in days, fix what is drawn.

    `shifting` swings the mix between two families of orders, each heavy on half of the centres. `varied` makes
    workloads lognormal. A period has so many working `days`.
    """
    rng, count = np.random.default_rng(seed), 2 * centres + 2
    weights, family = rng.dirichlet(np.full(count, 4.0)), np.arange(count) % 2
    hours = np.zeros((count, centres))
    routes = []
    for kind in range(count):
        length = operations or int(rng.integers(2, min(centres, 5) + 1))
        route = rng.permutation(
            np.r_[kind // 2 % centres, rng.permutation(np.delete(range(centres), kind // 2 % centres))][:length]
        )
        heavy = np.where(shifting & (route % 2 == family[kind]), 2.5, 1)
        hours[kind, route] = np.ceil(rng.lognormal(1.2, 0.5) * rng.lognormal(0, 0.5, len(route)) * heavy)
        routes.append(route.tolist())
    loads = load * np.where(np.arange(centres) == rng.integers(centres), 1, rng.uniform(0.6, 1, centres))
    daily = np.maximum(np.rint(per_day * weights @ hours / loads), 1).astype(int)
    stations = np.minimum(rng.integers(1, 4, centres), np.maximum(daily // 3, 1)) if machines else np.ones(centres, int)
    swing = 0.8 * shifting * np.sin(2 * math.pi * np.arange(periods) / periods)
    mix = weights * (1 + swing[:, None] * (2 * family - 1))
    mix /= mix.sum(axis=1, keepdims=True)
    kinds = []
    for kind, route in enumerate(routes):
        sizes = hours[kind, route].tolist()
        steps = [
            Operation(f"c{at}", Lognormal(size, size / 2) if varied else size)
            for at, size in zip(route, sizes, strict=True)
        ]
        span = np.ceil(hours[kind] * stations / daily).sum()
        if waits and rng.random() < 0.5:
            steps.insert(int(rng.integers(1, len(steps) + 1)), Operation(wait=(wait := int(rng.integers(1, 5)))))
            span += wait
        slack, worth = rng.uniform(0, 1), rng.uniform(0.8, 1.25)
        allowed = lead_time or span * (1.3 + 1.2 * slack) + 1 + 3 * slack
        # Orders that are in a hurry pay more.
        margin = Uniform(round(worth * (100 - 60 * slack)), round(worth * (220 - 120 * slack)))
        chance = mix[:, kind].tolist() if shifting else float(weights[kind])
        kinds.append(OrderType(chance, steps, math.ceil(allowed / days) + (days > 1), unit_margin=margin))
    overtime = np.rint(daily * rng.choice([0, 0.15, 0.25], centres)).astype(int)
    costs = rng.integers(40, 80, centres)
    stock = zip((daily * days).tolist(), (overtime * days).tolist(), costs.tolist(), stations.tolist(), strict=True)
    forecast = Forecast(Arrivals("poisson", per_day * days), kinds)
    return Shop(periods, [Centre(f"c{at}", *each) for at, each in enumerate(stock)], forecast, days=days)


def random_shops(first_seed: int) -> dict[str, Shop]:
    """Fourteen shops. The fit was developed on those from seed 0."""
    plans: list[tuple[int, float, dict[str, bool], str]] = [
        (2, 0.6, {}, ""),
        (2, 1.6, {"shifting": True}, "shifting mix"),
        (3, 1.0, {"varied": True}, "varied workloads"),
        (3, 2.0, {"waits": True}, "waits"),
        (4, 1.3, {"machines": True}, "machines"),
        (4, 1.1, {"shifting": True}, "shifting mix"),
        (5, 0.8, {"shifting": True, "waits": True}, "shifting mix, waits"),
        (5, 1.5, {}, ""),
        (6, 2.0, {"shifting": True, "machines": True}, "shifting mix, machines"),
        (8, 1.2, {"varied": True, "waits": True}, "varied workloads, waits"),
        (10, 1.5, {"shifting": True}, "shifting mix"),
    ]
    shops = {
        f"{centres} centres, load {load:g}" + (note and f", {note}"): job_shop(seed, centres, 60, load, **options)
        for seed, (centres, load, options, note) in enumerate(plans, first_seed)
    }
    seed = first_seed + len(plans)
    return shops | {
        "3 centres, load 1.4, weeks": job_shop(seed, 3, 12, 1.4, days=5),
        "6 centres, load 1.7, weeks that perish": replace(job_shop(seed + 1, 6, 12, 1.7, days=5), perishing=True),
        "4 centres, load 1.4, days that perish": replace(job_shop(seed + 2, 4, 60, 1.4), perishing=True),
    }


def large_shop() -> Shop:
    """Ten centres, 120 days and 15 orders a day, each of five operations and due in 40 days."""
    return job_shop(0, 10, 120, 1.2, 15, operations=5, lead_time=40)
