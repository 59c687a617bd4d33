"""Which columns say how much work an order is, and how much of it is left."""

import numpy as np

from app.exports.amounts import unit_named
from app.exports.columns import Columns
from app.exports.sample import equal, mostly
from solvers.common.errors import InvalidInput

PROGRESS = ("remaining", "done", "open_quantity", "delivered", "percent_done")
_TIMES = ("hours", "minutes", "seconds", "time", "duration", "work")


def choose_workload(columns: Columns) -> None:
    chosen, purpose = columns.chosen, columns.purpose
    quantities = columns.candidates("quantity", taken_too=True) or _open_quantities(columns)
    quantities = [each for each in quantities if each not in (chosen.get("order_date"), chosen.get("price"))]
    columns.take("quantity", quantities)
    if "per_piece" in chosen:
        chosen["workload"] = chosen.pop("per_piece")
        columns.per_piece.add("workload")
    if "workload" not in chosen:
        _choose_among_headings(columns, quantities)
    rates = columns.named("per_piece")
    columns.require(
        "workload", f"{columns.name(rates[0])} is for one piece, and no column has the quantity. " if rates else ""
    )
    own = chosen["workload"]
    if columns.meaning(own).is_per_piece and chosen.get("quantity", own) != own:
        columns.per_piece.add("workload")
    _choose_setup(columns, own)
    _choose_unit(columns, own)
    if purpose.is_backlog:
        _choose_progress(columns, own)
    else:
        columns.chosen = {field: column for field, column in chosen.items() if field not in PROGRESS}


def _open_quantities(columns: Columns) -> list[int]:
    found = columns.candidates("open_quantity") if columns.purpose.is_backlog else []
    return [each for each in found if columns.meaning(each).has("quantity", "piece")]


def _choose_among_headings(columns: Columns, quantities: list[int]) -> None:
    """The first of these that the file has: hours in all, hours to run, hours a piece, hours left or spent, pieces."""
    purpose = columns.purpose
    sources = [_whole_times(columns, quantities)]
    if purpose.time_unit:
        partial = columns.candidates("remaining" if purpose.is_backlog else "done")
        sources.append(columns.candidates("run"))
        sources.append(columns.candidates("per_piece") if quantities else [])
        sources.append([each for each in partial if columns.meaning(each).has(*_TIMES)])
    found = next((each for each in sources if each and columns.sample.texts(each[0])), None)
    columns.take("workload", found or _unnamed_time(columns) or quantities)


def _whole_times(columns: Columns, quantities: list[int]) -> list[int]:
    """Without those that the arithmetic shows to be for one piece, or to lack the set-up."""
    numbers, wholes = columns.sample.numbers, columns.candidates("workload")
    if not columns.purpose.time_unit:
        # For a resource that counts pieces, a duration is no workload.
        wholes = [each for each in wholes if columns.meaning(each).has("hours", "work")]
    if quantities and (numbers(quantities[0]) > 1).any():
        for each in list(wholes):
            for_all = numbers(each) * numbers(quantities[0])
            if any(other != each and equal(for_all, numbers(other)) for other in wholes):
                wholes.remove(each)
    setups, runs = columns.candidates("setup"), columns.candidates("run") or wholes
    if setups and runs:
        with_setup = numbers(setups[0]) + numbers(runs[0])
        return [each for each in wholes if equal(with_setup, numbers(each))][:1] or wholes
    return wholes


def _unnamed_time(columns: Columns) -> list[int]:
    """`CNC Hours` is a likelier workload than a count of pieces."""
    if not columns.purpose.time_unit:
        return []
    found = [each for each in columns.unnamed() if _is_timed(columns, each) and columns.holds(each, "workload")]
    if len(found) > 1 or (found and columns.meaning(found[0]).has("per", "hourly", "piece")):
        raise InvalidInput(
            "columns",
            f"the workload may depend on {' and '.join(map(columns.name, found[:5]))}. Give the file a column with "
            "each row's hours in all, or say which to use, as in columns=workload:HEADING",
        )
    if found:
        columns.purpose.warnings.append(
            f"{columns.name(found[0])} was read as the workload, since no other column has hours. "
            f"To confirm it, set {columns.option('workload', found[0])}."
        )
    return found


def _is_timed(columns: Columns, column: int) -> bool:
    meaning = columns.meaning(column)
    is_other = meaning.has("price", "amount", "cost", "rate", "lead", "wait", "delivery", "actual", "open")
    return meaning.has("hours", "minutes", "hourly") and not is_other


