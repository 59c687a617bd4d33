"""What the status columns say of each row: how a quote ended, or whether an order is still open."""

from collections import Counter
from collections.abc import Sequence
from datetime import date

from app.exports.conventions import Ways
from app.exports.dates import parse_date
from app.exports.export import NOT_AN_ORDER, NOT_OPEN, Outcome, Status
from app.exports.purpose import Purpose
from app.exports.rows import Rows
from app.exports.status_words import document_of, is_code, status_of, truth_of
from app.exports.table import Cell, folded, listed, shown, text_of
from solvers.common.errors import InvalidInput

# Where columns disagree, the first of these counts.
_CLOSED: tuple[Status, ...] = ("cancelled", "lost", "declined", "draft", "finished")
_OUTCOMES: dict[Status | None, Outcome] = {
    "won": "won",
    "finished": "won",
    "lost": "lost",
    "cancelled": "lost",
    "declined": "declined",
}
# A closed quote may be won or lost.
_EITHER_WAY = {"closed", "geschlossen", "ferme", "clos", "cerrado", "cerrada"}
_TWO_SIDED = {"rejected", "refused", "abgelehnt"}


def read_statuses(rows: Rows, purpose: Purpose) -> None:
    """Set each row's outcome, and leave out what is no order or, in a backlog, not open."""
    live = rows.live()
    columns = [_documents(rows, live, purpose)] if "document_type" in rows.values else []
    columns += [
        _statuses(rows, field, live, purpose) for field in ("outcome", "delivery_status") if field in rows.values
    ]
    columns += [_flags(rows, field, live) for field in ("finished", "cancelled") if field in rows.values]
    if not columns:
        return
    found = columns[0] if len(columns) == 1 else list(map(_together, *columns))
    rows.values["outcome"] = [None] * len(found)
    for index in live:
        if index in rows.left_out:
            continue
        if purpose.is_backlog and (status := found[index]) in _CLOSED and status:
            rows.left_out[index], rows.closed[index] = NOT_OPEN, status
        else:
            rows.values["outcome"][index] = _OUTCOMES.get(found[index])


def _together(*statuses: Status | None) -> Status | None:
    return next((each for each in (*_CLOSED, "won", "open") if each in statuses), None)


def _counted(cells: Sequence[Cell], live: Sequence[int]) -> Counter[Cell]:
    return Counter(cells if len(live) == len(cells) else [cells[index] for index in live])


def _statuses(rows: Rows, field: str, live: Sequence[int], purpose: Purpose) -> list[Status | None]:
    cells, heading = rows.values[field], rows.heading(field)
    own = {folded(word) or word: status for word, status in purpose.options.outcomes.items()}
    asks_if_won = field in rows.columns.chosen and rows.meaning(field).has("won", "win", "result", "outcome")
    statuses: dict[Cell, Status | None] = {}
    unknown: Counter[str] = Counter()
    credits: set[Cell] = set()
    for cell, count in _counted(cells, [index for index in live if index not in rows.left_out]).items():
        text = text_of(cell)
        key = text if text == "-1" else folded(text) or text
        status = own.get(key) or status_of(text) or _answer(key, asks_if_won, purpose)
        if not purpose.is_backlog and key not in own:
            status = None if key in _EITHER_WAY or status not in _OUTCOMES else status
            if key in _TWO_SIDED:
                purpose.warnings.append(
                    f"{shown(text)} was read as declined by you. "
                    f"If it means that the customer said no, set outcomes={text[:40]}:lost."
                )
        statuses[cell] = status
        if not status and document_of(text) == "credit":
            credits.add(cell)
        elif text and not status:
            unknown[text] += count
    if credits:
        rows.left_out |= {index: NOT_AN_ORDER for index in live if cells[index] in credits}
    if unknown:
        _doubt(heading, unknown, len(statuses.keys() - {""}), field, purpose)
    return [statuses.get(cell) for cell in cells]


def _answer(key: str, asks_if_won: bool, purpose: Purpose) -> Status | None:
    """Yes and no are words, not codes, under a heading such as `Won`."""
    if key in ("w", "l") and (asks_if_won or not purpose.is_backlog):
        return "won" if key == "w" else "lost"
    is_clear = asks_if_won or (not purpose.is_backlog and len(key) > 1)
    return None if not is_clear or (truth := truth_of(key)) is None else "won" if truth else "lost"


def _doubt(heading: str, unknown: Counter[str], distinct: int, field: str, purpose: Purpose) -> None:
    """The advice names no meaning for any word, since a wrong one would drop open orders or book finished ones."""
    words, place = listed(list(unknown)), f"Under {shown(heading)}"
    meanings = "open, finished, cancelled or draft" if purpose.is_backlog else "won, lost or declined"
    advice = f"Say what each means with `outcomes`, written WORD:MEANING, where the meaning is {meanings}"
    if not purpose.is_backlog:
        purpose.warnings.append(
            f"{place}, {words} is not {meanings}, so {unknown.total():,} rows have no outcome and count as demand. "
            f"{advice}, or leave such rows out with `where`."
        )
    elif distinct > 1 and any(map(is_code, unknown)):
        raise InvalidInput(
            "outcomes",
            f"under {shown(heading)}, {words} may or may not mean that an order is open. "
            f"{advice}. If the column does not say that, set columns={field}:",
        )
    else:
        purpose.warnings.append(
            f"{place}, {words} is no known status, so {unknown.total():,} rows count as open. {advice}."
        )


def _documents(rows: Rows, live: Sequence[int], purpose: Purpose) -> list[Status | None]:
    """An invoice beside orders bills one of them again. Invoices alone are a history of what was sold."""
    cells = rows.values["document_type"]
    kinds = {cell: document_of(text_of(cell)) for cell in _counted(cells, live)}
    others = {"credit", "other"}
    if "order" in kinds.values() and not purpose.is_backlog:
        others.add("invoice")
    for index in live:
        if kinds[cells[index]] in others:
            rows.left_out[index] = NOT_AN_ORDER
    if len(kinds.keys() - {""}) > 1 and (
        unknown := [text for cell, kind in kinds.items() if not kind and (text := text_of(cell))]
    ):
        purpose.warnings.append(
            f"Under {shown(rows.heading('document_type'))}, {listed(unknown)} is no known type of document, and was "
            "read as an order. If some are returns or credit notes, choose the types to read with `where`."
        )
    statuses: dict[str | None, Status] = {"quote": "draft", "invoice": "finished"} if purpose.is_backlog else {}
    return [statuses.get(kinds.get(cell)) for cell in cells]


def _flags(rows: Rows, field: str, live: Sequence[int]) -> list[Status | None]:
    """A column such as `Closed`, which holds a yes or the date, or a reason for rejection."""
    cells, meaning = rows.values[field], rows.meaning(field)
    if meaning.has("open"):
        noes = {cell for cell in set(cells) if truth_of(text_of(cell)) is False}
        return ["finished" if cell in noes else None for cell in cells]
    is_set = {
        cell
        for cell in _counted(cells, live)
        if truth_of(text := text_of(cell))
        or isinstance(parse_date(cell), date | Ways)
        or (text and meaning.has("rejection"))
    }
    if meaning.has("return"):
        rows.left_out |= {index: NOT_AN_ORDER for index in live if cells[index] in is_set}
    status: Status = "finished" if field == "finished" else "cancelled"
    return [status if cell in is_set else None for cell in cells]
