"""What the OpenAPI document says beyond the routes' own declarations: keys, shared headers and errors."""

from collections import Counter
from functools import cache
from typing import Any

from fastapi import FastAPI

from app.events.schema import SHAPED_LIKE
from app.shared import gaps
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
_IF_NONE_MATCH = {
    "name": "If-None-Match",
    "in": "header",
    "description": "`*` only creates: if it exists already, the answer is 412 and nothing changes.",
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
            _allow_local_time(field)
        _add_relative_gap(schema.get("properties", {}))
    _tell_titles_apart(components["schemas"])
    for method, operation in (each for path in document["paths"].values() for each in path.items()):
        if method == "patch":
            _drop_defaults(operation["requestBody"], components["schemas"])
        responses = operation["responses"]
        responses.pop("422", None)
        responses["4XX"] = {"description": _REFUSED, "content": _PROBLEM}
        responses["503"] = {"description": _UNAVAILABLE, "content": _PROBLEM}
        operation.pop("x-upload", None)
        conditions = [_IF_MATCH, _IF_NONE_MATCH] if method == "put" else [_IF_MATCH]
        headers = conditions * operation.pop("x-versioned", False) + [_PREFER] * ("202" in responses)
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


def _allow_local_time(field: dict[str, Any]) -> None:
    """JSON Schema's `time` format requires an offset, and a time of day from an order file has none."""
    for choice in field.get("anyOf", [field]):
        if choice.get("format") == "time":
            del choice["format"]
            choice["pattern"] = "^[0-9]{2}:[0-9]{2}:[0-9]{2}$"


def _add_relative_gap(fields: dict[str, Any]) -> None:
    """A model's answer is described by its solver's class, and the service adds this field to it."""
    if "gap" in fields and "bound" in fields:
        number_or_null = [{"type": "number"}, {"type": "null"}]
        fields.setdefault("relative_gap", {"anyOf": number_or_null, "description": gaps.DESCRIPTION})


def _tell_titles_apart(schemas: dict[str, Any]) -> None:
    """Client generators name classes by title, and leave out those that clash."""
    uses = Counter(schema.get("title") for schema in schemas.values())
    for name, schema in schemas.items():
        if uses[schema.get("title")] > 1:
            schema["title"] = "".join(word[:1].upper() + word[1:] for word in name.split("_"))


def _drop_defaults(body: dict[str, Any], schemas: dict[str, Any]) -> None:
    """A generated client would send them, and so change what its user never named."""
    name = body["content"]["application/json"]["schema"]["$ref"].rpartition("/")[2]
    for field in schemas[name]["properties"].values():
        field.pop("default", None)
