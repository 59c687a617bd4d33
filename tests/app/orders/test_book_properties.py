"""Random lives of a rolling order book on both databases, under a clock that runs through a clock change or a year end.

The yardstick is kept here, from the answers alone.
"""

import uuid
from collections import Counter
from datetime import datetime

import httpx
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule
from hypothesis.stateful import run_state_machine_as_test as run

from app import api, migrations
from app.jobs.runner import run_next
from app.resources import policies
from app.shared.services import Services
from app.shared.settings import Settings
from app.worker import HANDLERS
from tests.app.shops import Shop, dated, ok
from tests.servers import in_this_process

STARTS = ["2027-03-24T09:00+01:00", "2027-10-27T13:00+02:00", "2027-12-29T07:00+01:00"]
WORKLOADS = st.sampled_from([0.5, 3, 7.25, 20, 45])
CALENDAR = {"rolling": True, "holidays": "DE"}


@pytest.fixture(scope="module")
def services(database_url, redis_server):
    made = Services(Settings(database_url=database_url, redis_url=redis_server.url, rate_limit=1e6))
    migrations.upgrade(made.database)
    yield made
    made.database.close()


def hours_by_period(order):
    rows = order["plan"]["allocation"] if order["status"] in ("booked", "held") else []
    return Counter({row["period"]: row["regular"] + row["overtime"] for row in rows})


class Book(RuleBasedStateMachine):
    def __init__(self, services, client, seen):
        super().__init__()
        self.services, self.shop, self.seen, self.orders = services, Shop(client, uuid.uuid4().hex), seen, {}
        services.clock = lambda: self.now

    def change(self, path, body):
        assert self.shop.send("PUT", path, body, headers={"Prefer": "respond-async"}).is_success
        run_next(self.services, "policies", HANDLERS)

    @initialize(start=st.sampled_from(STARTS), period=st.sampled_from(["day", "week"]))
    def open_shop(self, start, period):
        self.now, self.regular = datetime.fromisoformat(start).timestamp(), 8 if period == "day" else 40
        capacity = {"regular": self.regular, "overtime": 2, "overtime_cost": 3}
        self.change("", dated(period, 6, calendar=CALENDAR, capacity=capacity, step=0.5, method="approximate"))

    def decide(self, method, name, path, body):
        before = {row["period"]: row for row in self.shop.get("/load")["periods"]}
        had = hours_by_period(self.orders[name]) if name in self.orders else Counter()
        was_held = name in self.orders and self.orders[name]["status"] == "held"
        answer = self.shop.send(method, f"/orders/{name}{path}", body)
        if answer.status_code == 409:
            return
        order = self.orders[name] = ok(answer)
        self.seen[method + path, order["status"]] += 1
        for period, added in (hours_by_period(order) - had).items():
            assert added <= before[period]["free"]
            assert before[period]["booked"] + added <= before[period]["regular"] + before[period]["overtime"]
            assert period <= order["due_period"]
        if path == "/confirm" and was_held:
            assert hours_by_period(order).keys() <= before.keys()

    @rule(
        workload=WORKLOADS,
        lead_time=st.integers(1, 7),
        hold=st.sampled_from([None, "PT2H", "P3D"]),
        whole=st.booleans(),
    )
    def book(self, workload, lead_time, hold, whole):
        terms = {"workload": workload, "lead_time": lead_time, "price": 900, "hold_for": hold, "splittable": not whole}
        self.decide("PUT", f"o{len(self.orders)}", "", terms)

    @precondition(lambda self: self.orders)
    @rule(data=st.data(), action=st.sampled_from(["amend", "amend", "confirm", "cancel"]), workload=WORKLOADS)
    def touch(self, data, action, workload):
        name = data.draw(st.sampled_from(sorted(self.orders)))
        self.decide(
            *(("PATCH", name, "", {"workload": workload}) if action == "amend" else ("POST", name, f"/{action}", {}))
        )

    @rule(hours=st.sampled_from([1, 3, 20, 80]))
    def wait(self, hours):
        self.now += hours * 3600
        policies.roll(self.services)
        run_next(self.services, "policies", HANDLERS)
        for order in self.orders.values():
            if order["status"] == "held" and datetime.fromisoformat(order["hold_until"]).timestamp() <= self.now:
                order["status"] = "expired"
                self.seen["wait", "expired"] += 1
        assert self.shop.get()["policy"]["status"] == "ready"

    @rule(share=st.sampled_from([0.25, 1, 1.5]))
    def change_capacity(self, share):
        self.change("/capacity", {"regular": self.regular * share, "overtime": 2, "overtime_cost": 3})

    @invariant()
    def no_order_is_lost_and_the_load_is_their_sum(self):
        listed, load = self.shop.get("/orders")["items"], self.shop.get("/load")
        assert {each["id"]: each["status"] for each in listed} == {n: o["status"] for n, o in self.orders.items()}
        promised = sum(map(hours_by_period, self.orders.values()), Counter())
        assert [row["booked"] for row in load["periods"]] == [promised[row["period"]] for row in load["periods"]]
        over = {row["period"] for row in load["periods"] if row["booked"] > row["regular"] + row["overtime"]}
        at_risk = {name for name, order in self.orders.items() if over & hours_by_period(order).keys()}
        assert at_risk <= {order["id"] for order in load["at_risk"]}
        for order in self.orders.values():
            assert sum(hours_by_period(order).values()) in (0, -(-order["workload"] // 0.5) * 0.5)

    def teardown(self):
        self.shop.send("DELETE", params={"force": "true"})


def test_no_booking_overbooks_a_period_and_no_order_is_lost(services):
    seen = Counter()
    with (
        in_this_process(api.create(services)) as address,
        httpx.Client(base_url=f"http://{address}", trust_env=False, timeout=120) as client,
    ):
        budget = settings(max_examples=14, stateful_step_count=30, deadline=None, derandomize=True, database=None)
        run(lambda: Book(services, client, seen), settings=budget)
    assert {("PUT", "booked"), ("PUT", "declined"), ("PATCH", "booked"), ("wait", "expired")} <= seen.keys()
