import json
from contextlib import ExitStack
from datetime import datetime

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from standardwebhooks import WebhookVerificationError

from app.keys import store as keys
from app.webhooks import changes
from tests.app.shops import ok, refused, undated
from tests.app.webhooks.conftest import Manual

URL = "https://erp.invalid/hook"
PATH = "/v1/webhooks/erp"
ACTIONS = ("/test", "/rotate", "/resume")


def test_the_secret_is_shown_once_and_an_unchanged_put_keeps_everything(manual, receiver):
    created = manual.put(receiver.url)
    secret = ok(created, 201)["secret"]
    manual.record(1)
    again = manual.put(receiver.url)
    assert ok(again, 200)["waiting"] == 1 and again.headers["etag"] == created.headers["etag"]
    for answer in (again, *map(manual.client.get, (PATH, "/v1/webhooks", "/v1/events"))):
        assert answer.is_success and secret not in answer.text
    manual.deliver()
    assert [call.verified(secret)["data"] for call in receiver.calls] == [{"id": 1}]


def test_an_old_etag_changes_nothing(manual):
    old = {"If-Match": manual.put(URL).headers["etag"]}
    current = {"If-Match": manual.put(URL, events=["order.*"]).headers["etag"]}
    refused(manual.client.put(PATH, json={"url": URL}, headers=old), 412)
    for method, path in (("DELETE", PATH), ("POST", f"{PATH}/rotate"), ("POST", f"{PATH}/resume")):
        refused(manual.client.request(method, path, headers=old), 412)
    assert manual.client.delete(PATH, headers=current).status_code == 204
    refused(manual.client.get(PATH), 404)
    feed = ok(manual.client.get("/v1/events"))["items"]
    assert [each["type"] for each in feed] == ["webhook.created", "webhook.changed", "webhook.deleted"]


@pytest.mark.parametrize(
    ("more", "field", "advice"),
    [
        ({"events": ["order.*", "order.boked"]}, "events.1", "did you mean 'order.booked'?"),
        ({"events": ["orders.*"]}, "events.0", "did you mean 'order.*'?"),
        ({"events": []}, "events", "leave it out"),
        ({"events": ["key.*"], "resource": "mill"}, "events.0", "belongs to no resource"),
        ({"resource": "nowhere"}, "resource", "no resource 'nowhere'"),
        ({"secret": "hunter2"}, "secret", "made by the service"),
        ({"url": ["https://me:hunter2@erp.invalid"]}, "url", "must be a string"),
        ({"url": "http://me:hunter2@erp.invalid/?token=hunter2"}, "url", "ORDERWORTH_WEBHOOK_HOSTS"),
    ],
)
def test_bad_input_names_its_cause_and_stores_nothing(manual, more, field, advice):
    answer = manual.put(**{"url": URL} | more)
    assert advice in refused(answer, 422, field)["detail"] and "hunter2" not in answer.text
    assert ok(manual.client.get("/v1/webhooks"))["items"] == []


PIECES = [*"@:/?[]%.*\\-0aß\ud800\x00", "xn--", "::1", "erp.invalid", "%zz", "99999"]


@settings(max_examples=100, deadline=None, derandomize=True, database=None, suppress_health_check=list(HealthCheck))
@given(pieces=st.lists(st.sampled_from(PIECES), max_size=6))
def test_generated_urls_get_no_500(manual, pieces):
    """Nothing delivers here, so none of them is called."""
    body = json.dumps({"url": "https://" + "".join(pieces)})
    answer = manual.client.put(PATH, content=body, headers={"content-type": "application/json"})
    assert answer.status_code in (200, 201, 422), answer.text


def test_the_list_has_pages_and_a_limit(manual, monkeypatch):
    monkeypatch.setattr(changes, "MAX_WEBHOOKS", 2)
    for name in "ba":
        ok(manual.put(URL, name), 201)
    assert refused(manual.put(URL, "c"), 422)["code"] == "too_large"
    first = ok(manual.client.get("/v1/webhooks", params={"limit": 1}))
    second = ok(manual.client.get("/v1/webhooks", params={"after": first["next"]}))
    assert [each["id"] for each in first["items"] + second["items"]] == ["a", "b"]


