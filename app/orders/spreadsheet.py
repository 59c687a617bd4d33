"""Orders and run lists as CSV, in which no cell can run as a formula."""

import csv
import io
import re
from collections.abc import Iterable
from dataclasses import astuple, fields
from datetime import datetime
from typing import Any

from app.book.order import LABELS
from app.book.plan import ScheduleRow
from app.resources.books.views import OrderRecord

_TERMS = ("status", "ordered_at", "due_date", "due_period", "workload", "price", "variable_cost", "hold_until")
_STATE = ("forced", "reason", *LABELS, "done", "remaining")
ORDER_HEADINGS = ("order_id", *_TERMS, "threshold", "finish_period", "finish_date", *_STATE)
# A spreadsheet set to another separator starts a new cell after a semicolon or a tab.
_FORMULA = re.compile(r"""(^|[;\t\r\n])(?=[\s"]*[=+\-@＝＋－＠])""")


def line(cells: Iterable[Any]) -> str:
    text = io.StringIO()
    csv.writer(text).writerow(map(_cell, cells))
    return text.getvalue()


def order_line(order: OrderRecord) -> str:
    finish = (order.plan.finish_period, order.plan.finish_date) if order.plan else (None, None)
    threshold = order.quote and order.quote["threshold"]  # type: ignore[index]  # as it was stored
    terms, state = ([getattr(order, name) for name in names] for names in (_TERMS, _STATE))
    return line([order.id, *terms, threshold, *finish, *state])


def run_list(rows: Iterable[ScheduleRow]) -> str:
    return line(field.name for field in fields(ScheduleRow)) + "".join(line(astuple(row)) for row in rows)


def _cell(value: Any) -> Any:
    if isinstance(value, datetime):
        return value.isoformat(timespec="seconds")
    return _FORMULA.sub(r"\1'", value) if isinstance(value, str) else value
