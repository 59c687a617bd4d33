"""An order put to a fixed plan: it gets the cheapest of the hours that are free."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from app.book.caching import cached_property
from app.book.capacity import millionths
from app.book.enquiry import Candidates, Cost, Enquiry, Offer
from app.book.errors import Conflict
from app.book.fixed.ledger import Ledger
from app.book.order import Allocation, Order
from app.book.plan import Plan, allocation_rows
from app.book.position import Position
from app.book.quote import PricedPlan, PriceRange
from app.book.shop import Shop
from solvers import acceptance
from solvers.common.kernels import Ints

MAX_STEPS = 2**60


class FixedEnquiry(Enquiry):
    """Its due dates are lead times. `done` is the order's time that has passed, and `own` the rest of what it has."""

    def __init__(
        self,
        shop: Shop,
        order: Order,
        position: Position,
        stage: acceptance.Stage,
        ledger: Ledger,
        done: Sequence[Allocation] = (),
        own: Sequence[Allocation] = (),
    ) -> None:
        super().__init__(shop, order)
        self._position, self._stage, self._done, self._own = position, stage, done, own
        terms, by_period = order.terms, Counter[int]()
        for each in own:
            by_period[each.period] += each.amount
        free = ledger.free(position, by_period)
        self.reach = min(len(free.regular), shop.max_lead_time or len(free.regular))
        self._free = replace(free, max_lead_time=self.reach)
        self.steps = shop.steps(millionths(terms.workload)) - sum(each.amount for each in done) // shop.step
        self.lead_time = min(max(order.due_period - position.period + 1, 0), self.reach)
        self.due_period = position.period + self.lead_time - 1
        self.due_date = shop.finish_date(self.due_period)
        self.past_reach = order.due_period - position.period >= self.reach
        earliest = min(first_period(shop, order, position) - position.period, self.reach) + 1
        money = terms.price, terms.variable_cost
        self._rfq = acceptance.Rfq(min(self.steps, MAX_STEPS), self.lead_time, *money, terms.splittable, earliest)
        usable = slice(earliest - 1, self.lead_time)
        self.available = int(free.regular[usable].sum() + free.overtime[usable].sum())

    @property
    def exact(self) -> bool:  # type: ignore[override]
        return self._stage.is_exact_for(self._free)

    def offer(self) -> Offer | None:
        if self.steps <= 0:
            return Offer(plan_of(self.shop, self._done), Cost(0, 0), Cost(0, 0), True)
        found = self._found
        return Offer(self._plan(found.best), _cost(found.best), _cost(found.cheapest), found.exact) if found else None

    def take(self) -> Order:
        """Hours that the order already had in the running period keep the time at which they were promised."""
        taken, position = list(self._done), self._position
        found = self._found if self.steps > 0 else None
        for each in allocate(self.shop, position, found.best.regular, found.best.overtime) if found else ():
            for old in self._own:
                if each.period == old.period == position.period:
                    kept, each = split(each, min(old.amount, each.amount))
                    taken.append(replace(kept, promised_at=old.promised_at))
            taken.append(each)
        return replace(self.order, allocations=tuple(each for each in taken if each.amount))

    def later_dates(self) -> Sequence[int]:
        return range(self.lead_time + 1, len(self._free.regular) + 1)

    def period_ends(self) -> Sequence[int]:
        return range(1, len(self._free.regular) + 1)

    def threshold_by(self, due: int) -> float | None:
        if self.steps <= 0:
            return self.threshold(Cost(0, 0))
        if not self.minimum_margin:
            return self._thresholds[due - 1]
        found = self._quote(due)
        return self.threshold(_cost(found.cheapest)) if found else None

    def date_of(self, due: int) -> tuple[int, date | None]:
        return due, self.shop.finish_date(self._position.period + due - 1)

    def alternatives(self, limit: int, candidates: Candidates | None) -> tuple[list[PricedPlan], list[PriceRange]]:
        if self.steps > self.available:
            return [], []
        question = self._free, self._position.moment, self._rfq
        choices = None if candidates is None else [self._steps_of(candidate) for candidate in candidates]

        def priced(found: acceptance.Plan) -> PricedPlan:
            return self.priced(self._plan(found), _cost(found))

        ranges = [
            PriceRange(each.low, each.high, priced(each.plan)) for each in self._stage.price_ranges(*question, choices)
        ]
        for each in ranges:
            each.low = max(each.low, each.plan.threshold)
        ranges = [each for each in ranges if each.high is None or each.high > each.low]
        return [priced(each) for each in self._stage.plans(*question, limit, choices)], ranges

    @cached_property
    def _found(self) -> acceptance.Quote | None:
        found = self._quote(self.lead_time) if self.steps <= self.available else None
        if found is None or self.order.terms.splittable or not self._done:
            return found
        # A run under way must go on in the next open period. The sooner it has to end, the sooner it starts.
        after = int(self._done[-1].period == self._position.period)
        resumes = after + int(np.argmin(np.r_[self._free.closed[after:], False]))
        while found and np.flatnonzero(found.best.regular + found.best.overtime)[0] > resumes:
            found = self._quote(found.best.finish - 1)
        if found is None:
            raise Conflict("run_broken", "The order is under way and cannot go on without a gap; make it splittable.")
        return found

    @cached_property
    def _thresholds(self) -> list[float | None]:
        return self._stage.thresholds(self._free, self._position.moment, self._rfq)

    def _quote(self, lead_time: int) -> acceptance.Quote | None:
        rfq = self._rfq if lead_time == self.lead_time else replace(self._rfq, lead_time=lead_time)
        return self._stage.quote(self._free, self._position.moment, rfq)

    def _plan(self, found: acceptance.Plan) -> Plan:
        return plan_of(self.shop, allocate(self.shop, self._position, found.regular, found.overtime))

    def _steps_of(self, candidate: Iterable[tuple[int, float]]) -> Ints:
        """A candidate that uses a period outside the book comes out empty, and so fits no workload."""
        steps = np.zeros(len(self._free.regular), dtype=np.int64)
        for period, units in candidate:
            index, amount = period - self._position.period, millionths(round(units, 9))
            if amount and not 0 <= index < len(steps):
                return steps * 0
            if amount:
                steps[index] += min(self.shop.steps(amount), self.available + 1)
        return steps


