import csv
import io
import re
from datetime import date, timedelta
from urllib.parse import quote

import pytest

from tests.app.shops import MONDAY, dated, example, ok, refused, undated
from tests.servers import eventually

FULL_PERIOD = {"workload": 10, "lead_time": 1}


def test_a_retry_books_once_and_another_body_conflicts(make_shop):
    shop, body = make_shop(undated()), FULL_PERIOD | {"price": 9000}
    first = ok(shop.send("PUT", "/orders/SO-1", body), 201)
    assert ok(shop.send("PUT", "/orders/SO-1", body | {"splittable": True}), 200) == first == shop.get("/orders/SO-1")
    refused(shop.send("PUT", "/orders/SO-1", body | {"price": 9001}), 409)
    assert (first["status"], shop.load()) == ("booked", [10, 0, 0, 0])


def test_force_books_below_the_threshold_but_never_beyond_capacity(make_shop):
    shop = make_shop(undated(periods=1))
    assert shop.order("cheap", **FULL_PERIOD, price=0)["reason"] == "below_threshold"
    forced = shop.order("forced", **FULL_PERIOD, price=0, force=True)
    assert (forced["status"], forced["forced"]) == ("booked", True)
    assert shop.order("more", workload=1, lead_time=1, force=True)["reason"] == "no_capacity"


def test_booking_needs_a_price(make_shop):
    refused(make_shop(undated()).send("PUT", "/orders/a", FULL_PERIOD), 422, "price")


def test_a_hold_keeps_its_hours_until_it_is_confirmed_or_cancelled(make_shop):
    shop = make_shop(undated())
    assert shop.order("a", **FULL_PERIOD, hold_for="P3D")["status"] == "held"
    assert (shop.load("held")[0], shop.order("b", **FULL_PERIOD)["status"]) == (10, "declined")
    confirmed = ok(shop.send("POST", "/orders/a/confirm"))
    assert (confirmed["status"], confirmed["hold_until"], shop.load("held")[0]) == ("booked", None, 0)
    assert ok(shop.send("POST", "/orders/a/confirm")) == confirmed
    assert ok(shop.send("POST", "/orders/a/cancel", {"reason": "lost"}))["reason"] == "lost"
    assert shop.load("free")[0] == 10
    refused(shop.send("POST", "/orders/a/confirm"), 409)


def test_an_expired_hold_frees_its_hours_and_is_decided_afresh(make_shop):
    shop = make_shop(undated())
    for name in "ab":
        shop.order(name, **FULL_PERIOD, hold_for="PT0.2S")
        eventually(lambda: shop.quote(**FULL_PERIOD)["decision"] == "offer")
        assert shop.get(f"/orders/{name}")["status"] == "expired"
    assert [ok(shop.send("POST", f"/orders/{name}/confirm"))["status"] for name in "ab"] == ["booked", "declined"]


def test_in_a_replay_a_hold_ends_on_the_replayed_clock(make_shop):
    shop, friday = make_shop(dated()), {"workload": 8, "due_date": "2027-03-05", "earliest_start": "2027-03-05"}
    assert shop.order("a", **friday, at=MONDAY, hold_until="2027-03-02")["hold_until"] == "2027-03-02T15:00:00Z"
    assert shop.order("b", **friday, at="2027-03-02T15:59:00")["status"] == "declined"
    assert shop.order("c", **friday, at="2027-03-02T16:00:00")["status"] == "booked"
    assert (shop.get("/orders/a")["status"], shop.load()[4]) == ("expired", 8)


@pytest.mark.parametrize(
    "hold", [{"hold_for": 60}, {"hold_for": "P0D"}, {"hold_for": "P2Y"}, {"hold_until": "2020-01-01"}]
)
def test_a_bad_hold_is_refused(make_shop, hold):
    refused(make_shop(undated()).send("PUT", "/orders/a", FULL_PERIOD | hold), 422, next(iter(hold)))


def test_an_amendment_counts_its_own_hours_as_free_and_a_declined_one_changes_nothing(make_shop):
    shop = make_shop(undated())
    shop.order("a", workload=7, lead_time=1)
    grown = ok(shop.send("PATCH", "/orders/a", {"workload": 10}))
    assert (grown["amended"], grown["workload"], shop.load()[0]) == (True, 10, 10)
    before = shop.get("/orders/a")
    too_big = ok(shop.send("PATCH", "/orders/a", {"workload": 11}))
    assert (too_big["amended"], too_big["amendment"]["reason"]) == (False, "no_capacity")
    assert shop.get("/orders/a") == before
    assert ok(shop.send("PATCH", "/orders/a", {"workload": 11, "lead_time": 2}))["amended"]
    assert sum(shop.load()) == 11


