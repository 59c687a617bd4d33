"""A resource's forecast, fitted from its past orders."""

from collections import Counter
from dataclasses import dataclass
from datetime import date
from itertools import compress, pairwise
from textwrap import shorten
from typing import Any

import numpy as np
from numpy.typing import NDArray

from app.exports import OrderRow
from app.history.centres import by_line, capacities_of
from app.history.screening import screened
from app.history.timeline import DAYS_IN, Past, Timeline
from app.jobs.store import SolveStatus
from app.resources.schema import Forecast, Resource
from app.shared.schema import LARGEST
from solvers import forecasting
from solvers.common.checks import require
from solvers.common.distributions import Discrete
from solvers.forecasting.arrivals import MONTHS_FOR_SEASONS, USUAL_HALF_LIFE

MIN_ORDERS, MIN_PERIODS = 10, 2
FEW_ORDERS, FEW_DAYS = 100, 182
# Prices and products go out of date even where the amount of work is steady.
MIX_HALF_LIFE = 365
NAMED_ROUTING = 80


@dataclass(frozen=True)
class Evidence:
    """What a fit stands on."""

    orders: int
    """Those counted as demand: all but the lost quotes and those due too soon."""
    lost: int
    declined: int
    due_too_soon: int
    """Due before they came or, in a fixed plan, before their first period ends. No plan could promise them."""
    first_date: date
    last_date: date


@dataclass(frozen=True)
class CentreDemand:
    work_centre: str
    workload: float
    load: float | None
    """Null if it has no regular capacity."""


@dataclass(frozen=True)
class DemandSummary:
    """An average period of the forecast."""

    orders: float
    workload: float
    margin: float
    load: float | None
    """Workload over regular capacity, at the busiest work centre if there are several.

    Well below 1, there is little to gain from turning orders down.
    """
    half_life_days: int
    """The age at which an order counts half: two years, or less if demand has been shifting."""
    work_centres: list[CentreDemand] | None = None
    """The busiest first."""


@dataclass(frozen=True)
class PastPeriod:
    starts_on: date
    orders: int
    workload: float


@dataclass(frozen=True)
class ForecastFit:
    explanation: str
    per_period: DemandSummary
    evidence: Evidence
    warnings: list[str]
    forecast: Forecast
    """As `PUT /forecast` takes it."""
    demand: list[PastPeriod]
    """What came in each period that the history covers."""
    applied: bool = False
    policy: SolveStatus | None = None
    """After `apply`."""


def fit_forecast(timeline: Timeline, past: Past) -> ForecastFit:
    resource = timeline.resource
    past, warnings = screened(resource, past)
    rows, days = past.demand, past.days
    stream, periods = timeline.stream(rows), timeline.periods_of(days)
    usable, covered = stream.lead_time > 0, np.unique(periods)
    outcomes = Counter(row.outcome for row in past.rows)
    evidence = Evidence(
        int(usable.sum()), outcomes["lost"], outcomes["declined"], int((~usable).sum()), days[0].item(), days[-1].item()
    )
    require(
        evidence.orders >= MIN_ORDERS and len(covered) >= MIN_PERIODS,
        "history",
        f"a forecast needs at least {MIN_ORDERS} orders over {MIN_PERIODS} periods, but {evidence.first_date} to "
        f"{evidence.last_date} has {evidence.orders} over {len(covered)}, not counting {evidence.lost} lost quotes and "
        f"{evidence.due_too_soon} orders due before their {timeline.period} ends",
    )
    history = _history(timeline, list(compress(rows, usable)), days)
    pattern = forecasting.fit_arrivals(history, timeline.dated, timeline.dated and timeline.period == "day")
    groups = forecasting.fit_mix(history, min(pattern.half_life, MIX_HALF_LIFE))
    rate = _rounded(pattern.per_day * DAYS_IN[timeline.period])
    forecast = Forecast.model_validate(
        {
            "arrivals": {"kind": "poisson", "per_period": rate, "dispersion": pattern.dispersion},
            "order_types": [_order_type(group, resource) for group in groups if group.probability >= 1e-6],
            "month_factors": pattern.month_factors,
            "weekday_factors": pattern.weekday_factors,
        }
    )
    summary = _summary(timeline, groups, rate, pattern.half_life)
    place = np.searchsorted(covered, stream.period[usable])
    counts, work = (np.bincount(place, weights, len(covered)).tolist() for weights in (None, stream.steps[usable]))
    demand = [
        PastPeriod(timeline.starts_on(number), count, round(amount * resource.step, 6))
        for number, count, amount in zip(covered.tolist(), counts, work, strict=True)
    ]
    counted = "order lines" if len(history.day) > evidence.orders else "orders"
    busiest = f" at {summary.work_centres[0].work_centre}, the busiest work centre" if summary.work_centres else ""
    explanation = (
        f"{evidence.orders:,} orders give a forecast of {rate:,.3g} {counted} and {summary.workload:,.10g} "
        f"{resource.unit}s a {timeline.period}"
        + (f", {summary.load:.0%} of regular capacity{busiest}." if summary.load is not None else ".")
    )
    warnings += _warnings(timeline, past, evidence, pattern)
    if unused := [each.work_centre for each in summary.work_centres or () if not each.workload]:
        warnings.append(
            f"No order in the history uses {', '.join(unused)}, so time there is priced as if it were idle."
        )
    return ForecastFit(explanation, summary, evidence, warnings, forecast, demand)


