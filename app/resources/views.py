"""A resource as it is returned."""

from typing import Any

import sqlalchemy as sa

from app.jobs.store import SolveStatus, solve_status
from app.resources.books.previews import Preview
from app.resources.schema import Resource
from app.resources.store import ResourceRecord


class StoredResource(Resource):
    id: str
    revision: int
    policy: SolveStatus


class ChangedResource(StoredResource):
    preview: Preview | None = None
    """Only in a dry run: what the change would do to the plan."""


def policy_status(connection: sa.Connection, resource: ResourceRecord, now: float) -> SolveStatus:
    if resource.definition.forecast is None:
        return SolveStatus("no_forecast")
    policy = resource.policy
    in_use = (policy.version, policy.summary["method"]) if policy else (None, None)
    return solve_status(connection, resource.subject, resource.is_fresh(now), *in_use)


def view(connection: sa.Connection, resource: ResourceRecord, now: float) -> dict[str, Any]:
    definition = resource.definition.model_dump(mode="json", exclude_none=True)
    status = policy_status(connection, resource, now)
    return {"id": resource.id, "revision": resource.revision, **definition, "policy": status}
