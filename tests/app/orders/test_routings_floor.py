"""Routed orders on the shop floor: reports, waits, amendments, breakdowns and other changes to the shop."""

import pytest

from tests.app.orders.moving import NO_DEMAND, act, amend, announced, march, refused_without_trace, six_periods
from tests.app.orders.routed import DAILY, ask, book, centre, left, periods, risks, route, saw_and_mill
from tests.app.shops import ok


@pytest.fixture
def shop(make_shop):
    return make_shop(saw_and_mill())


def report(shop, operation, period=None, order_id="a", **body):
    return act(shop, order_id, "progress", operation=operation, at=period and {"period": period}, **body)


def test_a_report_on_an_operation_completes_those_before_it(shop):
    book(shop, "a", "saw 8, wait 2, mill 8", 8)
    order = report(shop, 3, done=3)
    assert left(order) == [0, 0, 5] and order["plan"]["finish_period"] == 1


def test_an_unfinished_operation_takes_back_what_was_only_assumed_after_it(shop):
    book(shop, "a", "saw 8, mill 16", 3)
    order = report(shop, 1, 3, remaining=2)
    assert left(order) == [2, 16] and order["plan"]["finish_period"] == 5 and risks(shop) == {"a": (2, None, None)}


def test_a_wait_is_reported_in_days(shop):
    book(shop, "a", "saw 8, wait 2, mill 8", 5)
    assert report(shop, 2, 3, remaining=3)["plan"]["finish_period"] == 6 and "a" in risks(shop)
    assert report(shop, 2, 3, remaining=0)["plan"]["finish_period"] == 3 and not risks(shop)


def test_a_wait_begins_again_when_the_operation_before_it_proves_unfinished(shop):
    book(shop, "a", "saw 8, wait 2, mill 8", 8)
    report(shop, 2, 2, remaining=2)
    assert periods(report(shop, 1, 2, remaining=4))[2] == {5: 8}


def test_a_last_wait_follows_rework_on_an_earlier_operation(shop):
    book(shop, "a", "saw 8, mill 8, wait 2", 8)
    report(shop, 2, 3, remaining=0)
    assert report(shop, 1, 4, remaining=4)["plan"]["finish_period"] == 6


def test_an_order_whose_last_wait_ends_late_is_at_risk_until_that_is_over(shop):
    book(shop, "a", "saw 8, wait 2", 3)
    report(shop, 2, 2, remaining=4)
    assert risks(shop) == {"a": (2, None, None)}
    report(shop, 2, 2, remaining=2)
    assert not risks(shop)
    report(shop, 2, 3, remaining=3)
    book(shop, "b", "saw 1", 1, at={"period": 5})
    assert risks(shop) == {"a": (2, None, None)}
    book(shop, "c", "saw 1", 1, at={"period": 6})
    news = [kind for kind, _ in announced(shop) if kind in ("at_risk", "recovered")]
    assert not risks(shop) and news == ["at_risk", "recovered", "at_risk"]


def test_an_order_that_was_never_worked_on_by_the_plan_stays_at_risk_in_its_last_wait(make_shop):
    shop = make_shop(saw_and_mill(progress="reported"))
    book(shop, "a", "saw 8, wait 2", 3)
    report(shop, 1, 3, done=8)
    ok(shop.send("PUT", "/work-centres/mill", centre(4)))
    assert risks(shop) == {"a": (1, None, None)}
    assert amend(shop, "a", lead_time=2)["amended"] and not risks(shop)


@pytest.mark.parametrize("other", [[], [{"operations": route("mill 9")}]], ids=["alone", "beside a line with work"])
def test_no_date_is_promised_that_a_running_last_wait_would_miss(shop, other):
    shop.order("a", lines=[{"operations": route("saw 8, wait 4")}, *other], lead_time=8)
    answer = amend(shop, "a", lead_time=2, at={"period": 2})
    assert not answer["amended"] and [each["lead_time"] for each in answer["amendment"]["counter_offers"]] == [4]
    assert not amend(shop, "a", lines=[{"operations": route("saw 8, wait 9")}, *other])["amended"]
    assert amend(shop, "a", lead_time=4)["amended"] and not risks(shop)


def test_the_first_wait_of_a_hold_begins_when_it_is_confirmed(shop):
    for name, lead_time in (("a", 8), ("b", 5)):
        book(shop, name, "wait 3, saw 4", lead_time, hold_for="P3D")
    assert periods(act(shop, "a", "confirm", at={"period": 3}))[1] == {6: 4}
    assert act(shop, "b", "confirm")["status"] == "declined"


