from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import datetime
from email.utils import formatdate

import pytest

from app.webhooks import delivery, retries, store
from app.webhooks.lease import Lease
from app.webhooks.sending import Outcome
from tests.app.shops import ok, refused
from tests.app.webhooks.receiver import Receiver
from tests.servers import eventually


def numbers(receiver):
    return [event["data"]["id"] for event in receiver.accepted()]


def next_try(manual):
    return datetime.fromisoformat(manual.get()["next_try_at"]).timestamp()


@contextmanager
def during_a_call(manual, receiver):
    with ThreadPoolExecutor(1) as pool:
        delivering = pool.submit(manual.deliver)
        try:
            eventually(lambda: receiver.calls)
            yield
        finally:
            receiver.released.set()
        delivering.result()


def test_the_body_is_the_event_of_the_feed_from_the_moment_of_creation(manual, receiver):
    manual.record("before")
    secret = ok(manual.put(receiver.url))["secret"]
    manual.record("Größe")
    manual.deliver()
    event = ok(manual.client.get("/v1/events"))["items"][-1]
    assert [call.verified(secret) for call in receiver.calls] == [event | {"timestamp": event["at"]}]


def test_a_filter_passes_what_it_does_not_want_and_a_wider_one_does_not_go_back(manual, receiver):
    ok(manual.put(receiver.url, events=["order.*", "part.deleted"]))
    manual.record(1)
    manual.record(2, kind="part.stored")
    manual.record(3, kind="part.deleted")
    manual.record(*range(delivery.MAX_UNWANTED + 1), kind="part.stored")
    manual.deliver()
    assert delivery.due(manual.services) == []
    manual.record(4, kind="part.stored")
    ok(manual.put(receiver.url, events=["part.*"]))
    manual.record(5, kind="part.stored")
    manual.deliver()
    assert numbers(receiver) == [1, 3, 5]


def test_a_failure_holds_back_later_events_until_the_time_asked_for(manual, receiver):
    receiver.script = [(503, {"Retry-After": "100"})]
    ok(manual.put(receiver.url))
    manual.record(1, 2)
    manual.deliver()
    state = manual.get()
    assert (state["state"], state["waiting"], state["deliveries"][0]["status"]) == ("retrying", 2, 503)
    manual.now += 99
    manual.deliver()
    assert len(receiver.calls) == 1
    manual.now += 22
    manual.deliver()
    assert numbers(receiver) == [1, 2]
    first, again, second = (call.headers["webhook-id"] for call in receiver.calls)
    assert first == again != second and "." not in first
    assert (manual.get()["state"], manual.get()["next_try_at"]) == ("active", None)


@pytest.mark.parametrize(
    ("failures", "status", "retry_after", "least"),
    [
        (1, 500, "", 1),
        (1, 429, "", 5),
        (99, None, "", 3600),
        (1, 503, formatdate(1600, usegmt=True), 600),
        (1, 503, "9" * 400, 6 * 3600),
        (2, 503, "soon", 5),
        (2, 503, "-9", 5),
    ],
    ids=lambda value: str(value)[:12],
)
def test_waits_are_jittered(failures, status, retry_after, least):
    waits = {retries.wait(failures, Outcome(status, "failed", retry_after), 1000) for _ in range(20)}
    assert len(waits) > 1 and least <= min(waits) and max(waits) <= least * 1.2


def test_gone_disables_it_and_tells_the_others_and_resuming_loses_nothing(manual, receiver):
    receiver.script = [410]
    with Receiver() as owner:
        ok(manual.put(receiver.url, events=["order.*"]))
        ok(manual.put(owner.url, "owner", events=["webhook.disabled"]))
        for number in (1, 2):
            manual.record(number)
            manual.now += 3600
            manual.deliver()
    assert (manual.get()["state"], len(receiver.calls)) == ("disabled", 1)
    assert [each["data"] for each in owner.accepted()] == [
        {"id": "erp", "revision": 1, "reason": "the receiver answered 410 Gone"}
    ]
    assert manual.post("resume")["state"] == "active"
    manual.deliver()
    assert numbers(receiver) == [1, 2]


def test_lasting_failure_disables_it_but_one_long_pause_does_not(manual, receiver):
    receiver.usual = 500
    ok(manual.put(receiver.url))
    manual.record(1)
    for _ in range(retries.GIVE_UP_FAILURES - 1):
        manual.deliver()
        manual.now = next_try(manual) + 86400
    manual.deliver()
    assert "failed for 3 days" in manual.get()["disabled_reason"]
    assert ok(manual.client.get("/v1/events"))["items"][-1]["type"] == "webhook.disabled"


def test_resuming_can_skip_one_event_or_all(manual, receiver):
    ok(manual.put(receiver.url, events=["order.*"]))
    manual.record(1, 2)
    assert manual.post("resume", skip="all")["waiting"] == 0
    manual.record(*range(3, 30))
    manual.post("resume", skip="one")
    manual.deliver()
    assert numbers(receiver) == list(range(4, 30))
    assert len(manual.get()["deliveries"]) == 20


def test_during_a_call_no_transaction_is_open_and_nobody_else_calls(manual, receiver, monkeypatch):
    receiver.script = ["late"]
    ok(manual.put(receiver.url))
    manual.record(1, 2)
    with during_a_call(manual, receiver):
        assert manual.services.database.engine.pool.checkedout() == 0
        delivery.deliver(manual.services, "erp")
        with monkeypatch.context() as patch:
            patch.setattr(delivery, "TURN_SECONDS", -0.8)
            assert refused(manual.client.post("/v1/webhooks/erp/test"), 503)["code"] == "delivering"
        assert len(receiver.calls) == 1
    assert numbers(receiver) == [1, 2]


def test_one_whose_lease_ran_out_stops_and_stores_nothing(manual, receiver):
    receiver.script = ["late"]
    ok(manual.put(receiver.url))
    manual.record(1, 2)
    with during_a_call(manual, receiver):
        manual.now += 200
        assert Lease(manual.services, "erp").take()
    assert (len(receiver.calls), manual.get()["waiting"]) == (1, 2)
    with manual.services.database.read() as connection:
        assert store.find(connection, "erp").lease_until > manual.now


def test_a_failure_at_the_old_url_does_not_count_against_the_new_one(manual, receiver):
    with Receiver("late_gone") as old:
        ok(manual.put(old.url, events=["order.*"]))
        manual.record(1)
        with during_a_call(manual, old):
            ok(manual.put(receiver.url, events=["order.*"]))
    manual.deliver()
    assert numbers(receiver) == [1]
