"""From a row's numbers to its workload in the resource's unit, and its price for all pieces before tax."""

from dataclasses import dataclass
from operator import itemgetter

import numpy as np

from app.exports.amounts import unit_in, unit_named
from app.exports.export import NOTHING_LEFT
from app.exports.rows import Rows
from app.exports.table import listed, shown, text_of
from app.exports.workload_columns import PROGRESS
from solvers.common.errors import InvalidInput
from solvers.common.kernels import Floats

_HOURS = {"seconds": 1 / 3600, "minutes": 1 / 60, "hours": 1.0}
_SAY_UNIT = "`workload_unit` to hours, minutes, seconds or days"


@dataclass(frozen=True)
class Measures:
    """By row, with NaN for a blank."""

    workload: Floats
    price: Floats
    variable_cost: Floats
    done: Floats


def measure(rows: Rows) -> Measures:
    """Rows that have nothing left to do, or no unit of time, are left out."""
    columns = rows.columns
    unit = _unit_of_workload(rows)
    work = _time(rows, "workload", unit)
    if "workload" in columns.per_piece:
        work = work * rows.numbers("quantity") * rows.meaning("workload").scale
        _note(rows, "{} is for one piece, and was multiplied by {}.", "workload", "quantity")
    if "setup" in columns.chosen:
        setup = _time(rows, "setup", unit)
        work = np.where(np.isnan(work), setup, work + np.nan_to_num(setup))
        _note(rows, "{} was added to the workload.", "setup")
    left = _left(rows, work, unit) if columns.purpose.is_backlog else work
    done = work - left if left is not work else np.full(len(work), np.nan)
    price = _money(rows, "price")
    if columns.is_hourly:
        price = _rounded(price * work * _factor(columns.purpose.time_unit, "hours", rows, "workload"))
        _note(rows, "{} is for one hour, and was multiplied by the hours.", "price")
    return Measures(_rounded(left), price, _money(rows, "variable_cost"), _rounded(done))


def _rounded(values: Floats) -> Floats:
    """So that 90 minutes times 1/60 is 1.5 hours."""
    rounded = values.round(9)
    return np.where(np.abs(rounded - values) < 1e-12 * np.abs(values), rounded, values)


def _note(rows: Rows, sentence: str, *fields: str) -> None:
    rows.columns.purpose.notes.append(sentence.format(*(shown(rows.heading(field)) for field in fields)))


def _unit_of_workload(rows: Rows) -> str | None:
    """None if it is taken to be the resource's own."""
    purpose, meaning, name = rows.columns.purpose, rows.meaning("workload"), shown(rows.heading("workload"))
    if unit := purpose.options.workload_unit or meaning.time_unit:
        return unit
    is_given = rows.columns.is_given("workload") or rows.columns.is_given("per_piece")
    cells = rows.columns.sample.cells(rows.columns.chosen["workload"])
    if not purpose.time_unit or "workload_unit" in rows.values:
        return None
    if meaning.terms - {"line"} == {"expected", "duration"}:
        purpose.warnings.append(f"{name} was read as minutes, as Odoo writes it. If that is wrong, set {_SAY_UNIT}.")
        return "minutes"
    if any(unit_in(cell) not in (None, "pieces") for cell in cells):
        return None
    if meaning.has("time", "duration"):
        if not is_given:
            raise InvalidInput("workload_unit", f"{name} does not say in what unit it counts; set {_SAY_UNIT}")
        purpose.warnings.append(
            f"{name} names no unit, and was read as {purpose.time_unit}. If it is not, set {_SAY_UNIT}."
        )
    elif meaning.remark and not is_given:
        purpose.warnings.append(
            f"{name} names no unit that is known, and was read as {purpose.time_unit}. If it is not, set {_SAY_UNIT}."
        )
    elif not is_given and not meaning.ranks.keys() & {"workload", "run", "per_piece"}:
        purpose.warnings.append(
            f"{name} was read as {purpose.time_unit} of work. If it counts pieces, every price per {purpose.unit} is "
            "wrong: export the hours, and name them with `columns`, as in columns=workload:HEADING. "
            "To confirm it, set `workload_unit`."
        )
    return None


def _time(rows: Rows, field: str, unit: str | None) -> Floats:
    """In the resource's unit. `unit` is the workload's, which other columns share if they name none."""
    if field != "workload":
        unit = rows.meaning(field).time_unit or unit
    purpose, values, units = rows.columns.purpose, rows.numbers(field), _units_by_row(rows, field, unit)
    wanted = purpose.time_unit
    factors = {each: _factor(each, wanted, rows, field) for each in set(units)}
    by_row = np.array(list(map(factors.__getitem__, units)))
    for index in np.flatnonzero(np.isnan(by_row) & (np.abs(values) > 0)).tolist():
        if units[index] == "days":
            rows.refuse(index, field, f"is not a number of {wanted}; set `hours_per_day` to convert days")
        else:
            rows.refuse(index, "workload_unit", "is no unit of time; leave such rows out with `where`")
    if converted := sorted(each for each, factor in factors.items() if each and factor != 1 and not np.isnan(factor)):
        _note(rows, f"{{}} was converted from {' and '.join(converted)} to {wanted}.", field)
    return values * by_row


