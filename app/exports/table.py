"""The grid of cells that every format is turned into, and the text of a cell."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, time, timedelta
from typing import TypeAlias

from solvers.common.errors import InvalidInput

Cell: TypeAlias = str | float | date | time | timedelta

UNSAVED_FORMULA = "=formula"
"""Stands for a workbook's formula that was saved without its value."""

_INVISIBLE = re.compile("[\u00ad\u200b-\u200f\u202a-\u202e\u2060-\u2069\ufeff\ud800-\udfff]")
_CONTROL = re.compile("[\x00-\x1f\x7f]")
_FORMULA_GUARD = re.compile(r"'(?='*[=+\-@\t\r\n])")
_NO_VALUE = {"", "-", "--", "–", "—", "n/a", "#n/a", "na", "n.a.", "nan", "nat", "null", "none", "\\n"}


@dataclass
class Table:
    """The rows of a file that are not empty, title and headings included. An empty cell is ''."""

    format: str
    rows: list[Sequence[Cell]]
    lines: list[int]
    """Where each row starts in the file; 0 for headings made from the keys of JSON objects."""
    encoding: str | None = None
    delimiter: str | None = None
    sheet: str | None = None
    warnings: list[str] = field(default_factory=list)
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)
    """Merged cells: their first line and column, and their last."""
    hidden_lines: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    has_filter: bool = False


@dataclass(frozen=True)
class Unreadable:
    """Stands for a value that cannot be used. `reason` follows it in a sentence: "is not a date"."""

    reason: str


@dataclass(frozen=True)
class Column:
    heading: str
    cells: list[Cell]
    lines: list[int]
    others: list[Cell]
    """Its cells in the rows that `where` left out, which still show how the column is written."""

    def cite(self, cell: Cell) -> str:
        return f"{shown(text_of(cell))} on line {self.lines[self.cells.index(cell)]} under {shown(self.heading)}"


def text_of(cell: Cell) -> str:
    """A cell as one trimmed line, without the marks that keep a spreadsheet from taking it for a formula or number."""
    if not isinstance(cell, str):
        return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)
    if cell.startswith("'") and _FORMULA_GUARD.match(cell):
        cell = cell[1:]
    elif cell.startswith('="') and cell.endswith('"'):
        cell = cell[2:-1]
    if cell.isascii() and cell.isprintable():
        return cell.strip()
    return unicodedata.normalize("NFC", " ".join(_CONTROL.sub(" ", _INVISIBLE.sub("", cell)).split()))


def value_text(cell: Cell) -> str:
    """The text of a number or a date, in plain characters; '' for the usual ways of writing that there is none."""
    text = text_of(cell).removeprefix("'")
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text)
    return "" if text.lower() in _NO_VALUE else text


def folded(text: str) -> str:
    """Only the letters and digits, without case or accents."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text.replace("#", "no")).casefold()))


def is_empty(row: Sequence[Cell]) -> bool:
    return all(isinstance(cell, str) and not cell.strip() for cell in row)


def shown(value: object) -> str:
    text = repr(value)
    return text if len(text) <= 60 else f"{text[:56]}...{text[-1]}"


def listed(values: Sequence[object], most: int = 10) -> str:
    more = f" and {len(values) - most:,} more" if len(values) > most else ""
    return ", ".join(map(shown, values[:most])) + more


def chosen_sheet(names: Sequence[str], wanted: str) -> int:
    """The position of the sheet that `wanted` names or numbers."""
    for keys in (names, [name.strip().casefold() for name in names], [str(n + 1) for n in range(len(names))]):
        for key in (wanted, wanted.strip().casefold()):
            if key in keys:
                return keys.index(key)
    raise InvalidInput("sheet", f"the file has no {shown(wanted)}; it has {listed(names)}")
