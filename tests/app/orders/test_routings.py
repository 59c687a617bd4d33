"""Quoting and booking across work centres. Every figure can be worked out by hand."""

import pytest

from tests.app.orders.moving import amend, march
from tests.app.orders.routed import DAILY, FORECAST, ask, book, centre, periods, route, saw_and_mill
from tests.app.shops import ok


def thresholds(shop, text, **terms):
    rows = ok(shop.send("POST", "/thresholds", {"operations": route(text)} | terms))["thresholds"]
    return [row["threshold"] for row in rows]


@pytest.mark.parametrize(
    ("text", "handover", "finish"),
    [
        ("saw 4, mill 4", 0, 1),
        ("saw 4, mill 4", 1, 2),
        ("saw 4, mill 4", 2, 3),
        ("saw 4, mill 4, saw 4", 1, 3),
        ("saw 4, wait 3, mill 4", 1, 5),
        ("saw 4, wait 1, mill 4", 3, 3),
        ("saw 4, wait 1, wait 2, mill 4", 0, 5),
        ("wait 2, saw 4", 1, 3),
        ("saw 4, wait 2", 1, 3),
    ],
)
def test_a_routing_takes_its_handovers_and_waits_and_no_less(make_shop, text, handover, finish):
    shop = make_shop(saw_and_mill(handover=handover))
    assert ask(shop, text, 8)["plan"]["finish_period"] == ask(shop, text, finish)["plan"]["finish_period"] == finish
    assert thresholds(shop, text) == [None] * (finish - 1) + [0] * (9 - finish)
    if finish > 1:
        quote = ask(shop, text, finish - 1, price=100)
        assert (quote["reason"], quote["limited_by"]) == ("no_capacity", None)
        assert [(offer["kind"], offer["lead_time"]) for offer in quote["counter_offers"]] == [("date", finish)]


def test_a_full_second_centre_stops_an_order_and_the_first_gives_it_nothing(make_shop):
    shop = make_shop(saw_and_mill())
    book(shop, "a", "mill 22", 3)
    declined = book(shop, "b", "saw 4, mill 4", 3)
    assert (declined["status"], declined["quote"]["limited_by"], declined["quote"]["available"]) == (
        "declined",
        "mill",
        2,
    )
    assert "needs 4 hours at mill" in declined["quote"]["explanation"] and not any(shop.load(work_centre="saw"))
    assert amend(shop, "b", lead_time=4)["status"] == "booked"


def test_a_routing_that_is_too_long_by_itself_names_its_longest_operation(make_shop):
    quote = ask(make_shop(saw_and_mill(mill=centre(16, machines=2))), "saw 4, mill 20", 3)
    assert quote["limited_by"] is None
    assert quote["explanation"].endswith("takes 20 hours at mill, and the days left for it hold 16.")


def test_a_handover_and_a_wait_skip_the_weekend(make_shop):
    shop, friday = make_shop(saw_and_mill(calendar=DAILY)), march(5, "07:00")
    assert ask(shop, "saw 4, mill 4", due_date=march(7), at=friday)["reason"] == "no_capacity"
    assert ask(shop, "saw 4, mill 4", due_date=march(12), at=friday)["plan"]["finish_date"] == march(8)
    assert ask(shop, "saw 4, wait 2", due_date=march(12), at=friday)["plan"]["finish_date"] == march(9)
    assert ask(shop, "saw 4, mill 1", due_date=march(8, "15:00"), at=friday)["reason"] == "no_capacity"


def test_a_centre_works_its_own_days(make_shop):
    mill = centre(working_hours={"tue": [["08:00", "16:00"]], "sat": [["08:00", "16:00"]]}, closed=[march(2)])
    shop = make_shop(saw_and_mill(mill=mill, calendar=DAILY))
    order = book(shop, "a", "saw 4, mill 12, saw 2", due_date=march(12), at=march(1))
    assert periods(order) == [{1: 4}, {6: 8, 9: 4}, {10: 2}]
    assert shop.load("regular", work_centre="saw")[:7] == [8, 8, 8, 8, 8, 0, 0]


def test_an_operation_runs_on_one_machine_unless_it_asks_for_more(make_shop):
    shop = make_shop(saw_and_mill(mill=centre(16, machines=2)))
    assert ask(shop, "mill 16", 1)["reason"] == "no_capacity"
    for machines in (2, 5):
        assert shop.quote(operations=[route("mill 16")[0] | {"machines": machines}], lead_time=1)["threshold"] == 0
    assert [periods(book(shop, name, "mill 16", 2)) for name in "ab"] == [[{1: 8, 2: 8}]] * 2
    assert ask(shop, "mill 1", 2)["limited_by"] == "mill"


