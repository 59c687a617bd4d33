import pytest
from playwright.sync_api import expect

from tests.app.shops import undated

CALENDAR = {"period": "week", "start": "2099-01-05", "periods": 4}
NO_FORECAST = {"replan": True, "currency": "EUR", "calendar": CALENDAR, "capacity": {"regular": 40}}


def test_amounts_are_typed_with_their_units_and_a_wrong_unit_is_refused(open_console, service, make_shop):
    shop = make_shop(NO_FORECAST | {"capacity": {"regular": 40, "bookable_share": 0.9}})
    before = shop.get()["capacity"]
    console = open_console(service, "settings/capacity", shop.name)
    console.enter({"Hours a week": "8 h", "Overtime a week": "45 min", "Overtime costs extra": "45 €"})
    console.press("Save capacity")
    console.sees_error("Overtime a week", "Enter a number")
    console.check_accessibility()
    console.enter({"Overtime a week": "2,5 hours"})
    console.press("Save capacity")
    console.sees("Saved.")
    assert shop.get()["capacity"] == before | {"regular": 8, "overtime": 2.5, "overtime_cost": 45}


def test_work_centres_are_changed_added_and_removed(open_console, service, make_shop):
    capacity = {
        "regular": 80,
        "bookable_share": 0.9,
        "exceptions": [{"from": "2099-01-12", "to": "2099-01-13", "regular": 0}],
    }
    mill = {
        "name": "<b>Mills</b>",
        "machines": 2,
        "capacity": capacity,
        "closed": ["2099-01-20"],
        "working_hours": ["06:00", "14:00"],
    }
    shop = make_shop(
        {"currency": "EUR", "calendar": CALENDAR, "work_centres": {"mill": mill, "saw": {"capacity": {"regular": 40}}}}
    )
    expected = shop.get()["work_centres"]["mill"]
    console = open_console(service, "settings/capacity", shop.name)
    console.page.get_by_text("<b>Mills</b>").click()
    expect(console.field("Hours a week")).to_have_value("40")
    console.check_accessibility()
    console.enter({"Machines": 3})
    console.press("Save work centre")
    console.sees("3 machines · 120 hours a week in all")

    console.page.get_by_text("Add a work centre").click()
    console.enter({"Name": "Paint booth", "Hours a week": 30})
    console.press("Add work centre")
    console.sees("1 machine · 30 hours a week")
    console.page.get_by_text("saw", exact=True).click()
    console.press("Remove…")
    console.press("Remove")
    console.sees("saw is removed.")

    centres = shop.get()["work_centres"]
    assert set(centres) == {"mill", "paint-booth"}
    assert centres["mill"] == expected | {"machines": 3, "capacity": expected["capacity"] | {"regular": 120}}


def test_a_bottleneck_becomes_the_first_work_centre(open_console, service, make_shop):
    shop = make_shop(NO_FORECAST)
    capacity = shop.get()["capacity"]
    console = open_console(service, "settings/capacity", shop.name)
    console.page.get_by_text("Plan several work centres instead").click()
    console.enter({"Name of this machine": "Laser"})
    console.press("Change to work centres")
    console.sees("Add a work centre")
    assert shop.get()["work_centres"]["laser"]["capacity"] == capacity


def test_a_forecast_is_edited_in_its_table_and_the_rest_is_kept(open_console, service, shop):
    expected = shop.get()["forecast"]
    console = open_console(service, "settings/forecast", shop.name)
    console.expected_refusals = {"422"}
    console.sees("You can expect about")
    console.check_accessibility()
    console.page.get_by_text("For experts: every detail").click()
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
    console = open_console(service, "settings/general", shop.name)
    console.enter({"Shop name": "<b>Mill</b>"})
    console.press("Save settings")
    expect(console.page.locator(".heading p")).to_have_text("<b>Mill</b>")
    assert shop.get() == before | {"name": "<b>Mill</b>", "revision": before["revision"] + 1}


def test_a_change_made_elsewhere_is_not_overwritten(open_console, service, shop):
    console = open_console(service, "settings/capacity", shop.name)
    console.expected_refusals = {"412"}
    console.enter({"Hours a week": 40})
    shop.send("PUT", "/capacity", {"regular": 72}, headers={"Prefer": "respond-async"})
    console.press("Save capacity")
    console.sees("Someone else has changed this")
    console.press("Reload")
    expect(console.field("Hours a week")).to_have_value("72")


def test_capacity_levels_are_compared(open_console, service, make_shop):
    shop = make_shop(undated())
    console = open_console(service, "settings/capacity", shop.name)
    console.enter({"Cost of a regular hour": 1})
    console.press("Work it out")
    advice = shop.send("POST", "/capacity-recommendations", {"regular_cost": 1}).json()
    console.sees(advice["explanation"])
    expect(console.chart("Expected profit by capacity")).to_contain_text("Best")
    expect(console.rows("Expected profit by capacity")).to_have_count(len(advice["levels"]))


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
    console = open_console(service, "settings/general", shop.name)
    console.enter({"Shop name": "Mill"})
    console.press("Save settings")
    console.sees("Saved.")
    assert shop.get() == before | {"name": "Mill", "revision": before["revision"] + 1}


def test_hours_are_typed_by_day_and_the_plan_is_fixed(open_console, service, make_shop):
    shop = make_shop(NO_FORECAST)
    console = open_console(service, "settings/general", shop.name)
    console.expected_refusals = {"422"}
    console.enter({"Working hours": "8 till 4"})
    console.press("Save settings")
    expect(console.field("Working hours")).to_have_attribute("aria-invalid", "true")

    console.enter({"Working hours": "Mon 9-13, 14:00-18:00; fri 08:00 - 13:00"})
    console.page.get_by_text("For experts").click()
    console.field("Moving plan").uncheck()
    console.press("Save settings")
    console.sees("This shop needs a forecast")
    saved = shop.get()
    hours = {"mon": [["09:00", "13:00"], ["14:00", "18:00"]], "fri": [["08:00", "13:00"]]}
    assert (saved["calendar"]["working_hours"], saved["replan"]) == (hours, False)


def test_work_centres_are_compared_on_one_more_shift(open_console, service, make_shop):
    centres = {"saw": {"capacity": {"regular": 8}}, "mill": {"name": "Mills", "capacity": {"regular": 4}}}
    operations = [{"work_centre": "saw", "workload": 1}, {"work_centre": "mill", "workload": 4}]
    kind = {"probability": 1, "lead_time": 3, "margin": 400, "operations": operations}
    forecast = {"arrivals": {"kind": "poisson", "per_period": 2}, "order_types": [kind]}
    shop = make_shop({"calendar": {"periods": 6}, "work_centres": centres, "forecast": forecast})
    console = open_console(service, "settings/capacity", shop.name)
    console.enter({"Cost of a regular hour": "$10"})
    console.press("Work it out")
    expect(console.rows("Advice by work centre")).to_contain_text(["Mills", "saw"])
    console.check_accessibility()
