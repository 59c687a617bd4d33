"""From any exception to its problem document."""

import logging
from typing import Any

from fastapi.exceptions import RequestValidationError
from pydantic import ValidationError
from sqlalchemy.exc import InterfaceError, OperationalError
from sqlalchemy.exc import TimeoutError as PoolTimeout
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Match, Mount

from app.book.errors import Conflict
from app.shared.problems import Problem, invalid, refusal, unavailable
from solvers.common.errors import InvalidInput

METHODS = ("GET", "HEAD", "POST", "PUT", "PATCH", "DELETE")

log = logging.getLogger(__name__)


async def _problem(request: Request, problem: Problem) -> Response:
    return problem.response()


async def _conflict(request: Request, conflict: Conflict) -> Response:
    return Problem(409, conflict.code, conflict.detail).response()


async def _refusal(request: Request, error: InvalidInput | ValidationError) -> Response:
    return refusal(error).response()


async def _invalid(request: Request, error: RequestValidationError) -> Response:
    # FastAPI starts each path with where the value came from, such as "body".
    return invalid({**each, "loc": each["loc"][1:]} for each in error.errors()).response()


async def _unrouted(request: Request, error: HTTPException) -> Response:
    known = {
        404: ("not_found", "There is no such route; /docs lists them all."),
        405: ("wrong_method", f"This route does not take {request.method[:20]}; /docs lists what it does."),
    }
    response = Problem(error.status_code, *known.get(error.status_code, ("bad_request", error.detail))).response()
    response.headers.update(error.headers or {})
    if error.status_code == 405:
        # The router names only the methods of the first route with this path. What no route takes is a static file.
        response.headers["Allow"] = ", ".join(each for each in METHODS if _takes(request, each)) or "GET, HEAD"
    return response


def _takes(request: Request, method: str) -> bool:
    scope = {**request.scope, "method": "GET" if method == "HEAD" else method}
    return any(route.matches(scope)[0] is Match.FULL for route in request.app.routes if not isinstance(route, Mount))


HANDLERS: dict[Any, Any] = {
    Problem: _problem,
    Conflict: _conflict,
    InvalidInput: _refusal,
    ValidationError: _refusal,
    RequestValidationError: _invalid,
    HTTPException: _unrouted,
}


def unexpected(error: Exception) -> Problem:
    if isinstance(error, Problem):
        return error
    log.error("request failed", exc_info=error)
    if isinstance(error, OperationalError | InterfaceError | PoolTimeout):
        return unavailable("no_database", "The database cannot be reached, or is too busy. It is safe to try again.")
    return Problem(500, "internal_error", "The service failed. Its log has the cause, under this request id.")
