from collections.abc import Callable, Iterator
from datetime import date
from typing import Annotated, Any, TypeVar

import sqlalchemy as sa
from fastapi import Path, Query, Request, Response
from starlette.responses import StreamingResponse

from app.exports.upload import read_upload, upload_operation
from app.orders import backlog, booking, holds, load, spreadsheet, store
from app.orders.answers import AmendedOrder, OrderRecord, view
from app.orders.schema import Amendment, Cancellation, Confirmation, OrderRequest
from app.orders.store import Order, Status, orders
from app.quotes.routes import AsOf
from app.resources import store as resources
from app.resources.ledger import promises
from app.resources.routes import RESOURCE, ResourceId
from app.shared.answers import Cursor, Limit, Page, page, respond
from app.shared.dates import Day
from app.shared.examples import example
from app.shared.routing import Call, Context, make_router, operation
from app.shared.schema import NAME_PATTERN

OrderId = Annotated[
    str, Path(max_length=200, pattern=NAME_PATTERN, examples=["SO-1001"], description="Your own order number.")
]
ORDER = "/orders/{order_id:path}"
router = make_router("Orders", RESOURCE)

Result = TypeVar("Result")

_BACKLOG = "Order,Due Date,Hours\nOPEN-1,2099-01-29,6\nOPEN-2,2099-02-26,10\n"
_CSV = {"responses": {"200": {"content": {"text/csv": {"schema": {"type": "string"}}}}}}


def _answer(order: Order, status: int = 200, **more: Any) -> Response:
    return respond(view(order) | more, status, {"ETag": order.etag})


async def _change(action: Callable[..., Result], call: Context, resource_id: str, *arguments: Any) -> Result:
    subject = resources.subject_of(resource_id)
    return await call.services.database.in_turn(subject, lambda: action(call, resource_id, *arguments))


@router.get("/load", **operation("quote", load.Load))
def get_load(call: Call, resource_id: ResourceId, at: AsOf = None) -> Response:
    """Capacity and promises by period, and the orders that a capacity cut has put at risk."""
    holds.expire_due(call.services, resource_id)
    return respond(load.report(call.services, resource_id, at))


@router.get("/orders", **operation("book", Page[OrderRecord], extra=_CSV))
def list_orders(
    call: Call,
    request: Request,
    resource_id: ResourceId,
    status: Annotated[list[Status] | None, Query(description="May be repeated.")] = None,
    period: Annotated[int | None, Query(ge=1, le=10**9, description="Orders with work in this period.")] = None,
    due_from: Day | None = None,
    due_to: Day | None = None,
    newest_first: bool = False,
    after: Cursor = None,
    limit: Limit = 100,
) -> Response:
    """Oldest first. With `Accept: text/csv`, all that match come in one file."""
    holds.expire_due(call.services, resource_id)
    query = _matching(resource_id, status, period, due_from, due_to)
    with call.services.database.read() as connection:
        resources.get(connection, resource_id)
        found = page(connection, query, orders.c.serial, store.order_of, after, limit, newest_first)
    if "text/csv" not in request.headers.get("accept", ""):
        return respond(Page(list(map(view, found.items)), found.next))
    headers = {"Content-Disposition": f'attachment; filename="{resource_id}-orders.csv"'}
    return StreamingResponse(_csv(call, query, found, newest_first), headers=headers, media_type="text/csv")


def _matching(
    resource_id: str, statuses: list[Status] | None, period: int | None, due_from: date | None, due_to: date | None
) -> sa.Select[Any]:
    query = sa.select(orders).where(orders.c.resource_id == resource_id)
    if statuses:
        query = query.where(orders.c.status.in_(set(statuses)))
    if period:
        there = (promises.c.resource_id == resource_id) & (promises.c.period == period)
        query = query.where(orders.c.id.in_(sa.select(promises.c.order_id).where(there)))
    if due_from:
        query = query.where(orders.c.due_on >= due_from.isoformat())
    return query.where(orders.c.due_on <= due_to.isoformat()) if due_to else query


def _csv(call: Context, query: sa.Select[Any], found: Page[Order], newest_first: bool) -> Iterator[str]:
    yield spreadsheet.line(spreadsheet.HEADINGS)
    while True:
        yield "".join(map(spreadsheet.order_line, found.items))
        if found.next is None:
            return
        with call.services.database.read() as connection:
            found = page(connection, query, orders.c.serial, store.order_of, int(found.next), 1000, newest_first)


@router.post(
    "/orders/import", **operation("book", backlog.BacklogImport, extra=upload_operation(backlog.FLAGS, _BACKLOG))
)
async def import_orders(call: Call, request: Request, resource_id: ResourceId) -> Response:
    """Book a file of open orders, earliest due date first. If any does not fit, none is booked."""
    upload = await read_upload(request, list(backlog.FLAGS))
    return respond(await _change(backlog.import_backlog, call, resource_id, upload))


@router.put(
    ORDER,
    **operation("book", OrderRecord, example("rfq") | {"hold_for": "P3D"}, {201: (OrderRecord, "Decided.")}, True),
)
async def put_order(call: Call, resource_id: ResourceId, order_id: OrderId, request: OrderRequest) -> Response:
    """Decide on an order and reserve its hours, in one step. The same body again gets 200 and changes nothing."""
    order, is_new = await _change(booking.place, call, resource_id, order_id, request)
    return _answer(order, 201 if is_new else 200)


@router.get(ORDER, **operation("book", OrderRecord))
def get_order(call: Call, resource_id: ResourceId, order_id: OrderId) -> Response:
    holds.expire_due(call.services, resource_id)
    with call.services.database.read() as connection:
        resources.get(connection, resource_id)
        return _answer(store.get(connection, resource_id, order_id))


@router.patch(ORDER, **operation("book", AmendedOrder, {"workload": 30, "price": 4900}, versioned=True))
async def amend_order(call: Call, resource_id: ResourceId, order_id: OrderId, change: Amendment) -> Response:
    """Decide again on changed terms, with the order's own hours counted as free."""
    order, quote, taken = await _change(booking.amend, call, resource_id, order_id, change)
    verdict = "The new terms are taken." if taken else "The new terms are declined, and the order stands as it was."
    return _answer(order, amended=taken, explanation=f"{verdict} {quote.explanation}", amendment=quote)


@router.post(ORDER + "/confirm", **operation("book", OrderRecord, {}, versioned=True))
async def confirm_order(
    call: Call, resource_id: ResourceId, order_id: OrderId, confirmation: Confirmation | None = None
) -> Response:
    """Make a hold firm, planning it again if time has overtaken its hours. An expired one is decided afresh."""
    return _answer(await _change(booking.confirm, call, resource_id, order_id, confirmation or Confirmation()))


@router.post(ORDER + "/cancel", **operation("book", OrderRecord, {"reason": "lost"}, versioned=True))
async def cancel_order(
    call: Call, resource_id: ResourceId, order_id: OrderId, cancellation: Cancellation | None = None
) -> Response:
    """Free the order's hours. It stays on record."""
    return _answer(
        await _change(booking.cancel, call, resource_id, order_id, cancellation.reason if cancellation else None)
    )


@router.delete(ORDER, **operation("book", OrderRecord, versioned=True))
async def delete_order(call: Call, resource_id: ResourceId, order_id: OrderId) -> Response:
    """The same as cancelling without a reason."""
    return _answer(await _change(booking.cancel, call, resource_id, order_id, None))
