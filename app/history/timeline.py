"""Past orders laid on a resource's calendar, which is run back to the first of them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from functools import cache, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from app.book.calendar import DAY, When
from app.book.order import Terms
from app.book.shop import Shop
from app.exports import OrderRow
from app.history.centres import capacities_of, with_capacities
from app.history.schema import Selection
from app.orders.rows import centre_names, terms_of
from app.resources.calendar import WEEKDAYS
from app.resources.schema import Forecast, Resource
from app.resources.shops import problem_of, shop_of
from solvers import acceptance, routing
from solvers.acceptance.problem import MAX_PERIODS, MAX_STEPS
from solvers.common.checks import require
from solvers.common.kernels import Ints
from solvers.routing.problem import MAX_CENTRE_SLOTS, MAX_SLOTS, gaps
from solvers.routing.work import CENTRE, GAP, MACHINES, STEPS

DAYS_IN = {"day": 1, "week": 7, "month": 365.25 / 12}
# Days without an order that are taken for a hole in the record: anywhere, and between an import and the order log.
LONG_SILENCE, HANDOVER = 365, 14

Stretch = tuple[date, date]


@dataclass(frozen=True)
class Past:
    """Orders and quotes of every outcome, in order of arrival."""

    rows: list[OrderRow]
    stretches: list[Stretch]
    """The first and last day of each unbroken part of the record."""

    @classmethod
    def of(cls, imported: Sequence[OrderRow], logged: Sequence[OrderRow], selection: Selection) -> "Past":
        first, last, segment = selection.first or date.min, selection.last or date.max, selection.segment
        sources = [
            [row for row in rows if first <= day_of(row) <= last and segment in (None, row.segment)]
            for rows in (imported, logged)
        ]
        rows = sorted(sources[0] + sources[1], key=lambda row: (row.order_date, row.order_time or time()))
        require(rows, "segment" if segment else "from", "no order in the history is inside the selection")
        imported_days, logged_days = ({day_of(row) for row in source} for source in sources)
        handover = max(imported_days, default=None), min(logged_days, default=None)
        days = sorted(imported_days | logged_days)
        stretches = [(days[0], days[0])]
        for day in days[1:]:
            start, end = stretches[-1]
            if (day - end).days > (HANDOVER if (end, day) == handover else LONG_SILENCE):
                stretches.append((day, day))
            else:
                stretches[-1] = start, day
        return cls(rows, stretches)

    def between(self, first: date, last: date) -> "Past":
        stretches = [(max(start, first), min(end, last)) for start, end in self.stretches]
        rows = [row for row in self.rows if first <= day_of(row) <= last]
        return Past(rows, [(start, end) for start, end in stretches if start <= end])

    @property
    def demand(self) -> list[OrderRow]:
        """A lost quote would never have needed capacity. A declined one would have, had it been taken."""
        return [row for row in self.rows if row.outcome != "lost"]

    @property
    def days(self) -> NDArray[np.datetime64]:
        return np.concatenate(
            [np.arange(np.datetime64(start), np.datetime64(end + DAY)) for start, end in self.stretches]
        )


def day_of(row: OrderRow) -> date:
    assert row.order_date
    return row.order_date


@lru_cache(4096)
def _steps(workload: float, step: float) -> int:
    return min(acceptance.steps_up(workload, step), 1000 * MAX_STEPS)


class Timeline:
    def __init__(self, resource: Resource, selection: Selection, first_day: date) -> None:
        self.resource, calendar = resource, resource.calendar
        self.dated = calendar.start is not None
        agrees = not self.dated or selection.period in (None, calendar.period)
        require(agrees, "period", f"is only for undated calendars; this resource plans by the {calendar.period}")
        self.period = calendar.period or selection.period or ("day" if resource.work_centres else "week")
        plannable = self.dated or not resource.work_centres or self.period != "month"
        require(plannable, "period", "must be day or week for work centres on an undated calendar, got month")
        weekday = calendar.start.weekday() if calendar.start else 0
        starts = {"week": first_day - timedelta((first_day.weekday() - weekday) % 7), "month": first_day.replace(day=1)}
        changes: dict[str, Any] = {"period": self.period, "start": starts.get(self.period, first_day), "rolling": False}
        if not self.dated and self.period == "day":
            changes["working_days"] = list(WEEKDAYS)
        elif not self.dated and resource.work_centres:
            # Undated, handovers and waits count periods, so each period is one working day.
            changes["working_days"] = [list(WEEKDAYS)[4]]
        self._written = calendar.model_copy(update=changes)
        run_back = self._written.worked_out()
        assert run_back
        self.calendar = run_back
        self.reach = min(resource.max_lead_time or calendar.periods, calendar.periods)

    @property
    def most_periods(self) -> int:
        """That one problem may have."""
        if not self.resource.work_centres:
            return MAX_PERIODS
        calendar = self.shop(1).calendar
        assert calendar
        slots = min(MAX_SLOTS, MAX_CENTRE_SLOTS // len(self.resource.work_centres))
        return min(int(slots / math.ceil(DAYS_IN[self.period]) * 7 / len(calendar.hours)) - 1, MAX_PERIODS)

    def steps(self, workload: float) -> int:
        return _steps(workload, self.resource.step)

    def starts_on(self, period: int) -> date:
        return self.calendar.period(period).starts_on

    def periods_of(self, days: NDArray[np.datetime64]) -> Ints:
        return np.array([self.calendar.number_on(day) for day in days.tolist()], dtype=np.int64)

    def stream(self, rows: Sequence[OrderRow], first_period: int = 1) -> acceptance.Stream:
        """Each order as a quote on its day would have seen it, with `first_period` as period 1."""
        calendar = self.calendar

        @cache
        def arrival(day: date, clock: time | None) -> tuple[int, float]:
            number = calendar.number_on(day)
            return number, calendar.elapsed(number, self._instant(day, clock))

        @cache
        def last_period(ordered: date, due: date) -> int:
            """A moving plan can use part of a period. The policy counts whole ones, so it gets the nearest."""
            deadline = calendar.deadline(When.on(due))
            whole = calendar.last_period_by(deadline)
            if not self.resource.replan or due < ordered:
                return whole
            return max(whole + (calendar.elapsed(whole + 1, deadline) >= 0.5), calendar.number_on(ordered))

        def steps(row: OrderRow) -> int:
            operations = row.operations if self.resource.work_centres else None
            return sum(self.steps(each.workload) for each in operations or [row] if each.workload)

        period, elapsed = np.array([arrival(row.order_date, row.order_time) for row in rows]).reshape(-1, 2).T
        return acceptance.Stream(
            period=period - first_period + 1,
            elapsed=elapsed,
            steps=np.array([steps(row) for row in rows]),
            lead_time=np.clip(
                np.array([last_period(row.order_date, row.due_date) for row in rows]) - period + 1, 0, self.reach
            ),
            earliest_start=np.ones(len(rows), dtype=np.int64),
            margin=np.array([(row.price or 0) - (row.variable_cost or 0) for row in rows]),
            splittable=np.ones(len(rows), dtype=np.bool_),
        )

    def rfqs(self, rows: Sequence[OrderRow], last_period: int) -> list[tuple[float, Terms]]:
        """Each order with the instant at which it came. None is due after `last_period`."""
        end, centres = self.calendar.period(last_period).finish_date, centre_names(self.resource)

        def terms(row: OrderRow) -> Terms:
            return replace(terms_of(row, centres), due_date=When.on(min(row.due_date, end)), price=row.price or 0)

        return [(self._instant(day_of(row), row.order_time), terms(row)) for row in rows]

    def routings(self, rows: Sequence[OrderRow]) -> list[routing.Routing]:
        """Of orders with one line each, in the solver's terms."""
        numbers, found = {name: number for number, name in enumerate(self.resource.work_centres or ())}, []
        for row in rows:
            operations = row.operations or ()
            before, between, after = gaps([each.wait for each in operations], self.resource.handover or 0)
            table = np.zeros((len(between), 7), dtype=np.int64)
            table[:, [CENTRE, STEPS]] = [
                (numbers[each.work_centre], self.steps(each.workload)) for each in operations if each.work_centre
            ]
            table[:, GAP], table[:, MACHINES] = between, 1
            found.append(routing.Routing(table, before, after))
        return found

    def shop(self, first_period: int) -> Shop:
        """The resource rolling on from this past period, which is its period 1."""
        shop = shop_of(self._resource_from(first_period, self.reach))
        return replace(shop, rolling=True, progress="assumed", has_forecast=True, win_curve=None)

    def problem(self, first_period: int, periods: int, forecast: Forecast) -> acceptance.Shop | routing.Shop:
        problem = problem_of(self._resource_from(first_period, periods).model_copy(update={"forecast": forecast}), 0)
        assert problem
        return replace(problem, max_lead_time=self.reach)

    def _resource_from(self, first_period: int, periods: int) -> Resource:
        """Without interest. Capacity given as a list counts at its mean."""
        amounts = "regular", "overtime", "overtime_cost"
        means = {
            centre: each.model_copy(update={name: float(np.mean(getattr(each, name))) for name in amounts})
            for centre, each in capacities_of(self.resource).items()
        }
        parts = {
            "calendar": self._written.model_copy(update={"start": self.starts_on(first_period), "periods": periods}),
            "interest_rate": 0,
            "method": "approximate" if self.resource.method == "approximate" else "auto",
        }
        return with_capacities(self.resource, means).model_copy(update=parts)

    def _instant(self, day: date, clock: time | None) -> float:
        return datetime.combine(day, clock or time(), self.calendar.zone).timestamp()
