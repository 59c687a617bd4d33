"""Finding a table's headings: on one row or two, with rows of units and remarks below them, or none at all."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

from app.exports import limits
from app.exports.dates import parse_date
from app.exports.headings import TIME_UNITS, Meaning, meaning_of
from app.exports.options import ReadOptions
from app.exports.table import Cell, Table, Unreadable, folded, listed, shown, text_of
from app.exports.words import terms
from solvers.common.checks import within_limit
from solvers.common.errors import InvalidInput

_MAIN = {"order_id", "order_date", "due_date", "workload", "price"}
_STANDS_FOR = {
    **dict.fromkeys(("unit_price", "hourly_rate"), "price"),
    **dict.fromkeys(("run", "per_piece", "quantity", "remaining"), "workload"),
}
_UNIT_TERMS = {*TIME_UNITS, "thousand", "million", "cents", "per", "piece", "percent", "net", "gross"}
_DATE_FORM = re.compile(r"\b(?:([dtj]{2})\W?mm|(mm)\W?dd)\W?[yja]{2,4}\b", re.IGNORECASE)
_MOST_REMARKS = 12


@dataclass(frozen=True)
class Header:
    position: int
    """Of its first row in the table."""
    start: int
    """The position of the first row below it."""
    headings: list[str]
    meanings: list[Meaning]
    remarks: list[int]
    """The positions of the rows that describe the columns."""
    date_order: str | None
    """If a heading or a remark spells it out, as `dd-mm-yyyy` does."""


def _headings(row: Sequence[Cell]) -> list[str]:
    return [text_of(cell)[: limits.MAX_NAME_LENGTH] for cell in row[: limits.MAX_COLUMNS]]


def _fields_named(headings: list[str], options: ReadOptions) -> set[str]:
    """One for each heading, the likeliest."""
    ranks = (meaning_of(heading).ranks for heading in headings if heading and not heading[0].isdigit())
    fields = {min(each, key=lambda field: (field not in _MAIN, each[field])) for each in ranks if each}
    if options.columns:
        keys = set(map(folded, headings)) - {""}
        fields |= {field for field, heading in options.columns.items() if folded(heading) in keys}
    return fields


def _merit(headings: list[str], options: ReadOptions) -> tuple[int, int]:
    """How many main fields it names, and then how many in all. The due date counts twice, as no file may lack it."""
    fields = _fields_named(headings, options)
    return len(_MAIN & {_STANDS_FOR.get(field, field) for field in fields}), len(fields) + ("due_date" in fields)


def best_header(rows: Sequence[Sequence[Cell]], options: ReadOptions) -> tuple[int, int]:
    """The position of the first row that names most of the main fields, and how many it names."""
    merits: list[tuple[tuple[int, int], int]] = []
    for row in rows[: limits.HEADER_SEARCH_ROWS]:
        headings = _headings(row)
        merits.append(
            ((0, 0) if _has_date(row) and len(merits) else _merit(headings, options), sum(map(bool, headings)))
        )
    if not merits:
        return 0, 0
    most, widest = max(merit[0] for merit in merits), max(merit[1] for merit in merits)
    if most[0] > 1:
        return next(position for position, merit in enumerate(merits) if merit[0] == most), most[0]
    # One known word may be a title or a total, so take the first row that is about as full as any.
    return next(position for position, merit in enumerate(merits) if merit[1] >= 0.7 * widest), most[0]


def missing_fields(table: Table, options: ReadOptions, required: Sequence[str]) -> int:
    fields = _fields_named(find_header(table, options).headings, options)
    return len(set(required) - {_STANDS_FOR.get(field, field) for field in fields})


def find_header(table: Table, options: ReadOptions) -> Header:
    position, named = best_header(table.rows, options) if table.lines[0] else (0, len(_MAIN))
    row, start = table.rows[position], position + 1
    within_limit("file", len(row), limits.MAX_COLUMNS, "columns", limits.SPLIT_IT)
    headings = _headings(row)
    if named < 2 and _has_date(row):
        numbers = [f"#{column + 1}" for column in range(len(row))]
        return Header(position, position, numbers, [meaning_of("")] * len(row), [], None)
    for upper in (position, position - 1) if table.lines[0] else ():
        joined = _joined(table, upper)
        if joined and _merit(joined, options) > _merit(headings, options):
            position, start, headings = upper, upper + 2, joined
            break
    remarks, units = [], [""] * len(headings)
    for below, row in enumerate(table.rows[start : start + _MOST_REMARKS], start):
        texts = _headings(row)[: len(headings)]
        if not all(map(_is_label, row)):
            break
        if all(terms(text) <= _UNIT_TERMS or _DATE_FORM.search(text) for text in texts[1:]) and any(texts[1:]):
            units = [text if terms(text) <= _UNIT_TERMS else "" for text in texts] + [""] * (len(headings) - len(texts))
        elif sum(map(bool, texts)) < 2:
            continue
        remarks.append(below)
    spelled = (_DATE_FORM.search(text) for each in remarks for text in _headings(table.rows[each]))
    orders = {"dmy" if form[1] else "mdy" for form in (*spelled, *map(_DATE_FORM.search, headings)) if form}
    meanings = list(map(meaning_of, headings, units))
    return Header(position, start, headings, meanings, remarks, orders.pop() if len(orders) == 1 else None)


def _joined(table: Table, upper: int) -> list[str] | None:
    """The headings, if they were on this row and the next."""
    if not 0 <= upper < len(table.rows) - 1 or not all(map(_is_label, (*table.rows[upper], *table.rows[upper + 1]))):
        return None
    first, second = (_headings(row) for row in table.rows[upper : upper + 2])
    if not any(first[1:]) or all(terms(text) <= _UNIT_TERMS - {"hours", "net", "gross"} for text in second):
        return None
    joined, above = [], ""
    for top, bottom in zip_longest(first, second, fillvalue=""):
        # A heading over several columns stands only in the first of them.
        above = top or above
        ways = [f"{above} {bottom}".strip(), bottom] if bottom else [top]
        joined.append(next((way for way in ways if meaning_of(way).ranks), ways[0]))
    return joined


def _is_label(cell: Cell) -> bool:
    text = text_of(cell)
    return not (text[:1].isdigit() or text[-1:].isdigit()) or (isinstance(cell, str) and terms(text) == {"thousand"})


def _has_date(row: Sequence[Cell]) -> bool:
    return any(not isinstance(parse_date(cell), Unreadable | None) for cell in row[: limits.MAX_COLUMNS])


def column_of(headings: list[str], name: str, option: str) -> int:
    """The column with this heading, as written or else in any case and spacing, or with this number: `#3`."""
    for same in (str.strip, folded):
        columns = [column for column, heading in enumerate(headings) if same(heading) == same(name) != ""]
        if len(columns) == 1:
            return columns[0]
        if columns:
            numbers = " or ".join(f"#{column + 1}" for column in columns[:5])
            raise InvalidInput(option, f"{len(columns)} columns are headed {shown(name)}; name one as {numbers}")
    if re.fullmatch("#[0-9]{1,3}", name) and 1 <= int(name[1:]) <= len(headings):
        return int(name[1:]) - 1
    raise InvalidInput(option, f"no column is headed {shown(name)}; the headings are {listed(headings, 60)}")
