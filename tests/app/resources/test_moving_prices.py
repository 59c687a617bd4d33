"""What a moving book charges, with a forecast and without, and the minimum margin on either kind of plan."""

import pytest

from tests.app.orders.moving import NO_DEMAND, WITH_OVERTIME, act, amend, six_periods
from tests.app.shops import ok, refused

WIN_CURVE = {"intercept": 4, "unit_price": -0.025, "lead_time": -0.1, "min_unit_price": 10, "max_unit_price": 300}
IN_DEMAND = {
    "arrivals": {"kind": "poisson", "per_period": 3},
    "order_types": [
        {"probability": 1, "workload": 4, "lead_time": 3, "unit_margin": {"kind": "uniform", "low": 20, "high": 100}}
    ],
}
EITHER_PLAN = pytest.mark.parametrize("replan", [False, True], ids=["fixed", "moving"])


def thresholds(shop, **terms):
    return [row["threshold"] for row in ok(shop.send("POST", "/thresholds", terms))["thresholds"]]


def test_without_a_forecast_a_moving_shop_quotes_its_costs_and_says_what_is_missing(make_shop):
    shop = make_shop(six_periods(capacity=WITH_OVERTIME))
    quote = shop.quote(workload=20, lead_time=4, price=900, variable_cost=70)
    assert (quote["decision"], quote["threshold"], quote["plan"]["finish_period"]) == ("accept", 70, 3)
    assert quote["policy"]["method"] == "none" and "no forecast" in quote["explanation"]
    assert thresholds(shop, workload=20, variable_cost=70) == [None, 270, 70, 70, 70, 70]
    for path in ("/policy", "/capacity-values"):
        assert refused(shop.send("GET", path), 409)["code"] == "no_forecast"
    ok(shop.send("PUT", "/forecast", IN_DEMAND))
    assert shop.quote(workload=20, lead_time=4)["breakdown"]["opportunity_cost"] > 0


def test_without_a_forecast_a_fixed_plan_does_not_quote(make_shop):
    answer = make_shop(six_periods(replan=False)).send("POST", "/quotes", {"workload": 1, "lead_time": 1})
    assert refused(answer, 409)["code"] == "no_forecast"


@EITHER_PLAN
def test_the_minimum_margin_is_a_floor_above_variable_cost_and_overtime(make_shop, replan):
    shop = make_shop(six_periods(replan=replan, forecast=NO_DEMAND, capacity=WITH_OVERTIME, minimum_margin=40))
    job = {"workload": 10, "variable_cost": 640}
    cheap = shop.quote(**job, lead_time=4, price=700)
    assert (cheap["reason"], cheap["threshold"]) == ("below_threshold", pytest.approx(1040))
    assert cheap["breakdown"]["minimum_margin"] == pytest.approx(400, abs=1)
    assert sum(cheap["breakdown"].values()) == pytest.approx(1040) and "minimum margin" in cheap["explanation"]
    assert [(offer["kind"], offer["price"]) for offer in cheap["counter_offers"]] == [("price", 1040)]
    assert thresholds(shop, **job) == pytest.approx([1140] + [1040] * 5)
    assert shop.order("under", **job, lead_time=4, price=1039.99)["status"] == "declined"
    assert shop.order("enough", **job, lead_time=4, price=1040)["status"] == "booked"
    assert not amend(shop, "enough", price=1000)["amended"]
    assert shop.order("favour", **job, lead_time=4, price=700, force=True)["forced"]


@EITHER_PLAN
def test_the_minimum_margin_adds_nothing_where_the_hours_are_worth_more(make_shop, replan):
    quote = make_shop(six_periods(replan=replan, forecast=IN_DEMAND, minimum_margin=5)).quote(workload=16, lead_time=3)
    assert quote["breakdown"]["minimum_margin"] == 0 and quote["threshold"] > 80


@pytest.fixture
def busy(make_shop):
    shop = make_shop(six_periods(capacity=WITH_OVERTIME, forecast=IN_DEMAND, win_curve=WIN_CURVE))
    shop.order("series", workload=20, lead_time=4)
    return shop


def test_thresholds_fall_with_the_lead_time_and_are_what_a_quote_would_ask(busy):
    listed = thresholds(busy, workload=16)
    assert listed == [busy.quote(workload=16, lead_time=lead_time)["threshold"] for lead_time in range(1, 7)]
    assert listed[0] is None and listed[1:] == sorted(listed[1:], reverse=True) and listed[1] > listed[-1] > 0
    act(busy, "series", "cancel")
    assert thresholds(busy, workload=16)[1] < listed[1]


def test_a_recommended_bid_and_every_counter_offer_would_be_accepted(busy):
    quote = busy.quote(workload=16, lead_time=1, price=100)
    assert quote["counter_offers"] and quote["recommended"]["expected_gain"] > 0
    for offer in (quote["recommended"], *quote["counter_offers"]):
        assert busy.quote(workload=16, lead_time=offer["lead_time"], price=offer["price"])["decision"] == "accept"


def test_a_moving_plan_offers_one_way_to_run_an_order_and_takes_no_candidates(busy):
    rfq = {"workload": 8, "lead_time": 2, "price": 9000}
    (plan,), quote = ok(busy.send("POST", "/plans", rfq))["plans"], busy.quote(**rfq)
    assert (plan["allocation"], plan["threshold"]) == (quote["plan"]["allocation"], quote["threshold"])
    refused(busy.send("POST", "/plans", rfq | {"candidates": [[{"period": 1, "regular": 8}]]}), 422, "candidates")


def test_a_fuller_book_makes_capacity_worth_more_and_leaves_less_to_earn(busy):
    def worth():
        rows = busy.get("/capacity-values")["periods"]
        assert [row["period"] for row in rows] == [1, 2, 3, 4, 5, 6]
        assert all(0 <= row["overtime"] <= row["regular"] <= 100 for row in rows)
        return sum(row["regular"] for row in rows), busy.get("/policy")["expected_profit"]

    full_value, full_profit = worth()
    act(busy, "series", "cancel")
    empty_value, empty_profit = worth()
    assert full_value > empty_value > 0 and 0 < full_profit < empty_profit
