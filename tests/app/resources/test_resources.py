import json

import pytest

from tests.app.shops import FORECAST, MONDAY, Shop, dated, ok, refused, slow_shop, undated
from tests.servers import eventually

ASYNC = {"Prefer": "respond-async"}
TYPE = FORECAST["order_types"][0]


def with_type(**change):
    return {"forecast": FORECAST | {"order_types": [TYPE | change]}}


def test_what_get_returns_can_be_put_back_and_changes_nothing(make_shop):
    shop = make_shop(dated())
    stored = shop.get()
    assert ok(shop.send("PUT", "", stored), 200) == stored


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"capacity": {"regular": float("nan")}}, "capacity.regular"),
        ({"capacity": {"regular": float("inf")}}, "capacity.regular"),
        ({"capacity": {"regular": [8, -1, 8, 8]}}, "capacity.regular.1"),
        ({"capacity": {"regular": [8, 8]}}, "capacity.regular"),
        ({"capacity": {"regular": 1e11}}, "capacity.regular"),
        ({"capacity": {"regular": 8, "overtime_cots": 3}}, "capacity.overtime_cots"),
        ({"calendar": {"periods": 10**6}}, "calendar.periods"),
        ({"calendar": {"periods": 4, "period": "week"}}, "calendar.start"),
        (dated(calendar={"timezone": "Europe/Berlim"}), "calendar.timezone"),
        (dated(calendar={"holidays": "XX"}), "calendar.holidays"),
        (dated(periods=2, regular=[1, 2], calendar={"rolling": True}), "capacity.regular"),
        (with_type(probability=0.5), "forecast.order_types"),
        (with_type(unit_margin=3), "forecast.order_types.0.margin"),
        (with_type(workload={"kind": "triangle"}), "forecast.order_types.0.workload"),
        (with_type(workload={"kind": "uniform", "low": 5}), "forecast.order_types.0.workload.high"),
        ({"method": "exact", "calendar": {"periods": 26}, "capacity": {"regular": 80}}, "method"),
        (dated(calendar={"holidays": "JAN"}), "calendar.holidays"),
        ({"\ud800": 1}, "?"),
        ({"name": "a\x00b"}, "name"),
        ({"name": "\ud800"}, "name"),
    ],
)
def test_a_bad_resource_is_refused_by_field_and_changes_nothing(make_shop, change, field):
    shop = make_shop(undated())
    before, body = shop.get(), json.dumps(undated() | change)
    refused(shop.send("PUT", content=body, headers={"Content-Type": "application/json"}), 422, field)
    assert shop.get() == before


def test_a_misspelt_field_is_told_the_nearest_known_one(client, new_id):
    problem = refused(client.put(f"/v1/resources/{new_id}", json=undated(interest=0.1)), 422, "interest")
    assert "interest_rate" in problem["detail"]
    refused(client.get(f"/v1/resources/{new_id}"), 404)


def test_if_match_guards_against_a_lost_update(make_shop):
    shop = make_shop(undated())
    seen = {"If-Match": shop.send("GET").headers["etag"]}
    ok(shop.send("PUT", "/capacity", {"regular": 9}, headers=seen))
    refused(shop.send("PUT", "/capacity", {"regular": 3}, headers=seen), 412)
    refused(shop.send("DELETE", headers=seen), 412)
    assert shop.get()["capacity"]["regular"] == 9


def test_promises_are_not_moved_or_lost_by_a_change_of_calendar(make_shop):
    shop = make_shop(dated())
    shop.order("a", workload=8, due_date="2027-03-10", earliest_start="2027-03-10", at=MONDAY)
    refused(shop.send("PUT", "", dated("week")), 409)
    refused(shop.send("PUT", "", dated(periods=9)), 409)
    ok(shop.send("PUT", "", dated(step=0.5)))
    assert shop.load()[9] == 8


def test_deleting_open_orders_needs_force(make_shop):
    shop = make_shop(undated())
    shop.order("a", workload=1, lead_time=1)
    refused(shop.send("DELETE"), 409)
    assert shop.send("DELETE", params={"force": "true"}).status_code == 204
    refused(shop.send("POST", "/quotes", {"workload": 1, "lead_time": 1}), 404)
    assert make_shop(undated()).get("/orders")["items"] == []


def test_quotes_go_on_marked_stale_while_a_change_is_solved_and_after_it_is_cancelled(make_shop, client):
    shop = make_shop(undated(step=0.25, max_lead_time=1))
    started = shop.send("PUT", "", slow_shop(6.01), headers=ASYNC)
    ok(started, 202)
    quote = shop.quote(workload=96, lead_time=1)
    assert (quote["policy"]["stale"], quote["available"]) == (True, 96)
    assert shop.quote(workload=192, lead_time=2)["decision"] == "offer"
    assert ok(client.delete(started.headers["location"]))["status"] == "cancelled"
    assert (shop.get()["policy"]["status"], shop.get()["policy"]["version"]) == ("cancelled", 1)
    assert shop.quote(workload=1, lead_time=1)["policy"]["stale"]


def test_with_no_policy_yet_a_quote_gets_503(client, new_id):
    shop = Shop(client, new_id)
    ok(shop.send("PUT", "", slow_shop(6.02), headers=ASYNC), 202)
    answer = shop.send("POST", "/quotes", {"workload": 1, "lead_time": 1})
    assert refused(answer, 503)["code"] == "no_policy" and answer.headers["retry-after"]
    shop.send("DELETE")


def test_a_burst_of_changes_ends_with_the_policy_of_the_newest(make_shop, client, new_id):
    shop = make_shop(undated(regular=2))
    for margin in range(11, 31):
        assert shop.send("PUT", "/forecast", with_type(margin=margin)["forecast"], headers=ASYNC).is_success
    eventually(lambda: shop.get()["policy"]["status"] == "ready")
    twin = Shop(client, f"{new_id}-twin", undated(regular=2, **with_type(margin=30)))
    assert shop.get("/policy")["expected_profit"] == twin.get("/policy")["expected_profit"]
