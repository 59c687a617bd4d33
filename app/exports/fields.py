"""From columns of cells to the values of each field."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from app.exports import amounts, currencies, dates, limits
from app.exports.conventions import Parsed, settle
from app.exports.options import ReadOptions
from app.exports.outcomes import read_outcomes
from app.exports.table import ZERO, Cell, Column, Unreadable, shown, text_of, value_text
from app.shared.schema import LARGEST
from solvers.common.errors import InvalidInput

_DATES = ("order_date", "due_date")
_MONEY = ("price", "variable_cost")


@dataclass(frozen=True)
class Fields:
    values: dict[str, dict[Cell, Any]]
    """For each field and each distinct cell: its value, None if it is blank, or `Unreadable`."""
    decimal: str | None
    date_order: str | None
    currency: str | None
    warnings: list[str]


def read_fields(columns: dict[str, Column], options: ReadOptions) -> Fields:
    parsers: dict[str, Callable[[Cell], Any]] = {
        "order_id": _name,
        "order_date": dates.parse_date,
        "order_time": dates.parse_time,
        "due_date": dates.parse_date,
        "workload": amounts.parse_workload,
        "price": amounts.parse_money,
        "variable_cost": amounts.parse_money,
        "segment": _name,
        "currency": lambda cell: None,
        **dict.fromkeys(("work_centre", "operation", "line"), _name),
        **dict.fromkeys(("sequence", "wait"), amounts.parse_workload),
    }
    parsed = {field: Parsed.of(column, parsers[field]) for field, column in columns.items() if field in parsers}
    values = {field: column.values for field, column in parsed.items()}
    warnings: list[str] = []
    currency = _one_currency(parsed, options.currency)

    days = [parsed[field] for field in _DATES if field in parsed]
    if not options.date_order:
        dates.drop_unlikely_year_first(days)
    date_order = settle(dates.DATE_ORDER, days, options.date_order, warnings)
    if zoned := next((day.column for day in days if dates.has_zone(day.column.cells[0])), None):
        warnings.append(f"Dates such as {zoned.cite(zoned.cells[0])} were taken as written, in their own time zone.")

    numbers = [field for field in ("workload", *_MONEY, "sequence", "wait") if field in parsed]
    decimal = settle(amounts.DECIMAL, [parsed[field] for field in numbers], options.decimal, warnings)
    for field in numbers:
        _refuse_out_of_range(values[field], 1 / LARGEST if field == "workload" else 0)
    if "outcome" in columns:
        values["outcome"] = read_outcomes(columns["outcome"], options.outcomes, warnings)
    return Fields(values, decimal, date_order, currency, warnings)


def _name(cell: Cell) -> str | Unreadable | None:
    text = text_of(cell)
    if len(text) > limits.MAX_NAME_LENGTH:
        return Unreadable(f"is longer than {limits.MAX_NAME_LENGTH} characters")
    return text or None


def _refuse_out_of_range(values: dict[Cell, Any], lowest: float) -> None:
    too_low, too_high = Unreadable("is not above 0" if lowest else "is negative"), Unreadable(f"is above {LARGEST:g}")
    for cell, value in values.items():
        if lowest and isinstance(value, float) and value == 0:
            values[cell] = ZERO
        elif isinstance(value, float) and not lowest <= value <= LARGEST:
            values[cell] = too_high if value > LARGEST else too_low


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
