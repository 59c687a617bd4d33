"""The run list, reports from the shop floor, and the orders that they put at risk."""

import pytest

from tests.app.orders.moving import (
    NO_DEMAND,
    WITH_OVERTIME,
    act,
    amend,
    announced,
    at_risk,
    by_day,
    by_week,
    hours,
    march,
    order_events,
    refused_without_trace,
    run_list,
    six_periods,
    spreadsheet,
)
from tests.app.shops import MONDAY, ok, refused, undated


@pytest.fixture
def busy(make_shop):
    shop = make_shop(by_week())
    shop.order("frame", workload=36, due_date=march(10), at=MONDAY, customer="=Huber", description="weld, then\npaint")
    shop.order("shaft", workload=12, due_date=march(2))
    shop.order("maybe", workload=8, due_date=march(19), hold_for="P30D")
    return shop


def test_the_run_list_gives_each_days_work_in_running_order_without_holds(busy):
    rows = busy.get("/schedule")["items"]
    assert [(row["order_id"], row["period"], row["date"], row["workload"]) for row in rows] == [
        ("shaft", 1, march(1), 8),
        ("shaft", 1, march(2), 4),
        ("frame", 1, march(2), 4),
        *[("frame", 1, march(day), 8) for day in (3, 4, 5)],
        ("frame", 2, march(8), 8),
    ]
    assert {(row["due_date"], row["slack"], row["overtime"], row["customer"]) for row in rows} == {
        (march(2), 0, 0, None),
        (march(10), 2, 0, "=Huber"),
    }


def test_the_run_list_is_filtered_by_days_or_periods_and_exported(busy):
    tuesday = {"from": march(2), "to": march(2)}
    assert run_list(busy, **tuesday) == [("shaft", 1, 4), ("frame", 1, 4)]
    assert run_list(busy, **{"from": 2}) == run_list(busy, **{"from": march(6), "to": 2}) == [("frame", 2, 8)]
    assert run_list(busy, to="2027-02-28") == run_list(busy, **{"from": 99}) == []
    rows = spreadsheet(busy, "/schedule", **tuesday)
    assert [list(row) for row in rows] == [list(row) for row in busy.get("/schedule", **tuesday)["items"]]
    assert [(row["date"], float(row["workload"]), row["customer"], row["description"]) for row in rows] == [
        (march(2), 4, "", ""),
        (march(2), 4, "'=Huber", "weld, then\npaint"),
    ]


def test_a_bad_filter_of_the_run_list_is_named(busy):
    for params, field in (
        ({"from": "tomorrow"}, "from"),
        ({"to": "2027-02-30"}, "to"),
        ({"to": "-1"}, "to"),
        ({"from": march(5), "to": march(1)}, "to"),
        ({"from": 2, "to": 1}, "to"),
        ({"until": 2}, "until"),
    ):
        refused(busy.send("GET", "/schedule", params=params), 422, field)


def test_a_fixed_plan_has_a_run_list_and_completions_but_takes_no_reports(make_shop):
    shop = make_shop(undated())
    shop.order("a", workload=10, lead_time=1)
    assert run_list(shop) == [("a", 1, 10)]
    refused(shop.send("GET", "/schedule", params={"from": march(1)}), 422, "from")
    assert "replan" in refused_without_trace(shop, "POST", "/orders/a/progress", {"done": 1}, 409)["detail"]
    assert act(shop, "a", "complete")["status"] == "completed"
    assert (run_list(shop), shop.load("free")[0]) == ([], 10)


def test_a_slipped_order_is_at_risk_and_keeps_its_time_until_it_is_completed(make_shop):
    shop = make_shop(by_day(progress="reported", forecast=NO_DEMAND))
    shop.order("a", workload=20, due_date=march(3), at=MONDAY)
    slipped = act(shop, "a", "progress", done=8, at=march(3))
    assert (slipped["done"], slipped["remaining"], at_risk(shop)) == (8, 12, {"a": (1, 4)})
    assert [row["slack"] for row in shop.get("/schedule")["items"]] == [-1, -1]
    assert [row["slack"] for row in spreadsheet(shop, "/schedule")] == ["-1", "-1"]
    assert shop.quote(workload=1, due_date=march(3))["reason"] == "no_capacity"
    assert shop.quote(workload=1, due_date=march(4))["available"] == 4
    completed = act(shop, "a", "complete")
    assert (completed["status"], completed["remaining"], at_risk(shop), run_list(shop)) == ("completed", 0, {}, [])
    assert shop.quote(workload=8, due_date=march(3), price=9000)["decision"] == "accept"
    assert [kind for kind, _ in announced(shop)] == ["booked", "progressed", "at_risk", "completed"]


@pytest.mark.parametrize(("progress", "done"), [("assumed", 12), ("reported", 0)])
def test_time_that_has_passed_counts_as_worked_only_if_that_is_assumed(make_shop, progress, done):
    shop = make_shop(by_day(progress=progress))
    shop.order("a", workload=20, due_date=march(12), at=MONDAY)
    shop.order("b", workload=1, due_date=march(19), at=march(2, "12:00"))
    order = shop.get("/orders/a")
    assert (order["done"], order["remaining"]) == (done, 20 - done)
    assert sum(workload for name, _, workload in run_list(shop) if name == "a") == 20 - done


