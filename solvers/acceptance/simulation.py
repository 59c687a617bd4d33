"""Replays streams of arrivals against a policy, first come, or a flat rate."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise

import numpy as np

from solvers.acceptance.curves import Curves, curve_options, curve_plan, steps_worth
from solvers.acceptance.moving import replay_moving
from solvers.acceptance.options import FINISH, HANDLE, OVERTIME_COST, TOLERANCE, Free, choose, pays
from solvers.acceptance.problem import Shop
from solvers.acceptance.runs import ARRIVAL, DUE, FIRST, STEPS, Results, Runs, runs_of
from solvers.acceptance.streams import Stream
from solvers.acceptance.tables import NO_TABLES, Tables, column_of, table_options, table_plan
from solvers.common.kernels import Floats, Ints, kernel
from solvers.common.watch import Watch


@dataclass(frozen=True)
class Outcome:
    """One run from an empty book."""

    profit: float
    accepted: int
    regular_used: int
    """In steps, like `overtime_used`."""
    overtime_used: int
    earnings: Floats
    """For each arrival: its margin with interest, less the overtime that it ran in. 0 if it was turned down."""
    finish: Ints
    """For each arrival, the period in which it finishes, from 1. 0 if it was turned down."""
    overtime_by_period: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    """In steps."""


def replay(
    shop: Shop, curves: Curves, tables: Tables, runs: Runs, watch: Watch | None, with_worth: bool = False
) -> Results:
    count, periods, regular, overtime = len(runs.orders), shop.periods, shop.regular_steps, shop.overtime_steps
    used = np.zeros(runs.size, dtype=np.int64), np.zeros((runs.size, periods), dtype=np.int64)
    worth = np.zeros((runs.size if with_worth else 0, periods))
    results = Results(np.zeros(count), np.zeros(count, dtype=np.int64), *used, worth)
    capacity = Free(regular, overtime, shop.overtime_costs * shop.step, regular + overtime == 0)
    setting = curves, capacity, shop.growth, bool(shop.perishing), runs, results
    if shop.replan:
        opening = np.zeros(periods) if shop.poisson else 1 / np.maximum(shop.arrival_counts, 1)
        runs.in_portions(partial(replay_moving, *setting, opening), watch)
    else:
        runs.in_portions(partial(_replay, *setting, tables), watch)
    return results


def outcomes(
    shop: Shop, curves: Curves, tables: Tables, streams: Sequence[Stream], watch: Watch | None
) -> list[Outcome]:
    runs = runs_of(shop, streams)
    results, listed = replay(shop, curves, tables, runs, watch), []
    for run, (start, end) in enumerate(pairwise(runs.cuts.tolist())):
        earnings, finish, overtime = results.earnings[start:end], results.finish[start:end], results.overtime[run]
        totals = float(earnings.sum()), int(np.count_nonzero(finish)), int(results.regular[run]), int(overtime.sum())
        listed.append(Outcome(*totals, earnings, finish, overtime))
    return listed


def flat_curves(shop: Shop, rate: float) -> Curves:
    prices = np.empty((shop.periods, 3), dtype=np.float32)
    prices[:] = (rate * shop.step * shop.growth)[:, None]
    prices[:, 0] = np.maximum(prices[:, 0] - shop.overtime_costs * shop.step, 0)
    layout = np.column_stack([shop.regular_steps, shop.overtime_steps, np.ones((shop.periods, 2), dtype=np.int64)])
    rows = np.concatenate([prices, np.repeat(prices, 2, axis=0)])
    return Curves(rows, shop.periods + 2 * np.arange(shop.periods + 1), layout, 1)


def run_flat_rate(shop: Shop, streams: Sequence[Stream], rate: float, watch: Watch | None = None) -> list[Outcome]:
    """Take an order that pays `rate` a unit, or the overtime cost where that is more. Regular time goes first.

    The shop's minimum margin applies too. With `replan`, work moves, and overtime is worked only where a date needs it.
    """
    return outcomes(shop, flat_curves(shop, rate), NO_TABLES, streams, watch)


def run_first_come(shop: Shop, streams: Sequence[Stream], watch: Watch | None = None) -> list[Outcome]:
    """Take every order that fits and covers its overtime and the minimum margin, in the earliest regular time."""
    return run_flat_rate(shop, streams, 0.0, watch)


def best_flat_rate(shop: Shop, streams: Sequence[Stream], watch: Watch | None = None) -> float:
    """The rate per unit that earns most on these streams, from a coarse search and then a finer one."""
    return tuned_flat_rate(shop, runs_of(shop, streams), watch)


def flat_rate_profit(shop: Shop, runs: Runs, rate: float, watch: Watch | None) -> float:
    """The mean of the runs."""
    return float(replay(shop, flat_curves(shop, rate), NO_TABLES, runs, watch).earnings.sum()) / runs.size


def tuned_flat_rate(shop: Shop, runs: Runs, watch: Watch | None) -> float:
    work = runs.orders[:, STEPS] * shop.step
    rates, least = runs.margin / work, runs.least / work
    ranked = np.argsort(rates)
    ranked = ranked[((rates > 0) & (rates >= least * (1 - TOLERANCE)))[ranked]]
    if not len(ranked):
        return 0.0
    # Candidates are set by the share of the offered work that they turn away.
    shares = np.cumsum(work[ranked]) / work[ranked].sum()
    profits: dict[float, float] = {}

    def rate_at(share: float) -> float:
        order = ranked[min(int(np.searchsorted(shares, share)), len(ranked) - 1)]
        return float(rates[order]) * (1 - 1e-6) if share > 0 else 0.0

    def profit_at(share: float) -> float:
        rate = rate_at(share)
        if rate not in profits:
            part = watch and watch.part(len(profits) / 12, (len(profits) + 1) / 12)
            profits[rate] = flat_rate_profit(shop, runs, rate, part)
        return profits[rate]

    best = max((sixth / 6 for sixth in range(6)), key=profit_at)
    for move in (1 / 12, 1 / 24, 1 / 48):
        best = max((best, best - move, best + move), key=profit_at)
    return rate_at(best)


@kernel
def _replay(
    curves: Curves,
    capacity: Free,
    growth: Floats,
    perishing: bool,
    runs: Runs,
    results: Results,
    tables: Tables,
    first_run: int,
    end_run: int,
) -> None:
    orders, take = runs.orders, np.zeros(len(growth), dtype=np.int64)
    for run in range(first_run, end_run):
        regular, overtime, index = capacity.regular.copy(), capacity.overtime.copy(), runs.cuts[run] - 1
        free = Free(regular, overtime, capacity.cost, capacity.closed)
        for now in range(len(regular)):
            if len(results.worth):
                results.worth[run, now] = steps_worth(curves, now, 0.0, free, regular + overtime)
            while index + 1 < runs.cuts[run + 1] and orders[index + 1, ARRIVAL] == now:
                index += 1
                first, last, steps = orders[index, FIRST], orders[index, DUE], orders[index, STEPS]
                split, margin, least = runs.splittable[index], runs.margin[index], runs.least[index]
                position, left = runs.position[index], 1 - runs.elapsed[index]
                if perishing:
                    regular[now] = min(regular[now], int(left * capacity.regular[now] + 1e-9))
                    overtime[now] = min(overtime[now], int(left * capacity.overtime[now] + 1e-9))
                if first > last:
                    continue
                column = column_of(tables, now, free) if len(tables.values) else -1
                if column >= 0:
                    options = table_options(tables, now, position, free, column, first, last, steps, split)
                else:
                    options = curve_options(curves, now, position, free, first, last, steps, split, take)
                if not len(options):
                    continue
                best = choose(options, growth, margin, np.bool_(True))  # type: ignore[arg-type]
                if not pays(options, best, growth, margin):
                    continue
                if least > 0 and margin < (options[best, OVERTIME_COST] + least) * (1 - TOLERANCE):
                    continue
                start, end = first, int(options[best, FINISH])
                if column >= 0:
                    table_plan(tables, now, int(options[best, HANDLE]), take)
                elif not split or best < len(options) - 1:
                    start = int(options[best, HANDLE])
                    curve_plan(curves, now, position, free, options[best], steps, split, take)
                for period in range(start, end + 1):
                    plain = min(take[period], regular[period])
                    regular[period] -= plain
                    overtime[period] -= take[period] - plain
                    results.regular[run] += plain
                    results.overtime[run, period] += take[period] - plain
                results.earnings[index] = margin * growth[end] - options[best, OVERTIME_COST]
                results.finish[index] = end + 1
