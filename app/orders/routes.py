from collections.abc import Callable, Iterator
from typing import Annotated, Any, TypeVar

from fastapi import Path, Query, Request, Response
from starlette.concurrency import run_in_threadpool
from starlette.responses import StreamingResponse

from app.book.book import OrderBook
from app.book.order import Status
from app.book.plan import Load, ScheduleRow
from app.exports.upload import read_upload, upload_operation
from app.orders import backlog, booking, listing, spreadsheet, upkeep
from app.orders.booking import AmendedOrder
from app.orders.listing import Filter
from app.orders.schema import Amendment, Cancellation, Completion, Confirmation, OrderRequest, Report
from app.quotes.routes import AsOf
from app.resources import store as resources
from app.resources.books.cache import open_book
from app.resources.books.terms import parse_time
from app.resources.books.views import OrderRecord
from app.resources.routes import RESOURCE, Centre, DryRun, ResourceId
from app.shared import dates
from app.shared.answers import Cursor, Limit, Page, Search, etag, respond
from app.shared.dates import Day
from app.shared.examples import example
from app.shared.problems import not_found
from app.shared.routing import Call, Context, make_router, operation
from app.shared.schema import NAME_PATTERN
from solvers.common.checks import require
from solvers.common.errors import InvalidInput

OrderId = Annotated[
    str, Path(max_length=200, pattern=NAME_PATTERN, examples=["SO-1001"], description="Your own order number.")
]
ORDER = "/orders/{order_id:path}"
router = make_router("Orders", RESOURCE)

Result = TypeVar("Result")

_BACKLOG = "Order,Due Date,Hours\nOPEN-1,2099-01-29,6\nOPEN-2,2099-02-26,10\n"
_CSV = {"responses": {"200": {"content": {"text/csv": {"schema": {"type": "string"}}}}}}
_DAY_OR_PERIOD = "A date, or a period number."


def _answer(order: OrderRecord, tag: str, status: int = 200) -> Response:
    return respond(order, status, {"ETag": tag})


async def _in_turn(action: Callable[..., Result], call: Context, resource_id: str, *arguments: Any) -> Result:
    subject = resources.subject_of(resource_id)
    return await call.services.database.in_turn(subject, lambda: action(call, resource_id, *arguments))


async def _change(call: Context, resource_id: str, order_id: str, action: Callable[[OrderBook], object]) -> Response:
    return _answer(*await _in_turn(booking.change, call, resource_id, order_id, action))


def _surveyed(call: Context, resource_id: str, at: str | None) -> OrderBook:
    upkeep.expire_holds(call.services, resource_id)
    return open_book(call.services, resource_id).as_of(parse_time(at), call.services.clock(), survey=True)


def _wants_csv(request: Request) -> bool:
    return "text/csv" in request.headers.get("accept", "")


def _attachment(resource_id: str, name: str) -> dict[str, str]:
    return {"Content-Disposition": f'attachment; filename="{resource_id}-{name}.csv"'}


@router.get("/load", **operation("quote", Load))
def get_load(call: Call, resource_id: ResourceId, at: AsOf = None, work_centre: Centre = None) -> Response:
    """Capacity and promises by period, and the orders at risk. Work centres are added up unless one is named."""
    book = _surveyed(call, resource_id, at)
    return respond(
        book.planner.load(None if work_centre is None else book.shop.centre_number("work_centre", work_centre))
    )


@router.get("/schedule", **operation("book", Page[ScheduleRow], extra=_CSV))
def get_schedule(
    call: Call,
    request: Request,
    resource_id: ResourceId,
    first: Annotated[str | None, Query(alias="from", max_length=10, description=_DAY_OR_PERIOD)] = None,
    last: Annotated[str | None, Query(alias="to", max_length=10, description=f"{_DAY_OR_PERIOD} Included.")] = None,
    at: AsOf = None,
    work_centre: Centre = None,
) -> Response:
    """The run list: the booked work to come, in running order, all on one page. `Accept: text/csv` gives a file."""
    start, end = _day_or_period("from", first), _day_or_period("to", last)
    if start is not None and type(start) is type(end):
        require(start <= end, "to", f"must not lie before {start}, got {end}")
    rows = _surveyed(call, resource_id, at).schedule(start, end, work_centre)
    if _wants_csv(request):
        return Response(spreadsheet.run_list(rows), headers=_attachment(resource_id, "schedule"), media_type="text/csv")
    return respond(Page(rows, None))


def _day_or_period(field: str, text: str | None) -> Any:
    try:
        return None if text is None else int(text) if text.isdecimal() else dates.parse(text)
    except ValueError:
        raise InvalidInput(field, f"must be a date such as 2027-03-15, or a period number, got {text!r}") from None


