"""From the bytes of a file to its orders: format, headings, columns, values, kinds of row, measures, orders."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import replace
from datetime import tzinfo

import numpy as np

from app.exports import limits
from app.exports.choices import choose_columns
from app.exports.decoding import decode
from app.exports.delimited import read_delimited
from app.exports.doubts import doubts_about
from app.exports.export import ClosedOrder, Export, ExportReading, ExportTotals, OrderRow, SkippedRow, causes_first
from app.exports.families import find_families
from app.exports.fields import read_fields
from app.exports.grouping import orders_of
from app.exports.header import find_header, missing_fields
from app.exports.measures import measure
from app.exports.options import ReadOptions
from app.exports.purpose import Purpose
from app.exports.records import is_json, read_records
from app.exports.rows import Rows
from app.exports.selection import select_rows
from app.exports.statuses import read_statuses
from app.exports.structure import find_structure
from app.exports.summary import summary_of
from app.exports.table import UNSAVED_FORMULA, Table, Unreadable, listed, shown
from app.exports.workbook import is_workbook, read_workbook
from solvers.common.checks import require, within_limit
from solvers.common.errors import InvalidInput

HISTORY_FIELDS = ("order_date", "due_date", "workload", "price")
BACKLOG_FIELDS = ("order_id", "due_date", "workload")

_OTHER_FORMATS = {b"%PDF": "a PDF document", b"\x1f\x8b": "compressed with gzip", b"PAR1": "a Parquet file"}


# Absurd numbers overflow on the way, and their rows are refused at the end.
@np.errstate(all="ignore")
def read_orders(
    data: bytes,
    options: ReadOptions | None = None,
    required: Sequence[str] = HISTORY_FIELDS,
    unit: str = "hour",
    zone: tzinfo | None = None,
) -> Export:
    """Read at least one order, open or not, or raise InvalidInput. `due_date` and `workload` are always required.

    If `order_id` is too, the file is a backlog, of which only the open orders' remaining work is read.
    Workloads are converted to `unit`, and times that give their offset to `zone`.
    """
    options = options or ReadOptions()
    purpose = Purpose(options, list(dict.fromkeys([*required, "due_date", "workload"])), unit, zone)
    within_limit("file", len(data), limits.MAX_BYTES, "bytes", limits.SPLIT_IT)
    table = _table_of_orders(_tables(data, options), options, purpose.required)
    purpose.warnings.extend(table.warnings)
    header = find_header(table, options)
    columns = choose_columns(table, header, purpose)
    selection = select_rows(columns)
    _require_orders(selection.rows, selection.skipped)
    fields = read_fields({field: selection.column(columns, field) for field in columns.chosen}, columns)
    rows = Rows(columns, selection.rows, selection.lines, fields.values, selection.continued)
    find_structure(rows)
    families = find_families(rows)
    read_statuses(rows, purpose)
    _refuse_unreadable(rows)
    orders = orders_of(rows, measure(rows), families)
    left_out = [SkippedRow(rows.lines[index], reason) for index, reason in rows.left_out.items()]
    skipped, closed = sorted(selection.skipped + left_out, key=lambda row: row.line), _closed(rows)
    _require_orders(orders or closed, skipped)
    reading = ExportReading(
        format=table.format,
        encoding=table.encoding,
        delimiter=table.delimiter,
        decimal=fields.decimal,
        date_order=fields.date_order,
        currency=fields.currency,
        sheet=table.sheet,
        header_line=table.lines[header.position] or None if header.start > header.position else None,
        columns={field: header.headings[column] for field, column in columns.chosen.items()},
        headings=header.headings,
        title_rows=header.position,
        filtered_out=len(selection.filtered_out),
    )
    rates = [row.price / (row.workload + max(row.done or 0, 0)) for row in orders if row.price]
    rate = round(statistics.median(rates), 2) if rates else None
    warnings = purpose.warnings + doubts_about(rows, orders, skipped)
    export = Export(orders, _totals(orders), reading, skipped, warnings, [], rate, closed)
    return replace(export, summary=summary_of(export, purpose))


def _tables(data: bytes, options: ReadOptions) -> list[Table]:
    if is_workbook(data):
        return read_workbook(data, options)
    for start, kind in _OTHER_FORMATS.items():
        require(not data.startswith(start), "file", f"is {kind}; send CSV, XLSX or JSON")
    text, encoding, warnings = decode(data, options)
    is_markup = text[:200].lstrip().lower().startswith(("<?xml", "<html", "<!doctype", "<table"))
    require(not is_markup, "file", "is HTML or XML; open it in a spreadsheet and save it as XLSX or CSV")
    tables = read_records(text, options) if is_json(text) else [read_delimited(text, options)]
    for table in tables:
        table.encoding = encoding
        table.warnings += warnings
    return tables


def _table_of_orders(tables: list[Table], options: ReadOptions, required: Sequence[str]) -> Table:
    """The one sheet that has the required headings, or else the nearest, whose headings the refusal will list."""
    tables = [table for table in tables if table.rows]
    require(tables, "file", "is empty; send CSV, XLSX or JSON with a heading for each column and a row for each order")
    if len(tables) == 1:
        return tables[0]
    missing = [missing_fields(table, options, required) for table in tables]
    complete = [table for table, count in zip(tables, missing, strict=True) if not count and len(table.rows) > 1]
    if len(complete) > 1:
        names = [table.sheet for table in complete]
        raise InvalidInput("sheet", f"{listed(names)} all hold orders; choose one with the `sheet` option")
    chosen = complete[0] if complete else tables[missing.index(min(missing))]
    others = [table.sheet for table in tables if table is not chosen]
    chosen.warnings.append(f"Only {shown(chosen.sheet)} was read, not {listed(others)}. Set `sheet` to read another.")
    return chosen


def _refuse_unreadable(rows: Rows) -> None:
    """An open order needs no order date, so a backlog does not mind a bad one."""
    purpose, chosen = rows.columns.purpose, rows.columns.chosen
    for field, values in rows.values.items():
        kinds, is_needed = set(map(type, values)), field in purpose.required and field not in ("workload", "price")
        has_formulas = field == "order_id" and UNSAVED_FORMULA in values
        if Unreadable not in kinds and not (is_needed and type(None) in kinds) and not has_formulas:
            continue
        for index in rows.live():
            if field in chosen and rows.cells[index][chosen[field]] == UNSAVED_FORMULA:
                raise InvalidInput(
                    "file",
                    f"row {rows.lines[index]} has a formula without a saved value under {shown(rows.heading(field))}. "
                    "Open the workbook in a spreadsheet and save it again, which works out its formulas",
                )
            if isinstance(value := values[index], Unreadable):
                values[index] = None
                if not (purpose.is_backlog and field in ("order_date", "order_time")):
                    rows.refuse(index, field, value.reason)
            elif value is None and is_needed:
                rows.left_out[index] = f"has no {field}"


def _closed(rows: Rows) -> list[ClosedOrder]:
    """An order of which one line is finished and another cancelled is finished."""
    ids, closed = rows.of("order_id"), dict[str, ClosedOrder]()
    others = {name for index, name in enumerate(ids) if index not in rows.left_out} if rows.closed else set()
    for index, status in sorted(rows.closed.items(), key=lambda item: (item[1] != "open", item[1] != "finished")):
        if isinstance(name := ids[index], str) and name not in others:
            closed.setdefault(name, ClosedOrder(rows.lines[index], name, status))
    return sorted(closed.values(), key=lambda order: order.line)


def _require_orders(rows: Sequence[object], skipped: list[SkippedRow]) -> None:
    if not rows:
        reasons = "; ".join(f"line {row.line}: {row.reason}" for row in causes_first(skipped)[:3])
        raise InvalidInput("file", f"no row can be read as an order ({reasons}). Correct the file, or set `columns`")


def _totals(rows: list[OrderRow]) -> ExportTotals:
    days = [row.order_date for row in rows if row.order_date]
    return ExportTotals(
        orders=len(rows),
        workload=_sum([row.workload for row in rows]),
        price=_sum([row.price or 0 for row in rows]),
        first_date=min(days, default=None),
        last_date=max(days, default=None),
    )


def _sum(values: list[float]) -> float:
    """Rounded to the digits that a float holds, so that 0.1 + 0.2 shows as 0.3."""
    return float(f"{math.fsum(values):.15g}")
