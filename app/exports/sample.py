"""Some of a table's rows, as evidence of what its columns hold and how they relate."""

from collections.abc import Callable, Sequence
from datetime import date
from typing import Any

import numpy as np

from app.exports import amounts, dates
from app.exports.conventions import Ways
from app.exports.table import Cell, Unreadable, text_of, value_text
from solvers.common.kernels import Bools, Floats

SIZE = 200
# Rows are taken in runs, so that the lines of an order stay together.
_RUN = 5
# A relation may fail on this share of the rows, which leaves room for a totals row or a slip.
MOST_EXCEPTIONS = 0.2


class Sample:
    def __init__(self, rows: Sequence[Sequence[Cell]], decimal: str | None, date_order: str | None) -> None:
        self.rows = rows
        if len(rows) > SIZE:
            starts = np.linspace(0, len(rows) - _RUN, SIZE // _RUN).astype(int).tolist()
            self.rows = [row for start in starts for row in rows[start : start + _RUN]]
        self._decimal, self._date_order = decimal, date_order
        self._numbers: dict[int, Floats] = {}
        self._shares: dict[tuple[int, Callable[[Cell], Any]], float | None] = {}

    def cells(self, column: int) -> list[Cell]:
        return [row[column] if column < len(row) else "" for row in self.rows]

    def texts(self, column: int) -> list[str]:
        """Those that are not blank."""
        return [text_of(cell) for cell in self.cells(column) if value_text(cell)]

    def numbers(self, column: int) -> Floats:
        """NaN where a row has none."""
        if column not in self._numbers:
            values = _settled([amounts.parse_number(cell) for cell in self.cells(column)], self._decimal)
            self._numbers[column] = np.array([each if isinstance(each, float) else np.nan for each in values])
        return self._numbers[column]

    def days(self, column: int) -> Floats:
        values = _settled([dates.parse_date(cell) for cell in self.cells(column)], self._date_order)
        return np.array([each.toordinal() if isinstance(each, date) else np.nan for each in values])

    def share(self, column: int, parse: Callable[[Cell], Any]) -> float | None:
        """Of the cells that are not blank, those that can be read. None if all are blank."""
        if (column, parse) not in self._shares:
            read = [not isinstance(value, Unreadable) for value in map(parse, self.cells(column)) if value is not None]
            self._shares[column, parse] = sum(read) / len(read) if read else None
        return self._shares[column, parse]


def _settled(values: list[Any], given: str | None) -> list[Any]:
    """In the way that fits most cells. That is enough for evidence; the values that count are settled with care."""
    ways = [way for value in values if isinstance(value, Ways) for way in value]
    way = given or max(dict.fromkeys(ways), key=ways.count, default="")
    return [value.get(way) if isinstance(value, Ways) else value for value in values]


def mostly(holds: Bools, *values: Floats) -> bool:
    """Whether a relation holds on the rows that have all these values, and there are such rows."""
    known = np.isfinite(values).all(axis=0)
    return bool(known.any() and holds[known].mean() >= 1 - MOST_EXCEPTIONS)


def equal(one: Floats, other: Floats) -> bool:
    """But for rounding. Zeros prove nothing."""
    other = np.where((one == 0) & (other == 0), np.nan, other)
    return mostly(np.isclose(one, other, rtol=0.002, atol=0.011), one, other)


def ratio(one: Floats, other: Floats) -> Floats:
    return one / np.where(other == 0, np.nan, other)
