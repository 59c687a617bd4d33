"""Request bodies, read within the limits on size and nesting."""

import json
import re
from typing import Any

import numpy as np
from starlette.requests import Request

from app.shared.problems import Fault, Problem

MAX_JSON_BYTES = 4 << 20
MAX_UPLOAD_BYTES = 21 << 20
MAX_NESTING = 16

_ESCAPE = re.compile(rb"\\.", re.DOTALL)


async def read(request: Request, limit: int) -> bytes:
    too_large = f"The body is larger than the limit of {limit >> 20} MB."
    if int(request.headers.get("content-length", 0)) > limit:
        raise Problem(413, "too_large", too_large)
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > limit:
            raise Problem(413, "too_large", too_large)
    return bytes(body)


def parse_json(body: bytes, content_type: str) -> Any:
    media_type = content_type.partition(";")[0].strip().lower()
    if media_type != "application/json" and not (
        media_type.startswith("application/") and media_type.endswith("+json")
    ):
        advice = f"must be application/json, got {media_type[:80] or 'none'}; with curl, use --json in place of -d"
        raise Problem(415, "not_json", f"Content-Type: {advice}", [Fault("Content-Type", advice)])
    if body.count(b"[") + body.count(b"{") > MAX_NESTING and _nesting(body) > MAX_NESTING:
        raise _unreadable(f"is nested deeper than the limit of {MAX_NESTING} levels")
    try:
        return json.loads(body.decode("utf-8-sig"))
    except ValueError as error:
        raise _unreadable(f"is not valid JSON in UTF-8: {error}") from None


def _nesting(body: bytes) -> int:
    outside_strings = b"".join(_ESCAPE.sub(b"", body).split(b'"')[::2])
    characters = np.frombuffer(outside_strings, np.uint8) | 0x20  # makes [ and ] read as { and }
    steps = (characters == ord("{")).astype(np.int8) - (characters == ord("}"))
    return int(np.cumsum(steps, dtype=np.int32).max(initial=0))


def _unreadable(message: str) -> Problem:
    return Problem(422, "invalid_input", f"body: {message}", [Fault("body", message)])
