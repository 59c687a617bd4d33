"""An order's customer, description and reference, which are the user's own text."""

import pytest

from tests.app.orders.moving import act, amend, refused_without_trace, six_periods, spreadsheet
from tests.app.shops import ok, refused, undated

SMALL = {"workload": 1, "lead_time": 4}


@pytest.fixture(params=[undated(), six_periods()], ids=["fixed", "moving"])
def shop(request, make_shop):
    return make_shop(request.param)


def found(shop, search, **params):
    return [order["id"] for order in shop.get("/orders", search=search, **params)["items"]]


def test_a_search_needs_all_its_words_in_any_field_and_letter_case(shop):
    shop.order("SO-1", **SMALL, customer="Müller & Söhne", description="Große Welle", reference="PO 77")
    shop.order("SO-2", **SMALL, customer="Huber", description="Welle")
    shop.order("SO-3", workload=999, lead_time=1, customer="Huber")
    assert found(shop, "MÜLLER") == found(shop, "grosse po") == found(shop, "so-1") == ["SO-1"]
    assert found(shop, "welle") == ["SO-1", "SO-2"] and found(shop, "huber müller") == []
    assert found(shop, "huber", status="declined") == ["SO-3"] and len(found(shop, " ")) == 3
    assert [row["order_id"] for row in spreadsheet(shop, "/orders", search="huber", limit=1)] == ["SO-2", "SO-3"]


def test_what_is_special_to_sql_is_searched_as_text(shop):
    texts = ["100%", "a_b", "c\\d", "e/f", "O'Neil", "[x]"]
    for number, text in enumerate(["plain", *texts]):
        shop.order(number, **SMALL, reference=text)
    assert [found(shop, mark) for mark in "%_\\/'["] == [[str(number)] for number in range(1, 7)]


def test_labels_come_back_as_written_and_no_cell_runs_as_a_formula(shop):
    labels = {"customer": "=HYPERLINK(A1)", "description": '2" pipe, bent\n+3 spares;@home', "reference": "-007"}
    shop.order("a", **SMALL, **labels)
    assert labels.items() <= shop.get("/orders/a").items()
    (row,) = spreadsheet(shop, "/orders")
    assert [row[name] for name in labels] == ["'=HYPERLINK(A1)", "2\" pipe, bent\n'+3 spares;'@home", "'-007"]


def test_labels_alone_change_without_a_decision_even_on_an_order_that_is_late_or_closed(shop):
    shop.order("a", workload=8, lead_time=1, customer="Huber", reference="PO 77")
    ok(shop.send("PUT", "/capacity", {"regular": 4}))
    before, changed = shop.get("/orders/a"), amend(shop, "a", customer="Meier", reference=None)
    assert (changed["amended"], changed["amendment"], changed["reference"]) == (True, None, None)
    assert (changed["plan"], changed["quote"]) == (before["plan"], before["quote"])
    assert (found(shop, "meier"), found(shop, "huber"), found(shop, "77")) == (["a"], [], [])
    act(shop, "a", "complete")
    assert amend(shop, "a", reference="INV 5")["status"] == "completed" and found(shop, "inv") == ["a"]


def test_a_bad_label_or_search_is_named(make_shop):
    shop = make_shop(six_periods())
    for field, text in (("customer", "x" * 201), ("customer", 7), ("reference", "a\nb"), ("description", "a\0b")):
        refused_without_trace(shop, "PUT", "/orders/a", SMALL | {"price": 9, field: text}, 422, field)
    for text in ("x" * 201, "a\0"):
        refused(shop.send("GET", "/orders", params={"search": text}), 422, "search")