@pytest.mark.parametrize(
    ("report", "done", "remaining"),
    [
        ({"done": 5}, 5, 15),
        ({"done": 0}, 0, 20),
        ({"done": 25}, 25, 0),
        ({"remaining": 30}, 8, 30),
        ({"done": 3, "remaining": 2.5}, 3, 2.5),
    ],
)
def test_a_report_corrects_what_was_assumed_and_a_retry_changes_nothing(make_shop, report, done, remaining):
    shop = make_shop(by_day(step=0.5))
    shop.order("a", workload=20, due_date=march(12), at=MONDAY)
    order = act(shop, "a", "progress", **report, at=march(2))
    assert (order["done"], order["remaining"], order["workload"]) == (done, remaining, 20)
    assert sum(workload for *_, workload in run_list(shop)) == remaining
    assert act(shop, "a", "progress", **report, at=march(2)) == order == shop.get("/orders/a")
    assert announced(shop) == [("booked", "a"), ("progressed", "a")]


@pytest.mark.parametrize(("progress", "done", "risks"), [("assumed", 16, {}), ("reported", 0, {"a": (2, 12)})])
def test_a_report_that_tells_nothing_new_still_moves_the_clock(make_shop, progress, done, risks):
    shop = make_shop(by_day(progress=progress))
    shop.order("a", workload=20, due_date=march(3), at=MONDAY)
    assert act(shop, "a", "progress", done=done, at=march(3)) == shop.get("/orders/a")
    assert (shop.get("/load")["current_period"], at_risk(shop)) == (3, risks)


def test_an_overrun_is_never_refused_and_those_that_it_makes_late_are_announced_until_they_recover(make_shop):
    shop = make_shop(six_periods())
    for name, lead_time in (("a", 1), ("b", 2), ("roomy", 6)):
        shop.order(name, workload=8, lead_time=lead_time)
    act(shop, "a", "progress", remaining=11)
    assert at_risk(shop) == {"a": (1, 3), "b": (1, 3)}
    assert act(shop, "a", "progress", remaining=500)["plan"]["finish_period"] is None
    act(shop, "a", "progress", remaining=8)
    assert at_risk(shop) == {}
    risks = [each for each in announced(shop) if each[0] in ("at_risk", "recovered")]
    assert [[kind for kind, name in risks if name == order] for order in "ab"] == [["at_risk", "recovered"]] * 2
    last = {event["type"]: event for event in order_events(shop) if event["data"]["id"] == "a"}
    assert last["order.progressed"]["data"]["remaining"] == 8
    assert (last["order.progressed"]["actor"], last["order.at_risk"]["actor"]) == ("local", "system")


def test_an_overrun_is_saved_by_overtime_where_there_is_some(make_shop):
    shop = make_shop(six_periods(capacity=WITH_OVERTIME))
    shop.order("a", workload=8, lead_time=1)
    assert act(shop, "a", "progress", remaining=11)["plan"]["allocation"][0]["overtime"] == 3
    assert at_risk(shop) == {}


def test_a_capacity_cut_puts_at_risk_only_what_is_late_and_short_by_is_what_saves_it(make_shop):
    shop = make_shop(six_periods())
    shop.order("a", workload=16, lead_time=4)
    shop.order("b", workload=4, lead_time=6)
    ok(shop.send("PUT", "/capacity", {"regular": 4}))
    assert (at_risk(shop), hours(shop.get("/orders/b"))) == ({}, {5: 4})
    assert not amend(shop, "a", lead_time=3)["amended"]
    for fourth, risk in ((2, {"a": (1, 2)}), (3, {"a": (1, 1)}), (4, {})):
        ok(shop.send("PUT", "/capacity", {"regular": [4, 4, 4, fourth, 8, 8]}))
        assert at_risk(shop) == risk and not any(shop.load("overload"))
    assert announced(shop)[-3:] == [("amendment_declined", "a"), ("at_risk", "a"), ("recovered", "a")]


def test_lateness_counts_working_days(make_shop):
    shop = make_shop(by_week({"closed": [march(8)]}))
    shop.order("a", workload=40, due_date=march(5), at=MONDAY)
    assert act(shop, "a", "progress", remaining=50)["plan"]["finish_date"] == march(10)
    assert at_risk(shop) == {"a": (2, 10)}


def test_completing_early_frees_the_rest_and_only_work_remaining_reopens_the_order(make_shop):
    shop = make_shop(by_day())
    shop.order("a", workload=24, due_date=march(5), at=MONDAY)
    shop.order("b", workload=8, due_date=march(12))
    completed = act(shop, "a", "complete", at=march(2))
    assert (hours(completed), completed["plan"]["finish_date"], run_list(shop)) == ({1: 8}, march(1), [("b", 2, 8)])
    assert (
        ok(shop.send("POST", "/orders/a/complete")) == completed == shop.get("/orders", status="completed")["items"][0]
    )
    for method, path, body in (
        ("POST", "/progress", {"done": 3}),
        ("PATCH", "", {"workload": 3}),
        ("DELETE", "", None),
    ):
        assert refused_without_trace(shop, method, f"/orders/a{path}", body, 409)["code"] == "order_completed"
    assert act(shop, "a", "progress", remaining=4)["status"] == "booked"
    assert run_list(shop) == [("a", 2, 4), ("b", 2, 4), ("b", 3, 4)]


