"""The planner of a fixed plan. Time changes nothing in it: what lies in the past simply counts as done."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from app.book.capacity import MILLIONTHS, millionths
from app.book.enquiry import Enquiry
from app.book.errors import Conflict
from app.book.fixed.enquiry import FixedEnquiry, allocate, plan_of, split
from app.book.fixed.ledger import ROUNDING, Ledger
from app.book.order import Allocation, At, Order
from app.book.plan import Load, LoadRow, OrderAtRisk, Plan, ScheduleRow, allocation_rows, slack
from app.book.planner import Misfit, OrderChanges, Planner, Policy
from app.book.position import Position, is_over, locate
from app.book.shop import Horizon, Shop
from solvers import acceptance
from solvers.common.checks import require
from solvers.common.kernels import Ints


class FixedPlanner(Planner):
    def __init__(self, shop: Shop, horizon: Horizon, policy: Policy, orders: Mapping[str, Order]) -> None:
        super().__init__(shop, horizon, policy, orders)
        self._ledger = Ledger(shop, horizon).changed(added=orders.values())
        self.position = self._start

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
        queue = sorted(
            (each.promised_at or 0.0, other.sequence, each.regular, each.overtime)
            for other in self.orders.values()
            for each in other.allocations
            if each.period == period and other.status != "held"
        )
        countdown, step, worked = self.shop.centres[0].countdown(period), self.shop.step, 0.0
        for column, steps_left in ((2, countdown.regular), (3, countdown.overtime)):
            left_now, left = float(np.interp(instant, countdown.instants, steps_left)), math.inf
            for entry in queue:
                left, steps = (
                    min(left, float(np.interp(entry[0], countdown.instants, steps_left))),
                    entry[column] / step,
                )
                if entry[1] == order.sequence:
                    worked += min(max(left - left_now, 0), steps)
                left -= steps
        return math.floor(worked + ROUNDING) * step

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
        """As early as regular time allows, and then on overtime."""
        book = self.free()
        admitted: list[Order | Misfit] = []
        for order in orders:
            steps = self.shop.steps(millionths(order.terms.workload))
            in_time = max(order.due_period - self.position.period + 1, 0)
            free = np.cumsum(np.r_[0, book.regular + book.overtime])
            available = int(free[min(in_time, len(free) - 1)])
            if steps > (free[-1] if allow_late else available):
                admitted.append(Misfit(order, self.shop.units(int(free[-1]) if allow_late else available)))
                continue
            taken = _take_earliest(book, steps, in_time if steps <= available else int(np.searchsorted(free, steps)))
            admitted.append(replace(order, allocations=tuple(allocate(self.shop, self.position, *taken))))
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


def _take_earliest(book: acceptance.Book, steps: int, periods: int) -> tuple[Ints, Ints]:
    """Take the steps out of the book's first `periods`: regular time from the front, and then overtime."""
    taken = []
    for free in (book.regular[:periods], book.overtime[:periods]):
        take = np.diff(np.minimum(np.cumsum(free), steps), prepend=0)
        free -= take
        steps -= int(take.sum())
        taken.append(take)
    return taken[0], taken[1]
