"""From a row's numbers to its workload in the resource's unit, and its price for all pieces before tax."""

from dataclasses import dataclass

import numpy as np

from app.exports.amounts import unit_in, unit_named
from app.exports.export import NOTHING_LEFT
from app.exports.rows import Rows
from app.exports.table import listed, shown, text_of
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
    with np.errstate(all="ignore"):
        work, unit = _time(rows, "workload", _unit_of_workload(rows))
        if "workload" in columns.per_piece:
            work = work * _numbers(rows, "quantity") * rows.meaning("workload").scale
            _note(rows, "{} is for one piece, and was multiplied by {}.", "workload", "quantity")
        if "setup" in columns.chosen:
            setup = _time(rows, "setup", unit)[0]
            work = np.where(np.isnan(work), setup, work + np.nan_to_num(setup))
            _note(rows, "{} was added to the workload.", "setup")
        left = _left(rows, work, unit) if columns.purpose.is_backlog else work
        done = work - left if left is not work else np.full(len(work), np.nan)
        return Measures(_rounded(left), _money(rows, "price"), _money(rows, "variable_cost"), _rounded(done))


def _numbers(rows: Rows, field: str) -> Floats:
    return np.array([each if isinstance(each, float) else np.nan for each in rows.of(field)])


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
    elif not is_given and not meaning.ranks.keys() & {"workload", "run", "per_piece"}:
        purpose.warnings.append(
            f"{name} was read as {purpose.time_unit} of work. If it counts pieces, every price per {purpose.unit} is "
            "wrong: export the hours, and name them with `columns`, as in columns=workload:HEADING. "
            "To confirm it, set `workload_unit`."
        )
    return None


def _time(rows: Rows, field: str, unit: str | None) -> tuple[Floats, str | None]:
    """In the resource's unit. A cell's own unit comes first, then its row's, and then the column's."""
    purpose, column = rows.columns.purpose, rows.columns.chosen[field]
    unit = unit if field == "workload" else rows.meaning(field).time_unit or unit
    cells = [row[column] for row in rows.cells]
    own = {cell: unit_in(cell) for cell in set(cells)}
    own = {
        cell: (unit or "hours") if each == "clock" else each
        for cell, each in own.items()
        if each not in (None, "pieces")
    }
    units = [own.get(cell, unit) for cell in cells] if own else [unit] * len(cells)
    if "workload_unit" in rows.values and unit is None:
        named = {cell: unit_named(text_of(cell)) for cell in set(rows.values["workload_unit"])}
        units = [
            each or named[cell] or "pieces" for each, cell in zip(units, rows.values["workload_unit"], strict=True)
        ]
    values, wanted = _numbers(rows, field), purpose.time_unit
    factors, found = {each: _factor(each, wanted, rows, field) for each in set(units)}, set(units)
    if np.isnan(list(factors.values())).any():
        for index in np.flatnonzero(
            np.isnan([factors[each] for each in units]) & (values != 0) & ~np.isnan(values)
        ).tolist():
            if units[index] == "days":
                rows.refuse(index, field, f"is not a number of {wanted}; set `hours_per_day` to convert days")
            else:
                rows.refuse(index, "workload_unit", "is no unit of time; leave such rows out with `where`")
    if converted := sorted(each for each in found if each and factors[each] != 1 and not np.isnan(factors[each])):
        purpose.notes.append(f"{shown(rows.heading(field))} was converted from {' and '.join(converted)} to {wanted}.")
    return values * (factors[units[0]] if len(found) == 1 else np.array([factors[each] for each in units])), unit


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
    values, chosen, purpose = _numbers(rows, field), rows.columns.chosen, rows.columns.purpose
    if field not in chosen:
        return values
    scale = purpose.options.money_scale or rows.meaning(field).scale
    if scale != 1:
        _note(rows, f"{{}} was multiplied by {scale:,.15g}.", field)
    if field in rows.columns.per_piece:
        values = values * _numbers(rows, "quantity")
        _note(rows, "{} is for one piece, and was multiplied by {}.", field, "quantity")
    if field == "price" and "price_unit" in chosen:
        values = values / np.fmax(_numbers(rows, "price_unit"), 1)
        _note(rows, "{} says for how many pieces the price is.", "price_unit")
    if field == "price" and "discount" in chosen:
        values = values * (1 - _shares(rows, "discount"))
        _note(rows, "{} was taken off the price.", "discount")
    if field == "price" and "tax" in chosen:
        column = chosen["tax"]
        is_rate = rows.meaning("tax").has("percent", "rate") or any(
            text.endswith("%") for text in rows.columns.sample.texts(column)
        )
        values = (
            (values / (1 + _shares(rows, "tax"))).round(2) if is_rate else values - np.nan_to_num(_numbers(rows, "tax"))
        )
        _note(rows, "{} was taken out of {}.", "tax", "price")
    return _rounded(values * scale)


def _shares(rows: Rows, field: str) -> Floats:
    """A spreadsheet holds 40% as 0.4, so a column of bare numbers that never pass 1 is of fractions."""
    values = np.nan_to_num(_numbers(rows, field))
    has_signs = any(text.endswith("%") for text in rows.columns.sample.texts(rows.columns.chosen[field]))
    is_whole = field != "percent_done" and values.max() == 1
    return values if values.max() <= 1 and not has_signs and not is_whole else values / 100


def _left(rows: Rows, work: Floats, unit: str | None) -> Floats:
    """The work that remains."""
    chosen, purpose = rows.columns.chosen, rows.columns.purpose
    field = next(
        (each for each in ("remaining", "done", "open_quantity", "delivered", "percent_done") if each in chosen), None
    )
    if field is None:
        if not rows.meaning("workload").ranks.keys() & {"remaining", "open_quantity"}:
            return work
        left = work
    elif field in ("remaining", "done"):
        hours = _time(rows, field, unit)[0]
        left = np.where(np.isnan(hours), work, hours if field == "remaining" else work - hours)
    elif field == "percent_done":
        left = work * (1 - _shares(rows, field))
    else:
        pieces, given = _numbers(rows, "quantity"), _numbers(rows, field)
        rest = given if field == "open_quantity" else pieces - given
        left = np.where(np.isnan(rest) | (pieces <= 0), work, work * rest / pieces)
    used_up = [
        index
        for index in np.flatnonzero((left <= 0) & ((work > 0) | (left is work))).tolist()
        if index not in rows.left_out
    ]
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
