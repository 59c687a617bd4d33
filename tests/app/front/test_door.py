import json

import pytest

from tests.app.shops import Shop, example, ok, refused
from tests.servers import Service, eventually

QUOTES = "/v1/resources/demo/quotes"
JSON = {"Content-Type": "application/json"}


def test_curl_without_a_content_type_is_told_what_to_do(client):
    sent = client.post(QUOTES, content="{}", headers={"Content-Type": "application/x-www-form-urlencoded"})
    assert "--json" in refused(sent, 415, "Content-Type")["detail"]


@pytest.mark.parametrize(
    "body",
    [b"", b"{", b"[]", b"null", b"\xff\xfe", b"[" * 100_000, b'{"workload": 1' + b"0" * 5000 + b"}"],
    ids=range(7),
)
def test_a_body_that_is_no_object_is_refused(client, body):
    refused(client.post(QUOTES, content=body, headers=JSON), 422, "body")


def test_a_body_past_the_limit_is_refused_even_without_a_length(service):
    for content in (b" " * (5 << 20), (b" " * (1 << 20) for _ in range(5))):
        with service.connect() as client:
            refused(client.post(QUOTES, content=content, headers=JSON), 413)


def test_unknown_routes_and_methods_get_problem_documents(client):
    refused(client.get("/v1/resourcse"), 404)
    refused(client.get(QUOTES), 405)
    refused(client.get("/v1/resources/a%00b"), 422, "resource_id")


def test_each_request_is_one_log_line_under_its_id(service, new_id):
    answer = service.client.get("/v1/resources/demo/orders/x%0A%7B", headers={"X-Request-ID": new_id})
    assert answer.headers["x-request-id"] == answer.json()["request_id"] == new_id
    eventually(lambda: new_id in service.log.read_text())
    lines = [json.loads(line) for line in service.log.read_text().splitlines()]
    assert [line["path"] for line in lines if line["request_id"] == new_id] == ["/v1/resources/demo/orders/x\n{"]


def test_metrics_count_decisions_and_show_the_policy_and_the_queue(client):
    def value(series):
        return float(
            next(line for line in client.get("/metrics").text.splitlines() if line.startswith(series)).split()[-1]
        )

    counters = [
        'orderworth_decisions_total{decision="accept",kind="quote"}',
        'orderworth_cache_lookups_total{source="memory"}',
        'orderworth_request_seconds_count{method="POST",route="/v1/resources/{resource_id}/quotes",status="200"}',
    ]
    Shop(client, "demo").quote(**example("rfq"))
    before = list(map(value, counters))
    Shop(client, "demo").quote(**example("rfq"))
    assert list(map(value, counters)) == [count + 1 for count in before]
    assert value('orderworth_policy_age_seconds{resource="demo"}') > 0
    assert value('orderworth_queue_depth{queue="models"}') == 0


def test_a_full_queue_and_a_flood_get_429(tmp_path):
    with Service(tmp_path, "--no-worker", max_queued_jobs=2, rate_limit=5) as service:
        refused(service.client.get("/readyz"), 503)
        bodies = [example("pricing") | {"time_limit": seconds} for seconds in (1, 2, 3)]
        jobs = [service.client.post("/v1/planning/pricing", json=each, headers={"Prefer": "wait=0"}) for each in bodies]
        assert [job.status_code for job in jobs] == [202, 202, 429]
        assert len(ok(service.client.get("/v1/jobs"))["items"]) == 2
        flood = eventually(lambda: [a for a in (service.client.get("/v1/jobs") for _ in range(20)) if a.is_error])[0]
        assert (refused(flood, 429)["code"], flood.headers["retry-after"]) == ("rate_limited", "1")
