import re
from datetime import UTC, datetime

from playwright.sync_api import expect

from tests.app.shops import ok, undated

# It begins on a Monday that is still to come, so no planned time passes during a test.
CALENDAR = {"period": "week", "start": "2099-01-05", "periods": 6}
CENTRES = {
    "saw": {"name": "Saw", "capacity": {"regular": 40}},
    "mill": {"name": "Mill", "capacity": {"regular": 40, "overtime_cost": 30}},
}
WORKS = {"currency": "EUR", "calendar": CALENDAR, "work_centres": CENTRES}
ONE_MACHINE = {"replan": True, "currency": "EUR", "calendar": CALENDAR, "capacity": {"regular": 40}}


def at(centre, hours):
    return {"work_centre": centre, "workload": hours}


def region(console, name):
    return console.page.get_by_role("region", name=name, exact=True)


def jobs(console, centre):
    return region(console, f"Run list: {centre}").get_by_role("listitem")


def open_tab(console, name):
    console.page.get_by_role("navigation", name="Shop floor").get_by_role("link", name=name).click()


def left(shop, order_id):
    return [each["remaining"] for each in shop.get(f"/orders/{order_id}")["operations"]]


def test_a_planners_day(open_console, service, make_shop):
    shop = make_shop(WORKS)
    shop.order("PINS", operations=[at("saw", 2)], due_date="2099-01-05")
    shop.order("SHAFTS", operations=[at("mill", 16)], due_date="2099-01-06", customer="<b>Pumps</b>")
    shop.order("COVERS", operations=[at("saw", 4), at("mill", 16)], due_date="2099-01-08")
    console = open_console(service, "shop", shop.name)
    console.page.clock.set_fixed_time(datetime(2099, 1, 5, 7, tzinfo=UTC))
    console.page.reload()

    expect(console.button("Today")).to_have_attribute("aria-pressed", "true")
    expect(jobs(console, "Saw")).to_contain_text(["PINS", "COVERS"])
    expect(jobs(console, "Mill")).to_have_text([re.compile("SHAFTS.*<b>Pumps</b>8 hoursDue Tue,? 6 Jan")])
    console.press("This week")
    expect(jobs(console, "Mill")).to_contain_text(["SHAFTS", "SHAFTS", "COVERS", "COVERS"])
    console.page.emulate_media(media="print")
    expect(console.page.get_by_role("button")).to_have_count(0)
    expect(jobs(console, "Mill")).to_have_count(4)
    console.page.emulate_media(media="screen")

    open_tab(console, "Timeline")
    covers = console.page.get_by_role("listitem").filter(has_text="COVERS")
    expect(covers.get_by_role("img").first).to_have_accessible_name("Saw, 4 hours, 5 Jan")
    expect(covers.get_by_role("img").last).to_have_accessible_name("Mill, 16 hours, 7 Jan to 8 Jan")
    expect(covers.get_by_role("link")).to_have_attribute("href", "#/orders/COVERS")
    console.check_accessibility()
    open_tab(console, "Load")
    expect(console.rows("Load by work centre").locator("td:nth-child(2)")).to_have_text(["15%", "80%"])
    expect(console.figure("Booked")).to_have_text("32 hours")
    console.check_accessibility()

    open_tab(console, "Run list")
    console.press("Today")
    console.press("Finish operation: PINS, operation 1")
    console.sees("PINS is finished.")
    assert shop.get("/orders/PINS")["status"] == "completed"
    console.press("Worked 8 hours: SHAFTS, operation 1")
    console.sees("SHAFTS at Mill: 8 hours done, 8 hours to do.")
    console.press("Undo")
    console.sees("Taken back: “SHAFTS")
    assert left(shop, "SHAFTS") == [16]

    console.press("Other…: SHAFTS, operation 1")
    console.enter({"Still to do": 20})
    console.press("Report")
    console.sees("2 orders are at risk.")
    console.check_accessibility()
    console.follow("See why")
    shafts, covers = region(console, "At risk: SHAFTS"), region(console, "At risk: COVERS")
    expect(shafts).to_contain_text("1 working day late")
    expect(covers).to_contain_text("at least 4 hours short at Mill")

    before = shop.get()
    covers.get_by_role("button", name="New date").click()
    expect(console.field("New due date")).to_have_value("2099-01-09")
    expect(covers).to_contain_text("COVERS would be on time")
    shafts.get_by_role("button", name="Overtime").click()
    expect(shafts).to_contain_text("It would also save COVERS.")
    expect(shafts).to_contain_text("4 hours more overtime, costing €120.00")
    console.check_accessibility()
    console.enter({"Extra each day": 1})
    expect(console.button("Add this overtime")).to_have_count(0)
    shafts.get_by_role("button", name="Preview").click()
    expect(shafts).to_contain_text("SHAFTS would still be 1 working day late")
    assert (shop.get(), len(shop.get("/load")["at_risk"])) == (before, 2)

    console.enter({"Extra each day": 2})
    shafts.get_by_role("button", name="Preview").click()
    console.press("Add this overtime")
    console.sees("No order is at risk")
    added = shop.get("/work-centres/mill")["capacity"]["exceptions"]
    assert added == [{"from": "2099-01-05", "to": "2099-01-06", "overtime": 10}]


