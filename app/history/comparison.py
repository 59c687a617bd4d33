"""What a backtest answers: each rule's results, and a verdict."""

import math
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal, get_args

import numpy as np

from app.exports import OrderRow
from app.history import intervals
from app.history.intervals import Estimate
from app.history.replay import Replay
from app.history.timeline import Stretch, Timeline
from solvers.common.kernels import Floats

RULES = {"policy": "Orderworth", "first_come": "First come", "flat_rate": "Best flat rate"}
SLACK_LOAD = 0.9

Verdict = Literal["wins", "ahead", "ties", "behind", "loses"]


@dataclass(frozen=True)
class RuleResult:
    profit: Estimate
    """The margin of the orders taken, less the cost of overtime."""
    utilisation: Estimate
    """The share of regular capacity that was used."""
    overtime: Estimate
    """Units used."""
    share_accepted: Estimate


@dataclass(frozen=True)
class Advantage:
    """The policy against another rule, on the same orders."""

    verdict: Verdict
    """`wins` or `loses` if the whole interval is on one side of 0; `ahead` or `behind` if it may be chance."""
    gain: Estimate
    share: float | None
    """The gain over the other rule's profit."""


@dataclass(frozen=True)
class ByRule:
    policy: float
    first_come: float
    flat_rate: float


@dataclass(frozen=True)
class Profits(ByRule):
    """In money."""


@dataclass(frozen=True)
class ReplayedPeriod:
    starts_on: date
    orders: int
    workload: float
    """Of the orders that came, taken or not."""
    capacity: float
    """Regular."""
    cumulative_profit: Profits
    """A margin counts when its order is accepted, and overtime when it is worked."""


@dataclass(frozen=True)
class CentreResult:
    work_centre: str
    workload: float
    """Of the orders that came, taken or not."""
    capacity: float
    """Regular."""
    load: float | None
    utilisation: ByRule
    overtime: ByRule


@dataclass(frozen=True)
class Leg:
    starts_on: date
    fitted_orders: int
    """All from before `starts_on`."""
    forecast_workload: float
    """For an average period."""
    flat_rate: float
    """The lowest margin per unit that would have earned most until then."""


@dataclass(frozen=True)
class Backtest:
    verdict: Verdict
    """The worse of the two in `against_first_come` and `against_flat_rate`."""
    explanation: str
    policy: RuleResult
    first_come: RuleResult
    flat_rate: RuleResult
    hindsight_bound: float
    """No rule could have earned more, even knowing every order in advance."""
    against_first_come: Advantage
    against_flat_rate: Advantage
    first_date: date
    """Of the history used."""
    split_date: date
    last_date: date
    orders: int
    """Replayed. Lost quotes are not."""
    load: float | None
    """Their workload over regular capacity, at the busiest work centre if there are several."""
    warnings: list[str]
    legs: list[Leg]
    periods: list[ReplayedPeriod]
    work_centres: list[CentreResult] | None = None
    """The busiest first."""


