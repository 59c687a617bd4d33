"""`orderworth odoo sync`, between a real Odoo and a real Orderworth."""

import random
from datetime import timedelta

import psycopg
import pytest

from tests.odoo.connector import Connector, relay
from tests.odoo.shop import in_days, today
from tests.servers import Service, eventually

NOTHING = "Nothing has changed.\n"


@pytest.fixture(scope="module")
def orderworth(tmp_path_factory):
    with Service(tmp_path_factory.mktemp("orderworth")) as running:
        yield running


@pytest.fixture
def connector(odoo, shop, orderworth, new_id):
    return Connector(odoo, orderworth, new_id)


def assert_a_sync_writes_nothing(connector, odoo_rows):
    connector.new_events()
    before = odoo_rows(), connector.get()["revision"]
    assert connector.sync().stdout == NOTHING
    assert (odoo_rows(), connector.get()["revision"]) == before and not connector.new_events()


def test_from_a_quotation_to_a_finished_order(shop, connector, odoo_rows):
    sale = shop.quotation((shop.frame, 20, 150))
    order, promised = f"/orders/{shop.number(sale)}", shop.get("sale.order", sale, "commitment_date")
    connector.sync()
    assert [centre["name"] for centre in connector.get()["work_centres"].values()][:3] == ["Saw", "Mill", "Bench"]
    assert [each["name"] for each in connector.get("/parts/FRAME")["operations"]] == ["Cut", "Mill", "Assemble"]
    answer = shop.answer(sale)
    materials, hourly_costs = 20 * 22, 135 / 60 * 40 + 640 / 60 * 90 + 360 / 60 * 35
    assert answer["decision"] == "accept"
    assert answer["lowest_price"] == pytest.approx(materials + hourly_costs, rel=0.01)
    assert str(today()) < answer["earliest_date"] < promised
    assert connector.new_order_events() == {}
    assert_a_sync_writes_nothing(connector, odoo_rows)

    shop.confirm(sale)
    connector.sync()
    assert connector.new_order_events() == {"booked": 1}
    booked = connector.get(order)
    odoos = {row["name"]: row["duration_expected"] / 60 for row in shop.work_orders(sale)}
    assert {each["name"]: each["workload"] for each in booked["operations"]} == pytest.approx(odoos, abs=1e-3)
    assert (booked["price"], booked["variable_cost"], booked["due_date"]) == (3000, materials, promised[:10])
    assert shop.answer(sale)["planned_finish"] == booked["plan"]["finish_date"]

    shop.set_quantity(sale, 30)
    connector.sync()
    assert connector.new_order_events() == {"amended": 1}
    assert connector.get(order)["workload"] == pytest.approx((195 + 940 + 540) / 60, abs=0.01)

    shop.work(sale, "Cut", 60)
    connector.sync()
    assert connector.new_order_events() == {"progressed": 1}
    cut = connector.get(order)["operations"][0]
    assert (cut["done"], cut["remaining"]) == (1, 2.25)
    assert_a_sync_writes_nothing(connector, odoo_rows)

    shop.finish(sale)
    connector.sync()
    assert connector.new_order_events() == {"completed": 1}
    assert shop.get("sale.order", sale, "commitment_date") == promised
    assert_a_sync_writes_nothing(connector, odoo_rows)


def test_a_late_sale_gets_one_note_and_cancelling_frees_its_time(shop, connector, odoo_rows):
    sale = shop.sale((shop.bracket, 600, 50), due=7)
    behind = shop.quotation((shop.bracket, 100, 90), due=14)
    connector.sync()
    assert connector.new_order_events()["booked"] == 1
    assert [shop.answer(each)["decision"] for each in (sale, behind)] == ["late", "reject"]
    shop.set_quantity(sale, 700)
    connector.sync()
    [note] = shop.notes(sale)
    assert "Mill has too little time" in note["body"]
    assert_a_sync_writes_nothing(connector, odoo_rows)

    shop.cancel(sale)
    connector.sync()
    assert connector.new_order_events() == {"cancelled": 1}
    assert [shop.answer(each)["decision"] for each in (sale, behind)] == [False, "accept"]


