"""A small moving shop driven as the service drives it, and its working time worked out apart from the book."""

import math
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta
from fractions import Fraction
from functools import cache, lru_cache
from zoneinfo import ZoneInfo

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_flow

from app.book.book import OrderBook
from app.book.calendar import Calendar, When
from app.book.capacity import MILLIONTHS, Capacity, WorkCentre
from app.book.holds import Reservation
from app.book.moving.run_list import ROW, RunList
from app.book.order import Arrival, Operation, Terms
from app.book.planner import NO_POLICY, Policy
from app.book.quote import PolicyUsed
from app.book.shop import Shop
from solvers import acceptance

MONDAY = datetime(2030, 1, 7, tzinfo=UTC)
OPENS, HOURS = 8, 8
DAYS = 28
"""The horizon. Undated, each is a period."""


@dataclass(frozen=True)
class Setup:
    """Capacity is in steps of one unit a day. Dated shops work from Monday to Friday."""

    period: str | None = None
    regular: int = 8
    overtime: int = 0
    priced: bool = False
    rolling: bool = False
    """A dated shop that does not roll is a replay."""
    progress: str = "assumed"

    @property
    def days_a_period(self):
        return 7 if self.period == "week" else 1

    def shop(self):
        hours = dict.fromkeys(range(5), ((OPENS * 60, (OPENS + HOURS) * 60),))
        calendar = self.period and Calendar(self.period, MONDAY.date(), ZoneInfo("UTC"), hours)
        days = 5 if self.period == "week" else 1
        centre = WorkCentre(Capacity(self.regular * days, self.overtime * days, 3), calendar, MILLIONTHS)
        periods = DAYS // self.days_a_period
        return Shop(periods, (centre,), calendar, self.rolling, True, self.progress, has_forecast=self.priced)

    def policy(self):
        if not self.priced:
            return NO_POLICY
        stages = _stages(self.period == "week")
        return Policy(PolicyUsed(1, "approximate", False), lambda period: stages[min(period, len(stages)) - 1])


@cache
def _stages(weekly):
    """Demand is high enough for overtime to pay. Other capacities use the same prices, as with a stale policy."""
    days, periods = (5, 4) if weekly else (1, 8)
    kinds = [acceptance.OrderType(0.5, 3, 2, margin=30), acceptance.OrderType(0.5, 5, 4, margin=25)]
    forecast = acceptance.Forecast(acceptance.Arrivals("fixed", 3 * days), kinds)
    policy = acceptance.solve(acceptance.Shop(periods, 8 * days, forecast, 2 * days, 3, replan=True))
    return [policy.stage(period) for period in range(1, periods + 1)]


@lru_cache(8)
def _steps(setup, since, end):
    return [
        (day + (index + 1) / count, kind)
        for day in range(int(since), end)
        if setup.period is None or day % 7 < 5
        for kind, count in enumerate((setup.regular, setup.overtime))
        for index in range(max(math.ceil((since - day) * count), 0), count)
    ]


