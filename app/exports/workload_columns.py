"""Which columns say how much work an order is, and how much of it is left."""

import numpy as np

from app.exports.amounts import unit_named
from app.exports.columns import Columns
from app.exports.sample import equal, mostly

_PROGRESS = ("remaining", "done", "open_quantity", "delivered", "percent_done")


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
        columns.chosen = {field: column for field, column in chosen.items() if field not in _PROGRESS}


def _open_quantities(columns: Columns) -> list[int]:
    found = columns.candidates("open_quantity") if columns.purpose.is_backlog else []
    return [each for each in found if columns.meaning(each).has("quantity", "piece")]


def _choose_among_headings(columns: Columns, quantities: list[int]) -> None:
    """The first of these that the file has: hours in all, hours to run, hours a piece, hours left or spent, pieces."""
    purpose, numbers = columns.purpose, columns.sample.numbers
    wholes = [each for each in columns.candidates("workload") if purpose.time_unit or _is_plain(columns, each)]
    if quantities and (numbers(quantities[0]) > 1).any():
        pieces = numbers(quantities[0])
        for each in list(wholes):
            if any(other != each and equal(numbers(each) * pieces, numbers(other)) for other in wholes):
                wholes.remove(each)
    parts = [*columns.candidates("setup")[:1], *(columns.candidates("run") or wholes)[:1]]
    if len(parts) == 2 and (
        sums := [each for each in wholes if equal(sum(map(numbers, parts[1:]), numbers(parts[0])), numbers(each))]
    ):
        wholes = sums[:1]
    sources = [wholes]
    if purpose.time_unit:
        partial = [
            each
            for each in columns.candidates("remaining" if purpose.is_backlog else "done")
            if _is_time(columns, each)
        ]
        sources += [columns.candidates("run"), columns.candidates("per_piece") if quantities else [], partial]
    found = next((each for each in sources if each and columns.sample.texts(each[0])), quantities)
    columns.take("workload", found)


def _is_plain(columns: Columns, column: int) -> bool:
    """For a resource that counts pieces, a duration is no workload."""
    return columns.meaning(column).has("hours", "work")


def _is_time(columns: Columns, column: int) -> bool:
    return columns.meaning(column).has("hours", "minutes", "seconds", "time", "duration", "work")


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
    found = [
        each
        for each in columns.candidates("workload_unit")
        if {unit_named(text) for text in columns.sample.texts(each)} - {None, "pieces"}
    ]
    columns.take("workload_unit", sorted(found, key=lambda each: (each < own, abs(each - own))))


def _choose_progress(columns: Columns, own: int) -> None:
    """A bare heading such as `Open` may count pieces, hours or money, so its values must lie within the whole."""
    chosen, numbers = columns.chosen, columns.sample.numbers
    quantity = chosen.get("quantity")
    if any(field in chosen for field in _PROGRESS) or "remaining" in columns.meaning(own).ranks:
        return
    if quantity is not None and "open_quantity" in columns.meaning(quantity).ranks:
        return
    if "open_quantity" in columns.meaning(own).ranks:
        return

    def found(field: str, whole: int | None, *named: str) -> list[int]:
        return [
            each
            for each in (columns.candidates(field) if whole is not None else ())
            if columns.meaning(each).has(*named)
            or (len(columns.meaning(each).terms) < 3 and mostly(numbers(each) <= numbers(whole or 0), numbers(each)))
        ]

    counts_time = own != quantity
    times = ("hours", "minutes", "seconds", "time", "duration", "work")
    remaining, done = (found(field, own if counts_time else None, *times) for field in ("remaining", "done"))
    left, delivered = (found(field, quantity, "quantity", "piece") for field in ("open_quantity", "delivered"))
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
