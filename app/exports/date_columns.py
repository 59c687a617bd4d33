"""Reading whole columns of dates, with the doubts that no single cell shows."""

from datetime import date, time, timedelta
from functools import partial
from typing import Any

from app.exports import dates
from app.exports.columns import Columns
from app.exports.conventions import Parsed, Ways, settle
from app.exports.purpose import Purpose
from app.exports.table import Cell, Column, Unreadable, value_text
from solvers.common.errors import InvalidInput

# A spreadsheet's day numbers outside these are more likely some other way to write a date.
_FIRST_LIKELY, _LAST_LIKELY = date(2000, 1, 1), date(2050, 1, 1)
_FAR = timedelta(366)
_NO_YEAR = Unreadable("is a week without a year")


def read_dates(cells: dict[str, Column], columns: Columns) -> tuple[dict[str, list[Any]], str | None]:
    """Each row's `due_date` and, if the file has them, `order_date` and `order_time`. Also the date order."""
    purpose, options = columns.purpose, columns.purpose.options
    parsed = {}
    for field, weekday in (("order_date", dates.MONDAY), ("due_date", dates.FRIDAY)):
        if field in cells:
            in_weeks = columns.meaning(columns.chosen[field]).has("week")
            parse = partial(
                dates.parse_date, weekday=weekday, in_weeks=in_weeks, julian=options.day_numbers == "julian"
            )
            parsed[field] = Parsed.of(cells[field], parse)
    days, given = list(parsed.values()), options.date_order or columns.header.date_order
    if not options.day_numbers:
        _refuse_julian(days)
    if not given:
        dates.drop_unlikely_year_first(days)
    written = [{cell for cell, value in each.values.items() if isinstance(value, Ways)} for each in days]
    date_order = settle(dates.DATE_ORDER, days, given, purpose.warnings)
    _mind_swapped(days, written, purpose)
    if not options.day_numbers:
        _mind_stray_numbers(days, purpose)
    times = {}
    if "order_time" in cells:
        times = Parsed.of(cells["order_time"], dates.parse_time).values
    elif "order_date" in parsed:
        times = {cell: dates.parse_time(cell) for cell in parsed["order_date"].values}
        times = {cell: None if isinstance(value, Unreadable) else value for cell, value in times.items()}
    for field, each in parsed.items():
        _mind_zones(each, times if field == "order_date" and "order_time" not in cells else {}, purpose)
    values = {field: each.by_row() for field, each in parsed.items()}
    if times:
        values["order_time"] = [times[cell] for cell in cells.get("order_time", cells.get("order_date")).cells]  # type: ignore[union-attr]
    _mind_weeks(parsed, values, purpose)
    return values, date_order


def _refuse_julian(days: list[Parsed]) -> None:
    """One date far ahead may stand for `not yet known`, but not all of them."""
    for each in days:
        numbered = {
            cell: day
            for cell, day in each.values.items()
            if isinstance(day, date) and not _FIRST_LIKELY <= day <= _LAST_LIKELY and _is_day_number(cell)
        }
        are_all = len(numbered) == len(each.values.keys() - {""})
        for cell, day in numbered.items():
            if are_all or day < _FIRST_LIKELY:
                other = dates.parse_date(cell, julian=True)
                choice = f", or to 'julian' for {dates.DATE_ORDER.show(other)}" if isinstance(other, date) else ""
                raise InvalidInput(
                    "day_numbers",
                    f"{each.column.cite(cell)} is an unlikely date. "
                    f"Set `day_numbers` to 'excel' for {dates.DATE_ORDER.show(day)}{choice}",
                )


def _is_day_number(cell: Cell) -> bool:
    return len(text := value_text(cell)) == 5 and text.isdecimal()


def _mind_stray_numbers(days: list[Parsed], purpose: Purpose) -> None:
    """Among written dates, 40226 may be 04.02.26 without its points, or an amount in the wrong column."""
    found = [(each, cell, day) for each in days for cell, day in each.values.items() if isinstance(day, date)]
    numbered = [(each, cell, day) for each, cell, day in found if dates.is_serial(cell)]
    written = [day for _, cell, day in found if not dates.is_serial(cell)] if numbered else []
    if not written:
        return
    first, last = min(written) - _FAR, max(written) + _FAR
    if strays := [(each, cell, day) for each, cell, day in numbered if not first <= day <= last]:
        each, cell, day = strays[0]
        purpose.warnings.append(
            f"Numbers such as {each.column.cite(cell)} were read as a spreadsheet's day numbers. That one is "
            f"{dates.DATE_ORDER.show(day)}, more than a year from the file's written dates. "
            "Correct the file, or set `day_numbers` to 'excel' if it is right."
        )


