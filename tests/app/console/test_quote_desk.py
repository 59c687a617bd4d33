import math
from datetime import date, datetime
from zoneinfo import ZoneInfo

import pytest
from playwright.sync_api import expect

from tests.app.shops import slow_shop, undated

MARKUP = """<img src=x onerror=alert(1)></td><script>alert(2)</script>"'&amp;/#?%"""


@pytest.fixture
def due(shop):
    """The day that ends the fourth week."""
    return shop.get("/load")["periods"][3]["ends_on"]


@pytest.fixture
def desk(open_console, service, shop):
    return open_console(service, resource=shop.name)


def quote(desk, due, price):
    desk.enter({"Hours": 24, "Due date": due, "Price": price, "Variable cost": 900})
    desk.press("Quote")


def orders(shop):
    return shop.get("/orders")["items"]


def test_a_rejected_offer_is_booked_once_the_clerk_has_raised_its_price(desk, shop, due):
    rfq = {"workload": 24, "due_date": due, "variable_cost": 900}
    lowest = math.ceil(shop.quote(**rfq)["threshold"] * 100) / 100
    quote(desk, due, 950)
    desk.sees(f"The price is €{lowest - 950:,.2f} too low.")
    expect(desk.figure("Lowest price")).to_have_text(f"€{lowest:,.2f}")
    expect(desk.chart("Lowest price by due date")).to_contain_text("Offer €950")
    expect(desk.chart("Load by week").locator(".bars.tone-accent rect").first).to_be_visible()

    expect(desk.button("Use: Higher price")).to_have_count(0)
    desk.enter({"Price": lowest})
    desk.press("Quote")
    desk.sees("The price covers")
    desk.enter({"Order number": "SO-7"})
    desk.button("Book").dblclick()
    desk.sees("SO-7 is booked")
    [order] = orders(shop)
    assert [order[name] for name in ("id", "status", "price", "due_date")] == ["SO-7", "booked", lowest, due]
    assert not order["forced"]

    desk.follow("Open the order")
    expect(desk.figure("Work")).to_have_text("24 hours")
    # The browser is nine hours behind the plant, and must not show the day before.
    expect(desk.figure("Due")).to_contain_text(f"{date.fromisoformat(due):%-d %b}")


def test_a_booking_whose_answer_is_lost_is_made_once_even_after_a_new_quote(desk, shop, due):
    desk.expected_refusals = {"ERR_FAILED"}
    desk.page.route("**/orders/*", lambda route: (route.fetch(), route.abort()), times=1)
    quote(desk, due, 9000)
    desk.press("Book")
    desk.sees("The service cannot be reached")
    desk.press("Quote")
    expect(desk.page.get_by_role("alert")).to_have_count(0)
    desk.press("Book")
    desk.sees("was already booked")
    assert len(orders(shop)) == 1


def test_an_order_named_in_markup_is_held_confirmed_and_cancelled_as_plain_text(desk, shop, due):
    desk.enter(dict.fromkeys(["Customer", "Reference", "Description"], MARKUP))
    quote(desk, due, 9000)
    desk.enter({"Order number": MARKUP})
    desk.press("Hold")
    desk.sees(f"{MARKUP} is held until")
    [order] = orders(shop)
    assert order["id"] == MARKUP
    desk.sees(f"{datetime.fromisoformat(order['hold_until']).astimezone(ZoneInfo('Europe/Berlin')):%H:%M} CE")

    desk.follow("Orders")
    expect(desk.rows("Orders").locator("td").first).to_have_text(MARKUP)
    desk.follow(MARKUP)
    expect(desk.page.locator(".heading :is(h1, p)")).to_have_text([MARKUP, MARKUP])
    desk.press("Confirm order")
    desk.sees(f"{MARKUP} is booked.")
    expect(desk.button("Confirm order")).to_have_count(0)
    desk.press("Cancel order")
    desk.field("The customer went elsewhere").check()
    expect(desk.page.locator("body script, img[onerror]")).to_have_count(0)
    desk.press("Cancel the order")
    desk.sees(f"{MARKUP} is cancelled.")
    desk.follow("All orders")
    desk.sees("No orders here")
    assert [(order["status"], order["reason"]) for order in orders(shop)] == [("cancelled", "lost")]


