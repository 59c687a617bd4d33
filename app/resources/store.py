"""Stored resources."""

import logging
import secrets
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import sqlalchemy as sa

from app.book.shop import Shop
from app.resources.calendar import STORED
from app.resources.closures import dropped_holidays
from app.resources.schema import Resource
from app.resources.shops import shop_of
from app.shared.answers import etag
from app.shared.cache import digest
from app.shared.database import Json, metadata
from app.shared.problems import not_found
from solvers import acceptance

log = logging.getLogger(__name__)

resources = sa.Table(
    "resources",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("stamp", sa.Text, nullable=False),  # new with every change to the resource, its policy or its book
    sa.Column("revision", sa.Integer, nullable=False),
    sa.Column("created_at", sa.Double, nullable=False),
    sa.Column("rolls_at", sa.Double, index=True),
    sa.Column("policy_count", sa.Integer, nullable=False),
    sa.Column("policy", Json),
    sa.Column("definition", sa.Text, nullable=False),
    sa.Column("book_version", sa.BigInteger, nullable=False, server_default="0"),  # rises with every change to its book
    sa.Column("last_sequence", sa.BigInteger, nullable=False, server_default="0"),
)
_UPDATE = resources.update().where(resources.c.id == sa.bindparam("resource"))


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
class ResourceRecord:
    id: str
    stamp: str
    revision: int
    created_at: float
    definition: Resource
    shop: Shop
    inputs: str
    """Changes when, and only when, the policy must be solved again."""
    policy: PolicyRecord | None
    book_version: int
    last_sequence: int

    @property
    def subject(self) -> str:
        return subject_of(self.id)

    @property
    def etag(self) -> str:
        return etag(self.created_at, self.revision)

    def is_fresh(self, now: float) -> bool:
        policy, first = self.policy, self.shop.first_period(now)
        return policy is not None and (policy.inputs, policy.first_period) == (self.inputs, first)


@lru_cache(64)
def parsed(text: str) -> tuple[Resource, Shop, str]:
    """A stored definition, its shop, and its `inputs`."""
    definition = Resource.model_validate_json(text, context=STORED)
    inputs = digest(definition.model_dump_json(exclude={"name", "unit", "currency", "win_curve", "progress"}))
    shop = shop_of(definition)
    if warning := dropped_holidays(shop.calendar):
        log.warning(warning)
    return definition, shop, inputs


def record_of(row: Any) -> ResourceRecord:
    policy, book = row.policy and PolicyRecord(**row.policy), (row.book_version, row.last_sequence)
    return ResourceRecord(row.id, row.stamp, row.revision, row.created_at, *parsed(row.definition), policy, *book)


def find(connection: sa.Connection, resource_id: str) -> ResourceRecord | None:
    row = connection.execute(sa.select(resources).where(resources.c.id == resource_id)).first()
    return None if row is None else record_of(row)


def get(connection: sa.Connection, resource_id: str) -> ResourceRecord:
    resource = find(connection, resource_id)
    if resource is None:
        raise not_found("resource", resource_id)
    return resource


def touch(connection: sa.Connection, resource_id: str, **values: Any) -> str:
    """Write a change with a new stamp, which tells every API process that its copy is out of date."""
    stamp = secrets.token_hex(8)
    connection.execute(_UPDATE, {"resource": resource_id, "stamp": stamp, **values})
    return stamp
