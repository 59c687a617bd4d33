"""The order book, and the life of an order in it: booked, held or declined; then amended, confirmed, expired, reported
on, completed or cancelled."""

import math
from collections import ChainMap
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import replace
from datetime import date
from typing import Any

from app.book import holds, quoter, switching
from app.book.caching import cached_property
from app.book.calendar import When
from app.book.enquiry import Enquiry
from app.book.errors import Conflict
from app.book.fixed.planner import FixedPlanner
from app.book.holds import Reservation
from app.book.lifecycle import Change, ChangeKind, operation_named, require_price, require_routing, require_status
from app.book.moving.planner import MovingPlanner
from app.book.moving.run_list import StoredPlan
from app.book.order import LABELS, OPEN, At, Hold, Listing, Order, Terms
from app.book.plan import Plan, ScheduleRow, between
from app.book.planner import Misfit, Planner, Policy
from app.book.position import CLOCK_SKEW, Position, not_before
from app.book.quote import Quote
from app.book.shop import Shop
from solvers.acceptance.problem import MAX_PERIODS
from solvers.common.checks import require


class OrderBook:
    """`orders` must hold all that have work in the horizon, or work left. Any other is recalled when it is needed.

    A book that is shared between threads is only read and copied; changes are made to a copy.
    """

    def __init__(
        self,
        shop: Shop,
        policy: Policy,
        now: float,
        orders: Iterable[Order] = (),
        stored_plan: StoredPlan | None = None,
        last_sequence: int = 0,
    ) -> None:
        self.shop, self.policy, self.now, self.last_sequence = shop, policy, now, last_sequence
        self.changed: dict[str, Order] = {}
        """The orders that differ from those that the book was opened with."""
        self.changes: list[Change] = []
        self.orders = ChainMap(self.changed, {}, {order.id: order for order in orders})
        self.planner = self._planner(stored_plan)
        self._held = {order.id: order for order in self.orders.values() if order.status == "held"}
        self._last_read: OrderBook | None = None

    @property
    def position(self) -> Position:
        return self.planner.position

    def copy(self) -> "OrderBook":
        twin = copy(self)
        twin.changed, twin.changes, twin._last_read = dict(self.changed), [], None
        twin.orders = ChainMap(twin.changed, dict(self.orders.maps[1]), self.orders.maps[2])
        twin.planner = self.planner.copy(twin.orders)
        return twin

    def as_of(self, at: At, now: float, survey: bool = False) -> "OrderBook":
        """For reading: the book as it will be then if nothing is changed. A `survey` is no arrival."""
        position, book = (self.planner.survey if survey else self.planner.locate)(at, now), self._last_read
        if book is None or book.position != position or book._has_lapsed_hold(now):
            book = self.copy()
            book._move_to(position, now)
            self._last_read = book
        return book

    @property
    def size(self) -> int:
        """How many orders it was opened with."""
        return len(self.orders.maps[2])

    def as_opened(self, order_id: str) -> Order | None:
        """The order before any change."""
        return self.orders.parents.get(order_id)

    def reopen(self) -> None:
        """Once the changes are saved: go on from here, without the orders that are no longer needed."""
        kept = dict(self.orders.maps[2])
        for order in self.changed.values():
            if order.is_in_plan(self.planner.horizon.first):
                kept[order.id] = order
            else:
                kept.pop(order.id, None)
        self.changed.clear()
        self.orders.maps[1:], self.changes = [{}, kept], []

    def recall(self, order: Order) -> None:
        """Take in an order that has no part in the plan."""
        if order.id not in self.orders:
            self.orders.maps[1][order.id] = switching.finished(self.shop, order)

    def plan_of(self, order: Order) -> Plan | None:
        return self.planner.plan_of(order) if order.is_open or order.status == "completed" else None

    def has_work_to_do(self) -> bool:
        if isinstance(self.planner, MovingPlanner):
            return self.planner.last_period() > 0
        current = max(self.shop.calendar.number_at(self.now), 1) if self.shop.calendar else 1
        return any(order.is_open and order.is_in_plan(current) for order in self.orders.values())

    def sequences_in(self, period: int) -> list[int]:
        """Of the orders to which a moving plan gives time in a period, beyond what is stored with them."""
        if not isinstance(self.planner, MovingPlanner):
            return []
        rows = self.planner.run_list.rows
        passed = (order for order in self.changed.values() if any(each.period == period for each in order.allocations))
        return [*rows["order"][rows["period"] == period].tolist(), *(order.sequence for order in passed)]

    def schedule(
        self, first: date | int | None = None, last: date | int | None = None, centre: str | None = None
    ) -> list[ScheduleRow]:
        """The run list between two days or periods, both included."""
        if centre is not None:
            self.shop.centre_number("work_centre", centre)
        return between(
            self.shop, [row for row in self.planner.schedule() if centre in (None, row.work_centre)], first, last
        )

    def enquire(self, terms: Terms) -> Enquiry:
        return self.planner.enquire(self.draft("", "", terms))

    def quote(self, terms: Terms) -> Quote:
        return quoter.quote(self.enquire(terms), self.policy.used)

    def catch_up(self, now: float) -> None:
        """Begin a change: let the time pass that has passed by itself."""
        has_clock = isinstance(self.planner, MovingPlanner) and self.planner.clock is not None
        self._move_to(self.planner.survey(None, now) if has_clock else self.position, now, by_position=has_clock)

    def move_to(self, at: At, survey: bool = False) -> None:
        """Set the time of a change."""
        position = (self.planner.survey if survey else self.planner.locate)(at, self.now)
        if at is not None and self.shop.rolling:
            present = isinstance(at, When) and (position.instant or 0) < self.now + CLOCK_SKEW
            require(present, "at", "a rolling calendar books only at the present time; leave it out")
            position = self.planner.locate(None, self.now)
        self._move_to(position, self.now)

    def plan_again(self) -> None:
        if isinstance(self.planner, MovingPlanner):
            self.planner.plan_again()

    def settle(self) -> StoredPlan | None:
        """End a change, and return what there is to store beside the orders."""
        planner = self.planner
        if not isinstance(planner, MovingPlanner) or (planner.clock is None and not self.changed):
            return None
        flagged = planner.settle(self.now)
        self.put(flagged)
        news = (each for each in flagged if not planner.has_ended_late(each))
        self.changes += [
            Change("at_risk" if each.progress and each.progress.at_risk else "recovered", each) for each in news
        ]
        assert planner.clock
        return StoredPlan(planner.clock, planner.run_list)

    def place(self, order_id: str, terms: Terms, reservation: Reservation, request: str = "") -> Order:
        """Decide on a new order, and book, hold or decline it."""
        self.move_to(terms.at)
        hold = holds.asked(self.shop, reservation, self._replayed, self.now)
        require_price(terms, hold, reservation)
        order = self.draft(order_id, request, terms, reservation.allow_late)
        self.last_sequence = order.sequence
        order, enquiry, quote = self._decide(order, hold, reservation)
        if not order.is_open and hold:
            order = replace(order, hold=Hold(hold.seconds))
        return self._record(order.status, order, quote, enquiry)

    def admit(self, new: Sequence[tuple[str, str, Terms]], allow_late: bool) -> list[Misfit]:
        """Book orders that are sold already, each given by id, request and terms. If any does not fit, none is."""
        self.move_to(None)
        return self.take_in([self.sold(*each) for each in new], allow_late)

    def sold(self, order_id: str, request: str, terms: Terms, listing: Listing | None = None) -> Change:
        """A new order, to be taken in."""
        order = self.draft(order_id, request, terms, True)
        self.last_sequence += 1
        return Change("imported", replace(order, status="booked", ordered_at=None, imported=True, listing=listing))

    def take_in(self, changes: Sequence[Change], allow_late: bool) -> list[Misfit]:
        """Find time for new or changed orders in turn, whatever their price. If any does not fit, none is changed."""
        admitted = self.planner.admit([each.order for each in changes], allow_late) if changes else []
        orders = [each for each in admitted if isinstance(each, Order)]
        if len(orders) == len(admitted):
            self.put(orders)
            self.changes += [Change(each.kind, order) for each, order in zip(changes, orders, strict=True)]
        return [each for each in admitted if isinstance(each, Misfit)]

    def amend(
        self, order_id: str, changes: Mapping[str, Any], reservation: Reservation, done: float | None = None
    ) -> tuple[Order, Quote | None, bool]:
        """The order as it now stands, the quote for the new terms, and whether they were taken.

        `changes` has fields of `Terms`. New labels alone need no decision, and get no quote.
        """
        if changes and changes.keys() <= {*LABELS} and reservation == Reservation() and done is None:
            labelled = self.revised(self.orders[order_id], terms=replace(self.orders[order_id].terms, **changes))
            return self._record("amended", labelled), None, True
        standing, at = self._arrive_for(order_id, changes.get("at"))
        require_status(standing, (*OPEN, "declined", "expired"), "amended")
        moves_deadline = not changes.keys().isdisjoint({"lead_time", "due_date"})
        terms = replace(standing.terms, lead_time=None, due_date=None) if moves_deadline else standing.terms
        terms = replace(terms, **{**changes, "at": at})
        hold = holds.after_amendment(self.shop, standing, reservation, self._replayed, self.now)
        if standing.status != "booked" or standing.terms.price is not None:
            require_price(terms, hold, reservation)
        require_routing(self.shop, terms)
        order = self.revised(standing, terms=terms)
        if moves_deadline or terms.due_date:
            draft = self.draft(order_id, "", terms, reservation.allow_late or not moves_deadline)
            order = replace(order, due_period=draft.due_period, due_on=draft.due_on if moves_deadline else order.due_on)
        order = self.planner.amended(order, standing, done)
        order, enquiry, quote = self._decide(order, hold, reservation, standing)
        if not order.is_open:
            self.changes.append(Change("amendment_declined", standing, quote))
            return standing, quote, False
        return self._record("amended", order, quote, enquiry), quote, True

    def confirm(self, order_id: str, at: At, force: bool) -> Order:
        """A hold that is still good keeps its price, even if its time must be found anew."""
        require_status(self.orders[order_id], (*OPEN, "expired"), "confirmed")
        if self.orders[order_id].status == "booked":
            return self.orders[order_id]
        standing, at = self._arrive_for(order_id, at)
        require_routing(self.shop, standing.terms)
        order, is_held = (
            self.revised(standing, terms=replace(standing.terms, at=at), hold=None),
            standing.status == "held",
        )
        if is_held and (firm := self.planner.confirmed(order)):
            return self._record(
                "confirmed", replace(firm, status="booked", forced=firm.forced or firm.terms.price is None)
            )
        if order.terms.due_date:
            order = replace(order, due_period=self.draft(order_id, "", order.terms, True).due_period)
        order, enquiry, quote = self._decide(
            self.planner.amended(order, standing, None), None, Reservation(force=is_held or force)
        )
        return self._record("confirmed" if order.is_open else "declined", order, quote, enquiry)

    def cancel(self, order_id: str, reason: str | None, at: At = None) -> Order:
        if at is not None:
            self.move_to(at, survey=True)
        order = self.orders[order_id]
        require_status(order, (*OPEN, "expired", "cancelled"), "cancelled")
        if order.status == "cancelled" and reason in (None, order.reason):
            return order
        hold = order.hold and Hold(order.hold.seconds)
        return self._record(
            "cancelled", self.planner.closed(self.revised(order, status="cancelled", reason=reason, hold=hold))
        )

    def report(
        self,
        order_id: str,
        done: float | None,
        remaining: float | None,
        at: At,
        operation: int | None = None,
        line: int | None = None,
    ) -> Order:
        """A report is a fact, and is never refused for lack of capacity. One with work remaining reopens the order."""
        if not isinstance(self.planner, MovingPlanner):
            advice = 'Set "replan": true on the resource, or PATCH the order with what is `done`.'
            raise Conflict("fixed_plan", f"A fixed plan does not follow the shop floor. {advice}")
        self.move_to(at, survey=True)
        standing = self.orders[order_id]
        require_status(standing, ("booked", "completed") if remaining else ("booked",), "reported on")
        require_routing(self.shop, standing.terms)
        order = self.planner.reported(standing, operation_named(standing.terms, operation, line), done, remaining)
        return standing if order == standing else self._record("progressed", self.revised(order, status="booked"))

    def complete(self, order_id: str, at: At) -> Order:
        if self.orders[order_id].status == "completed":
            return self.orders[order_id]
        order, _ = self._arrive_for(order_id, at, survey=True)
        require_status(order, ("booked",), "completed")
        return self._record("completed", self.planner.closed(self.revised(order, status="completed")))

    def reshape(self, shop: Shop, policy: Policy) -> None:
        """Go on as another shop, such as one with less capacity or the other kind of plan. No order is dropped."""
        orders, stored_plan = switching.carried_over(self.planner, shop, self.now)
        self.shop, self.policy = shop, policy
        self.changed.update((order.id, order) for order in orders)
        self.planner = self._planner(stored_plan)
        if isinstance(self.planner, MovingPlanner) and stored_plan:
            self.planner.restart(self.planner.survey(None, self.now))

    def _planner(self, stored_plan: StoredPlan | None) -> Planner:
        parts = self.shop, self.shop.horizon(self.now), self.policy, self.orders
        return MovingPlanner(*parts, stored_plan) if self.shop.replan else FixedPlanner(*parts)

    def _move_to(self, position: Position, now: float, by_position: bool = True) -> None:
        self.now = now
        self.changed.update((order.id, order) for order in self.planner.advance(position))
        instant = position.instant if by_position else None
        if self._has_lapsed_hold(now, instant):
            lapsed = [order for order in self._held.values() if order.hold and order.hold.is_over(now, instant)]
            lapsed.sort(key=lambda order: order.sequence)
            expired = [self.planner.closed(self.revised(self.orders[each.id], status="expired")) for each in lapsed]
            self.put(expired)
            self.changes += [Change("expired", order) for order in expired]

    def _has_lapsed_hold(self, now: float, instant: float | None = None) -> bool:
        return self._first_hold_ends.is_over(now, instant)

    @cached_property
    def _first_hold_ends(self) -> Hold:
        ends = [order.hold for order in self._held.values() if order.hold]
        real, replayed = (each.expires_at or math.inf for each in ends), (each.lapses_at or math.inf for each in ends)
        return Hold(0, min(real, default=None), min(replayed, default=None))

    def put(self, orders: Sequence[Order], enquiry: Enquiry | None = None) -> None:
        if orders:
            self.planner.update([(self.orders.get(order.id), order) for order in orders], enquiry)
            self.changed.update((order.id, order) for order in orders)
        if any(order.status == "held" or order.id in self._held for order in orders):
            merged = self._held | {order.id: order for order in orders}
            self._held = {name: order for name, order in merged.items() if order.status == "held"}
            vars(self).pop("_first_hold_ends", None)

    def _record(
        self, kind: ChangeKind, order: Order, quote: Quote | None = None, enquiry: Enquiry | None = None
    ) -> Order:
        self.put([order], enquiry)
        self.changes.append(Change(kind, order, quote))
        return order

    def revised(self, order: Order, **changes: Any) -> Order:
        return replace(order, revision=order.revision + 1, updated_at=self.now, **changes)

    def draft(self, order_id: str, request: str, terms: Terms, overdue_allowed: bool = False) -> Order:
        """A new order, not yet decided on."""
        shop, position = self.shop, self.position
        require_routing(shop, terms)
        due_period = position.period + (shop.periods if terms.lead_time is None else terms.lead_time - 1)
        if terms.lead_time is None and terms.due_date:
            calendar = shop.dated("due_date", "lead_time")
            deadline = calendar.deadline(terms.due_date)
            in_time = deadline >= (
                calendar.period(position.period).opens if position.instant is None else position.instant
            )
            require(in_time or overdue_allowed, "due_date", f"{terms.due_date.text} is already past at the plant")
            due_period, due_on = max(self.planner.due_period(deadline), 0), calendar.date_of(terms.due_date)
        else:
            due_on = shop.finish_date(min(due_period, position.period + MAX_PERIODS))  # type: ignore[assignment]
        ordered_at = position.instant if position.replayed or position.instant is None else self.now
        dates = position.period, due_period, due_on, ordered_at
        return Order(order_id, self.last_sequence + 1, request, "declined", terms, *dates, self.now, self.now)

    def _decide(
        self, order: Order, hold: Hold | None, reservation: Reservation, standing: Order | None = None
    ) -> tuple[Order, Enquiry | None, Quote]:
        """The order as decided, the enquiry whose offer it took, and its quote. An amendment has a `standing` one."""
        if reservation.allow_late:
            require(self.shop.replan, "allow_late", 'needs a moving plan: set "replan": true on the resource')
            require(hold is None, "allow_late", "is for orders that are sold already, and a hold is not")
        enquiry = self.planner.enquire(replace(order, status="held" if hold else "booked", reason=None, hold=hold))
        quote = quoter.quote(enquiry, self.policy.used)
        eased = False
        if standing and self.planner.eases(order, standing):
            # An order that is late has no lowest price, and a discount must not be declined for lack of capacity.
            eased = order.terms.margin >= standing.terms.margin or quote.threshold is None
        forced = quote.decision == "reject" or (quote.decision == "offer" and not hold)
        if quote.plan and (quote.decision != "reject" or reservation.force or reservation.allow_late or eased):
            return replace(enquiry.take(), forced=order.forced if eased else forced), enquiry, quote
        if eased:
            return enquiry.order, None, quote
        if reservation.allow_late:
            (late,) = self.planner.admit([enquiry.order], allow_late=True)
            assert isinstance(late, Order)
            return replace(late, forced=True), None, quote
        return self.planner.closed(replace(order, status="declined", reason=quote.reason, forced=False)), None, quote

    def _arrive_for(self, order_id: str, at: At, survey: bool = False) -> tuple[Order, At]:
        """The order at the time of the change, by which a hold may have lapsed, and that time."""
        if at is None and not self.shop.replan:
            at = not_before(self.shop, self.planner.horizon, self.orders[order_id].terms.at, self.now)
        self.move_to(at, survey)
        return self.orders[order_id], at

    @property
    def _replayed(self) -> float | None:
        return self.position.instant if self.position.replayed else None
