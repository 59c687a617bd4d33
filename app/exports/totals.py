"""The signs of a totals row: a word for it, and amounts that are the sums of the rows beside it."""

import re
from collections.abc import Sequence

import numpy as np

from app.exports.table import Cell
from solvers.common.kernels import Bools, Floats

_TOTAL = (
    r"(?:grand |sub[- ]?|sous-|zwischen|gesamt|end)?(?:totals?|summe|ergebnis)|sum|gesamt|totale|totaux|"
    r"totaal|somme|suma|overall result|average|übertrag|(?:carried|brought) forward"
)
_ALONE = re.compile(rf"\W*(?:{_TOTAL})(?: g[eé]n[eé]ral)?\W*", re.IGNORECASE)
WORD = re.compile(rf"\b(?:{_TOTAL})\b", re.IGNORECASE)
_OF = re.compile(r"^(?:for|of|für|de|pour) ", re.IGNORECASE)
_LETTER = re.compile("[A-Za-z]{3}")
# A report rounds each row and its total apart.
ROUNDING = 0.031
_MOST_TIES = 20


def has_word(text: str) -> bool:
    """Most cells are numbers and dates, which are told apart faster than the words are looked for."""
    return bool(_LETTER.search(text) and WORD.search(text))


def is_total_label(cell: Cell) -> bool:
    return isinstance(cell, str) and len(cell) < 30 and bool(_ALONE.fullmatch(cell))


def subject_of(label: str) -> str:
    """What `Total for Elm Works` is the total of."""
    return _OF.sub("", WORD.sub("", label).strip(" :-"))


def mentions_total(row: Sequence[Cell]) -> bool:
    return any(isinstance(cell, str) and has_word(cell) for cell in row if cell)


class Sums:
    """`amounts` are columns with NaN for a blank. Only the rows that are `counted` add to a sum."""

    def __init__(self, amounts: Sequence[Floats], counted: Bools) -> None:
        self._amounts, self._count = amounts, np.append(0, counted.cumsum())
        self._running = [np.append(0, np.where(counted & np.isfinite(each), each, 0).cumsum()) for each in amounts]
        self._turns = [np.argsort(each, kind="stable") for each in self._running]
        self._sorted = [each[turns] for each, turns in zip(self._running, self._turns, strict=True)]

    def span(self, index: int) -> int:
        """The most rows just above it, or just below, that add up to all of the row's amounts. 0 if none do."""
        given = [column for column, amounts in enumerate(self._amounts) if abs(amounts[index]) > 0]
        runs = [self._runs(column, index) for column in given]
        return max(map(abs, set.intersection(*runs)), default=0) if runs else 0

    def _runs(self, column: int, index: int) -> set[int]:
        """The lengths of the runs of rows that add up to this one; negative for those below it."""
        amount, running = self._amounts[column].item(index), self._running[column]
        found = set()
        for sign, edge in ((1, index), (-1, index + 1)):
            other_edge = running.item(edge) - sign * amount
            low, high = self._sorted[column].searchsorted((other_edge - ROUNDING, other_edge + ROUNDING)).tolist()
            for turn in self._turns[column][low : min(high, low + _MOST_TIES)].tolist():
                if (count := self._count.item(edge) - self._count.item(turn)) * sign > 0:
                    found.add(count)
        return found
