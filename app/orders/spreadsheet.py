"""Orders as CSV, in which no cell can run as a formula."""

import csv
import io
import re
from collections.abc import Iterable
from typing import Any

from app.orders.answers import view
from app.orders.store import Order

_AS_RETURNED = ("status", "ordered_at", "due_date", "due_period", "workload", "price", "variable_cost", "hold_until")
HEADINGS = ("order_id", *_AS_RETURNED, "threshold", "finish_period", "finish_date", "forced", "reason")
# A spreadsheet set to another separator starts a new cell after a semicolon or a tab.
_FORMULA = re.compile(r"""(^|[;\t\r\n])(?=[\s"]*[=+\-@＝＋－＠])""")


def line(cells: Iterable[Any]) -> str:
    text = io.StringIO()
    csv.writer(text).writerow(_FORMULA.sub(r"\1'", cell) if isinstance(cell, str) else cell for cell in cells)
    return text.getvalue()


def order_line(order: Order) -> str:
    shown, plan = view(order), order.plan or {}
    for name in ("ordered_at", "hold_until"):
        shown[name] = shown[name] and shown[name].isoformat(timespec="seconds")
    finish = plan.get("finish_period"), plan.get("finish_date")
    threshold = order.quote and order.quote["threshold"]
    return line([order.id, *(shown[name] for name in _AS_RETURNED), threshold, *finish, order.forced, order.reason])
