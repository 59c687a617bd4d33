"""Where answers are kept in Odoo.

Customers with a portal login can read the stored fields of their own orders through the API, and a field that is added
without an add-on cannot be closed to them. So answers are rows of a separate model, which only staff may read, and the
fields on the sale are computed from it.
"""

from collections.abc import Collection
from datetime import date

from app.connectors.erp import Answer
from app.connectors.odoo.client import Client, Row

MODEL = "x_orderworth_answer"
DECISIONS = {"accept": "Accept", "reject": "Reject", "booked": "Booked", "late": "Late", "unknown": "Not priced"}
FIELDS = {
    "decision": ("selection", "Orderworth Decision"),
    "lowest_price": ("float", "Lowest Price"),
    "earliest_date": ("date", "Earliest Date"),
    "planned_finish": ("date", "Planned Finish"),
    "reason": ("text", "Reason"),
}


def read_answers(client: Client, sales: Collection[int]) -> dict[int, Answer]:
    rows = client.read_among(
        MODEL, "x_sale_id", sales, " ".join(f"x_{name}" for name in ("sale_id", "has_price", *FIELDS))
    )
    return {row["x_sale_id"]: _answer(row) for row in reversed(rows)}


def write_answer(client: Client, sale: int, answer: Answer) -> None:
    given = {f"x_{name}": getattr(answer, name) for name in FIELDS}
    values = {name: value.isoformat() if isinstance(value, date) else value or False for name, value in given.items()}
    # An empty float reads as 0, which is also a price.
    values["x_has_price"] = answer.lowest_price is not None
    if found := client.call(MODEL, "search", domain=[("x_sale_id", "=", sale)]):
        client.call(MODEL, "write", ids=found, vals=values)
    else:
        client.call(MODEL, "create", vals_list=[values | {"x_sale_id": sale}])


def _answer(row: Row) -> Answer:
    return Answer(
        decision=row["x_decision"] or None,
        lowest_price=row["x_lowest_price"] if row["x_has_price"] else None,
        earliest_date=date.fromisoformat(row["x_earliest_date"]) if row["x_earliest_date"] else None,
        reason=row["x_reason"] or None,
        planned_finish=date.fromisoformat(row["x_planned_finish"]) if row["x_planned_finish"] else None,
    )
