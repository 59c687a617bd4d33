from dataclasses import dataclass
from datetime import date, time
from typing import Annotated, Any

import sqlalchemy as sa
from fastapi import Body, Query, Request, Response
from starlette.concurrency import run_in_threadpool

from app.events import store as events
from app.exports import ExportTotals, OperationRow, Outcome
from app.exports.upload import read_upload, upload_operation
from app.history import store
from app.history.capacity import CapacityRecommendation, require_answerable
from app.history.comparison import Backtest
from app.history.forecast import ForecastFit
from app.history.importing import FLAGS, HistoryImport, import_history
from app.history.schema import BacktestRequest, CapacityRequest, FitRequest
from app.history.store import history
from app.history.winning import WinCurveFit
from app.jobs import store as jobs
from app.jobs.routes import ACCEPTED, answer_when_done
from app.resources import store as resources
from app.resources.routes import RESOURCE, ResourceId
from app.shared.answers import Cursor, Limit, page, respond
from app.shared.cache import digest
from app.shared.dates import Day
from app.shared.routing import Call, Context, make_router, operation
from app.shared.schema import Schema
from solvers import acceptance, routing

router = make_router("History", RESOURCE)

_FILE = """Order No,Order Date,Due Date,Hours,Price,Variable Cost,Outcome
A-1,2025-11-03,2025-11-21,12,1700,420,won
A-2,2025-11-04,2025-12-12,32,3900,1100,lost
"""


@dataclass(frozen=True)
class PastOrder:
    order_id: str | None
    order_date: date
    order_time: time | None
    due_date: date
    workload: float
    price: float
    variable_cost: float | None
    outcome: Outcome | None
    segment: str | None
    operations: list[OperationRow] | None


@dataclass(frozen=True)
class History:
    totals: ExportTotals
    """Of all the imported orders, not only this page."""
    items: list[PastOrder]
    next: str | None


@router.post("/history", **operation("admin", HistoryImport, extra=upload_operation(FLAGS, _FILE)))
async def add_history(call: Call, resource_id: ResourceId, request: Request) -> Response:
    """Import past orders and quotes from CSV, XLSX or JSON. Sending a file twice adds nothing."""
    upload = await read_upload(request, list(FLAGS))
    return respond(await run_in_threadpool(import_history, call, resource_id, upload))


@router.get("/history", **operation("admin", History))
def get_history(call: Call, resource_id: ResourceId, after: Cursor = None, limit: Limit = 100) -> Response:
    """The imported orders, in the order of import."""

    def view(row: Any) -> PastOrder:
        return PastOrder(*(getattr(row, name) for name in store.FIELDS))

    query = sa.select(history).where(history.c.resource_id == resource_id)
    with call.services.database.read() as connection:
        resources.get(connection, resource_id)
        found = page(connection, query, history.c.serial, view, after, limit)
        answer = History(store.totals(connection, resource_id), found.items, found.next)
        return respond(answer, headers={"ETag": store.etag(connection, resource_id)})


@router.delete("/history", **operation("admin", versioned=True))
def delete_history(
    call: Call,
    resource_id: ResourceId,
    before: Annotated[Day | None, Query(description="Only the orders that came before this day.")] = None,
) -> Response:
    """Forget imported orders. The forecast and the order book stay as they are."""
    subject = resources.subject_of(resource_id)
    with call.services.database.write(subject) as connection:
        resources.get(connection, resource_id)
        call.require_version(store.etag(connection, resource_id))
        if deleted := store.delete(connection, resource_id, before):
            data = {"id": resource_id, "deleted": deleted}
            events.record(connection, call.services.clock(), "history.deleted", subject, call.caller.name, data)
    return Response(status_code=204)


@router.post("/forecast/fit", **operation("admin", ForecastFit, {"apply": False}, ACCEPTED, versioned=True))
async def fit_forecast(
    call: Call, resource_id: ResourceId, request: Annotated[FitRequest, Body(default_factory=FitRequest)]
) -> Response:
    """Fit a forecast from the imported history and the order log. With `apply`, make it current and solve it."""
    return await _run(call, resource_id, "forecast-fit", request)


@router.post("/win-curve/fit", **operation("admin", WinCurveFit, {"apply": False}, ACCEPTED, versioned=True))
async def fit_win_curve(
    call: Call, resource_id: ResourceId, request: Annotated[FitRequest, Body(default_factory=FitRequest)]
) -> Response:
    """Fit the chance of winning from won and lost quotes. With `apply`, quotes add a `recommended` bid."""
    return await _run(call, resource_id, "win-curve-fit", request)


@router.post("/backtests", **operation("admin", Backtest, {"refit_every": 26}, ACCEPTED))
async def run_backtest(
    call: Call, resource_id: ResourceId, request: Annotated[BacktestRequest, Body(default_factory=BacktestRequest)]
) -> Response:
    """Replay the later part of the history, knowing only what came before, beside first come and a flat rate."""
    return await _run(call, resource_id, "backtest", request)


@router.post(
    "/capacity-recommendations",
    **operation("admin", CapacityRecommendation, {"regular_cost": 55, "standby_cost": 10}, ACCEPTED),
)
async def recommend_capacity(call: Call, resource_id: ResourceId, request: CapacityRequest) -> Response:
    """The expected profit at each level of regular and standby capacity, for the resource's own forecast.

    With work centres: at which of them one more unit, and one more shift, pays most; or the levels of a `work_centre`.
    """
    return await _run(call, resource_id, "capacity-recommendation", request)


async def _run(call: Context, resource_id: str, kind: str, request: Schema) -> Response:
    return await answer_when_done(call, await run_in_threadpool(_submit, call, resource_id, kind, request))


def _submit(call: Context, resource_id: str, kind: str, request: Schema) -> str:
    """An equal request on an unchanged resource shares the earlier job, unless it is to change something."""
    services, body = call.services, request.model_dump(mode="json")
    with services.database.read() as connection:
        resource = resources.get(connection, resource_id)
        if isinstance(request, CapacityRequest):
            require_answerable(resource.definition, request)
            state: object = resource.shop.first_period(services.clock())
        else:
            state = store.etag(connection, resource_id), store.log_version(connection, resource_id)
    call.require_version(resource.etag)
    versions = acceptance.VERSION, routing.VERSION
    key = None if body.get("apply") else digest(kind, body, resource_id, resource.etag, state, versions)
    payload = {"request": body, "if_match": call.if_match}
    return jobs.submit(services, kind, payload, call.caller.name, key, resource.subject)