def _choose_setup(columns: Columns, own: int) -> None:
    meaning, purpose, chosen = columns.meaning(own), columns.purpose, columns.chosen
    setups = [each for each in columns.candidates("setup") if (columns.sample.numbers(each) > 0).any()]
    if "workload" in columns.per_piece or (meaning.has("run") and not columns.is_given("workload")):
        columns.take("setup", setups)
    elif setups and not columns.is_given("setup") and not meaning.has("total", "open") and purpose.time_unit:
        purpose.warnings.append(
            f"{columns.name(setups[0])} was not added to {columns.name(own)}. "
            f"If that leaves out the set-up, set {columns.option('setup', setups[0])}."
        )
    may_be_a_rate = meaning.has("run") and not meaning.has("total") and not columns.is_given("workload")
    if may_be_a_rate and "quantity" in chosen and "workload" not in columns.per_piece:
        purpose.warnings.append(
            f"{columns.name(own)} was read as the time for the whole quantity. "
            f"If it is for one piece, set {columns.option('per_piece', own)}."
        )


def _choose_unit(columns: Columns, own: int) -> None:
    """The nearest to the right of the workload that names a time, unless the heading has its own unit."""
    if columns.meaning(own).time_unit or columns.purpose.options.workload_unit or not columns.purpose.time_unit:
        return
    named = columns.candidates("workload_unit")
    beside = [each for each in columns.unnamed() if each == own + 1 and columns.holds(each, "workload_unit")]
    found = [each for each in named + beside if set(map(unit_named, columns.sample.texts(each))) - {None, "pieces"}]
    unit = columns.take("workload_unit", sorted(found, key=lambda each: (each < own, abs(each - own))))
    if unit is None and own + 1 in named and "quantity" not in columns.chosen and not columns.is_given("workload"):
        columns.purpose.warnings.append(
            f"{columns.name(own)} was read as {columns.purpose.time_unit}, but {columns.name(own + 1)} says that it "
            "counts pieces. Export the hours, or confirm it with `workload_unit`."
        )


def _choose_progress(columns: Columns, own: int) -> None:
    """The first column that shows it: hours left or spent, pieces left or delivered, or a percentage."""
    chosen, numbers = columns.chosen, columns.sample.numbers
    quantity = chosen.get("quantity")
    counted = [columns.meaning(each) for each in (own, quantity) if each is not None]
    is_open_already = "remaining" in counted[0].ranks or any("open_quantity" in each.ranks for each in counted)
    if is_open_already or not chosen.keys().isdisjoint(PROGRESS):
        return
    time = own if own != quantity else None
    remaining, done = (_parts_of(columns, time, field, _TIMES) for field in ("remaining", "done"))
    left, delivered = (
        _parts_of(columns, quantity, field, ("quantity", "piece")) for field in ("open_quantity", "delivered")
    )
    if delivered and quantity is not None:
        # `Qty. to Ship` may be only the next shipment.
        rest = numbers(quantity) - np.nan_to_num(numbers(delivered[0]))
        left = [each for each in left if columns.meaning(each).has("open") or equal(numbers(each), rest)]
    ways = {
        "remaining": [each for each in remaining if each not in left],
        "done": [each for each in done if each not in delivered],
        "open_quantity": left,
        "delivered": delivered,
        "percent_done": columns.candidates("percent_done"),
    }
    for field, candidates in ways.items():
        if candidates and columns.sample.texts(candidates[0]):
            columns.take(field, candidates)
            return
    _doubt_progress(columns)


def _doubt_progress(columns: Columns) -> None:
    """`Confirmed Qty` has been made in one system, and only promised in the next."""
    for each in columns.unnamed():
        meaning = columns.meaning(each)
        is_time = meaning.has("hours", "minutes")
        shows_progress = meaning.has("open", "done", "delivered", "actual") or (
            not is_time and meaning.has("delivery", "promised")
        )
        if shows_progress and (is_time or meaning.has("quantity")) and columns.holds(each, "workload"):
            done, left = ("done", "remaining") if is_time else ("delivered", "open_quantity")
            columns.purpose.warnings.append(
                f"{columns.name(each)} was not read. If it counts what is done, set {columns.option(done, each)}; "
                f"if what is left, {columns.option(left, each)}."
            )
            return


def _parts_of(columns: Columns, whole: int | None, field: str, units: tuple[str, ...]) -> list[int]:
    """A bare heading such as `Open` may count pieces, hours or money, so its values must lie within the whole."""
    if whole is None:
        return []

    def is_part(column: int) -> bool:
        meaning, values = columns.meaning(column), columns.sample.numbers(column)
        is_bare = len(meaning.terms) < 3
        return meaning.has(*units) or (is_bare and mostly(values <= columns.sample.numbers(whole), values))

    return list(filter(is_part, columns.candidates(field)))
