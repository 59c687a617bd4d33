"""The syncing against a real service, with the smallest adapter there can be. Odoo's own is tested in tests/odoo."""

import random
from dataclasses import replace
from datetime import UTC, datetime, time, timedelta

import pytest

from app.connectors.erp import (
    Answer,
    BadRecord,
    Centre,
    Operation,
    Part,
    PartOperation,
    Plant,
    Refused,
    Sale,
    Unreachable,
)
from app.connectors.orderworth import Orderworth
from app.connectors.sync import Connector
from tests.app.shops import Shop, ok

NOW = datetime.now(UTC)
EVERY_DAY = {day: [(time(6), time(10)), (time(11), time(15))] for day in range(7)}


def day(ahead):
    return NOW.date() + timedelta(ahead)


def sale(key, status="quoted", due=20, price=2000, mill=10, **more):
    routing = [Operation("Cut", "saw", 1.5), Operation("Mill", "mill", mill)]
    own = Sale(key, f"S/{key}", status, NOW, day(due) if due is not None else None, price, 300, [routing], "Yard")
    return replace(own, **more)


class Ledger:
    """An ERP in memory. It stops answering after so many `writes_left`."""

    name = "Ledger"

    def __init__(self):
        self.centres = [Centre("saw", "Saw", EVERY_DAY, 20), Centre("mill", "Mill", EVERY_DAY, 50)]
        self.records, self.past, self.notes, self.writes, self.writes_left = {}, [], [], 0, 10**9

    def put(self, *sales):
        for each in sales:
            self.records[each.key] = replace(each, answer=self.records.get(each.key, each).answer)

    def plant(self):
        return Plant("Works", "EUR", "UTC", self.centres)

    def parts(self):
        yield Part("P/1", "Plate", 3, [PartOperation("Cut", "saw", 0.5, 1 / 60)])
        yield BadRecord("The part P/2 contains itself.")

    def open_sales(self):
        return [each for each in self.records.values() if each.status in ("quoted", "confirmed")]

    def sales(self, keys):
        return [self.records[key] for key in keys if key in self.records]

    def past_sales(self, first, last):
        return self.past

    def write_answer(self, sale, answer):
        self._write()
        self.records[sale.key] = replace(self.records[sale.key], answer=answer)

    def post_note(self, sale, heading, text):
        if (sale.key, heading) in self.notes:
            return False
        self._write()
        self.notes.append((sale.key, heading))
        return True

    def _write(self):
        if self.writes_left <= 0:
            raise Unreachable("The ledger is shut.")
        self.writes, self.writes_left = self.writes + 1, self.writes_left - 1


class Pair:
    def __init__(self, service, name):
        self.erp, self.shop, self.url, self.cursor = Ledger(), Shop(service.client, name), service.url, "0"

    def sync(self, **options):
        self.said, self.warned = [], []
        connector = Connector(self.erp, Orderworth(self.url, None, self.shop.name), **options)
        return connector.sync(self.said.append, self.warned.append)

    def news(self):
        """The events of a sync, after checking that a second one writes nothing."""
        self.sync()
        found, writes = self.events(), self.erp.writes
        assert not self.sync(), self.said
        assert (self.events(), self.erp.writes) == ([], writes)
        return found

    def events(self):
        page = ok(self.shop.client.get("/v1/events", params={"resource": self.shop.name, "after": self.cursor}))
        self.cursor = page["next"]
        return [each["type"] for each in page["items"] if each["type"] != "policy.solved"]

    def answer(self, key):
        return self.erp.records[key].answer


@pytest.fixture
def pair(service, new_id):
    return Pair(service, new_id)


def test_a_sale_reaches_the_book_once_at_every_step_of_its_life(pair):
    pair.erp.put(sale("1"))
    assert pair.news() == ["resource.created", "part.stored"]
    assert (pair.answer("1").decision, pair.answer("1").lowest_price) == ("accept", 300 + 1.5 * 20 + 10 * 50)
    assert day(2) <= pair.answer("1").earliest_date <= day(3)
    assert "The part P/2 contains itself." in pair.warned

    pair.erp.put(sale("1", "confirmed", price=100))
    assert pair.news() == ["order.booked"]
    assert pair.answer("1").planned_finish.isoformat() == pair.shop.get("/orders/S/1")["plan"]["finish_date"]
    pair.erp.put(sale("1", "confirmed", due=25, mill=12))
    assert pair.news() == ["order.amended"]
    pair.erp.put(
        sale("1", "confirmed", due=25, lines=[[Operation("Cut", "saw", 1.5, 2, 0), Operation("Mill", "mill", 12)]])
    )
    assert pair.news() == ["order.progressed"]
    assert [pair.shop.get("/orders/S/1")[name] for name in ("done", "remaining", "variable_cost")] == [2, 12, 300]
    pair.erp.put(sale("1", "finished"))
    assert (pair.news(), pair.answer("1")) == (["order.completed"], Answer())


def test_a_later_operation_may_be_under_way_before_an_earlier_one(pair):
    pair.erp.put(sale("1", "confirmed", lines=[[Operation("Cut", "saw", 2), Operation("Mill", "mill", 9, 4, 6)]]))
    pair.news()
    assert [(each["done"], each["remaining"]) for each in pair.shop.get("/orders/S/1")["operations"]] == [
        (0, 2),
        (4, 6),
    ]


