"""What the adapter reads and writes, as a user who is no administrator. Odoo's own work orders are the oracle."""

from datetime import date, time, timedelta

import psycopg
import pytest

from app.connectors.erp import Answer, BadRecord, Part
from app.connectors.odoo import client, sales
from tests.odoo.shop import in_days, today


def read(erp, sale):
    erp.plant()
    [found] = erp.sales([str(sale)])
    return found


def operations(sale):
    return {operation.name: operation for line in sale.lines for operation in line}


def names(sale):
    return [[operation.name for operation in line] for line in sale.lines]


def assert_hours_are_odoos(shop, erp, *lines):
    """The quotation's hours come from our formula alone, since it has no work orders yet."""
    sale = shop.quotation(*lines)
    quoted = read(erp, sale)
    shop.confirm(sale)
    ours = sorted((each.name, each.centre, each.hours * 60) for line in quoted.lines for each in line)
    assert ours == [
        (row["name"], f"centre-{row['workcenter_id']}", pytest.approx(row["duration_expected"], abs=0.01))
        for row in sorted(shop.work_orders(sale), key=lambda row: (row["name"], row["duration_expected"]))
    ]
    assert read(erp, sale).lines == quoted.lines
    return quoted


def test_the_plant_and_its_parts(shop, erp):
    plant = erp.plant()
    assert (plant.name, plant.currency, plant.timezone) == ("My Company", "USD", "Europe/Berlin")
    saw, mill, bench = plant.centres[:3]
    assert [(each.name, each.hourly_cost) for each in (saw, mill, bench)] == [("Saw", 40), ("Mill", 90), ("Bench", 35)]
    assert mill.shifts == {day: [(time(8), time(12)), (time(13), time(17))] for day in range(5)}
    frame = next(part for part in erp.parts() if isinstance(part, Part) and part.id == "FRAME")
    assert frame.variable_cost == 22
    assert [(each.name, each.centre, each.setup * 60, each.per_piece * 60) for each in frame.operations] == [
        ("Cut", saw.id, 15, 6),
        ("Mill", mill.id, 40, 30),
        ("Assemble", bench.id, 0, 18),
    ]


