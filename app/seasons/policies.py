"""Solving a season on a worker."""

import json
from dataclasses import asdict
from typing import Any

import sqlalchemy as sa

from app.jobs.policies import InUse, announce, installing
from app.jobs.runner import Work
from app.seasons import store
from app.seasons.store import PolicyRecord, Stored, cache_key, seasons
from app.shared.cache import digest
from app.shared.services import Services
from solvers import admission

SEARCH_SECONDS = 300


def refresh(work: Work) -> dict[str, Any]:
    services = work.services
    with services.database.read() as connection:
        solved_for = store.get(connection, work.subject_id)
    work.warm_up(admission.warm_up)
    summary = solved_for.policy.summary if solved_for.policy else _search(work, solved_for)
    record = PolicyRecord(solved_for.revision, solved_for.inputs, summary)
    if services.cache.read(record.key) is None or not services.cache.keep([record.key]):
        values = admission.revalue(solved_for.problem(), summary["target_bonus"], work.watch(start=0.9))
        services.cache.write([(record.key, values.to_bytes())])
    with installing(work, solved_for.subject) as connection:
        current = store.get(connection, solved_for.id)
        is_newer = current.policy is None or current.policy.version < record.version
        if current.definition == solved_for.definition and is_newer and not current.is_fresh:
            store.update(connection, current.id, policy=record)
            announce(connection, services.clock(), current.subject, record.version, record.version, summary["method"])
        return store.view(connection, store.get(connection, current.id))


def _search(work: Work, season: Stored) -> dict[str, Any]:
    """Find the bonus for the season as it was first forecast. Equal seasons share one search."""
    cache, inputs = work.services.cache, digest(season.definition, None)
    if known := cache.read(cache_key(inputs, "summary")):
        return json.loads(known)
    policy = admission.solve(season.season.build(), work.watch(SEARCH_SECONDS, end=0.9))
    text = json.dumps(asdict(policy.summary))
    summary = json.loads(text)
    values = cache_key(inputs, summary["target_bonus"]), policy.values.to_bytes()
    cache.write([values, (cache_key(inputs, "summary"), text.encode())])
    return summary


def in_use(services: Services) -> InUse:
    with services.database.read() as connection:
        rows = connection.execute(sa.select(seasons.c.id, seasons.c.policy).where(seasons.c.policy.is_not(None))).all()
    return [(store.subject_of(row.id), [PolicyRecord(**row.policy).key]) for row in rows]
