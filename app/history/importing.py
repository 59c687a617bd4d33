"""Adding a file of past orders to a resource's history, all of it or nothing."""

from dataclasses import dataclass

from app.events import store as events
from app.exports import ExportReading, ExportTotals, OrderRow, SkippedRow, read_orders
from app.exports.currencies import meanings
from app.exports.upload import Upload
from app.history import store
from app.resources import store as resources
from app.shared.routing import Context

FLAGS = {"dry_run": "Read the file and say what it would add, but store nothing."}
PREVIEW_ROWS = 5


@dataclass(frozen=True)
class HistoryImport:
    added: int
    updated: int
    """Known orders of which the file has other terms or another outcome."""
    already_known: int
    dry_run: bool
    totals: ExportTotals
    """Of the file."""
    reading: ExportReading
    preview: list[OrderRow]
    """The first rows, as they were understood."""
    skipped: list[SkippedRow]
    warnings: list[str]


def import_history(call: Context, resource_id: str, upload: Upload) -> HistoryImport:
    database, dry_run = call.services.database, "dry_run" in upload.flags
    with database.read() as connection:
        resource = resources.get(connection, resource_id)
    export = read_orders(upload.data, upload.options)
    rows = store.identified(export.rows)
    with database.read() if dry_run else database.write(resource.subject) as connection:
        resources.get(connection, resource_id)
        change = store.merge(connection, resource_id, rows)
        added, updated = len(change.new), len(change.changed)
        if (added or updated) and not dry_run:
            store.write(connection, change)
            data = {"id": resource_id, "added": added, "updated": updated}
            events.record(
                connection, call.services.clock(), "history.imported", resource.subject, call.caller.name, data
            )
    warnings, ours, theirs = list(export.warnings), resource.definition.currency, export.reading.currency
    if ours and theirs and ours not in meanings(theirs):
        warnings.append(f"The file is in {theirs} and the resource in {ours}. Nothing is converted.")
    return HistoryImport(
        added=added,
        updated=updated,
        already_known=len(rows) - added - updated,
        dry_run=dry_run,
        totals=export.totals,
        reading=export.reading,
        preview=export.rows[:PREVIEW_ROWS],
        skipped=export.skipped,
        warnings=warnings,
    )
