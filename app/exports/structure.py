"""What each row is: an order, a later line of one, a total, or a heading or note between them."""

import re
from collections import defaultdict
from datetime import date
from functools import cached_property

import numpy as np

from app.exports import totals
from app.exports.export import NOTE, TOTALS_ROW
from app.exports.rows import Rows
from app.exports.sample import MOST_EXCEPTIONS
from app.exports.status_words import status_of
from app.exports.table import UNSAVED_FORMULA, Cell, listed, text_of

_RULE = re.compile(r"[-=_*+|:~—–─═ ]*")
_GROUP = re.compile(r"(?:[^:]*: *)?(.*?)(?: *\(\d+\))?")
_DIGITS = re.compile(r"\d+")
_LABEL_COLUMNS, _MOST_SHAPES, _TRIED = 4, 8, 50


def find_structure(rows: Rows) -> None:
    """Leave out the totals and notes, and mark the rows that continue an order."""
    structure = _Structure(rows)
    structure.find_notes()
    structure.find_worded_totals()
    structure.find_bare_totals()
    structure.find_continued()


class _Structure:
    def __init__(self, rows: Rows) -> None:
        self.rows, self.chosen = rows, rows.columns.chosen
        self.ids, self.ordered, self.due = (rows.of(field) for field in ("order_id", "order_date", "due_date"))
        has_ids = any(self.ids)
        self.bare = [
            index
            for index, (name, due) in enumerate(zip(self.ids, self.due, strict=True))
            if not isinstance(due, date) or (has_ids and name is None)
        ]
        """Those that lack what every order has."""
        numbers = (
            field for field, values in rows.values.items() if any(isinstance(each, float) for each in values[:50])
        )
        self.not_text = {self.chosen.get(field) for field in (*numbers, "workload", "price")} - {
            self.chosen.get("line")
        }

    @cached_property
    def amounts(self) -> list[np.ndarray]:
        """Prices and times for one piece do not add up."""
        fields: list[str] = [
            each for each in ("workload", "price") if each in self.chosen and each not in self.rows.columns.per_piece
        ]
        lists = (self.rows.values[field] for field in fields or ["quantity"])
        return [np.array([each if isinstance(each, float) else np.nan for each in values]) for values in lists]

    @cached_property
    def whole_rows(self) -> list[int]:
        """Some of those that have an id and a date."""
        bare = set(self.bare)
        indexes = [index for index in range(len(self.ids)) if index not in bare]
        return indexes[:: max(len(indexes) // 500, 1)]

    @cached_property
    def id_shapes(self) -> set[str]:
        return {_shape(name) for index in self.whole_rows if isinstance(name := self.ids[index], str)}

    @cached_property
    def detail_columns(self) -> set[int]:
        """Where orders say what is made, or for whom."""
        cells, own = self.rows.cells, {self.chosen.get(field) for field in ("order_id", "order_date", "due_date")}
        filled = {column for index in self.whole_rows for column, cell in enumerate(cells[index]) if _is_text(cell)}
        return (filled | {self.chosen.get("line", -1), self.chosen.get("description", -1)}) - self.not_text - own - {-1}

    def has_id(self, index: int) -> bool:
        return isinstance(name := self.ids[index], str) and _shape(name) in self.id_shapes

    def has_amounts(self, index: int) -> bool:
        values = self.rows.values
        return any(isinstance(each := values[field][index], float) and each for field in _AMOUNTS if field in values)

    def details(self, index: int) -> set[int]:
        """The columns in which the row tells something that the rows beside it do not."""
        cells, near = (
            self.rows.cells[index],
            self.rows.cells[max(index - 1, 0) : index] + self.rows.cells[index + 1 : index + 2],
        )
        own = {column for column in self.detail_columns if not _RULE.fullmatch(text_of(cells[column]))}
        lines = {self.chosen.get(field) for field in ("description", "work_centre", "operation")}
        return {column for column in own if column in lines or all(row[column] != cells[column] for row in near)}

    def find_notes(self) -> None:
        rows, groups = self.rows, {}
        for index in self.bare:
            if self.has_amounts(index) or self.has_id(index):
                continue
            texts = [text for cell in rows.cells[index] if not _RULE.fullmatch(text := text_of(cell))]
            texts = [text for text in texts if text.strip("0.,") and text != UNSAVED_FORMULA]
            is_dated = isinstance(self.due[index], date) and len(texts) > 1 and self.ids[index] is None
            is_misread = _is_text(rows.cells[index][self.chosen["workload"]]) and self.details(index) and len(texts) > 1
            if len(texts) <= 3 and not is_dated and not is_misread:
                rows.left_out[index] = TOTALS_ROW if totals.mentions_total(rows.cells[index]) else NOTE
                groups[index] = texts
        groups |= {
            index: [name] for index in self.bare if isinstance(name := self.ids[index], str) and not self.has_id(index)
        }
        self._take_statuses({index: _GROUP.fullmatch(" ".join(texts)) for index, texts in groups.items() if texts})

    def _take_statuses(self, groups: dict[int, re.Match[str] | None]) -> None:
        """A report that is grouped by status has it only in the heading of each group."""
        names = {index: found[1] for index, found in groups.items() if found and status_of(found[1])}
        if names and "outcome" not in self.rows.values and not self.rows.columns.is_given("outcome"):
            status, self.rows.values["outcome"] = "", []
            for index in range(len(self.ids)):
                status = names.get(index, "" if index in groups and len(names) * 2 >= len(groups) else status)
                self.rows.values["outcome"].append(status)
            found = listed(list(dict.fromkeys(names.values())), 5)
            self.rows.columns.purpose.notes.append(f"The group headings {found} give the status of the rows below.")

    def find_worded_totals(self) -> None:
        """A customer may be called Total, and a part Total Station, but their amounts are no sums."""
        rows, bare = self.rows, set(self.bare)
        labelled = {
            *range(_LABEL_COLUMNS),
            *(self.chosen.get(each, 0) for each in ("order_id", "customer", "description")),
        }
        worded = {
            index for index in self.bare if index not in rows.left_out and totals.mentions_total(rows.cells[index])
        }
        dates = {self.chosen.get("order_date"), self.chosen["due_date"]}
        for column in labelled.intersection(range(len(rows.columns.header.headings))) - self.not_text - dates:
            texts = {cell for row in rows.cells if isinstance(cell := row[column], str)}
            if totals.WORD.search("\n".join(texts)):
                labels = set(filter(totals.WORD.search, texts))
                worded |= {index for index, row in enumerate(rows.cells) if row[column] in labels}
        worded -= rows.left_out.keys()
        sure = {index for index in worded if self._is_surely_total(index, index in bare)}
        rows.left_out |= dict.fromkeys(sure, TOTALS_ROW)
        if worded - sure:
            sums = self._sums(worded - sure)
            lines = (
                {
                    column
                    for index in self.bare
                    if index not in worded | rows.left_out.keys()
                    for column in self.details(index)
                }
                if len(self.bare) < _TRIED
                else self.detail_columns
            )
            for index in worded - sure:
                if self._is_total(index, index in bare, sums, lines):
                    rows.left_out[index] = TOTALS_ROW

    def _is_surely_total(self, index: int, is_bare: bool) -> bool:
        cells, name = self.rows.cells[index], self.ids[index]
        if isinstance(name, str) and totals.WORD.search(name):
            return True
        labels = [column for column, cell in enumerate(cells) if isinstance(cell, str) and totals.WORD.search(cell)]
        return is_bare and any(totals.is_total_label(cells[each]) or each not in self.detail_columns for each in labels)

    def _is_total(self, index: int, is_bare: bool, sums: totals.Sums, line_columns: set[int]) -> bool:
        cells, above = self.rows.cells[index], self.rows.cells[max(index - 1, 0)]
        column, label = next(
            (at, cell) for at, cell in enumerate(cells) if isinstance(cell, str) and totals.WORD.search(cell)
        )
        names_group = index > 0 and totals.WORD.sub("", label).strip(" :-") == text_of(above[column]) != ""
        if is_bare:
            return names_group or sums.span(index) > 0 or column not in {*line_columns, self.chosen.get("description")}
        is_of_order = index > 0 and self.ids[index] is not None and self.ids[index] == self.ids[index - 1]
        least = 1 if names_group or (is_of_order and totals.is_total_label(label)) else 2
        return (is_of_order or not self.has_id(index)) and sums.span(index) >= least

    def find_bare_totals(self) -> None:
        """Rows that fill the same cells are of one kind. They are totals if they add up, and lines if they do not."""
        rows, shapes = self.rows, defaultdict(list)
        for index in self.bare:
            if index not in rows.left_out and self.has_amounts(index):
                shapes[tuple(map(bool, rows.cells[index]))].append(index)
        for indexes in sorted(shapes.values(), key=len, reverse=True)[:_MOST_SHAPES]:
            sums, tried = self._sums(set(indexes)), indexes[:_TRIED]
            spans = [sums.span(index) for index in tried]
            if spans.count(0) > MOST_EXCEPTIONS * len(spans):
                continue
            # One line may happen to be as large as the one before it.
            is_proved = max(spans) > 1 and len(spans) > 2
            if not is_proved and any(self._may_be_a_line(index, max(spans)) for index in tried):
                continue
            for index in indexes:
                rows.left_out[index] = (
                    TOTALS_ROW if sums.span(index) else "looks like a totals row, but does not add up"
                )
            if max(spans) == 1:
                rows.columns.purpose.warnings.append(
                    f"Line {listed([rows.lines[index] for index in indexes], 5)} repeats the amounts of the row beside "
                    "it, and was taken for its total. If it is another line of that order, write the order's id on it."
                )

    def _may_be_a_line(self, index: int, span: int) -> bool:
        is_dated = isinstance(self.ordered[index], date) or isinstance(self.due[index], date)
        return bool(self.details(index)) or self.has_id(index) or (is_dated and (span == 1 or not self.id_shapes))

    def _sums(self, without: set[int]) -> totals.Sums:
        counted = np.ones(len(self.ids), dtype=np.bool_)
        counted[[*without, *self.rows.left_out]] = False
        return totals.Sums(self.amounts, counted)

    def find_continued(self) -> None:
        """A line leaves blank what its order has said. Amounts alone might be a total, unless no row says more."""
        rows, customers = self.rows, self.rows.of("customer")
        blank = [
            index
            for index in self.bare
            if index not in rows.left_out and self.ids[index] is None and self.ordered[index] is None
        ]
        has_details = any(rows.cells[index][column] for index in blank for column in self.detail_columns)
        for index in blank:
            has_own_date = "order_date" in self.chosen or ("customer" in self.chosen and customers[index] is None)
            says_what = any(not _RULE.fullmatch(text_of(rows.cells[index][column])) for column in self.detail_columns)
            is_last = index == len(self.ids) - 1 and len(blank) == 1
            if (self.due[index] is None or has_own_date) and (says_what or not (has_details or is_last)):
                rows.continued.add(index)


_AMOUNTS = ("workload", "price", "setup", "wait", "quantity")


def _shape(name: str) -> str:
    return _DIGITS.sub("9", name) if _DIGITS.search(name) else "word" if name.isalpha() else "words"


def _is_text(cell: Cell) -> bool:
    return isinstance(cell, str) and any(map(str.isalpha, cell[:20]))
