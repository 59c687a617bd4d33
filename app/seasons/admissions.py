"""Deciding on a prospect's order, and the outlook after the calls so far."""

import math
from typing import Any

import sqlalchemy as sa

from app.events import store as events
from app.seasons import store
from app.seasons.schema import Admission, AdmissionRequest, Outlook
from app.seasons.store import Stored, commits, seasons
from app.shared.cache import digest
from app.shared.gaps import relative_gap
from app.shared.problems import Problem, unavailable
from app.shared.routing import Context
from app.shared.services import Services
from solvers.admission import TIE, SeasonValues
from solvers.common.checks import nearest, require


def admit(call: Context, season_id: str, request: AdmissionRequest, idempotency_key: str | None) -> Admission:
    services, retry = call.services, idempotency_key and digest(idempotency_key, request.model_dump_json())
    if request.commit:
        call.caller.require("book")
    with services.database.read() as connection:
        seen = store.get(connection, season_id)
        if earlier := _earlier(connection, seen, request, retry):
            return earlier
    # Decided outside the lock, where it may take its time; again inside only if another change came between.
    answer = _decide(services, seen, request)
    if not request.commit:
        return answer
    with services.database.write(seen.subject) as connection:
        season = store.get(connection, season_id)
        if earlier := _earlier(connection, season, request, retry):
            return earlier
        call.require_version(season.etag)
        answer = answer if season == seen else _decide(services, season, request)
        connection.execute(
            commits.insert().values(season_id=season_id, prospect=request.prospect, retry=retry, answer=answer)
        )
        store.update(connection, season_id, revision=seasons.c.revision + 1)
        kind = "admission.accepted" if answer.decision == "accept" else "admission.rejected"
        version = season.policy.version if season.policy else None
        events.record(connection, services.clock(), kind, season.subject, call.caller.name, answer, version)
    return answer


def _earlier(
    connection: sa.Connection, season: Stored, request: AdmissionRequest, retry: str | None
) -> Admission | None:
    """The first answer, if this is a retry of a commit."""
    if request.prospect not in season.commits:
        return None
    this = (commits.c.season_id == season.id) & (commits.c.prospect == request.prospect)
    first = season.commits[request.prospect]
    if retry and connection.scalar(sa.select(commits.c.retry).where(this)) == retry:
        return first
    detail = f"{request.prospect!r} has already called, with size {first.size}; the decision was {first.decision}."
    raise Problem(409, "already_committed", detail)


def _decide(services: Services, season: Stored, request: AdmissionRequest) -> Admission:
    name, size, free = request.prospect, request.size, season.free
    if name not in season.waiting:
        advice = nearest(name, list(season.waiting)[:500])[:300] if season.waiting else "nobody is"
        require(False, "prospect", f"{name!r} is not among the prospects still to come; {advice}")
    values, waiting = _values(services, season)
    if name not in waiting:
        raise unavailable("no_policy", f"{name!r} is new to the forecast, which is still being solved.")
    threshold = values.threshold(waiting, name, size, free)
    offered = size * (season.waiting[name].unit_margin if request.unit_margin is None else request.unit_margin)
    accepted = threshold is not None and offered >= threshold - TIE
    if threshold is None:
        explanation = f"Reject: the order needs {size:,} units, and only {free:,} are free."
    else:
        lowest = f"the lowest worth accepting, {'about ' * (values.method != 'exact')}{threshold:,.2f}"
        explanation = f"{'Accept' if accepted else 'Reject'}: a margin of {offered:,.2f} "
        explanation += f"{'covers' if accepted else 'is below'} {lowest}."
    return Admission(
        prospect=name,
        size=size,
        decision="accept" if accepted else "reject",
        reason="worthwhile" if accepted else "no_capacity" if threshold is None else "below_threshold",
        threshold=threshold,
        offered_margin=offered,
        remaining_capacity=free - size if accepted and request.commit else free,
        committed=request.commit,
        method=values.method,
        stale=not season.is_fresh,
        explanation=explanation,
    )


def _values(services: Services, season: Stored) -> tuple[SeasonValues, list[str]]:
    """The values in use, and the prospects to come that they know of: stale ones lack the newcomers."""
    values = services.cache.fetch(season.policy.key, SeasonValues.from_bytes) if season.policy else None
    if values is None:
        services.cache.missed.add(season.subject)
        raise unavailable("no_policy", f"The season is being solved; GET /v1/seasons/{season.id} shows how far.")
    return values, [name for name in values.ids if name in season.waiting]


def policy(services: Services, season_id: str) -> dict[str, Any]:
    with services.database.read() as connection:
        season = store.get(connection, season_id)
    values, waiting = _values(services, season)
    assert season.policy
    booked = math.fsum(commit.offered_margin for commit in season.accepted)
    expected, probability = values.outlook(waiting, season.free)
    outlook = Outlook(season.free, booked, booked + expected, probability, values.method)
    summary = season.policy.summary
    summary = summary | {"relative_gap": relative_gap(summary["expected_margin"], summary["bound"])}
    return summary | {"outlook": outlook, "version": season.policy.version, "stale": not season.is_fresh}
