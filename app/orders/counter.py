"""One change to the order book, decided and written while the resource is locked."""

from collections import Counter as Tally
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime
from typing import Any

import sqlalchemy as sa
from pydantic_core import to_jsonable_python

from app.events import store as events
from app.orders import holds
from app.orders.answers import view
from app.orders.holds import Hold
from app.orders.store import Order, Promise
from app.quotes import timing
from app.quotes.answers import Plan, Quote
from app.quotes.desk import Desk
from app.quotes.opening import desk_in, load_kernels
from app.quotes.schema import Slot, Terms
from app.quotes.timing import Window
from app.resources import store as resources
from app.resources.ledger import Ledger
from app.resources.plant import MILLIONTHS
from app.shared import dates
from app.shared.problems import Problem
from app.shared.routing import Context
from solvers.acceptance.problem import MAX_PERIODS
from solvers.common.checks import require


class Counter:
    def __init__(self, call: Context, connection: sa.Connection, resource_id: str) -> None:
        self.call, self.connection, self.resource_id = call, connection, resource_id
        self.desk = desk_in(connection, call.services, resource_id)
        self.plant, self.now = self.desk.plant, self.desk.now
        self.replayed: float | None = None
        self._expire_holds(None)

    def arrive(self, at: str | Slot | None) -> None:
        """Set the time of the change."""
        self.position = timing.locate(self.plant, self.desk.horizon, at, self.now)
        if at is not None and self.plant.resource.calendar.rolling:
            present = self.position.instant is not None and self.position.instant < self.now + timing.CLOCK_SKEW
            require(present, "at", "a rolling calendar books only at the present time; leave it out")
            self.position = timing.locate(self.plant, self.desk.horizon, None, self.now)
        elif at is not None:
            self.replayed = self.position.instant
        self._expire_holds(self.position.instant)

    def not_before(self, last: str | Slot | None) -> str | Slot | None:
        """The `at` of a change that gives none: now (None), unless the order's `last` change lies later.

        Where the calendar has no present, being undated or over, time stands at the last change.
        """
        timetable = self.plant.timetable
        if last is None or self.plant.resource.calendar.rolling:
            return None
        if timetable is None or timetable.number_at(self.now) > self.desk.horizon.last:
            return last
        then = timetable.period(last.period).opens if isinstance(last, Slot) else timetable.instant(last)
        return last if then > self.now else None

    def _expire_holds(self, instant: float | None) -> None:
        if holds.expire(self.connection, self.resource_id, self.now, instant):
            self.desk = desk_in(self.connection, self.call.services, self.resource_id)

    def leave_out(self, order: Order) -> None:
        """Go on as if the order had no hours."""
        desk = self.desk
        ledger = Ledger.read(self.connection, self.resource_id, desk.horizon, without=order.id)
        self.desk = Desk(resources.State(desk.resource, ledger), self.now, desk.stage_for)

    def due_on(self, terms: Terms, window: Window) -> str | None:
        timetable = self.plant.timetable
        if timetable is None:
            return None
        if terms.due_date is None:
            return timetable.period(min(window.last, self.position.period + MAX_PERIODS)).finish_date.isoformat()
        when = dates.parse(terms.due_date)
        return (timetable.day_at(timetable.instant(terms.due_date)) if isinstance(when, datetime) else when).isoformat()

    def quote(self, terms: Terms, window: Window, had: Sequence[Promise] = ()) -> Quote:
        """The hours that the order `had` count as free; those in periods already past count as done."""
        own, first = _by_period(had), self.position.period
        done = sum(amount for period, amount in own.items() if period < first)
        steps = self.plant.steps(terms.workload) - done // self.plant.step
        if steps <= 0:
            detail = f"{done / MILLIONTHS:g} units of this order lie in periods already past, and count as done."
            raise Problem(409, "work_done", f"{detail} If the work has slipped, say how much is `done`.")

        def until(last: int) -> Quote:
            return self.desk.quote(self.desk.enquiry(terms, self.position, Window(window.first, last), steps, own))

        quote = until(window.last)
        if terms.splittable or not done or quote.plan is None:
            return quote
        # A run under way must go on in the next open period. The sooner it has to end, the sooner it starts.
        horizon = self.desk.horizon
        resumes = next(
            period for period in range(first, horizon.last + 1) if not horizon.closed[period - horizon.first]
        )
        while quote.plan and quote.plan.allocation[0].period != resumes:
            quote = until(quote.plan.finish_period - 1)
        if quote.plan is None:
            raise Problem(
                409, "run_broken", "The order is under way and cannot go on without a gap; make it splittable."
            )
        return quote

    def take(self, order: Order, quote: Quote, hold: Hold | None, had: Sequence[Promise] = ()) -> list[Promise]:
        """Give the order the quote's plan, and return all that it is now promised."""
        assert quote.plan
        past = [promise for promise in had if promise.period < self.position.period]
        done, rows = _by_period(past), []
        for row in (order.plan or {}).get("allocation", ()):
            if amount := done[row["period"]]:
                regular = min(round(row["regular"] * MILLIONTHS), amount)
                rows.append(row | {"regular": regular / MILLIONTHS, "overtime": (amount - regular) / MILLIONTHS})
        plan = to_jsonable_python(quote.plan)
        order.plan, order.quote = plan | {"allocation": rows + plan["allocation"]}, to_jsonable_python(quote)
        order.status, order.reason = "held" if hold else "booked", None
        order.forced = quote.decision == "reject" or (quote.decision == "offer" and not hold)
        holds.put_on(order, hold)
        return past + self.promises(quote.plan, had)

    def promises(self, plan: Plan, had: Sequence[Promise] = ()) -> list[Promise]:
        """Hours that an order already had in the running period keep the time at which they were promised."""
        promised = []
        for row in plan.allocation:
            amount = round((row.regular + row.overtime) / self.plant.resource.step) * self.plant.step
            running = row.period == self.position.period
            for old in had:
                if running and old.period == row.period and amount:
                    promised.append(replace(old, amount=min(old.amount, amount)))
                    amount -= promised[-1].amount
            if amount:
                promised.append(Promise(row.period, amount, self.position.instant if running else None))
        return promised

    def announce(self, kind: str, changed: Sequence[Order], **more: Any) -> None:
        resource = self.desk.resource
        resources.touch(self.connection, resource.id)
        data, version = [view(order) | more for order in changed], resource.policy and resource.policy.version
        actor = self.call.caller.name
        events.record_each(self.connection, self.now, f"order.{kind}", resource.subject, actor, data, version or None)


def _by_period(promised: Sequence[Promise]) -> Tally[int]:
    totals: Tally[int] = Tally()
    for promise in promised:
        totals[promise.period] += promise.amount
    return totals


@contextmanager
def at_counter(call: Context, resource_id: str, quoting: bool = True) -> Iterator[Counter]:
    if quoting:
        load_kernels()  # may compile, which must not happen under the lock
    with call.services.database.write(resources.subject_of(resource_id)) as connection:
        yield Counter(call, connection, resource_id)
