"""Booking on a plan that moves. Every figure can be worked out on paper."""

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
    refused_without_trace,
    run_list,
    six_periods,
)
from tests.app.shops import MONDAY, dated, ok, refused


@pytest.fixture(params=[None, NO_DEMAND], ids=["no forecast", "no demand"])
def shop(request, make_shop):
    return make_shop(six_periods(forecast=request.param))


def test_booked_work_makes_way_for_a_rush_order_as_the_quote_said(shop):
    assert hours(shop.order("series", workload=16, lead_time=6)) == {1: 8, 2: 8}
    quote = shop.quote(workload=8, lead_time=1, price=9000)
    shift = {"id": "series", "from_period": 2, "to_period": 3, "from_date": None, "to_date": None}
    assert (quote["decision"], quote["moves"], quote["move_count"]) == ("accept", [shift], 1)
    assert hours(shop.get("/orders/series")) == {1: 8, 2: 8}
    assert shop.order("rush", workload=8, lead_time=1)["plan"] == quote["plan"]
    assert hours(shop.get("/orders/series")) == {2: 8, 3: 8}
    assert shop.quote(workload=1, lead_time=1)["reason"] == "no_capacity"


def test_a_rush_order_gets_only_the_hours_that_later_promises_can_spare(shop):
    shop.order("series", workload=30, lead_time=4)
    too_big = shop.quote(workload=3, lead_time=1, price=9000)
    assert (too_big["reason"], too_big["available"], too_big["moves"]) == ("no_capacity", 2, [])
    assert [(offer["kind"], offer["lead_time"]) for offer in too_big["counter_offers"]] == [("date", 5)]
    assert shop.quote(workload=2, lead_time=1, price=9000)["decision"] == "accept"


def test_jobs_run_one_after_another_and_close_up_after_a_cancellation(shop):
    shop.order("a", workload=12, lead_time=5)
    shop.order("b", workload=8, lead_time=6)
    assert run_list(shop) == [("a", 1, 8), ("a", 2, 4), ("b", 2, 4), ("b", 3, 4)]
    act(shop, "a", "cancel")
    assert (run_list(shop), shop.load()) == ([("b", 1, 8)], [8, 0, 0, 0, 0, 0])


def test_work_waits_for_its_earliest_start_and_other_work_runs_before_it(shop):
    assert hours(shop.order("waiting", workload=8, lead_time=3, earliest_start=3)) == {3: 8}
    assert shop.quote(workload=1, lead_time=3, earliest_start=3)["reason"] == "no_capacity"
    assert hours(shop.order("ready", workload=16, lead_time=3)) == {1: 8, 2: 8}
    assert shop.quote(workload=1, lead_time=3)["reason"] == "no_capacity"


def test_an_unsplittable_order_is_not_interrupted_once_it_has_started(shop):
    shop.order("run", workload=20, lead_time=6, splittable=False)
    assert shop.quote(workload=8, lead_time=1)["decision"] == "offer"
    assert shop.quote(workload=1, lead_time=1, at={"period": 2})["reason"] == "no_capacity"
    assert hours(shop.order("next", workload=4, lead_time=2, at={"period": 2})) == {3: 4}


def test_periods_that_have_passed_were_worked_and_never_change(shop):
    shop.order("early", workload=16, lead_time=6)
    assert hours(shop.order("later", workload=32, lead_time=4, at={"period": 3})) == dict.fromkeys(range(3, 7), 8)
    early = shop.get("/orders/early")
    assert (hours(early), early["done"], early["remaining"]) == ({1: 8, 2: 8}, 16, 0)
    assert shop.get("/load")["current_period"] == 3 and shop.quote(workload=1, lead_time=4)["available"] == 0


@pytest.mark.parametrize(
    ("method", "path", "body"),
    [
        ("PUT", "/orders/new", {"workload": 1, "lead_time": 2, "price": 9}),
        ("POST", "/quotes", {"workload": 1, "lead_time": 2}),
        ("PATCH", "/orders/firm", {"workload": 2}),
        ("POST", "/orders/firm/progress", {"done": 1}),
        ("POST", "/orders/firm/complete", {}),
        ("POST", "/orders/firm/cancel", {}),
        ("POST", "/orders/held/confirm", {}),
    ],
)
def test_nothing_can_be_dated_before_the_books_clock(make_shop, method, path, body):
    shop = make_shop(by_day())
    shop.order("firm", workload=8, lead_time=5, at=march(3, "10:00"))
    shop.order("held", workload=8, lead_time=5, hold_for="P9D")
    problem = refused_without_trace(shop, method, path, body | {"at": march(3, "09:00")}, 409)
    assert problem["code"] == "before_clock" and "2027-03-03T10:00" in problem["detail"]


def test_an_undated_book_has_a_clock_too_and_a_retry_is_still_answered(make_shop):
    shop, first = make_shop(six_periods()), {"workload": 8, "lead_time": 2, "price": 9, "at": {"period": 2}}
    ok(shop.send("PUT", "/orders/a", first), 201)
    shop.order("b", workload=8, lead_time=2, at={"period": 3})
    assert refused_without_trace(shop, "PUT", "/orders/c", first, 409)["code"] == "before_clock"
    assert ok(shop.send("PUT", "/orders/a", first), 200)["done"] == 8