def test_a_password_and_a_query_are_sent_but_not_shown_and_outlast_a_round_trip(manual, receiver):
    ok(manual.put(receiver.url.replace("//", "//me:hunter2@") + "?token=hunter2"))
    shown = manual.get()
    assert shown["url"] == receiver.url.replace("//", "//***@") + "?***"
    ok(manual.client.put(PATH, json=shown | {"events": ["order.*"]}))
    refused(manual.put(shown["url"].replace("/hook", "/other")), 422, "url")
    assert manual.post("test")["succeeded"]
    (call,) = receiver.calls
    assert (call.path, call.headers["authorization"]) == ("/hook?token=hunter2", "Basic bWU6aHVudGVyMg==")


def test_after_a_rotation_the_old_secret_signs_for_the_time_stated(manual, receiver):
    old = ok(manual.put(receiver.url))["secret"]
    rotated = manual.post("rotate")
    assert datetime.fromisoformat(rotated["old_secret_expires_at"]).timestamp() == manual.now + 86400
    manual.post("test")
    manual.now += 86400
    manual.post("test")
    newest = manual.post("rotate", overlap=0)["secret"]
    manual.post("test")
    during, after, at_once = receiver.calls
    for call, secret in ((during, old), (during, rotated["secret"]), (after, rotated["secret"]), (at_once, newest)):
        assert call.verified(secret)["type"] == "webhook.test"
    for call, secret in ((after, old), (at_once, rotated["secret"])):
        with pytest.raises(WebhookVerificationError):
            call.verified(secret)


def test_a_new_resource_hides_what_was_sent_about_others(manual, receiver, new_id):
    ok(manual.client.put(f"/v1/resources/{new_id}", json=undated()))
    ok(manual.put(receiver.url))
    manual.record(1)
    manual.deliver()
    assert manual.get()["deliveries"] and not ok(manual.put(receiver.url, resource=new_id))["deliveries"]


def test_a_failed_test_is_reported_and_leaves_the_state(manual, receiver):
    receiver.usual = 410
    ok(manual.put(receiver.url))
    tried = manual.post("test")
    assert (tried["succeeded"], tried["status"], tried["event"]) == (False, 410, None)
    assert (manual.get()["state"], manual.get()["deliveries"]) == ("active", [tried])


def test_keys_see_and_make_only_webhooks_within_their_reach(tmp_path, redis_server, receiver):
    with ExitStack() as stack:
        manual = Manual(stack, tmp_path, redis_server.url)
        client = manual.client
        for name in ("mill", "lathe"):
            ok(client.put(f"/v1/resources/{name}", json=undated()))
        ok(manual.put(f"{receiver.url}/all", "all", events=["key.*"]))
        ok(manual.put(f"{receiver.url}/lathe", "lathe", resource="lathe"))

        client.headers["X-API-Key"] = keys.create(manual.services, "mill", "admin", ["resources/mill"])
        for more in ({}, {"resource": "lathe"}, {"name": "all", "resource": "mill"}):
            refused(manual.put(URL, **more), 403)
        for name in ("all", "lathe"):
            for method, action in (("GET", ""), ("DELETE", ""), *(("POST", each) for each in ACTIONS)):
                refused(client.request(method, f"/v1/webhooks/{name}{action}"), 404)
        ok(manual.put(f"{receiver.url}/mill", resource="mill"), 201)
        refused(manual.put(URL), 403)
        assert [each["id"] for each in ok(client.get("/v1/webhooks"))["items"]] == ["erp"]
        assert [each["data"]["id"] for each in ok(client.get("/v1/events"))["items"]] == ["mill", "erp"]

        client.headers["X-API-Key"] = keys.create(manual.services, "clerk", "book")
        refused(client.get("/v1/webhooks"), 403)
        assert {each["type"] for each in ok(client.get("/v1/events"))["items"]} == {"resource.created"}

        manual.record(1)
        manual.deliver()
    sent = [(call.path, call.event["type"]) for call in receiver.calls]
    assert sorted(sent) == [("/hook/all", "key.created")] * 2 + [("/hook/mill", "order.booked")]


def test_if_none_match_does_not_overwrite_a_webhook(manual, receiver):
    for status in (201, 412):
        ok(manual.client.put(PATH, json={"url": receiver.url}, headers={"If-None-Match": "*"}), status)
