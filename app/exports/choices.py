"""Which columns are read, and the choice among those for dates and statuses."""

import numpy as np

from app.exports.columns import Columns
from app.exports.header import Header
from app.exports.price_columns import choose_price
from app.exports.purpose import Purpose
from app.exports.sample import mostly
from app.exports.table import Table
from app.exports.workload_columns import choose_workload

_OF_OPERATIONS = ("operation", "sequence", "wait")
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
        columns.take("finished")
    for field in (
        "document_type",
        "cancelled",
        "segment",
        "currency",
        "work_centre",
        "line",
        "customer",
        "description",
    ):
        columns.take(field)
    for field in _OF_OPERATIONS:
        if "work_centre" in columns.chosen:
            columns.take(field)
        else:
            columns.chosen.pop(field, None)
    columns.chosen = dict(sorted(columns.chosen.items(), key=lambda item: item[1]))
    return columns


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
    columns.take("due_date", found)
    # Where nothing was promised, what the customer asked for is the date to keep.
    columns.spare_dates = [each for each in found[1:] if columns.meaning(each).has("requested", "expected")]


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
    has_terms = any(each.has("payment", "terms") and not each.has("delivery") for each in columns.header.meanings)
    is_a_plan = other.has("delivery") and (columns.purpose.is_backlog or other.has("promised", "requested", "planned"))
    return has_terms or (is_a_plan and mostly(days > delivered, days, delivered))