def _history(timeline: Timeline, rows: list[OrderRow], days: NDArray[np.datetime64]) -> forecasting.OrderHistory:
    rows = by_line(rows) if timeline.resource.work_centres else rows
    lines = [row.operations or () for row in rows if timeline.resource.work_centres]
    stream = timeline.stream(rows)
    return forecasting.OrderHistory(
        days,
        timeline.periods_of(days),
        np.searchsorted(days, np.array([row.order_date for row in rows], dtype="datetime64[D]")),
        stream.steps,
        stream.lead_time,
        stream.margin,
        [tuple(each.work_centre or each.wait or 0 for each in line) for line in lines],
        [[timeline.steps(each.workload) if each.work_centre else 0 for each in line] for line in lines],
    )


def _summary(timeline: Timeline, groups: list[forecasting.OrderGroup], rate: float, half_life: int) -> DemandSummary:
    resource, margin = timeline.resource, 0.0
    work = dict.fromkeys(capacities_of(resource), 0.0)
    for group in groups:
        for centre, sizes in zip(group.routing or [None], group.operation_steps or [group.steps], strict=True):
            if sizes and not isinstance(centre, int):
                steps = rate * group.probability * sizes.expectation()
                work[centre] += steps * resource.step
                margin += steps * group.step_margin.expectation()
    centres = [
        CentreDemand(centre or "", _rounded(work[centre]), round(work[centre] / capacity, 3) if capacity else None)
        for centre, capacity in _usual_capacities(timeline).items()
    ]
    centres.sort(key=lambda each: -(each.load or 0))
    totals = rate, _rounded(sum(work.values())), _rounded(margin), centres[0].load, half_life
    return DemandSummary(*totals, centres if resource.work_centres else None)


def _usual_capacities(timeline: Timeline) -> dict[str | None, float]:
    found, centres = {}, timeline.shop(1).centres
    for centre, capacity in zip(centres, capacities_of(timeline.resource).values(), strict=True):
        assert centre.calendar
        open_share = centre.calendar.usual_days_a_week / 7 if timeline.period == "day" else 1
        found[centre.name] = float(np.mean(capacity.regular)) * capacity.bookable_share * open_share
    return found


def _rounded(value: float) -> float:
    return float(f"{min(max(value, -LARGEST), LARGEST):.4g}")


def _order_type(group: forecasting.OrderGroup, resource: Resource) -> dict[str, Any]:
    def written(distribution: Discrete, values: list[float]) -> Any:
        listed = {"kind": "discrete", "values": values, "probabilities": list(distribution.probabilities)}
        return listed if len(values) > 1 else values[0]

    def span(values: list[float]) -> str:
        return f"{values[0]:,.10g}" + (f" to {values[-1]:,.10g}" if len(values) > 1 else "")

    def units(steps: Discrete) -> list[float]:
        return [min(round(each * resource.step, 6), LARGEST) for each in steps.values]

    operations = [
        {"work_centre": place, "workload": written(steps, units(steps))} if steps else {"wait": place}
        for place, steps in zip(group.routing, group.operation_steps, strict=True)
    ]
    work = {"operations": operations} if operations else {"workload": written(group.steps, units(group.steps))}
    centres = shorten(", ".join(place for place in group.routing if isinstance(place, str)), NAMED_ROUTING)
    lead_times = list(group.lead_time.values)
    return {
        "name": f"{centres}: " * bool(operations)
        + f"workload {span(units(group.steps))}, lead time {span(lead_times)}",
        "probability": _rounded(group.probability),
        **work,
        "lead_time": written(group.lead_time, lead_times),
        "unit_margin": written(
            group.step_margin, [_rounded(rate / resource.step) for rate in group.step_margin.values]
        ),
    }


def _warnings(timeline: Timeline, past: Past, evidence: Evidence, pattern: forecasting.ArrivalPattern) -> list[str]:
    warnings, days = [], len(past.days)
    if evidence.orders < FEW_ORDERS or days < FEW_DAYS:
        warnings.append(
            f"There is little data: {evidence.orders:,} orders over {days:,} days. "
            f"Treat the forecast as rough until there are {FEW_ORDERS} over half a year."
        )
    if not evidence.lost and not evidence.declined:
        warnings.append(
            "The history holds only won orders. Work that was turned away is missing, so demand is understated and "
            "prices will be too low. Add the declined and lost quotes, with an outcome column."
        )
    if all(row.variable_cost is None for row in past.rows):
        warnings.append("No order has a variable cost, so each whole price counts as margin.")
    if evidence.due_too_soon and timeline.resource.replan:
        warnings.append(
            f"{evidence.due_too_soon:,} orders were due before the day on which they came, and are left out."
        )
    elif evidence.due_too_soon:
        warnings.append(
            f"{evidence.due_too_soon:,} orders were due before the end of the {timeline.period} in which they came, "
            "so no plan could promise them." + (" Plan by the day if they matter." if timeline.period != "day" else "")
        )
    if pattern.half_life < USUAL_HALF_LIFE:
        warnings.append(
            f"Demand has shifted over time, so an order {pattern.half_life} days old counts half. Fit again often."
        )
    if timeline.dated and days < MONTHS_FOR_SEASONS * 30:
        warnings.append("Seasons were not fitted: it takes two years to tell them from growth.")
    for (_, end), (start, _) in pairwise(past.stretches):
        warnings.append(f"The time between {end} and {start} has no orders, and was taken for a hole in the record.")
    return warnings
