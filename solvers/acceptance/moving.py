"""Replays runs of arrivals in a shop that moves its work.

An order costs what it adds to the book's cheapest layout. The work itself runs earliest due date first, in all regular
time and in the overtime that the layout holds in the current period. Every order is treated as splittable.
"""

from typing import NamedTuple

import numpy as np

from solvers.acceptance.curves import Curves, blank_prices, list_prices, steps_worth
from solvers.acceptance.layout import Layout, blank_layout, clear_layout, lay_work
from solvers.acceptance.options import TOLERANCE, Free
from solvers.acceptance.runs import ARRIVAL, DUE, FIRST, STEPS, Results, Runs
from solvers.acceptance.terms import CellPrices
from solvers.common.kernels import Floats, Ints, in_place, inlined, kernel


class _Backlog(NamedTuple):
    """Accepted orders, in linked queues: one for each due period, then one for each start that has not yet come."""

    work: Ints
    """The steps left, by earliest start and due period. What may already run is in the current period's row."""
    extent: Ints
    """The latest start and the latest due period in `work`, neither before the current period."""
    left: Ints
    """The steps left of each order."""
    head: Ints
    tail: Ints
    following: Ints


class _Pricing(NamedTuple):
    """The curves, with room for their prices and for a layout at them."""

    curves: Curves
    prices: CellPrices
    layout: Layout


@inlined
def _enqueue(backlog: _Backlog, queue: int, order: int) -> None:
    if backlog.head[queue] < 0:
        backlog.head[queue] = order
    else:
        backlog.following[backlog.tail[queue]] = order
    backlog.tail[queue], backlog.following[order] = order, -1


@inlined
def _begin_period(backlog: _Backlog, orders: Ints, now: int) -> None:
    work, extent = backlog.work, backlog.extent
    extent[0], extent[1] = max(extent[0], now), max(extent[1], now)
    for due in range(now, extent[1] + 1 if now else 0):
        work[now, due] += work[now - 1, due]
        work[now - 1, due] = 0
    order = backlog.head[len(work) + now]
    while order >= 0:
        following = backlog.following[order]
        _enqueue(backlog, orders[order, DUE], order)
        order = following


@in_place
def _run(backlog: _Backlog, now: int, steps: int, cost: float, results: Results) -> int:
    """Work up to `steps`, earliest due first, charging each order `cost` a step. Returns the steps worked."""
    done, due = 0, now
    while done < steps and due <= backlog.extent[1]:
        order = backlog.head[due]
        if order < 0:
            due += 1
            continue
        worked = min(backlog.left[order], steps - done)
        done += worked
        backlog.left[order] -= worked
        backlog.work[now, due] -= worked
        results.earnings[order] -= worked * cost
        if backlog.left[order] == 0:
            backlog.head[due], results.finish[order] = backlog.following[order], now + 1
    return done


@in_place
def _lay_afresh(pricing: _Pricing, ahead: Free, now: int, position: float, left: tuple[int, int], book: Ints) -> int:
    """`left` is the current period's regular and overtime steps. Returns the overtime that the layout holds of them."""
    list_prices(pricing.curves, now, position, book.shape[1], pricing.prices)
    clear_layout(pricing.layout, ahead, left[0], left[1], book.shape[1])
    lay_work(pricing.layout, pricing.prices, ahead, book)
    return left[1] - pricing.layout.overtime[0]


