"""Would the policy have earned more? The later part of the history is replayed, knowing only what came before.

The replay is cut into legs. Before each, the forecast and the flat rate are fitted on the orders up to that day, and
the policy is solved. Each rule keeps its own book from leg to leg. The calendar ends with the replay, for every rule.
"""

import math
from datetime import date

from app.book.calendar import DAY
from app.exports import OrderRow
from app.history.comparison import RULES, Backtest, Leg, compare
from app.history.forecast import fit_forecast
from app.history.hindsight import Hindsight
from app.history.replay import Replay, rule_of
from app.history.rules import best_flat_rate, policies
from app.history.schema import BacktestRequest
from app.history.screening import named, screened
from app.history.timeline import DAYS_IN, Past, Stretch, Timeline
from app.resources.schema import Resource
from solvers import acceptance, routing, sequencing
from solvers.common.checks import require, within_limit
from solvers.common.watch import Watch

MIN_PERIODS = 4
QUARTER = 91
MAX_LEGS, USUAL_LEGS = 60, 10


def backtest(resource: Resource, past: Past, request: BacktestRequest, watch: Watch) -> Backtest:
    past, warnings = screened(resource, past)
    (first_day, last_day), holes = _longest_stretch(past)
    warnings += holes
    past = past.between(first_day, last_day)
    timeline = Timeline(resource, request, first_day)
    first, count = _replayed_periods(timeline, last_day, request)
    split_date, length = timeline.starts_on(first), _leg_length(timeline, count, request)
    rows = past.between(split_date, last_day).demand
    require(rows, "split_date", f"from {split_date} on there are only lost quotes, so nothing can be replayed")
    shop, rfqs = timeline.shop(first), timeline.rfqs(rows, first + count - 1)
    replays = {name: Replay(shop, count, rfqs) for name in RULES}
    legs, hindsight = [], Hindsight(timeline, rows, first, count)
    warnings += _too_long(timeline, hindsight.too_long())
    # The shares of a leg's time by which the flat rate is tuned, and the policy solved.
    tuned, solved = (0.3, 0.4) if resource.work_centres else (0, 0.9)
    for done in range(0, count, length):
        part = watch.part(done / count, min(done + length, count) / count)
        starts_on = timeline.starts_on(first + done)
        known = past.between(first_day, starts_on - DAY)
        fit = fit_forecast(timeline, known)
        if not done:
            bound = hindsight.bound(fit.forecast)
            warnings += [f"First fit: {warning}" for warning in fit.warnings if warning not in warnings]
        horizon = min(length + resource.calendar.periods, count - done)
        problem = timeline.problem(first + done, horizon, fit.forecast)
        rate = best_flat_rate(timeline, known, first + done, fit.forecast, part.part(0, tuned))
        rules = zip(replays.values(), policies(problem, rate, part.part(tuned, solved)), strict=True)
        for turn, (replay, policy) in enumerate(rules):
            running = part.part(solved, 1).part(turn / len(RULES), (turn + 1) / len(RULES))
            replay.run(rule_of(policy, done + 1), done + 1, min(done + length, count), running)
        legs.append(Leg(starts_on, fit.evidence.orders, fit.per_period.workload, rate))
    if resource.interest_rate:
        warnings.append("Profits are compared without interest.")
    answer = compare(timeline, count, bound, rows, replays, legs, (first_day, last_day), warnings)
    watch.report(1)
    return answer


def warm_up(resource: Resource, watch: Watch | None = None) -> None:
    if resource.work_centres:
        routing.warm_up(watch)
    else:
        acceptance.warm_up(watch)
        sequencing.warm_up()


def _longest_stretch(past: Past) -> tuple[Stretch, list[str]]:
    if len(past.stretches) == 1:
        return past.stretches[0], []
    first, last = max(past.stretches, key=lambda stretch: len(past.between(*stretch).rows))
    left_out = len(past.rows) - len(past.between(first, last).rows)
    return (first, last), [f"The record has holes, so {left_out:,} orders outside {first} to {last} were left out."]


def _replayed_periods(timeline: Timeline, last_day: date, request: BacktestRequest) -> tuple[int, int]:
    """The first, and how many."""
    last = timeline.calendar.number_on(last_day)
    require(
        last >= 2 * MIN_PERIODS,
        "history",
        f"a backtest needs orders over at least {2 * MIN_PERIODS} {timeline.period}s, got {last}",
    )
    first = max(last // 2, last - timeline.most_periods) + 1
    if request.split_date:
        first = timeline.calendar.number_on(request.split_date)
        earliest, latest = timeline.starts_on(MIN_PERIODS + 1), timeline.starts_on(last - MIN_PERIODS + 2) - DAY
        message = f"must be from {earliest} to {latest}, to leave {MIN_PERIODS} {timeline.period}s on each side"
        require(earliest <= request.split_date <= latest, "split_date", f"{message}, got {request.split_date}")
        within_limit(
            "split_date", last - first + 1, timeline.most_periods, "replayed periods", "split later, or set `to`"
        )
    return first, last - first + 1


def _leg_length(timeline: Timeline, periods: int, request: BacktestRequest) -> int:
    if request.refit_every is None:
        return max(round(QUARTER / DAYS_IN[timeline.period]), math.ceil(periods / USUAL_LEGS))
    within_limit("refit_every", math.ceil(periods / request.refit_every), MAX_LEGS, "fits", "fit less often")
    return request.refit_every


def _too_long(timeline: Timeline, rows: list[OrderRow]) -> list[str]:
    if not rows:
        return []
    advice = (
        "Check the machines, the waits and the handover"
        if timeline.resource.handover
        else "Check the machines and the waits"
    )
    return [
        f"{len(rows):,} of the replayed orders, such as {named(rows[0])}, would be late even in an empty shop, "
        f"so no rule takes them. {advice} if you delivered them on time."
    ]
