"""What every route has in common: conditions, methods, and a proxy's prefix."""

import pytest

from tests.app.shops import FORECAST, example, ok, refused, undated

ONLY_NEW = {"If-None-Match": "*"}


def test_if_none_match_creates_but_never_overwrites(client, new_id):
    centre, shop = {"capacity": {"regular": 8}}, f"/v1/resources/{new_id}"
    calendar = {"period": "day", "start": "2099-03-02", "periods": 5}
    things = {
        shop: {"calendar": calendar, "work_centres": {"saw": centre}},
        f"{shop}/work-centres/mill": centre,
        f"{shop}/parts/PIN": {"operations": [{"work_centre": "saw", "per_piece": 1}]},
        f"{shop}/orders/A": {"part": "PIN", "quantity": 1, "lead_time": 3, "price": 900},
        f"{shop}/import-options/backlog": {"decimal": "."},
        f"{shop}-2": {"calendar": {"periods": 4}, "capacity": {"regular": 10}},
        f"{shop}-2/forecast": FORECAST,
        f"/v1/seasons/{new_id}": {"capacity": 1, "prospects": [{"id": "a", "unit_margin": 1, "size": 1}]},
    }
    for path, body in things.items():
        ok(client.put(path, json=body, headers=ONLY_NEW))
        assert refused(client.put(path, json=body, headers=ONLY_NEW), 412)["code"] == "exists", path
    refused(client.put(f"{shop}-2/capacity", json={"regular": 3}, headers=ONLY_NEW), 412)
    refused(client.delete(f"{shop}-2", headers=ONLY_NEW), 412)
    kept = client.get(f"{shop}-2")
    assert ok(kept)["capacity"]["regular"] == 10
    refused(client.put(f"{shop}-2", json=undated(), headers={"If-None-Match": kept.headers["etag"]}), 412)
    ok(client.put(f"{shop}-2", json=undated(), headers={"If-None-Match": '"0-other"'}))


@pytest.mark.parametrize(
    "path", ["/healthz", "/readyz", "/docs", "/console/main.js", "/v1/resources/demo", "/v1/resources/unknown"]
)
def test_head_answers_as_get_does_without_the_body(client, path):
    def summary(answer):
        return answer.status_code, *map(answer.headers.get, ("content-type", "content-length", "etag"))

    head = client.head(path)
    assert (summary(head), head.content) == (summary(client.get(path)), b"")


@pytest.mark.parametrize(
    ("method", "path", "allowed"),
    [
        ("POST", "/v1/resources/demo", "GET, HEAD, PUT, DELETE"),
        ("POST", "/v1/resources/demo/orders/A", "GET, HEAD, PUT, PATCH, DELETE"),
        ("HEAD", "/v1/resources/demo/quotes", "POST"),
        ("PUT", "/healthz", "GET, HEAD"),
        ("PUT", "/static-offline-docs/favicon.png", "GET, HEAD"),
    ],
)
def test_a_405_lists_all_that_is_allowed(client, method, path, allowed):
    answer = client.request(method, path)
    assert (answer.status_code, answer.headers["allow"]) == (405, allowed)


@pytest.mark.parametrize(("prefix", "kept"), [("/shop/ow/", "/shop/ow"), ("/v1", "/v1"), ("//a", ""), ("/..", "")])
def test_location_and_the_reference_follow_a_proxy_s_prefix(local, prefix, kept):
    _, client = local
    headers = {"X-Forwarded-Prefix": prefix, "Prefer": "respond-async"}
    started = client.post("/v1/planning/pricing", json=example("pricing"), headers=headers)
    assert started.headers["location"] == f"{kept}/v1/jobs/{ok(started, 202)['id']}"
    assert f"'{kept}/openapi.json'" in client.get("/docs", headers=headers).text