def test_time_off_and_two_week_calendars_but_not_planned_work(shop, erp):
    def shift(day, start, end, week):
        row = {"dayofweek": str(day), "hour_from": start, "hour_to": end, "week_type": week}
        return (0, 0, row | {"name": "Shift", "sequence": 10 * int(week) + 1})

    weeks = [
        (0, 0, shift(0, 0, 0, week)[2] | {"display_type": "line_section", "sequence": 10 * int(week)}) for week in "01"
    ]
    rows = [*weeks, shift(0, 16, 24, "0"), shift(0, 16, 24, "1"), shift(4, 6, 12.5, "1")]
    calendar = shop.create("resource.calendar", name="Two weeks", two_weeks_calendar=True, attendance_ids=rows)
    press = shop.centre("Press", resource_calendar_id=calendar)
    monday = 14 - today().weekday()
    stoppage = {"date_from": in_days(monday, time(11)), "date_to": in_days(monday + 1, time(23, 59, 59))}
    resource = shop.get("mrp.workcenter", shop.mill, "resource_id")
    leave = shop.create("resource.calendar.leaves", resource_id=resource, **stoppage)
    sale = shop.sale((shop.bracket, 20, 100))
    shop.call("mrp.production", "button_plan", ids=[shop.work_order(sale, "Cut")["production_id"]])

    centres = {centre.name: centre for centre in erp.plant().centres}
    shop.call("resource.calendar.leaves", "unlink", ids=[leave])
    shop.write("mrp.workcenter", press, active=False)

    day = today() + timedelta(days=monday)
    assert centres["Mill"].lost_hours == {day: 5, day + timedelta(days=1): 8}
    assert centres["Saw"].lost_hours == {}
    assert centres["Press"].shifts == {0: [(time(16), time(0))], 4: [(time(6), time(12, 30))]}
    fridays = [day + timedelta(days=4), day + timedelta(days=11)]
    expected = [0 if (friday - date.min).days // 7 % 2 else 6.5 for friday in fridays]
    assert [centres["Press"].lost_hours.get(friday, 0) for friday in fridays] == expected


def test_hours_with_a_sub_assembly(shop, erp):
    sale = assert_hours_are_odoos(shop, erp, (shop.frame, 21, 100, {"discount": 10}))
    assert names(sale) == [["Cut", "Mill", "Assemble"]]
    assert (sale.status, sale.price, sale.variable_cost, sale.remarks) == ("quoted", 1890, 21 * 22, [])
    assert (sale.customer, sale.description) == ("Customer 1", "21 × [FRAME] Frame")


def test_hours_with_batches_capacities_and_dozens(shop, erp):
    dozens = shop.named("uom.product_uom_dozen")
    plate = shop.made("Plate", {shop.steel: 5}, [("Drill", shop.mill, 20)], {"product_qty": 10})
    pin = shop.made("Pin", {shop.steel: 6}, [("Turn", shop.mill, 7)], {"product_uom_id": dozens})
    cover = shop.made("Cover", {shop.steel: 1}, [("Face", shop.mill, 20)])
    shop.create("mrp.workcenter.capacity", workcenter_id=shop.mill, product_id=cover, capacity=4, time_start=60)
    sale = assert_hours_are_odoos(shop, erp, (plate, 25, 9), (pin, 30, 9), (cover, 1.5, 9, {"product_uom_id": dozens}))
    assert sale.variable_cost == pytest.approx(125 + 150 + 180)


def test_hours_with_kits_and_a_shared_sub_assembly(shop, erp):
    fittings = shop.kit("Fittings", {shop.bolt: 2, shop.bracket: 1}, [("Sort", shop.saw, 5)])
    stand = shop.made("Stand", {shop.frame: 1, fittings: 3}, [("Weld", shop.bench, 9)])
    sale = assert_hours_are_odoos(shop, erp, (stand, 4, 900))
    assert names(sale) == [["Cut", "Mill", "Assemble", "Sort", "Weld"]]
    assert sale.variable_cost == 4 * (22 + 3 * 11)
    sold_as_kit = assert_hours_are_odoos(shop, erp, (fittings, 5, 90))
    assert (names(sold_as_kit), sold_as_kit.variable_cost) == ([["Cut", "Mill"]], 55)


def test_hours_of_variants_and_options(shop, erp):
    def attribute(name, kind, *values):
        made = shop.create("product.attribute", name=name, create_variant=kind)
        ids = [shop.create("product.attribute.value", name=value, attribute_id=made) for value in values]
        return (0, 0, {"attribute_id": made, "value_ids": ids})

    lines = [attribute("Finish", "always", "Raw", "Polished"), attribute("Mark", "no_variant", "Plain", "Engraved")]
    template = shop.create("product.template", name="Lever", route_ids=shop.routes, attribute_line_ids=lines)
    rows = shop.client.read("product.template.attribute.value", [("product_tmpl_id", "=", template)], "name")
    only = {row["name"]: {"bom_product_template_attribute_value_ids": [row["id"]]} for row in rows}
    steps = [
        ("Cut", shop.saw, 4),
        ("Polish", shop.bench, 6, only["Polished"]),
        ("Engrave", shop.mill, 2, only["Engraved"]),
    ]
    shop.bill(template, {shop.steel: 1}, steps)
    raw, polished = sorted(shop.get("product.template", template, "product_variant_ids"))
    engraved = {"product_no_variant_attribute_value_ids": [row["id"] for row in rows if row["name"] == "Engraved"]}
    sale = assert_hours_are_odoos(shop, erp, (raw, 7, 50, engraved), (polished, 9, 50))
    assert names(sale) == [["Cut", "Engrave"], ["Cut", "Polish"]]


def test_products_without_a_routing(shop, erp):
    bare, unplanned = shop.made("Bare", {shop.steel: 2}, []), shop.bought("Unplanned", 7, purchase_ok=False)
    mixed = read(erp, shop.quotation((shop.bracket, 1, 90), (bare, 1, 50), (unplanned, 1, 9), (shop.bolt, 10, 1)))
    assert (mixed.fault, mixed.variable_cost, names(mixed)) == (None, 10 + 20 + 7 + 5, [["Cut", "Mill"]])
    assert [remark.split(" has ")[0] for remark in mixed.remarks] == ["Bare", "Unplanned"]
    assert "Bare has no timed operations" in read(erp, shop.quotation((bare, 1, 50))).fault
    assert read(erp, shop.quotation()).fault == "Nothing on it takes time at a work centre."


def test_a_bill_that_contains_itself_stops_nothing_else(odoo, shop, erp):
    loop = shop.made("Loop", {shop.steel: 1}, [("Bend", shop.saw, 1)])
    bad, good = shop.quotation((loop, 1, 9)), shop.quotation((shop.frame, 1, 99))
    # Odoo's forms refuse this, but imported data may have it.
    with psycopg.connect(odoo.database_url) as connection:
        last = "SELECT max(id) FROM mrp_bom_line"
        connection.execute(f"UPDATE mrp_bom_line SET product_id = %s WHERE id = ({last})", [loop])
    erp.plant()
    faults, parts = {int(sale.key): sale.fault for sale in erp.open_sales()}, list(erp.parts())
    shop.write("product.product", loop, active=False)
    assert "Loop contains itself" in faults[bad] and faults[good] is None
    assert sum(isinstance(part, BadRecord) for part in parts) == 1 < len(parts)


def test_foreign_currencies(shop, erp):
    sale = read(erp, shop.quotation((shop.frame, 10, 80), pricelist_id=shop.price_list("GBP", 0.8)))
    assert (sale.price, sale.exchange_rate, sale.variable_cost) == (1000, 0.8, 220)
    unrated = read(erp, shop.quotation((shop.frame, 10, 80), pricelist_id=shop.price_list("JPY")))
    assert unrated.fault == "Odoo has no exchange rate for JPY."


def test_due_dates(shop, erp):
    after_midnight = shop.quotation((shop.frame, 1, 99), commitment_date=in_days(9, time(0, 30)))
    lines = [(shop.frame, 1, 99, {"customer_lead": days}) for days in (5, 12)]
    by_lead_time = shop.quotation(*lines, due=None, date_order=in_days(-3))
    assert read(erp, after_midnight).due_date == today() + timedelta(days=9)
    assert read(erp, by_lead_time).due_date == today() + timedelta(days=12)
    assert read(erp, shop.quotation((shop.frame, 1, 99), due=None)).due_date is None


def test_statuses(shop, erp):
    line = (shop.bracket, 2, 99)
    quoted, withdrawn, deleted = (shop.quotation(line) for _ in range(3))
    expired = shop.quotation(line, validity_date=str(today() - timedelta(days=2)))
    confirmed, cancelled, made, delivered = (shop.sale(line) for _ in range(4))
    shop.cancel(withdrawn, cancelled)
    shop.call("sale.order", "unlink", ids=[deleted])
    shop.finish(made)
    shop.deliver(delivered)
    past = {withdrawn: "lost", expired: "lost", confirmed: "confirmed", cancelled: "cancelled"}
    past |= {made: "finished", delivered: "finished"}

    def statuses(found):
        return {int(sale.key): sale.status for sale in found if int(sale.key) >= quoted}

    erp.plant()
    assert statuses(erp.open_sales()) == {quoted: "quoted", confirmed: "confirmed"}
    assert statuses(erp.sales([str(key) for key in (*past, quoted, deleted)])) == past | {quoted: "quoted"}
    assert statuses(erp.past_sales(today() - timedelta(days=1), today())) == past
    assert statuses(erp.past_sales(today() - timedelta(days=9), today() - timedelta(days=2))) == {}


def test_progress_through_an_overrun_and_a_backorder(shop, erp):
    sale = shop.sale((shop.frame, 10, 99))

    def progress():
        return {
            name: (round(each.hours * 60), round(each.done * 60), each.remaining and round(each.remaining * 60))
            for name, each in operations(read(erp, sale)).items()
        }

    shop.work(sale, "Cut", 90, finish=True)
    shop.work(sale, "Mill", 100)
    assert progress() == {"Cut": (75, 90, 0), "Mill": (340, 100, 240), "Assemble": (180, 0, None)}
    shop.work(sale, "Mill", 400)
    assert progress()["Mill"] == (340, 400, 34)

    shop.work(sale, "Assemble", 60)
    frames = shop.work_order(sale, "Assemble")["production_id"]
    shop.enter_quantity(frames, 4)
    assert progress()["Assemble"] == (180, 60, 120)
    shop.close(frames)
    assert progress()["Assemble"] == (180, 60, 108)
    assert read(erp, sale).status == "confirmed"
    shop.finish(sale)
    finished = read(erp, sale)
    assert finished.status == "finished" and {each.remaining for each in operations(finished).values()} == {0}


def test_a_changed_quantity_or_work_order_changes_the_hours(shop, erp):
    sale = shop.sale((shop.bracket, 10, 99))
    for quantity in (20, 5):
        shop.set_quantity(sale, quantity)
        assert operations(read(erp, sale))["Mill"].hours * 60 == pytest.approx(40 + 15 * quantity, abs=0.01)
    replanned = shop.sale((shop.bracket, 10, 99))
    order = shop.work_order(replanned, "Mill")["id"]
    shop.write("mrp.workorder", order, workcenter_id=shop.bench)
    shop.write("mrp.workorder", order, duration_expected=600)
    moved = operations(read(erp, replanned))["Mill"]
    assert (moved.centre, moved.hours, moved.remaining) == (f"centre-{shop.bench}", 10, None)


def test_answers_read_back_as_written_and_leave_the_sale_alone(shop, erp, odoo_rows):
    sale = shop.quotation((shop.frame, 1, 99))
    before = odoo_rows()["sale_order"]
    for answer in (Answer("reject", 1234.56, today(), "<b>No</b> room"), Answer("accept", 0), Answer(), Answer("late")):
        erp.write_answer(read(erp, sale), answer)
        assert read(erp, sale).answer == answer
    assert odoo_rows()["sale_order"] == before
    assert shop.answer(sale)["decision"] == "late"
    assert read(erp, shop.call("sale.order", "copy", ids=[sale])[0]).answer == Answer()


def test_a_note_is_internal_text_and_is_posted_once(shop, erp):
    key = shop.sale((shop.bracket, 1, 99))
    sale = read(erp, key)
    assert [erp.post_note(sale, "Late", "<a href='x'>A & B</a>") for _ in range(2)] == [True, False]
    [note] = shop.notes(key)
    assert "&lt;a href=" in note["body"] and "A &amp; B" in note["body"]
    assert (note["subtype_id"], note["partner_ids"]) == (shop.named("mail.mt_note"), [])


def test_a_sale_that_was_deleted_meanwhile_is_one_bad_record(shop, erp):
    key = shop.quotation((shop.frame, 1, 99))
    sale = read(erp, key)
    erp.write_answer(sale, Answer("accept"))
    shop.call("sale.order", "unlink", ids=[key])
    with pytest.raises(BadRecord):
        erp.write_answer(sale, Answer("reject"))
    with pytest.raises(BadRecord):
        erp.post_note(sale, "Late", "Text")


def test_another_companys_sales_and_centres_are_left_out(shop, erp):
    other = shop.create("res.company", name="Other Works")
    [user] = shop.call("res.users", "search", domain=[("login", "=", "connector")])
    shop.write("res.users", user, company_ids=[(4, other)])
    shop.centre("Other saw", company_id=other, resource_calendar_id=False)
    theirs, ours = shop.quotation((shop.bolt, 1, 9), company_id=other), shop.quotation((shop.frame, 1, 99))
    centres, keys = erp.plant().centres, [sale.key for sale in erp.open_sales()]
    shop.write("res.users", user, company_ids=[(3, other)])
    shop.call("sale.order", "unlink", ids=[theirs])
    assert [centre.name for centre in centres] == ["Saw", "Mill", "Bench"] and keys == [str(ours)]


def test_calls_do_not_grow_with_the_sales_and_pages_lose_nothing(shop, erp, monkeypatch):
    calls, call = [], client.Client.call

    def counted():
        calls.clear()
        erp.plant()
        return list(erp.open_sales()), len(calls)

    monkeypatch.setattr(client.Client, "call", lambda *given, **named: calls.append(1) or call(*given, **named))
    shop.sale((shop.frame, 1, 99))
    _, for_one = counted()
    for quantity in range(2, 6):
        shop.sale((shop.frame, quantity, 99))
    found, for_five = counted()
    assert len(found) == 5 and for_five == for_one
    monkeypatch.setattr(client, "PAGE", 3)
    monkeypatch.setattr(sales, "SALES_AT_ONCE", 2)
    assert counted()[0] == found
