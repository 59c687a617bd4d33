"""Reading an uploaded file for a resource: in its unit and time zone, and with its saved options."""

from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from app.exports import (
    BACKLOG_FIELDS,
    HISTORY_FIELDS,
    Export,
    ExportReading,
    ExportTotals,
    OrderRow,
    ReadOptions,
    SkippedRow,
    read_orders,
)
from app.exports.currencies import meanings
from app.exports.upload import Upload
from app.orders import saved_options
from app.orders.saved_options import Kind
from app.resources import store as resources
from app.shared.routing import Context
from solvers.common.errors import InvalidInput

PREVIEW_ROWS = 5
FLAGS = {
    "save_options": "Keep the options that this file was read with for later files. A dry run saves none.",
    "ignore_saved": "Read this file without the saved options.",
}


@dataclass(frozen=True, kw_only=True)
class FileReport:
    dry_run: bool
    summary: list[str]
    """How the file was read, in sentences."""
    median_rate: float | None
    """The median price per hour, or per whatever unit the resource counts."""
    preview: list[OrderRow]
    """The first orders, as they were read."""
    totals: ExportTotals
    """Of the file."""
    reading: ExportReading
    skipped: list[SkippedRow]
    warnings: list[str]


@dataclass(frozen=True)
class OrderFile:
    resource: resources.ResourceRecord
    kind: Kind
    flags: frozenset[str]
    options: ReadOptions
    """Those given and those saved."""
    saved: dict[str, Any]
    """The saved ones among them."""
    export: Export

    @property
    def saved_note(self) -> str:
        """To end a refusal that the saved options may have caused."""
        return f" The file was read with {_saved_advice(self.saved, self.kind)}." if self.saved else ""

    def save_options(self, connection: sa.Connection) -> None:
        if "save_options" in self.flags and "dry_run" not in self.flags:
            saved_options.save(connection, self.resource.id, self.kind, self.options)

    def report(self) -> dict[str, Any]:
        """The fields of a `FileReport`."""
        export, dry_run = self.export, "dry_run" in self.flags
        summary, warnings = list(export.summary), list(export.warnings)
        if self.saved:
            summary.append(f"Saved options were used: {_listed(self.saved)}.")
        if "save_options" in self.flags:
            options = _listed(saved_options.written(self.options)) or "none"
            summary.append("A dry run saves no options." if dry_run else f"Options saved for later files: {options}.")
        ours, theirs = self.resource.definition.currency, export.reading.currency
        if ours and theirs and ours not in meanings(theirs):
            warnings.append(f"The file is in {theirs} and the resource in {ours}. Nothing is converted.")
        report = {name: getattr(export, name) for name in ("median_rate", "totals", "reading", "skipped")}
        preview = export.rows[:PREVIEW_ROWS]
        return report | {"dry_run": dry_run, "summary": summary, "warnings": warnings, "preview": preview}


def read_file(call: Context, resource_id: str, kind: Kind, upload: Upload) -> OrderFile:
    if "save_options" in upload.flags:
        call.caller.require("admin", resources.subject_of(resource_id))
    with call.services.database.read() as connection:
        resource = resources.get(connection, resource_id)
        saved = {} if "ignore_saved" in upload.flags else saved_options.get(connection, resource_id, kind).options
    given, zone = saved_options.written(upload.options), resource.shop.calendar.zone if resource.shop.calendar else None
    saved = _not_overridden(saved, given)
    entries = {name: saved.get(name, {}) | given.get(name, {}) for name in ("columns", "outcomes")}
    options = ReadOptions.model_validate(saved | given | entries)

    def read(options: ReadOptions) -> Export:
        required = BACKLOG_FIELDS if kind == "backlog" else HISTORY_FIELDS
        return read_orders(upload.data, options, required, resource.definition.unit, zone)

    def refusal_without_saved() -> str | None:
        try:
            read(upload.options)
        except InvalidInput as error:
            return str(error)
        return None

    try:
        return OrderFile(resource, kind, upload.flags, options, saved, read(options))
    except InvalidInput as error:
        if saved and refusal_without_saved() != str(error):
            error.message = f"{error.message.rstrip('.')}. This comes of {_saved_advice(saved, kind)}"
        raise


def _not_overridden(saved: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
    kept = {name: value for name, value in saved.items() if name not in given}
    for name in ("columns", "outcomes"):
        keys = {key.casefold() for key in given.get(name, ())}
        kept[name] = {key: value for key, value in saved.get(name, {}).items() if key.casefold() not in keys}
    return {name: value for name, value in kept.items() if value}


def _saved_advice(saved: dict[str, Any], kind: Kind) -> str:
    return (
        f"the saved options ({_listed(saved)}): give others with the request, set ignore_saved=true, "
        f"or change them at import-options/{kind}"
    )


def _listed(options: dict[str, Any]) -> str:
    """As they are written in a query."""

    def text(value: Any) -> str:
        if isinstance(value, dict):
            return ",".join(f"{key}:{text(each)}" for key, each in value.items())
        if isinstance(value, list):
            return ",".join(value)
        return f"{value:g}" if isinstance(value, float) else value

    return "; ".join(f"{name}={text(value)}" for name, value in options.items())
