"""What the OpenAPI document says beyond the routes' own declarations: keys, shared headers and errors."""

from functools import cache
from typing import Any

from fastapi import FastAPI

from app.events.schema import SHAPED_LIKE
from app.shared.problems import MEDIA_TYPE

DESCRIPTION = """Accept or reject, the lowest price and the plan for every RFQ of a make-to-order shop.

Periods count from 1 and shares are fractions. A per-period parameter is one number or a full list.
Errors are RFC 9457 problem documents. The examples work on a service started with `--demo`."""

_IF_MATCH = {
    "name": "If-Match",
    "in": "header",
    "description": "An ETag. If it is no longer current, the answer is 412 and nothing changes.",
    "schema": {"type": "string"},
}
_PREFER = {
    "name": "Prefer",
    "in": "header",
    "description": "`wait=N` waits up to N seconds (default 5, at most 120); `respond-async` does not wait.",
    "schema": {"type": "string"},
}
_PROBLEM = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/ProblemDocument"}}}
_REFUSED = "Refused, and nothing has changed: `code` and `errors` say why."
_UNAVAILABLE = "Not possible just now: try again after `Retry-After` seconds."


def install(app: FastAPI) -> None:
    generate = app.openapi
    app.openapi = cache(lambda: _completed(generate()))  # type: ignore[method-assign]


def _completed(document: dict[str, Any]) -> dict[str, Any]:
    components = document["components"]
    components["securitySchemes"] = {"key": {"type": "http", "scheme": "bearer"}}
    for name in ("HTTPValidationError", "ValidationError"):
        components["schemas"].pop(name, None)
    for schema in components["schemas"].values():
        for field in schema.get("properties", {}).values():
            if SHAPED_LIKE in field:
                _link(field)
    for operation in (each for path in document["paths"].values() for each in path.values()):
        responses = operation["responses"]
        responses.pop("422", None)
        responses["4XX"] = {"description": _REFUSED, "content": _PROBLEM}
        responses["503"] = {"description": _UNAVAILABLE, "content": _PROBLEM}
        operation.pop("x-upload", None)
        headers = [_IF_MATCH] * operation.pop("x-versioned", False) + [_PREFER] * ("202" in responses)
        if headers:
            operation["parameters"] = operation.get("parameters", []) + headers
        if "x-scope" in operation:
            operation["security"] = [{"key": []}, {}]
            operation["description"] = f"{operation.get('description', '')}\n\nScope: `{operation['x-scope']}`.".strip()
    return document


def _link(field: dict[str, Any]) -> None:
    """To the schema that it names, beside any that it has of its own."""
    target = f"#/components/schemas/{field.pop(SHAPED_LIKE)}"
    if "$ref" in field:
        field["allOf"] = [{"$ref": target}, {"$ref": field.pop("$ref")}]
    else:
        field["$ref"] = target
