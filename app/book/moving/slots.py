"""Working time, and the slots into which a moving plan cuts it.

Working time is a number: the days since the calendar's start, plus the share of that day's shift that has gone.
Undated, each period counts as one day. A step that has begun counts as gone.
"""

import math
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import Any

import numpy as np

from app.book.caching import cached_property
from app.book.calendar import DAY, When
from app.book.capacity import KINDS, MILLIONTHS
from app.book.position import Position
from app.book.shop import Shop
from solvers import sequencing
from solvers.common.kernels import Floats, Ints

ROUNDING = 1e-6


def time_at(shop: Shop, instant: float) -> float:
    assert shop.calendar
    day = shop.calendar.shift_day_at(instant)
    share = shop.calendar.shift(day).elapsed(instant) if shop.calendar.is_worked(day) else 0
    return (day - shop.calendar.start).days + share


def time_of(shop: Shop, position: Position) -> float:
    return position.period - 1 if position.instant is None else time_at(shop, position.instant)


def time_after(shop: Shop, period: int) -> float:
    if shop.calendar is None or period < 1:
        return period
    return (shop.calendar.period(period).ends_on - shop.calendar.start).days + 1


def day_of(shop: Shop, end: float) -> date | None:
    """The day of the shift in which a stretch of working time ends."""
    return shop.calendar.start + (math.ceil(end) - 1) * DAY if shop.calendar else None


def period_of(shop: Shop, end: float) -> int:
    day = day_of(shop, end)
    return max(shop.calendar.number_on(day) if shop.calendar and day else math.ceil(end), 1)


@lru_cache(8192)
def finish_date(shop: Shop, end: float) -> date | None:
    """The first due date that is met by work which ends then."""
    day = day_of(shop, end)
    if shop.calendar is None or day is None:
        return None
    after = shop.calendar.shift(day).finish_date
    return day if after == day or end <= time_at(shop, shop.calendar.deadline(When.on(day))) else after


@dataclass(frozen=True)
class Days:
    """The working days of some periods. `steps`, `before` and `whole` are by work centre, kind and day."""

    start: Floats
    period: Ints
    steps: Ints
    before: Ints
    """The steps of the same period that lie before the day."""
    whole: Ints
    """The steps of the day's whole period."""
    overtime_cost: Floats
    """Per step, by work centre and day."""
    shop: Shop

    def gone(self, day: int | Ints, time: float | Floats, begun: bool) -> Ints:
        """The steps of a day that have ended by then, or with `begun` those that have begun."""
        share, whole = np.clip(time - self.start[day], 0, 1), self.steps[:, :, day]
        if not self.shop.is_routed:
            return (np.ceil(share * whole - ROUNDING) if begun else np.floor(share * whole + ROUNDING)).astype(np.int64)
        shares = np.tile(share, (len(whole), 1))
        for index in np.flatnonzero(shares[0] % 1).tolist():
            shares[:, index] = self._own_shares(int(np.atleast_1d(self.start[day])[index]), shares[0, index])
        steps = shares.reshape(len(whole), 1, *whole.shape[2:]) * whole
        if not begun:
            return np.floor(steps + ROUNDING).astype(np.int64)
        # A step begins on all of a work centre's machines at once.
        machines = np.array([centre.machines for centre in self.shop.centres]).reshape(-1, *[1] * (whole.ndim - 1))
        return np.minimum(np.ceil(steps / machines - ROUNDING).astype(np.int64) * machines, whole)

    def _own_shares(self, day: int, share: float) -> list[float]:
        """How much of each work centre's own shift has gone, when so much of the shop's has."""
        assert self.shop.calendar
        date = self.shop.calendar.start + day * DAY
        instant = self.shop.calendar.shift(date).instant_at(share)
        return [centre.calendar.shift(date).elapsed(instant) for centre in self.shop.centres if centre.calendar]


@lru_cache(64)
def working_days(shop: Shop, first: int, last: int) -> Days:
    calendar, periods = shop.calendar, range(first, last + 1)
    if calendar:
        days = [((shift.day - calendar.start).days, each) for each in periods for shift in calendar.period(each).shifts]
    else:
        days = [(each - 1, each) for each in periods]
    start, period = np.array(days, dtype=np.int64).reshape(-1, 2).T
    steps = np.zeros((len(shop.centres), 2, len(days)), dtype=np.int64)
    for centre, table in zip(shop.centres, steps, strict=True):
        own: Any = slice(None)
        if calendar and centre.calendar and centre.calendar is not calendar:
            shifts = (shift for each in periods for shift in centre.calendar.period(each).shifts)
            own = start.searchsorted([(shift.day - calendar.start).days for shift in shifts])
        table[:, own] = [[count for each in periods for count in centre.steps(each, kind)] for kind in KINDS]
    totals = np.concatenate([np.zeros((*steps.shape[:2], 1), dtype=np.int64), steps.cumsum(axis=2)], axis=2)
    opening, closing = (totals[:, :, np.searchsorted(period, period, side)] for side in ("left", "right"))
    cost = np.array([[centre.overtime_cost(each) for each in period.tolist()] for centre in shop.centres])
    return Days(
        start.astype(np.float64),
        period,
        steps,
        totals[:, :, :-1] - opening,
        closing - opening,
        cost * shop.step / MILLIONTHS,
        shop,
    )


class Slots:
    """The working days that are left at `time`, cut again at any of `cuts` that falls inside one."""

    def __init__(self, shop: Shop, days: Days, time: float, period: int, cuts: Floats) -> None:
        self._shop, ends = shop, days.start + 1
        self.end = ends[ends > time]
        if len(cuts := cuts[(cuts > time) & (cuts != np.floor(cuts))]):
            self.end = np.union1d(self.end, cuts[np.isin(np.ceil(cuts), ends)])
        day = np.searchsorted(ends, self.end)
        self.start = np.maximum(np.concatenate([[time], self.end])[:-1], days.start[day])
        self.period = days.period[day]
        gone = np.maximum(days.gone(day, self.start, False), days.gone(day, time, True))
        self.steps = np.ascontiguousarray(np.maximum(days.gone(day, self.end, False) - gone, 0))
        """By work centre, kind and slot."""
        self.overtime_cost = np.ascontiguousarray(days.overtime_cost[:, day])
        places = (np.ascontiguousarray(each) for each in (days.before[0][:, day] + gone[0], days.whole[0][:, day]))
        self.bottleneck = sequencing.Slots(self.steps[0], self.overtime_cost[0], self.period - period, *places)

    def __len__(self) -> int:
        return len(self.end)

    def is_cut_at(self, time: float) -> bool:
        after = int(self.end.searchsorted(time))
        return after == len(self) or not self.start[after] < time < self.end[after]

    def last_by(self, time: float | Floats) -> Ints:
        """The last slot that ends by then, or -1."""
        return self.end.searchsorted(time, "right") - 1

    def first_from(self, time: float | Floats) -> Ints:
        return self.end.searchsorted(time, "right")

    @cached_property
    def finishes(self) -> list[tuple[int, date | None]]:
        """For each slot, the period and date of work that ends in it."""
        dates = (finish_date(self._shop, end) for end in self.end.tolist())
        return list(zip(self.period.tolist(), dates, strict=True))

    @cached_property
    def day(self) -> Floats:
        return np.ceil(self.end)
