"""Time and memory of solves and quotes, and the exact solve beside QuantEcon's DiscreteDP."""

import itertools
import time
import timeit
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from app.resources.shops import problem_of
from benchmarks import shops
from benchmarks.measure import measure, table
from benchmarks.quote_log import machine_shop
from solvers.acceptance import Arrivals, Book, Forecast, Moment, OrderType, Rfq, Shop, Stage, solve
from solvers.acceptance.exact import Recursion
from solvers.common.watch import Watch

SOLVE_HEADINGS = ["Method", "Solve, s", "Processor s", "Peak MB", "All stages, MB", "Longest wait for progress, s"]
SLOTS, BUSY_PERIODS = 4, 13


def fastest(work: Callable[[], Any], number: int = 1, repeat: int = 5) -> float:
    return min(timeit.repeat(work, number=number, repeat=repeat)) / number


def solve_figures(shop: Shop, solves: int = 5) -> list[str]:
    """The summary's simulation and the encoding of every stage are included. The median of so many solves."""

    def work() -> tuple[str, int, float]:
        reports = [time.perf_counter()]
        policy = solve(shop, Watch(on_progress=lambda _: reports.append(time.perf_counter())))
        size = sum(len(policy.stage(period + 1).to_bytes()) for period in range(shop.periods))
        return policy.summary.method, size, np.diff(reports).max()

    measured = sorted((measure(work) for _ in range(solves)), key=lambda each: each.elapsed)[solves // 2]
    method, size, wait = measured.result
    times = f"{measured.elapsed:.2f}", f"{measured.seconds:.2f}"
    return [method, *times, f"{measured.megabytes:.0f}", f"{size / 1e6:.1f}", f"{wait:.2f}"]


def solve_rows() -> Iterator[list[str]]:
    demo = problem_of(machine_shop(), 0)
    assert isinstance(demo, Shop)
    for name, shop in {
        "The demo shop": demo,
        "6+2 units, 13 weeks": shops.small(),
        "80+16 hours, 26 weeks": shops.weekly(),
        "The same in quarter hours, load 1.6, perishing": shops.weekly(1.6, step=0.25, perishing=True),
        "800+160 hours, 60 RFQs a week": shops.tenfold(),
        "16+3 hours, 90 days": shops.daily(),
        "16+3 hours, 260 days": shops.daily(periods=260),
        "Bursts and heavy tails, 2,000 order types": shops.heavy_tailed(types=2000),
    }.items():
        yield [name, *solve_figures(shop)]
        yield ["With a moving plan", *solve_figures(replace(shop, replan=True))]


def quote_rows() -> Iterator[list[str]]:
    for name, shop, rfq in (
        ("6+2 units, exact", shops.small(), Rfq(3, 4, 300)),
        ("80+16 hours, 26 weeks", shops.weekly(), Rfq(24, 4, 2400)),
        ("16+3 hours, 90 days", shops.daily(), Rfq(60, 40, 5000)),
    ):
        data = solve(shop).stage(1).to_bytes()
        regular = shop.regular_steps // np.where(np.arange(shop.periods) < rfq.lead_time, 2, 1)
        stage, book = Stage.from_bytes(data), Book(regular, shop.overtime_steps, shop.overtime_costs, regular < 0)
        calls = (
            partial(stage.quote, book, Moment(1), rfq),
            partial(stage.quote, book, Moment(1), replace(rfq, splittable=False)),
            partial(stage.thresholds, book, Moment(1), rfq),
            partial(stage.cell_prices, Moment(1), shop.periods),
            partial(Stage.from_bytes, data),
        )
        yield [name, *(f"{fastest(call, 200) * 1e6:.0f}" for call in calls)]


def plain_shop(reach: int) -> Shop:
    """The small shop with certain margins. Arrivals stop early enough for the horizon to cut no lead time short."""
    kinds = [
        OrderType(weight / 11, size, min(lead_time, reach), margin=size * (low + high) / 2)
        for weight, size, lead_time, low, high in shops.SMALL_SHOP
    ]
    forecast = Forecast(Arrivals("fixed", [SLOTS] * BUSY_PERIODS + [0] * (reach - 1)), kinds)
    return Shop(BUSY_PERIODS + reach - 1, 6, forecast, 2, 60, max_lead_time=reach, method="exact")


def discrete_dp(shop: Shop) -> Callable[[], float]:
    """Build the shop in sparse state-action form, a state being a book and the order at hand; return its solve."""
    from quantecon.markov import DiscreteDP  # type: ignore[import-untyped]

    kinds, chances, overtime = shop.forecast.order_types, shop.forecast.probabilities, shop.overtime_steps[0]
    shape = (shop.regular_steps[0] + overtime + 1,) * shop.reach
    books, blocks = np.indices(shape).reshape(shop.reach, -1).T, []
    for index, kind in enumerate(kinds):
        ways = itertools.combinations_with_replacement(range(int(kind.lead_time)), int(kind.workload))  # type: ignore[arg-type]
        for action, periods in enumerate([(), *ways]):
            plan = np.bincount(np.array(periods, dtype=int), minlength=shop.reach)
            fits = np.flatnonzero((books >= plan).all(axis=1))
            before, after = books[fits], books[fits] - plan
            cost = (np.minimum(before, overtime) - np.minimum(after, overtime)).sum(axis=1) * shop.overtime_costs[0]
            reward = (kind.margin if periods else 0) - cost
            blocks.append((fits * len(kinds) + index, 0 * fits + action, reward, np.ravel_multi_index(after.T, shape)))
    columns = [np.concatenate(column) for column in zip(*blocks, strict=True)]
    order = np.argsort(columns[0], kind="stable")
    states, actions, rewards, after = (column[order] for column in columns)
    arrival = sparse.kron(sparse.identity(len(books)), chances[None], format="csr")
    next_period = after % (len(books) // shape[0]) * shape[0] + shape[0] - 1
    # A discount this near 1 changes nothing, and 1 itself draws a warning.
    within, last = (DiscreteDP(rewards, arrival[book], 1 - 1e-15, states, actions) for book in (after, next_period))

    def backward_induction() -> float:
        values = np.zeros(len(books) * len(kinds))
        for model in ([last] + [within] * (SLOTS - 1)) * BUSY_PERIODS:
            values = model.bellman_operator(values)
        return float(chances @ values[-len(kinds) :])

    return backward_induction


def race(reach: int) -> list[str]:
    shop = plain_shop(reach)
    rival = discrete_dp(shop)
    assert np.isclose(rival(), solve(shop).summary.expected_profit, rtol=1e-9)
    works = rival, partial(solve, shop), lambda: Recursion(shop).solve(shop.regular_steps, shop.overtime_steps, Watch())
    # In turns, so that a slow spell of the machine falls on all three.
    theirs, whole, recursion = np.median([[fastest(work, repeat=3) for work in works] for _ in range(5)], axis=0)
    ours = (f"{seconds:.4f} ({theirs / seconds:.0f} times as fast)" for seconds in (whole, recursion))
    return [f"{shop.table_size.books:,.0f}", f"{theirs:.3f}", *ours]


def main() -> None:
    table(["Shop", *SOLVE_HEADINGS], solve_rows())
    table(
        ["Microseconds", "Quote", "Unsplittable quote", "Thresholds", "Cell prices", "Decoding a stage"], quote_rows()
    )
    headings = ["Books", "DiscreteDP, built beforehand, s", "Whole solve, s", "Its recursion, s"]
    table(headings, (measure(partial(race, reach)).result for reach in (4, 5)))
