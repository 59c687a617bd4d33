"""The full recursion, for the best policy or for a rule of thumb.

A period's table has one axis per order, the first order's being the slowest. An axis holds only the statuses that
are possible then: gone, confirmed (once news can have come) and unconfirmed (while it still can), in that order.
Orders move independently, so an expectation is taken one axis at a time and never over joint outcomes.
"""

import numpy as np

from solvers.common.kernels import Bools, Floats, Ints, inlined, kernel
from solvers.common.watch import Watch
from solvers.start_times.line import Line, horizon_of, step

_WORK_BETWEEN_REPORTS = 1e8
_MOVE_WORK = 1e4  # the interpreter's share, in table entries


class OutOfTime(Exception):
    pass


def sweep_size(line: Line, horizon: int) -> tuple[float, float]:
    """The entries that one sweep computes, and the most that it holds at once."""
    count, longest = len(line.lead_times), int(line.lead_times.max())
    sizes = _table_sizes(line, horizon, 0)
    held = np.convolve(sizes, np.ones(min(longest, horizon) + 1)).max()
    work = (sizes.sum() * (count + 2) / 2.5 + _MOVE_WORK * horizon) * (count + 1)
    return float(work), float(held + 2 * _table_sizes(line, horizon, longest).max() + sizes[-1])


def _table_sizes(line: Line, horizon: int, length: int) -> Floats:
    """By period, the most entries that a table has at any point of a step of `length`."""
    periods, first, last = np.arange(horizon + 1), line.first_news[:, None], line.last_news[:, None]
    return 2.0 ** len(first) * 1.5 ** ((first < np.minimum(periods + length, last)) & (periods <= last)).sum(axis=0)


def option_costs(line: Line, watch: Watch, due: Bools | None = None, prices: Floats | None = None) -> Floats:
    """The expected cost of starting each order now and, last, of waiting.

    With `due`, the rule of thumb decides, and what it would not do now costs infinity. `prices` are charged for each
    period in which the line is busy. Raises OutOfTime if the watch expires, unless the sweep is a short one.
    """
    count, longest = len(line.lead_times), int(line.lead_times.max())
    charges = np.r_[0.0, np.cumsum([] if prices is None else prices)]
    horizon = max(horizon_of(line), len(charges) - 1, 1)
    tables = {horizon: _sequence_costs(line)}
    sizes, scratch = _table_sizes(line, horizon, 0), np.empty((2, round(_table_sizes(line, horizon, longest).max())))
    by_rule, options, work = due is not None, np.empty(count + 1), 0.0
    due_now = np.zeros(count, dtype=np.bool_)
    for period in reversed(range(horizon)):
        table = np.full(round(sizes[period]), np.inf)
        if due is not None:
            due_now[:] = due[:, period]
        for order, length in enumerate([*line.lead_times.tolist(), 1]):
            price = charges[min(period + length, len(charges) - 1)] - charges[min(period, len(charges) - 1)]
            later = tables[min(period + length, horizon)]
            options[order] = _move(line, period, order, length, price, by_rule, due_now, later, table, scratch)
            work += len(table) * count / 2 + _MOVE_WORK
            if work > _WORK_BETWEEN_REPORTS:
                work = 0.0
                watch.report(1 - (period + 1) / horizon)
                if watch.expired:
                    raise OutOfTime
        tables[period] = table
        if period + longest < horizon:
            del tables[period + longest]
    return options


def _sequence_costs(line: Line) -> Floats:
    """The cost of each set of confirmed orders, built in the order listed."""
    costs, delays = np.zeros(1), np.zeros(1)
    for lead_time, delay_cost in zip(line.lead_times[::-1], line.delay_costs[::-1], strict=True):
        costs, delays = np.r_[costs, costs + lead_time * (delays + delay_cost)], np.r_[delays, delays + delay_cost]
    return costs


@inlined
def _axis(line: Line, order: int, period: int) -> int:
    return 3 if line.first_news[order] < period <= line.last_news[order] else 2


