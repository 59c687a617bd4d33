"""The owner's day: from an empty service to a first quote, and the changes that he makes afterwards."""

from datetime import date, timedelta

import pytest
from playwright.sync_api import expect

from app.shared.examples import FOLDER
from tests.servers import Service

DUE = date.today() + timedelta(days=28)


@pytest.fixture
def empty_service(tmp_path):
    with Service(tmp_path) as running:
        yield running


# The service comes first, so that it outlives the tab that follows its last solve.
def test_an_owner_goes_from_an_empty_service_to_a_first_quote(empty_service, open_console, tmp_path):
    def stored(part=""):
        return empty_service.client.get(f"/v1/resources/frase-2{part}").json()

    console = open_console(empty_service)
    console.expected_refusals = {"422"}
    console.follow("Set up your shop")
    console.field("Currency").select_option("US Dollar")
    console.field("Public holidays").select_option("United States")
    console.enter({"Shop name": "Fräse 2", "Shop rate": "$45", "Machines": 2, "State or region": "Nowhere"})
    console.enter({"Overtime a week, in all": "8 h", "Overtime costs extra": "$30/h"})
    console.press("Save and go on")
    console.sees_error("State or region", "Nowhere")
    console.check_accessibility()
    console.enter({"State or region": ""})
    console.press("Save and go on")
    console.sees("One bottleneck with 80 hours a week. Each hour must earn at least US$45.00.")
    shop = stored()
    assert (shop["capacity"]["overtime"], shop["capacity"]["overtime_cost"], shop["replan"]) == (8, 30, True)
    assert shop["calendar"]["timezone"] == "America/Los_Angeles"

    holiday = console.page.get_by_role("listitem").filter(has_text="Labor Day").first
    worked = holiday.get_attribute("data-date")
    holiday.get_by_role("button", name="Work this day").click()
    console.sees("Labor Day · Extra working day")
    console.page.get_by_text("Add a shutdown or an extra working day").click()
    shutdown = [str(DUE + timedelta(days=days)) for days in range(30, 37)]
    console.enter({"First day": shutdown[0], "Last day": shutdown[-1]})
    console.press("Close these days")
    console.sees("Shop closed")
    assert stored()["calendar"]["closed"] == shutdown
    assert stored()["calendar"]["open"] == [day for day in [worked] if day not in shutdown]

    lines = (FOLDER / "quote-log.csv").read_text().splitlines()[:241]
    export = tmp_path / "export.csv"
    export.write_text("\n".join([lines[0].replace("Hours", "Spindle"), *lines[1:]]))
    console.field("File of past orders").set_input_files(export)
    console.sees("Found no column for the hours of work")
    console.field("Hours").select_option("Spindle")
    console.press("Read again")
    console.sees("from “Spindle”")
    read = empty_service.client.post(
        "/v1/resources/frase-2/history?dry_run=true&columns=workload:Spindle", content=export.read_bytes()
    ).json()
    expect(console.figure("Typical price per hour")).to_have_text(f"US${read['median_rate']:,.2f}")
    console.sees(read["summary"][0])
    console.check_accessibility()
    assert stored("/history")["totals"]["orders"] == 0
    console.press("Import 240 orders")
    expect(console.chart("Past demand")).to_be_visible()
    console.check_accessibility()
    assert stored("/import-options/history") == {"columns": {"workload": "Spindle"}}
    console.press("Use this forecast")
    expect(console.page.get_by_role("link", name="Go to the quote desk")).to_be_visible()

    backlog = tmp_path / "open.csv"
    backlog.write_text(f"Order,Due Date,Hours\nA,{DUE},8\nB,{DUE},12\n")
    console.field("File of open orders").set_input_files(backlog)
    console.press("Book 2 orders")
    console.sees("The order book is up to date.")
    assert stored("/orders/B")["workload"] == 12

    console.press("Replay my orders")
    expect(console.chart("Profit so far")).to_be_visible()
    gain = empty_service.client.post("/v1/resources/frase-2/backtests").json()["against_first_come"]["gain"]["value"]
    expect(console.figure("Gain over first come")).to_have_text(f"{'-' * (gain < 0)}US${abs(gain):,.0f}")
    console.press("Learn from won and lost quotes")
    expect(console.chart("Chance of winning by price")).to_be_visible()
    console.press("Use this for bids")
    console.sees("Quotes now recommend a bid.")

    console.follow("Go to the quote desk")
    console.enter({"Hours": "12 h", "Due date": DUE, "Price": "$9,000"})
    console.press("Quote")
    console.sees("The price covers")

    console.follow("Settings")
    console.enter({"Shop rate": "$60"})
    console.check_accessibility()
    before = stored()
    console.press("Save settings")
    expect(console.field("Shop rate")).to_have_value("60")
    after = stored()
    assert after == before | {"minimum_margin": 60, "revision": before["revision"] + 1, "policy": after["policy"]}
