"""Around every request: its id, the check for foreign callers, security headers, the log line and the metrics."""

import logging
import re
import secrets
import time
from typing import Any

from starlette.datastructures import Headers, MutableHeaders
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.front import errors
from app.keys.gate import Gate
from app.shared import logs, metrics

_REQUEST_ID = re.compile(r"[\w.:-]{1,100}", re.ASCII)
_PREFIX = re.compile(r"(/[\w~-][\w.~-]*){1,10}", re.ASCII)
_POLICY = b"default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"  # noqa: E501
# Swagger's page starts from an inline script.
_DOCS_POLICY = _POLICY + b"; script-src 'self' 'unsafe-inline'; style-src 'self' 'unsafe-inline'"
_HEADERS = [
    (b"x-content-type-options", b"nosniff"),
    (b"referrer-policy", b"same-origin"),
    (b"cache-control", b"no-store"),
]

log = logging.getLogger(__name__)


class Door:
    def __init__(self, app: ASGIApp, gate: Gate) -> None:
        self._app, self._gate = app, gate

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        started, headers, status = time.perf_counter(), Headers(scope=scope), 0
        given = headers.get("x-request-id", "")
        request_id = given if _REQUEST_ID.fullmatch(given) else secrets.token_hex(8)
        logs.request_id.set(request_id)
        routed = _as_routed(scope, headers)

        async def send_with_headers(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status, policy = message["status"], _DOCS_POLICY if scope["path"] == "/docs" else _POLICY
                own = [(b"x-request-id", request_id.encode()), (b"content-security-policy", policy)]
                message["headers"] = [*message["headers"], *own, *_HEADERS]
                if routed["root_path"] and (sent := MutableHeaders(scope=message)).get("location", "").startswith("/"):
                    sent["location"] = routed["root_path"] + sent["location"]
            await send(message)

        try:
            await self._gate.refuse_foreign(headers, (scope.get("client") or ("",))[0])
            await self._app(routed, receive, send_with_headers)
        except ClientDisconnect:
            status = 499
        except Exception as error:
            if status:
                raise
            await errors.unexpected(error).response()(scope, receive, send_with_headers)
        finally:
            _record(routed | {"method": scope["method"], "path": scope["path"]}, status, time.perf_counter() - started)


def _as_routed(scope: Scope, headers: Headers) -> dict[str, Any]:
    """HEAD is routed as GET, and the server leaves the body out. A proxy names the prefix that it has taken off."""
    routed = {"root_path": "", **scope, "method": "GET" if scope["method"] == "HEAD" else scope["method"]}
    if _PREFIX.fullmatch(prefix := headers.get("x-forwarded-prefix", "").removesuffix("/")):
        routed |= {"root_path": prefix, "path": prefix + scope["path"]}
    return routed


def _record(scope: Scope, status: int, seconds: float) -> None:
    # Labels come from fixed sets, so that no caller can make the metrics grow.
    method = scope["method"] if scope["method"] in errors.METHODS else "other"
    route = scope.get("route_template", "other")
    metrics.request_seconds.labels(method, route, status).observe(seconds)
    level = logging.DEBUG if scope["path"] in ("/healthz", "/readyz") else logging.INFO
    if log.isEnabledFor(level):
        caller = scope.get("caller")
        fields = {"method": method, "path": scope["path"][:500], "status": status, "ms": round(seconds * 1000, 2)}
        log.log(level, "request", extra={"fields": fields | {"caller": caller and caller.name}})
