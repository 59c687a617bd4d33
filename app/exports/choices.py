"""Which columns are read, and the choice among those for dates and statuses."""

import re

import numpy as np

from app.exports.columns import Columns
from app.exports.header import Header
from app.exports.price_columns import choose_price
from app.exports.purpose import Purpose
from app.exports.sample import mostly
from app.exports.status_words import document_of, status_of
from app.exports.table import Table
from app.exports.workload_columns import PROGRESS, choose_workload

_OF_OPERATIONS = ("operation", "sequence", "wait")
_OF_SOMETHING_ELSE = re.compile("invoic|bill|pay|paid|rechn|zahl|factur|paie|pago|mat[eé]ri", re.IGNORECASE)
# Days that customers are usually given to pay; whole months vary by a day or two.
_PAYMENT_TERMS = (28, 29, 30, 31, 45, 59, 60, 61, 62, 89, 90, 91, 92, 120)


def choose_columns(table: Table, header: Header, purpose: Purpose) -> Columns:
    columns = Columns(table, header, purpose)
    for field in ("order_id", "order_date", "order_time"):
        columns.take(field)
    _choose_due_date(columns)
    for field in ("order_id", "order_date", "due_date"):
        columns.require(field)
    choose_workload(columns)
    choose_price(columns)
    columns.take("outcome")
    if purpose.is_backlog:
        # A quote may be won and its order finished.
        others = [] if columns.is_given("outcome") else columns.candidates("outcome")
        columns.take("delivery_status", columns.candidates("delivery_status") + others)
        _choose_unnamed_status(columns)
        columns.take("finished", [each for each in columns.candidates("finished") if _closes_orders(columns, each)])
    columns.take("document_type", columns.candidates("document_type") or _unnamed_document_types(columns))
    for field in ("cancelled", "segment", "currency", "work_centre", "line", "customer", "description"):
        columns.take(field)
    for field in _OF_OPERATIONS:
        if "work_centre" in columns.chosen:
            columns.take(field)
        else:
            columns.chosen.pop(field, None)
    columns.chosen = dict(sorted(columns.chosen.items(), key=lambda item: item[1]))
    return columns


def _choose_unnamed_status(columns: Columns) -> None:
    """A column of status words is the status, whatever its heading, unless it is that of a bill or of the material."""
    if columns.is_given("outcome") or columns.chosen.keys() & {"outcome", "delivery_status"}:
        return
    for column in [*columns.named("percent_done"), *columns.unnamed()]:
        if _OF_SOMETHING_ELSE.search(columns.header.headings[column]) or not columns.holds(column, "outcome"):
            continue
        if {"finished", "cancelled"} & set(map(status_of, columns.sample.texts(column))):
            columns.take("outcome", [column])
            columns.purpose.warnings.append(
                f"{columns.name(column)} was read as the order's status. If it is not, set columns=outcome: with no "
                "heading."
            )
            return


def _closes_orders(columns: Columns, column: int) -> bool:
    """The date of a first shipment does not, nor a `Completion Date` that every order has."""
    sample = columns.sample
    if not np.isfinite(days := sample.days(column)).any() or columns.is_given("finished"):
        return True
    if not columns.chosen.keys().isdisjoint(PROGRESS):
        return False
    if not np.isfinite(days[np.isfinite(sample.days(columns.chosen["due_date"]))]).all():
        return True
    columns.purpose.warnings.append(
        f"Every order has a date under {columns.name(column)}, which was therefore taken for a plan. "
        f"If they are all finished, set {columns.option('finished', column)}."
    )
    return False


def _unnamed_document_types(columns: Columns) -> list[int]:
    return [
        column
        for column in columns.unnamed()
        if columns.holds(column, "document_type") and "credit" in map(document_of, columns.sample.texts(column))
    ]


def _choose_due_date(columns: Columns) -> None:
    if columns.is_given("due_date") or not (found := columns.candidates("due_date")):
        return
    first, *others = found
    delivery = next((each for each in others if columns.sample.texts(each)), None)
    if delivery is not None and _is_payment_date(columns, first, delivery):
        found = others
        columns.purpose.warnings.append(
            f"{columns.name(first)} looks like the date of payment, so the due_date was taken from "
            f"{columns.name(delivery)}. If that is wrong, set {columns.option('due_date', first)}."
        )
    elif delivery is None and columns.meaning(first).terms == {"due", "date"} and _has_payment_terms(columns):
        columns.purpose.warnings.append(
            f"The file has payment terms, so {columns.name(first)} may be the date of payment. If it is, export the "
            f"delivery date too. If it is not, confirm it with {columns.option('due_date', first)}."
        )
    columns.take("due_date", found)
    # Where nothing was promised, what the customer asked for is the date to keep.
    columns.spare_dates = [each for each in found[1:] if columns.meaning(each).has("requested", "expected")]


def _has_payment_terms(columns: Columns) -> bool:
    return any(each.has("payment", "terms") and not each.has("delivery") for each in columns.header.meanings)


def _is_payment_date(columns: Columns, due: int, delivery: int) -> bool:
    """In accounting, `Due Date` is when the invoice is due. But a history's delivery date may be the real one."""
    own, other, sample = columns.meaning(due), columns.meaning(delivery), columns.sample
    if not own.has("due") or own.has("delivery", "job") or not other.has("delivery", "promised", "requested"):
        return False
    days, delivered = sample.days(due), sample.days(delivery)
    if mostly(days == delivered, days, delivered):
        return False
    starts = [delivered, *(sample.days(each) for each in columns.candidates("order_date", taken_too=True))]
    for gaps in (days - start for start in starts):
        if mostly(np.isin(gaps, _PAYMENT_TERMS), gaps):
            return True
    is_a_plan = other.has("delivery") and (columns.purpose.is_backlog or other.has("promised", "requested", "planned"))
    return _has_payment_terms(columns) or (is_a_plan and mostly(days > delivered, days, delivered))
