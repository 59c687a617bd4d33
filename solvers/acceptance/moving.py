"""Replays one stream of arrivals in a shop that moves its work.

An order costs what it adds to the book's cheapest layout. The work itself runs earliest due date first, in all regular
time and in the overtime that the layout holds in the current period. Every order is treated as splittable.
"""

from typing import NamedTuple

import numpy as np

from solvers.acceptance.curves import Curves, listed_prices, steps_worth
from solvers.acceptance.layout import cheapest_layout
from solvers.acceptance.options import TOLERANCE, Free
from solvers.acceptance.terms import CellPrices
from solvers.common.kernels import Floats, Ints, inlined, kernel

# The columns of a matrix of orders. Periods count from 0.
ARRIVAL, FIRST, DUE, STEPS = range(4)


class _Backlog(NamedTuple):
    """Accepted orders, in linked queues: one for each due period, then one for each start that has not yet come."""

    work: Ints
    """The steps left, by earliest start and due period. What may already run is in the current period's row."""
    left: Ints
    """The steps left of each order."""
    head: Ints
    tail: Ints
    following: Ints


@inlined
def _enqueue(backlog: _Backlog, queue: int, order: int) -> None:
    if backlog.head[queue] < 0:
        backlog.head[queue] = order
    else:
        backlog.following[backlog.tail[queue]] = order
    backlog.tail[queue], backlog.following[order] = order, -1


@inlined
def _begin_period(backlog: _Backlog, orders: Ints, now: int, furthest: int) -> None:
    work = backlog.work
    for due in range(now, furthest + 1 if now else 0):
        work[now, due] += work[now - 1, due]
        work[now - 1, due] = 0
    order = backlog.head[len(work) + now]
    while order >= 0:
        following = backlog.following[order]
        _enqueue(backlog, orders[order, DUE], order)
        order = following


@kernel
def _run(backlog: _Backlog, now: int, furthest: int, steps: int, cost: float, paid: Floats, finish: Ints) -> int:
    """Work up to `steps`, earliest due first, charging each order `cost` a step. Returns the steps worked."""
    done, due = 0, now
    while done < steps and due <= furthest:
        order = backlog.head[due]
        if order < 0:
            due += 1
            continue
        worked = min(backlog.left[order], steps - done)
        done += worked
        backlog.left[order] -= worked
        backlog.work[now, due] -= worked
        paid[order] += worked * cost
        if backlog.left[order] == 0:
            backlog.head[due], finish[order] = backlog.following[order], now + 1
    return done


@kernel
def replay_moving(
    curves: Curves,
    capacity: Free,
    growth: Floats,
    perishing: bool,
    opening: Floats,
    orders: Ints,
    elapsed: Floats,
    position: Floats,
    margin: Floats,
    least: Floats,
    work: Ints,
    worth: Floats,
) -> tuple[Floats, Ints, int, Ints]:
    """Each arrival's earnings and finish, the regular steps worked, and each period's overtime steps.

    `opening` is the position in each period at its start, and `least` what each order must earn after its overtime.
    `work` is a square of zeros, one row for each period, and is left so. `worth` is as in `replay`.
    """
    periods, count = len(growth), len(orders)
    queues = np.full((2, 2 * periods), -1)
    backlog = _Backlog(work, orders[:, STEPS].copy(), queues[0], queues[1], np.empty(count, dtype=np.int64))
    earnings, paid, finish = np.zeros(count), np.zeros(count), np.zeros(count, dtype=np.int64)
    regular_used, overtime_used = 0, np.zeros(periods, dtype=np.int64)
    order, latest_start, furthest = 0, 0, 0
    for now in range(periods):
        latest_start, furthest = max(latest_start, now), max(furthest, now)
        _begin_period(backlog, orders, now, furthest)
        ahead = Free(capacity.regular[now:], capacity.overtime[now:], capacity.cost[now:], capacity.closed[now:])
        regular, overtime, planned_overtime = ahead.regular[0], ahead.overtime[0], 0
        if perishing or len(worth):
            book = work[now : latest_start + 1, now : furthest + 1]
            prices = CellPrices(*listed_prices(curves, now, opening[now], book.shape[1]))
            layout = cheapest_layout(prices, ahead, regular, overtime, book)
            planned_overtime = overtime - layout.overtime[0]
            if len(worth):
                free = Free(capacity.regular.copy(), capacity.overtime.copy(), capacity.cost, capacity.closed)
                for period in range(now, furthest + 1):
                    free.regular[period] = layout.regular[period - now]
                    free.overtime[period] = layout.overtime[period - now]
                worth[now] += steps_worth(curves, now, 0.0, free, free.regular + free.overtime)
        while True:
            closing = order == count or orders[order, ARRIVAL] > now
            if closing and not perishing and overtime > 0:
                book = work[now : latest_start + 1, now : furthest + 1]
                prices = CellPrices(*listed_prices(curves, now, 1.0, book.shape[1]))
                planned_overtime = overtime - cheapest_layout(prices, ahead, regular, overtime, book).overtime[0]
            if closing or perishing:
                share = 0.0 if closing else 1 - elapsed[order]
                passed = max(regular - int(share * ahead.regular[0] + 1e-9), 0)
                regular -= passed
                regular_used += _run(backlog, now, furthest, passed, 0.0, paid, finish)
                passed = max(overtime - int(share * ahead.overtime[0] + 1e-9), 0)
                overtime -= passed
                steps = min(passed, planned_overtime)
                overtime_used[now] += _run(backlog, now, furthest, steps, ahead.cost[0], paid, finish)
            if closing:
                break
            first, due, steps = orders[order, FIRST], orders[order, DUE], orders[order, STEPS]
            possible = first <= due and margin[order] >= least[order] * (1 - TOLERANCE)
            rows, last = (max(latest_start, first), max(furthest, due)) if possible else (latest_start, furthest)
            book = work[now : rows + 1, now : last + 1]
            prices = CellPrices(*listed_prices(curves, now, position[order], book.shape[1]))
            before = cheapest_layout(prices, ahead, regular, overtime, book)
            planned_overtime = overtime - before.overtime[0]
            if possible:
                work[first, due] += steps
                after = cheapest_layout(prices, ahead, regular, overtime, book)
                needed = max(
                    (after.cost - before.cost) / growth[due], after.overtime_cost - before.overtime_cost + least[order]
                )
                if margin[order] >= needed * (1 - TOLERANCE) - 1e-13 * before.cost:
                    latest_start, furthest, planned_overtime = rows, last, overtime - after.overtime[0]
                    _enqueue(backlog, due if first == now else periods + first, order)
                else:
                    work[first, due] -= steps
            order += 1
    for order in range(count):
        if finish[order]:
            earnings[order] = margin[order] * growth[finish[order] - 1] - paid[order]
    return earnings, finish, regular_used, overtime_used
