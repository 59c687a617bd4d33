"""Choosing the column that feeds each field, by its heading and by what it holds."""

from collections.abc import Callable
from typing import Any

import numpy as np

from app.exports import amounts, dates
from app.exports.header import Header, column_of
from app.exports.headings import Meaning
from app.exports.purpose import Purpose
from app.exports.sample import Sample
from app.exports.status_words import document_of, status_of, truth_of
from app.exports.table import UNSAVED_FORMULA, Cell, Table, Unreadable, listed, shown, value_text
from solvers.common.errors import InvalidInput

_NUMBERS = (
    *("workload", "run", "setup", "per_piece", "remaining", "done", "quantity", "open_quantity", "delivered"),
    *("percent_done", "price", "unit_price", "hourly_rate", "price_unit", "discount", "tax", "variable_cost"),
)
# A wrong guess at one of these changes the totals, so a doubt is said, and a tie is refused.
_WEIGHTY = ("order_id", "order_date", "due_date", "workload", "price", "variable_cost")
# Columns are compared in pairs, so a very wide table has only its likeliest looked at.
_MOST_RIVALS, _MOST_UNNAMED = 12, 60


def _known(recognise: Callable[[str], Any]) -> Callable[[Cell], Any]:
    return lambda cell: (recognise(text) or Unreadable("")) if (text := value_text(cell)) else None


def _date(cell: Cell) -> Any:
    return cell if cell == UNSAVED_FORMULA else dates.parse_date(cell)


def _flag(cell: Cell) -> Any:
    return dates.parse_date(cell) if truth_of(value_text(cell)) is None else cell


_KINDS: dict[str, Callable[[Cell], Any]] = {
    **dict.fromkeys(_NUMBERS, amounts.parse_number),
    **dict.fromkeys(("order_date", "due_date"), _date),
    **dict.fromkeys(("outcome", "delivery_status"), _known(status_of)),
    **dict.fromkeys(("finished", "cancelled"), _flag),
    "document_type": _known(document_of),
    "workload_unit": _known(amounts.unit_named),
}