def compare(
    timeline: Timeline,
    periods: int,
    bound: float,
    rows: list[OrderRow],
    replays: dict[str, Replay],
    legs: list[Leg],
    span: Stretch,
    warnings: list[str],
) -> Backtest:
    """`rows` are the orders that came in the replayed `periods`."""
    first, resource = timeline.calendar.number_on(legs[0].starts_on), timeline.resource
    stream, loads = timeline.stream(rows, first), {name: replay.load for name, replay in replays.items()}
    shop = replace(timeline.shop(first), periods=periods, rolling=False)
    centres = shop.horizon(0).centres

    def by_period(values: np.ndarray | None) -> Floats:
        return np.bincount(stream.period - 1, values, periods).astype(np.float64)

    orders, workload = by_period(None), by_period(stream.steps * resource.step)
    capacities = np.array([[*map(shop.units, each.regular.tolist())] for each in centres])
    capacity, costs = capacities.sum(axis=0), np.array([each.overtime_cost for each in centres])
    # An order taken now shuts out others for as long as its lead time.
    block = math.ceil(max(np.average(stream.lead_time, weights=stream.steps), periods ** (1 / 3)))
    profits = {
        name: by_period(replay.accepted * stream.margin) - (replay.load_by_centre[:, 1] * costs).sum(axis=0)
        for name, replay in replays.items()
    }
    results = {
        name: RuleResult(
            profit=intervals.total(profits[name], block, 0),
            utilisation=intervals.share(loads[name][0], capacity, block),
            overtime=intervals.total(loads[name][1], block, 0),
            share_accepted=intervals.share(by_period(replay.accepted), orders, block),
        )
        for name, replay in replays.items()
    }
    first_come, flat_rate = (_advantage(profits["policy"], profits[name], block) for name in list(RULES)[1:])
    by_centre = _by_centre(timeline, rows, replays, capacities.sum(axis=1).tolist())
    load = by_centre[0].load if by_centre else float(workload.sum() / capacity.sum()) if capacity.any() else None
    columns = np.column_stack([workload, capacity, *map(np.cumsum, profits.values())]).round(6).tolist()
    return Backtest(
        verdict=max(first_come.verdict, flat_rate.verdict, key=get_args(Verdict).index),
        explanation=_explain(first_come, flat_rate, len(stream), load, resource.currency),
        **results,
        hindsight_bound=bound,
        against_first_come=first_come,
        against_flat_rate=flat_rate,
        first_date=span[0],
        split_date=legs[0].starts_on,
        last_date=span[1],
        orders=len(stream),
        load=load,
        warnings=warnings,
        legs=legs,
        periods=[
            ReplayedPeriod(timeline.starts_on(first + index), int(orders[index]), work, room, Profits(*earned))
            for index, (work, room, *earned) in enumerate(columns)
        ],
        work_centres=by_centre or None,
    )


def _by_centre(
    timeline: Timeline, rows: list[OrderRow], replays: dict[str, Replay], capacities: list[float]
) -> list[CentreResult]:
    asked, results = dict.fromkeys(timeline.resource.work_centres or (), 0.0), []
    for each in (each for row in rows for each in row.operations or ()):
        if each.work_centre in asked:
            asked[each.work_centre] += each.workload
    used = np.array([replay.load_by_centre.sum(axis=2) for replay in replays.values()])
    for number, (name, work) in enumerate(asked.items()):
        capacity, (regular, overtime) = capacities[number], used[:, number].T
        shares = ByRule(*np.minimum(regular / (capacity or 1), 1).tolist())
        load = work / capacity if capacity else None
        results.append(CentreResult(name, round(work, 6), capacity, load, shares, ByRule(*overtime.tolist())))
    return sorted(results, key=lambda each: -(each.load or 0))


def _advantage(policy: Floats, other: Floats, block: int) -> Advantage:
    gain, base = intervals.total(policy - other, block), float(other.sum())
    verdict: Verdict
    if abs(gain.value) <= 1e-9 * base:
        verdict = "ties"
    elif gain.value > 0:
        verdict = "wins" if gain.low > 0 else "ahead"
    else:
        verdict = "loses" if gain.high < 0 else "behind"
    return Advantage(verdict, gain, gain.value / base if base > 0 else None)


def _explain(first_come: Advantage, flat_rate: Advantage, orders: int, load: float | None, currency: str | None) -> str:
    def phrase(advantage: Advantage, rule: str) -> str:
        if advantage.verdict == "ties":
            return f"the same as {rule}"
        gain, share = advantage.gain.value, advantage.share
        amount = " ".join(filter(None, [f"{abs(gain):,.0f}", currency, f"({abs(share):.1%})" if share else None]))
        doubt = " (which may be chance)" if advantage.verdict in ("ahead", "behind") else ""
        return f"{amount} {'more' if gain > 0 else 'less'} than {rule}{doubt}"

    verdicts = {first_come.verdict, flat_rate.verdict}
    won = verdicts <= {"wins", "ahead"}
    opening = "The policy wins" if verdicts == {"wins"} else "The policy is ahead" if won else "The policy does not win"
    text = (
        f"{opening}: on {orders:,} replayed orders it earned {phrase(first_come, 'first come')}, "
        f"and {phrase(flat_rate, 'the best flat rate')}."
    )
    if first_come.verdict != "wins" and load is not None and load < SLACK_LOAD:
        text += f" Demand was only {load:.0%} of capacity, which leaves little to gain from turning orders down."
    return text
