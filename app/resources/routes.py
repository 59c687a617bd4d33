from dataclasses import dataclass
from typing import Annotated, Any

import sqlalchemy as sa
from fastapi import Path, Query, Response
from starlette.concurrency import run_in_threadpool

from app.jobs.routes import ACCEPTED, answer_saved
from app.jobs.store import SolveStatus
from app.resources import changes, closures, store, views
from app.resources.calendar import Calendar
from app.resources.schema import Capacity, Forecast, Resource, WinCurve, WorkCentre
from app.resources.store import resources
from app.resources.views import ChangedResource, StoredResource
from app.shared.answers import Limit, Page, page, respond
from app.shared.dates import Day
from app.shared.examples import example
from app.shared.problems import not_found
from app.shared.routing import Call, Context, make_router, operation
from app.shared.schema import ID_PATTERN, NAME_PATTERN

ResourceId = Annotated[str, Path(pattern=ID_PATTERN, examples=["demo"])]
RoutedId = Annotated[str, Path(pattern=ID_PATTERN, examples=["demo-routed"])]
CentreId = Annotated[str, Path(max_length=100, pattern=NAME_PATTERN, examples=["press"])]
Centre = Annotated[str | None, Query(max_length=100, pattern=NAME_PATTERN, description="Only this work centre.")]
DryRun = Annotated[bool, Query(description="Store nothing, and answer with a `preview` of what would happen.")]
CENTRE = "/work-centres/{centre:path}"
RESOURCE = "/v1/resources/{resource_id}"
router = make_router("Resources")

_SHOP = example("machine-shop")
_WIN_CURVE = {"intercept": 4, "unit_price": -0.025, "lead_time": -0.1, "min_unit_price": 60, "max_unit_price": 300}


@dataclass(frozen=True)
class ListedResource:
    id: str
    name: str | None
    unit: str
    currency: str | None
    calendar: Calendar
    policy: SolveStatus


def _change(body: Any, creates: bool = False, answer: type[StoredResource] = StoredResource) -> dict[str, Any]:
    created = {201: (StoredResource, "Created.")} if creates else {}
    return operation("admin", answer, body, ACCEPTED | created, versioned=True)


async def _try_out(call: Context, resource_id: str, parts: changes.Parts) -> Response:
    resource, tag = await run_in_threadpool(changes.try_out, call, resource_id, parts)
    return respond(resource, headers={"ETag": tag})


@router.get("/v1/resources", **operation("quote", Page[ListedResource]))
def list_resources(
    call: Call, after: Annotated[str | None, Query(pattern=ID_PATTERN)] = None, limit: Limit = 100
) -> Response:
    query = sa.select(resources).where(call.caller.within_reach("resources/" + resources.c.id))
    with call.services.database.read() as connection:

        def listed(row: Any) -> ListedResource:
            record = store.record_of(row)
            resource, status = record.definition, views.policy_status(connection, record, call.services.clock())
            return ListedResource(row.id, resource.name, resource.unit, resource.currency, resource.calendar, status)

        return respond(page(connection, query, resources.c.id, listed, after, limit))


@router.put(RESOURCE, **_change(_SHOP, creates=True))
async def put_resource(call: Call, resource_id: ResourceId, resource: Resource) -> Response:
    """Create or replace a resource, and solve its policy. Its orders stay."""
    return await answer_saved(call, await run_in_threadpool(changes.replace, call, resource_id, resource))


@router.get(RESOURCE, **operation("quote", StoredResource))
def get_resource(call: Call, resource_id: ResourceId) -> Response:
    with call.services.database.read() as connection:
        resource = store.get(connection, resource_id)
        return respond(views.view(connection, resource, call.services.clock()), headers={"ETag": resource.etag})


@router.delete(RESOURCE, **operation("admin", versioned=True))
def delete_resource(call: Call, resource_id: ResourceId, force: bool = False) -> Response:
    """Delete a resource with its orders and history. With open orders, that needs `force=true`."""
    changes.delete(call, resource_id, force)
    return Response(status_code=204)


@router.get(RESOURCE + "/calendar", **operation("quote", closures.Closures))
def get_calendar(
    call: Call,
    resource_id: ResourceId,
    first: Annotated[Day | None, Query(alias="from", description="The default is the horizon's first day.")] = None,
    last: Annotated[Day | None, Query(alias="to", description="The default is its last.")] = None,
) -> Response:
    """The days on which the shop is closed, with their names. Check them: lists of public holidays leave some out."""
    with call.services.database.read() as connection:
        shop = store.get(connection, resource_id).shop
    return respond(closures.listed(shop, call.services.clock(), first, last))


@router.put(RESOURCE + "/forecast", **_change(_SHOP["forecast"]))
async def put_forecast(call: Call, resource_id: ResourceId, forecast: Forecast) -> Response:
    """Replace the forecast. Until it is solved, quotes use the last policy and say `stale`."""
    return await answer_saved(call, await run_in_threadpool(changes.amend, call, resource_id, forecast=forecast))


@router.put(RESOURCE + "/capacity", **_change(_SHOP["capacity"], answer=ChangedResource))
async def put_capacity(call: Call, resource_id: ResourceId, capacity: Capacity, dry_run: DryRun = False) -> Response:
    """Replace the capacity. No order is dropped: those that no longer fit show as `at_risk` in the load."""
    if dry_run:
        return await _try_out(call, resource_id, lambda _: {"capacity": capacity})
    return await answer_saved(call, await run_in_threadpool(changes.amend, call, resource_id, capacity=capacity))


@router.put(RESOURCE + CENTRE, **_change({"machines": 2, "capacity": {"regular": 16}}, answer=ChangedResource))
async def put_work_centre(
    call: Call, resource_id: RoutedId, centre: CentreId, work_centre: WorkCentre, dry_run: DryRun = False
) -> Response:
    """Replace or add one work centre, as for a breakdown. Orders that no longer fit show as `at_risk` in the load."""
    if dry_run:
        return await _try_out(call, resource_id, changes.with_centre(centre, work_centre))
    return await answer_saved(call, await run_in_threadpool(changes.put_centre, call, resource_id, centre, work_centre))


@router.get(RESOURCE + CENTRE, **operation("quote", WorkCentre))
def get_work_centre(call: Call, resource_id: RoutedId, centre: CentreId) -> Response:
    """Its ETag is the resource's."""
    with call.services.database.read() as connection:
        resource = store.get(connection, resource_id)
    if (found := (resource.definition.work_centres or {}).get(centre)) is None:
        raise not_found("work centre", centre)
    return respond(found.model_dump(mode="json", exclude_none=True), headers={"ETag": resource.etag})


@router.delete(RESOURCE + CENTRE, **_change(None))
async def delete_work_centre(call: Call, resource_id: RoutedId, centre: CentreId) -> Response:
    """Remove a work centre that no open order and no order type uses. The answer is the resource."""
    return await answer_saved(call, await run_in_threadpool(changes.put_centre, call, resource_id, centre, None))


@router.put(RESOURCE + "/win-curve", **_change(_WIN_CURVE))
async def put_win_curve(call: Call, resource_id: ResourceId, win_curve: WinCurve) -> Response:
    """Set the chance of winning by price and lead time. Quotes then add a `recommended` bid."""
    return await answer_saved(call, await run_in_threadpool(changes.amend, call, resource_id, win_curve=win_curve))
