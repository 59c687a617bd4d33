"""Warnings about what was read: rows that were lost, and signs that the amounts mean something else."""

import re
from collections import Counter
from itertools import pairwise

from app.exports.export import NOTE, OrderRow, SkippedRow, causes_first
from app.exports.rows import Rows
from app.exports.table import listed, shown, text_of

_SCALE = re.compile(
    r"\b(?:in|en) (?:thousands|millions|tausend|tsd|mio|milliers|miles|millones|1[.,' ]?000)\b"
    r"|\b[kt](?:eur|usd|chf|gbp)\b|\b[kt][€$£]|[€$£]'?000",
    re.IGNORECASE,
)
_TIME_UNIT = re.compile(r"\b(?:in|en) (?:minut|second|sekund|segund|days|tagen|jours|d[ií]as)", re.IGNORECASE)
_FACTOR = re.compile(r"(?<!\d)10+(?!\d)")
_EXAMPLE = re.compile(r"example|beispiel|exemple|ejemplo|e\.g\.|z\. ?b\.", re.IGNORECASE)
_MOST_NOTES = 20


def doubts_about(rows: Rows, orders: list[OrderRow], skipped: list[SkippedRow]) -> list[str]:
    warnings = _from_captions(rows)
    if faulty := [row for row in skipped if row.is_faulty]:
        cause = causes_first(faulty)[0]
        warnings.append(
            f"{len(faulty):,} of {len(faulty) + len(orders):,} rows could not be used; `skipped` says why. "
            f"The first fault is in line {cause.line}: {cause.reason}."
        )
    if free := [order.line for order in orders if order.price == 0]:
        warnings.append(f"Orders with a price of 0 were kept (line {listed(free, 5)}).")
    ids = Counter(order.order_id for order in orders)
    if repeated := [name for name, count in ids.items() if name and count > 1]:
        warnings.append(f"Some order ids are on several rows ({listed(repeated, 3)}). Each row counts as an order.")
    if _EXAMPLE.match(name := (orders and orders[0].order_id) or ""):
        warnings.append(f"{shown(name)} on line {orders[0].line} was read as an order. If it is none, delete the row.")
    return warnings + _repeated_total(rows, orders)


def _from_captions(rows: Rows) -> list[str]:
    """A title, a footnote or the column of currencies may say what the headings do not."""
    columns, options = rows.columns, rows.columns.purpose.options
    notes = [rows.cells[index] for index, reason in rows.left_out.items() if reason == NOTE][-_MOST_NOTES:]
    captions = [*columns.table.rows[: columns.header.position], *notes]
    if "currency" in columns.chosen:
        captions.append(columns.sample.texts(columns.chosen["currency"]))
    texts = [text_of(cell) for row in captions for cell in row if cell]
    warnings = []
    has_no_scale = "price" in columns.chosen and rows.meaning("price").scale == 1 and not options.money_scale
    if has_no_scale and (text := next(filter(_SCALE.search, texts), None)):
        warnings.append(
            f"The file says {shown(text)}, but {shown(rows.heading('price'))} was read as it stands. "
            "Set `money_scale` to 1000 if it is in thousands, or to 1 if it is right."
        )
    for field in ("workload", "price"):
        is_settled = (
            columns.is_given(field) or field not in columns.chosen or (field == "price" and options.money_scale)
        )
        if not is_settled and _FACTOR.search(rows.meaning(field).remark):
            advice = "set `money_scale`" if field == "price" else "convert the column"
            warnings.append(f"{shown(rows.heading(field))} was read as it stands. If it is scaled, {advice}.")
    has_no_unit = not rows.meaning("workload").time_unit and not options.workload_unit
    if has_no_unit and (text := next(filter(_TIME_UNIT.search, texts), None)):
        warnings.append(
            f"The file says {shown(text)}, but {shown(rows.heading('workload'))} names no unit. Set `workload_unit`."
        )
    return warnings


def _repeated_total(rows: Rows, orders: list[OrderRow]) -> list[str]:
    """Without ids, nothing shows which rows are the lines of one order."""
    chosen = rows.columns.chosen
    if "order_id" in chosen or "price" not in chosen or not rows.meaning("price").terms >= {"order", "total"}:
        return []
    for above, order in pairwise(orders):
        if (above.price, above.order_date, above.customer) == (order.price, order.order_date, order.customer):
            return [
                f"{shown(rows.heading('price'))} is the same on lines {above.line} and {order.line}, and was counted "
                "for each. If they are one order, export the order number too."
            ]
    return []