def _mind_swapped(days: list[Parsed], written: list[set[Cell]], purpose: Purpose) -> None:
    """A spreadsheet that expects the other order converts 03/04 wrongly, and leaves 27/03 as text.

    The signs are that no converted date has a day above 12, and that every one left as text has.
    """
    left = [
        day
        for each, cells in zip(days, written, strict=True)
        for cell in cells
        if isinstance(day := each.values[cell], date)
    ]
    converted = [
        (each, cell, day)
        for each, cells in zip(days, written, strict=True)
        for cell, day in (each.values.items() if left else ())
        if isinstance(day, date) and cell not in cells
    ]
    choice = purpose.options.swapped_dates
    if choice == "keep" or not converted or max(day.day for *_, day in converted) > 12:
        return
    swapped = [day.replace(month=day.day, day=day.month) for *_, day in converted]
    changed = next((place for place, day in enumerate(swapped) if day != converted[place][2]), None)
    if choice == "repair":
        for (each, cell, _), day in zip(converted, swapped, strict=True):
            each.values[cell] = day
        purpose.notes.append("The day and month of the dates that the spreadsheet had converted were swapped back.")
    elif changed is not None and min(day.day for day in left) > 12:
        each, cell, day = converted[changed]
        doubt = (
            f"some dates are text, and a spreadsheet seems to have swapped day and month in the others: "
            f"{each.column.cite(cell)} may be {dates.DATE_ORDER.show(swapped[changed])}. "
            "Set `swapped_dates` to 'repair' if so, or to 'keep'"
        )
        as_read, repaired = ([*left, *others] for others in ([day for *_, day in converted], swapped))
        if max(repaired) - min(repaired) < max(as_read) - min(as_read):
            raise InvalidInput("swapped_dates", doubt)
        purpose.warnings.append(f"{doubt[0].upper()}{doubt[1:]}.")


def _mind_zones(parsed: Parsed, times: dict[Cell, Any], purpose: Purpose) -> None:
    """A column with nothing but midnights holds dates, whatever zone they are written in."""
    first = next((cell for cell, day in parsed.values.items() if isinstance(day, date)), "")
    if not dates.has_zone(first):
        return
    zone, example = purpose.zone, parsed.column.cite(first)
    cells = {cell: day for cell, day in parsed.values.items() if isinstance(day, date)}
    if zone and dates.moved_to(zone, first, cells[first]) and any(dates.parse_time(cell) != time() for cell in cells):
        for cell, day in cells.items():
            if moved := dates.moved_to(zone, cell, day):
                parsed.values[cell], times[cell] = moved.date(), moved.time()
        purpose.notes.append(f"Times such as {example} were converted to the shop's time zone, {zone}.")
    else:
        purpose.warnings.append(f"Dates such as {example} were taken as written, in their own time zone.")


def _mind_weeks(parsed: dict[str, Parsed], values: dict[str, list[Any]], purpose: Purpose) -> None:
    """A week without a year is the first of that number from the order date on."""
    for field, each in parsed.items():
        if any(isinstance(day, dates.Week) for day in each.values.values()):
            ordered = values["order_date"] if field == "due_date" and "order_date" in values else values[field]
            values[field] = [
                (day.friday_from(since) if isinstance(since, date) else _NO_YEAR)
                if isinstance(day, dates.Week)
                else day
                for day, since in zip(values[field], ordered, strict=True)
            ]
        first = next((cell for cell, day in each.values.items() if isinstance(day, date | dates.Week)), "")
        if dates.is_week(first):
            weekday = "Friday" if field == "due_date" else "Monday"
            purpose.notes.append(
                f"Weeks such as {each.column.cite(first)} are ISO weeks, and stand for their {weekday}."
            )
