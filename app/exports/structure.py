"""What each row is: an order, a later line of one, a total, or a heading or note between them."""

import re
from collections import defaultdict
from datetime import date
from functools import cached_property

import numpy as np

from app.exports import totals
from app.exports.export import NOTE, TOTALS_ROW
from app.exports.headings import meaning_of
from app.exports.rows import Rows
from app.exports.sample import MOST_EXCEPTIONS
from app.exports.status_words import status_of
from app.exports.table import UNSAVED_FORMULA, Cell, listed, shown, text_of
from app.exports.words import terms

Label = tuple[int, str]
"""A column, and a text in it that has a word for a total."""

_RULE = re.compile(r"[-=_*+|:~—–─═ ]*")
_COUNTED = re.compile(r" \(\d+\)$")
_AMOUNTS = ("workload", "price", "setup", "wait", "quantity")
_ADDED_UP = {"order", "job", "line", "customer", "group", "amount", "hours", "net", "gross", "no", "week", "page"}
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
        self.doubted: list[tuple[int, str]] = []
        """The line and the label of each total that may be an item."""
        has_ids = any(self.ids)
        self.bare = [
            index
            for index, (name, due, work) in enumerate(zip(self.ids, self.due, rows.of("workload"), strict=True))
            if not isinstance(due, date) or (has_ids and name is None) or _is_caption(name, work)
        ]
        """Those that lack what every order has."""
        numeric = [field for field, values in rows.values.items() if float in map(type, values[:_TRIED])]
        self.not_text = {self.chosen.get(field) for field in (*numeric, "workload", "price")}
        self.not_text.discard(self.chosen.get("line"))

    @cached_property
    def amounts(self) -> list[np.ndarray]:
        """Prices and times for one piece do not add up."""
        columns = self.rows.columns
        fields: list[str] = [
            each for each in ("workload", "price") if each in self.chosen and not columns.is_rate(each)
        ]
        return [self.rows.numbers(field) for field in fields or ["quantity"]]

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

    @cached_property
    def has_amounts(self) -> list[bool]:
        found = np.zeros(len(self.ids), dtype=np.bool_)
        for field in self.rows.values.keys() & _AMOUNTS:
            found |= np.abs(self.rows.numbers(field)) > 0
        return list(found.tolist())

    def has_id(self, index: int) -> bool:
        return isinstance(name := self.ids[index], str) and _shape(name) in self.id_shapes

    def details(self, index: int) -> set[int]:
        """The columns in which the row tells something that the rows beside it do not."""
        rows = self.rows.cells
        cells, near = rows[index], rows[max(index - 1, 0) : index] + rows[index + 1 : index + 2]
        own = {column for column in self.detail_columns if not _RULE.fullmatch(text_of(cells[column]))}
        lines = {self.chosen.get(field) for field in ("description", "work_centre", "operation")}
        return {column for column in own if column in lines or all(row[column] != cells[column] for row in near)}

    def find_notes(self) -> None:
        rows, captions = self.rows, {}
        for index in self.bare:
            if self.has_id(index):
                continue
            if self._is_tax(index):
                rows.left_out[index] = TOTALS_ROW
            elif not self.has_amounts[index] and self._is_note(index, texts := self._texts(index)):
                rows.left_out[index] = TOTALS_ROW if totals.mentions_total(texts) else NOTE
                captions[index] = " ".join(texts)
            if isinstance(name := self.ids[index], str):
                captions[index] = name
        if "outcome" not in rows.values and not rows.columns.is_given("outcome"):
            self._take_statuses({index: text for index, text in captions.items() if text})

    def _texts(self, index: int) -> list[str]:
        texts = (text_of(cell) for cell in self.rows.cells[index] if cell)
        return [text for text in texts if text.strip("0.,") and text != UNSAVED_FORMULA and not _RULE.fullmatch(text)]

    def _is_note(self, index: int, texts: list[str]) -> bool:
        """Rather than an order that lacks something."""
        if len(texts) < 2:
            return True
        is_dated = isinstance(self.due[index], date) and self.ids[index] is None
        is_misread = _is_text(self.rows.cells[index][self.chosen["workload"]]) and self.details(index)
        return len(texts) <= 3 and not is_dated and not is_misread

    def _is_tax(self, index: int) -> bool:
        """A printed order has its tax below its lines."""
        values = self.rows.values
        item = values["description"][index] if "description" in values else None
        return bool(item) and values["workload"][index] is None and "tax" in meaning_of(str(item)).ranks

    def _take_statuses(self, captions: dict[int, str]) -> None:
        """A report that is grouped by status has it only in the heading of each group, as in `Status: Open (12)`."""
        groups = {index: _COUNTED.sub("", text).rpartition(":")[2].strip() for index, text in captions.items()}
        names = {index: name for index, name in groups.items() if status_of(name)}
        if not names:
            return
        # Where most headings are statuses, any other ends the group. Where few are, the others are groups within it.
        starts = dict.fromkeys(groups, "") | names if len(names) * 2 >= len(groups) else names
        status, self.rows.values["outcome"] = "", []
        for index in range(len(self.ids)):
            status = starts.get(index, status)
            self.rows.values["outcome"].append(status)
        found = listed(list(dict.fromkeys(names.values())), 5)
        self.rows.columns.purpose.notes.append(f"The group headings {found} give the status of the rows below.")

    def find_worded_totals(self) -> None:
        """A customer may be called Total, and a part Total Station, but their amounts are no sums."""
        rows, bare = self.rows, set(self.bare)
        worded = self._worded() - rows.left_out.keys()
        rows.left_out |= {index: TOTALS_ROW for index in sorted(worded) if self._is_surely_total(index, index in bare)}
        worded -= rows.left_out.keys()
        names = {label for index in worded if self._begins_order(index) for label in self._labels(index)}
        doubtful = {}
        for index in sorted(worded):
            columns = {column for column, _ in self._labels(index)}
            is_of_order = self.has_id(index) or bool(self.details(index) - columns)
            labels = [
                label for label in self._labels(index) if not (label in names and self._is_name(label, is_of_order))
            ]
            if labels:
                doubtful[index] = labels[0]
        if doubtful:
            sums, line_columns = self._sums(set(doubtful)), self._line_columns(worded)
            for index, (column, label) in doubtful.items():
                if self._is_total(index, column, label, index in bare, sums, line_columns):
                    rows.left_out[index] = TOTALS_ROW
        if self.doubted:
            lines, texts = zip(*self.doubted, strict=True)
            rows.columns.purpose.warnings.append(
                f"{shown(texts[0])} is the sum of the rows beside it, and was taken for their total "
                f"(line {listed(lines, 5)}). If it is a line of the order, write the order's id on it."
            )

    def _worded(self) -> set[int]:
        """The rows that have a word for a total where a label could stand."""
        rows, chosen = self.rows, self.chosen
        worded = {
            index for index in self.bare if index not in rows.left_out and totals.mentions_total(rows.cells[index])
        }
        columns = set(range(min(_LABEL_COLUMNS, len(rows.columns.header.headings))))
        columns |= {chosen[field] for field in ("order_id", "customer", "description") if field in chosen}
        for column in columns - self.not_text - {chosen.get("order_date"), chosen["due_date"]}:
            texts = {cell for row in rows.cells if isinstance(cell := row[column], str)}
            if labels := set(filter(totals.has_word, texts)):
                worded |= {index for index, row in enumerate(rows.cells) if row[column] in labels}
        return worded

    def _labels(self, index: int) -> list[Label]:
        cells = enumerate(self.rows.cells[index])
        return [(column, cell) for column, cell in cells if isinstance(cell, str) and totals.has_word(cell)]

    def _begins_order(self, index: int) -> bool:
        is_new = index == 0 or self.ids[index] != self.ids[index - 1]
        return is_new and self.has_id(index) and isinstance(self.due[index], date)

    def _is_name(self, label: Label, is_of_order: bool) -> bool:
        """A bare `Total` may be a customer's name on one row, and a label on another."""
        return is_of_order or not totals.is_total_label(label[1])

    def _line_columns(self, worded: set[int]) -> set[int]:
        """Where the later lines of orders have their text. In a long file, that may be wherever orders have."""
        if len(self.bare) >= _TRIED:
            return self.detail_columns
        lines = set(self.bare) - worded - self.rows.left_out.keys()
        return {column for index in lines for column in self.details(index)}

    def _is_surely_total(self, index: int, is_bare: bool) -> bool:
        if isinstance(name := self.ids[index], str) and totals.has_word(name):
            return True
        labels = self._labels(index) if is_bare else []
        return any(totals.is_total_label(label) or column not in self.detail_columns for column, label in labels)

    def _is_total(
        self, index: int, column: int, label: str, is_bare: bool, sums: totals.Sums, line_columns: set[int]
    ) -> bool:
        subject, above = totals.subject_of(label), self.rows.cells[max(index - 1, 0)]
        names_group = index > 0 and subject == text_of(above[column]) != ""
        is_description = column == self.chosen.get("description")
        if not names_group and (is_description or self.has_id(index)) and not self._can_be_added_up(subject):
            return self.ids[index] is None and self._is_doubtful_total(index, label, sums)
        if is_bare:
            return names_group or sums.span(index) > 0 or not (is_description or column in line_columns)
        is_of_order = index > 0 and self.ids[index] is not None and self.ids[index] == self.ids[index - 1]
        least = 1 if names_group or (is_of_order and totals.is_total_label(label)) else 2
        return (is_of_order or not self.has_id(index)) and sums.span(index) >= least

    @cached_property
    def group_names(self) -> set[str]:
        notes = (self.rows.cells[index] for index, reason in self.rows.left_out.items() if reason == NOTE)
        return {text_of(cell) for cells in notes for cell in cells if cell} | set(self.rows.of("customer"))

    def _can_be_added_up(self, subject: str) -> bool:
        """As in `Order total`, `Total 1001` or `Total Elm Works`."""
        return subject in self.group_names or all(term in _ADDED_UP or term.isdecimal() for term in terms(subject))

    def _is_doubtful_total(self, index: int, label: str, sums: totals.Sums) -> bool:
        if sums.span(index) < 2:
            return False
        self.doubted.append((self.rows.lines[index], label))
        return True

    def find_bare_totals(self) -> None:
        """Rows that fill the same cells are of one kind. They are totals if they add up, and lines if they do not."""
        rows, shapes = self.rows, defaultdict(list)
        for index in self.bare:
            if index not in rows.left_out and self.has_amounts[index]:
                shapes[tuple(map(bool, rows.cells[index]))].append(index)
        for indexes in sorted(shapes.values(), key=len, reverse=True)[:_MOST_SHAPES]:
            sums, tried = self._sums(set(indexes)), indexes[:_TRIED]
            spans = [sums.span(index) for index in tried]
            if spans.count(0) > MOST_EXCEPTIONS * len(spans):
                continue
            # One line may happen to be as large as the one before it.
            is_proved = max(spans) > 1 and len(spans) > 2 and not any(map(self._names_an_item, tried))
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

    def _names_an_item(self, index: int) -> bool:
        """A subtotal by item repeats the item of the row above."""
        items = self.rows.of("description")
        return items[index] is not None and items[index] != items[index - 1]

    def _may_be_a_line(self, index: int, span: int) -> bool:
        name = self.ids[index]
        counts_rows = span > 1 and name == str(span) and index == len(self.ids) - 1
        if counts_rows or (isinstance(name, str) and _COUNTED.search(name) and not self.has_id(index)):
            return bool(self.details(index))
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
            is_last = index == len(self.ids) - 1 and len(blank) == 1
            if (self.due[index] is None or has_own_date) and (not (has_details or is_last) or self._says_what(index)):
                rows.continued.add(index)

    def _says_what(self, index: int) -> bool:
        cells = filter(None, map(self.rows.cells[index].__getitem__, self.detail_columns))
        return any(not _RULE.fullmatch(text_of(cell)) for cell in cells)


def _is_caption(name: object, work: object) -> bool:
    """Such as `March (12)` above a group, or `Printed on` beside a date."""
    if not isinstance(name, str):
        return False
    return bool(name.endswith(")") and _COUNTED.search(name)) or (work is None and not _DIGITS.search(name))


def _shape(name: str) -> str:
    shape, numbers = _DIGITS.subn("9", name)
    return shape if numbers else "word" if name.isalpha() else "words"


def _is_text(cell: Cell) -> bool:
    return isinstance(cell, str) and any(map(str.isalpha, cell[:20]))