class Columns:
    """`chosen` begins with the user's choices, and grows as the others are made."""

    def __init__(self, table: Table, header: Header, purpose: Purpose) -> None:
        options = purpose.options
        self.table, self.header, self.purpose = table, header, purpose
        rows = table.rows[max([header.start - 1, *header.remarks]) + 1 :]
        self.sample = Sample(rows, options.decimal, options.date_order or header.date_order)
        self.chosen = {
            field: column_of(header.headings, heading, f"columns.{field}")
            for field, heading in options.columns.items()
            if heading
        }
        self.per_piece: set[str] = set()
        """The fields whose values are to be multiplied by the quantity."""
        self.is_hourly = False
        """Whether the price is to be multiplied by the hours."""
        self.spare_dates: list[int] = []
        """Columns with a due date for the rows that have none."""

    def is_given(self, field: str) -> bool:
        """Whether the user has named its column, or said that it has none."""
        return field in self.purpose.options.columns

    def is_rate(self, field: str) -> bool:
        """Whether its values are for one piece or one hour."""
        return field in self.per_piece or (field == "price" and self.is_hourly)

    def meaning(self, column: int) -> Meaning:
        return self.header.meanings[column]

    def name(self, column: int) -> str:
        """In a sentence."""
        return shown(self.header.headings[column])

    def option(self, field: str, column: int) -> str:
        """How to choose this column."""
        heading = self.header.headings[column]
        is_plain = self.header.headings.count(heading) == 1 and heading and not set(heading) & set(",:")
        return f"columns={field}:{heading if is_plain else f'#{column + 1}'}"

    def candidates(self, field: str, taken_too: bool = False) -> list[int]:
        """Those that hold the right kind of value, best first."""
        if self.is_given(field):
            return [self.chosen[field]] if field in self.chosen else []
        return [column for column in self.named(field, taken_too) if self._fit(field, column) < 2]

    def named(self, field: str, taken_too: bool = False) -> list[int]:
        """Whatever they hold."""
        taken = set() if taken_too else set(self.chosen.values())
        found = [column for column, each in enumerate(self.header.meanings) if field in each.ranks]
        return sorted(set(found) - taken, key=lambda column: (self._rank(field, column), column))[:_MOST_RIVALS]

    def unnamed(self) -> list[int]:
        """Those whose heading is not known, and so can be told only by what they hold."""
        taken = set(self.chosen.values())
        found = [column for column, each in enumerate(self.header.meanings) if not each.ranks and column not in taken]
        return found[:_MOST_UNNAMED]

    def holds(self, column: int, field: str) -> bool:
        """Whether most of its cells are of the field's kind."""
        return (self.sample.share(column, _KINDS[field]) or 0) > 0.5

    def take(self, field: str, candidates: list[int] | None = None) -> int | None:
        """Choose the first of the candidates, unless the field has its column."""
        candidates = self.candidates(field) if candidates is None else candidates
        if field not in self.chosen and not self.is_given(field) and candidates:
            self.chosen[field] = candidates[0]
            if field in _WEIGHTY:
                self._weigh(field, *candidates)
        return self.chosen.get(field)

    def require(self, field: str, advice: str = "") -> None:
        """A column that is named rightly but holds nothing usable is taken, so that its rows say what is wrong."""
        if field in self.purpose.required and self.take(field, self.named(field)[:1]) is None:
            header, table = self.header, self.table
            line = table.lines[header.position]
            place = (f" on line {line}" if line else "") + (f" of {shown(table.sheet)}" if table.sheet else "")
            has_headings = header.start > header.position
            found = (
                f"The headings{place} are {listed(header.headings, 60)}"
                if has_headings
                else f"The file has no headings, and begins{place} with {listed(table.rows[header.position], 60)}"
            )
            raise InvalidInput(
                "columns",
                f"found no column for {field}. {advice}{found}. Say which to use with the `columns` option, as in "
                f"columns={field}:{'HEADING' if has_headings else '#3'}"
                + (", or set `delimiter`" if table.delimiter and len(header.headings) == 1 else ""),
            )

    def _fit(self, field: str, column: int) -> int:
        """0 if the column holds what the field needs, 1 if that is in doubt, 2 if not."""
        meaning, parse = self.meaning(column), _KINDS.get(field)
        if field == "order_id":
            is_counter = np.array_equal(self.sample.numbers(column)[:2], [1, 2]) and meaning.terms == {"no"}
            return 2 if is_counter else 0 if self.sample.texts(column) else 1
        if parse is None or (meaning.has("week") and parse is _date) or meaning.has("rejection"):
            return 0
        share = self.sample.share(column, parse)
        if field in ("outcome", "delivery_status", "document_type"):
            # `State` may be where the customer lives, and `Type` anything.
            return 0 if share else 1 if meaning.has("status", "document", "order", "won", "result", "outcome") else 2
        if field == "workload_unit":
            return 0 if share else 2
        if share is None:
            return 1 if field in _WEIGHTY or field in ("done", "delivered") else 2
        return 0 if share >= 0.5 else 1 if meaning.ranks[field][0] == 0 and field in _WEIGHTY else 2

    def _rank(self, field: str, column: int) -> tuple[int, ...]:
        return (
            self._fit(field, column),
            column in self.table.hidden_columns,
            *self.meaning(column).ranks.get(field, (9, 9)),
        )

    def _weigh(self, field: str, column: int, *others: int) -> None:
        warn, cells = self.purpose.warnings.append, self.sample.cells(column)
        if column in self.table.hidden_columns:
            warn(f"The {field} was taken from {self.name(column)}, which is hidden. Set `columns` if that is wrong.")
        rivals = [other for other in others if self.sample.cells(other) != cells and self.sample.texts(other)]
        if not rivals or field not in self.meaning(column).ranks:
            return
        if self._rank(field, rivals[0]) == self._rank(field, column):
            raise InvalidInput(
                "columns",
                f"both {self.name(column)} (column {column + 1}) and {self.name(rivals[0])} (column {rivals[0] + 1}) "
                f"could be the {field}; say which with the `columns` option, as in {self.option(field, column)}",
            )
        is_sure = self.meaning(column).ranks[field][0] <= (field in ("order_id", "order_date"))
        if not is_sure or field in ("price", "due_date"):
            warn(
                f"The {field} was taken from {self.name(column)}, not from {', '.join(map(self.name, rivals[:10]))}. "
                f"If that is wrong, set `columns`, as in {self.option(field, rivals[0])}."
            )