@router.get("/orders", **operation("book", Page[OrderRecord], extra=_CSV))
def list_orders(
    call: Call,
    request: Request,
    resource_id: ResourceId,
    status: Annotated[list[Status] | None, Query(description="May be repeated.")] = None,
    period: Annotated[int | None, Query(ge=1, le=10**9, description="Orders with work in this period.")] = None,
    due_from: Day | None = None,
    due_to: Day | None = None,
    search: Search = None,
    newest_first: bool = False,
    sort: Annotated[listing.Sort | None, Query(description="A `-` reverses it. It overrides `newest_first`.")] = None,
    after: Cursor = None,
    limit: Limit = 100,
) -> Response:
    """Oldest first, unless sorted. `search` looks in the id, customer, description, reference and parts.

    With `Accept: text/csv`, all that match come in one file.
    """
    upkeep.expire_holds(call.services, resource_id)
    chosen = Filter(None, status, period, due_from, due_to, search, sort)
    found, _ = listing.read(call.services, resource_id, chosen, after, limit, newest_first)
    if not _wants_csv(request):
        return respond(found)

    def lines(found: Page[OrderRecord]) -> Iterator[str]:
        yield spreadsheet.line(spreadsheet.ORDER_HEADINGS)
        while True:
            yield "".join(map(spreadsheet.order_line, found.items))
            if found.next is None:
                return
            found, _ = listing.read(call.services, resource_id, chosen, int(found.next), 1000, newest_first)

    return StreamingResponse(lines(found), headers=_attachment(resource_id, "orders"), media_type="text/csv")


@router.post(
    "/orders/import",
    **operation("book", backlog.BacklogImport, extra=upload_operation(backlog.FLAGS, _BACKLOG, backlog.CHOICES)),
)
async def import_orders(call: Call, request: Request, resource_id: ResourceId) -> Response:
    """Book a file of open orders, earliest due date first. If any does not fit, none is booked.

    With `update=true`, the orders that the book has already are brought up to date too.
    """
    upload = await read_upload(request, list(backlog.FLAGS), backlog.CHOICES)
    return respond(await _in_turn(backlog.import_backlog, call, resource_id, upload))


@router.put(
    ORDER,
    **operation("book", OrderRecord, example("rfq") | {"hold_for": "P3D"}, {201: (OrderRecord, "Decided.")}, True),
)
async def put_order(call: Call, resource_id: ResourceId, order_id: OrderId, request: OrderRequest) -> Response:
    """Decide on an order and reserve its hours, in one step. The same body again gets 200 and changes nothing."""
    order, tag, is_new = await _in_turn(booking.place, call, resource_id, order_id, request)
    return _answer(order, tag, 201 if is_new else 200)


@router.get(ORDER, **operation("book", OrderRecord))
def get_order(call: Call, resource_id: ResourceId, order_id: OrderId) -> Response:
    upkeep.expire_holds(call.services, resource_id)
    found, created = listing.read(call.services, resource_id, Filter(order_id), None, 1, False)
    if not found.items:
        raise not_found("order", order_id)
    return _answer(found.items[0], etag(created[0], found.items[0].revision))


@router.patch(ORDER, **operation("book", AmendedOrder, {"workload": 30, "price": 4900}, versioned=True))
async def amend_order(
    call: Call, resource_id: ResourceId, order_id: OrderId, change: Amendment, dry_run: DryRun = False
) -> Response:
    """Decide again on changed terms, with the order's own hours counted as free."""
    if dry_run:
        return _answer(*await run_in_threadpool(booking.try_amendment, call, resource_id, order_id, change))
    return _answer(*await _in_turn(booking.amend, call, resource_id, order_id, change))


@router.post(ORDER + "/confirm", **operation("book", OrderRecord, {}, versioned=True))
async def confirm_order(
    call: Call, resource_id: ResourceId, order_id: OrderId, confirmation: Confirmation | None = None
) -> Response:
    """Make a hold firm, planning it again if time has overtaken its hours. An expired one is decided afresh."""
    given = confirmation or Confirmation()
    return await _change(
        call, resource_id, order_id, lambda book: book.confirm(order_id, parse_time(given.at), given.force)
    )


@router.post(ORDER + "/progress", **operation("book", OrderRecord, {"done": 8}, versioned=True))
async def report_progress(call: Call, resource_id: ResourceId, order_id: OrderId, report: Report) -> Response:
    """Say how much of an order is done, or remains. A report is never refused for lack of capacity."""
    at = parse_time(report.at)
    return await _change(
        call,
        resource_id,
        order_id,
        lambda book: book.report(order_id, report.done, report.remaining, at, report.operation, report.line),
    )


@router.post(ORDER + "/cancel", **operation("book", OrderRecord, {"reason": "lost"}, versioned=True))
async def cancel_order(
    call: Call, resource_id: ResourceId, order_id: OrderId, cancellation: Cancellation | None = None
) -> Response:
    """Free the order's hours. It stays on record."""
    given = cancellation or Cancellation()
    return await _change(
        call, resource_id, order_id, lambda book: book.cancel(order_id, given.reason, parse_time(given.at))
    )


@router.post("/orders/{order_id:path}/complete", **operation("book", OrderRecord, {}, versioned=True))
async def complete_order(
    call: Call,
    resource_id: ResourceId,
    order_id: Annotated[OrderId, Path(examples=["OPEN-1"])],
    completion: Completion | None = None,
) -> Response:
    """The order is finished. What is left of its time is free."""
    at = parse_time(completion.at) if completion else None
    return await _change(call, resource_id, order_id, lambda book: book.complete(order_id, at))


@router.delete(ORDER, **operation("book", OrderRecord, versioned=True))
async def delete_order(call: Call, resource_id: ResourceId, order_id: OrderId) -> Response:
    """The same as cancelling without a reason."""
    return await _change(call, resource_id, order_id, lambda book: book.cancel(order_id, None))
