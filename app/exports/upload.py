"""A file sent over HTTP: the raw body or a form upload, with options in the query or in form fields."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from starlette.datastructures import UploadFile
from starlette.exceptions import HTTPException
from starlette.requests import Request

from app.exports.options import ReadOptions
from app.shared.schema import printable
from solvers.common.checks import nearest, require
from solvers.common.errors import InvalidInput

MAX_FORM_FIELDS = 200

Choices: TypeAlias = Mapping[str, tuple[Sequence[str], str]]
"""A route's own options that take one of a few words: those words, and a description."""

_TRUTH = {"": True, "true": True, "1": True, "yes": True, "false": False, "0": False, "no": False}


@dataclass(frozen=True)
class Upload:
    data: bytes
    options: ReadOptions
    flags: frozenset[str]
    """Those of the route's own switches, such as `dry_run`, that are on."""
    choices: Mapping[str, str] = field(default_factory=dict)


async def read_upload(request: Request, flags: Sequence[str] = (), choices: Choices | None = None) -> Upload:
    pairs, data = request.query_params.multi_items(), await request.body()
    if request.headers.get("content-type", "").lower().startswith("multipart/form-data"):
        data, fields = await _form(request)
        pairs += fields
    require(data, "file", "is empty; send it as the body (curl --data-binary @FILE) or as a form (curl -F file=@FILE)")
    switched_on, chosen, choices = set(), dict[str, str](), choices or {}
    for name, text in pairs:
        if name in flags:
            require(text.lower() in _TRUTH, name, f"must be true or false, got {text[:40]!r}")
            if _TRUTH[text.lower()]:
                switched_on.add(name)
        elif name in choices and text:
            words = choices[name][0]
            require(text.lower() in words, name, f"must be {' or '.join(words)}, got {text[:40]!r}")
            require(chosen.setdefault(name, text.lower()) == text.lower(), name, "is given twice")
    known = [*flags, *choices, *ReadOptions.model_fields]
    for name, text in pairs:
        if text and name.partition(".")[0] not in known:
            raise InvalidInput(printable(name), f"is not a known field; {nearest(name, known)}")
    options = ReadOptions.from_pairs(pair for pair in pairs if pair[0] not in (*flags, *choices))
    return Upload(data, options, frozenset(switched_on), chosen)


async def _form(request: Request) -> tuple[bytes, list[tuple[str, str]]]:
    try:
        async with request.form(max_files=1, max_fields=MAX_FORM_FIELDS) as form:
            files = [await value.read() for _, value in form.multi_items() if isinstance(value, UploadFile)]
            fields = [(name, value) for name, value in form.multi_items() if isinstance(value, str)]
    except (HTTPException, ValueError, LookupError) as error:
        raise InvalidInput("file", f"the form cannot be read: {getattr(error, 'detail', error)}") from None
    require(files, "file", "the form holds no file; with curl, use -F file=@FILE")
    return files[0], fields


def upload_operation(flags: Mapping[str, str], example: str, choices: Choices | None = None) -> dict[str, Any]:
    """What OpenAPI says of a route that takes a file. `flags` describes its switches; `example` is a CSV text."""
    kinds: dict[str, tuple[dict[str, Any], str]] = {name: ({"type": "boolean"}, text) for name, text in flags.items()}
    kinds |= {name: ({"type": "string", "enum": list(words)}, text) for name, (words, text) in (choices or {}).items()}
    kinds |= {name: ({"type": "string"}, each.description or "") for name, each in ReadOptions.model_fields.items()}
    file = {"type": "string", "format": "binary"}
    return {
        "x-upload": True,
        "parameters": [
            {"name": name, "in": "query", "description": text, "schema": kind} for name, (kind, text) in kinds.items()
        ],
        "requestBody": {
            "required": True,
            "description": "CSV, XLSX or JSON. The format is told from the content.",
            "content": {
                "text/csv": {"schema": {"type": "string"}, "example": example},
                "application/octet-stream": {"schema": file},
                "multipart/form-data": {"schema": {"type": "object", "properties": {"file": file}}},
            },
        },
    }
