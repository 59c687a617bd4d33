"""A shop with work centres at its limits. The service runs in this process, so that a test can lower them."""

import threading
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest

from app import api, migrations
from app.book.moving import open_work, routed_work
from app.parts import changes as parts
from app.shared.services import Services
from app.shared.settings import Settings
from solvers import routing
from tests.app.orders.moving import act, refused_without_trace
from tests.app.orders.routed import DAILY, ask, book, route, saw_and_mill
from tests.app.shops import Shop, ok, refused
from tests.servers import eventually, in_this_process


@pytest.fixture(scope="module")
def client(tmp_path_factory, redis_server):
    services = Services(Settings(tmp_path_factory.mktemp("limits"), redis_url=redis_server.url))
    migrations.upgrade(services.database)
    with (
        in_this_process(api.create(services)) as address,
        httpx.Client(base_url=f"http://{address}", trust_env=False, timeout=120) as client,
    ):
        yield client
    services.database.close()


@pytest.mark.parametrize(
    ("module", "limit", "most", "what"),
    [(open_work, "MAX_OPEN_ORDERS", 2, "open orders"), (routed_work, "MAX_OPEN_OPERATIONS", 5, "open operations")],
)
def test_a_full_book_takes_no_order_until_one_is_finished(make_shop, monkeypatch, module, limit, most, what):
    monkeypatch.setattr(module, limit, most)
    shop, body = make_shop(saw_and_mill()), {"operations": route("saw 1, mill 1"), "lead_time": 5, "price": 9}
    for name in "ab":
        shop.order(name, **body)
    assert what in refused_without_trace(shop, "PUT", "/orders/c", body, 422)["detail"]
    act(shop, "a", "complete")
    assert shop.order("c", **body)["status"] == "booked"


def test_an_amendment_cannot_take_the_book_past_its_limit(make_shop, monkeypatch):
    monkeypatch.setattr(routed_work, "MAX_OPEN_OPERATIONS", 2)
    shop = make_shop(saw_and_mill())
    book(shop, "a", "saw 1, mill 1", 5)
    refused_without_trace(shop, "PATCH", "/orders/a", {"operations": route("saw 1, mill 1, saw 1")}, 422)


def test_a_backlog_past_the_limit_is_refused_before_any_search(make_shop, monkeypatch):
    shop = make_shop(saw_and_mill(calendar=DAILY | {"start": "2020-01-06", "rolling": True}))
    monkeypatch.setattr(open_work, "MAX_OPEN_ORDERS", 1)
    monkeypatch.delattr(routing.Scheduler, "admit")
    file = "Order,Due Date,Work Centre,Hours\na,2099-01-29,saw,1\nb,2099-01-29,mill,1\n"
    assert "open orders" in refused(shop.client.post(f"{shop.path}/orders/import", content=file), 422)["detail"]


def test_at_the_limit_a_part_can_be_changed_but_not_added(make_shop, monkeypatch):
    monkeypatch.setattr(parts, "MAX_PARTS", 1)
    shop, part = make_shop(saw_and_mill()), {"operations": [{"work_centre": "saw", "per_piece": 1}]}
    ok(shop.send("PUT", "/parts/a", part), 201)
    assert "parts" in refused(shop.send("PUT", "/parts/b", part), 422)["detail"]
    ok(shop.send("PUT", "/parts/a", part | {"variable_cost": 2}), 200)


def test_slow_quotes_hold_up_no_other_request(make_shop, client, new_id, monkeypatch):
    shop, add, searching, go_on = make_shop(saw_and_mill()), routing.Scheduler.add, [], threading.Event()
    bottleneck = Shop(client, f"{new_id}-b", {"calendar": {"periods": 4}, "capacity": {"regular": 8}, "replan": True})
    book(shop, "a", "saw 1, mill 1", 5)

    def add_slowly(scheduler, order, *more):
        if len(order.operations) == 3:
            searching.append(order)
            assert go_on.wait(60)
        return add(scheduler, order, *more)

    monkeypatch.setattr(routing.Scheduler, "add", add_slowly)
    # There are more of them than the service has threads for its other requests.
    with ThreadPoolExecutor(50) as pool:
        try:
            slow = [pool.submit(ask, shop, "saw 1, mill 1, saw 1", 5)]
            eventually(lambda: searching)
            assert ask(shop, "saw 2", 5)["decision"] == "offer"
            slow += [pool.submit(ask, shop, "saw 1, mill 1, saw 1", 5) for _ in range(49)]
            eventually(lambda: len(searching) >= 4)
            ok(client.get("/healthz"))
            assert bottleneck.quote(workload=1, lead_time=2)["decision"] == "offer"
            assert book(shop, "b", "mill 2", 5)["status"] == "booked" and sum(shop.load()) == 4
            assert not any(each.done() for each in slow)
        finally:
            go_on.set()
    assert {each.result()["decision"] for each in slow} == {"offer"}