def test_work_on_a_later_operation_leaves_an_earlier_one_unfinished(shop, connector, odoo_rows):
    sale = shop.sale((shop.frame, 10, 150))
    shop.work(sale, "Mill", 60)
    shop.work(sale, "Assemble", 30)
    connector.sync()
    operations = connector.get(f"/orders/{shop.number(sale)}")["operations"]
    assert [round(each["remaining"] * 60) for each in operations] == [75, 280, 150]
    assert_a_sync_writes_nothing(connector, odoo_rows)


def test_what_the_owner_sets_on_the_resource_stays(shop, connector, odoo_rows):
    connector.sync()
    resource, name = connector.get(), f"centre-{shop.mill}"
    resource["handover"], resource["calendar"]["periods"] = 0, 40
    resource["work_centres"][name] |= {"machines": 2, "minimum_margin": 0}
    resource["work_centres"][name]["capacity"] |= {"overtime": 5, "overtime_cost": 30}
    connector.api.put(connector.path, json=resource).raise_for_status()
    connector.sync()
    resource["work_centres"][name]["capacity"]["regular"] = 80
    kept = connector.get()
    assert all(kept[field] == resource[field] for field in ("handover", "calendar", "work_centres"))
    assert_a_sync_writes_nothing(connector, odoo_rows)


def test_a_dry_run_writes_nothing(shop, connector, odoo_rows):
    sale, _ = shop.sale((shop.bracket, 600, 50), due=7), shop.quotation((shop.frame, 2, 150))
    before = odoo_rows()
    assert f"Orders booked: {shop.number(sale)}" in connector.sync("--dry-run").stdout
    assert odoo_rows() == before and connector.api.get(connector.path).status_code == 404
    connector.sync()
    shop.cancel(sale)
    shop.sale((shop.frame, 1, 150))
    before, _ = odoo_rows(), connector.new_events()
    assert f"Orders cancelled: {shop.number(sale)}" in connector.sync("--dry-run").stdout
    assert odoo_rows() == before and not connector.new_events()


def test_no_routing_a_foreign_currency_and_no_date(shop, connector):
    bare = shop.quotation((shop.made("Sketch", {shop.steel: 1}, []), 1, 50))
    at_home = shop.quotation((shop.frame, 10, 60))
    abroad = shop.quotation((shop.frame, 10, 120), pricelist_id=shop.price_list("CHF", 2))
    undated = shop.quotation((shop.frame, 10, 200), due=None)
    assert f"{shop.number(bare)} has no price" in connector.sync().stderr
    assert shop.answer(bare)["decision"] == "unknown"
    assert shop.answer(bare)["reason"].count("Sketch has no timed operations") == 1
    assert [shop.answer(each)["decision"] for each in (at_home, abroad, undated)] == ["reject", "reject", "accept"]
    assert shop.answer(abroad)["lowest_price"] == pytest.approx(2 * shop.answer(at_home)["lowest_price"], abs=0.02)
    assert shop.answer(undated)["earliest_date"] and not shop.get("sale.order", undated, "commitment_date")


@pytest.mark.parametrize(
    ("command", "settings", "words"),
    [
        (["sync"], {"ODOO_API_KEY": "not-the-key"}, "does not accept ODOO_API_KEY"),
        (["sync"], {"ODOO_DATABASE": "other"}, "no database called other"),
        (["setup"], {}, "key of an Odoo administrator"),
    ],
)
def test_a_wrong_setting_ends_it_with_one_line(connector, command, settings, words):
    done = connector.run(*command, **settings)
    [line] = done.stderr.splitlines()
    assert done.returncode == 1 and words in line
    assert (connector.environment | settings)["ODOO_API_KEY"] not in line + done.stdout


