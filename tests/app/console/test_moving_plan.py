import pytest
from playwright.sync_api import expect

from tests.app.shops import ok

CALENDAR = {"period": "week", "start": "2099-01-05", "periods": 4}
NO_FORECAST = {"replan": True, "currency": "EUR", "calendar": CALENDAR, "capacity": {"regular": 40}}


def test_late_unplanned_and_completed_orders_are_shown_as_such(open_console, service, make_shop):
    shop = make_shop(NO_FORECAST)
    shop.order("finished", workload=8, lead_time=1)
    ok(shop.send("POST", "/orders/finished/complete"))
    shop.order("late", workload=56, lead_time=1, allow_late=True)
    shop.order("huge", workload=500, lead_time=4, allow_late=True)
    console = open_console(service, "shop", shop.name)
    at_risk = console.rows("Orders at risk")
    expect(at_risk.first).to_contain_text("Not all planned")
    expect(at_risk.last.locator("td")).to_contain_text(["late", "2 working days", "16 hours"])
    expect(console.rows("Orders").first).to_contain_text("Not all planned")
    console.field("Orders to show").select_option("Completed")
    expect(console.rows("Orders").locator("td")).to_contain_text(["finished", "Completed"])


def test_a_shop_without_a_forecast_quotes_its_minimum_margin_and_makes_room(open_console, service, make_shop):
    shop = make_shop(NO_FORECAST | {"minimum_margin": 25})
    shop.order("patient", workload=40, lead_time=4)
    desk = open_console(service, resource=shop.name)
    desk.sees("There is no forecast yet")
    desk.enter({"Hours": 16, "Due date": "2099-01-06", "Price": 900, "Variable cost": 100})
    desk.press("Quote")
    parts = desk.page.get_by_label("Parts of the lowest price").locator("div")
    expect(parts).to_have_text(
        ["Variable cost€100.00", "Overtime€0.00", "To reach the minimum margin€400.00", "Lowest price€500.00"]
    )
    desk.sees("1 booked order would shift")
    desk.press("Book")
    desk.sees("is booked, to be finished by 6 Jan 2099")


@pytest.mark.parametrize(
    "hours",
    [
        [["09:00", "13:00"]],
        [["09:00", "13:00"], ["14:00", "18:00"]],
        {"mon": [["09:00", "13:00"], ["14:00", "18:00"]], "tue": [], "sat": [["08:00", "13:00"]]},
    ],
)
def test_saving_the_settings_keeps_the_hours_and_the_plan(open_console, service, make_shop, hours):
    days = {"holidays": "DE-BY", "holiday_categories": ["public", "catholic"], "open": ["2099-01-11"]}
    calendar = CALENDAR | days | {"working_hours": hours}
    shop = make_shop(NO_FORECAST | {"calendar": calendar, "progress": "reported", "minimum_margin": 25})
    before = shop.get()
    console = open_console(service, "shop/settings", shop.name)
    console.enter({"Name": "Mill"})
    console.press("Save settings")
    console.sees("Saved.")
    assert shop.get() == before | {"name": "Mill", "revision": before["revision"] + 1}


def test_hours_are_typed_by_day_and_the_plan_is_fixed(open_console, service, make_shop):
    shop = make_shop(NO_FORECAST)
    console = open_console(service, "shop/settings", shop.name)
    console.expected_refusals = {"422"}
    console.page.get_by_text("More calendar options").click()
    console.enter({"Working hours": "8 till 4"})
    console.press("Save settings")
    expect(console.field("Working hours")).to_have_attribute("aria-invalid", "true")

    console.enter({"Working hours": "Mon 9:00-13:00, 14:00-18:00; fri 08:00 - 13:00"})
    console.field("Moving plan").uncheck()
    console.press("Save settings")
    console.sees("This shop needs a forecast")
    saved = shop.get()
    hours = {"mon": [["09:00", "13:00"], ["14:00", "18:00"]], "fri": [["08:00", "13:00"]]}
    assert (saved["calendar"]["working_hours"], saved["replan"]) == (hours, False)
