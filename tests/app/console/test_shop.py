from playwright.sync_api import expect

from tests.app.shops import ok, undated


def test_a_capacity_cut_is_solved_again_and_shows_the_orders_at_risk(open_console, service, shop):
    ok(shop.send("PUT", "", shop.get() | {"replan": False}))
    shop.order("big", workload=180, lead_time=4, price=90000)
    console = open_console(service, "shop/capacity", shop.name)
    console.enter({"Regular time": 8, "Overtime": 0})
    console.press("Save capacity")
    console.sees("Saved.")
    console.settle()
    assert shop.get()["capacity"]["regular"] == 8

    console.follow("Load and orders")
    expect(console.rows("Orders at risk")).to_contain_text("big")
    expect(console.chart("Load by week").locator(".bars.tone-bad rect").first).to_be_visible()
    expect(console.chart("Worth of one more hour")).to_be_visible()


def test_a_forecast_is_edited_in_its_table_and_the_rest_is_kept(open_console, service, shop):
    expected = shop.get()["forecast"]
    console = open_console(service, "shop/forecast", shop.name)
    console.expected_refusals = {"422"}
    console.enter({"Share of orders, row 2": 7})
    console.press("Save forecast")
    console.sees_error("Share of orders, row 2", "less than or equal to 1, got 7")

    console.enter({"Share of orders, row 2": 0.298})
    console.press("Remove row 1")
    console.field("Margin per hour, row 1").click()
    console.field("Given as").select_option("One of a few values")
    console.enter({"Values": "90; 150", "Probabilities": "0.25; 0.75"})
    console.press("Done")
    expect(console.field("Margin per hour, row 1")).to_have_value("90 or 150")
    console.press("Save forecast")
    console.sees("Saved.")

    del expected["order_types"][0]
    margin = {"kind": "discrete", "values": [90, 150], "probabilities": [0.25, 0.75]}
    expected["order_types"][0] |= {"probability": 0.298, "unit_margin": margin}
    assert shop.get()["forecast"] == expected


def test_saving_the_settings_changes_only_what_was_edited(open_console, service, shop):
    before = shop.get()
    console = open_console(service, "shop/settings", shop.name)
    console.enter({"Name": "<b>Mill</b>"})
    console.press("Save settings")
    expect(console.page.locator(".heading p")).to_have_text("<b>Mill</b>")
    assert shop.get() == before | {"name": "<b>Mill</b>", "revision": before["revision"] + 1}


def test_a_change_made_elsewhere_is_not_overwritten(open_console, service, shop):
    console = open_console(service, "shop/capacity", shop.name)
    console.expected_refusals = {"412"}
    console.enter({"Regular time": 40})
    shop.send("PUT", "/capacity", {"regular": 72}, headers={"Prefer": "respond-async"})
    console.press("Save capacity")
    console.sees("Someone else has changed this")
    console.press("Reload")
    expect(console.field("Regular time")).to_have_value("72")


def test_open_orders_are_booked_from_a_file(open_console, service, shop, tmp_path):
    file = tmp_path / "open.csv"
    file.write_text("Order,Due Date,Hours\nA,2099-01-29,8\nB,2099-02-26,12\n")
    console = open_console(service, "setup", shop.name)
    console.field("File of open orders").set_input_files(file)
    console.press("Import 2 orders")
    console.sees("2 orders imported.")
    assert sum(shop.load()) == 20


def test_capacity_levels_are_compared(open_console, service, make_shop):
    shop = make_shop(undated())
    console = open_console(service, "shop/capacity", shop.name)
    console.enter({"Regular cost": 1})
    console.press("Compare levels")
    advice = shop.send("POST", "/capacity-recommendations", {"regular_cost": 1}).json()
    console.sees(advice["explanation"])
    expect(console.chart("Expected profit by capacity")).to_contain_text("Best")
    expect(console.rows("Expected profit by capacity")).to_have_count(len(advice["levels"]))
