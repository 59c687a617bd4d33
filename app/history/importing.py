"""Adding a file of past orders to a resource's history, all of it or nothing."""

from dataclasses import dataclass

from app.events import store as events
from app.exports.upload import Upload
from app.history import store
from app.orders import files
from app.resources import store as resources
from app.shared.routing import Context

FLAGS = {"dry_run": "Read the file and say what it would add, but store nothing.", **files.FLAGS}


@dataclass(frozen=True, kw_only=True)
class HistoryImport(files.FileReport):
    added: int
    updated: int
    """Known orders of which the file has other terms or another outcome."""
    already_known: int
    removed: int
    """Stored rows that are now part of another, as lines of one order."""


def import_history(call: Context, resource_id: str, upload: Upload) -> HistoryImport:
    database, dry_run = call.services.database, "dry_run" in upload.flags
    file, subject = files.read_file(call, resource_id, "history", upload), resources.subject_of(resource_id)
    rows = store.identified(file.export.rows)
    with database.read() if dry_run else database.write(subject) as connection:
        resources.get(connection, resource_id)
        change = store.merge(connection, resource_id, rows)
        added, updated, removed = len(change.new), len(change.changed), len(change.surplus)
        if (added or updated or removed) and not dry_run:
            store.write(connection, change)
            data = {"id": resource_id, "added": added, "updated": updated}
            events.record(connection, call.services.clock(), "history.imported", subject, call.caller.name, data)
        file.save_options(connection)
    known = len(rows) - added - updated
    return HistoryImport(**file.report(), added=added, updated=updated, already_known=known, removed=removed)
