"""Importing open orders into a shop with work centres."""

import pytest

from tests.app.shops import dated, ok, refused

CALENDAR = {"period": "day", "start": "2099-03-02", "periods": 19}
CENTRES = {"saw": {"capacity": {"regular": 8}}, "mill": {"name": "Machining", "capacity": {"regular": 8}}}
FILE = """Order,Due Date,Work Centre,Hours,Wait Days
later,2099-03-13,SAW,8,
,,machining,12,2
sooner,2099-03-03,saw,8,
,,mill,8,
"""


@pytest.fixture
def shop(make_shop):
    return make_shop({"calendar": CALENDAR, "work_centres": CENTRES})


def send(shop, text, **params):
    return shop.send("POST", "/orders/import", content=text, params=params)


def finishes(shop, order_id):
    operations = shop.get(f"/orders/{order_id}")["plan"]["operations"]
    return [(each["work_centre"], each["finish_date"][-2:]) for each in operations]


def test_operations_are_booked_in_sequence_at_centres_named_in_any_way(shop):
    assert ok(send(shop, FILE))["booked"] == 2
    assert finishes(shop, "sooner") == [("saw", "02"), ("mill", "03")]
    assert finishes(shop, "later") == [("saw", "03"), ("mill", "05"), (None, "09")]
    assert shop.load(work_centre="mill")[:5] == [0, 8, 8, 4, 0]


def test_a_dry_run_stores_nothing_and_a_second_import_adds_nothing(shop):
    assert ok(send(shop, FILE, dry_run=True))["booked"] == 2
    assert not any(shop.load())
    ok(send(shop, FILE))
    again = ok(send(shop, FILE))
    assert (again["booked"], again["already_known"], sum(shop.load())) == (0, 2, 36)


def test_the_same_hours_at_another_centre_are_other_terms(shop):
    ok(send(shop, FILE))
    assert refused(send(shop, FILE.replace("SAW", "mill")), 409, "line 2")["code"] == "id_taken"


def test_lines_run_side_by_side(shop):
    ok(send(shop, "Order,Due Date,Work Centre,Hours,Line,Seq\nA,2099-03-02,saw,8,1,10\nA,2099-03-02,mill,8,2,10\n"))
    assert finishes(shop, "A") == [("saw", "02"), ("mill", "02")]


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        ("third,2099-03-13,mil,1,", "did you mean 'mill'"),
        ("third,2099-03-13,,1,", "names no work centre"),
        ("third,2099-03-13,saw,1,801", "limit of 800 days"),
        ("third,2099-03-13,saw,1,\n,,mill,many,", "'many'"),
    ],
)
def test_an_order_that_cannot_be_read_stops_the_import(shop, rows, reason):
    assert reason in refused(send(shop, f"{FILE}{rows}\n"), 422, "line 6")["detail"]
    assert shop.get("/orders")["items"] == []


def test_the_faulty_row_of_a_long_routing_is_named_first(shop):
    rows = "third,2099-03-13,saw,1,\n" + ",,mill,1,\n" * 5 + ",,mill,many,\n"
    assert "orders. line 12: workload 'many'" in refused(send(shop, FILE + rows), 422, "line 6")["detail"]


def test_an_order_that_does_not_fit_names_its_centre_and_stops_the_import_unless_it_may_be_late(shop):
    text = FILE + "third,2099-03-04,saw,17,\n"
    assert "17 hours at saw" in refused(send(shop, text), 409, "line 6")["detail"]
    assert shop.get("/orders")["items"] == []
    assert [order["id"] for order in ok(send(shop, text, allow_late=True))["late"]] == ["third"]
    assert [order["id"] for order in shop.get("/load")["at_risk"]] == ["third"]


def test_one_bottleneck_takes_each_order_s_total(make_shop):
    shop = make_shop(dated(calendar=CALENDAR, forecast=None, replan=True))
    ok(send(shop, FILE))
    assert [shop.get(f"/orders/{name}")["workload"] for name in ("sooner", "later")] == [16, 20]
