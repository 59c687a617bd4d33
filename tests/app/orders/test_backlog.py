import pytest

from tests.app.shops import FORECAST, dated, ok, refused

FILE = "Order;Due Date;Hours\nlater;04.03.2099;12,5\nsooner;02.03.2099;9\nTotal;;21,5\n"


@pytest.fixture
def shop(make_shop):
    capacity = {"regular": 8, "overtime": 2, "overtime_cost": 5}
    return make_shop(dated(calendar={"start": "2099-03-02"}, capacity=capacity, step=0.5, forecast=None))


def send(shop, text, **params):
    return shop.send("POST", "/orders/import", content=text, params={"date_order": "dmy"} | params)


def test_a_backlog_is_booked_earliest_due_date_first_and_only_once(shop):
    assert ok(send(shop, FILE, dry_run=True))["booked"] == 2
    assert not any(shop.load())
    assert (
        ok(shop.send("POST", "/orders/import", files={"file": FILE.encode()}, data={"date_order": "dmy"}))["booked"]
        == 2
    )
    again = ok(send(shop, FILE))
    assert (again["booked"], again["already_known"], shop.load()[:3]) == (0, 2, [9, 8, 4.5])
    assert shop.get("/orders/sooner")["plan"]["allocation"][0]["overtime"] == 1
    assert ok(shop.send("DELETE", "/orders/later"))["status"] == "cancelled"


def test_if_one_order_does_not_fit_none_is_booked_unless_it_may_be_late(shop):
    text = FILE + "overdue;27.02.2099;1\n"
    assert "'overdue'" in refused(send(shop, text), 409, "line 5")["detail"]
    assert shop.get("/orders")["items"] == []
    late = ok(send(shop, text, allow_late=True))["late"]
    assert late == [{"id": "overdue", "due_date": "2099-02-27", "finish_date": "2099-03-02"}]


@pytest.mark.parametrize("row", ["third;05.03.2099;many", "later;05.03.2099;1", ";05.03.2099;1"])
def test_a_row_that_cannot_be_booked_stops_the_import(shop, row):
    refused(send(shop, f"{FILE}{row}\n"), 422, "line 5")
    assert not any(shop.load())


def test_an_id_on_the_book_with_other_terms_stops_the_import(shop):
    ok(send(shop, FILE))
    refused(send(shop, FILE.replace(";9", ";3")), 409, "line 3")


def test_finished_orders_are_not_booked(shop):
    answer = ok(send(shop, "Order;Due Date;Hours;Status\na;04.03.2099;3;Open\nb;04.03.2099;5;Shipped\n"))
    assert (answer["booked"], [row["line"] for row in answer["skipped"]], answer["warnings"]) == (1, [3], [])
    assert (
        ok(shop.send("PUT", "/forecast", FORECAST)) and ok(shop.send("PATCH", "/orders/a", {"workload": 2}))["amended"]
    )
