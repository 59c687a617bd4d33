"""A resource as it is returned."""

from dataclasses import dataclass
from typing import Any, Literal

import sqlalchemy as sa

from app.jobs import store as jobs
from app.resources.schema import Resource
from app.resources.store import Stored
from solvers.common.proof import Method


@dataclass(frozen=True)
class PolicyStatus:
    status: Literal["ready", "solving", "failed", "cancelled", "no_forecast"]
    """While it is `solving`, `failed` or `cancelled`, quotes use the policy before, if there is one."""
    version: int | None
    method: Method | None
    stale: bool
    job: str | None
    """The id of the latest solve, unless the policy is ready."""
    progress: float | None
    error: str | None


class StoredResource(Resource):
    id: str
    revision: int
    policy: PolicyStatus


def policy_status(connection: sa.Connection, resource: Stored, now: float) -> PolicyStatus:
    policy = resource.policy
    version, method = (policy.version, policy.summary["method"]) if policy else (None, None)
    if resource.plant.resource.forecast is None:
        return PolicyStatus("no_forecast", None, None, False, None, None, None)
    if resource.is_fresh(now):
        return PolicyStatus("ready", version, method, False, None, None, None)
    return PolicyStatus(
        version=version, method=method, stale=policy is not None, **jobs.refresh_status(connection, resource.subject)
    )


def view(connection: sa.Connection, resource: Stored, now: float) -> dict[str, Any]:
    definition = resource.plant.resource.model_dump(mode="json", exclude_none=True)
    status = policy_status(connection, resource, now)
    return {"id": resource.id, "revision": resource.revision, **definition, "policy": status}
