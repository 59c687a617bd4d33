from playwright.sync_api import expect

from tests.app.shops import ok

MILL = {"name": "Mills", "capacity": {"regular": 8, "overtime": 2, "overtime_cost": 70}}
SHOP = {
    "currency": "EUR",
    "handover": 2,
    "calendar": {"period": "day", "start": "2099-01-05", "periods": 21},
    "work_centres": {"saw": {"capacity": {"regular": 8}}, "mill": MILL},
}
PIN = {
    "variable_cost": 2,
    "operations": [{"work_centre": "saw", "setup": 1}, {"work_centre": "mill", "per_piece": 0.1}],
}


def test_a_shop_with_work_centres_is_quoted_by_part_shown_by_centre_and_left_whole(open_console, service, make_shop):
    shop = make_shop(SHOP)
    ok(shop.send("PUT", "/parts/PIN", PIN))
    console = open_console(service, resource=shop.name)
    console.enter({"Part": "PIN", "Quantity": 100, "Due date": "2099-01-07", "Price": 900})
    console.press("Quote")
    by_centre = console.rows("Price by work centre")
    expect(by_centre.first.locator("td")).to_have_text(["Mills", "10 hours", "€140.00"])
    expect(by_centre.last.locator("td")).to_have_text(["saw", "1 hour", "€0.00"])
    expect(console.figure("Lowest price")).to_have_text("€340.00")
    console.press("Book")
    console.sees("is booked, to be finished by 7 Jan 2099")

    console.enter({"Quantity": 50})
    console.press("Quote")
    expect(console.figure("Limited by")).to_have_text("Mills")

    console.follow("Shop")
    expect(console.figure("Booked")).to_have_text("11 hours")
    console.field("Work centre").select_option("Mills")
    expect(console.figure("Booked")).to_have_text("10 hours")

    console.follow("Capacity")
    console.sees("The console cannot edit work centres yet")
    console.follow("Forecast")
    console.sees("The console cannot edit a forecast for work centres yet")
    expect(console.button("Save forecast")).to_have_count(0)

    before = shop.get()
    console.follow("Settings")
    console.enter({"Name": "Works"})
    console.press("Save settings")
    console.sees("Saved.")
    assert shop.get() == before | {"name": "Works", "revision": before["revision"] + 1}

    console.follow("Set-up")
    console.sees("See the work centres")