def first_period(shop: Shop, order: Order, position: Position) -> int:
    """The first that the order may use: one whose working time starts no earlier than the order can."""
    start = order.terms.earliest_start
    if start is None or isinstance(start, int):
        return max(position.period, start or 0)
    calendar = shop.dated("earliest_start", "a period number")
    release = calendar.instant(start)
    if release <= (calendar.period(position.period).opens if position.instant is None else position.instant):
        return position.period
    return max(position.period, calendar.first_period_from(release))


def allocate(shop: Shop, position: Position, regular: Ints, overtime: Ints) -> list[Allocation]:
    """From steps by period, the position's being the first."""
    return [
        Allocation(
            position.period + index,
            int(regular[index]) * shop.step,
            int(overtime[index]) * shop.step,
            None if index else position.instant,
        )
        for index in np.flatnonzero(regular + overtime).tolist()
    ]


def split(allocation: Allocation, amount: int) -> tuple[Allocation, Allocation]:
    """So much of it, regular time first, and the rest."""
    regular = min(allocation.regular, amount)
    first = replace(allocation, regular=regular, overtime=amount - regular)
    return first, replace(
        allocation, regular=allocation.regular - regular, overtime=allocation.overtime - first.overtime
    )


def plan_of(shop: Shop, allocations: Iterable[Allocation]) -> Plan:
    rows = allocation_rows(shop, allocations)
    return Plan(rows, rows[-1].period, shop.finish_date(rows[-1].period)) if rows else Plan([], None, None)


def _cost(plan: acceptance.Plan) -> Cost:
    return Cost(plan.overtime_cost, plan.opportunity_cost, plan.growth)
