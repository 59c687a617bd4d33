"""The rows of a file with their values, while it is decided what each of them is."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from app.exports.columns import Columns
from app.exports.export import Status
from app.exports.headings import Meaning
from app.exports.table import Cell, shown, text_of
from solvers.common.kernels import Floats


@dataclass
class Rows:
    """A row is known by its index in these lists."""

    columns: Columns
    cells: list[Sequence[Cell]]
    lines: list[int]
    values: dict[str, list[Any]]
    """By field: a value, None if the cell is blank, or `Unreadable`. Statuses are cells until they are read."""
    continued: set[int]
    """Rows that add to an order above them."""
    left_out: dict[int, str] = field(default_factory=dict)
    """With the reason."""
    closed: dict[int, Status] = field(default_factory=dict)
    """Those of them that are a backlog's orders, but not open."""

    def live(self) -> Sequence[int]:
        indexes = range(len(self.lines))
        return [index for index in indexes if index not in self.left_out] if self.left_out else indexes

    def of(self, name: str) -> list[Any]:
        """All None for a field that the file lacks."""
        return self.values.get(name) or [None] * len(self.lines)

    def numbers(self, name: str) -> Floats:
        """NaN where a row has none."""
        if name not in self.values:
            return np.full(len(self.lines), np.nan)
        return np.array([each if isinstance(each, float) else np.nan for each in self.values[name]])

    def meaning(self, name: str) -> Meaning:
        return self.columns.meaning(self.columns.chosen[name])

    def heading(self, name: str) -> str:
        return self.columns.header.headings[self.columns.chosen[name]] if name in self.columns.chosen else "a group"

    def refuse(self, index: int, name: str, reason: str) -> None:
        """Leave a row out for one of its cells, unless it is already."""
        column = self.columns.chosen.get(name, self.columns.chosen.get("order_date", 0))
        self.left_out.setdefault(index, f"{name} {shown(text_of(self.cells[index][column]))} {reason}")
