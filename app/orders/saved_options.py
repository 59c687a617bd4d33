"""The options that a resource keeps for reading its history files and its backlogs."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal, TypeAlias

import sqlalchemy as sa
from fastapi import Path, Response

from app.exports import ReadOptions
from app.resources import store as resources
from app.resources.routes import RESOURCE, ResourceId
from app.shared.answers import etag, respond
from app.shared.database import Json, metadata
from app.shared.routing import Call, Context, make_router, operation

Kind: TypeAlias = Literal["history", "backlog"]
KindOfFile = Annotated[Kind, Path(examples=["backlog"])]

import_options = sa.Table(
    "import_options",
    metadata,
    sa.Column("resource_id", sa.Text, sa.ForeignKey("resources.id", ondelete="CASCADE"), primary_key=True),
    sa.Column("kind", sa.Text, primary_key=True),
    sa.Column("revision", sa.Integer, nullable=False),
    sa.Column("created_at", sa.Double, nullable=False),
    sa.Column("options", Json, nullable=False),
)
router = make_router("Resources", RESOURCE)


@dataclass(frozen=True)
class Saved:
    options: dict[str, Any]
    revision: int
    created_at: float

    @property
    def etag(self) -> str:
        return etag(self.created_at, self.revision)


def written(options: ReadOptions) -> dict[str, Any]:
    return {name: value for name, value in options.model_dump(mode="json").items() if value}


def get(connection: sa.Connection, resource_id: str, kind: Kind) -> Saved:
    """A resource starts with none, at revision 0."""
    created_at = resources.get(connection, resource_id).created_at
    row = connection.execute(sa.select(import_options).where(_these(resource_id, kind))).first()
    return Saved(row.options, row.revision, row.created_at) if row else Saved({}, 0, created_at)


def save(
    connection: sa.Connection, resource_id: str, kind: Kind, options: ReadOptions, call: Context | None = None
) -> Saved:
    """`connection` must hold the resource's lock."""
    before = get(connection, resource_id, kind)
    if call:
        call.require_version(before.etag, exists=bool(before.options))
    if written(options) == before.options:
        return before
    after = Saved(written(options), before.revision + 1, before.created_at)
    connection.execute(import_options.delete().where(_these(resource_id, kind)))
    connection.execute(import_options.insert().values(resource_id=resource_id, kind=kind, **vars(after)))
    return after


def _these(resource_id: str, kind: Kind) -> sa.ColumnElement[bool]:
    return (import_options.c.resource_id == resource_id) & (import_options.c.kind == kind)


@router.put("/import-options/{kind}", **operation("admin", ReadOptions, {"decimal": "."}, versioned=True))
def put_import_options(call: Call, resource_id: ResourceId, kind: KindOfFile, options: ReadOptions) -> Response:
    """Replace the options with which every file of this kind is read."""
    with call.services.database.write(resources.subject_of(resource_id)) as connection:
        saved = save(connection, resource_id, kind, options, call)
    return respond(saved.options, headers={"ETag": saved.etag})


@router.get("/import-options/{kind}", **operation("book", ReadOptions))
def get_import_options(call: Call, resource_id: ResourceId, kind: KindOfFile) -> Response:
    """The saved options, or an empty object."""
    with call.services.database.read() as connection:
        saved = get(connection, resource_id, kind)
    return respond(saved.options, headers={"ETag": saved.etag})


@router.delete("/import-options/{kind}", **operation("admin", versioned=True))
def delete_import_options(call: Call, resource_id: ResourceId, kind: KindOfFile) -> Response:
    """Forget the saved options. What was imported with them stays."""
    with call.services.database.write(resources.subject_of(resource_id)) as connection:
        save(connection, resource_id, kind, ReadOptions(), call)
    return Response(status_code=204)
