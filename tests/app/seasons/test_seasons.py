import pytest
from pytest import approx

from tests.app.shops import example, ok, refused

# Whoever calls first faces the other for certain, so each threshold is the other's margin.
PAIR = {
    "capacity": 10,
    "prospects": [{"id": "a", "unit_margin": 1, "size": 10}, {"id": "b", "unit_margin": 3, "size": 7}],
}


@pytest.fixture
def path(client, new_id):
    ok(client.put(f"/v1/seasons/{new_id}", json=PAIR), 201)
    return f"/v1/seasons/{new_id}"


@pytest.fixture
def admit(client, path):
    return lambda prospect, size, headers=None, **more: client.post(
        f"{path}/admissions", json={"prospect": prospect, "size": size, **more}, headers=headers
    )


def test_asking_changes_nothing_and_a_tie_is_accepted(client, path, admit):
    assert (ok(admit("a", 10))["reason"], ok(admit("a", 10))["threshold"]) == ("below_threshold", approx(21))
    assert ok(admit("a", 10, unit_margin=2.1))["decision"] == "accept"
    assert (ok(admit("a", 11))["reason"], ok(admit("a", 11))["threshold"]) == ("no_capacity", None)
    assert ok(client.get(path))["commits"] == []


def test_a_commit_moves_the_outlook_and_a_retry_is_safe(client, path, admit):
    key = {"Idempotency-Key": "call-1"}
    first = ok(admit("b", 7, key, commit=True))
    assert ok(admit("b", 7, key, commit=True)) == first
    refused(admit("b", 7, commit=True), 409)
    refused(admit("b", 6, key, commit=True), 409)
    outlook = {"remaining_capacity": 3, "booked_margin": 21, "expected_margin": 21, "target_probability": None}
    assert ok(client.get(f"{path}/policy"))["outlook"] == outlook | {"method": "exact"}


def test_revising_the_forecast_keeps_the_commits(client, path, admit):
    ok(admit("b", 7, commit=True))
    newcomers = [{"id": "c", "unit_margin": 2, "size": 3}, {"id": "d", "unit_margin": 5, "size": 2}]
    refused(client.put(f"{path}/forecast", json={"prospects": PAIR["prospects"]}), 409, "prospects.1.id")
    refused(client.put(f"{path}/forecast", json={"prospects": newcomers * 2}), 422, "prospects.2.id")
    revised = ok(client.put(f"{path}/forecast", json={"prospects": newcomers}))
    assert (revised["waiting"], revised["commits"][0]["prospect"]) == (newcomers, "b")
    assert ok(admit("c", 3))["threshold"] == approx(10)
    refused(admit("a", 1), 422, "prospect")
    assert ok(client.get(f"{path}/policy"))["outlook"]["expected_margin"] == approx(31)


def test_a_season_put_back_unchanged_keeps_its_commits_and_its_forecast(client, path, admit):
    ok(admit("b", 7, commit=True))
    ok(client.put(f"{path}/forecast", json={"prospects": [{"id": "c", "unit_margin": 2, "size": 3}]}))
    before = client.get(path)
    for body in (ok(before), PAIR):
        again = client.put(path, json=body)
        assert (ok(again, 200), again.headers["etag"]) == (ok(before), before.headers["etag"])
    assert ok(admit("c", 4))["reason"] == "no_capacity"
    assert ok(client.put(path, json=PAIR | {"capacity": 11}), 200)["commits"] == []


def test_starting_a_season_over_clears_its_commits_and_revisions(client, path, admit):
    ok(admit("b", 7, commit=True))
    ok(client.put(f"{path}/forecast", json={"prospects": []}))
    assert ok(client.put(path, json=ok(client.get(path)), params={"force": True}), 200)["commits"] == []
    assert ok(admit("a", 10))["threshold"] == approx(21)
    assert client.delete(path).status_code == 204
    refused(admit("a", 10), 404)


def test_the_papers_season_has_its_recomputed_figures(client, new_id):
    ok(client.put(f"/v1/seasons/{new_id}", json=example("season")))
    policy = ok(client.get(f"/v1/seasons/{new_id}/policy"))
    assert (policy["expected_margin"], policy["target_bonus"]) == approx((53.326, 12.14), abs=0.005)
    assert policy["outlook"]["expected_margin"] == approx(policy["expected_margin"])
    assert policy["relative_gap"] == approx(1 - policy["expected_margin"] / policy["bound"])
    assert new_id in [each["id"] for each in ok(client.get("/v1/seasons", params={"limit": 1000}))["items"]]
