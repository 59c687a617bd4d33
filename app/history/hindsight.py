"""What no rule could have earned more than, even knowing every order in advance."""

from collections.abc import Sequence

import numpy as np

from app.book.moving.slots import Days, time_at, working_days
from app.exports import OrderRow
from app.history.centres import by_line
from app.history.timeline import Timeline
from app.resources.schema import Forecast
from solvers import acceptance, routing
from solvers.common.kernels import Ints


class Hindsight:
    """Of the orders that came in so many `periods`, from the first on."""

    def __init__(self, timeline: Timeline, rows: Sequence[OrderRow], first_period: int, periods: int) -> None:
        self._timeline, self._rows, self._first, self._periods = timeline, rows, first_period, periods
        self._shop, self._stream = timeline.shop(first_period), timeline.stream(rows, first_period)

    def bound(self, forecast: Forecast) -> float:
        """A fixed plan counts whole periods. A moving one promises by the day, so its bound counts days."""
        if self._shop.is_routed:
            return self._routed_bound()
        problem, stream = self._timeline.problem(self._first, self._periods, forecast), self._stream
        assert isinstance(problem, acceptance.Shop)
        if not self._shop.replan:
            return acceptance.hindsight_profits(problem, [stream])[0]
        days, first, last = self._windows()
        last = np.minimum(last, days.period.searchsorted(stream.period + self._timeline.reach) - 1)
        (regular, overtime), least = days.steps[0], problem.minimum_margin * problem.step * (stream.steps - 1)
        margins = np.where(stream.margin >= least, stream.margin, 0)
        return acceptance.hindsight_profit(regular, overtime, days.overtime_cost[0], first, last, stream.steps, margins)

    def too_long(self) -> list[OrderRow]:
        """The orders whose routings miss their own due dates even in an empty shop."""
        if not self._shop.is_routed:
            return []
        (slots, orders), end = self._routed(), self._timeline.calendar.period(self._first + self._periods - 1)
        empty = routing.Scheduler(slots, routing.Work.of([]), np.zeros((0, 4), dtype=np.int64))
        return [
            row
            for row, lines in zip(self._rows, orders, strict=True)
            if row.due_date <= end.finish_date and empty.limit(routing.Work.of([lines])).centre is None
        ]

    def _routed_bound(self) -> float:
        (slots, orders), margins = self._routed(), self._stream.margin
        least = {centre.name: centre.minimum_margin for centre in self._shop.centres}
        floors = [
            sum(least.get(each.work_centre, 0) * each.workload for each in row.operations or ()) for row in self._rows
        ]
        return routing.hindsight_profit(
            slots, routing.Work.of(orders), np.where(margins >= np.array(floors) * (1 - 1e-9), margins, 0)
        )

    def _routed(self) -> tuple[routing.Slots, list[list[tuple[Ints, int, int]]]]:
        """Each order's lines. Counting every slot in a wait can only widen their windows."""
        days, first, last = self._windows()
        machines, counted = np.array([each.machines for each in self._shop.centres]), np.ones(len(days.start), np.bool_)
        orders = [
            [(table, start + before, end - after) for table, before, after in self._timeline.routings(by_line([row]))]
            for row, start, end in zip(self._rows, first.tolist(), last.tolist(), strict=True)
        ]
        return routing.Slots(days.steps, days.overtime_cost, machines, days.period - 1, counted), orders

    def _windows(self) -> tuple[Days, Ints, Ints]:
        """The working days, and the first and last of them that each order may use."""
        timeline, days = self._timeline, working_days(self._shop, 1, self._periods)
        rfqs = timeline.rfqs(self._rows, self._first + self._periods - 1)
        times = [(instant, timeline.calendar.deadline(terms.due_date)) for instant, terms in rfqs if terms.due_date]
        arrival, due = np.array([[time_at(self._shop, instant) for instant in pair] for pair in times]).T
        first, last = (days.start + 1).searchsorted(arrival, "right"), days.start.searchsorted(due) - 1
        return days, np.asarray(first), np.asarray(last)
