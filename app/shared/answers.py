"""What answers have in common: JSON, pages, entity tags and timestamps."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Annotated, Any, Generic, TypeVar

import sqlalchemy as sa
from fastapi import Query
from pydantic_core import to_json
from starlette.responses import Response

from app.shared.cache import digest
from app.shared.problems import Problem

Item = TypeVar("Item")
Limit = Annotated[int, Query(ge=1, le=1000, description="Items per page.")]
Cursor = Annotated[int | None, Query(ge=0, le=2**62, description="The `next` of the page before.")]
Search = Annotated[
    str | None,
    Query(max_length=200, pattern=r"^[^\x00-\x1f\x7f]*$", description="Words that must all occur, in any letter case."),
]


@dataclass(frozen=True)
class Page(Generic[Item]):
    items: list[Item]
    next: str | None


def page(
    connection: sa.Connection,
    query: sa.Select[Any],
    key: sa.Column[Any],
    view: Callable[[Any], Item],
    after: object,
    limit: int,
    newest_first: bool = False,
) -> Page[Item]:
    if after is not None:
        query = query.where(key < after if newest_first else key > after)
    rows = connection.execute(query.order_by(key.desc() if newest_first else key).limit(limit + 1)).all()
    cursor = str(getattr(rows[limit - 1], key.name)) if len(rows) > limit else None
    return Page([view(row) for row in rows[:limit]], cursor)


def respond(body: Any, status: int = 200, headers: Mapping[str, str] | None = None) -> Response:
    return Response(to_json(body, inf_nan_mode="null"), status, headers, "application/json")


def etag(created_at: float, revision: int) -> str:
    """The time of creation tells a thing from an earlier one of the same name."""
    return f'"{revision}-{digest(created_at)[:8]}"'


def require_match(if_match: str | None, current: str | None) -> None:
    if if_match is None:
        return
    wanted = {tag.strip() for tag in if_match.split(",")}
    if current is None or not wanted & {current, "*"}:
        raise Problem(412, "changed", f"If-Match does not match the current ETag ({current or 'none'}); read it again.")


def timestamp(seconds: float) -> datetime:
    return datetime.fromtimestamp(seconds, UTC)
