"""The planner of a fixed plan. Time changes nothing in it: what lies in the past simply counts as done."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from app.book.capacity import MILLIONTHS, millionths
from app.book.enquiry import Enquiry
from app.book.errors import Conflict
from app.book.fixed.enquiry import FixedEnquiry, allocate, first_period, plan_of, split
from app.book.fixed.ledger import ROUNDING, Ledger
from app.book.matching import Step
from app.book.order import Allocation, At, Operation, Order
from app.book.plan import Load, LoadRow, OrderAtRisk, Plan, ScheduleRow, allocation_rows, slack
from app.book.planner import Misfit, OrderChanges, Planner, Policy
from app.book.position import Position, is_over, locate
from app.book.shop import Horizon, Shop
from solvers import acceptance
from solvers.common.checks import require
from solvers.common.kernels import Bools, Ints


class FixedPlanner(Planner):
    def __init__(self, shop: Shop, horizon: Horizon, policy: Policy, orders: Mapping[str, Order]) -> None:
        super().__init__(shop, horizon, policy, orders)
        self._ledger = Ledger(shop, horizon).changed(added=orders.values())
        self.position = self._start
        self._worked: tuple[Ledger, Position, Mapping[int, float]] | None = None

    @property
    def _start(self) -> Position:
        return Position(self.horizon.first, acceptance.Moment(arrival=0), None)

    def locate(self, at: At, now: float) -> Position:
        return locate(self.shop, self.horizon, at, now)

    def survey(self, at: At, now: float) -> Position:
        """Before any arrival, and at the start if the calendar is undated or has run out."""
        if at is None and (self.shop.calendar is None or is_over(self.shop, self.horizon, now)):
            return self._start
        return self.locate(at, now)

    def advance(self, position: Position) -> list[Order]:
        self.position = position
        return []

    def update(self, changes: OrderChanges, enquiry: Enquiry | None = None) -> None:
        self._ledger = self._ledger.changed([old for old, _ in changes if old], [new for _, new in changes])

    def due_period(self, deadline: float) -> int:
        """A period counts only if its working time ends by the due date, so that a promise can always be kept."""
        assert self.shop.calendar
        return self.shop.calendar.last_period_by(deadline)

    def enquire(self, order: Order) -> FixedEnquiry:
        question = self.shop, order, self.position, self.policy.stage(self.position.period)
        standing = self.orders.get(order.id)
        if standing is None:
            return FixedEnquiry(*question, self._ledger)
        if standing.status == "held":
            return FixedEnquiry(*question, self._ledger.changed([standing]))
        return FixedEnquiry(*question, self._ledger, *self.passed(order))

    def amended(self, order: Order, standing: Order, done: float | None) -> Order:
        """Of the time in past periods, only what is `done` remains."""
        kept = list(standing.allocations) if standing.status == "booked" else []
        if done is not None:
            left = round(done * MILLIONTHS)
            for index, each in enumerate(kept):
                if each.period < self.position.period:
                    kept[index], _ = split(each, min(each.amount, left))
                    left -= kept[index].amount
            planned = done - left / MILLIONTHS
            require(not left, "done", f"must be at most the {planned:g} planned in past periods, got {done:g}")
        order = replace(order, allocations=tuple(each for each in kept if each.amount))
        worked = sum(each.amount for each in self.passed(order)[0])
        if self.shop.steps(millionths(order.terms.workload)) < worked // self.shop.step:
            detail = f"{worked / MILLIONTHS:g} units of this order lie in time that has passed, and count as done."
            raise Conflict("work_done", f"{detail} If the work has slipped, say how much is `done`.")
        return order

    def left(self, order: Order) -> tuple[float, ...]:
        """Time is given in whole steps, so it may exceed the work."""
        past, coming = map(_total, self.passed(order)) if order.is_open else (0, 0)
        return (max(min(coming, millionths(order.terms.workload) - past), 0) / MILLIONTHS,)

    def restated(self, order: Order, standing: Order, steps: Sequence[Step] | None) -> tuple[Order, bool]:
        """A fixed plan knows no progress but time that has passed, so the workload becomes that and what is left."""
        past, coming = self.passed(standing) if standing.status != "held" else ([], [])
        if steps:
            left = millionths(steps[0].left or 0)
            past = _first(past, (millionths(order.terms.workload) - left) // self.shop.step * self.shop.step)
            workload = Operation((_total(past) + left) / MILLIONTHS)
            order = replace(order, terms=replace(order.terms, operations=(workload,)))
            if order.listing:
                order = replace(order, listing=replace(order.listing, behind=(_total(past) / MILLIONTHS,)))
        elif not coming or order.due_period == standing.due_period:
            return order, False
        needed = self.shop.steps(millionths(order.terms.workload)) * self.shop.step - _total(past)
        if needed > _total(coming) or order.due_period != standing.due_period:
            return replace(order, allocations=tuple(past)), True
        # Promised anew, since time that was promised earlier in the running period would count as worked.
        period, instant = self.position.period, self.position.instant
        coming = [replace(each, promised_at=instant) if each.period == period else each for each in coming]
        return replace(order, allocations=(*past, *_first(coming, needed))), False

    def passed(self, order: Order) -> tuple[list[Allocation], list[Allocation]]:
        """A booked order's time that has passed, and its time to come."""
        period, worked = self.position.period, self._worked_in_period(order)
        past = [each for each in order.allocations if each.period < period]
        coming = [each for each in order.allocations if each.period >= period]
        for index, each in enumerate(coming):
            if each.period == period and worked:
                gone, coming[index] = split(each, min(each.amount, worked))
                past.append(gone)
                worked -= gone.amount
        return past, [each for each in coming if each.amount]

    def _worked_in_period(self, order: Order) -> int:
        """In the running period, work is taken to be done in the order in which it was promised."""
        period, instant = self.position.period, self.position.instant
        if instant is None or all(each.period != period for each in order.allocations):
            return 0
        known = self._worked
        if known is None or known[:2] != (self._ledger, self.position):
            known = self._worked = self._ledger, self.position, self._steps_worked(period, instant)
        return math.floor(known[2].get(order.sequence, 0) + ROUNDING) * self.shop.step

    def _steps_worked(self, period: int, instant: float) -> Mapping[int, float]:
        """By sequence."""
        queue = sorted(
            (each.promised_at or 0.0, other.sequence, each.regular, each.overtime)
            for other in self.orders.values()
            for each in other.allocations
            if each.period == period and other.status != "held"
        )
        countdown, step, worked = self.shop.centres[0].countdown(period), self.shop.step, defaultdict[int, float](float)
        for column, steps_left in ((2, countdown.regular), (3, countdown.overtime)):
            left_now, left = float(np.interp(instant, countdown.instants, steps_left)), math.inf
            for entry in queue:
                left, steps = (
                    min(left, float(np.interp(entry[0], countdown.instants, steps_left))),
                    entry[column] / step,
                )
                worked[entry[1]] += min(max(left - left_now, 0), steps)
                left -= steps
        return worked

    def confirmed(self, order: Order) -> Order | None:
        """Where time is left for only some holds, the older ones keep theirs."""
        first, position = order.allocations[0], self.position
        if first.period < position.period:
            return None
        if first.period > position.period or position.instant is None:
            return order
        newer = [each for each in self.orders.values() if each.status == "held" and each.sequence >= order.sequence]
        _, left, _ = self._ledger.changed(newer).time_left(position)
        if first.amount / self.shop.step > left + ROUNDING:
            return None
        return replace(order, allocations=(replace(first, promised_at=position.instant), *order.allocations[1:]))

    def closed(self, order: Order) -> Order:
        return replace(order, allocations=tuple(self.passed(order)[0]) if order.status == "completed" else ())

    def admit(self, orders: Sequence[Order], allow_late: bool) -> list[Order | Misfit]:
        """As early as regular time allows, and then on overtime. An order keeps the time that it comes with."""
        standing = [self.orders[order.id] for order in orders if order.id in self.orders]
        book, period = self._ledger.changed(standing, orders).free(self.position), self.position.period
        admitted: list[Order | Misfit] = []
        for order in orders:
            steps = self.shop.steps(millionths(order.terms.workload)) - _total(order.allocations) // self.shop.step
            start, in_time = first_period(self.shop, order, self.position) - period, order.due_period - period + 1
            usable = (book.regular + book.overtime) * (np.arange(len(book.regular)) >= start)
            usable = usable if order.terms.splittable else _first_run(book, usable, steps)
            free = np.cumsum(np.r_[0, usable])
            available = int(free[min(max(in_time, 0), len(free) - 1)])
            if steps > (free[-1] if allow_late else available):
                admitted.append(Misfit(order, self.shop.units(int(free[-1]) if allow_late else available)))
                continue
            end = max(in_time, 0) if steps <= available else int(np.searchsorted(free, steps))
            time = allocate(self.shop, self.position, *_take_earliest(book, steps, usable[:end] > 0))
            admitted.append(replace(order, allocations=(*order.allocations, *time)))
        return admitted

    def plan_of(self, order: Order) -> Plan:
        return plan_of(self.shop, order.allocations)

    def free(self) -> acceptance.Book:
        return self._ledger.free(self.position)

    def load(self, centre: int | None = None) -> Load:
        shop, position, capacity, free = self.shop, self.position, self.horizon.centres[0], self.free()
        start, rows = position.period - self.horizon.first, []
        overload = np.maximum(self._ledger.booked - (capacity.regular + capacity.overtime) * shop.step, 0)
        overload[:start] = 0
        if position.instant is not None and (lacking := -self._ledger.time_left(position)[1]) > ROUNDING:
            overload[start] = max(overload[start], round(lacking * shop.step))
        free_regular, free_overtime = ([0] * start + steps.tolist() for steps in (free.regular, free.overtime))
        for index, period in enumerate(self.horizon.periods):
            rows.append(
                LoadRow(
                    period,
                    *shop.dates(period),
                    regular=shop.units(int(capacity.regular[index])),
                    overtime=shop.units(int(capacity.overtime[index])),
                    booked=int(self._ledger.booked[index]) / MILLIONTHS,
                    held=int(self._ledger.held[index]) / MILLIONTHS,
                    free=shop.units(free_regular[index] + free_overtime[index]),
                    free_overtime=shop.units(free_overtime[index]),
                    overload=int(overload[index]) / MILLIONTHS,
                )
            )
        return Load(rows, position.period, self._at_risk({row.period for row in rows if row.overload}))

    def _at_risk(self, overloaded: set[int]) -> list[OrderAtRisk]:
        found = []
        for order in sorted(self.orders.values(), key=lambda order: -order.sequence):
            periods = {each.period for each in order.allocations if each.period >= self.position.period}
            if periods and order.is_open:
                finish = self.shop.finish_date(max(periods))
                late = finish > order.due_on if finish and order.due_on else max(periods) > order.due_period
                if late or periods & overloaded:
                    due = order.due_period, order.due_on
                    found.append(OrderAtRisk(order.id, order.status, *due, sorted(periods & overloaded), late))
        return found

    def schedule(self) -> list[ScheduleRow]:
        """By period, and within one by due date."""
        rows = []
        for order in sorted(self.orders.values(), key=lambda order: (order.due_period, order.sequence)):
            coming = [each for each in order.allocations if each.period >= self.position.period]
            if coming and order.status == "booked":
                last, labels = coming[-1].period, (order.terms.customer, order.terms.description)
                spare = slack(self.shop, order.due_period, order.due_on, last, self.shop.finish_date(last))
                for row in allocation_rows(self.shop, coming):
                    work = round(row.regular + row.overtime, 6), row.overtime
                    rows.append(ScheduleRow(order.id, row.period, row.starts_on, *work, order.due_on, spare, *labels))
        return sorted(rows, key=lambda row: row.period)


def _total(allocations: Sequence[Allocation]) -> int:
    return sum(each.amount for each in allocations)


def _first(allocations: Sequence[Allocation], amount: int) -> list[Allocation]:
    """So much of this time, from its beginning."""
    kept = []
    for each in allocations:
        if amount > 0:
            kept.append(split(each, min(each.amount, amount))[0])
            amount -= each.amount
    return kept


def _first_run(book: acceptance.Book, free: Ints, steps: int) -> Ints:
    """Only the first periods that hold the steps without a gap, or else the largest such run. A holiday is no gap."""
    runs = np.cumsum((book.regular * free == 0) & ~book.closed)
    return free * (runs == np.argmax(np.minimum(np.bincount(runs, free), steps)))


def _take_earliest(book: acceptance.Book, steps: int, usable: Bools) -> tuple[Ints, Ints]:
    """Take the steps out of the book's `usable` first periods: regular time from the front, and then overtime."""
    taken = []
    for free in (book.regular[: len(usable)], book.overtime[: len(usable)]):
        take = np.diff(np.minimum(np.cumsum(free * usable), steps), prepend=0)
        free -= take
        steps -= int(take.sum())
        taken.append(take)
    return taken[0], taken[1]
