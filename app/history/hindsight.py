"""What no rule could have earned more than, even knowing every order in advance."""

from collections.abc import Sequence

import numpy as np

from app.book.moving.slots import time_at, working_days
from app.exports import OrderRow
from app.history.timeline import Timeline
from solvers import acceptance


def hindsight_bound(timeline: Timeline, problem: acceptance.Shop, rows: Sequence[OrderRow], first_period: int) -> float:
    """A fixed plan counts whole periods. A moving one promises by the day, so its bound counts days."""
    stream, shop = timeline.stream(rows, first_period), timeline.shop(first_period)
    if not shop.replan:
        return acceptance.hindsight_profits(problem, [stream])[0]
    days, rfqs = working_days(shop, 1, problem.periods), timeline.rfqs(rows, first_period + problem.periods - 1)
    times = [(instant, timeline.calendar.deadline(terms.due_date)) for instant, terms in rfqs if terms.due_date]
    arrival, due = np.array([[time_at(shop, instant) for instant in pair] for pair in times]).T
    first = np.asarray((days.start + 1).searchsorted(arrival, "right"))
    last = np.minimum(days.start.searchsorted(due), days.period.searchsorted(stream.period + timeline.reach)) - 1
    regular, overtime = days.steps[0]
    margins = np.where(stream.margin >= problem.minimum_margin * problem.step * (stream.steps - 1), stream.margin, 0)
    return acceptance.hindsight_profit(regular, overtime, days.overtime_cost[0], first, last, stream.steps, margins)
