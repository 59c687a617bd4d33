"""What the service does when its processes and stores are killed."""

import itertools
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import httpx
import psutil
import pytest

from tests.app.shops import Shop, example, ok, refused, slow_shop, undated
from tests.servers import Service, eventually, is_running

RFQ = {"workload": 9, "lead_time": 1}
ASYNC = {"Prefer": "respond-async"}


def test_after_kill_9_no_process_is_left_and_every_acknowledged_booking_is_there_once(database_url, tmp_path):
    with Service(tmp_path, database_url=database_url) as service:
        plans = {"fixed": False, "moving": True}
        shops = [Shop(service.client, name, undated(regular=10**5, replan=replan)) for name, replan in plans.items()]
        answers = {name: {} for name in plans}

        def book(shop, stream):
            with suppress(httpx.TransportError):
                for number in itertools.count():
                    answers[shop.name][f"{stream}-{number}"] = shop.order(f"{stream}-{number}", workload=1, lead_time=1)

        family = service.family()
        with ThreadPoolExecutor(8) as pool:
            streams = [pool.submit(book, shop, stream) for shop in shops for stream in range(4)]
            eventually(lambda: all(len(each) > 60 and "0-0" in each for each in answers.values()))
            service.kill()
            for stream in streams:
                stream.result()
        eventually(lambda: not any(map(is_running, family)))
        service.start()
        for shop in shops:
            stored, acknowledged = shop.get("/orders", limit=1000)["items"], answers[shop.name]
            assert {order["id"]: order for order in stored if order["id"] in acknowledged} == acknowledged
            assert shop.order("0-0", workload=1, lead_time=1) == acknowledged["0-0"]
            assert shop.load()[0] == len(stored) == len({order["id"] for order in stored})
            assert [row["order_id"] for row in shop.get("/schedule")["items"]] == [order["id"] for order in stored]
        family = service.family()
    assert len(family) > 5 and not any(map(is_running, family))


@pytest.fixture(scope="module")
def fragile(redis_server, tmp_path_factory):
    with Service(tmp_path_factory.mktemp("fragile"), redis_url=redis_server.url, job_timeout=3) as service:
        yield service


def patient_quote(shop, **rfq):
    """A quote is right or refused, never wrong."""

    def attempt():
        answer = shop.send("POST", "/quotes", rfq)
        return not refused(answer, 503) if answer.is_error else answer.json()

    return eventually(attempt)


@pytest.mark.parametrize("replan", [False, True], ids=["fixed", "moving"])
@pytest.mark.parametrize("harm", ["wipe", "restart", "damage"])
def test_the_cache_is_refilled_and_answers_stay_the_same(fragile, redis_server, client, new_id, harm, replan):
    body = undated(regular={"wipe": 9, "restart": 10, "damage": 11}[harm], replan=replan)
    shop, twin, season = Shop(fragile.client, new_id, body), Shop(client, new_id, body), f"/v1/seasons/{new_id}"
    ok(fragile.client.put(season, json=example("season") | {"capacity": body["capacity"]["regular"]}))
    assert shop.quote(**RFQ) == twin.quote(**RFQ)
    if harm == "restart":
        redis_server.stop()
        assert shop.quote(**RFQ) == twin.quote(**RFQ)
        assert shop.order("a", **RFQ)["quote"] == twin.order("a", **RFQ)["quote"]
        refused(fragile.client.get("/readyz"), 503)
        redis_server.start()
    elif harm == "wipe":
        redis_server.client.flushall()
    else:
        for key in (*redis_server.client.keys("orderworth:policy:*"), *redis_server.client.keys("orderworth:season:*")):
            redis_server.client.setrange(key, 60, b"cos\nsystem\n")
    not_in_memory = RFQ | {"at": {"period": 3}}
    assert patient_quote(shop, **not_in_memory) == twin.quote(**not_in_memory)
    eventually(lambda: fragile.client.get(f"{season}/policy").is_success)
    eventually(lambda: fragile.client.get("/readyz").is_success)


def kill_solvers(service):
    for process in service.family("--queue policies"):
        with suppress(psutil.NoSuchProcess):
            process.kill()


def test_a_job_whose_worker_is_killed_is_run_again(fragile, new_id):
    shop = Shop(fragile.client, new_id)
    place = shop.send("PUT", "", slow_shop(periods=200), headers=ASYNC).headers["location"]
    eventually(lambda: ok(fragile.client.get(place))["status"] == "running")
    kill_solvers(fragile)
    eventually(lambda: ok(fragile.client.get(place))["status"] == "succeeded", 200)
    assert not shop.quote(**RFQ)["policy"]["stale"]


def test_a_failed_solve_leaves_the_last_policy_and_shows_its_error(fragile, redis_server, new_id):
    shop = Shop(fragile.client, new_id, undated())
    before = shop.quote(**RFQ)
    # The queue still works, but no policy can be stored.
    redis_server.client.execute_command(
        "ACL SETUSER default resetkeys %R~* ~orderworth.* ~_kombu* ~unacked* ~orderworth:[iw]*"
    )
    try:
        assert ok(shop.send("PUT", "/capacity", {"regular": 14}), 200)["policy"]["status"] == "failed"
    finally:
        redis_server.client.execute_command("ACL SETUSER default resetkeys ~*")
    assert shop.quote(**RFQ)["policy"] == before["policy"] | {"stale": True, "method": "approximate"}
    assert shop.get()["policy"]["status"] == "failed" and "permission" in shop.get("/policy")["error"].lower()
    assert ok(shop.send("PUT", "/capacity", {"regular": 14}))["policy"]["status"] == "ready"


def test_the_embedded_redis_is_restarted_even_from_a_damaged_snapshot(tmp_path):
    folder = tmp_path / ("a long folder name with spaces " * 4)
    (folder / "data").mkdir(parents=True)
    (folder / "data" / "cache.rdb").write_bytes(b"REDIS0011 damaged")
    with Service(folder) as service:
        service.family("valkey")[0].kill()
        assert Shop(service.client, "mill", undated()).quote(**RFQ)["decision"] == "offer"


def test_while_postgresql_is_down_requests_get_503_and_afterwards_go_on(postgres, tmp_path):
    with Service(tmp_path, database_url=postgres.new_database()) as service:
        shops = Shop(service.client, "fixed", undated()), Shop(service.client, "moving", undated(replan=True))
        postgres.stop()
        try:
            for shop in shops:
                refused(shop.send("PUT", "/orders/a", RFQ | {"price": 900}), 503)
        finally:
            postgres.start()
        for shop in shops:
            assert shop.order("a", **RFQ)["status"] == "booked"
            assert ok(shop.send("PUT", "/capacity", {"regular": 12}))["policy"]["status"] == "ready"
