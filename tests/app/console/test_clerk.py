"""A clerk's day: from an enquiry to a changed order, and finding one order in a long book."""

import pytest
from playwright.sync_api import expect

from benchmarks.console import long_book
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


@pytest.fixture
def works(make_shop):
    shop = make_shop(SHOP)
    ok(shop.send("PUT", "/parts/PIN", PIN))
    ok(shop.send("PUT", "/parts/KEY", {"variable_cost": 1, "operations": [{"work_centre": "saw", "per_piece": 0.1}]}))
    return shop


def save(clerk, changes):
    """What the console sends for these edits."""
    clerk.enter(changes)
    with clerk.page.expect_request(lambda request: request.method == "PATCH") as sent:
        clerk.press("Save changes")
    return sent.value.post_data_json


def history(clerk):
    return clerk.page.get_by_role("list", name="History").get_by_role("listitem")


def test_an_enquiry_is_quoted_compared_held_found_changed_confirmed_and_cancelled(open_console, service, works):
    works.order("PATIENT", operations=[{"work_centre": "saw", "workload": 8}], due_date="2099-01-23")
    clerk = open_console(service, resource=works.name)
    clerk.enter({"Part": "PIN", "Quantity": 100, "Due date": "2099-01-07"})
    clerk.enter({"Customer": "Dairy", "Reference": "PO 7", "Description": "Hinge pins"})
    clerk.press("Quote")
    expect(clerk.figure("Lowest price")).to_have_text("€340.00")
    clerk.sees("Time at Mills adds most to the lowest price: €140.00.")
    expect(clerk.rows("Price by work centre").locator("td")).to_have_text(
        ["Mills", "10 hours", "€140.00", "saw", "1 hour", "€0.00"]
    )
    expect(clerk.rows("Jobs that would shift").locator("td")).to_have_text(["PATIENT", "5 Jan 2099", "6 Jan 2099"])
    expect(clerk.page.get_by_role("button", name="Use")).to_have_count(0)
    expect(clerk.button("Book")).to_have_count(0)

    clerk.press("Compare")
    expect(clerk.rows("Comparison").nth(1).locator("td")).to_contain_text(["200 pieces", "Does not fit", "€400.00"])
    clerk.press("Take up 200 pieces, 14 Jan 2099")
    expect(clerk.figure("Lowest price")).to_have_text("€400.00")
    expect(clerk.field("Price")).to_have_value("")
    clerk.enter({"Price": 1500})
    clerk.press("Quote")
    clerk.sees("The price covers")
    clerk.enter({"Order number": "2099/7"})
    clerk.press("Hold")
    clerk.sees("2099/7 is held until")

    clerk.follow("Orders")
    expect(clerk.rows("Orders")).to_have_count(2)
    clerk.enter({"Search": "dairy hinge"})
    expect(clerk.rows("Orders")).to_have_count(1)
    clerk.follow("2099/7")
    expect(clerk.rows("Routing").last.locator("td")).to_contain_text(["Mills", "20 hours"])
    clerk.press("Confirm order")
    clerk.sees("2099/7 is booked.")
    expect(history(clerk)).to_have_count(2)

    assert save(clerk, {"Due date": "2099-01-07"}) == {"due_date": "2099-01-07"}
    clerk.sees("Not changed. The routing could not be finished by the due date")
    clerk.sees("takes 20 hours at Mills")
    clerk.sees("It would be taken by 8 Jan 2099.")
    changes = save(clerk, {"Due date": "2099-01-14", "Quantity": 250, "Price": 1800, "Reference": ""})
    assert changes == {"quantity": 250, "price": 1800, "reference": None}
    expect(clerk.figure("Work")).to_have_text("26 hours")
    expect(history(clerk)).to_contain_text(["Price: €1,500.00 → €1,800.00", "Change declined", "Confirmed", "Held"])

    save(clerk, {"Price": 400})
    clerk.sees("The price is €100.00 too low.")
    clerk.press("Change anyway")
    clerk.sees("Taken below the lowest price.")
    clerk.press("Cancel order")
    clerk.press("Cancel the order")
    expect(history(clerk).first).to_contain_text("Cancelled")
    order = works.get("/orders/2099%2F7")
    kept = [order[name] for name in ("status", "customer", "description", "price", "due_date")]
    assert kept == ["cancelled", "Dairy", "Hinge pins", 400, "2099-01-14"]

    clerk.follow("All orders")
    expect(clerk.field("Search")).to_have_value("dairy hinge")
    clerk.press("Look in all orders")
    expect(clerk.rows("Orders")).to_contain_text("Cancelled")


