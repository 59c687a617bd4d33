from typing import Annotated, Any

import sqlalchemy as sa
from fastapi import Header, Path, Query, Response
from starlette.concurrency import run_in_threadpool

from app.jobs.routes import ACCEPTED, answer_saved
from app.seasons import admissions, changes, store
from app.seasons.schema import (
    Admission,
    AdmissionRequest,
    ListedSeason,
    Season,
    SeasonForecast,
    SeasonPolicy,
    StoredSeason,
)
from app.seasons.store import seasons
from app.shared import metrics
from app.shared.answers import Limit, Page, page, respond
from app.shared.examples import example
from app.shared.routing import Call, make_router, operation
from app.shared.schema import ID_PATTERN

SeasonId = Annotated[str, Path(pattern=ID_PATTERN, examples=["spring"])]
IdempotencyKey = Annotated[
    str | None, Header(max_length=200, description="With the same key and body, a commit gets its first answer again.")
]
StartOver = Annotated[bool, Query(description="Clear the commits and the revised forecast of an unchanged season too.")]
router = make_router("Seasons", "/v1/seasons")

_SEASON = example("season")


@router.get("", **operation("quote", Page[ListedSeason]))
def list_seasons(
    call: Call, after: Annotated[str | None, Query(pattern=ID_PATTERN)] = None, limit: Limit = 100
) -> Response:
    query = sa.select(seasons.c.id).where(call.caller.within_reach("seasons/" + seasons.c.id))
    with call.services.database.read() as connection:

        def listed(row: Any) -> ListedSeason:
            each = store.get(connection, row.id)
            status = store.status(connection, each)
            return ListedSeason(each.id, each.season.capacity, each.free, len(each.waiting), status)

        return respond(page(connection, query, seasons.c.id, listed, after, limit))


@router.put(
    "/{season_id}", **operation("admin", StoredSeason, _SEASON, ACCEPTED | {201: (StoredSeason, "Created.")}, True)
)
async def put_season(call: Call, season_id: SeasonId, season: Season, force: StartOver = False) -> Response:
    """Create or replace a season, and solve it. A changed season starts without commits; an unchanged one is kept."""
    return await answer_saved(call, await run_in_threadpool(changes.replace, call, season_id, season, force))


@router.get("/{season_id}", **operation("quote", StoredSeason))
def get_season(call: Call, season_id: SeasonId) -> Response:
    with call.services.database.read() as connection:
        season = store.get(connection, season_id)
        return respond(store.view(connection, season), headers={"ETag": season.etag})


@router.delete("/{season_id}", **operation("admin", versioned=True))
def delete_season(call: Call, season_id: SeasonId) -> Response:
    changes.delete(call, season_id)
    return Response(status_code=204)


@router.get("/{season_id}/policy", **operation("quote", SeasonPolicy))
def season_policy(call: Call, season_id: SeasonId) -> Response:
    """What the season is expected to bring, the margin-against-safety frontier, and the outlook after the commits."""
    return respond(admissions.policy(call.services, season_id))


@router.post(
    "/{season_id}/admissions",
    **operation("quote", Admission, {"prospect": "o1", "size": 12, "commit": False}, versioned=True),
)
def admit(
    call: Call, season_id: SeasonId, request: AdmissionRequest, idempotency_key: IdempotencyKey = None
) -> Response:
    """Whether to accept a prospect's order. Committing the decision needs the scope `book`."""
    answer = admissions.admit(call, season_id, request, idempotency_key)
    metrics.count_decision(store.subject_of(season_id), "admission", answer.decision)
    return respond(answer)


@router.put(
    "/{season_id}/forecast",
    **operation("admin", StoredSeason, {"prospects": _SEASON["prospects"][1:]}, ACCEPTED, versioned=True),
)
async def put_season_forecast(call: Call, season_id: SeasonId, forecast: SeasonForecast) -> Response:
    """Replace the prospects still to come. The commits and the bonus stay."""
    return await answer_saved(call, await run_in_threadpool(changes.revise, call, season_id, forecast))