@kernel
def _move(
    line: Line,
    period: int,
    order: int,
    length: int,
    price: float,
    by_rule: bool,
    due: Bools,
    later: Floats,
    table: Floats,
    scratch: Floats,
) -> float:
    """Lower `table` to the cost of starting `order`, or of waiting if that is one past the last.

    A rule starts it only where no order listed earlier is confirmed or due. Returns the cost with nothing gone.
    """
    count = len(line.lead_times)
    can_be_confirmed, can_be_open = line.first_news < period, line.last_news >= period
    start_confirmed = order < count and can_be_confirmed[order]
    start_open = order < count and can_be_open[order] and (due[order] or not by_rule)
    if order < count and not (start_confirmed or start_open):
        return np.inf
    for other in range(order if by_rule else 0):
        can_be_confirmed[other] = False
        can_be_open[other] &= not due[other]
    costs = _expectation(line, period, order, length, can_be_confirmed, can_be_open, later, scratch)

    # The states covered are runs of `run` entries, one for each set of statuses of the orders listed earlier.
    runs = 1
    for other in range(order):
        runs *= 1 + can_be_confirmed[other] + can_be_open[other]
    offsets, filled, run, stride = np.zeros(runs, np.int64), 1, len(costs) // runs, 1
    for other in range(count - 1, -1, -1):
        axis, known = _axis(line, other, period), filled
        for status in range(1, axis if other < order else 0):
            if (
                can_be_open[other]
                if status == axis - 1 and line.last_news[other] >= period
                else can_be_confirmed[other]
            ):
                for index in range(known):
                    offsets[filled + index] = offsets[index] + status * stride
                filled += known
        stride *= axis

    own = 0.0
    if order == count:
        _lower(table, offsets, 0, costs, own)
    if start_confirmed:
        own = price + line.delay_costs[order] * length
        _lower(table, offsets, run, costs, own)
    if start_open:
        own = price + line.start_costs[order, period]
        _lower(table, offsets, (_axis(line, order, period) - 1) * run, costs, own)
    return costs[-1] + own if runs == 1 << order else np.inf


@kernel
def _lower(table: Floats, offsets: Ints, shift: int, costs: Floats, own: float) -> None:
    run = len(costs) // len(offsets)
    for index in range(len(offsets)):
        # Unsigned indices spare the test for negative ones, which lets loops run on vector instructions.
        target, source = np.uint64(offsets[index] + shift), np.uint64(index * run)
        for entry in range(np.uint64(run)):
            table[target + entry] = min(table[target + entry], costs[source + entry] + own)


@kernel
def _expectation(
    line: Line,
    period: int,
    started: int,
    length: int,
    confirmed: Bools,
    unconfirmed: Bools,
    later: Floats,
    scratch: Floats,
) -> Floats:
    """What the other orders cost from `period` on, by status, over the statuses flagged for each."""
    count, then = len(line.lead_times), period + length
    run, size = 1, len(later)
    for order in range(started + 1, count):
        run *= _axis(line, order, then)
    skip = _axis(line, started, then) if started < count else 1
    size //= skip
    source, target = scratch[0], scratch[1]
    for block in range(size // run):
        for entry in range(run):
            source[block * run + entry] = later[block * skip * run + entry]

    # Each pass takes the slowest axis and writes it back as the fastest, so that all passes read long rows.
    for order in range(count):
        if order == started:
            continue
        axis = _axis(line, order, then)
        rest = size // axis
        gone, middle, last = source[:rest], source[rest : 2 * rest], source[(axis - 1) * rest : size]
        delay = line.delay_costs[order] * length
        to_gone, to_confirmed, quiet, cost = 0.0, 1.0, 0.0, delay
        if unconfirmed[order]:
            quiet, cost = step(line, order, period, length)
            to_gone, to_confirmed = (1 - quiet) * line.cancellation[order], (1 - quiet) * (1 - line.cancellation[order])
        statuses = 1 + confirmed[order] + unconfirmed[order]
        if statuses == 1:
            for entry in range(rest):
                target[entry] = gone[entry]
        elif statuses == 2:
            for entry in range(rest):
                mixed = cost + to_gone * gone[entry] + to_confirmed * middle[entry] + quiet * last[entry]
                target[2 * entry], target[2 * entry + 1] = gone[entry], mixed
        else:
            for entry in range(rest):
                mixed = cost + to_gone * gone[entry] + to_confirmed * middle[entry] + quiet * last[entry]
                target[3 * entry], target[3 * entry + 1], target[3 * entry + 2] = (
                    gone[entry],
                    middle[entry] + delay,
                    mixed,
                )
        source, target, size = target, source, rest * statuses
    return source[:size]
