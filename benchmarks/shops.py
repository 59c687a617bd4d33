"""Synthetic shops for the acceptance benchmarks and tests."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from solvers.acceptance import Arrivals, Forecast, OrderType, Policy, Shop, Stream, run_policy
from solvers.common.distributions import Lognormal, Uniform

LOADS = (0.6, 0.9, 1.2, 1.6, 2.2, 3.0)
# Weight, hours, lead time, and the lowest and highest margin per hour.
Mix = Sequence[tuple[float, float, int, float, float]]
MACHINE_SHOP: Mix = (
    (2, 4, 1, 120, 240),
    (2, 8, 2, 100, 200),
    (3, 12, 3, 60, 150),
    (3, 20, 4, 50, 120),
    (2, 32, 6, 40, 100),
    (1, 60, 8, 30, 90),
    (0.4, 120, 8, 35, 80),
)
SMALL_SHOP: Mix = ((2, 1, 1, 120, 240), (3, 1, 2, 80, 180), (3, 2, 3, 60, 150), (2, 3, 4, 50, 120), (1, 5, 5, 30, 90))
SMALL_DAILY_SHOP: Mix = (
    (2, 1, 1, 120, 240),
    (2, 1, 2, 100, 200),
    (3, 2, 4, 60, 150),
    (3, 3, 6, 50, 120),
    (2, 4, 8, 40, 100),
    (1, 8, 9, 30, 90),
)


def mixed_shop(
    mix: Mix,
    periods: int,
    regular: float,
    load: float,
    season: float = 0,
    kind: Literal["fixed", "poisson"] = "poisson",
    **settings: Any,
) -> Shop:
    """Demand is `load` times regular capacity, and swings by the share `season` once over the horizon."""
    weights = np.array([row[0] for row in mix]) / sum(row[0] for row in mix)
    types = [
        OrderType(weight, hours, lead_time, unit_margin=Uniform(low, high))
        for weight, (_, hours, lead_time, low, high) in zip(weights, mix, strict=True)
    ]
    rates = (
        load
        * regular
        / (weights @ [row[1] for row in mix])
        * (1 + season * np.sin(2 * np.pi * np.arange(periods) / periods))
    )
    slots = np.ceil(rates.max())
    arrivals = (
        Arrivals("poisson", rates.tolist()) if kind == "poisson" else Arrivals("fixed", slots, (rates / slots).tolist())
    )
    return Shop(periods, regular, Forecast(arrivals, types), **{"overtime_cost": 60, **settings})


def small(load: float = 1.3, season: float = 0, mix: Mix = SMALL_SHOP, **settings: Any) -> Shop:
    """6 + 2 units over 13 weeks: 59,049 books, so the exact optimum is known."""
    return mixed_shop(mix, 13, 6, load, season, **{"kind": "fixed", "overtime": 2, "max_lead_time": 5, **settings})


def small_daily(load: float = 1.6, season: float = 0, **settings: Any) -> Shop:
    """2 + 1 units over 30 days, with lead times of up to 9: 262,144 books."""
    return mixed_shop(SMALL_DAILY_SHOP, 30, 2, load, season, "fixed", overtime=1, max_lead_time=9, **settings)


def unsplittable(shop: Shop) -> Shop:
    kinds = [replace(kind, splittable=False) for kind in shop.forecast.order_types]
    return replace(shop, forecast=replace(shop.forecast, order_types=kinds))


def random_mix(seed: int, size: float, reach: int) -> Mix:
    """Six kinds of order of around `size` units. Larger ones tend to wait longer and pay less a unit."""
    rng = np.random.default_rng(seed)
    scales = np.exp(rng.normal(0, 0.8, 6))
    workloads = np.ceil(size * scales)
    lead_times = np.clip(np.rint(reach / 2 * scales**0.5 * rng.uniform(0.6, 1.5, 6)), 1, reach).astype(int)
    rates, spreads = 95 * scales**-0.3 * rng.lognormal(0, 0.2, 6), rng.uniform(0.1, 0.6, 6)
    columns = rng.uniform(1, 3, 6) / scales, workloads, lead_times, rates * (1 - spreads), rates * (1 + spreads)
    return list(zip(*(column.tolist() for column in columns), strict=True))


def weekly(load: float = 1.2, season: float = 0, regular: float = 80, size: float = 1, **settings: Any) -> Shop:
    """80 + 16 hours over 26 weeks, with orders `size` times the usual."""
    mix = [(weight, hours * size, *rest) for weight, hours, *rest in MACHINE_SHOP]
    return mixed_shop(mix, 26, regular, load, season, **{"overtime": regular / 5, **settings})  # type: ignore[arg-type]


def tenfold() -> Shop:
    """The same orders on 800 + 160 hours, at 60 RFQs a week."""
    shop = weekly(regular=800)
    return replace(shop, forecast=replace(shop.forecast, arrivals=Arrivals("poisson", 60)))


def daily(load: float = 1.6, season: float = 0, periods: int = 90, **settings: Any) -> Shop:
    """The same orders on 16 + 3 hours a day, with lead times of up to 40 days."""
    mix = [(weight, hours, 5 * lead_time, low, high) for weight, hours, lead_time, low, high in MACHINE_SHOP]
    return mixed_shop(mix, periods, 16, load, season, **{"overtime": 3, **settings})


def heavy_tailed(load: float = 1.6, seed: int = 0, types: int = 300, **settings: Any) -> Shop:
    """Bursts of orders, some of many weeks' capacity, whose prices per pack differ a hundredfold."""
    rng = np.random.default_rng(seed)
    packs = np.ceil(np.exp(rng.normal(9, 1.7, types)))
    prices = np.exp(rng.normal(2, 1.1, types)) * (packs / packs.mean()) ** -0.15
    lead_times = np.rint(rng.gamma(3, 6, types))
    kinds = [
        OrderType(1 / types, size, lead_time, unit_margin=Lognormal(price, price / 5))
        for size, lead_time, price in zip(packs, lead_times, prices, strict=True)
    ]
    return Shop(78, round(3 * packs.mean() / load), Forecast(Arrivals("poisson", 3, dispersion=4), kinds), **settings)