def test_errors_stand_beside_their_fields_and_go_once_mended(desk, due):
    desk.expected_refusals = {"422"}
    desk.press("Quote")
    desk.sees_error("Due date", "This is required")
    desk.enter({"Hours": -3, "Due date": due, "Price": "plenty"})
    desk.press("Quote")
    desk.sees_error("Hours", "got -3")
    desk.sees_error("Price", 'Must be a valid number, got "plenty"')
    expect(desk.field("Hours")).to_be_focused()

    desk.enter({"Hours": 8, "Price": ""})
    desk.page.keyboard.press("Enter")
    desk.sees("It fits")
    expect(desk.page.locator("[aria-invalid]")).to_have_count(0)


def test_an_answer_is_locked_while_the_terms_differ_from_those_quoted(desk, due):
    quote(desk, due, 9000)
    desk.sees("The price covers")
    desk.enter({"Price": 10})
    desk.sees("The inputs have changed.")
    expect(desk.page.locator("[inert] .decision")).to_have_count(1)
    desk.press("Quote again")
    desk.sees("too low")
    expect(desk.page.locator("[inert]")).to_have_count(0)


@pytest.mark.parametrize(
    ("locale", "typed", "meant"),
    [
        ("en-GB", ["13,75", "1,250", "1.250"], [13.75, 1250, 1.25]),
        ("de-DE", ["13.75", "1.250,5", "1,250"], [13.75, 1250.5, 1.25]),
    ],
)
def test_numbers_are_read_as_their_locale_means_them(open_console, service, locale, typed, meant):
    desk = open_console(service, resource="demo", locale=locale)
    desk.enter(dict(zip(["Hours", "Price", "Variable cost"], typed, strict=True)) | {"Due date": "2099-01-01"})
    with desk.page.expect_request("**/quotes") as sent:
        desk.press("Quote")
    assert [sent.value.post_data_json[name] for name in ("workload", "price", "variable_cost")] == meant


def test_an_undated_shop_is_quoted_in_periods_and_its_own_unit(open_console, service, make_shop):
    shop = make_shop(undated(regular=96, unit="kg"))
    desk = open_console(service, resource=shop.name)
    desk.enter({"Kg": 200, "Lead time": 1, "Price": 90000})
    desk.press("Quote")
    desk.sees("The order needs 200 kg, and only 96 kg")
    desk.press("Use: Later date")
    expect(desk.figure("Finished by")).to_have_text("Period 3")
    desk.press("Book")
    desk.sees("is booked")
    assert orders(shop)[0]["due_period"] == 3


def test_a_shop_without_a_forecast_quotes_its_minimum_margin_and_makes_room(open_console, service, make_shop):
    calendar = {"period": "week", "start": "2099-01-05", "periods": 4}
    shop = make_shop(
        {"replan": True, "currency": "EUR", "calendar": calendar, "capacity": {"regular": 40}, "minimum_margin": 25}
    )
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
    desk.press("Compare")
    expect(desk.rows("Comparison").nth(1).locator("td")).to_contain_text(["32 hours", "Does not fit", "€1,000.00"])
    desk.press("Book")
    desk.sees("is booked, to be finished by 6 Jan 2099")


def test_quotes_say_that_they_are_stale_until_a_change_is_solved(open_console, service, client, make_shop):
    shop = make_shop(undated(step=0.25))
    client.delete(shop.send("PUT", "", slow_shop(6.07), headers={"Prefer": "respond-async"}).headers["location"])
    desk = open_console(service, resource=shop.name)
    desk.sees("Answers use the previous prices meanwhile.")
    desk.enter({"Hours": 8, "Lead time": 2})
    desk.press("Quote")
    desk.sees("Previous prices: a change is not solved yet")