@in_place
def _replay_period(
    pricing: _Pricing,
    ahead: Free,
    growth: Floats,
    perishing: bool,
    runs: Runs,
    results: Results,
    backlog: _Backlog,
    run: int,
    now: int,
    order: int,
    planned_overtime: int,
) -> int:
    """Decide the period's arrivals, from `order` on, and do its work. Returns the next arrival."""
    orders, work, extent = runs.orders, backlog.work, backlog.extent
    regular, overtime = ahead.regular[0], ahead.overtime[0]
    while True:
        closing = order == runs.cuts[run + 1] or orders[order, ARRIVAL] > now
        if closing and not perishing and overtime > 0:
            book = work[now : extent[0] + 1, now : extent[1] + 1]
            planned_overtime = _lay_afresh(pricing, ahead, now, 1.0, (regular, overtime), book)
        if closing or perishing:
            share = 0.0 if closing else 1 - runs.elapsed[order]
            passed = max(regular - int(share * ahead.regular[0] + 1e-9), 0)
            regular -= passed
            results.regular[run] += _run(backlog, now, passed, 0.0, results)
            passed = max(overtime - int(share * ahead.overtime[0] + 1e-9), 0)
            overtime -= passed
            results.overtime[run, now] += _run(backlog, now, min(passed, planned_overtime), ahead.cost[0], results)
        if closing:
            return order
        first, due, steps = orders[order, FIRST], orders[order, DUE], orders[order, STEPS]
        margin, least = runs.margin[order], runs.least[order]
        possible = first <= due and margin >= least * (1 - TOLERANCE)
        start, last = (max(extent[0], first), max(extent[1], due)) if possible else (extent[0], extent[1])
        book = work[now : start + 1, now : last + 1]
        planned_overtime = _lay_afresh(pricing, ahead, now, runs.position[order], (regular, overtime), book)
        if possible:
            work[first, due] += steps
            cost, overtime_cost = lay_work(pricing.layout, pricing.prices, ahead, book)
            if margin >= max(cost / growth[due], overtime_cost + least) * (1 - TOLERANCE):
                extent[0], extent[1], planned_overtime = start, last, overtime - pricing.layout.overtime[0]
                _enqueue(backlog, due if first == now else len(work) + first, order)
            else:
                work[first, due] -= steps
        order += 1


@kernel
def replay_moving(
    curves: Curves,
    capacity: Free,
    growth: Floats,
    perishing: bool,
    runs: Runs,
    results: Results,
    opening: Floats,
    first_run: int,
    end_run: int,
) -> None:
    """`opening` is the position in each period at its start."""
    periods, count = len(growth), len(runs.orders)
    pricing = _Pricing(curves, blank_prices(periods, curves.prices.shape[1]), blank_layout(periods))
    work, queued = np.zeros((periods, periods), dtype=np.int64), np.empty((2, count), dtype=np.int64)
    for run in range(first_run, end_run):
        queues, extent = np.full((2, 2 * periods), -1), np.zeros(2, dtype=np.int64)
        backlog, order = _Backlog(work, extent, queued[0], queues[0], queues[1], queued[1]), runs.cuts[run]
        for index in range(order, runs.cuts[run + 1]):
            backlog.left[index] = runs.orders[index, STEPS]
        for now in range(periods):
            _begin_period(backlog, runs.orders, now)
            ahead = Free(capacity.regular[now:], capacity.overtime[now:], capacity.cost[now:], capacity.closed[now:])
            book, planned_overtime = work[now : extent[0] + 1, now : extent[1] + 1], 0
            if perishing or len(results.worth):
                left = ahead.regular[0], ahead.overtime[0]
                planned_overtime = _lay_afresh(pricing, ahead, now, opening[now], left, book)
            if len(results.worth):
                free = Free(capacity.regular.copy(), capacity.overtime.copy(), capacity.cost, capacity.closed)
                for period in range(now, extent[1] + 1):
                    free.regular[period] = pricing.layout.regular[period - now]
                    free.overtime[period] = pricing.layout.overtime[period - now]
                results.worth[run, now] = steps_worth(curves, now, 0.0, free, free.regular + free.overtime)
            order = _replay_period(
                pricing, ahead, growth, perishing, runs, results, backlog, run, now, order, planned_overtime
            )
        for order in range(runs.cuts[run], runs.cuts[run + 1]):
            if results.finish[order]:
                results.earnings[order] += runs.margin[order] * growth[results.finish[order] - 1]
