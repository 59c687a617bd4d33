"""Solving a resource's policy on a worker, and keeping it current as periods pass."""

import json
import time
from dataclasses import asdict
from typing import Any

import sqlalchemy as sa

from app.jobs import store as jobs
from app.jobs.policies import InUse, announce, installing
from app.jobs.runner import Work
from app.resources import store, views
from app.resources.books import plans
from app.resources.shops import can_share_policy, problem_of
from app.resources.store import PolicyRecord, ResourceRecord, cache_key, resources
from app.shared.access import SYSTEM
from app.shared.cache import digest
from app.shared.services import Services
from solvers import acceptance, routing


def refresh(work: Work) -> dict[str, Any]:
    """Solve the resource as it stands now, and put the policy to use."""
    services = work.services
    with services.database.read() as connection:
        now, solved_for = services.clock(), store.get(connection, work.subject_id)
    problem = problem_of(solved_for.definition, now)
    solution = problem and _solve(work, problem)
    with installing(work, solved_for.subject) as connection:
        if solution:
            _install(connection, solved_for, solved_for.shop.first_period(now), solution, services.clock())
        return views.view(connection, store.get(connection, solved_for.id), services.clock())


def _solve(work: Work, shop: acceptance.Shop | routing.Shop) -> dict[str, Any]:
    """Equal shops share one solve."""
    solver: Any = routing if isinstance(shop, routing.Shop) else acceptance
    cache, key, stages = work.services.cache, digest(solver.VERSION, shop), range(1, shop.periods + 1)
    known = cache.read(cache_key(key, "summary"))
    keys = _stage_keys(key, shop.periods)
    if known and all(cache.read(each) is not None for each in keys) and cache.keep(keys):
        return json.loads(known)
    work.step, started = "solving", time.monotonic()
    policy = solver.solve(shop, work.watch())
    seconds = round(time.monotonic() - started, 3)
    solution = {"key": key, "periods": shop.periods, "solve_seconds": seconds, "summary": asdict(policy.summary)}
    cache.write((cache_key(key, stage), policy.stage(stage).to_bytes()) for stage in stages)
    cache.write([(cache_key(key, "summary"), json.dumps(solution).encode())])
    return solution


def _stage_keys(key: str, periods: int) -> list[str]:
    return [cache_key(key, stage) for stage in range(1, periods + 1)]


def _install(
    connection: sa.Connection, solved_for: ResourceRecord, first_period: int, solution: dict[str, Any], now: float
) -> None:
    current, inputs = store.get(connection, solved_for.id), solved_for.inputs
    old = current.policy
    if not can_share_policy(solved_for.shop, current.shop):
        return
    if old and (old.key, old.inputs, old.first_period) == (solution["key"], inputs, first_period):
        return  # only the cache had lost it
    if old and (old.revision, old.first_period) > (solved_for.revision, first_period):
        return  # an older solve never replaces a newer one
    if current.is_fresh(now) and inputs != current.inputs:
        return  # the change was undone while it was being solved
    version = connection.scalar(sa.select(resources.c.policy_count + 1).where(resources.c.id == current.id))
    assert version is not None
    record = PolicyRecord(
        version=version,
        inputs=inputs,
        revision=solved_for.revision,
        first_period=first_period,
        solved_at=now,
        **solution,
    )
    store.touch(connection, current.id, policy=record, policy_count=version)
    plans.review_soon(connection, current.id, now)
    announce(connection, now, current.subject, record.revision, version, record.summary["method"])


def roll(services: Services) -> None:
    """Solve again each rolling resource whose horizon has moved."""
    now = services.clock()
    with services.database.read() as connection:
        due = connection.scalars(sa.select(resources.c.id).where(resources.c.rolls_at <= now)).all()
    for resource_id in due:
        with services.database.write(store.subject_of(resource_id)) as connection:
            if resource := store.find(connection, resource_id):
                store.touch(connection, resource_id, rolls_at=resource.shop.rolls_at(now))
                if resource.definition.forecast and not resource.is_fresh(now):
                    jobs.refresh(connection, now, resource.subject, SYSTEM)


def outdated(services: Services) -> list[str]:
    """The subjects that have a forecast, and no policy for it as it stands."""
    with services.database.read() as connection:
        found = [store.record_of(row) for row in connection.execute(sa.select(resources))]
    now = services.clock()
    return [each.subject for each in found if each.definition.forecast and not each.is_fresh(now)]


def in_use(services: Services) -> InUse:
    with services.database.read() as connection:
        rows = connection.execute(sa.select(resources.c.id, resources.c.policy)).all()
    return (
        (store.subject_of(row.id), _stage_keys(row.policy["key"], row.policy["periods"])) for row in rows if row.policy
    )
