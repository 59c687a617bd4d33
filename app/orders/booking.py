"""Each change to an order: the request is parsed, and put to the book inside a unit of work."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from app.book.book import OrderBook
from app.book.order import Order
from app.book.quote import Quote
from app.orders.schema import Amendment, OrderRequest
from app.parts import store as parts
from app.resources.books.previews import Preview, trial
from app.resources.books.unit_of_work import UnitOfWork, unit_of_work
from app.resources.books.views import OrderRecord, etag
from app.shared import metrics
from app.shared.cache import digest
from app.shared.problems import Problem
from app.shared.routing import Context


@dataclass(kw_only=True)
class AmendedOrder(OrderRecord):
    amended: bool
    """False if the new terms were declined: the order then stands as it was."""
    explanation: str
    amendment: Quote | None
    """The quote for the new terms. Null if only the customer, description or reference changed."""
    preview: Preview | None = None
    """Only in a dry run: what the change would do to the plan."""


def place(call: Context, resource_id: str, order_id: str, request: OrderRequest) -> tuple[OrderRecord, str, bool]:
    """The order, its ETag, and whether it is new."""
    fingerprint = digest(sorted(request.model_dump(mode="json", exclude_defaults=True).items()))
    with unit_of_work(call.services, resource_id, call.caller.name) as work:
        known = work.find(order_id)
        call.require_version(etag(known) if known else None)
        if known and known.request != fingerprint:
            advice = "use a new id" if known.status in ("cancelled", "completed") else "PATCH changes it"
            raise Problem(409, "id_taken", f"The order {order_id!r} exists with other terms; {advice}.")
        named = parts.named(work.connection, resource_id, request.part_ids())
        order = known or work.book.place(order_id, request.terms(named), request.reservation(), fingerprint)
        record = work.show(order_id)
    if not known:
        metrics.count_decision(work.resource.subject, "order", order.status)
    return record, etag(order), not known


def amend(call: Context, resource_id: str, order_id: str, change: Amendment) -> tuple[AmendedOrder, str]:
    with unit_of_work(call.services, resource_id, call.caller.name) as work:
        order, quote, taken = _amend(call, work, order_id, change)
        record = work.show(order_id)
    return _amended(record, change, quote, taken), etag(order)


def try_amendment(call: Context, resource_id: str, order_id: str, change: Amendment) -> tuple[AmendedOrder, str]:
    """The order as it would be, and the ETag that it still has."""
    with trial(call, resource_id) as tried:
        tag = etag(tried.work.get(order_id))
        _, quote, taken = _amend(call, tried.work, order_id, change)
        preview, record = tried.preview(), tried.work.view(order_id, quote if taken else None)
    return replace(_amended(record, change, quote, taken), preview=preview), tag


def _amend(call: Context, work: UnitOfWork, order_id: str, change: Amendment) -> tuple[Order, Quote | None, bool]:
    standing = work.get(order_id)
    call.require_version(etag(standing))
    work.asked = change.asked()
    changes = change.changes(standing.terms, parts.named(work.connection, work.resource.id, change.part_ids()))
    return work.book.amend(order_id, changes, change.reservation(), change.done)


def _amended(record: OrderRecord, change: Amendment, quote: Quote | None, taken: bool) -> AmendedOrder:
    verdict = "The new terms are taken." if taken else "The new terms are declined, and the order stands as it was."
    if quote and not (taken and quote.decision == "reject" and not change.force):
        verdict += f" {quote.explanation}"
    return AmendedOrder(**vars(record), amended=taken, explanation=verdict, amendment=quote)


def change(
    call: Context, resource_id: str, order_id: str, action: Callable[[OrderBook], object]
) -> tuple[OrderRecord, str]:
    """Any other change to an order that exists."""
    with unit_of_work(call.services, resource_id, call.caller.name) as work:
        call.require_version(etag(work.get(order_id)))
        before = work.book.position
        action(work.book)
        if work.book.shop.replan and work.book.position != before:
            work.save()  # a report that only confirms the plan still moves the clock of a replay
        return work.show(order_id), etag(work.get(order_id))