class Bench:
    """Its clock is `minutes` from the first midnight. Working time is whole days plus the share of a shift."""

    def __init__(self, setup):
        self.setup, self.minutes, self.stored, self.orders = setup, 0, None, {}
        self.book = OrderBook(setup.shop(), setup.policy(), self.now)
        self._read = ()

    @property
    def day(self):
        return self.minutes // 1440

    @property
    def now(self):
        return MONDAY.timestamp() + 60 * (self.minutes if self.setup.rolling else 400 * 1440)

    @property
    def at(self):
        if self.setup.period is None:
            return Arrival(self.day + 1)
        return None if self.setup.rolling else When.on(MONDAY + timedelta(minutes=self.minutes))

    def read(self):
        self._roll()
        if self._read[:2] != (self.book, self.minutes):
            self._read = self.book, self.minutes, self.book.as_of(self.at, self.now)
        return self._read[2]

    def change(self, act):
        self._roll()
        book = self.book.copy()
        book.catch_up(self.now)
        book.move_to(self.at)
        for order in self.orders.values():
            book.recall(order)
        answer = act(book)
        self.stored = book.settle()
        self.orders.update(book.changed)
        book.reopen()
        self.book = book
        return answer

    def reopen(self):
        """As another process would find it."""
        shop, stored = self.book.shop, self.stored
        if stored:
            stored = replace(stored, run_list=RunList(np.frombuffer(stored.run_list.rows.tobytes(), ROW)))
        orders = [order for order in self.orders.values() if order.is_in_plan(shop.first_period(self.now))]
        self.book = OrderBook(shop, self.book.policy, self.now, orders, stored, self.book.last_sequence)

    def _roll(self):
        if self.book.planner.horizon.first != self.book.shop.first_period(self.now):
            self.reopen()

    def terms(self, workload, due, start=None, splittable=True, price=1e6):
        """`due` and `start` are days from today, or on a dated calendar a pair of days and the hour of that day."""
        terms = Terms((Operation(workload),), price=price, splittable=splittable, at=self.at)
        if self.setup.period is None:
            return replace(terms, lead_time=due + 1, earliest_start=start and self.day + 1 + start)
        return replace(terms, due_date=self._when(due), earliest_start=start and self._when(start))

    def _when(self, offset):
        days, hour = offset if isinstance(offset, tuple) else (offset, None)
        midnight = MONDAY + timedelta(days=self.day + days)
        return When.on(midnight.date() if hour is None else midnight + timedelta(hours=hour))

    def place(self, *terms, hold=None, allow_late=False, **more):
        """`hold` is in hours."""
        name, reservation = (
            f"o{len(self.orders) + 1}",
            Reservation(hold and timedelta(hours=hold), None, False, allow_late),
        )
        return self.change(lambda book: book.place(name, self.terms(*terms, **more), reservation))

    def reshape(self, **capacity):
        setup = replace(self.setup, **capacity)
        self.change(lambda book: book.reshape(setup.shop(), setup.policy()))
        self.setup = setup

    @property
    def time(self):
        return self._time(self.minutes) if self.setup.period else self.day

    @property
    def end(self):
        """Of the horizon."""
        return DAYS + (self.day - self.day % self.setup.days_a_period) * self.setup.rolling

    def steps(self, since=None):
        """The end and the kind of each step that has not begun. A day's overtime is spread over its shift."""
        return _steps(self.setup, self.time if since is None else since, self.end)

    def window(self, terms, due_period=None, started=False):
        """A step can be used if it ends after the first time, and no later than the second."""
        start = None if started else terms.earliest_start
        if self.setup.period is None:
            return start - 1 if start else 0, due_period or self.day + terms.lead_time
        release, steps = self._time_of(start, 0) if start else 0, self.setup.regular
        return math.ceil(release * steps) / steps, float(self._time_of(terms.due_date, 1))

    def window_of(self, order):
        return self.window(order.terms, order.due_period, any(order.progress.done))

    def most_work(self, jobs):
        """A maximum flow from jobs, each an amount and a window, to the steps."""
        ends = np.array([end for end, _ in self.steps()])
        graph = np.zeros((len(jobs) + len(ends) + 2,) * 2, dtype=np.int32)
        for index, (amount, (release, due)) in enumerate(jobs):
            graph[-2, index], graph[index, len(jobs) : -2] = amount, (ends > release + 1e-9) & (ends <= due + 1e-9)
        graph[len(jobs) : -2, -1] = 1
        return maximum_flow(csr_array(graph), len(graph) - 2, len(graph) - 1).flow_value

    def _time_of(self, when, share_of_a_bare_date):
        if type(when.value) is date:
            return (when.value - MONDAY.date()).days + share_of_a_bare_date
        return self._time((when.value - MONDAY) // timedelta(minutes=1))

    @staticmethod
    def _time(minutes):
        day, minute = divmod(minutes, 1440)
        return day + min(max(Fraction(minute - OPENS * 60, HOURS * 60), 0), 1) * (day % 7 < 5)
