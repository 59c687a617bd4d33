"""The rules that a backtest compares, for one bottleneck or for work centres."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from app.exports import OrderRow
from app.history.centres import by_line
from app.history.timeline import Past, Timeline
from app.resources.schema import Forecast
from solvers import acceptance, routing
from solvers.acceptance.fitting import fit_curves
from solvers.acceptance.moving_fit import fit_moving_curves
from solvers.common.watch import Watch
from solvers.routing.fitting import Fit

# With work centres every decision is a search, so simulations search less, and the flat rate sees only recent orders.
EFFORT = 0.3
TUNING_ORDERS = 1_000


def routed_policy(problem: routing.Shop, watch: Watch) -> routing.Policy:
    """The prices that `routing.solve` finds, without its simulation of what they earn."""
    curves, profits = Fit(problem).solve(watch)
    return routing.Policy(problem, routing.PolicySummary("approximate", float(profits[0])), curves, profits)


def _bottleneck_policy(problem: acceptance.Shop, watch: Watch) -> acceptance.Policy:
    """Likewise for `acceptance.solve`."""
    if problem.solved_exactly:
        return acceptance.solve(problem, watch)
    curves = (fit_moving_curves if problem.replan else fit_curves)(problem, watch)
    return replace(acceptance.flat_policy(problem, 0), curves=curves)


def policies(
    problem: acceptance.Shop | routing.Shop, flat_rate: float, watch: Watch
) -> Sequence[acceptance.Policy | routing.Policy]:
    """Orderworth's, first come, and the flat rate."""
    if isinstance(problem, routing.Shop):
        return [routed_policy(problem, watch), *(routing.flat_policy(problem, each) for each in (0, flat_rate))]
    return [_bottleneck_policy(problem, watch), *(acceptance.flat_policy(problem, each) for each in (0, flat_rate))]


def best_flat_rate(timeline: Timeline, known: Past, now: int, forecast: Forecast, watch: Watch) -> float:
    """The one that would have earned most before the period `now`."""
    first = max(now - timeline.most_periods, 1)
    if timeline.resource.work_centres and len(known.demand) > TUNING_ORDERS:
        recent = int(timeline.stream([known.demand[-TUNING_ORDERS]]).period[0])
        first = max(first, min(recent, now - timeline.reach))
    rows, problem = (
        known.between(timeline.starts_on(first), date.max).demand,
        timeline.problem(first, now - first, forecast),
    )
    if isinstance(problem, routing.Shop):
        return routing.best_flat_rate(problem, [_routed_stream(timeline, rows, first)], watch, EFFORT)
    return acceptance.best_flat_rate(problem, [timeline.stream(rows, first)])


def _routed_stream(timeline: Timeline, rows: list[OrderRow], first_period: int) -> list[routing.Order]:
    lines = by_line(rows)
    stream = timeline.stream(lines, first_period)
    columns = (each.tolist() for each in (stream.period, stream.elapsed, stream.lead_time, stream.margin))
    return [routing.Order(*terms) for terms in zip(*columns, timeline.routings(lines), strict=True)]