def test_an_amendment_keeps_the_work_done_and_the_deadline(make_shop):
    shop = make_shop(dated())
    shop.order("a", workload=24, lead_time=3, at=MONDAY)
    assert not ok(shop.send("PATCH", "/orders/a", {"workload": 25, "at": "2027-03-02"}))["amended"]
    shrunk = ok(shop.send("PATCH", "/orders/a", {"workload": 12, "at": "2027-03-03"}), 409)
    assert shrunk["code"] == "work_done"
    plan = ok(shop.send("PATCH", "/orders/a", {"workload": 20, "at": "2027-03-03"}))["plan"]
    assert [row["regular"] for row in plan["allocation"]] == shop.load()[:3] == [8, 8, 4]


def test_slipped_work_is_planned_again(make_shop):
    shop, later = make_shop(undated()), {"lead_time": 3, "at": {"period": 2}}
    shop.order("a", **FULL_PERIOD)
    refused(shop.send("PATCH", "/orders/a", later | {"done": 11}), 422, "done")
    plan = ok(shop.send("PATCH", "/orders/a", later | {"done": 4}))["plan"]
    assert (plan["allocation"][0]["regular"], shop.load()[0], sum(shop.load())) == (4, 4, 10)
    ok(shop.send("PATCH", "/orders/a", {"price": 9001}))
    assert shop.load()[0] == 4


def test_an_amendment_never_puts_work_into_the_real_past(make_shop):
    start = date.today() - timedelta(21)
    shop = make_shop(dated("week", 8, 40, {"start": str(start)}))
    shop.order("a", workload=10, lead_time=8, at=str(start), hold_for="P60D")
    plan = ok(shop.send("PATCH", "/orders/a", {"workload": 100}))["plan"]
    assert plan["allocation"][0]["ends_on"] >= str(date.today())


def test_an_amendment_does_not_break_a_run_under_way(make_shop):
    shop, longer = make_shop(undated(periods=5)), {"workload": 15, "lead_time": 4, "at": {"period": 2}}
    shop.order("run", **FULL_PERIOD, splittable=False)
    shop.order("next", workload=10, lead_time=2)
    assert refused(shop.send("PATCH", "/orders/run", longer), 409)["code"] == "run_broken"
    ok(shop.send("DELETE", "/orders/next"))
    periods = [row["period"] for row in ok(shop.send("PATCH", "/orders/run", longer))["plan"]["allocation"]]
    assert periods == list(range(1, len(periods) + 1))


@pytest.mark.parametrize(
    ("due_date", "at", "load"),
    [
        ("2027-03-05", "2027-03-02", [32, 0]),
        ("2027-03-05", "2027-03-03", [0, 0]),
        ("2027-03-12", "2027-03-08", [0, 32]),
        ("2027-03-12", "2027-03-10", [0, 0]),
    ],
)
def test_a_hold_is_confirmed_only_into_time_that_is_still_there(make_shop, due_date, at, load):
    shop = make_shop(dated("week", 2, 40))
    shop.order("a", workload=32, due_date=due_date, at=MONDAY, hold_for="P14D")
    assert ok(shop.send("POST", "/orders/a/confirm", {"at": at}))["status"] == ("booked" if any(load) else "declined")
    assert shop.load() == load
    assert not any(load) or shop.quote(workload=1, lead_time=1, at=at)["available"] == (8 if load[1] else 0)


def test_a_working_day_added_after_the_due_date_puts_the_order_at_risk(make_shop):
    shop = make_shop(dated("week", 2, 40))
    shop.order("a", workload=40, due_date="2027-03-05", at=MONDAY)
    ok(shop.send("PUT", "", dated("week", 2, 40, {"working_days": ["mon", "tue", "wed", "thu", "fri", "sat"]})))
    assert [(order["id"], order["late"]) for order in shop.get("/load")["at_risk"]] == [("a", True)]


def test_a_reason_can_be_added_to_a_cancellation(make_shop):
    shop = make_shop(undated())
    shop.order("a", **FULL_PERIOD)
    ok(shop.send("DELETE", "/orders/a"))
    lost = ok(shop.send("POST", "/orders/a/cancel", {"reason": "lost"}))
    assert lost["reason"] == "lost" and ok(shop.send("DELETE", "/orders/a")) == lost


def test_an_amended_hold_stays_a_hold(make_shop):
    shop = make_shop(undated())
    held = shop.order("a", **FULL_PERIOD, hold_for="P1D")
    amended = ok(shop.send("PATCH", "/orders/a", {"workload": 4}))
    assert (amended["status"], amended["hold_until"]) == ("held", held["hold_until"])
    assert ok(shop.send("PATCH", "/orders/a", {"hold_for": "P2D"}))["hold_until"] > held["hold_until"]


def test_an_order_honours_if_match(make_shop):
    shop = make_shop(undated())
    shop.order("a", **FULL_PERIOD)
    seen = {"If-Match": shop.send("GET", "/orders/a").headers["etag"]}
    ok(shop.send("PATCH", "/orders/a", {"workload": 4}, headers=seen))
    refused(shop.send("DELETE", "/orders/a", headers=seen), 412)
    for at in ({}, {"at": {"period": 1}}):
        refused(shop.send("PATCH", "/orders/a", {"workload": 5} | at, headers=seen), 412)
        refused(shop.send("POST", "/orders/a/confirm", at, headers=seen), 412)


