"""Replays streams of arrivals against a policy, first come, or a flat rate."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from solvers.acceptance.curves import Curves, curve_options, curve_plan, steps_worth
from solvers.acceptance.moving import replay_moving
from solvers.acceptance.options import FINISH, HANDLE, OVERTIME_COST, TOLERANCE, Free, choose, pays
from solvers.acceptance.problem import Shop
from solvers.acceptance.streams import Stream
from solvers.acceptance.tables import NO_TABLES, Tables, column_of, table_options, table_plan
from solvers.common.kernels import Bools, Floats, Ints, kernel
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


def order_rows(shop: Shop, stream: Stream) -> Ints:
    """For each arrival: its period, the first and last periods that it may use (all from 0), and its steps."""
    stream.check(shop.periods)
    now = stream.period - 1
    first = now + np.minimum(np.maximum(stream.earliest_start, 1), shop.periods + 1) - 1
    last = np.minimum(now + np.minimum(stream.lead_time, shop.reach), shop.periods) - 1
    return np.column_stack([now, first, last, stream.steps])


def positions(shop: Shop, stream: Stream) -> Floats:
    """The share of its period's arrivals that is gone once each order has come."""
    if shop.poisson:
        return stream.elapsed
    slots = np.maximum(shop.arrival_counts[stream.period - 1], 1)
    return np.minimum(np.floor(stream.elapsed * slots) + 1, slots) / slots


def least_margins(shop: Shop, stream: Stream) -> Floats:
    """What the shop's minimum margin asks of each arrival."""
    return float(shop.minimum_margin) * (stream.steps * shop.step if stream.units is None else stream.units)


def empty_book(shop: Shop) -> Free:
    regular, overtime = shop.regular_steps, shop.overtime_steps
    return Free(regular.copy(), overtime.copy(), shop.overtime_costs * shop.step, regular + overtime == 0)


def replay(
    shop: Shop,
    curves: Curves,
    tables: Tables,
    streams: Sequence[Stream],
    watch: Watch | None,
    worth: Floats | None = None,
) -> list[Outcome]:
    """`worth`, if given, gains for each period what the curves make of each run's book at its start."""
    outcomes, worth = [], np.zeros(0) if worth is None else worth
    opening = np.zeros(shop.periods) if shop.poisson else 1 / np.maximum(shop.arrival_counts, 1)
    work = np.zeros((shop.periods, shop.periods) if shop.replan else 0, dtype=np.int64)
    for stream in streams:
        free, perishing = empty_book(shop), bool(shop.perishing)
        orders = order_rows(shop, stream), stream.elapsed, positions(shop, stream), stream.margin
        least = least_margins(shop, stream)
        if shop.replan:
            run = replay_moving(curves, free, shop.growth, perishing, opening, *orders, least, work, worth)
        else:
            run = _replay(curves, tables, free, shop.growth, perishing, *orders, least, stream.splittable, worth)
        earnings, finish, regular, overtime = run
        profit, accepted = float(earnings.sum()), int(np.count_nonzero(finish))
        outcomes.append(Outcome(profit, accepted, regular, int(overtime.sum()), earnings, finish, overtime))
        if watch:
            watch.report(len(outcomes) / len(streams))
    return outcomes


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
    return replay(shop, flat_curves(shop, rate), NO_TABLES, streams, watch)


def run_first_come(shop: Shop, streams: Sequence[Stream], watch: Watch | None = None) -> list[Outcome]:
    """Take every order that fits and covers its overtime and the minimum margin, in the earliest regular time."""
    return run_flat_rate(shop, streams, 0.0, watch)


def best_flat_rate(shop: Shop, streams: Sequence[Stream], watch: Watch | None = None) -> float:
    """The rate per unit that earns most on these streams, from a coarse search and then a finer one."""
    work = np.concatenate([np.zeros(0), *(stream.steps * shop.step for stream in streams)])
    rates = np.concatenate([np.zeros(0), *(stream.margin for stream in streams)]) / work
    least = np.concatenate([np.zeros(0), *(least_margins(shop, stream) for stream in streams)]) / work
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
            profits[rate] = sum(outcome.profit for outcome in run_flat_rate(shop, streams, rate, part))
        return profits[rate]

    best = max((sixth / 6 for sixth in range(6)), key=profit_at)
    for move in (1 / 12, 1 / 24, 1 / 48):
        best = max((best, best - move, best + move), key=profit_at)
    return rate_at(best)


@kernel
def _replay(
    curves: Curves,
    tables: Tables,
    free: Free,
    growth: Floats,
    perishing: bool,
    orders: Ints,
    elapsed: Floats,
    position: Floats,
    margin: Floats,
    least: Floats,
    splittable: Bools,
    worth: Floats,
) -> tuple[Floats, Ints, int, Ints]:
    regular, overtime = free.regular, free.overtime
    all_regular, all_overtime = regular.copy(), overtime.copy()
    earnings, finish = np.zeros(len(orders)), np.zeros(len(orders), dtype=np.int64)
    take = np.zeros(len(regular), dtype=np.int64)
    regular_used, overtime_used, index = 0, np.zeros(len(regular), dtype=np.int64), -1
    for now in range(len(regular)):
        if len(worth):
            worth[now] += steps_worth(curves, now, 0.0, free, regular + overtime)
        while index + 1 < len(orders) and orders[index + 1, 0] == now:
            index += 1
            first, last, steps, split = orders[index, 1], orders[index, 2], orders[index, 3], splittable[index]
            if perishing:
                regular[now] = min(regular[now], int((1 - elapsed[index]) * all_regular[now] + 1e-9))
                overtime[now] = min(overtime[now], int((1 - elapsed[index]) * all_overtime[now] + 1e-9))
            if first > last:
                continue
            column = column_of(tables, now, free) if len(tables.values) else -1
            if column >= 0:
                options = table_options(tables, now, position[index], free, column, first, last, steps, split)
            else:
                options = curve_options(curves, now, position[index], free, first, last, steps, split, take)
            if not len(options):
                continue
            best = choose(options, growth, margin[index], np.bool_(True))  # type: ignore[arg-type]
            if not pays(options, best, growth, margin[index]):
                continue
            if least[index] > 0 and margin[index] < (options[best, OVERTIME_COST] + least[index]) * (1 - TOLERANCE):
                continue
            start, end = first, int(options[best, FINISH])
            if column >= 0:
                table_plan(tables, now, int(options[best, HANDLE]), take)
            elif not split or best < len(options) - 1:
                start = int(options[best, HANDLE])
                curve_plan(curves, now, position[index], free, options[best], steps, split, take)
            for period in range(start, end + 1):
                plain = min(take[period], regular[period])
                regular[period] -= plain
                overtime[period] -= take[period] - plain
                regular_used += plain
                overtime_used[period] += take[period] - plain
            earnings[index], finish[index] = margin[index] * growth[end] - options[best, OVERTIME_COST], end + 1
    return earnings, finish, regular_used, overtime_used