def test_only_a_booked_order_is_reported_on_or_completed(make_shop):
    shop = make_shop(six_periods())
    shop.order("held", workload=1, lead_time=1, hold_for="P1D")
    shop.order("declined", workload=99, lead_time=1)
    shop.order("cancelled", workload=1, lead_time=1)
    act(shop, "cancelled", "cancel")
    for action, body in (("progress", {"remaining": 1}), ("complete", {})):
        for status in ("held", "declined", "cancelled"):
            problem = refused_without_trace(shop, "POST", f"/orders/{status}/{action}", body, 409)
            assert problem["code"] == f"order_{status}"
        refused(shop.send("POST", f"/orders/unknown/{action}", body), 404)


def test_a_bad_report_is_named_and_changes_nothing(make_shop):
    shop = make_shop(by_day())
    shop.order("a", workload=8, due_date=march(5), at=MONDAY)
    for body, field in (
        ({}, "done"),
        ({"done": -1}, "done"),
        ({"done": "8"}, "done"),
        ({"done": 1e300}, "done"),
        ({"remaining": -1}, "remaining"),
        ({"remaining": 1e300}, "remaining"),
        ({"done": 1, "left": 2}, "left"),
        ({"done": 1, "at": "noon"}, "at"),
        ({"done": 1, "at": "2031-01-06"}, "at"),
    ):
        refused_without_trace(shop, "POST", "/orders/a/progress", body, 422, field)
    refused_without_trace(shop, "PATCH", "/orders/a", {"done": 1e300}, 422, "done")


def test_an_orders_etag_follows_its_reports_and_not_the_moves_of_its_plan(make_shop):
    shop = make_shop(six_periods())
    shop.order("2027/7", workload=8, lead_time=6)
    seen = {"If-Match": shop.send("GET", "/orders/2027/7").headers["etag"]}
    shop.order("rush", workload=8, lead_time=1)
    assert [order["id"] for order in shop.get("/orders", period=2)["items"]] == ["2027/7"]
    ok(shop.send("POST", "/orders/2027/7/progress", {"done": 1}, headers=seen))
    for action, body in (("progress", {"done": 2}), ("complete", {})):
        refused_without_trace(shop, "POST", f"/orders/2027/7/{action}", body, 412, headers=seen)


@pytest.mark.parametrize("start", [1, 2])
def test_short_by_is_what_saves_an_order_that_was_booked_late(make_shop, start):
    shop, short_by = make_shop(six_periods()), 8
    shop.order("promised", workload=20, lead_time=3)
    shop.order("sold", workload=12, lead_time=start, earliest_start=start, allow_late=True)
    for extra in (0, short_by - 1, short_by):
        ok(shop.send("PUT", "/capacity", {"regular": [8 + extra * (period == start) for period in range(1, 7)]}))
        assert at_risk(shop).get("sold", (0, 0))[1] == short_by - extra


def test_completing_keeps_the_hours_that_were_reported(make_shop):
    shop = make_shop(six_periods())
    shop.order("a", workload=20, lead_time=6)
    act(shop, "a", "progress", done=15, remaining=0)
    assert act(shop, "a", "complete")["done"] == 15


@pytest.mark.parametrize(("body", "at"), [(by_day(), march(8)), (six_periods(), {"period": 3})])
def test_an_order_is_never_finished_before_it_came(make_shop, body, at):
    shop = make_shop(body)
    booked = shop.order("a", workload=8, lead_time=3, at=at)["plan"]
    assert act(shop, "a", "complete")["plan"] == booked | {"allocation": []}


def test_an_order_that_is_late_may_be_given_a_discount(make_shop):
    shop = make_shop(by_day())
    shop.order("late", workload=30, due_date=march(2), at=MONDAY, allow_late=True)
    answer = amend(shop, "late", price=100)
    assert (answer["amended"], answer["price"]) == (True, 100)
    assert not amend(shop, "late", workload=31)["amended"]


def test_work_that_is_found_finished_before_mondays_shift_was_finished_on_friday(make_shop):
    shop = make_shop(by_day(progress="reported"))
    shop.order("job", workload=8, due_date=march(10), at=MONDAY)
    assert act(shop, "job", "complete", at=march(8, "07:00"))["plan"]["finish_date"] == march(5)


def test_what_is_available_to_an_unsplittable_order_is_an_unbroken_run(make_shop):
    shop = make_shop(six_periods())
    shop.order("middle", workload=8, earliest_start=2, lead_time=2)
    asked = [shop.quote(workload=12, lead_time=3, splittable=each)["available"] for each in (True, False)]
    assert asked == [16, 8]