def test_booked_work_slides_for_a_rush_order_as_the_quote_said(make_shop):
    shop = make_shop(saw_and_mill())
    assert book(shop, "a", "saw 8, mill 16", 6)["plan"]["finish_period"] == 3
    (move,) = ask(shop, "saw 8, mill 8", 2)["moves"]
    assert (move["id"], move["from_period"], move["to_period"]) == ("a", 3, 4)
    book(shop, "b", "saw 8, mill 8", 2)
    assert periods(shop.get("/orders/a")) == [{2: 8}, {3: 8, 4: 8}]
    assert shop.load(work_centre="saw")[:4] == [8, 8, 0, 0] and shop.load()[:4] == [8, 16, 8, 8]
    rows = shop.get("/schedule", work_centre="mill")["items"]
    assert [(row["order_id"], row["period"], row["operation"]) for row in rows] == [
        ("b", 2, 2),
        ("a", 3, 2),
        ("a", 4, 2),
    ]


def test_overtime_is_charged_at_its_own_centre(make_shop):
    shop = make_shop(saw_and_mill(mill=centre(8, 4)))
    costs = ask(shop, "saw 2, mill 11", 2)["breakdown"]["work_centres"]
    assert {name: each["overtime_cost"] for name, each in costs.items()} == {"saw": 0, "mill": pytest.approx(210)}
    assert thresholds(shop, "saw 2, mill 11", variable_cost=5)[:4] == [None, pytest.approx(215), 5, 5]
    offers = ask(shop, "saw 2, mill 11", 2, price=100)["counter_offers"]
    assert [(each["kind"], each["price"], each["lead_time"]) for each in offers] == [
        ("price", 210, 2),
        ("date", 100, 3),
    ]


def test_each_centre_may_have_its_own_minimum_margin(make_shop):
    quote = ask(make_shop(saw_and_mill(mill=centre(minimum_margin=40), minimum_margin=5)), "saw 2, wait 1, mill 3", 4)
    assert quote["threshold"] == quote["breakdown"]["minimum_margin"] == 130


def test_lines_run_side_by_side_and_share_the_centres(make_shop):
    shop, line = make_shop(saw_and_mill()), {"operations": route("saw 4, mill 4"), "variable_cost": 7}
    quote = shop.quote(lines=[line] * 2, lead_time=2)
    assert [each["line"] for each in quote["plan"]["operations"]] == [1, 1, 2, 2] and quote["threshold"] == 14
    assert shop.quote(lines=[line] * 3, lead_time=2)["reason"] == "no_capacity"


def test_with_a_forecast_the_busy_centre_is_dear_and_the_parts_add_up(make_shop):
    curve = {"intercept": 4, "unit_price": -0.05, "lead_time": -0.1, "min_unit_price": 10, "max_unit_price": 200}
    shop = make_shop(saw_and_mill(forecast=FORECAST, win_curve=curve))
    quote = ask(shop, "saw 2, mill 12", 5, variable_cost=30)
    centres = quote["breakdown"].pop("work_centres")
    assert sum(quote["breakdown"].values()) == pytest.approx(quote["threshold"])
    assert sum(each["opportunity_cost"] for each in centres.values()) == pytest.approx(quote["threshold"] - 30)
    assert centres["mill"]["opportunity_cost"] > 100 + centres["saw"]["opportunity_cost"]
    by_date = thresholds(shop, "saw 2, mill 12")
    assert by_date[:2] == [None, None] and by_date[2:] == sorted(by_date[2:], reverse=True)
    values = shop.get("/capacity-values")
    assert [each["work_centre"] for each in values["work_centres"]] == ["mill", "saw"]
    saw, mill = (shop.get("/capacity-values", work_centre=name)["periods"][4]["regular"] for name in ("saw", "mill"))
    assert saw < mill <= 7 * 50 / 6
    bid = quote["recommended"]
    taken = book(shop, "a", "saw 2, mill 12", bid["lead_time"], price=bid["price"], variable_cost=30)
    assert taken["status"] == "booked"


def test_a_changing_mix_makes_a_centre_dear_only_while_its_orders_come(make_shop):
    early = [1] * 4 + [0] * 4
    kinds = [
        {"probability": mix, "lead_time": 1, "unit_margin": 50, "operations": route(text)}
        for mix, text in ((early, "saw 8"), (early[::-1], "mill 8"))
    ]
    shop = make_shop(saw_and_mill(forecast=FORECAST | {"order_types": kinds}))
    assert (
        ask(shop, "mill 8", 3, earliest_start=3)["threshold"] < 1 < ask(shop, "saw 8", 3, earliest_start=3)["threshold"]
    )
    assert (
        ask(shop, "saw 8", 7, earliest_start=7)["threshold"] < 1 < ask(shop, "mill 8", 7, earliest_start=7)["threshold"]
    )


def test_while_a_policy_is_stale_what_fits_follows_the_changed_centre(make_shop):
    shop, at_once = make_shop(saw_and_mill(forecast=FORECAST)), {"Prefer": "respond-async"}
    ok(shop.send("PUT", "/work-centres/mill", centre(2), headers=at_once))
    assert ask(shop, "mill 5", 2)["reason"] == "no_capacity" and ask(shop, "mill 4", 2)["threshold"] > 0
    ok(shop.send("PUT", "/work-centres/paint", centre()))
    assert ask(shop, "paint 4", 2)["threshold"] == pytest.approx(0, abs=0.01)
