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
# A report rounds each row and its total apart.
_ROUNDING = 0.031


def is_total_label(cell: Cell) -> bool:
    return isinstance(cell, str) and len(cell) < 30 and bool(_ALONE.fullmatch(cell))


def mentions_total(row: Sequence[Cell]) -> bool:
    return any(isinstance(cell, str) and WORD.search(cell) for cell in row)


class Sums:
    """`amounts` are columns with NaN for a blank. Only the rows that are `counted` add to a sum."""

    def __init__(self, amounts: Sequence[Floats], counted: Bools) -> None:
        self._amounts, self._count = amounts, np.append(0, counted.cumsum())
        self._running = [np.append(0, np.where(counted & np.isfinite(each), each, 0).cumsum()) for each in amounts]
        self._turns = [np.argsort(each, kind="stable") for each in self._running]
        self._sorted = [each[turns] for each, turns in zip(self._running, self._turns, strict=True)]

    def span(self, index: int) -> int:
        """The most rows just above it, or just below, that add up to all of the row's amounts. 0 if none do."""
        found = []
        for amounts, running, turns, ordered in zip(
            self._amounts, self._running, self._turns, self._sorted, strict=True
        ):
            if np.isfinite(amount := amounts[index]) and amount:
                spans = set()
                for sign, at in ((1, index), (-1, index + 1)):
                    low, high = ordered.searchsorted(running[at] - sign * amount + np.array([-_ROUNDING, _ROUNDING]))
                    counts = self._count[at] - self._count[turns[low : min(high, low + 20)]]
                    spans |= {count for count in counts.tolist() if count * sign > 0}
                found.append(spans)
        return max(map(abs, set.intersection(*found)), default=0) if found else 0
