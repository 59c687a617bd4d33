"""Synthetic quote logs of the example shops. `python -m benchmarks.quote_log` rewrites examples/*quote-log.csv.

Demand is drawn from the shop's forecast, and was won if first come had room for it and declined if not. Lost quotes are
added so that won against lost follows `WIN_CURVE`.
"""

import csv
import io
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from typing import Any

import numpy as np

from app.exports import OperationRow, OrderRow
from app.history.replay import Replay, rule_of
from app.history.schema import Selection
from app.history.timeline import Timeline
from app.resources.schema import Resource
from app.resources.shops import problem_of
from app.shared.examples import FOLDER, example
from solvers import acceptance, bidding, routing
from solvers.common.distributions import as_distribution
from solvers.common.watch import Watch

START = date(2024, 1, 1)
WIN_CURVE = bidding.WinCurve(3.8, -0.02, -0.15, 0, 300)
# More than the highest odds of losing, so that thinning this many streams gives the lost quotes.
LOST_STREAMS = 8
ROUTED_START, ROUTED_DAYS = date(2025, 1, 6), 348
JOBS: dict[str | None, str] = {
    "saw": "sawing",
    "lathe": "turning",
    "mill": "milling",
    "grinder": "grinding",
    "bench": "inspection",
}
ROUTED_WIN_CURVE = bidding.WinCurve(4.4, -0.02, -0.03, 0, 300)


def machine_shop(weeks: int = 26, **forecast: Any) -> Resource:
    """With a fixed plan and no holidays, from `START` on, and with parts of its forecast replaced."""
    shop = example("machine-shop")
    calendar = shop["calendar"] | {"start": START.isoformat(), "periods": weeks, "rolling": False, "holidays": None}
    return Resource.model_validate(
        shop | {"replan": False, "calendar": calendar, "forecast": shop["forecast"] | forecast}
    )


def quote_log(weeks: int = 104, seed: int = 0, **forecast: Any) -> list[OrderRow]:
    resource, rng = machine_shop(weeks, **forecast), np.random.default_rng(seed)
    shop = problem_of(resource, 0)
    assert isinstance(shop, acceptance.Shop)
    demand, *others = acceptance.sample_streams(shop, 1 + LOST_STREAMS, seed)
    taken = acceptance.run_first_come(shop, [demand])[0].finish > 0
    room = {lead_time: taken[demand.lead_time == lead_time].mean() for lead_time in set(demand.lead_time.tolist())}
    quotes = []
    for stream in (demand, *others):
        for index in range(len(stream)):
            hours, lead_time = float(stream.steps[index] * shop.step), int(stream.lead_time[index])
            cost = round(hours * rng.uniform(25, 45))
            price = round(stream.margin[index]) + cost
            outcome = "lost" if stream is not demand else "won" if taken[index] else "declined"
            odds_of_losing = (1 / WIN_CURVE.chance(price / hours, lead_time) - 1) * room.get(lead_time, 0)
            if stream is demand or rng.random() * LOST_STREAMS < odds_of_losing:
                monday = START + timedelta(weeks=int(stream.period[index]) - 1)
                day, share = divmod(stream.elapsed[index] * 5, 1)
                at = datetime.combine(monday, time(6)) + timedelta(days=day, minutes=int(share * 16 * 60))
                due = monday + timedelta(weeks=lead_time - 1, days=4)
                quotes.append((at, due, hours, float(price), float(cost), outcome))
    return [
        OrderRow(line, f"Q-{line + 999}", at.date(), at.time(), *rest)
        for line, (at, *rest) in enumerate(sorted(quotes), 2)
    ]


def as_csv(rows: list[OrderRow]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["Quote No", "Quote Date", "Due Date", "Hours", "Price", "Variable Cost", "Outcome"])
    for row in rows:
        amounts = (f"{amount:g}" for amount in (row.workload, row.price, row.variable_cost))
        writer.writerow([row.order_id, f"{row.order_date} {row.order_time:%H:%M}", row.due_date, *amounts, row.outcome])
    return text.getvalue()