def small_shops() -> dict[str, Shop]:
    """Those whose exact optimum is known."""
    doubled = [(weight, 2 * size, *rest) for weight, size, *rest in SMALL_SHOP]
    return {
        "6+2 units, 13 weeks, load 1.3": small(),
        "Load 2, seasonal": small(2, 0.5),
        "Poisson arrivals": small(kind="poisson"),
        "Orders twice the size": small(1.5, mix=doubled),  # type: ignore[arg-type]
        "Unsplittable orders": unsplittable(small(1.5)),
        "Interest of 2% a week": small(1.5, interest_rate=0.02),
        "2+1 units, 30 days, load 1.6": small_daily(),
    }


def large_shops() -> dict[str, Shop]:
    return {
        "80+16 hours, 26 weeks, load 1.2": weekly(),
        "Load 1.8, seasonal": weekly(1.8, 0.5),
        "Load 1.2, time perishing within the week": weekly(perishing=True),
        "16+3 hours, 90 days, load 1.6": daily(),
        "800+160 hours, 60 RFQs a week": tenfold(),
        "16+3 hours, 260 days": daily(periods=260),
        "Bursts and heavy tails, 2,000 order types": heavy_tailed(types=2000),
    }


def untuned_shops() -> dict[str, list[Shop]]:
    """For each family, one shop at each of `LOADS`, with its order mix and season drawn at random."""
    families = {
        "6+2 units, 13 weeks": (13, 6, 2, 1.5, 5, "fixed"),
        "9+3 units, 13 weeks, larger orders": (13, 9, 3, 4, 4, "fixed"),
        "80+16 hours, 26 weeks, orders of about 8": (26, 80, 16, 8, 8, "poisson"),
        "80+16 hours, 26 weeks, orders of about 20": (26, 80, 16, 20, 8, "poisson"),
        "80+16 hours, 26 weeks, orders of about 40": (26, 80, 16, 40, 8, "poisson"),
        "16+3 hours, 90 days, orders of about 20": (90, 16, 3, 20, 40, "poisson"),
    }
    drawn: dict[str, list[Shop]] = {name: [] for name in families}
    for family, (name, (periods, regular, overtime, size, reach, kind)) in enumerate(families.items()):
        for index, load in enumerate(LOADS):
            mix, season = random_mix(10 * family + index, size, reach), (0, 0.3, 0.6)[(family + index) % 3]
            shop = mixed_shop(mix, periods, regular, load, season, kind, overtime=overtime, max_lead_time=reach)  # type: ignore[arg-type]
            drawn[name].append(shop)
    return drawn


def profit_after_backlog(policy: Policy, streams: Sequence[Stream], share: float, periods: int) -> float:
    """Mean profit when `share` of each of the first `periods` periods is already booked."""
    shop = policy.shop
    steps = np.rint(share * (shop.regular_steps + shop.overtime_steps)[:periods])
    due, ones = np.flatnonzero(steps) + 1, np.ones(np.count_nonzero(steps))
    # The backlog arrives first, as orders that are tied to one period each and too rich to turn down.
    backlog = vars(Stream(ones, 0 * ones, steps[due - 1], due, due, 1e9 * ones, ones, steps[due - 1] * shop.step))  # type: ignore[arg-type]
    runs = [Stream(**{name: np.r_[head, getattr(each, name)] for name, head in backlog.items()}) for each in streams]
    return float(np.mean([outcome.earnings[len(due) :].sum() for outcome in run_policy(policy, runs)]))
