import pytest
from pytest import approx

from tests.app.shops import MONDAY, Shop, dated, example, ok, refused, undated

# One unit, and one later order worth 10 that comes for certain: taking the unit now crowds out exactly 10.
ONE_RIVAL = {
    "calendar": {"periods": 2},
    "capacity": {"regular": 1},
    "forecast": {
        "arrivals": {"kind": "fixed", "per_period": [2, 0]},
        "order_types": [{"probability": 1, "workload": 1, "lead_time": 1, "margin": 10}],
    },
}


def test_the_threshold_is_the_cost_plus_the_profit_crowded_out(make_shop):
    quote = make_shop(ONE_RIVAL).quote(workload=1, lead_time=1, price=15, variable_cost=3)
    assert (quote["decision"], quote["reason"]) == ("accept", "worthwhile")
    assert (quote["threshold"], quote["expected_gain"]) == approx((13, 2))
    assert quote["breakdown"] == approx({"variable_cost": 3, "overtime_cost": 0, "opportunity_cost": 10, "interest": 0})
    assert quote["policy"] == {"version": 1, "method": "exact", "stale": False}
    assert "13.00" in quote["explanation"]


def test_a_rejection_offers_a_price_and_a_date_that_are_then_accepted(make_shop):
    shop = make_shop(ONE_RIVAL)
    quote = shop.quote(workload=1, lead_time=1, price=4)
    assert quote["reason"] == "below_threshold"
    offers = [(offer["kind"], offer["price"], offer["lead_time"]) for offer in quote["counter_offers"]]
    assert offers == [("price", 10, 1), ("date", 4, 2)]
    for _, price, lead_time in offers:
        assert shop.quote(workload=1, lead_time=lead_time, price=price)["decision"] == "accept"


def test_without_a_price_the_answer_is_an_offer(make_shop):
    quote = make_shop(ONE_RIVAL).quote(workload=1, lead_time=1)
    assert (quote["decision"], quote["threshold"], quote["expected_gain"]) == ("offer", approx(10), None)


def test_an_order_that_cannot_fit_is_told_what_is_free(make_shop):
    quote = make_shop(undated()).quote(workload=25, lead_time=2, price=1e6)
    assert (quote["reason"], quote["threshold"], quote["plan"], quote["available"]) == ("no_capacity", None, None, 20)
    assert [offer["lead_time"] for offer in quote["counter_offers"]] == [3]


def test_thresholds_plans_and_values_agree_with_the_quote(make_shop):
    shop = make_shop(ONE_RIVAL)
    rows = ok(shop.send("POST", "/thresholds", {"workload": 1}))["thresholds"]
    assert [row["threshold"] for row in rows] == approx([10, 0])
    plans = ok(shop.send("POST", "/plans", {"workload": 1, "lead_time": 2, "price": 12}))["plans"]
    assert [(plan["finish_period"], plan["expected_gain"]) for plan in plans] == [(2, approx(12)), (1, approx(2))]
    only = {"workload": 1, "lead_time": 2, "candidates": [plans[1]["allocation"], [{"period": 9, "regular": 1}]]}
    assert [plan["threshold"] for plan in ok(shop.send("POST", "/plans", only))["plans"]] == approx([10])
    assert shop.get("/policy")["expected_profit"] == approx(10)
    assert [row["regular"] for row in shop.get("/capacity-values")["periods"]] == approx([10, 0])


def test_a_batch_prices_each_rfq_against_the_same_book(make_shop):
    shop = make_shop(undated())
    rfqs = [{"workload": 10, "lead_time": 1, "price": price} for price in (0, 500, 500)]
    assert ok(shop.send("POST", "/quotes/batch", {"rfqs": rfqs}))["items"] == [shop.quote(**rfq) for rfq in rfqs]
    refused(shop.send("POST", "/quotes/batch", {"rfqs": rfqs[:1] * 1001}), 422, "rfqs")
    undatable = {"workload": 1, "due_date": "2027-01-01"}
    refused(shop.send("POST", "/quotes/batch", {"rfqs": [*rfqs, undatable]}), 422, "rfqs.3.due_date")


