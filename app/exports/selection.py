"""Choosing the rows below the headings that may be orders."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from app.exports import limits
from app.exports.columns import Columns
from app.exports.export import DESCRIBES_COLUMNS, HIDDEN, REPEATED_HEADINGS, SkippedRow
from app.exports.header import column_of
from app.exports.table import Cell, Column, listed, shown, text_of, value_text
from app.exports.totals import mentions_total
from solvers.common.checks import require, within_limit
from solvers.common.errors import InvalidInput

# A merged cell of these is one amount for all its rows, and so is not copied to each.
_AMOUNTS = ("workload", "setup", "price", "variable_cost", "tax", "remaining", "done")


@dataclass(frozen=True)
class Selection:
    rows: list[Sequence[Cell]]
    """Each at least as wide as the headings."""
    lines: list[int]
    continued: set[int]
    """The indexes of those that were given the id of an order above."""
    filtered_out: list[Sequence[Cell]]
    skipped: list[SkippedRow]

    def column(self, columns: Columns, field: str) -> Column:
        index = columns.chosen[field]
        cells, others = [row[index] for row in self.rows], [row[index] for row in self.filtered_out]
        if field == "due_date":
            for spare in columns.spare_dates:
                given, cells = cells, [cell or row[spare] for cell, row in zip(cells, self.rows, strict=True)]
                if cells != given:
                    names = columns.name(index), columns.name(spare)
                    columns.purpose.notes.append("Where {} is empty, the due date is {}.".format(*names))
        return Column(columns.header.headings[index], cells, self.lines, others)


def select_rows(columns: Columns) -> Selection:
    table, header, purpose = columns.table, columns.header, columns.purpose
    rows, lines = table.rows[header.start :], table.lines[header.start :]
    require(rows, "file", "has headings but no orders below them")
    width = len(header.headings)
    within_limit("file", len(rows), limits.MAX_ROWS, "rows", limits.SPLIT_IT)
    within_limit("file", len(rows) * width, limits.MAX_CELLS + limits.MAX_ROWS, "cells", limits.SPLIT_IT)
    usual_width = max(width, Counter(map(len, rows)).most_common(1)[0][0])
    continued = _fill_merged(rows, lines, columns)
    filters = [_filter(rows, columns, heading, wanted) for heading, wanted in purpose.options.where.items()]
    if filters:
        continued |= _fill_continued(rows, lines, columns)
    no_orders = {table.lines[each]: DESCRIBES_COLUMNS for each in header.remarks} | _hidden(lines, columns)
    selection, due, short_lines = Selection([], [], set(), [], []), columns.chosen["due_date"], []
    due_headings = {row[due] for row in table.rows[header.position : header.start] if due < len(row)} - {""}
    for line, row in zip(lines, rows, strict=True):
        cells = len(row)
        if cells < width:
            row = [*row, *[""] * (width - cells)]
        if line in no_orders:
            selection.skipped.append(SkippedRow(line, no_orders[line]))
        # An unquoted 13,75 shifts the cells after it, even if the one pushed past the last heading is empty.
        elif cells > width and ((cells > usual_width and table.delimiter == ",") or any(map(text_of, row[width:]))):
            reason = f"has {cells} cells under {width} headings; a value that holds the separator needs quotation marks"
            selection.skipped.append(SkippedRow(line, reason))
        elif filters and not all(row[column] in passing for column, passing in filters):
            selection.filtered_out.append(row)
        elif row[due] in due_headings:
            selection.skipped.append(SkippedRow(line, REPEATED_HEADINGS))
        else:
            if line in continued:
                selection.continued.add(len(selection.rows))
            selection.rows.append(row)
            selection.lines.append(line)
            if cells < width and table.delimiter and row[due] and any(header.headings[cells:]):
                short_lines.append(line)
    if short_lines:
        purpose.warnings.append(
            f"Some rows have fewer cells than there are headings (line {listed(short_lines, 5)}). "
            "Their last cells were taken to be empty."
        )
    require(selection.rows or selection.skipped, "where", "no row meets all the conditions at once")
    return selection


def _fill_merged(rows: list[Sequence[Cell]], lines: list[int], columns: Columns) -> set[int]:
    """Copy each merged cell to the rows below it, and return the lines that so got an order's id."""
    amounts = {
        columns.chosen[field] for field in _AMOUNTS if field in columns.chosen and field not in columns.per_piece
    }
    continued, copied = set(), 0
    for first, column, last, _ in columns.table.merged:
        top, end = bisect_left(lines, first), bisect_right(lines, last)
        if end - top < 2 or lines[top] != first or column in amounts or column >= len(rows[top]):
            continue
        within_limit("file", copied := copied + end - top, limits.MAX_CELLS, "merged cells", limits.SPLIT_IT)
        for index in range(top + 1, end):
            rows[index] = [*rows[index][:column], rows[top][column], *rows[index][column + 1 :]]
        if column == columns.chosen.get("order_id"):
            continued.update(lines[top + 1 : end])
    if copied:
        columns.purpose.notes.append("A merged cell counts for each of its rows, but a merged amount only once.")
    return continued


def _fill_continued(rows: list[Sequence[Cell]], lines: list[int], columns: Columns) -> set[int]:
    """A filter must see the customer on an order's later lines, and must not part them from its id and dates."""
    chosen, width = columns.chosen, len(columns.header.headings)
    day, name = chosen.get("order_date", chosen["due_date"]), chosen.get("order_id")
    amounts = {chosen[field] for field in _AMOUNTS if field in chosen}
    heads, firsts, head = {}, {}, None
    for index, row in enumerate(rows):
        if len(row) < width:
            rows[index] = row = [*row, *[""] * (width - len(row))]
        own = row[name] if name is not None else ""
        if row[day]:
            head = firsts[own] = index
        elif head is not None and row[chosen["workload"]] != "" and not mentions_total(row):
            has_text = any(isinstance(cell, str) and value_text(cell)[:1].isalpha() for cell in row)
            if own in firsts if own else has_text:
                heads[index] = firsts[own] if own else head
    blank = {column for column in range(width) if not any(rows[index][column] for index in heads)} - amounts
    for index, head in heads.items():
        rows[index] = [rows[head][at] if at in blank else cell for at, cell in enumerate(rows[index])]
    return {lines[index] for index in heads}


def _hidden(lines: list[int], columns: Columns) -> dict[int, str]:
    """A filter hides what is not wanted, whereas an outline or a hand hides what is in the way."""
    table, choice = columns.table, columns.purpose.options.hidden_rows
    hidden = sorted(table.hidden_lines.intersection(lines)) if table.hidden_lines else []
    is_skipped = choice == "skip" or (not choice and table.has_filter)
    if hidden and not choice:
        done, other = ("left out", "read") if is_skipped else ("read", "skip")
        columns.purpose.warnings.append(
            f"{len(hidden):,} rows are hidden (row {listed(hidden, 5)}), and were {done}. "
            f"Set hidden_rows={other} to {other} them."
        )
    return dict.fromkeys(hidden if is_skipped else (), HIDDEN)


def _filter(
    rows: list[Sequence[Cell]], columns: Columns, heading: str, wanted: str | list[str]
) -> tuple[int, set[Cell]]:
    """A condition's column, and the cells in it that pass."""
    option, header = f"where.{heading}", columns.header
    is_field = heading in columns.chosen and heading not in header.headings
    column = columns.chosen[heading] if is_field else column_of(header.headings, heading, option)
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
