"""Synthetic quote logs of the example machine shop. `python -m benchmarks.quote_log` rewrites examples/quote-log.csv.

Demand is drawn from the shop's forecast, and was won if first come had room for it and declined if not. Lost quotes are
added so that won against lost follows `WIN_CURVE`.
"""

import csv
import io
from datetime import date, datetime, time, timedelta
from typing import Any

import numpy as np

from app.exports import OrderRow
from app.resources.schema import Resource
from app.resources.shops import problem_of
from app.shared.examples import FOLDER, example
from solvers import acceptance, bidding

START = date(2024, 1, 1)
WIN_CURVE = bidding.WinCurve(3.8, -0.02, -0.15, 0, 300)
# More than the highest odds of losing, so that thinning this many streams gives the lost quotes.
LOST_STREAMS = 8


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
    assert shop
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


if __name__ == "__main__":
    (FOLDER / "quote-log.csv").write_text(as_csv(quote_log()), encoding="utf-8")
