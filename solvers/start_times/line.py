"""The unstarted orders as arrays, by falling delay cost per period of lead time. Periods count from now, at 0."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solvers.common.kernels import Bools, Floats, Ints, inlined
from solvers.start_times.problem import PendingOrder, StartTimesProblem

TIE = 1e-9


class Line(NamedTuple):
    positions: Ints
    """In the request."""
    lead_times: Ints
    delay_costs: Floats
    ratios: Floats
    cancellation: Floats
    first_news: Ints
    """The first period in which news can come; -1 if confirmed."""
    last_news: Ints
    still_open: Floats
    """[order, t]: P(X >= t). The last column is 0."""
    open_periods: Floats
    """[order, t]: E[max(X + 1 - t, 0)], the sum of `still_open` from t on."""
    start_costs: Floats
    """[order, t]: all that it is expected to cost if started unconfirmed in t."""


def line_of(problem: StartTimesProblem) -> Line:
    positions = [index for index, order in enumerate(problem.orders) if order.status != "started"]
    positions.sort(key=lambda index: -_ratio(problem.orders[index]))
    orders = [problem.orders[index] for index in positions]
    forecasts = [problem.still_open(order) for order in orders]
    horizon = max(map(len, forecasts), default=0)
    still_open = np.zeros((len(orders), horizon + 1))
    for row, forecast in zip(still_open, forecasts, strict=True):
        row[: len(forecast)] = forecast
    open_periods = np.ascontiguousarray(np.cumsum(still_open[:, ::-1], axis=1)[:, ::-1])
    lead_times = np.array([order.lead_time for order in orders], dtype=np.int64)
    line = Line(
        positions=np.array(positions, dtype=np.int64),
        lead_times=lead_times,
        delay_costs=_floats([order.delay_cost for order in orders]),
        ratios=_floats([_ratio(order) for order in orders]),
        cancellation=_floats([order.cancellation_probability for order in orders]),
        first_news=(still_open == 1).sum(axis=1) - 1,
        last_news=(still_open > 0).sum(axis=1) - 1,
        still_open=still_open,
        open_periods=open_periods,
        start_costs=np.zeros_like(still_open),
    )
    for index, order in enumerate(orders):
        early = periods_open_after(line, index, int(order.lead_time))
        late = np.maximum(order.lead_time - periods_open_after(line, index, 0) + early, 0)
        risk = order.cancellation_probability
        costs = order.holding_cost * early + (1 - risk) * order.delay_cost * late + risk * order.cancellation_cost
        line.start_costs[index, : len(costs)] = costs
    return line


def periods_open_after(line: Line, order: int, length: int) -> Floats:
    """E[max(X - t - length, 0) | X >= t] for each t in which the order can be unconfirmed."""
    periods = np.arange(line.last_news[order] + 1)
    return line.open_periods[order].take(periods + length + 1, mode="clip") / line.still_open[order, periods]


@inlined
def step(line: Line, order: int, period: int, length: int) -> tuple[float, float]:
    """For an order unconfirmed in `period`: the chance of no news within `length`, and its expected delay cost."""
    end, now = line.still_open.shape[1] - 1, line.still_open[order, period]
    quiet = line.open_periods[order, period + 1] - line.open_periods[order, min(period + length + 1, end)]
    delay = (1 - line.cancellation[order]) * line.delay_costs[order] * max(length - quiet / now, 0.0)
    return line.still_open[order, min(period + length, end)] / now, delay


def part_of(line: Line, orders: Ints) -> Line:
    rows = np.sort(orders)
    return Line._make(array[rows] for array in line)


def horizon_of(line: Line) -> int:
    """The first period in which no order can be unconfirmed."""
    return int(line.last_news.max(initial=-1)) + 1


def due_by_mean(line: Line) -> Bools:
    due = np.zeros(line.still_open.shape, dtype=np.bool_)
    for order, lead_time in enumerate(line.lead_times):
        due[order, : line.last_news[order] + 1] = periods_open_after(line, order, 0) <= lead_time + TIE
    return due


def _ratio(order: PendingOrder) -> float:
    # Rounded, so that 0.3 / 3 ties with 0.1 / 1.
    return float(f"{order.delay_cost / order.lead_time:.12e}")


def _floats(values: Sequence[float]) -> Floats:
    return np.array(values, dtype=np.float64)
