"""The words for how a quote ended."""

from collections import Counter
from collections.abc import Mapping

from app.exports.export import Outcome
from app.exports.table import Cell, Column, folded, listed, shown, text_of

WORDS: dict[Outcome, str] = {
    "won": "won, win, w, closed won, accepted, awarded, ordered, order, booked, confirmed, converted, sold, released, "
    "in progress, in production, completed, complete, done, shipped, delivered, invoiced, yes, y, true, 1, gewonnen, "
    "ja, gagné, ganado",
    "lost": "lost, loss, lose, l, closed lost, not won, not awarded, unsuccessful, expired, cancelled, canceled, no, "
    "n, false, 0, verloren, nein, perdu, perdido",
    "declined": "declined, decline, rejected, reject, refused, turned down, no bid, no quote, not quoted, abgelehnt, "
    "refusé, rechazado",
}
_KNOWN = {folded(word): outcome for outcome, words in WORDS.items() for word in words.split(", ")}


def read_outcomes(column: Column, own_words: Mapping[str, Outcome], warnings: list[str]) -> dict[Cell, Outcome | None]:
    """The outcome of each distinct cell."""
    own = {folded(word) or word: outcome for word, outcome in own_words.items()}
    outcomes: dict[Cell, Outcome | None] = {}
    unknown: Counter[str] = Counter()
    two_sided = []
    for cell, count in Counter(column.cells).items():
        text = text_of(cell)
        key = text if text == "-1" else folded(text) or text
        outcomes[cell] = own.get(key) or _KNOWN.get(key)
        if text and not outcomes[cell]:
            unknown[text] += count
        elif key in ("rejected", "refused", "abgelehnt") and key not in own:
            two_sided.append(text)
    if unknown:
        warnings.append(
            f"Under {shown(column.heading)}, {listed(list(unknown))} is not won, lost or declined, so "
            f"{unknown.total():,} of {len(column.cells):,} rows have no outcome. Set `outcomes`, as in "
            f"outcomes={next(iter(unknown))[:40]}:lost, or leave such rows out with `where`."
        )
    if two_sided:
        warnings.append(
            f"{shown(two_sided[0])} was read as declined by you. "
            f"If it means that the customer said no, set outcomes={two_sided[0][:40]}:lost."
        )
    return outcomes
