"""Stored resources, and the state of one as a quote sees it."""

import secrets
from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from app.resources.ledger import Ledger
from app.resources.plant import Plant, plant_of
from app.shared.answers import etag
from app.shared.database import Json, metadata
from app.shared.problems import not_found
from solvers import acceptance

resources = sa.Table(
    "resources",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("stamp", sa.Text, nullable=False),  # new with every change to the resource, its policy or its promises
    sa.Column("revision", sa.Integer, nullable=False),
    sa.Column("created_at", sa.Double, nullable=False),
    sa.Column("rolls_at", sa.Double, index=True),
    sa.Column("policy_count", sa.Integer, nullable=False),
    sa.Column("policy", Json),
    sa.Column("definition", sa.Text, nullable=False),
)


@dataclass(frozen=True)
class PolicyRecord:
    """Which value function a resource uses. The function itself lives in the cache."""

    version: int
    key: str
    inputs: str
    revision: int
    first_period: int
    periods: int
    solved_at: float
    solve_seconds: float
    summary: dict[str, Any]

    def stage_key(self, period: int) -> str:
        """A stale policy serves a period outside its horizon with its nearest stage."""
        return cache_key(self.key, min(max(period - self.first_period + 1, 1), self.periods))


def cache_key(key: str, stage: int | str) -> str:
    return f"policy:{acceptance.VERSION}:{key}:{stage}"


def subject_of(resource_id: str) -> str:
    return f"resources/{resource_id}"


@dataclass(frozen=True)
class Stored:
    id: str
    stamp: str
    revision: int
    created_at: float
    plant: Plant
    policy: PolicyRecord | None

    @property
    def subject(self) -> str:
        return subject_of(self.id)

    @property
    def etag(self) -> str:
        return etag(self.created_at, self.revision)

    def is_fresh(self, now: float) -> bool:
        policy, plant = self.policy, self.plant
        return policy is not None and (policy.inputs, policy.first_period) == (plant.inputs, plant.first_period(now))


@dataclass(frozen=True)
class State:
    """A resource and its promises, read together."""

    resource: Stored
    ledger: Ledger


def stored(row: Any) -> Stored:
    policy = row.policy and PolicyRecord(**row.policy)
    return Stored(row.id, row.stamp, row.revision, row.created_at, plant_of(row.definition), policy)


def find(connection: sa.Connection, resource_id: str) -> Stored | None:
    row = connection.execute(sa.select(resources).where(resources.c.id == resource_id)).first()
    return None if row is None else stored(row)


def get(connection: sa.Connection, resource_id: str) -> Stored:
    resource = find(connection, resource_id)
    if resource is None:
        raise not_found("resource", resource_id)
    return resource


def read_state(connection: sa.Connection, resource_id: str, now: float) -> State:
    resource = get(connection, resource_id)
    return State(resource, Ledger.read(connection, resource_id, resource.plant.horizon(now)))


def touch(connection: sa.Connection, resource_id: str, **values: Any) -> None:
    """Write a change, and thereby tell every API process that its copy of the state is out of date."""
    connection.execute(
        resources.update().where(resources.c.id == resource_id).values(stamp=secrets.token_hex(8), **values)
    )
