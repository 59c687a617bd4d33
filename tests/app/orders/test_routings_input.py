"""Bad and extreme input to a shop with work centres."""

import pytest

from tests.app.orders.moving import act, march, refused_without_trace, six_periods
from tests.app.orders.routed import DAILY, FORECAST, ask, book, centre, risks, route, saw_and_mill
from tests.app.shops import Shop, ok, refused

SAW = route("saw 1")


@pytest.fixture(scope="module")
def shop(service):
    shop = Shop(service.client, "routed-input", saw_and_mill())
    book(shop, "a", "saw 4, wait 1, mill 4", 8)
    return shop


@pytest.mark.parametrize(
    ("terms", "field"),
    [
        ({"workload": 3}, "workload"),
        ({"operations": []}, "operations"),
        ({"operations": route("wait 2")}, "operations"),
        ({"operations": SAW * 101}, "operations"),
        ({"operations": route("saw 1, mil 1")}, "operations.1.work_centre"),
        ({"operations": route("saw 0")}, "operations.0.workload"),
        ({"operations": route("saw 1e13")}, "operations.0.workload"),
        ({"operations": route("saw 1, wait 801")}, "operations.1.wait"),
        ({"operations": [{"work_centre": "saw"}]}, "operations.0.workload"),
        ({"operations": [SAW[0] | {"wait": 1}]}, "operations.0.work_centre"),
        ({"operations": [SAW[0] | {"machines": 0}]}, "operations.0.machines"),
        ({"operations": SAW, "splittable": False}, "splittable"),
        ({"operations": SAW, "quantity": 2}, "quantity"),
        ({"operations": SAW, "lines": [{"operations": SAW}]}, "lines"),
        ({"lines": [{"operations": SAW}] * 201}, "lines"),
        ({"lines": [{"operations": SAW * 100}] * 11}, "lines"),
        ({"lines": [{"operations": route("mil 1")}]}, "lines.0.operations.0.work_centre"),
        ({"lines": [{"operations": SAW}, {"operations": route("mil 1")}]}, "lines.1.operations.0.work_centre"),
        ({"lines": [{"operations": SAW}, {"part": "none", "quantity": 1}]}, "lines.1.part"),
        ({"part": "none"}, "quantity"),
    ],
)
def test_a_bad_routing_is_refused_by_its_field_and_changes_nothing(shop, terms, field):
    refused(shop.send("POST", "/quotes", terms | {"lead_time": 5}), 422, field)
    refused_without_trace(shop, "PUT", "/orders/b", terms | {"lead_time": 5, "price": 9}, 422, field)
    refused_without_trace(shop, "PATCH", "/orders/a", terms, 422, field)


@pytest.mark.parametrize(
    ("method", "path", "body", "field"),
    [
        ("POST", "/orders/a/progress", {"done": 1}, "operation"),
        ("POST", "/orders/a/progress", {"done": 1, "operation": 4}, "operation"),
        ("POST", "/orders/a/progress", {"done": 1, "operation": 1, "line": 2}, "line"),
        ("POST", "/orders/a/progress", {"remaining": 1e12, "operation": 1}, "remaining"),
        ("POST", "/orders/a/progress", {"remaining": 801, "operation": 2}, "remaining"),
        ("PATCH", "/orders/a", {"done": 1}, "done"),
        ("PATCH", "/orders/a", {"quantity": 2}, "quantity"),
        ("PUT", "/capacity", {"regular": 8}, "capacity"),
        ("PUT", "/work-centres/mill", centre(8, machines=9), "work_centres.mill.machines"),
        ("PUT", "/work-centres/mill", centre([8, 8]), "work_centres.mill.capacity.regular"),
        ("PUT", "/work-centres/mill", centre(closed=[march(2)]), "work_centres.mill.closed"),
        ("PUT", "", saw_and_mill(replan=False), "replan"),
        ("PUT", "", saw_and_mill(handover=61), "handover"),
        ("PUT", "", saw_and_mill(calendar={"periods": 801}), "calendar.periods"),
        ("PUT", "", saw_and_mill(work_centres={f"c{n}": centre() for n in range(101)}), "work_centres"),
        ("PUT", "", saw_and_mill(work_centres={"saw": centre()}, forecast=FORECAST), None),
        *(
            ("GET", f"{path}?work_centre=mil", None, "work_centre")
            for path in ("/load", "/schedule", "/capacity-values")
        ),
    ],
)
def test_any_other_bad_request_is_refused_by_its_field_and_changes_nothing(shop, method, path, body, field):
    refused_without_trace(shop, method, path, body, 422, field)