def routed_demand(resource: Resource, days: int, rng: np.random.Generator) -> list[OrderRow]:
    """Orders from `ROUTED_START` on. Hours and lead times scatter around the forecast's, as a real shop's do."""
    timeline = Timeline(resource, Selection(), ROUTED_START)
    assert resource.forecast
    problem, rows = timeline.problem(1, days, resource.forecast), []
    assert isinstance(problem, routing.Shop)
    for period, rate in enumerate(problem.timing.expected_orders.tolist()):
        day = ROUTED_START + timedelta(period)
        for minute in np.sort(rng.integers(8 * 60, size=rng.poisson(rate) * timeline.calendar.is_worked(day))).tolist():
            kind = problem.forecast.order_types[rng.choice(problem.mix.shape[1], p=problem.mix[period])]
            size, operations = rng.uniform(0.6, 1.4), []
            for each in kind.operations:
                steps = max(round(each.mean * size * rng.uniform(0.85, 1.15) / resource.step), 1)
                hours = steps * resource.step if each.work_centre else 0.0
                operations.append(OperationRow(each.work_centre, hours, each.wait, each.name or JOBS[each.work_centre]))
            hours = sum(each.workload for each in operations)
            due = day + timedelta(round(as_distribution(kind.lead_time).expectation() * rng.uniform(0.8, 1.2)) - 1)
            due += timedelta({5: -1, 6: 1}.get(due.weekday(), 0))
            cost = round(hours * rng.uniform(25, 45))
            price = round(hours * as_distribution(kind.unit_margin or 0).quantile(rng.random(1))[0]) + cost
            at = time(7 + minute // 60, minute % 60)
            rows.append(OrderRow(0, None, day, at, due, hours, price, cost, "lost", None, tuple(operations)))
    return rows


def routed_quote_log(days: int = ROUTED_DAYS, seed: int = 0) -> list[OrderRow]:
    resource, rng = Resource.model_validate(example("routed-shop")), np.random.default_rng(seed)
    demand, *others = (routed_demand(resource, days, rng) for _ in range(1 + LOST_STREAMS))
    timeline, periods = Timeline(resource, Selection(), ROUTED_START), days + 56
    assert resource.forecast
    problem, replay = (
        timeline.problem(1, periods, resource.forecast),
        Replay(timeline.shop(1), periods, timeline.rfqs(demand, periods)),
    )
    assert isinstance(problem, routing.Shop)
    replay.run(rule_of(routing.flat_policy(problem, 0), 1), 1, days, Watch())
    quotes = [
        replace(row, outcome="won" if won else "declined") for row, won in zip(demand, replay.accepted, strict=True)
    ]
    for rows in others:
        for row, lead_time in zip(rows, timeline.stream(rows).lead_time.tolist(), strict=True):
            chance = ROUTED_WIN_CURVE.chance((row.price or 0) / row.workload, lead_time)
            if rng.random() * LOST_STREAMS < (1 / chance - 1) * replay.accepted.mean():
                quotes.append(row)
    quotes.sort(key=lambda row: (row.order_date, row.order_time))
    return [replace(row, order_id=f"Q-{number}") for number, row in enumerate(quotes, 5001)]


def as_routed_csv(rows: list[OrderRow]) -> str:
    """One line for each operation. What belongs to the whole order stands on its first."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(
        ["Quote", "Quote Date", "Due Date", "Work Centre", "Operation", "Hours", "Wait", "Price", "Cost", "Status"]
    )
    for row in rows:
        dates: list[Any] = [f"{row.order_date} {row.order_time:%H:%M}", row.due_date]
        terms: list[Any] = [row.price, row.variable_cost, row.outcome]
        for each in row.operations or ():
            hours = f"{each.workload:g}" if each.work_centre else None
            writer.writerow([row.order_id, *dates, each.work_centre, each.name, hours, each.wait, *terms])
            dates, terms = [None] * 2, [None] * 3
    return text.getvalue()


if __name__ == "__main__":
    (FOLDER / "quote-log.csv").write_text(as_csv(quote_log()), encoding="utf-8")
    (FOLDER / "routed-quote-log.csv").write_text(as_routed_csv(routed_quote_log()), encoding="utf-8")