def test_the_demo_answers_with_an_honest_approximation(client):
    demo = Shop(client, "demo")
    quote, policy = demo.quote(**example("rfq")), demo.get("/policy")
    assert (quote["decision"], quote["policy"]["method"]) == ("accept", "approximate")
    assert sum(quote["breakdown"].values()) == approx(quote["threshold"])
    assert sum(row["regular"] + row["overtime"] for row in quote["plan"]["allocation"]) == 24
    assert 0 < policy["gap"] < 0.05
    assert policy["benchmarks"]["first_come"] < policy["benchmarks"]["policy"] < policy["bound"]


@pytest.mark.parametrize(
    ("due_date", "at", "available"),
    [
        ("2027-03-05", MONDAY, 40),
        ("2027-03-10", MONDAY, 40),  # the second week ends after a Wednesday
        ("2027-03-12T15:59:00", MONDAY, 40),
        ("2027-03-12T15:00:00Z", MONDAY, 80),
        ("2027-03-05", "2027-03-04T12:00:00+01:00", 12),
        ("2027-03-12", "2027-03-06T12:00:00+01:00", 40),
        ("2030-01-01", MONDAY, 160),
    ],
)
def test_only_working_time_between_now_and_the_due_date_counts(make_shop, due_date, at, available):
    assert make_shop(dated("week", 4, 40)).quote(workload=1, due_date=due_date, at=at)["available"] == available


def test_a_dated_calendar_is_solved_exactly_only_on_request(make_shop):
    shop = make_shop(dated(periods=3, regular=4))
    assert shop.get("/policy")["method"] == "approximate"
    ok(shop.send("PUT", "", dated(periods=3, regular=4, method="exact")))
    assert shop.quote(workload=2, lead_time=2, at=MONDAY)["policy"]["method"] == "exact"


def test_work_starts_no_earlier_than_its_material_arrives(make_shop):
    quote = make_shop(dated()).quote(workload=9, due_date="2027-03-08", earliest_start="2027-03-05", at=MONDAY)
    assert [row["starts_on"] for row in quote["plan"]["allocation"]] == ["2027-03-05", "2027-03-08"]


def test_a_win_curve_adds_a_bid_above_the_threshold(make_shop):
    shop = make_shop(ONE_RIVAL)
    ok(shop.send("PUT", "/win-curve", {"intercept": 3, "unit_price": -0.1, "min_unit_price": 5, "max_unit_price": 80}))
    quote = shop.quote(workload=1, lead_time=1)
    assert quote["threshold"] < quote["recommended"]["price"] <= 80
    assert quote["policy"] == {"version": 1, "method": "exact", "stale": False}


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"workload": 0}, "workload"),
        ({"workload": "8"}, "workload"),
        ({"workload": True}, "workload"),
        ({"price": -1}, "price"),
        ({"price": 1e300}, "price"),
        ({"lead_time": 1.5}, "lead_time"),
        ({"due_date": "2027-03-02"}, "lead_time"),
        ({"lead_time": None, "due_date": "2027-02-30"}, "due_date"),
        ({"lead_time": None, "due_date": "2027-02-26"}, "due_date"),
        ({"at": "2028-01-01"}, "at"),
        ({"at": {"period": 13}}, "at.period"),
        ({"prise": 3}, "prise"),
    ],
)
def test_a_bad_rfq_is_refused_by_field(make_shop, change, field):
    rfq = {"workload": 8, "lead_time": 2, "at": MONDAY} | change
    refused(make_shop(dated()).send("POST", "/quotes", rfq), 422, field)


def test_without_a_forecast_a_quote_says_what_to_send(make_shop):
    answer = make_shop(undated(forecast=None)).send("POST", "/quotes", {"workload": 1, "lead_time": 1})
    assert "/forecast" in refused(answer, 409)["detail"]