def test_being_killed_after_every_write_loses_and_doubles_nothing(odoo, orderworth, shop, connector, tmp_path):
    cancelled = shop.sale((shop.bracket, 5, 90))
    connector.sync()
    connector.new_events()
    shop.cancel(cancelled)
    late, quotation = shop.sale((shop.bracket, 600, 50), due=7), shop.quotation((shop.frame, 2, 300), due=90)
    shop.work(late, "Cut", 30)

    def kill():
        process.kill()

    exits = []
    with relay(odoo.url, kill) as odoo_url, relay(orderworth.url, kill) as url:
        while 0 not in exits and len(exits) < 15:
            with connector.running(tmp_path / "log", "--once", ODOO_URL=odoo_url, ORDERWORTH_URL=url) as process:
                exits.append(process.wait(300))
    assert exits == [-9] * 7 + [0], (tmp_path / "log").read_text()
    events = connector.new_order_events()
    assert [events[name] for name in ("cancelled", "booked", "progressed")] == [1, 1, 1] and "amended" not in events
    assert [shop.answer(each)["decision"] for each in (cancelled, late, quotation)] == [False, "late", "accept"]
    assert len(shop.notes(late)) == len(shop.get("sale.order", late, "x_orderworth_answer_ids")) == 1


def test_it_goes_on_after_either_server_has_been_away(odoo, orderworth, shop, connector, tmp_path):
    log, first = tmp_path / "log", shop.sale((shop.frame, 2, 150))
    with connector.running(log, "--every", "1") as process:
        eventually(lambda: shop.answer(first)["decision"])
        orderworth.stop()
        try:
            second = shop.sale((shop.frame, 3, 150))
            eventually(lambda: f"Orderworth at {orderworth.url}" in log.read_text())
            odoo.stop()
            eventually(lambda: f"Odoo at {odoo.url}" in log.read_text())
        finally:
            odoo.stop()
            orderworth.start()
            odoo.start()
        eventually(lambda: shop.answer(second)["decision"])
        assert process.poll() is None
    assert connector.new_order_events() == {"booked": 2}
    assert odoo.keys["connector"] not in log.read_text() and "Traceback" not in log.read_text()


def test_past_sales_give_a_forecast_that_raises_the_lowest_price(odoo, shop, connector, odoo_rows):
    draw, past = random.Random(1), []
    for days_ago in range(2, 122):
        line = {"product_id": shop.bracket, "product_uom_qty": draw.randint(20, 80), "price_unit": draw.randint(50, 90)}
        dates = {"date_order": in_days(-days_ago), "commitment_date": in_days(draw.randint(14, 28) - days_ago)}
        expired = {"validity_date": str(today() - timedelta(days=days_ago))}
        past.append({"partner_id": shop.customer, "order_line": [(0, 0, line)]} | dates | expired)
    ids = shop.call("sale.order", "create", vals_list=past)
    # Making and delivering each of them through the API would take minutes.
    with psycopg.connect(odoo.database_url) as connection:
        delivered = "UPDATE sale_order SET state = 'sale', delivery_status = 'full' WHERE id = ANY(%s)"
        connection.execute(delivered, [sorted({*ids} - {*ids[::4]})])
    quotation = shop.quotation((shop.bracket, 80, 25), due=21)
    connector.sync("--keep-forecast")
    # As an owner would for whom the mill's hourly cost is paid anyway.
    mill = f"/work-centres/centre-{shop.mill}"
    connector.api.put(connector.path + mill, json=connector.get(mill) | {"minimum_margin": 0}).raise_for_status()
    connector.sync("--keep-forecast")
    without = shop.answer(quotation)
    assert "Forecast fitted" in connector.sync().stdout
    assert connector.get()["forecast"]["order_types"] and connector.new_order_events() == {}
    fitted = shop.answer(quotation)
    assert (without["decision"], fitted["decision"]) == ("accept", "reject")
    assert fitted["lowest_price"] > without["lowest_price"] and "Mill" in fitted["reason"]
    assert_a_sync_writes_nothing(connector, odoo_rows)
