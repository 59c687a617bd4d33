"""The service's own work, and its end, never cost a caller an answer."""

from concurrent.futures import ThreadPoolExecutor
from datetime import datetime

from app.jobs.runner import run_next
from app.resources import policies
from app.runtime import caretaker
from app.shared.cache import KEEP_SECONDS
from app.worker import HANDLERS
from tests.app.shops import MONDAY, Shop, dated, example, ok, refused, undated
from tests.servers import Service, eventually


def test_policies_in_use_do_not_expire_and_others_do(serve, redis_server):
    (services, client), redis = serve(), redis_server.client

    def solved(path, body):
        before = set(redis.keys("orderworth:*"))
        ok(client.put(path, json=body), 202)
        run_next(services, "policies", HANDLERS)
        return {key for key in set(redis.keys("orderworth:*")) - before if not key.endswith(b"summary")}

    replaced = solved("/v1/resources/mill", undated(regular=9))
    stages, season = solved("/v1/resources/mill", undated()), solved("/v1/seasons/spring", example("season"))
    for key in replaced | stages | season:
        redis.expire(key, 1000)
    caretaker.keep_policies(services)
    assert (len(stages), len(season), len(replaced), services.cache.missed) == (4, 1, 4, set())
    assert all(redis.ttl(key) > KEEP_SECONDS - 1000 for key in stages | season)
    assert all(0 < redis.ttl(key) <= 1000 for key in replaced)
    redis.delete(*season)
    caretaker.keep_policies(services)
    assert services.cache.missed == {"seasons/spring"}


def test_rolling_calendars_leave_room_in_the_queue_for_changes(serve):
    services, client = serve(max_queued_jobs=1)
    monday, shops = datetime.fromisoformat(MONDAY).timestamp(), [Shop(client, f"mill-{each}") for each in range(3)]
    services.clock = lambda: monday
    for shop in shops:
        ok(shop.send("PUT", "", dated(calendar={"rolling": True})), 202)
        run_next(services, "policies", HANDLERS)
    services.clock = lambda: monday + 86400
    policies.roll(services)
    assert len(ok(client.get("/v1/jobs", params={"status": "queued"}))["items"]) == 3
    ok(Shop(client, "new").send("PUT", "", undated()), 202)
    assert refused(Shop(client, "newer").send("PUT", "", undated()), 429)["code"] == "queue_full"
    ok(shops[0].send("PUT", "/capacity", {"regular": 3}), 202)
    assert shops[0].get()["capacity"]["regular"] == 3


def test_sigterm_answers_a_waiting_change_with_its_job(tmp_path):
    with Service(tmp_path, "--no-worker") as service, ThreadPoolExecutor(1) as pool:
        change = pool.submit(Shop(service.client, "mill").send, "PUT", "", undated(), headers={"Prefer": "wait=60"})
        [job] = eventually(lambda: ok(service.client.get("/v1/jobs"))["items"])
        service.stop()
        assert ok(change.result(), 202)["id"] == job["id"]
        assert change.result().headers["location"].endswith(f"/v1/jobs/{job['id']}")
