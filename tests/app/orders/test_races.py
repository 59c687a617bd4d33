"""Two API processes on one database and one Redis."""

from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.app.orders.routed import book, centre, check_plans, saw_and_mill
from tests.app.shops import Shop, example, ok, undated
from tests.servers import Service


@pytest.fixture(scope="module")
def clients(database_url, redis_server, tmp_path_factory):
    stores, folder = {"database_url": database_url, "redis_url": redis_server.url}, tmp_path_factory.mktemp("pair")
    redis_server.client.flushall()
    with Service(folder, **stores) as first, Service(folder, "--no-worker", **stores) as second:
        yield first.client, second.client


@pytest.fixture(params=[False, True], ids=["fixed", "moving"])
def replan(request):
    return request.param


def at_once(clients, count, send):
    with ThreadPoolExecutor(count) as pool:
        return list(pool.map(lambda number: send(clients[number % 2], number), range(count)))


def test_forty_bookings_for_ten_hours_book_ten_each_priced_on_the_book_as_it_stood(clients, new_id, replan):
    shop, twin = (Shop(clients[0], new_id + name, undated(periods=1, replan=replan)) for name in "ab")
    terms = {"workload": 1, "lead_time": 1}
    orders = at_once(clients, 40, lambda client, number: Shop(client, shop.name).order(number, **terms))
    assert sum(order["status"] == "booked" for order in orders) == shop.load()[0] == 10
    one_by_one = [twin.order(number, **terms)["quote"] for number in range(40)]
    assert [order["quote"] for order in shop.get("/orders")["items"]] == one_by_one
    assert len({quote["threshold"] for quote in one_by_one}) > 3


def test_parallel_retries_of_one_order_book_it_once(clients, new_id, replan):
    shop, body = Shop(clients[0], new_id, undated(replan=replan)), {"workload": 3, "lead_time": 1, "price": 900}
    answers = at_once(clients, 20, lambda client, _: client.put(f"{shop.path}/orders/a", json=body))
    assert sorted(answer.status_code for answer in answers) == [200] * 19 + [201]
    assert shop.load()[0] == 3


def test_one_process_sees_at_once_what_the_other_has_booked(clients, new_id, replan):
    here, there = Shop(clients[0], new_id, undated(replan=replan)), Shop(clients[1], new_id)
    for booked in range(5):
        assert there.quote(workload=1, lead_time=1)["available"] == 10 - booked
        here.order(booked, workload=1, lead_time=1)


def test_bookings_reports_and_cancellations_at_once_leave_one_plan_that_keeps_every_promise(clients, new_id):
    shop = Shop(clients[0], new_id, undated(replan=True))
    for number in range(12):
        shop.order(f"old{number}", workload=2, lead_time=4)

    def change(client, number):
        there, old = Shop(client, new_id), f"/orders/old{number // 3}"
        if number % 3:
            return there.order(number, workload=3, lead_time=1 + number % 4)
        action, body = [("progress", {"done": 1}), ("complete", {}), ("cancel", {})][number // 3 % 3]
        return ok(there.send("POST", f"{old}/{action}", body))

    answers = at_once(clients, 36, change)
    booked, planned = shop.get("/orders", status="booked")["items"], Counter()
    assert {order["id"] for order in booked} == {order["id"] for order in answers if order["status"] == "booked"}
    assert all(order["plan"]["finish_period"] <= order["due_period"] for order in booked)
    run_list = shop.get("/schedule")
    for row in run_list["items"]:
        planned[row["order_id"]] += row["workload"]
    assert planned == {order["id"]: order["remaining"] for order in booked}
    assert max(shop.load()) == 10 and Shop(clients[1], new_id).get("/schedule") == run_list


def test_forty_routed_bookings_at_once_each_get_all_of_their_operations_or_none(clients, new_id):
    shop = Shop(clients[0], new_id, saw_and_mill(mill=centre(16, machines=2)))
    routings = "saw 3, mill 10", "mill 6, wait 1, saw 2", "saw 2, mill 4, saw 1, wait 1"
    answers = at_once(clients, 40, lambda client, n: book(Shop(client, new_id), n, routings[n % 3], 4 + n % 5))
    booked = shop.get("/orders", status="booked")["items"]
    assert {order["id"] for order in booked} == {order["id"] for order in answers if order["status"] == "booked"}
    assert 8 < len(booked) < 40 and sum(shop.load()) == sum(order["workload"] for order in booked)
    check_plans(shop, booked)
    assert Shop(clients[1], new_id).get("/schedule") == shop.get("/schedule")


def test_a_follower_of_the_feed_misses_no_event(clients, new_id, replan):
    shops = [Shop(clients[0], f"{new_id}-{number}", undated(replan=replan)).name for number in range(4)]
    seen, after = [], 0
    with ThreadPoolExecutor(1) as pool:
        booking = pool.submit(
            at_once, clients, 60, lambda c, n: Shop(c, shops[n % 4]).order(n, workload=1, lead_time=4)
        )
        while True:
            finished, page = booking.done(), ok(clients[1].get("/v1/events", params={"after": after}))
            seen, after = seen + page["items"], page["next"]
            if finished and not page["items"]:
                break
    booked = [event["data"]["id"] for event in seen if new_id in event["subject"] and event["type"] == "order.booked"]
    assert sorted(map(int, booked)) == list(range(60))


def test_parallel_commits_never_oversell_a_season(clients, new_id):
    path, season = f"/v1/seasons/{new_id}", example("season")
    ok(clients[0].put(path, json=season))

    def commit(client, number):
        body = {"prospect": f"o{number // 2 + 1}", "size": 10, "unit_margin": 50, "commit": True}
        return client.post(f"{path}/admissions", json=body)

    answers = at_once(clients, 20, commit)
    assert sorted(answer.status_code for answer in answers) == [200] * 10 + [409] * 10
    assert sum(answer.json().get("decision") == "accept" for answer in answers) == 4
    assert ok(clients[1].get(f"{path}/policy"))["outlook"]["remaining_capacity"] == 8
