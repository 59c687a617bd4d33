"""Turning `replan` on and off on a resource that has orders."""

import pytest

from tests.app.orders.moving import (
    NO_DEMAND,
    act,
    amend,
    at_risk,
    by_day,
    by_week,
    hours,
    march,
    refused_without_trace,
    run_list,
    six_periods,
)
from tests.app.shops import MONDAY, ok

MOVING = by_day(forecast=NO_DEMAND)
FIXED = MOVING | {"replan": False}


def switch(shop, body):
    ok(shop.send("PUT", "", body), 200)


def test_once_the_plan_moves_the_hours_booked_for_later_are_open_to_a_rush_order(make_shop):
    shop, rush = make_shop(FIXED), {"workload": 8, "due_date": march(2), "at": march(2)}
    shop.order("a", workload=24, due_date=march(3), at=MONDAY)
    shop.order("held", workload=8, due_date=march(12), at=MONDAY, hold_for="P9D")
    ok(shop.send("PUT", "/capacity", {"regular": 16}))
    assert shop.quote(**rush)["available"] == 8
    switch(shop, MOVING | {"capacity": {"regular": 16}})
    assert shop.quote(**rush)["available"] == 16
    assert (run_list(shop), shop.get("/orders/held")["status"]) == ([("a", 1, 16), ("a", 2, 8)], "held")


def test_what_a_fixed_plan_had_worked_stays_worked(make_shop):
    shop = make_shop(FIXED)
    shop.order("a", workload=24, due_date=march(3), at=MONDAY)
    shop.order("b", workload=4, due_date=march(12), at=march(2, "12:00"))
    switch(shop, MOVING)
    order = shop.get("/orders/a")
    assert (order["done"], order["remaining"], hours(order)) == (12, 12, {1: 8, 2: 8, 3: 8})
    assert (run_list(shop), at_risk(shop)) == ([("a", 2, 4), ("a", 3, 8), ("b", 4, 4)], {})
    refused_without_trace(shop, "POST", "/orders/a/progress", {"done": 1, "at": march(1)}, 409)


def test_a_due_date_within_a_week_opens_that_week_once_the_plan_moves(make_shop):
    body = by_week(forecast=NO_DEMAND)
    shop = make_shop(body | {"replan": False})
    assert shop.order("a", workload=40, due_date=march(10), at=MONDAY)["due_period"] == 1
    switch(shop, body)
    shop.order("rush", workload=8, due_date=march(1))
    moved = shop.get("/orders/a")
    assert moved["due_period"] == moved["plan"]["finish_period"] == 2


def test_an_undated_book_keeps_its_period_through_a_switch_there_and_back(make_shop):
    body = six_periods(forecast=NO_DEMAND)
    shop = make_shop(body)
    shop.order("a", workload=20, lead_time=6)
    act(shop, "a", "progress", done=16, at={"period": 3})
    for replan in (False, True):
        switch(shop, body | {"replan": replan})
    assert (shop.get("/load")["current_period"], run_list(shop)) == (3, [("a", 3, 4)])


def test_a_plan_that_is_fixed_keeps_each_order_where_it_was(make_shop):
    shop = make_shop(MOVING)
    shop.order("a", workload=20, due_date=march(12), at=MONDAY)
    shop.order("rush", workload=6, due_date=march(2), at=march(2))
    shop.order("held", workload=8, due_date=march(5), hold_for="P9D")
    plans, load, work = [order["plan"] for order in shop.get("/orders")["items"]], shop.load(), run_list(shop)
    switch(shop, FIXED)
    assert ([order["plan"] for order in shop.get("/orders")["items"]], shop.load()) == (plans, load)
    assert shop.quote(workload=1, due_date=march(3), at=march(2))["reason"] == "no_capacity"
    switch(shop, MOVING)
    assert run_list(shop) == work


@pytest.mark.parametrize("progress", ["assumed", "reported"])
@pytest.mark.parametrize("report", [{"done": 3}, {"done": 15}, {"remaining": 30}, {"remaining": 0}])
def test_the_work_reported_to_remain_survives_a_switch_there_and_back(make_shop, progress, report):
    shop = make_shop(MOVING | {"progress": progress})
    shop.order("a", workload=20, due_date=march(12), at=MONDAY)
    remaining = act(shop, "a", "progress", **report, at=march(2))["remaining"]
    work = run_list(shop)
    switch(shop, FIXED)
    assert run_list(shop, at=march(2)) == work
    switch(shop, MOVING | {"progress": progress})
    assert (shop.get("/orders/a")["remaining"], run_list(shop)) == (remaining, work)


def test_an_order_that_was_completed_in_a_fixed_plan_can_be_reopened_in_a_moving_one(make_shop):
    shop = make_shop(FIXED)
    shop.order("a", workload=16, due_date=march(2), at=MONDAY)
    act(shop, "a", "complete", at=march(2))
    switch(shop, MOVING)
    assert act(shop, "a", "progress", remaining=2, at=march(2))["status"] == "booked"
    assert run_list(shop) == [("a", 2, 2)]


def test_a_late_order_stays_at_risk_in_a_fixed_plan(make_shop):
    body = six_periods(forecast=NO_DEMAND)
    shop = make_shop(body)
    shop.order("a", workload=12, lead_time=1, allow_late=True)
    switch(shop, body | {"replan": False})
    assert [(order["id"], order["late"]) for order in shop.get("/load")["at_risk"]] == [("a", True)]


def test_a_plan_cannot_be_fixed_while_some_work_has_no_time(make_shop):
    shop = make_shop(six_periods())
    shop.order("huge", workload=99, lead_time=1, allow_late=True)
    assert "'huge'" in refused_without_trace(shop, "PUT", "", six_periods(replan=False), 409)["detail"]
    assert amend(shop, "huge", workload=40)["amended"]
    switch(shop, six_periods(replan=False))


def test_a_moving_book_keeps_its_dates_and_its_horizon_while_it_has_work(make_shop):
    shop = make_shop(by_day())
    shop.order("a", workload=40, due_date=march(12), at=MONDAY)
    for calendar in ({"start": march(8)}, {"periods": 3}):
        assert refused_without_trace(shop, "PUT", "", by_day(calendar), 409)["code"] == "has_orders"
    assert refused_without_trace(shop, "DELETE", "", None, 409)["code"] == "has_orders"


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"method": "exact"}, "method"),
        ({"replan": "yes"}, "replan"),
        ({"progress": "guessed"}, "progress"),
        ({"replan": False, "progress": "reported"}, "progress"),
        ({"minimum_margin": -1}, "minimum_margin"),
        ({"minimum_margin": 1e308}, "minimum_margin"),
    ],
)
def test_a_bad_setting_is_named_and_changes_nothing(make_shop, change, field):
    refused_without_trace(make_shop(six_periods()), "PUT", "", six_periods(**change), 422, field)
