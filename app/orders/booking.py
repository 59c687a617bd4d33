"""The life of an order: booked, held or declined; then amended, confirmed, expired or cancelled."""

from dataclasses import replace
from typing import Any

from pydantic_core import to_jsonable_python

from app.orders import holds, store
from app.orders.counter import Counter, at_counter
from app.orders.holds import Hold
from app.orders.schema import Amendment, Confirmation, OrderRequest
from app.orders.store import OPEN, Order, Promise
from app.quotes import timing
from app.quotes.answers import Quote
from app.quotes.schema import Terms
from app.quotes.timing import Window
from app.resources.ledger import ROUNDING
from app.resources.plant import MILLIONTHS
from app.shared import metrics
from app.shared.answers import require_match
from app.shared.cache import digest
from app.shared.problems import Problem
from app.shared.routing import Context
from solvers.common.checks import require

_TERMS = set(Terms.model_fields)


def place(call: Context, resource_id: str, order_id: str, request: OrderRequest) -> tuple[Order, bool]:
    """The order, and whether it is new."""
    fingerprint = digest(sorted(request.model_dump(mode="json", exclude_defaults=True).items()))
    with at_counter(call, resource_id) as counter:
        order = store.find(counter.connection, resource_id, order_id)
        require_match(call.if_match, order.etag if order else None)
        if order and order.request != fingerprint:
            raise Problem(409, "id_taken", f"The order {order_id!r} exists with other terms; PATCH changes it.")
        if order:
            return order, False
        counter.arrive(request.at)
        position, now = counter.position, counter.now
        hold = holds.asked(counter.plant, request, counter.replayed, now)
        _require_price(request, hold, request.force)
        window = timing.window(counter.plant, position, request)
        order = Order(
            resource_id=resource_id,
            id=order_id,
            request=fingerprint,
            status="declined",
            terms=request.model_dump(mode="json", include=_TERMS),
            arrival_period=position.period,
            due_period=window.last,
            due_on=counter.due_on(request, window),
            ordered_at=position.instant,
            created_at=now,
            updated_at=now,
            hold_seconds=hold.seconds if hold else None,
        )
        promised = _decide(counter, order, counter.quote(request, window), hold, request.force)
        store.add(counter.connection, [(order, promised)])
        counter.announce(order.status, [order])
    metrics.decisions.labels("order", order.status).inc()
    return order, True


def amend(call: Context, resource_id: str, order_id: str, change: Amendment) -> tuple[Order, Quote, bool]:
    """The order as it now stands, the quote for the new terms, and whether they were taken."""
    with at_counter(call, resource_id) as counter:
        order, at = _arrive_for(counter, _current(counter, order_id), change.at)
        _require_status(order, (*OPEN, "declined", "expired"), "amended")
        given: dict[str, Any] = {"lead_time": None, "due_date": None} if change.moves_deadline else {}
        given |= change.model_dump(mode="json", include=(_TERMS & change.model_fields_set) - {"at"})
        terms = Terms.model_validate(order.terms | given | {"at": at})
        hold = _hold_after(counter, order, change)
        if order.status != "booked" or order.terms["price"] is not None:
            _require_price(terms, hold, change.force)
        window = (
            timing.window(counter.plant, counter.position, terms)
            if change.moves_deadline
            else _standing_window(counter, order, terms)
        )
        had = _hours_kept(counter, order, change.done)
        quote = counter.quote(terms, window, had)
        taken = _is_taken(quote, change.force)
        if taken:
            order.terms, order.due_period = terms.model_dump(mode="json"), window.last
            order.due_on = counter.due_on(terms, window) if change.moves_deadline else order.due_on
            store.update(counter.connection, order, counter.take(order, quote, hold, had), counter.now)
            counter.announce("amended", [order])
        else:
            counter.announce("amendment_declined", [order], asked=given, amendment=quote)
    return order, quote, taken


def confirm(call: Context, resource_id: str, order_id: str, confirmation: Confirmation) -> Order:
    with at_counter(call, resource_id) as counter:
        order = _current(counter, order_id)
        _require_status(order, (*OPEN, "expired"), "confirmed")
        if order.status == "booked":
            return order
        order, at = _arrive_for(counter, order, confirmation.at)
        terms, is_held = Terms.model_validate(order.terms | {"at": at}), order.status == "held"
        order.terms = terms.model_dump(mode="json")
        holds.put_on(order, None)
        if is_held and (promised := _still_possible(counter, order)):
            order.status, order.forced = "booked", order.forced or terms.price is None
        else:
            # A hold that is still good keeps its price, even if its hours must be found anew.
            counter.leave_out(order)
            quote = counter.quote(terms, _standing_window(counter, order, terms))
            promised = _decide(counter, order, quote, None, is_held or confirmation.force)
        store.update(counter.connection, order, promised, counter.now)
        counter.announce("confirmed" if order.status == "booked" else "declined", [order])
    return order


