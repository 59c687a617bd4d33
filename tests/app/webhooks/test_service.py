"""Real processes, which share one database and are killed."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from itertools import groupby

from tests.app.shops import ok, undated
from tests.app.webhooks.receiver import Receiver
from tests.servers import Service, eventually


def test_every_event_arrives_in_order_despite_failures_and_a_kill(tmp_path, database_url, redis_server):
    """On SQLite one process is killed and started again. On PostgreSQL two deliver, and one is killed for good."""
    shared = database_url.startswith("postgresql")
    settings = {"database_url": database_url, "redis_url": redis_server.url, "log_level": "debug"}
    settings |= {"webhook_hosts": "127.0.0.1", "webhook_timeout": 1}
    first, second = (Service(tmp_path, "--no-worker", **settings) for _ in range(2))

    def change(service, capacities):
        for each in capacities:
            ok(service.client.put("/v1/resources/mill", json=undated(regular=each), headers={"Prefer": "wait=0"}))

    with ExitStack() as stack:
        erp = stack.enter_context(Receiver(500, 204, "drop", 204, "hang"))
        dead, healthy = stack.enter_context(Receiver(usual="hang")), stack.enter_context(Receiver())
        for service in (first, second):
            stack.callback(service.stop)
        with ThreadPoolExecutor() as pool:
            list(pool.map(Service.start, [first, second] if shared else [first]))
        secrets = {}
        for name, receiver in (("dead", dead), ("erp", erp), ("healthy", healthy)):
            body = {"url": receiver.url.replace("//", "//me:hunter2@") + "?token=hunter2", "events": ["resource.*"]}
            secrets[receiver] = ok(first.client.put(f"/v1/webhooks/{name}", json=body), 201)["secret"]
        change(first, range(1, 11))
        eventually(lambda: len(erp.calls) >= 5)
        first.kill()
        if not shared:
            second.start()
        change(second, range(11, 31))
        feed = [each for each in ok(second.client.get("/v1/events"))["items"] if each["type"].startswith("resource.")]
        for receiver in (erp, healthy):
            eventually(lambda receiver=receiver: feed[-1]["id"] in [each["id"] for each in receiver.accepted()])
        states = second.client.get("/v1/webhooks")

    assert len(feed) == 30 and ok(states)["items"][0]["waiting"] == 30
    for receiver in (erp, healthy):
        tried = [call.verified(secrets[receiver])["id"] for call in receiver.calls]
        for ids in (tried, [each["id"] for each in receiver.accepted()]):
            assert [name for name, _ in groupby(ids)] == [each["id"] for each in feed]
    written = states.text + first.log.read_text() + second.log.read_text()
    assert "a delivery failed" in written and '"level": "error"' not in written
    assert [each for each in ("hunter2", *secrets.values()) if each.removeprefix("whsec_") in written] == []
