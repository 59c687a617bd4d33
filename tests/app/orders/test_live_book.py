"""A moving book that keeps up with the present, on both databases, under a clock that the test sets."""

from datetime import datetime

import httpx
import pytest
import sqlalchemy as sa

from app import api, migrations
from app.jobs.runner import run_next
from app.keys import store as keys
from app.orders import upkeep
from app.resources import policies
from app.resources.books.orders import allocations, orders
from app.shared.services import Services
from app.shared.settings import Settings
from app.worker import HANDLERS
from tests.app.orders.moving import (
    NO_DEMAND,
    act,
    amend,
    announced,
    at_risk,
    by_day,
    hours,
    march,
    refused_without_trace,
    run_list,
)
from tests.app.shops import Shop, ok, refused
from tests.servers import in_this_process


@pytest.fixture(scope="module")
def served(database_url, redis_server):
    services = Services(Settings(database_url=database_url, redis_url=redis_server.url, rate_limit=1e6))
    migrations.upgrade(services.database)
    admin = {"Authorization": f"Bearer {keys.create(services, 'owner', 'admin')}", "Prefer": "respond-async"}
    with (
        in_this_process(api.create(services)) as address,
        httpx.Client(base_url=f"http://{address}", headers=admin, trust_env=False, timeout=120) as client,
    ):
        yield services, client
    services.database.close()


class LiveShop(Shop):
    """It opens on Monday morning. There is no worker, so it does a worker's chores itself."""

    def __init__(self, services, client, name):
        super().__init__(client, name)
        self.services = services
        self.wait_until(1, "08:00")

    def define(self, **more):
        ok(self.send("PUT", "", by_day({"rolling": True}, **more)))
        self.do_chores()
        return self

    def wait_until(self, day, time):
        now = datetime.fromisoformat(march(day, time) + "+01:00").timestamp()
        self.services.clock = lambda: now

    def do_chores(self):
        policies.roll(self.services)
        run_next(self.services, "policies", HANDLERS)
        upkeep.review_plans(self.services)

    def stored_rows(self):
        with self.services.database.read() as connection:
            tables = (sa.select(table).where(table.c.resource_id == self.name) for table in (orders, allocations))
            return [row for query in tables for row in connection.execute(query)]


@pytest.fixture
def shop(served, new_id):
    made = LiveShop(*served, new_id)
    yield made
    made.send("DELETE", params={"force": True})


def test_every_read_gives_the_present_plan(shop):
    shop.define().order("a", workload=20, due_date=march(5))
    shop.wait_until(2, "11:00")
    order = shop.get("/orders/a")
    assert (order["done"], order["remaining"], hours(order)) == (11, 9, {1: 8, 2: 8, 3: 4})
    assert run_list(shop) == [("a", 2, 5), ("a", 3, 4)]
    assert shop.quote(workload=1, due_date=march(2))["available"] == 5


def test_the_hourly_review_announces_an_order_that_slips_while_nobody_calls(shop):
    shop.define(progress="reported").order("a", workload=15, due_date=march(2))
    for time, news in (("09:00", []), ("10:00", [("at_risk", "a")]), ("11:00", [("at_risk", "a")])):
        shop.wait_until(1, time)
        shop.do_chores()
        assert announced(shop)[1:] == news
    assert at_risk(shop) == {"a": (1, 2)}
    act(shop, "a", "progress", done=3)
    assert announced(shop)[2:] == [("progressed", "a"), ("recovered", "a")]


def test_reviews_change_nothing_in_a_book_that_runs_to_plan(shop):
    booked = shop.define().order("a", workload=16, due_date=march(2))
    for day, time in ((1, "09:20"), (1, "10:40"), (1, "23:00"), (2, "15:30"), (3, "08:00")):
        shop.wait_until(day, time)
        shop.do_chores()
        assert shop.get("/orders/a")["plan"] == booked["plan"]
    assert (announced(shop), shop.get("/orders/a")["remaining"]) == ([("booked", "a")], 0)


def test_a_rolling_book_is_changed_only_at_the_present_time(shop):
    shop.define().order("a", workload=20, due_date=march(5))
    shop.wait_until(2, "11:00")
    for at in (march(1, "12:00"), march(3, "12:00")):
        refused_without_trace(shop, "POST", "/orders/a/progress", {"done": 1, "at": at}, 422, "at")
        refused_without_trace(shop, "POST", "/orders/a/complete", {"at": at}, 422, "at")
    assert act(shop, "a", "progress", done=1, at=march(2, "10:58"))["remaining"] == 19


def test_a_booking_moves_other_orders_and_rewrites_none_of_their_rows(shop):
    shop.define()
    for number in range(6):
        shop.order(number, workload=8, due_date=march(19))
    before = shop.stored_rows()
    assert shop.order("rush", workload=8, due_date=march(1))["quote"]["move_count"] == 6
    assert [row for row in shop.stored_rows() if "rush" not in row] == before
    assert [hours(order) for order in shop.get("/orders", limit=2)["items"]] == [{2: 8}, {3: 8}]


def test_a_key_that_may_not_read_orders_gets_only_the_count_of_moves(shop):
    shop.define().order("secret", workload=8, due_date=march(19), customer="Huber")
    sales = {"Authorization": f"Bearer {keys.create(shop.services, shop.name, 'quote')}"}
    rush = {"workload": 8, "due_date": march(1), "price": 9000}
    single, batch = (
        shop.send("POST", path, body, headers=sales)
        for path, body in (("/quotes", rush), ("/quotes/batch", {"rfqs": [rush]}))
    )
    assert ok(batch)["items"] == [ok(single)] and "secret" not in single.text
    assert (ok(single)["moves"], ok(single)["move_count"]) == (None, 1)
    assert [move["id"] for move in shop.quote(**rush)["moves"]] == ["secret"]
    refused(shop.send("GET", "/schedule", headers=sales), 403)
    for action in ("progress", "complete"):
        refused(shop.send("POST", f"/orders/secret/{action}", {"done": 1}, headers=sales), 403)


def test_a_search_is_plain_text_on_either_database(shop):
    shop.define()
    for name, customer in (("a", "ÖLWERK 100%"), ("b", "c\\d_e"), ("c", "plain")):
        shop.order(name, workload=1, lead_time=5, customer=customer)
    for search, name in (("ölwerk", "a"), ("%", "a"), ("\\", "b"), ("_", "b")):
        assert [order["id"] for order in shop.get("/orders", search=search)["items"]] == [name]


def test_an_order_whose_fixed_hours_had_all_passed_can_be_reported_on_once_the_plan_moves(shop):
    shop.define(replan=False, forecast=NO_DEMAND)
    for name, day in (("slipped", 1), ("repriced", 2)):
        shop.order(name, workload=8, due_date=march(day))
    shop.wait_until(3, "08:00")
    shop.define()
    slipped = act(shop, "slipped", "progress", remaining=3)
    assert (slipped["done"], hours(slipped), at_risk(shop)) == (8, {1: 8, 3: 3}, {"slipped": (2, 3)})
    assert amend(shop, "repriced", price=9500)["amended"] and run_list(shop) == [("slipped", 3, 3)]
