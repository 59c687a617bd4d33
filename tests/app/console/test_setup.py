from datetime import date, timedelta

import pytest
from playwright.sync_api import expect

from app.shared.examples import FOLDER
from tests.servers import Service


@pytest.fixture
def empty_service(tmp_path):
    with Service(tmp_path) as running:
        yield running


def test_an_export_leads_from_an_empty_service_to_a_backtest_and_a_quote(open_console, empty_service, tmp_path):
    lines = (FOLDER / "quote-log.csv").read_text().splitlines()[:241]
    file = tmp_path / "export.csv"
    file.write_text("\n".join([lines[0].replace("Hours", "Spindle"), *lines[1:]]))
    console = open_console(empty_service)
    console.expected_refusals = {"422"}
    console.follow("Set up your shop")
    console.enter({"Name": "Fräse 2", "Currency": "usd", "Periods ahead": 10, "Regular time": 80})
    console.press("Create resource")

    console.field("File of past orders").set_input_files(file)
    console.sees("Found no column for workload")
    console.enter({"Workload": "Spindle"})
    console.press("Read again")
    console.sees("from “Spindle”")
    resource = "/v1/resources/frase-2"
    assert empty_service.client.get(f"{resource}/history").json()["totals"]["orders"] == 0
    console.press("Import 240 orders")

    console.press("Fit a forecast")
    expect(console.chart("Past demand")).to_be_visible()
    console.press("Use this forecast")
    console.sees("This forecast is now in use.")
    console.press("Run the backtest")
    expect(console.chart("Profit so far")).to_be_visible()
    gain = empty_service.client.post(f"{resource}/backtests").json()["against_first_come"]["gain"]["value"]
    expect(console.figure("Gain over first come")).to_have_text(f"US${gain:,.0f}")

    console.press("Fit a win curve")
    expect(console.chart("Chance of winning by price")).to_be_visible()
    console.press("Use this win curve")
    console.sees("Quotes now recommend a bid.")

    console.follow("Go to the quote desk")
    console.enter({"Hours": 12, "Due date": date.today() + timedelta(days=28), "Price": 9000})
    console.press("Quote")
    console.sees("The price covers")
    expect(console.rows("Offers")).to_contain_text("Best bid")
    assert empty_service.client.get(resource).json()["calendar"]["timezone"] == "America/Los_Angeles"
    assert empty_service.client.get(resource).json()["replan"]