def _units_by_row(rows: Rows, field: str, unit: str | None) -> list[str | None]:
    """A cell's own unit comes first, then the column's, and then that in the row's column of units."""
    cells = list(map(itemgetter(rows.columns.chosen[field]), rows.cells))
    meant = {None: unit, "pieces": unit, "clock": unit or "hours"}
    own = {cell: meant.get(written := unit_in(cell), written) for cell in set(cells)}
    units = list(map(own.__getitem__, cells))
    if unit or "workload_unit" not in rows.values:
        return units
    names = rows.values["workload_unit"]
    named = {name: unit_named(text_of(name)) or "pieces" for name in set(names)}
    return [each or named[name] for each, name in zip(units, names, strict=True)]


def _factor(unit: str | None, wanted: str | None, rows: Rows, field: str) -> float:
    """NaN if it cannot be converted."""
    if unit is None or wanted is None or unit == wanted:
        return 1.0
    purpose = rows.columns.purpose
    hours = _HOURS | {"days": purpose.options.hours_per_day or np.nan}
    factor = hours.get(unit, np.nan) / hours[wanted]
    if np.isnan(factor) and (
        wanted == "days" or unit == (purpose.options.workload_unit or rows.meaning(field).time_unit)
    ):
        raise InvalidInput(
            "hours_per_day",
            f"{shown(rows.heading(field))} is in {unit}, and the resource counts {wanted}. "
            "Set `hours_per_day` to the hours that one day of work has",
        )
    return factor


def _money(rows: Rows, field: str) -> Floats:
    values, chosen, purpose = rows.numbers(field), rows.columns.chosen, rows.columns.purpose
    if field not in chosen:
        return values
    scale = purpose.options.money_scale or rows.meaning(field).scale
    if scale != 1:
        _note(rows, f"{{}} was multiplied by {scale:,.15g}.", field)
    if field in rows.columns.per_piece:
        values = values * rows.numbers("quantity")
        _note(rows, "{} is for one piece, and was multiplied by {}.", field, "quantity")
    if field == "price" and "price_unit" in chosen:
        values = values / np.fmax(rows.numbers("price_unit"), 1)
        _note(rows, "{} says for how many pieces the price is.", "price_unit")
    if field == "price" and "discount" in chosen:
        values = values * (1 - _shares(rows, "discount"))
        _note(rows, "{} was taken off the price.", "discount")
    if field == "price" and "tax" in chosen:
        if rows.meaning("tax").has("percent", "rate") or _has_percent_signs(rows, "tax"):
            values = (values / (1 + _shares(rows, "tax"))).round(2)
        else:
            values = values - np.nan_to_num(rows.numbers("tax"))
        _note(rows, "{} was taken out of {}.", "tax", "price")
    return _rounded(values * scale)


def _has_percent_signs(rows: Rows, field: str) -> bool:
    return any(text.endswith("%") for text in rows.columns.sample.texts(rows.columns.chosen[field]))


def _shares(rows: Rows, field: str) -> Floats:
    """A spreadsheet holds 40% as 0.4, so a column of bare numbers that never pass 1 is of fractions."""
    values = np.nan_to_num(rows.numbers(field))
    is_whole = field != "percent_done" and values.max() == 1
    return values if values.max() <= 1 and not _has_percent_signs(rows, field) and not is_whole else values / 100


def _left(rows: Rows, work: Floats, unit: str | None) -> Floats:
    """The work that remains."""
    chosen, purpose = rows.columns.chosen, rows.columns.purpose
    field = next((each for each in PROGRESS if each in chosen), None)
    if field is None:
        if not rows.meaning("workload").ranks.keys() & {"remaining", "open_quantity"}:
            return work
        left = work
    elif field in ("remaining", "done"):
        hours = _time(rows, field, unit)
        left = np.where(np.isnan(hours), work, hours if field == "remaining" else work - hours)
    elif field == "percent_done":
        left = work * (1 - _shares(rows, field))
    else:
        pieces, given = rows.numbers("quantity"), rows.numbers(field)
        rest = given if field == "open_quantity" else pieces - given
        left = np.where(np.isnan(rest) | (pieces <= 0), work, work * rest / pieces)
    is_used_up = (left <= 0) & ((work > 0) | (field is None))
    used_up = [index for index in np.flatnonzero(is_used_up).tolist() if index not in rows.left_out]
    for index in used_up:
        rows.left_out[index], rows.closed[index] = NOTHING_LEFT, "open" if field == "done" else "finished"
    if field and not np.array_equal(left, work, equal_nan=True):
        purpose.notes.append(
            f"Only the work that is left was read, going by {shown(rows.heading(field))}. "
            f"To read all of it, set columns={field}: with no heading."
        )
    if used_up and field == "done":
        purpose.warnings.append(
            f"The work on line {listed([rows.lines[index] for index in used_up], 5)} has used up its estimate, and "
            "was left out. If some of it remains, raise the estimate."
        )
    return left