def _still_possible(counter: Counter, order: Order) -> list[Promise]:
    """A hold's hours as promised now, for nobody works on a hold; none if time has overtaken any of them."""
    position, held = counter.position, store.promised(counter.connection, order)
    if held[0].period < position.period:
        return []
    if held[0].period > position.period or position.instant is None:
        return held
    counter.leave_out(order)
    _, left, _ = counter.desk.ledger.time_left(counter.plant, position, counter.now)
    if held[0].amount / counter.plant.step > left + ROUNDING:
        return []
    return [replace(held[0], promised_at=position.instant), *held[1:]]


def _hours_kept(counter: Counter, order: Order, done: float | None) -> list[Promise]:
    """The promises that an amendment builds on. Of those in past periods, only what is `done` remains."""
    had, first = store.promised(counter.connection, order), counter.position.period
    if order.status == "held":
        counter.leave_out(order)
        had = []
    if done is None:
        return had
    kept, left = [], round(done * MILLIONTHS)
    for promise in had:
        if promise.period >= first:
            kept.append(promise)
        elif left:
            kept.append(replace(promise, amount=min(promise.amount, left)))
            left -= kept[-1].amount
    require(not left, "done", f"must be at most the {done - left / MILLIONTHS:g} planned in past periods, got {done:g}")
    return kept


def cancel(call: Context, resource_id: str, order_id: str, reason: str | None) -> Order:
    with at_counter(call, resource_id, quoting=False) as counter:
        order = _current(counter, order_id)
        _require_status(order, (*OPEN, "expired", "cancelled"), "cancelled")
        if order.status != "cancelled" or reason not in (None, order.reason):
            order.status, order.reason, order.plan = "cancelled", reason, None
            order.expires_at = order.lapses_at = None
            store.update(counter.connection, order, [], counter.now)
            counter.announce("cancelled", [order])
    return order


def _decide(counter: Counter, order: Order, quote: Quote, hold: Hold | None, force: bool) -> list[Promise]:
    if _is_taken(quote, force):
        return counter.take(order, quote, hold)
    order.status, order.reason, order.forced = "declined", quote.reason, False
    order.plan, order.quote = None, to_jsonable_python(quote)
    return []


def _is_taken(quote: Quote, force: bool) -> bool:
    return quote.decision != "reject" or (force and quote.plan is not None)


def _require_price(terms: Terms, hold: Hold | None, force: bool) -> None:
    advice = "is required; only a hold (hold_for) or a booking with force can do without"
    require(terms.price is not None or hold or force, "price", advice)


def _current(counter: Counter, order_id: str) -> Order:
    order = store.get(counter.connection, counter.resource_id, order_id)
    require_match(counter.call.if_match, order.etag)
    return order


def _arrive_for(counter: Counter, order: Order, at: Any) -> tuple[Order, Any]:
    """The order at the time of the change, by which a hold may have lapsed, and that time."""
    at = at or counter.not_before(Terms.model_validate(order.terms).at)
    counter.arrive(at)
    return store.get(counter.connection, counter.resource_id, order.id), at


def _require_status(order: Order, allowed: tuple[str, ...], done: str) -> None:
    if order.status not in allowed:
        advice = "PATCH it with other terms" if order.status == "declined" else "book it again under a new id"
        raise Problem(409, f"order_{order.status}", f"A {order.status} order cannot be {done}; {advice}.")


def _standing_window(counter: Counter, order: Order, terms: Terms) -> Window:
    """The deadline stays where it was, however much time has passed."""
    window = timing.window(counter.plant, counter.position, terms, overdue_allowed=True)
    return window if terms.due_date else Window(window.first, order.due_period)


def _hold_after(counter: Counter, order: Order, change: Amendment) -> Hold | None:
    """What was asked as a hold stays one: only a confirmation makes it firm."""
    hold = holds.asked(counter.plant, change, counter.replayed, counter.now)
    require(not (hold and order.status == "booked"), "hold_for", "a booked order cannot become a hold")
    if hold or order.hold_seconds is None:
        return hold
    if order.status == "held" and order.expires_at:
        return Hold(order.hold_seconds, order.expires_at, order.lapses_at)
    return holds.lasting(order.hold_seconds, counter.replayed, counter.now)
