"""JSON: a list of objects or of rows, alone or inside an object, or one object a line."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from app.exports import limits
from app.exports.options import ReadOptions
from app.exports.table import Cell, Table, chosen_sheet, folded, is_empty, shown, text_of
from solvers.common.checks import require, within_limit
from solvers.common.errors import InvalidInput, TooLarge

_START = re.compile(r'\s*(\{|\[\s*([\[\]{]|null|$|"[^"]*"\s*[,\]]|-?[\d.]+\s*[,\]]))')
# A comment or a Markdown fence before the data, which the refusal should then name as broken JSON.
_PREAMBLE = re.compile(r"\s*(?:```|//|/\*)[^\n]*\n(?=\s*(?:\{|\[\s*\{))")
_SPACE = re.compile(r"\s*")
_TOO_DEEP = f"the JSON is nested more than the limit of {limits.MAX_JSON_DEPTH} levels deep"


def is_json(text: str) -> bool:
    """A bracket alone does not decide it: a CSV file may start with `[Order Date]`."""
    return bool(_START.match(text) or _PREAMBLE.match(text))


def read_records(text: str, options: ReadOptions) -> list[Table]:
    """A table for each list that might hold the orders."""
    containers = text.count("{") + text.count("[")
    within_limit("file", containers, limits.MAX_JSON_CONTAINERS, "JSON objects and lists", limits.SPLIT_IT)
    within_limit("file", text.count(","), limits.MAX_CELLS, "values", limits.SPLIT_IT)
    documents = _documents(text)
    top = documents[0] if len(documents) == 1 else documents
    if isinstance(top, list):
        return [_table(top, None)]
    lists = dict(_lists(top, "", 1))
    names = list(lists)
    within_limit("file", len(names), limits.MAX_COLUMNS, "JSON lists", "send one list of orders")
    if options.sheet and names:
        names = [names[chosen_sheet(names, options.sheet)]]
    within_limit("file", sum(len(lists[name]) for name in names), limits.MAX_ROWS, "rows", limits.SPLIT_IT)
    return [_table(lists[name], name) for name in names] or [_table([top], None)]


def _documents(text: str) -> list[Any]:
    decoder = json.JSONDecoder(object_pairs_hook=_object, parse_constant=str, parse_int=_integer, strict=False)
    documents: list[Any] = []
    position = 0
    try:
        while (space := _SPACE.match(text, position)) and space.end() < len(text):
            document, position = decoder.raw_decode(text, space.end())
            documents.append(document)
            if len(documents) > limits.MAX_ROWS:
                raise TooLarge("file", f"has more than the limit of {limits.MAX_ROWS:,} rows; {limits.SPLIT_IT}")
    except json.JSONDecodeError as error:
        near = shown(text[max(0, error.pos - 20) : error.pos + 20])
        raise InvalidInput(
            "file", f"is not valid JSON on line {error.lineno}, column {error.colno}, near {near}: {error.msg}"
        ) from None
    except RecursionError:
        raise TooLarge("file", _TOO_DEEP) from None
    return documents


def _integer(digits: str) -> float | str:
    """Long ones are ids, which a float would round."""
    return float(digits) if len(digits) <= 15 else digits


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entries = dict(pairs)
    if len(entries) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InvalidInput("file", f"a JSON object has the key {shown(key)} twice; keep one")
    return entries


def _lists(entries: dict[str, Any], prefix: str, depth: int) -> Iterator[tuple[str, list[Any]]]:
    if depth > limits.MAX_JSON_DEPTH:
        raise TooLarge("file", _TOO_DEEP)
    for key, value in entries.items():
        if isinstance(value, dict):
            yield from _lists(value, _path(prefix, key) + ".", depth + 1)
        elif isinstance(value, list) and any(isinstance(item, dict | list) for item in value):
            yield text_of(_path(prefix, key)), value


def _path(prefix: str, key: str) -> str:
    return (prefix + key)[: limits.MAX_NAME_LENGTH]


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        if len(value) > limits.MAX_CELL_LENGTH:
            within_limit("file", len(value), limits.MAX_CELL_LENGTH, "characters in one value")
        return value
    if isinstance(value, float):
        return value
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else "[...]"


def _flat(record: dict[str, Any], prefix: str, depth: int) -> Iterator[tuple[str, Cell]]:
    """Nested keys are joined by dots: `customer.name`."""
    if depth > limits.MAX_JSON_DEPTH:
        raise TooLarge("file", _TOO_DEEP)
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _flat(value, _path(prefix, key) + ".", depth + 1)
        else:
            yield _path(prefix, key) if prefix else key, _cell(value)


def _table(items: list[Any], name: str | None) -> Table:
    within_limit("file", len(items), limits.MAX_ROWS, "rows", limits.SPLIT_IT)
    table = Table("json", [], [], sheet=name)
    headings: list[Cell] = []
    positions: dict[str, int] = {}
    spellings: dict[str, int] = {}
    if any(isinstance(item, dict) for item in items):
        table.rows.append(headings)
        table.lines.append(0)
    for line, item in enumerate(items, 1):
        row: list[Cell]
        if isinstance(item, dict):
            row = [""] * len(headings)
            for key, cell in _flat(item, "", 1):
                if key not in positions:
                    within_limit("file", len(positions) + 1, limits.MAX_COLUMNS, "different keys", limits.SPLIT_IT)
                    # `Price` in one object and `price` in another are one column.
                    positions[key] = spellings.setdefault(folded(key[: limits.MAX_NAME_LENGTH]) or key, len(headings))
                    if positions[key] == len(headings):
                        headings.append(key)
                        row.append("")
                        within_limit("file", len(headings) * len(items), limits.MAX_CELLS, "cells", limits.SPLIT_IT)
                if cell != "":
                    if row[positions[key]] not in ("", cell):
                        raise InvalidInput("file", f"item {line} has {shown(key)} in two spellings; keep one")
                    row[positions[key]] = cell
        elif isinstance(item, list) and not (table.lines and table.lines[0] == 0):
            row = list(map(_cell, item))
        else:
            require(item is None or name, "file", f"item {line} of the JSON list is not an object; send one per order")
            row = [_cell(item)]
        if not is_empty(row):
            table.rows.append(row)
            table.lines.append(line)
    return table
