"""Each order on its own, paying a price for every period in which it uses the line.

At no price this is the stand-alone problem. At any prices, the orders' costs less the sum of the prices are a lower
bound, since a real policy pays each period's price at most once. The best prices show where the line is congested.
The bound stays valid, and rises, when groups of orders are solved together on a line of their own.
"""

import math

import numpy as np
from scipy import optimize

from solvers.common.kernels import Bools, Floats, inlined, kernel
from solvers.common.watch import Watch
from solvers.start_times.line import TIE, Line, horizon_of, part_of
from solvers.start_times.recursion import OutOfTime, option_costs, sweep_size

_MAX_PRICED_PERIODS = 10_000
_PRICING_WORK = 5e7  # periods of one order
_LARGEST_GROUP = 20
_GROUP_WORK = 1.5e9
_GROUP_ENTRIES = 2e7
_SMOOTHING = (0.3, 0.05, 0.01)  # times an order's mean cost per period


@inlined
def _choose(start: float, wait: float, smoothing: float) -> tuple[float, float]:
    """The (soft) minimum, and the chance of starting."""
    if abs(start - wait) >= 30 * smoothing:
        return min(start, wait), 1.0 if start <= wait + TIE + 1e-13 * wait else 0.0
    odds = math.exp((start - wait) / smoothing)
    return wait - smoothing * math.log1p(1 / odds), 1 / (1 + odds)


@kernel
def _solve_alone(line: Line, prices: Floats, smoothing: float, due: Bools, use: Floats) -> float:
    """The orders' total cost. Marks when each is due, and adds to `use` the expected starts less completions."""
    horizon = len(prices)
    charges = np.zeros(horizon + 1)
    for period in range(horizon):
        charges[period + 1] = charges[period] + prices[period]
    starts = np.zeros((horizon, 2))
    total = 0.0
    for order in range(len(line.lead_times)):
        lead_time, delay, last = line.lead_times[order], line.delay_costs[order], line.last_news[order]
        kept = 1 - line.cancellation[order]
        confirmed, unconfirmed = delay * lead_time, 0.0
        for period in range(horizon - 1, -1, -1):
            price = charges[min(period + lead_time, horizon)] - charges[period]
            if period <= last:
                quiet = line.still_open[order, period + 1] / line.still_open[order, period]
                wait = (1 - quiet) * kept * (delay + confirmed) + quiet * unconfirmed
                unconfirmed, starts[period, 1] = _choose(line.start_costs[order, period] + price, wait, smoothing)
                due[order, period] = starts[period, 1] > 0.5
            confirmed, starts[period, 0] = _choose(delay * lead_time + price, delay + confirmed, smoothing)
        total += confirmed if last < 0 else unconfirmed

        share_confirmed, share_open = (1.0, 0.0) if last < 0 else (0.0, 1.0)
        for period in range(horizon):
            started = share_confirmed * starts[period, 0]
            share_confirmed -= started
            if period <= last:
                started += share_open * starts[period, 1]
                share_open *= 1 - starts[period, 1]
                quiet = line.still_open[order, period + 1] / line.still_open[order, period]
                share_confirmed += share_open * (1 - quiet) * kept
                share_open *= quiet
            use[period] += started
            use[min(period + lead_time, horizon)] -= started
    return total


def alone(line: Line, prices: Floats | None = None, smoothing: float = 0.0) -> tuple[float, Bools, Floats]:
    """The lower bound, when each unconfirmed order is due, and the line's expected load by period."""
    padded = np.zeros(max(horizon_of(line), 0 if prices is None else len(prices)))
    if prices is not None:
        padded[: len(prices)] = prices
    due, use = np.zeros(line.still_open.shape, dtype=np.bool_), np.zeros(len(padded) + 1)
    total = _solve_alone(line, padded, smoothing, due, use)
    return total - float(padded.sum()), due, np.cumsum(use[:-1])


def best_prices(line: Line, watch: Watch) -> Floats:
    """Maximise the bound, smoothed less and less. Prices end where the line is no longer congested."""
    periods = min(horizon_of(line) + int(line.lead_times.sum()), _MAX_PRICED_PERIODS)
    scale = float(line.delay_costs.mean()) or 1.0
    rounds = int(min(_PRICING_WORK / (periods * len(line.lead_times) * len(_SMOOTHING)), 200)) + 1

    def loss(scaled: Floats, smoothing: float) -> tuple[float, Floats]:
        bound, _, load = alone(line, scaled * scale, smoothing * scale)
        return -bound / scale, 1 - load

    def stop_if_late(_: Floats) -> None:
        watch.report(0)
        if watch.expired:
            raise StopIteration

    scaled = _queue_prices(line, periods) / scale
    limits = optimize.Bounds(0, np.inf)
    for stage, smoothing in enumerate(_SMOOTHING):
        if not watch.expired:
            scaled = optimize.minimize(
                loss,
                scaled,
                (smoothing,),
                "L-BFGS-B",
                True,
                bounds=limits,
                callback=stop_if_late,
                options={"maxfun": rounds},
            ).x
        watch.report((stage + 1) / len(_SMOOTHING))
    return np.trim_zeros(np.where(scaled > 1e-6, scaled * scale, 0.0), "b")


def _queue_prices(line: Line, periods: int) -> Floats:
    """The best prices for the confirmed orders alone: the delay cost of the work that is still queued."""
    waiting = line.last_news < 0
    queued = np.repeat(line.ratios[waiting], line.lead_times[waiting])
    prices = np.cumsum(queued[::-1])[::-1][:periods]
    return np.r_[prices, np.zeros(periods - len(prices))]


def lower_bound(line: Line, prices: Floats, watch: Watch) -> float:
    """The best of a few price levels, with orders grouped by when they are wanted."""
    bound = max(alone(line)[0], alone(line, prices)[0])
    by_date = np.argsort(line.open_periods[:, 0] - line.lead_times, kind="stable")
    levels = (1.0, 0.6, 0.0) if len(prices) else (0.0,)
    for count in sorted({math.ceil(len(by_date) / size) for size in range(2, _LARGEST_GROUP + 1)} - {1}):
        watch.report(0)
        if watch.expired:
            return bound
        groups = [part_of(line, orders) for orders in np.array_split(by_date, count)]
        needs = np.array([sweep_size(group, max(horizon_of(group), len(prices))) for group in groups])
        if needs[:, 0].sum() <= _GROUP_WORK and needs[:, 1].max() <= _GROUP_ENTRIES:
            break
    else:
        return bound
    try:
        for stage, level in enumerate(levels):
            charged, total = np.trim_zeros(level * prices, "b"), -level * prices.sum()
            for index, group in enumerate(groups):
                watch.report((stage + index / len(groups)) / len(levels))
                if watch.expired:
                    return bound
                total += option_costs(group, watch.part(0, 0), prices=charged).min()
            bound = max(bound, float(total))
    except OutOfTime:
        pass
    return bound
