"""From the bytes of a file to its orders: format, headings, rows, values, totals."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

from app.exports import limits
from app.exports.dates import parse_time
from app.exports.decoding import decode
from app.exports.delimited import read_delimited
from app.exports.export import TOTALS_ROW, Export, ExportReading, ExportTotals, OrderRow, SkippedRow
from app.exports.fields import Fields, read_fields
from app.exports.grouping import continue_orders, grouped
from app.exports.headings import find_header, missing_fields
from app.exports.options import FIELDS, ReadOptions
from app.exports.records import is_json, read_records
from app.exports.selection import Selection, is_total_label, mentions_total, select_rows
from app.exports.table import Column, Table, Unreadable, listed, shown, text_of
from app.exports.workbook import is_workbook, read_workbook
from solvers.common.checks import require, within_limit
from solvers.common.errors import InvalidInput

HISTORY_FIELDS = ("order_date", "due_date", "workload", "price")
BACKLOG_FIELDS = ("order_id", "due_date", "workload")

_ROW_FIELDS = OrderRow.__match_args__[1:-1]
_OTHER_FORMATS = {b"%PDF": "a PDF document", b"\x1f\x8b": "compressed with gzip", b"PAR1": "a Parquet file"}


def read_orders(data: bytes, options: ReadOptions | None = None, required: Sequence[str] = HISTORY_FIELDS) -> Export:
    """Read at least one order, or raise InvalidInput. `due_date` and `workload` are always required."""
    options = options or ReadOptions()
    required = list(dict.fromkeys([*required, "due_date", "workload"]))
    within_limit("file", len(data), limits.MAX_BYTES, "bytes", limits.SPLIT_IT)
    table = _table_of_orders(_tables(data, options), options, required)
    header = find_header(table, options, required)
    selection = select_rows(table, header, options)
    _require_orders(selection.rows, selection.skipped)
    wanted = FIELDS if "work_centre" in header.fields else FIELDS[: FIELDS.index("work_centre")]
    columns = {field: selection.column(header, field) for field in header.fields if field in wanted}
    fields = read_fields(columns, options)
    rows, skipped = _orders(selection, columns, fields, required)
    _require_orders(rows, skipped)
    reading = ExportReading(
        format=table.format,
        encoding=table.encoding,
        delimiter=table.delimiter,
        decimal=fields.decimal,
        date_order=fields.date_order,
        currency=fields.currency,
        sheet=table.sheet,
        header_line=table.lines[header.position] or None,
        columns={field: column.heading for field, column in columns.items()},
        headings=header.headings,
        title_rows=header.position,
        filtered_out=len(selection.filtered_out),
    )
    warnings = [*table.warnings, *header.warnings, *selection.warnings, *fields.warnings, *_doubts(rows, skipped)]
    return Export(rows, _totals(rows), reading, skipped, warnings)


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


def _orders(
    selection: Selection, columns: dict[str, Column], fields: Fields, required: Sequence[str]
) -> tuple[list[OrderRow], list[SkippedRow]]:
    values: dict[str, list[Any]] = {field: [None] * len(selection.rows) for field in FIELDS}
    faults: dict[int, str] = {}
    for field, column in columns.items():
        meanings = fields.values[field]
        values[field] = [meanings[cell] for cell in column.cells]
    if has_operations := "work_centre" in columns:
        continue_orders(values)
    for field, column in columns.items():
        for index, value in enumerate(values[field]):
            if index in faults:
                continue
            if isinstance(value, Unreadable):
                faults[index] = f"{field} {shown(text_of(column.cells[index]))} {value.reason}"
            elif value is None and field in required:
                faults[index] = f"has no {field}"
    if "order_date" in columns and "order_time" not in columns:
        times = {cell: parse_time(cell) for cell in fields.values["order_date"]}
        times = {cell: value for cell, value in times.items() if not isinstance(value, Unreadable)}
        values["order_time"] = [times.get(cell) for cell in columns["order_date"].cells]

    rows, skipped, indexes, faulty = [], list(selection.skipped), [], set()
    for index, row in enumerate(map(OrderRow, selection.lines, *(values[field] for field in _ROW_FIELDS))):
        if index in faults:
            # A customer may be called Total, but its orders have dates.
            undated = row.due_date is None or isinstance(row.due_date, Unreadable)
            reason = TOTALS_ROW if undated and mentions_total(selection.rows[index]) else faults[index]
        elif row.order_id and is_total_label(row.order_id):
            reason = TOTALS_ROW
        elif row.order_date and row.due_date < row.order_date:
            reason = f"is due on {row.due_date}, before it was ordered on {row.order_date}"
        else:
            rows.append(row)
            indexes.append(index)
            continue
        skipped.append(SkippedRow(row.line, reason))
        if reason != TOTALS_ROW:
            faulty.add(row.order_id)
    if has_operations:
        rows, left_out = grouped(rows, indexes, values, faulty)
        skipped += left_out
    return rows, sorted(skipped, key=lambda row: row.line)


def _require_orders(rows: Sequence[object], skipped: list[SkippedRow]) -> None:
    if not rows:
        reasons = "; ".join(f"line {row.line}: {row.reason}" for row in skipped[:3])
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


def _doubts(rows: list[OrderRow], skipped: list[SkippedRow]) -> list[str]:
    warnings = []
    if faulty := sum(row.is_faulty for row in skipped):
        warnings.append(f"{faulty:,} of {faulty + len(rows):,} rows could not be used; `skipped` says why.")
    if free := [row.line for row in rows if row.price == 0]:
        warnings.append(f"Orders with a price of 0 were kept (line {listed(free, 5)}).")
    if repeated := [name for name, count in Counter(row.order_id for row in rows).items() if name and count > 1]:
        warnings.append(f"Some order ids are on several rows ({listed(repeated, 3)}). Each row counts as an order.")
    return warnings
