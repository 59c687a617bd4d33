"""Creating, revising and deleting a season."""

import sqlalchemy as sa

from app.events import store as events
from app.jobs import store as jobs
from app.jobs.store import Saved
from app.seasons import store
from app.seasons.schema import Season, SeasonForecast
from app.seasons.store import commits, seasons
from app.shared.problems import Fault, Problem
from app.shared.routing import Context
from solvers.common.checks import within_limit

MAX_SEASONS = 10_000


def replace(call: Context, season_id: str, season: Season, force: bool = False) -> Saved:
    season.build()
    definition = season.model_dump_json(exclude_none=True)
    with call.services.database.write(store.subject_of(season_id)) as connection:
        before = store.find(connection, season_id)
        call.require_version(before.etag if before else None)
        unchanged = before is not None and before.season == season and not force
        if before is None:
            count = connection.scalar(sa.select(sa.func.count()).select_from(seasons)) or 0
            within_limit("id", count + 1, MAX_SEASONS, "seasons")
            row = {"id": season_id, "revision": 0, "created_at": call.services.clock(), "definition": definition}
            connection.execute(seasons.insert().values(row))
        elif not unchanged:
            connection.execute(commits.delete().where(commits.c.season_id == season_id))
            policy = before.policy if before.definition == definition else None
            store.update(connection, season_id, definition=definition, forecast=None, policy=policy)
        saved = _saved(call, connection, season_id, None if unchanged else "replaced" if before else "created")
    call.services.broker.wake("policies")
    return saved


def revise(call: Context, season_id: str, forecast: SeasonForecast) -> Saved:
    with call.services.database.write(store.subject_of(season_id)) as connection:
        before = store.get(connection, season_id)
        call.require_version(before.etag)
        for index, prospect in enumerate(forecast.prospects):
            if prospect.id in before.commits:
                fault = Fault(f"prospects.{index}.id", f"{prospect.id!r} has already called; leave it out")
                raise Problem(409, "already_committed", f"{fault.field}: {fault.message}", [fault])
        store.update(connection, season_id, forecast=forecast.model_dump_json(exclude_none=True))
        store.get(connection, season_id).problem()
        saved = _saved(call, connection, season_id, "revised")
    call.services.broker.wake("policies")
    return saved


def _saved(call: Context, connection: sa.Connection, season_id: str, change: str | None) -> Saved:
    """With no change, only a solve that is still lacking is started."""
    if change:
        store.update(connection, season_id, revision=seasons.c.revision + 1)
    services, actor, season = call.services, call.caller.name, store.get(connection, season_id)
    job_id = None if season.is_fresh else jobs.refresh_if_room(services, connection, season.subject, actor)
    if change:
        data = {"id": season_id, "revision": season.revision}
        events.record(connection, services.clock(), f"season.{change}", season.subject, actor, data)
    return Saved(store.view(connection, season), season.etag, change == "created", job_id)


def delete(call: Context, season_id: str) -> None:
    subject = store.subject_of(season_id)
    with call.services.database.write(subject) as connection:
        call.require_version(store.get(connection, season_id).etag)
        jobs.forget(connection, subject)
        connection.execute(seasons.delete().where(seasons.c.id == season_id))
        events.record(connection, call.services.clock(), "season.deleted", subject, call.caller.name, {"id": season_id})