def test_idle_time_perishes_whatever_was_booked_before(make_shop):
    shop, week = make_shop(dated("week", 2, 40)), {"due_date": "2027-03-05"}
    shop.order("monday", workload=8, at=MONDAY, **week)
    assert shop.order("thursday", workload=16, at="2027-03-04", **week)["status"] == "booked"
    assert shop.order("friday", workload=1, at="2027-03-05", **week)["status"] == "declined"


def test_a_capacity_cut_drops_no_order_but_names_it(make_shop):
    shop = make_shop(undated())
    shop.order("a", **FULL_PERIOD)
    shop.order("b", workload=2, lead_time=2)
    ok(shop.send("PUT", "/capacity", {"regular": 4}))
    load = shop.get("/load")
    assert [(order["id"], order["periods"]) for order in load["at_risk"]] == [("a", [1])]
    assert [(row["free"], row["overload"]) for row in load["periods"][:2]] == [(0, 6), (2, 0)]
    assert shop.get("/orders/a")["status"] == "booked"


def test_a_rolling_calendar_books_only_at_the_present_time(make_shop):
    shop, order = make_shop(example("machine-shop")), example("rfq")
    for at in ("2020-01-06", "2199-01-06", {"period": shop.get("/load")["current_period"]}):
        refused(shop.send("PUT", "/orders/a", order | {"at": at}), 422, "at")
    assert shop.order("a", **order)["status"] == "booked"


def test_orders_are_filtered_and_paged(make_shop):
    shop = make_shop(dated())
    for day in range(1, 8):
        shop.order(f"o{day}", workload=8, due_date=f"2027-03-0{day}", at=MONDAY)

    def ids(**params):
        return [order["id"] for order in shop.get("/orders", **params)["items"]]

    assert ids(status="declined") == ["o6", "o7"]
    assert ids(due_from="2027-03-02", due_to="2027-03-03") == ["o2", "o3"]
    assert ids(period=4) == ["o4"]
    assert ids(limit=3, after=shop.get("/orders", limit=3)["next"]) == ["o4", "o5", "o6"]
    assert ids(limit=1, newest_first=True) == ["o7"]
    refused(shop.send("GET", "/orders", params={"state": "held"}), 422, "state")


def test_order_numbers_stay_text_and_no_cell_runs_as_a_formula(make_shop):
    shop = make_shop(undated())
    names = ["=SUM(A1)", "+1", "-2", "@x", " =1", "a;=1", "2027/0042", 'Müller, "Söhne"', "'; DROP TABLE orders;--"]
    for name in names:
        assert shop.order(quote(name, safe=""), workload=1, lead_time=4)["id"] == name
    ok(shop.send("POST", "/orders/2027/0042/cancel", {"reason": "=cmd|x"}))
    export = shop.send("GET", "/orders", params={"limit": 2}, headers={"Accept": "text/csv"})
    rows = list(csv.DictReader(io.StringIO(export.text)))
    assert [row["order_id"].replace("'", "") for row in rows] == [name.replace("'", "") for name in names]
    cells = [part for row in rows for cell in row.values() for part in cell.split(";")]
    assert not [cell for cell in cells if cell.strip().startswith(("=", "+", "-", "@"))]


def test_the_feed_lists_every_change_in_order(make_shop, client):
    shop = make_shop(undated())
    shop.order("a", **FULL_PERIOD, hold_for="P1D")
    shop.order("b", **FULL_PERIOD)
    for method, path, body in (("PATCH", "", {"workload": 3}), ("POST", "/confirm", None), ("DELETE", "", None)):
        ok(shop.send(method, f"/orders/a{path}", body))
    events, after = [], 0
    while (page := ok(client.get("/v1/events", params={"resource": shop.name, "after": after, "limit": 2})))["items"]:
        events, after = events + page["items"], page["next"]
    changes = ["order.held", "order.declined", "order.amended", "order.confirmed", "order.cancelled"]
    assert [event["type"] for event in events] == ["resource.created", "policy.solved", *changes]
    assert {(event["actor"], event["policy_version"]) for event in events[2:]} == {("local", 1)}


def test_put_and_patch_give_the_same_advice_after_a_cancellation(make_shop):
    shop, terms = make_shop(undated()), {"workload": 2, "lead_time": 2, "price": 900}
    shop.order("A", **terms)
    ok(shop.send("DELETE", "/orders/A"))
    for method in ("PUT", "PATCH"):
        assert "a new id" in refused(shop.send(method, "/orders/A", terms | {"price": 950}), 409)["detail"]


def test_the_parts_in_an_explanation_add_up_to_its_price(client):
    for workload in range(4, 44, 4):
        rfq = {"workload": workload, "lead_time": 4}
        explanation = ok(client.post("/v1/resources/demo/quotes", json=rfq))["explanation"]
        lowest, *parts = (int(re.sub("[,.]", "", each)) for each in re.findall(r"[\d,]+\.\d\d", explanation))
        assert lowest == sum(parts), explanation
