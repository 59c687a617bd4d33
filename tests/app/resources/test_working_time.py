"""Shifts, breaks, extra working dates and holidays, as quotes and the list of closed days show them."""

import pytest

from tests.app.orders.moving import at_risk, by_day, by_week, march, refused_without_trace, six_periods
from tests.app.shops import MONDAY, ok, refused

WITH_LUNCH = [["09:00", "13:00"], ["14:00", "18:00"]]
SHORT_FRIDAY = dict.fromkeys(("mon", "tue", "wed", "thu"), WITH_LUNCH) | {"fri": [["08:00", "13:00"]]}
AUGUST = {"from": "2028-08-01", "to": "2028-08-31"}


def available(shop, at, due_date):
    return shop.quote(workload=1, at=at, due_date=due_date)["available"]


def days_worked(shop):
    return {row["date"]: row["workload"] for row in shop.get("/schedule")["items"]}


def test_no_work_is_promised_for_a_lunch_break_or_a_friday_afternoon(make_shop):
    shop = make_shop(by_week({"working_hours": SHORT_FRIDAY}, 37))
    assert [available(shop, march(1, time), march(1)) for time in ("09:00", "13:00", "14:00", "15:00")] == [8, 4, 4, 3]
    assert available(shop, MONDAY, march(1, "14:00")) == 4
    assert [available(shop, march(5, time), march(7)) for time in ("07:00", "12:00", "13:50")] == [5, 1, 0]
    shop.order("a", workload=40, due_date=march(8), at=MONDAY)
    assert list(days_worked(shop).values()) == [8, 8, 8, 8, 5, 3]


def test_an_order_that_comes_just_before_fridays_early_close_is_offered_monday(make_shop):
    shop = make_shop(by_week({"working_hours": SHORT_FRIDAY}, 37))
    quote = shop.quote(workload=1, due_date=march(5), price=900, at=march(5, "12:50"))
    assert (quote["reason"], quote["counter_offers"][0]["due_date"]) == ("no_capacity", march(8))


def test_a_list_of_spans_holds_on_every_working_day(make_shop):
    shop = make_shop(by_day({"working_hours": WITH_LUNCH, "working_days": ["mon", "wed"]}))
    assert available(shop, march(1, "13:30"), march(5)) == 12


def test_a_map_of_hours_sets_the_working_days_and_can_be_sent_back(make_shop):
    week = {"tue": WITH_LUNCH, "wed": [], "sat": [["08:00", "12:00"]]}
    shop = make_shop(by_day({"working_hours": week}))
    stored = shop.get()
    assert (stored["calendar"]["working_hours"], stored["calendar"]["working_days"]) == (week, ["tue", "sat"])
    assert shop.load("regular")[:7] == [0, 8, 0, 0, 0, 4, 0]
    assert ok(shop.send("PUT", "", by_day(stored["calendar"])))["revision"] == stored["revision"]


@pytest.mark.parametrize("shop_with", [by_day, by_week])
def test_a_saturday_shift_adds_a_days_hours_and_saves_a_late_order(make_shop, shop_with):
    shop = make_shop(shop_with())
    shop.order("a", workload=48, due_date=march(7), at=MONDAY, allow_late=True)
    assert at_risk(shop) == {"a": (1, 8)}
    ok(shop.send("PUT", "", shop_with({"open": [march(6)]})))
    assert (at_risk(shop), days_worked(shop)) == ({}, {march(day): 8 for day in range(1, 7)})


def test_the_closed_days_are_listed_by_name_and_a_holiday_may_be_worked(make_shop):
    calendar = {"holidays": "GB-ENG", "closed": [march(15)]}
    shop = make_shop(by_week(calendar))
    listed = shop.get("/calendar")
    assert (listed["starts_on"], listed["ends_on"]) == (march(1), "2027-04-25")
    closed = [(day["date"], day["name"]) for day in listed["closed"]]
    assert closed == [(march(15), None), (march(26), "Good Friday"), (march(29), "Easter Monday")]
    assert shop.load("regular")[:6] == [40, 40, 32, 32, 32, 40]
    ok(shop.send("PUT", "", by_week(calendar | {"open": [march(26)]})))
    listed = shop.get("/calendar", **{"from": march(20)})
    assert ([day["date"] for day in listed["closed"]], listed["open"]) == ([march(29)], [march(26)])
    assert shop.load("regular")[3] == 40


def test_a_holiday_of_another_category_is_pointed_out_and_closed_once_it_is_chosen(make_shop):
    calendar = {"start": "2028-08-14", "holidays": "DE-BY"}
    shop = make_shop(by_week(calendar))
    listed = shop.get("/calendar", **AUGUST)
    assert listed["closed"] == [] and {"public", "catholic"} <= {*listed["holiday_categories"]}
    assert ("2028-08-15", "catholic") in [(day["date"], day["category"]) for day in listed["other_holidays"]]
    ok(shop.send("PUT", "", by_week(calendar | {"holiday_categories": ["public", "catholic"]})))
    listed = shop.get("/calendar", **AUGUST)
    assert [day["date"] for day in listed["closed"]] == ["2028-08-15"]
    assert "2028-08-15" not in [day["date"] for day in listed["other_holidays"]]
    assert available(shop, "2028-08-14", "2028-08-18") == 32


def test_a_bad_range_of_closed_days_is_named(make_shop):
    shop = make_shop(by_week({"holidays": "DE"}))
    for params, field in (
        ({"from": "March"}, "from"),
        ({"from": march(9), "to": march(8)}, "to"),
        ({"to": "2199-01-01"}, "to"),
    ):
        refused(shop.send("GET", "/calendar", params=params), 422, field)


def test_an_undated_calendar_has_no_closed_days_to_list(make_shop):
    assert refused(make_shop(six_periods()).send("GET", "/calendar"), 409)["code"] == "undated"


@pytest.mark.parametrize(
    ("calendar", "field"),
    [
        ({"working_hours": [["08:00", "13:00"], ["12:00", "16:00"]]}, "working_hours.1"),
        ({"working_hours": [["08:00", "25:00"]]}, "working_hours.0.1"),
        ({"working_hours": {"mon": [["08:00"]]}}, "working_hours.mon.0"),
        ({"working_hours": {"monday": WITH_LUNCH}}, "working_hours.monday"),
        ({"working_hours": {"mon": []}}, "working_hours"),
        ({"working_hours": {"mon": [["22:00", "10:00"]], "tue": WITH_LUNCH}}, "working_hours.mon"),
        ({"open": ["Saturday"]}, "open.0"),
        ({"open": [march(6)], "closed": [march(6)]}, "open"),
        ({"holiday_categories": ["public"]}, "holiday_categories"),
        ({"holidays": "DE-BY", "holiday_categories": ["public", "pagan"]}, "holiday_categories.1"),
    ],
)
def test_bad_working_time_is_named_and_changes_nothing(make_shop, calendar, field):
    refused_without_trace(make_shop(by_day()), "PUT", "", by_day(calendar), 422, f"calendar.{field}")
