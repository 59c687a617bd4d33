"""Choosing the rows below the headings that may be orders."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from app.exports import limits
from app.exports.export import REPEATED_HEADINGS, SkippedRow
from app.exports.headings import Header, column_of
from app.exports.options import ReadOptions
from app.exports.table import Cell, Column, Table, listed, shown, text_of
from solvers.common.checks import require, within_limit
from solvers.common.errors import InvalidInput

_TOTAL = r"(grand |sub[- ]?)?totals?|sum|summe|gesamt(summe)?|zwischensumme|totale|totaal|sous-total|average"
_TOTAL_ALONE = re.compile(rf"({_TOTAL})\W*", re.IGNORECASE)
_TOTAL_WITHIN = re.compile(rf"\b({_TOTAL})\b", re.IGNORECASE)


@dataclass(frozen=True)
class Selection:
    rows: list[Sequence[Cell]]
    """Each at least as wide as the headings."""
    lines: list[int]
    filtered_out: list[Sequence[Cell]]
    skipped: list[SkippedRow]
    warnings: list[str]

    def column(self, header: Header, field: str) -> Column:
        index = header.fields[field]
        cells, others = [row[index] for row in self.rows], [row[index] for row in self.filtered_out]
        return Column(header.headings[index], cells, self.lines, others)


def select_rows(table: Table, header: Header, options: ReadOptions) -> Selection:
    rows, lines = table.rows[header.position + 1 :], table.lines[header.position + 1 :]
    require(rows, "file", "has headings but no orders below them")
    width = len(header.headings)
    within_limit("file", len(rows), limits.MAX_ROWS, "rows", limits.SPLIT_IT)
    within_limit("file", len(rows) * width, limits.MAX_CELLS + limits.MAX_ROWS, "cells", limits.SPLIT_IT)
    usual_width = max(width, Counter(map(len, rows)).most_common(1)[0][0])
    filters = [_filter(rows, header, heading, wanted) for heading, wanted in options.where.items()]
    selection = Selection([], [], [], [], [])
    due, due_heading = header.fields["due_date"], table.rows[header.position][header.fields["due_date"]]
    short_lines = []
    for line, row in zip(lines, rows, strict=True):
        cells = len(row)
        if cells < width:
            row = [*row, *[""] * (width - cells)]
        # An unquoted 13,75 shifts the cells after it, even if the one pushed past the last heading is empty.
        if cells > width and ((cells > usual_width and table.delimiter == ",") or any(map(text_of, row[width:]))):
            reason = f"has {cells} cells under {width} headings; a value that holds the separator needs quotation marks"
            selection.skipped.append(SkippedRow(line, reason))
        elif filters and not all(row[column] in passing for column, passing in filters):
            selection.filtered_out.append(row)
        elif row[due] == due_heading:
            selection.skipped.append(SkippedRow(line, REPEATED_HEADINGS))
        else:
            selection.rows.append(row)
            selection.lines.append(line)
            if cells < width and table.delimiter and row[due] and any(header.headings[cells:]):
                short_lines.append(line)
    if short_lines:
        selection.warnings.append(
            f"Some rows have fewer cells than there are headings (line {listed(short_lines, 5)}). "
            "Their last cells were taken to be empty."
        )
    require(selection.rows or selection.skipped, "where", "no row meets all the conditions at once")
    return selection


def _filter(rows: list[Sequence[Cell]], header: Header, heading: str, wanted: str | list[str]) -> tuple[int, set[Cell]]:
    """A condition's column, and the cells in it that pass."""
    option = f"where.{heading}"
    is_field = heading in header.fields and heading not in header.headings
    column = header.fields[heading] if is_field else column_of(header.headings, heading, option)
    texts = {cell: text_of(cell) for cell in dict.fromkeys(row[column] if column < len(row) else "" for row in rows)}
    values = [wanted] if isinstance(wanted, str) else wanted
    keys = {text_of(value).casefold() for value in values}
    passing = {cell for cell, text in texts.items() if text.casefold() in keys}
    if not passing:
        raise InvalidInput(
            option,
            f"no row has {listed(values) or 'one of no values'} under {shown(header.headings[column])}, "
            f"which holds {listed(list(dict.fromkeys(texts.values())))}",
        )
    return column, passing


def is_total_label(text: str) -> bool:
    return len(text) < 20 and bool(_TOTAL_ALONE.fullmatch(text))


def mentions_total(row: Sequence[Cell]) -> bool:
    return any(isinstance(cell, str) and _TOTAL_WITHIN.search(cell) for cell in row)
