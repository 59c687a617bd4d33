"""How a route is declared, and what happens before its handler runs: key, scope, query names, body limits."""

import dataclasses
import typing
from collections.abc import Callable, Coroutine
from dataclasses import dataclass
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Request, Response
from fastapi.routing import APIRoute

from app.shared import bodies
from app.shared.access import Caller, Scope
from app.shared.answers import require_match
from app.shared.problems import Problem
from app.shared.services import Services
from solvers.common.checks import nearest
from solvers.common.errors import InvalidInput


@dataclass(frozen=True)
class Context:
    services: Services
    caller: Caller
    if_match: str | None = None
    prefer: str = ""
    if_none_match: str | None = None

    def require_version(self, current: str | None, exists: bool = True) -> None:
        """Before any change. `current` is the ETag, if there is one; a part that it covers may not exist yet."""
        require_match(self.if_match, current)
        if current and self.if_none_match:
            unwanted = {tag.strip().removeprefix("W/") for tag in self.if_none_match.split(",")}
            if current in unwanted or (exists and "*" in unwanted):
                raise Problem(412, "exists", f"It exists with the ETag {current}, which If-None-Match rules out.")


async def _context(request: Request) -> Context:
    services, caller, header = request.app.state.services, request.scope["caller"], request.headers.get
    return Context(services, caller, header("if-match"), header("prefer", ""), header("if-none-match"))


Call = Annotated[Context, Depends(_context)]


class GuardedRoute(APIRoute):
    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()
        declared = self.openapi_extra or {}
        scope, takes_file = declared["x-scope"], declared.get("x-upload", False)
        query_names = [parameter.alias for parameter in self.dependant.query_params]

        async def guarded(request: Request) -> Response:
            # Nothing of the body is read for a caller who may not send it.
            request.scope["route_template"] = self.path_format
            caller = request.scope["caller"] = await request.app.state.gate.admit(request)
            caller.require(scope, _subject(request.path_params))
            if request.scope["query_string"] and not takes_file:
                for name in request.query_params.keys() - query_names:
                    advice = nearest(name, query_names) if query_names else "this route takes none"
                    raise InvalidInput(name[:100], f"is not a known query parameter; {advice}")
            if takes_file:
                request._body = await bodies.read(request, bodies.MAX_UPLOAD_BYTES)
            elif self.body_field:
                request._body = await bodies.read(request, bodies.MAX_JSON_BYTES)
                if request._body:
                    request._json = bodies.parse_json(request._body, request.headers.get("content-type", ""))
            return await handle(request)

        return guarded


def _subject(path: dict[str, str]) -> str | None:
    if "resource_id" in path:
        return f"resources/{path['resource_id']}"
    return f"seasons/{path['season_id']}" if "season_id" in path else None


def make_router(tag: str, prefix: str = "") -> APIRouter:
    return APIRouter(prefix=prefix, tags=[tag], route_class=GuardedRoute)


def operation(
    scope: Scope,
    answer: Any = None,
    example: Any = None,
    also: dict[int, tuple[Any, str]] | None = None,
    versioned: bool = False,
    extra: dict[str, Any] | None = None,
) -> dict[str, Any]:
    """The arguments of a route's decorator. `also` gives further statuses, each with its answer and meaning."""
    declared: dict[str, Any] = {"x-scope": scope, "x-versioned": versioned, **(extra or {})}
    if example is not None:
        declared["requestBody"] = {"content": {"application/json": {"example": example}}}
    responses = {
        status: {"model": _described(kind), "description": text} for status, (kind, text) in (also or {}).items()
    }
    return {
        "response_model": _described(answer),
        "status_code": 204 if answer is None else 200,
        "responses": responses,
        "openapi_extra": declared,
    }


def _described(kind: Any) -> Any:
    """Have the strings under a dataclass's fields read as their descriptions, all the way down."""
    if isinstance(kind, type) and dataclasses.is_dataclass(kind) and "__pydantic_config__" not in vars(kind):
        kind.__pydantic_config__ = {"use_attribute_docstrings": True}  # type: ignore[attr-defined]
        parts: Any = typing.get_type_hints(kind).values()
    else:
        parts = typing.get_args(kind)
    for part in parts:
        _described(part)
    return kind