def test_an_amended_routing_keeps_what_is_done(shop):
    book(shop, "a", "saw 8, mill 8", 8)
    order = amend(shop, "a", operations=route("saw 8, wait 1, mill 12"), at={"period": 2})
    assert periods(order) == [{1: 8}, {}, {3: 8, 4: 4}]
    refused_without_trace(shop, "PATCH", "/orders/a", {"operations": route("mill 12")}, 409)


def test_an_amendment_may_move_a_wait_behind_an_operation_that_has_begun(shop):
    book(shop, "a", "wait 1, saw 16, mill 8", 8)
    order = amend(shop, "a", operations=route("saw 16, wait 2, mill 8"), at={"period": 3})
    assert periods(order) == [{2: 8, 3: 8}, {}, {6: 8}]


def test_a_breakdown_puts_at_risk_only_the_orders_that_need_the_centre(shop):
    book(shop, "a", "saw 8, mill 16", 3)
    book(shop, "b", "saw 8", 3)
    for regular, expected in ((4, {"a": (2, "mill", 8)}), (0, {"a": (None, "mill", 16)}), (8, {})):
        ok(shop.send("PUT", "/work-centres/mill", centre(regular)))
        assert risks(shop) == expected


def test_an_operation_without_time_is_not_hidden_by_the_rounding_of_another(make_shop):
    shop = make_shop(saw_and_mill(mill=centre(0)))
    book(shop, "a", "saw 0.5, mill 0.5", 3, allow_late=True)
    assert risks(shop) == {"a": (None, "mill", 1)}


def test_a_centre_can_be_removed_once_no_open_order_needs_it(shop):
    book(shop, "a", "saw 8", 3)
    book(shop, "b", "mill 24", 4)
    refused_without_trace(shop, "DELETE", "/work-centres/saw", None, 409)
    act(shop, "a", "complete", at={"period": 2})
    ok(shop.send("DELETE", "/work-centres/saw"))
    assert periods(shop.get("/orders/a")) == [{1: 8}] and periods(shop.get("/orders/b")) == [{1: 8, 2: 8, 3: 8}]
    assert shop.load(work_centre="mill")[:4] == [8, 8, 8, 0]
    refused_without_trace(shop, "POST", "/orders/a/progress", {"remaining": 1}, 422)
    refused_without_trace(shop, "DELETE", "/work-centres/mill", None, 422, "work_centres")
    refused_without_trace(shop, "DELETE", "/work-centres/saw", None, 404)


@pytest.mark.parametrize("replan", [False, True])
def test_a_bottleneck_becomes_work_centres_once_its_orders_are_finished(make_shop, replan):
    shop = make_shop(six_periods(replan=replan, forecast=NO_DEMAND))
    shop.order("old", workload=12, lead_time=3)
    shop.order("declined", workload=99, lead_time=3)
    refused_without_trace(shop, "PUT", "", saw_and_mill(), 409)
    act(shop, "old", "complete", at={"period": 2})
    ok(shop.send("PUT", "", saw_and_mill()))
    assert book(shop, "new", "saw 4, mill 4", 3)["status"] == "booked"
    assert amend(shop, "declined", operations=route("saw 1"), lead_time=3)["status"] == "booked"
    assert len(shop.get("/orders")["items"]) == 3 and sum(shop.load(work_centre="saw")) == 5
    refused_without_trace(shop, "POST", "/orders/old/progress", {"remaining": 1}, 422)
    refused_without_trace(shop, "PUT", "", six_periods(), 409)


@pytest.mark.parametrize("replan", [False, True])
def test_routed_orders_that_took_no_time_stay_on_record_through_a_switch_and_back(shop, replan):
    for name, action in (("a", "complete"), ("b", "cancel")):
        book(shop, name, "saw 4, wait 1, mill 4", 5)
        act(shop, name, action)
    book(shop, "c", "saw 4, wait 1, mill 4", 5)
    report(shop, 3, order_id="c", remaining=0)
    for definition in (six_periods(replan=replan), saw_and_mill()):
        ok(shop.send("PUT", "", definition))
        assert [order["status"] for order in shop.get("/orders")["items"]] == ["completed", "cancelled", "booked"]
        assert act(shop, "a", "complete")["status"] == "completed" and not risks(shop)
    assert left(report(shop, 3, remaining=2)) == [0, 0, 2]


def test_within_a_day_only_the_hours_that_are_left_are_sold(make_shop):
    shop = make_shop(saw_and_mill(calendar=DAILY))
    book(shop, "a", "saw 6, mill 8", due_date=march(2), at=march(1))
    assert ask(shop, "saw 3", due_date=march(1), at=march(1, "12:00"))["available"] == 2
    assert left(act(shop, "a", "progress", operation=1, remaining=0, at=march(1, "12:00"))) == [0, 8]
    assert ask(shop, "saw 4", due_date=march(1))["threshold"] == 0 and not any(shop.load(work_centre="mill")[:1])
