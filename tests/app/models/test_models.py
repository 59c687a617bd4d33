import pytest
from pytest import approx

from app.models.registry import MODELS
from tests.app.shops import Shop, example, ok, refused, undated
from tests.servers import eventually

PRICING = "/v1/planning/pricing"
ASYNC = {"Prefer": "respond-async"}
# A monopolist's price is (market_size / price_sensitivity + unit_cost) / 2.
MONOPOLY = {"periods": 1, "demand": {"kind": "linear", "market_size": 100, "price_sensitivity": 1}}


def sweep(path, values, body=MONOPOLY):
    return body | {"sweep": {"input": path, "values": values}}


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.name)
def test_every_model_says_how_good_its_answer_is(client, model):
    answer = ok(client.post(model.path, json=example(model.name)), 200)
    assert answer["explanation"]
    assert answer["method"] == "exact" or (answer["bound"] is not None and answer["gap"] >= 0)
    value, bound = answer[model.objective], answer["bound"]
    assert answer["relative_gap"] == (None if bound is None else approx(abs(bound - value) / max(bound, value)))


def test_a_policy_s_two_gaps_are_shares_of_the_profit_and_of_the_bound(client):
    policy = ok(client.get("/v1/resources/demo/policy"))
    profit, bound = policy["benchmarks"]["policy"], policy["bound"]
    assert (policy["gap"], policy["relative_gap"]) == approx((bound / profit - 1, 1 - profit / bound))


def test_a_sweep_gives_one_result_for_each_value(client):
    results = ok(client.post(PRICING, json=sweep("unit_cost", [0, 20, 40])))["results"]
    assert [(each["value"], each["result"]["profit"]) for each in results] == [
        (0, approx(2500)),
        (20, approx(1600)),
        (40, approx(900)),
    ]


def test_a_sweep_reaches_into_lists(client):
    body = MONOPOLY | {"periods": 2, "unit_cost": [0, 0], "holding_cost": 99}
    one, every = (ok(client.post(PRICING, json=sweep(f"unit_cost.{at}", [20], body))) for at in ("1", "*"))
    assert [answer["results"][0]["result"]["profit"] for answer in (one, every)] == approx([4100, 3200])


@pytest.mark.parametrize(
    ("body", "field"),
    [
        (sweep("unit_cots", [1]), "sweep.input"),
        (sweep("periods.x", [1]), "sweep.input"),
        (sweep("time_limit", [1]), "sweep.input"),
        (sweep("unit_cost", [1, -1]), "sweep.values.1"),
        (sweep("unit_cost", [1, [1, 2]]), "sweep.values.1"),
        (sweep("unit_cost", [1] * 101), "sweep.values"),
        (sweep("unit_cost", [1] * 10) | {"time_limit": 600}, "sweep.values"),
        (MONOPOLY | {"periods": 10**6}, "periods"),
    ],
)
def test_bad_input_is_refused_before_a_job_is_made(client, body, field):
    newest = ok(client.get("/v1/jobs", params={"limit": 1}))["items"][0]["id"]
    refused(client.post(PRICING, json=body, headers=ASYNC), 422, field)
    assert ok(client.get("/v1/jobs", params={"limit": 1}))["items"][0]["id"] == newest


def test_a_job_holds_the_result_and_a_repeat_gets_it_at_once(client):
    body = MONOPOLY | {"unit_cost": 7}
    started = client.post(PRICING, json=sweep("setup_cost", list(range(100)), body), headers=ASYNC)
    assert ok(started, 202)["status"] in ("queued", "running")
    eventually(lambda: ok(client.get(started.headers["location"]))["status"] == "succeeded")
    job = ok(client.get(started.headers["location"]))
    repeat = client.post(PRICING, json=sweep("setup_cost", list(range(100)), body), headers=ASYNC)
    assert (job["progress"], job["result"]) == (1, ok(repeat, 200))


def test_long_jobs_report_progress_hold_up_no_policy_and_can_be_cancelled(client, new_id):
    orders = example("start-times")["orders"]
    many = [orders[number % len(orders)] | {"id": f"o{number}"} for number in range(60)]
    body = sweep("orders.0.id", [f"first-{number}" for number in range(100)], example("start-times") | {"orders": many})
    jobs = [
        client.post("/v1/planning/start-times", json=body | {"time_limit": 30 + n}, headers=ASYNC) for n in range(3)
    ]
    places = [job.headers["location"] for job in jobs]
    try:
        eventually(lambda: ok(client.get(places[0]))["progress"] > 0)
        assert Shop(client, new_id, undated(regular=13)).get()["policy"]["status"] == "ready"
        assert ok(client.get(places[2]))["status"] == "queued"
    finally:
        cancelled = [ok(client.delete(place))["status"] for place in reversed(places)]
    assert cancelled == ["cancelled"] * 3
    assert ok(client.post(PRICING, json=MONOPOLY | {"unit_cost": 10}), 200)["profit"] == approx(2025)