def test_a_question_about_a_later_time_does_not_move_the_clock(make_shop):
    shop = make_shop(by_day())
    shop.order("a", workload=16, due_date=march(5), at=MONDAY)
    assert shop.quote(workload=1, due_date=march(5), at=march(4))["available"] == 16
    assert run_list(shop, at=march(2)) == [("a", 2, 8)]
    assert shop.order("b", workload=8, due_date=march(1), at=MONDAY)["status"] == "booked"


def test_overtime_is_charged_only_where_a_date_needs_it(make_shop):
    shop = make_shop(six_periods(capacity=WITH_OVERTIME, forecast=NO_DEMAND))
    shop.order("series", workload=16, lead_time=6)
    for workload, lead_time, overtime in ((8, 1, 0), (20, 2, 4), (34, 5, 2)):
        quote = shop.quote(workload=workload, lead_time=lead_time)
        assert quote["threshold"] == pytest.approx(50 * overtime, abs=1)
        assert quote["breakdown"]["overtime_cost"] == pytest.approx(50 * overtime)
    shop.order("rush", workload=20, lead_time=2)
    assert sum(row["overtime"] for row in shop.get("/schedule")["items"]) == 4
    amend(shop, "rush", lead_time=3)
    assert not any(row["overtime"] for row in shop.get("/schedule")["items"])


def test_a_weekly_calendar_promises_by_the_day(make_shop):
    shop, by_thursday = make_shop(by_week()), {"due_date": march(4), "at": MONDAY}
    assert shop.quote(workload=1, **by_thursday)["plan"]["finish_date"] == march(1)
    assert shop.quote(workload=32, **by_thursday)["plan"]["finish_date"] == march(4)
    too_big = shop.quote(workload=33, price=9000, **by_thursday)
    assert (too_big["available"], too_big["counter_offers"][0]["due_date"]) == (32, march(5))
    shop.order("a", workload=16, due_date=march(12), at=MONDAY)
    assert shop.quote(workload=8, **by_thursday)["moves"] == [
        {"id": "a", "from_period": 1, "to_period": 1, "from_date": march(2), "to_date": march(3)}
    ]


def test_if_the_horizon_stops_an_order_the_answer_says_so(make_shop):
    assert "calendar.periods" in make_shop(six_periods()).quote(workload=49, lead_time=20)["explanation"]


def test_nobody_works_on_a_hold_and_no_later_order_takes_its_time(make_shop):
    shop = make_shop(by_day())
    shop.order("held", workload=8, due_date=march(3), at=MONDAY, hold_for="P4D")
    assert (sum(shop.load("held")), run_list(shop)) == (8, [])
    assert shop.order("other", workload=1, due_date=march(3), at=march(3))["reason"] == "no_capacity"
    confirmed = act(shop, "held", "confirm")
    assert (confirmed["status"], confirmed["done"], run_list(shop)) == ("booked", 0, [("held", 3, 8)])


def test_booked_work_goes_before_a_hold_for_as_long_as_the_holds_date_allows(make_shop):
    shop = make_shop(by_day())
    shop.order("held", workload=8, due_date=march(3), at=MONDAY, hold_for="P4D")
    assert hours(shop.order("firm", workload=24, due_date=march(12))) == {1: 8, 2: 8, 4: 8}
    assert hours(shop.get("/orders/held")) == {3: 8}


def test_a_hold_that_time_has_overtaken_is_not_confirmed(make_shop):
    shop = make_shop(by_day())
    shop.order("held", workload=16, due_date=march(3), at=MONDAY, hold_for="P4D")
    late = act(shop, "held", "confirm", at=march(3))
    assert (late["status"], late["reason"], at_risk(shop)) == ("declined", "no_capacity", {})


def test_an_amendment_that_only_eases_a_late_order_is_taken(make_shop):
    shop = make_shop(six_periods())
    shop.order("a", workload=16, lead_time=2)
    ok(shop.send("PUT", "/capacity", {"regular": 4}))
    for easier, risk in (({"workload": 14}, (2, 6)), ({"lead_time": 3}, (1, 2)), ({"price": 9500}, (1, 2))):
        answer = amend(shop, "a", **easier)
        assert (answer["amended"], at_risk(shop)) == (True, {"a": risk})
        assert "Reject" not in answer["explanation"]
    before = shop.get("/orders/a")
    assert not amend(shop, "a", workload=15)["amended"] and shop.get("/orders/a") == before


def test_an_amendment_plans_only_the_work_that_is_left(make_shop):
    shop = make_shop(by_day())
    shop.order("a", workload=20, due_date=march(3), at=MONDAY)
    assert not amend(shop, "a", workload=25, at=march(3))["amended"]
    grown = amend(shop, "a", workload=24, at=march(3))
    assert (grown["done"], grown["remaining"], hours(grown)) == (16, 8, {1: 8, 2: 8, 3: 8})
    assert refused_without_trace(shop, "PATCH", "/orders/a", {"workload": 12}, 409)["code"] == "work_done"
    assert "the work is done already" in amend(shop, "a", price=8000, at=march(8))["explanation"]


