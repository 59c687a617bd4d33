"""Reads the order files that users export: CSV, XLSX or JSON, however they were saved."""

from app.exports.export import (
    ClosedOrder,
    Export,
    ExportReading,
    ExportTotals,
    OperationRow,
    OrderRow,
    Outcome,
    SkippedRow,
)
from app.exports.limits import MAX_BYTES
from app.exports.options import FIELDS, ReadOptions
from app.exports.reader import BACKLOG_FIELDS, HISTORY_FIELDS, read_orders

__all__ = [
    "BACKLOG_FIELDS",
    "FIELDS",
    "HISTORY_FIELDS",
    "MAX_BYTES",
    "ClosedOrder",
    "Export",
    "ExportReading",
    "ExportTotals",
    "OperationRow",
    "OrderRow",
    "Outcome",
    "ReadOptions",
    "SkippedRow",
    "read_orders",
]