def test_one_bottleneck_takes_no_routing(make_shop):
    shop = make_shop(six_periods())
    refused(shop.send("POST", "/quotes", {"operations": SAW, "lead_time": 2}), 422, "operations")
    refused(shop.send("PUT", "/work-centres/saw", centre()), 422, "work_centres")
    refused(shop.send("GET", "/load?work_centre=saw"), 422, "work_centre")


SHOPS = {
    "undated": saw_and_mill(),
    "fine steps": saw_and_mill(centre(1e9), step=1e-6, calendar=DAILY),
    "no capacity": saw_and_mill(centre(0), centre(0), calendar=DAILY),
    "all days closed": saw_and_mill(calendar=DAILY | {"closed": [march(day) for day in range(1, 27)]}),
    "rolling": saw_and_mill(calendar=DAILY | {"start": "2020-01-06", "rolling": True, "holidays": "DE"}, handover=60),
    "monthly": saw_and_mill(calendar=DAILY | {"period": "month", "periods": 2}, max_lead_time=1),
}
ROUTINGS = [
    "saw 1e-12, mill 1e-12",
    "saw 1e12, mill 1e12",
    "saw 4e7, mill 1",
    "wait 800, saw 1, wait 800, mill 1, wait 800",
]


@pytest.mark.parametrize("kind", SHOPS)
def test_extreme_orders_get_an_answer_and_none_is_late_unannounced(make_shop, kind):
    shop = make_shop(SHOPS[kind])
    far = {"lead_time": 10**6} if kind == "undated" else {"due_date": "2100-12-31"}
    late_start = {"lead_time": 3, "earliest_start": 10**6 if kind == "undated" else "2100-12-31"}
    for number, (text, dates) in enumerate(
        (text, each) for text in ROUTINGS for each in (far, {"lead_time": 3}, late_start)
    ):
        terms = {"operations": route(text), "price": 9} | dates
        fits = shop.quote(**terms)["decision"] == "accept"
        ok(shop.send("POST", "/thresholds", terms))
        answer = shop.send("PUT", f"/orders/{number}", terms | {"allow_late": True})
        if "1e12" in text:
            refused(answer, 422)
            continue
        order, finish = ok(answer), answer.json()["plan"]["finish_period"]
        if fits:
            assert finish <= order["due_period"] and order["id"] not in risks(shop)
        elif dates != far:
            assert order["id"] in risks(shop)
        shop.get("/schedule")
        act(shop, number, "progress", operation=2, remaining=700)
        act(shop, number, "complete")


def test_a_routing_whose_waits_take_decades_is_refused(shop):
    body = {"operations": route("saw 1" + ", wait 800" * 99), "lead_time": 5}
    refused(shop.send("POST", "/quotes", body), 422, "operations")


def test_a_calendar_that_is_over_can_still_be_read_and_reported_on(make_shop):
    shop = make_shop(saw_and_mill(calendar=DAILY | {"start": "2021-03-01", "periods": 5}))
    refused(shop.send("POST", "/quotes", {"operations": SAW, "lead_time": 2}), 422, "at")
    assert shop.get("/schedule")["items"] == [] and not risks(shop)
    book(shop, "a", "saw 8, mill 8, wait 9", due_date="2021-04-01", at="2021-03-01")
    order = act(shop, "a", "progress", operation=1, remaining=4, at="2021-03-05T18:00:00")
    assert order["plan"]["finish_date"] is None and "a" in risks(shop)
    assert ask(shop, "saw 1", 1)["reason"] == "no_capacity"