def test_an_order_sold_elsewhere_is_booked_late_and_makes_no_other_late(make_shop):
    shop, sold = make_shop(six_periods()), {"workload": 12, "lead_time": 1}
    shop.order("promised", workload=20, lead_time=3)
    assert shop.order("forced", **sold, force=True)["reason"] == "no_capacity"
    late = ok(shop.send("PUT", "/orders/sold", sold | {"allow_late": True}))
    assert (late["status"], late["forced"], late["plan"]["finish_period"]) == ("booked", True, 4)
    assert at_risk(shop).keys() == {"sold"} and at_risk(shop)["sold"][0] == 3
    assert announced(shop)[-2:] == [("booked", "sold"), ("at_risk", "sold")]
    assert shop.quote(workload=1, lead_time=4)["reason"] == "no_capacity"
    assert hours(shop.order("after", workload=8, lead_time=5)) == {5: 8}


def test_allow_late_books_an_order_that_is_overdue_or_too_cheap_or_beyond_the_horizon(make_shop):
    shop = make_shop(by_day(minimum_margin=10))
    cheap = shop.order("cheap", workload=8, due_date=march(3), price=1, allow_late=True, at=march(3))
    assert (cheap["status"], cheap["forced"], at_risk(shop)) == ("booked", True, {})
    overdue = shop.order("overdue", workload=8, due_date=march(1), allow_late=True)
    assert (overdue["plan"]["finish_date"], at_risk(shop)["overdue"][0]) == (march(4), 3)
    huge = shop.order("huge", workload=200, due_date=march(19), allow_late=True)
    assert (huge["plan"]["finish_date"], at_risk(shop)["huge"]) == (None, (None, 112))


@pytest.mark.parametrize(
    ("body", "more", "field"),
    [
        (six_periods(), {"hold_for": "P1D"}, "allow_late"),
        (six_periods(), {"allow_late": "yes"}, "allow_late"),
        (six_periods(), {"workload": 1e12}, "workload"),
        (six_periods(replan=False), {}, "allow_late"),
    ],
)
def test_allow_late_is_refused_where_it_makes_no_sense(make_shop, body, more, field):
    order = {"workload": 8, "lead_time": 1, "allow_late": True} | more
    refused_without_trace(make_shop(body), "PUT", "/orders/a", order, 422, field)


def test_a_backlog_moves_booked_work_and_with_allow_late_makes_none_of_it_late(make_shop):
    shop = make_shop(by_day())
    shop.order("promised", workload=16, due_date=march(3), at=MONDAY)
    text = f"Order,Due Date,Hours\nfits,{march(1)},8\nlate,{march(2)},8\nlast,{march(12)},4\n"
    refused_without_trace(shop, "POST", "/orders/import", None, 409, "line 3", content=text)

    def imported(**flags):
        return ok(shop.send("POST", "/orders/import", content=text, params={"allow_late": True} | flags))

    late = [{"id": "late", "due_date": march(2), "finish_date": march(4)}]
    assert imported(dry_run=True)["late"] == late and len(shop.get("/orders")["items"]) == 1
    assert imported()["late"] == late and at_risk(shop).keys() == {"late"}
    assert run_list(shop) == [("fits", 1, 8), ("promised", 2, 8), ("promised", 3, 8), ("late", 4, 8), ("last", 5, 4)]
    assert imported()["already_known"] == 3


def test_in_a_fixed_plan_a_later_order_cannot_take_a_standing_holds_hours(make_shop):
    shop, half_a_week = make_shop(dated("week", 8, 40, forecast=NO_DEMAND)), {"workload": 20, "lead_time": 1}
    shop.order("held", **half_a_week, at=MONDAY, hold_for="P4D")
    assert shop.order("later", **half_a_week, at=march(3, "12:00"))["reason"] == "no_capacity"
    assert act(shop, "held", "confirm", at=march(3, "12:00"))["status"] == "booked"


def test_in_a_fixed_plan_an_amendment_leaves_the_hours_already_worked_where_they_were(make_shop):
    shop = make_shop(
        dated("week", 8, capacity={"regular": 40, "overtime": 10, "overtime_cost": 60}, forecast=NO_DEMAND)
    )
    shop.order("a", workload=50, lead_time=1, at=MONDAY)
    rows = amend(shop, "a", workload=54, lead_time=3, at=march(5, "16:30"))["plan"]["allocation"]
    assert (rows[0]["period"], rows[0]["regular"], rows[0]["overtime"]) == (1, 40, 10)
    assert sum(row["regular"] + row["overtime"] for row in rows[1:]) == 4
    refused(shop.send("PATCH", "/orders/a", {"workload": 30, "at": march(5, "16:30")}), 409)