def test_a_sale_that_is_cancelled_and_confirmed_again_is_booked_anew_and_a_deleted_one_is_cancelled(pair):
    for status in ("confirmed", "cancelled", "confirmed"):
        pair.erp.put(sale("1", status))
        pair.news()
    assert [(each["id"], each["status"]) for each in pair.shop.get("/orders")["items"]] == [
        ("S/1", "cancelled"),
        ("S/1 (2)", "booked"),
    ]
    pair.erp.records.clear()
    assert pair.news() == ["order.cancelled"]


def test_another_database_does_not_empty_the_book(pair):
    pair.erp.put(*(sale(str(key), "confirmed") for key in range(4)))
    pair.news()
    pair.erp.records.clear()
    with pytest.raises(Refused, match="None of the 4 orders"):
        pair.sync()
    assert pair.events() == []


def test_quotations_are_told_why_not(pair):
    foreign = sale("foreign", price=700, exchange_rate=2, remarks=["Bolts have no routing."])
    pair.erp.put(foreign, sale("rush", due=1), sale("undated", due=None), sale("empty", lines=[]))
    pair.news()
    assert (pair.answer("foreign").decision, pair.answer("foreign").lowest_price) == ("reject", 2 * 830)
    assert pair.answer("foreign").reason.startswith("1,400.00 is below") and "Bolts" in pair.answer("foreign").reason
    rush = pair.answer("rush")
    assert (rush.decision, rush.lowest_price) == ("reject", None) and f"for {rush.earliest_date}" in rush.reason
    assert pair.answer("undated").reason.startswith(f"No delivery date is set, so this is for {rush.earliest_date}")
    assert pair.answer("empty").decision == "unknown"


def test_a_sale_without_a_date_keeps_its_place_in_the_queue(pair):
    pair.erp.put(sale("1", "confirmed", due=None, mill=80, price=9000), sale("2"))
    pair.news()
    assert pair.answer("1").decision == "booked" and pair.answer("2").earliest_date > day(10)


def test_a_stoppage_makes_a_sale_late_with_one_note_wherever_the_sync_is_cut(pair):
    pair.erp.put(sale("1", "confirmed", due=6), sale("2", "confirmed", due=7))
    pair.news()
    pair.erp.centres[1] = replace(pair.erp.centres[1], lost_hours={day(each): 8 for each in range(9)} | {day(9): 2})
    for _ in range(3):
        pair.erp.writes_left = 1
        with pytest.raises(Unreachable):
            pair.sync()
    pair.erp.writes_left = 1
    assert pair.news() == ["resource.changed", "order.at_risk", "order.at_risk"]
    assert [key for key, _ in pair.erp.notes] == ["1", "2"]
    assert pair.answer("1").decision == "late" and "Mill has too little time" in pair.answer("1").reason
    assert pair.shop.get("/schedule", work_centre="mill")["items"][0]["workload"] == 6


def test_what_the_owner_has_set_stays(pair):
    pair.news()
    mill = pair.shop.get("/work-centres/mill") | {"machines": 2, "minimum_margin": 70}
    mill["capacity"] |= {"overtime": 10, "overtime_cost": 30}
    ok(pair.shop.send("PUT", "/work-centres/mill", mill))
    pair.news()
    mill = pair.shop.get("/work-centres/mill")
    assert (mill["capacity"]["regular"], mill["capacity"]["overtime"], mill["minimum_margin"]) == (2 * 56, 10, 70)


def test_a_dry_run_writes_nothing(pair):
    pair.erp.put(sale("1", "confirmed"), sale("2"))
    assert pair.sync(dry_run=True) and "Orders booked: S/1" in pair.said
    assert (pair.events(), pair.erp.writes) == ([], 0)
    pair.news()
    pair.erp.put(sale("1", "cancelled"), sale("2", "confirmed"), sale("3"))
    writes = pair.erp.writes
    pair.sync(dry_run=True)
    assert {"Orders cancelled: S/1", "Orders booked: S/2", "Quotations priced: S/3"} <= set(pair.said)
    assert (pair.events(), pair.erp.writes) == ([], writes)


def test_past_sales_give_a_forecast_that_raises_the_lowest_price(pair):
    draw = random.Random(0)
    for key in range(150):
        own = sale(f"old{key}", draw.choice(["finished"] * 4 + ["lost"]), price=draw.randrange(1500, 3000))
        ordered = NOW - timedelta(2 + key // 2)
        pair.erp.past.append(
            replace(own, ordered_at=ordered, due_date=ordered.date() + timedelta(21) if key % 9 else None)
        )
    pair.erp.put(sale("1"), sale("2", "confirmed", mill=100))
    assert pair.news() == ["resource.created", "part.stored", "history.imported", "resource.changed", "order.booked"]
    assert pair.shop.get("/history")["totals"]["price"] == sum(each.price for each in pair.erp.past)
    assert pair.answer("1").lowest_price > 1500 and "crowd out, most of all at Mill" in pair.answer("1").reason
