"""A history that is sent again, and read otherwise than before."""

from datetime import date

import pytest

from app.exports import OrderRow
from app.history.matching import Matching, Stored
from tests.app.shops import dated, ok

FILE = """Order Reference,Order Date,Due Date,Hours,Price
A,2026-01-05,2026-02-02,4,900
A,2026-01-05,2026-02-02,6,900
B,2026-01-05,2026-02-09,3,350
"""


def test_rows_stored_without_an_id_become_the_orders_that_they_are_lines_of(make_shop):
    shop = make_shop(dated(forecast=None))
    nameless = "".join(line.split(",", 1)[1] for line in FILE.splitlines(True))
    assert ok(shop.send("POST", "/history", content=nameless))["added"] == 3
    answers = [ok(shop.send("POST", "/history", content=FILE, params={"once_per_order": "price"})) for _ in range(2)]
    counts = [[each[name] for name in ("added", "updated", "removed", "already_known")] for each in answers]
    assert counts == [[0, 2, 1, 0], [0, 0, 0, 2]]
    assert [(row["order_id"], row["workload"]) for row in shop.get("/history")["items"]] == [("A", 10), ("B", 3)]


def row(name, workload, price):
    return OrderRow(0, name, date(2026, 1, 5), None, date(2026, 2, 2), workload, price)


@pytest.mark.parametrize(
    ("stored", "old_reading", "adopted", "surplus"),
    [
        ([row(None, 4, 900), row(None, 6, 900)], False, {"a": 0}, [1]),
        ([row(None, 10, 900), row(None, 10, 900)], False, {"a": 0}, [1]),
        ([row(None, 600, 900)], True, {"a": 0}, []),
        ([row(None, 600, 900)], False, {}, []),
        ([row("B", 10, 900)], True, {}, []),
        ([row("A", 6, 500)], False, {}, [0]),
    ],
)
def test_only_rows_of_the_same_order_are_adopted_or_dropped(stored, old_reading, adopted, surplus):
    order = row("A", 10, 900)
    matching = Matching(
        [Stored(serial, each, old_reading) for serial, each in enumerate(stored)], {"a": order}, [order]
    )
    assert (matching.adopted, matching.surplus) == (adopted, surplus)
