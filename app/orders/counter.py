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
from app.quotes.opening import desk_in, load_kernels
from app.quotes.schema import Slot, Terms
from app.quotes.timing import Window
from app.resources import store as resources
from app.resources.plant import MILLIONTHS
from app.shared import dates
from app.shared.problems import Problem
from app.shared.routing import Context
from solvers.common.checks import require


class Counter:
    def __init__(self, call: Context, connection: sa.Connection, resource_id: str) -> None:
        self.call, self.connection, self.resource_id = call, connection, resource_id
        self.desk = desk_in(connection, call.services, resource_id)
        self.plant, self.now = self.desk.plant, self.desk.now
        self.replayed: float | None = None
        self._expire_holds()

    def arrive(self, at: str | Slot | None) -> None:
        """Set the time of the change."""
        self.position = timing.locate(self.plant, self.desk.horizon, at, self.now)
        if at is None:
            return
        if self.plant.resource.calendar.rolling:
            present = self.position.instant is not None and self.position.instant < self.now + timing.CLOCK_SKEW
            require(present, "at", "a rolling calendar books only at the present time; leave it out")
            self.position = timing.locate(self.plant, self.desk.horizon, None, self.now)
        elif self.position.instant is not None:
            self.replayed = self.position.instant
            self._expire_holds()

    def _expire_holds(self) -> None:
        if holds.expire(self.connection, self.resource_id, self.now, self.replayed):
            self.desk = desk_in(self.connection, self.call.services, self.resource_id)

    def due_on(self, terms: Terms, window: Window) -> str | None:
        timetable = self.plant.timetable
        if timetable is None:
            return None
        if terms.due_date is None:
            return timetable.period(min(window.last, self.desk.horizon.last)).finish_date.isoformat()
        when = dates.parse(terms.due_date)
        return (timetable.day_at(timetable.instant(terms.due_date)) if isinstance(when, datetime) else when).isoformat()

    def quote(self, terms: Terms, window: Window, had: Sequence[Promise] = ()) -> Quote:
        """The hours that the order `had` count as free; those in periods already past count as done."""
        own: Tally[int] = Tally()
        for promise in had:
            own[promise.period] += promise.amount
        done = sum(amount for period, amount in own.items() if period < self.position.period)
        steps = self.plant.steps(terms.workload) - done // self.plant.step
        if steps <= 0:
            detail = (
                f"{done / MILLIONTHS:g} of this order's units lie in periods already past, and none is left to plan."
            )
            raise Problem(409, "work_done", detail)
        return self.desk.quote(self.desk.enquiry(terms, self.position, window, steps, own))

    def take(self, order: Order, quote: Quote, hold: Hold | None, had: Sequence[Promise] = ()) -> list[Promise]:
        """Give the order the quote's plan, and return all that it is now promised."""
        assert quote.plan
        first = self.position.period
        plan = to_jsonable_python(quote.plan)
        plan["allocation"][:0] = [row for row in (order.plan or {}).get("allocation", ()) if row["period"] < first]
        order.status, order.reason = "held" if hold else "booked", None
        order.plan, order.quote, order.forced = plan, to_jsonable_python(quote), quote.decision == "reject"
        order.hold_seconds, order.expires_at, order.lapses_at = vars(hold).values() if hold else (None, None, None)
        return [promise for promise in had if promise.period < first] + self.promises(quote.plan, had)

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


@contextmanager
def at_counter(call: Context, resource_id: str, quoting: bool = True) -> Iterator[Counter]:
    if quoting:
        load_kernels()  # may compile, which must not happen under the lock
    with call.services.database.write(resources.subject_of(resource_id)) as connection:
        yield Counter(call, connection, resource_id)
