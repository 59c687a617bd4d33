"""Errors as RFC 9457 problem documents."""

import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from http import HTTPStatus
from typing import Any

from pydantic import ValidationError
from starlette.responses import Response

from app.shared import logs
from app.shared.schema import ID_PATTERN, NAME_PATTERN
from solvers.common.errors import InvalidInput, TooLarge

MEDIA_TYPE = "application/problem+json"
MAX_FAULTS = 20
_PATTERNS = {
    NAME_PATTERN: "must not be empty or hold a control character",
    ID_PATTERN: "must be up to 64 letters, digits, '.', '_' or '-', starting with a letter or digit",
}


@dataclass(frozen=True)
class Fault:
    field: str
    """A dotted path into the request; list entries count from 0."""
    message: str


@dataclass(frozen=True)
class ProblemDocument:
    type: str
    title: str
    status: int
    code: str
    """A stable word for programs, such as `invalid_input` or `no_policy`."""
    detail: str
    errors: list[Fault]
    request_id: str | None


class Problem(Exception):
    """A refusal. Raised inside a transaction, it rolls everything back."""

    def __init__(
        self, status: int, code: str, detail: str, faults: Iterable[Fault] = (), retry_after: float | None = None
    ) -> None:
        super().__init__(detail)
        title = HTTPStatus(status).phrase
        self.document = ProblemDocument("about:blank", title, status, code, detail, list(faults), logs.request_id.get())
        self.headers = {} if retry_after is None else {"Retry-After": str(max(math.ceil(retry_after), 1))}
        if status == 401:
            self.headers["WWW-Authenticate"] = "Bearer"

    def response(self) -> Response:
        return Response(json.dumps(asdict(self.document)), self.document.status, self.headers, MEDIA_TYPE)


def not_found(kind: str, name: str) -> Problem:
    return Problem(404, "not_found", f"There is no {kind} {name!r}.")


def unavailable(code: str, detail: str) -> Problem:
    return Problem(503, code, detail, retry_after=2)


def refusal(error: InvalidInput | ValidationError) -> Problem:
    if isinstance(error, ValidationError):
        return invalid(error.errors())
    code = "too_large" if isinstance(error, TooLarge) else "invalid_input"
    return Problem(422, code, str(error), [Fault(error.field, error.message)])


def invalid(errors: Iterable[Mapping[str, Any]]) -> Problem:
    faults = [fault(error) for error in list(errors)[:MAX_FAULTS]]
    return Problem(422, "invalid_input", "; ".join(f"{each.field}: {each.message}" for each in faults[:3]), faults)


def fault(error: Mapping[str, Any]) -> Fault:
    """One of pydantic's errors, in the API's words."""
    path = [str(part)[:100] for part in error["loc"] if not str(part).startswith(("<", "[key]"))]
    cause = error.get("ctx", {}).get("error")
    if isinstance(cause, InvalidInput):
        return Fault(".".join(filter(None, [*path, cause.field])) or "body", cause.message)
    field = ".".join(path) or "body"
    if error["type"] == "missing":
        return Fault(field, "is required")
    if error["type"] in ("model_type", "model_attributes_type"):
        return Fault(field, f"must be a JSON object, got {_shown(error['input'])}")
    if error["type"] == "string_pattern_mismatch" and error["ctx"]["pattern"] in _PATTERNS:
        return Fault(field, f"{_PATTERNS[error['ctx']['pattern']]}, got {_shown(error['input'])}")
    if error["type"] == "too_long":
        return Fault(field, f"has more entries than the limit of {error['ctx']['max_length']:,}")
    if error["type"] == "greater_than_equal" and 0 < error["ctx"]["ge"] < 1 and error["input"] <= 0:
        return Fault(field, f"must be above 0, got {_shown(error['input'])}")
    message = str(cause) if isinstance(cause, ValueError) else error["msg"].replace("Input should", "must", 1)
    return Fault(field, f"{message}, got {_shown(error['input'])}")


def _shown(value: Any) -> str:
    text = json.dumps(value, default=str)
    return text if len(text) <= 80 else text[:77] + "..."