def test_several_lines_and_typed_operations_are_booked_and_changed(open_console, service, works):
    clerk = open_console(service, resource=works.name)
    clerk.enter({"Due date": "2099-01-21", "Price": 900})
    clerk.field("Several lines").check()
    clerk.enter({"Part, row 1": "PIN", "Quantity, row 1": 10, "Part, row 2": "KEY", "Quantity, row 2": 30})
    clerk.press("Quote")
    expect(clerk.figure("Lowest price")).to_have_text("€50.00")
    clerk.press("Book")
    clerk.follow("Open the order")
    clerk.sees("10 × PIN, 30 × KEY")
    save(clerk, {"Quantity, row 2": 40})
    clerk.sees("10 × PIN, 40 × KEY")

    clerk.follow("Quote desk")
    clerk.field("Operations").check()
    clerk.press("Add a row")
    clerk.field("Work centre, row 1").select_option("Mills")
    clerk.enter({"Hours, row 1": 6, "Days outside, row 2": 3})
    clerk.press("Quote")
    clerk.press("Book")
    clerk.follow("Open the order")
    clerk.sees("Change the order")
    save(clerk, {"Hours, row 1": 7})
    expect(clerk.rows("Routing").locator("td")).to_contain_text(["Mills", "7 hours", "Outside", "3 working days"])


def test_an_order_that_does_not_fit_has_no_point_on_the_price_chart(open_console, service, works):
    works.order("FIRST", part="PIN", quantity=100, due_date="2099-01-07")
    clerk = open_console(service, resource=works.name)
    clerk.enter({"Part": "PIN", "Quantity": 50, "Due date": "2099-01-07", "Price": 90000})
    clerk.press("Quote")
    expect(clerk.figure("Limited by")).to_have_text("Mills")
    expect(clerk.chart("Lowest price by due date")).to_be_visible()
    expect(clerk.chart("Lowest price by due date").locator(".mark")).to_have_count(0)

    clerk.enter({"Price": ""})
    clerk.press("Quote")
    clerk.press("Use: Earliest date")
    clerk.sees("It fits")
    expect(clerk.field("Price")).to_have_value("")


def test_a_recommended_bid_can_be_taken_up(open_console, service, make_shop):
    curve = {"intercept": 5, "unit_price": -0.04, "min_unit_price": 50, "max_unit_price": 250}
    shop = make_shop(SHOP | {"win_curve": curve})
    ok(shop.send("PUT", "/parts/PIN", PIN))
    quote = shop.quote(part="PIN", quantity=50, due_date="2099-01-14")
    clerk = open_console(service, resource=shop.name)
    clerk.enter({"Part": "PIN", "Quantity": 50, "Due date": "2099-01-14"})
    clerk.press("Quote")
    clerk.press("Use: Recommended bid")
    clerk.sees("The price covers")
    assert float(clerk.field("Price").input_value()) == pytest.approx(quote["recommended"]["price"], abs=0.01)
    assert quote["recommended"]["price"] > quote["threshold"] + 1


def test_a_change_made_elsewhere_is_not_overwritten(open_console, service, works):
    works.order("A", part="KEY", quantity=10, due_date="2099-01-21")
    clerk = open_console(service, "orders/A", works.name)
    clerk.expected_refusals = {"412"}
    clerk.sees("Change the order")
    ok(works.send("PATCH", "/orders/A", {"customer": "Dairy"}))
    save(clerk, {"Customer": "Brewery"})
    clerk.sees("Someone else has changed this")
    assert works.get("/orders/A")["customer"] == "Dairy"


def test_a_book_of_2000_orders_is_read_a_page_at_a_time(open_console, service, new_id):
    shop = long_book(service.client, new_id)
    clerk = open_console(service, "models", shop.name)
    clerk.settle()
    asked = []
    clerk.page.on("request", lambda request: "/orders?" in request.url and asked.append(request.url))
    rows = clerk.rows("Orders")
    clerk.follow("Orders")
    expect(rows).to_have_count(50)
    clerk.field("Sort by").select_option("Highest price")
    expect(rows.first).to_contain_text("SO-0001")
    clerk.press("Next page")
    expect(rows.first).to_contain_text("SO-0051")
    expect(rows).to_have_count(50)
    clerk.sees("Orders 51 to 100")
    clerk.press("Previous page")
    expect(rows.first).to_contain_text("SO-0001")
    clerk.enter({"Search": "so-1234"})
    expect(rows).to_have_count(1)
    assert len(asked) == 5
    assert all("limit=50" in address for address in asked)
