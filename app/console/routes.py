"""The console's files. They hold no data, so they need no key."""

from pathlib import Path

from fastapi import APIRouter
from starlette.responses import FileResponse

from app.shared import examples
from app.shared.problems import not_found

_STATIC = Path(__file__).parent / "static"
# Stated here because browsers refuse a module of another type, and the system's own table may be wrong.
_MEDIA_TYPES = {".css": "text/css", ".csv": "text/csv", ".js": "text/javascript", ".svg": "image/svg+xml"}
_FILES = {path.relative_to(_STATIC).as_posix(): path for path in _STATIC.rglob("*") if path.suffix in _MEDIA_TYPES}
_FILES["quote-log.csv"] = examples.FOLDER / "quote-log.csv"

router = APIRouter(include_in_schema=False)


@router.api_route("/", methods=["GET", "HEAD"])
async def console() -> FileResponse:
    return FileResponse(_STATIC / "index.html", media_type="text/html")


@router.get("/console/{name:path}")
async def console_file(name: str) -> FileResponse:
    if name not in _FILES:
        raise not_found("console file", name[:100])
    return FileResponse(_FILES[name], media_type=_MEDIA_TYPES[_FILES[name].suffix])