def test_a_slip_on_a_later_operation_is_taken_back_whole_on_a_phone(open_console, service, make_shop):
    shop = make_shop(WORKS)
    steps = [at("saw", 4), {"name": "anodising", "wait": 2}, at("mill", 6)]
    plan = shop.order("A%2F1", operations=steps, due_date="2099-01-16")["plan"]
    console = open_console(service, "shop", shop.name, viewport={"width": 390, "height": 800})
    console.press("That week")
    console.press("Finish operation: A/1, operation 3")
    console.sees("A/1 is finished. Its earlier operations count as done.")
    console.press("Undo")
    expect(jobs(console, "Saw")).to_contain_text(["A/1"])
    assert shop.get("/orders/A%2F1")["plan"] == plan
    assert console.page.evaluate("document.documentElement.scrollWidth") == 390


def test_one_bottleneck_gets_a_new_date_and_work_that_is_through_is_finished(open_console, service, make_shop):
    shop = make_shop(ONE_MACHINE)
    shop.order("through", workload=8, lead_time=1)
    ok(shop.send("POST", "/orders/through/progress", {"done": 8}))
    shop.order("late", workload=56, lead_time=1, allow_late=True)
    shop.order("huge", workload=500, lead_time=4, allow_late=True)
    console = open_console(service, "shop", shop.name)
    console.press("Finish job: through")
    console.press("Finish job")
    console.sees("through is finished.")
    assert shop.get("/orders/through")["status"] == "completed"

    open_tab(console, "At risk")
    late = region(console, "At risk: late")
    expect(region(console, "At risk: huge")).to_contain_text("Not all planned")
    expect(late).to_contain_text(re.compile("2 working days late.*16 hours short"))
    late.get_by_role("button", name="New date").click()
    late.get_by_role("button", name=re.compile("Move the date to Tue,? 13 Jan")).click()
    console.sees("late is now due")
    assert shop.get("/orders/late")["due_date"] == "2099-01-13"
    assert [each["id"] for each in shop.get("/load")["at_risk"]] == ["huge"]


def test_a_fixed_undated_plan_is_shown_and_mended_by_period(open_console, service, make_shop):
    shop = make_shop(undated())
    shop.order("A", workload=10, lead_time=1)
    ok(shop.send("PUT", "/capacity", {"regular": 6}))
    console = open_console(service, "shop", shop.name)
    expect(console.button("This period")).to_have_attribute("aria-pressed", "true")
    expect(jobs(console, shop.name).get_by_role("button")).to_have_text(["Finish job"])
    open_tab(console, "Timeline")
    expect(console.chart("10 hours, 1")).to_be_visible()
    open_tab(console, "Load")
    expect(console.chart("Load by period").locator(".bars.tone-bad rect")).to_be_visible()
    expect(console.chart("Worth of one more hour")).to_be_visible()
    open_tab(console, "At risk")
    console.sees("Period 1 is overbooked by 4 hours.")
    console.press("Overtime")
    expect(console.field("Extra each period")).to_have_value("4")
    console.sees("A would be on time")
    console.press("New date")
    console.press("Move the date to period 2")
    console.sees("No order is at risk")
    assert shop.get("/orders/A")["due_period"] == 2


def test_only_so_much_of_a_large_book_is_drawn(open_console, service, make_shop):
    shop = make_shop(ONE_MACHINE | {"capacity": {"regular": 2000}})
    backlog = "Order,Due Date,Hours\n" + "".join(f"J{number},2099-02-13,1\n" for number in range(2000))
    ok(shop.send("POST", "/orders/import", content=backlog, headers={"Content-Type": "text/csv"}))
    console = open_console(service, "shop", shop.name)
    expect(jobs(console, shop.name)).to_have_count(40)
    console.press("Show all 400 jobs")
    expect(jobs(console, shop.name)).to_have_count(400)
    open_tab(console, "Timeline")
    console.sees("50 of 2,000 orders")
    console.enter({"Order or customer": "j1999"})
    expect(console.page.get_by_role("listitem")).to_contain_text(["J1999"])
