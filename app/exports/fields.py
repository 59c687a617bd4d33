"""From columns of cells to the values of each field."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from app.exports import amounts, currencies, limits
from app.exports.columns import Columns
from app.exports.conventions import Parsed, settle
from app.exports.date_columns import read_dates
from app.exports.table import UNSAVED_FORMULA, Cell, Column, Unreadable, shown, text_of, value_text
from solvers.common.errors import InvalidInput

_MONEY = ("price", "variable_cost")
_NUMBERS: dict[str, Callable[[Cell], Any]] = {
    **dict.fromkeys(("workload", "setup", "remaining", "done", "sequence", "wait"), amounts.parse_workload),
    **dict.fromkeys(("quantity", "open_quantity", "delivered", "price_unit"), amounts.parse_workload),
    **dict.fromkeys(_MONEY, amounts.parse_money),
    **dict.fromkeys(("discount", "percent_done"), amounts.parse_share),
    "tax": amounts.parse_number,
}
_NAMES = ("order_id", "segment", "work_centre", "operation", "line")
_LABELS = ("customer", "description")


@dataclass(frozen=True)
class Fields:
    values: dict[str, list[Any]]
    """For each field and row: its value, None if it is blank, or `Unreadable`. Statuses and units are still cells."""
    decimal: str | None
    date_order: str | None
    currency: str | None


def read_fields(cells: dict[str, Column], columns: Columns) -> Fields:
    purpose = columns.purpose
    parsers = _NUMBERS | dict.fromkeys(_NAMES, _name) | dict.fromkeys(_LABELS, _label) | {"currency": lambda cell: None}
    parsed = {field: Parsed.of(column, parsers[field]) for field, column in cells.items() if field in parsers}
    currency = _one_currency(parsed, purpose.options.currency)
    days, date_order = read_dates(cells, columns)
    numbers = [parsed[field] for field in _NUMBERS if field in parsed]
    decimal = settle(amounts.DECIMAL, numbers, purpose.options.decimal, purpose.warnings)
    values = {field: parsed[field].by_row() if field in parsed else column.cells for field, column in cells.items()}
    return Fields(values | days, decimal, date_order, currency)


def _name(cell: Cell) -> str | Unreadable | None:
    text = text_of(cell)
    if len(text) > limits.MAX_NAME_LENGTH:
        return Unreadable(f"is longer than {limits.MAX_NAME_LENGTH} characters")
    # ERPNext puts its ids in quotation marks of their own.
    return text[1:-1] if len(text) > 2 and text[0] == '"' == text[-1] else text or None


def _label(cell: Cell) -> str | None:
    return None if cell == UNSAVED_FORMULA else text_of(cell)[: limits.MAX_NAME_LENGTH] or None


def _one_currency(parsed: dict[str, Parsed], wanted: str | None) -> str | None:
    """The file's currency, if it shows one. Cells in others than the `wanted` one become unreadable."""
    sightings: list[tuple[str, Parsed, Cell | None]] = []
    for field, money in parsed.items():
        if field == "currency":
            signs = ((currencies.sign_of(value_text(cell))[:20], cell) for cell in money.values)
            sightings += [(sign, money, cell) for sign, cell in signs if sign and not re.search(r"\d", sign)]
        elif field in _MONEY:
            if sign := currencies.in_heading(money.column.heading):
                sightings.append((sign, money, None))
            sightings += [(sign, money, cell) for cell in money.values for sign in amounts.currency_signs(cell)]

    def place(money: Parsed, cell: Cell | None) -> str:
        return f"the heading {shown(money.column.heading)}" if cell is None else money.column.cite(cell)

    if wanted:
        wanted = currencies.sign_of(wanted.strip())
        for sign, money, cell in sightings:
            if currencies.meanings(sign).isdisjoint(currencies.meanings(wanted)):
                if cell is None:
                    raise InvalidInput("currency", f"is {wanted}, but {place(money, cell)} says {sign}")
                money.values[cell] = Unreadable(f"is not in {wanted}")
        return wanted
    if not sightings:
        return None
    first = sightings[0]
    for sighting in sightings:
        possible, others = currencies.meanings(first[0]), currencies.meanings(sighting[0])
        if possible.isdisjoint(others):
            raise InvalidInput(
                "currency",
                f"the file mixes currencies: {place(*first[1:])}, but {place(*sighting[1:])}. Convert the amounts "
                f"to one, or set `currency`, as in currency={first[0]}, to skip the rows in the others",
            )
        if others < possible:
            first = sighting
    possible = currencies.meanings(first[0])
    return min(possible) if len(possible) == 1 else first[0]
