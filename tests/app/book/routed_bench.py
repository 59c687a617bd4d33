"""A small shop with work centres on the bench, and its plan in the terms of the independent checker."""

import math
from dataclasses import dataclass, replace
from functools import cache

from app.book.capacity import MILLIONTHS
from app.book.order import Line, Operation
from app.book.planner import NO_POLICY, Policy
from app.book.quote import PolicyUsed
from app.resources.schema import Resource
from app.resources.shops import problem_of, shop_of
from solvers import routing
from tests.app.book.bench import DAYS, MONDAY, Bench

CENTRES = ("saw", "mill", "paint")
CLOSED = (2, 8)
"""The days on which a paint shop with its own hours is closed. It works from 10:00 to 18:00, Saturdays too."""
FORECAST = {
    "arrivals": {"kind": "poisson", "per_period": 2},
    "order_types": [
        {"probability": 0.5, "lead_time": 4, "unit_margin": margin, "operations": operations}
        for margin, names in ((9, CENTRES[:2]), (5, CENTRES[1:]))
        for operations in [[{"work_centre": name, "workload": 6} for name in names]]
    ],
}


@dataclass(frozen=True)
class RoutedSetup:
    """Capacity is in hours a day for each machine. Only the mill has overtime, and may have several machines."""

    period: str | None = None
    rolling: bool = False
    handover: int = 1
    machines: int = 1
    regular: tuple[int, int, int] = (8, 8, 8)
    overtime: int = 0
    own_hours: bool = False
    priced: bool = False
    progress: str = "assumed"

    @property
    def days_a_period(self):
        return 7 if self.period == "week" else 1

    def resource(self):
        calendar, centres = {"periods": DAYS // self.days_a_period}, {}
        if self.period:
            calendar |= {"period": self.period, "start": str(MONDAY.date()), "rolling": self.rolling}
        for name in CENTRES:
            days = 5 + self.is_apart(name) if self.period == "week" else 1
            regular, overtime = (amount * days for amount in self.a_day(name))
            centres[name] = {"capacity": {"regular": regular, "overtime": overtime, "overtime_cost": 3}}
        centres["mill"]["machines"] = self.machines
        if self.is_apart("paint"):
            hours = {day: [["10:00", "18:00"]] for day in ("mon", "tue", "wed", "thu", "fri", "sat")}
            centres["paint"] |= {"working_hours": hours, "closed": [f"2030-01-{7 + day:02}" for day in CLOSED]}
        more = {"handover": self.handover, "progress": self.progress, "forecast": FORECAST if self.priced else None}
        return Resource.model_validate({"calendar": calendar, "work_centres": centres} | more)

    def is_apart(self, name):
        return bool(self.period) and self.own_hours and name == "paint"

    def a_day(self, name):
        regular = self.regular[CENTRES.index(name)]
        return (regular * self.machines, self.overtime * self.machines) if name == "mill" else (regular, 0)

    def shop(self):
        return shop_of(self.resource())

    def policy(self):
        if not self.priced:
            return NO_POLICY
        stages = _stages(self.period == "week")
        return Policy(PolicyUsed(1, "approximate", False), lambda period: stages[min(period, len(stages)) - 1])


@cache
def _stages(weekly):
    """Other capacities use the same prices, as with a stale policy."""
    resource = RoutedSetup("week" if weekly else None, overtime=2, priced=True).resource()
    problem = problem_of(resource, MONDAY.timestamp())
    policy = routing.solve(problem if weekly else replace(problem, periods=8, centres=_shortened(problem.centres)))
    return [policy.stage(period) for period in range(1, 5 if weekly else 9)]


def _shortened(centres):
    return tuple(replace(each, regular=8, overtime=each.overtime[0], overtime_cost=3) for each in centres)


class RoutedBench(Bench):
    def terms(self, lines, due, start=None, price=1e6):
        """Each line is a list of steps: the days of a wait, or a work centre, a workload and perhaps machines."""
        operations = tuple(
            Operation(0, wait=step, line=number)
            if isinstance(step, int)
            else Operation(step[1], step[0], *step[2:], line=number)
            for number, line in enumerate(lines, 1)
            for step in line
        )
        return replace(super().terms(1, due, start, price=price), operations=operations, lines=(Line(),) * len(lines))

    def report(self, name, operation, done=None, remaining=None):
        return self.change(lambda book: book.report(name, done, remaining, self.at, operation))

    def checked_shop(self):
        """A slot for each day from the first. Of today, only the hours that have not begun are left."""
        setup, days = self.setup, range(self.end)
        centres = {
            name: {
                kind: [math.floor(amount * self._share_left(name, day) + 1e-9) for day in days]
                for kind, amount in zip(("regular", "overtime"), setup.a_day(name), strict=True)
            }
            for name in CENTRES
        }
        centres["mill"]["machines"] = setup.machines
        counted = [not setup.period or day % 7 < 5 for day in range(4 * DAYS)]
        return {"centres": centres, "handover": setup.handover, "counted": counted}

    def _share_left(self, name, day):
        if not self.setup.period:
            return day >= self.day
        is_apart = self.setup.is_apart(name)
        if day % 7 >= 5 + is_apart or (is_apart and day in CLOSED):
            return 0
        return min(max((day * 1440 + (18 if is_apart else 16) * 60 - self.minutes) / 480, 0), 1)

    def last_day(self, order):
        """The last whole working day by its due date."""
        if not self.setup.period:
            return order.due_period - 1
        value = order.terms.due_date.value
        return (order.due_on - MONDAY.date()).days - hasattr(value, "hour")

    def checked_work(self, order):
        """What is left of its lines, and their rows."""
        lines, rows, listed = [], [], self.read().planner.run_list.rows
        for line in order.terms.by_line:
            if left := [index for index in line if order.progress.remaining[index]]:
                for _, regular, overtime, _, end, _, index, centre in listed[
                    listed["order"] == order.sequence
                ].tolist():
                    if index in line:
                        assert CENTRES[centre] == order.terms.operations[index].work_centre
                        where = {"order": order.id, "line": len(lines), "operation": left.index(index)}
                        amounts = {"regular": regular / MILLIONTHS, "overtime": overtime / MILLIONTHS}
                        rows.append(where | amounts | {"slot": int(end) - 1})
                lines.append(self._rest_of(order, line, left[0]))
        return lines, rows

    def _rest_of(self, order, line, first):
        operations, progress, start = order.terms.operations, order.progress, order.terms.earliest_start
        since, release = first, 0
        if not progress.done[first]:
            since = max((index + 1 for index in range(line[0], first) if progress.ended[index] is not None), default=0)
            since = max(since, line[0])
            if since > line[0]:
                release = progress.ended[since - 1]
            elif start:
                release = start - 1 if isinstance(start, int) else (start.value - MONDAY.date()).days
            if since == line[0] < first:
                release = max(release, progress.begun_at)
        steps = [
            {"wait": each.wait} if each.wait else vars(each) | {"workload": math.ceil(left / MILLIONTHS)}
            for index in range(since, line[-1] + 1)
            for each, left in [(operations[index], progress.remaining[index])]
            if left or (each.wait and progress.ended[index] is None)
        ]
        if line[0] < since == first and not progress.done[first]:
            if operations[since - 1].wait or not self.setup.handover:
                return {"steps": steps, "release": math.floor(release), "partial": True}
            steps.insert(0, {"wait": self.setup.handover - 1})
        return {"steps": steps, "release": math.ceil(release), "partial": True}
