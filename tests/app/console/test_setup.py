"""The ways through the set-up that the owner's day does not take."""

from datetime import date, timedelta

import pytest
from playwright.sync_api import expect

from tests.app.shops import ok

CALENDAR = {"period": "week", "start": "2099-01-05", "periods": 6}
NO_FORECAST = {"replan": True, "currency": "EUR", "calendar": CALENDAR, "capacity": {"regular": 40}}


def total(forecast, of):
    return sum(kind["probability"] * of(kind) for kind in forecast["order_types"])


def test_a_shop_with_work_centres_is_described_and_answers_three_questions(open_console, service):
    path = "/v1/resources/saw-and-mills"
    console = open_console(service, "setup/new")
    console.field("Several work centres").check()
    console.enter({"Shop name": "Saw and mills", "Shop rate": "£40", "Work centre, row 1": "Band saw"})
    console.enter({"Work centre, row 2": "Mills", "Machines, row 2": 2, "Hours a week, each, row 2": "35 h"})
    console.check_accessibility()
    console.press("Save and go on")
    console.field("Nothing yet").check()
    console.sees("You can quote at once.")
    rfq = {"due_date": str(date.today() + timedelta(days=28)), "operations": [{"work_centre": "mills", "workload": 5}]}
    assert ok(service.client.post(f"{path}/quotes", json=rfq))["threshold"] == 200

    console.field("Ask me three questions").check()
    console.enter(
        {"Orders a week": 5, "Band saw": 2, "Mills": 12, "Price less material": "£1,400", "Usual lead time": "2 weeks"}
    )
    console.check_accessibility()
    console.press("Use these answers")
    console.sees(
        "about 5 orders a week. On average, one takes 14 hours, brings £1,400 after material, and is wanted in 2 weeks."
    )
    shop = service.client.get(path).json()
    hours = {name: (centre["machines"], centre["capacity"]["regular"]) for name, centre in shop["work_centres"].items()}
    assert hours == {"band-saw": (1, 8), "mills": (2, 14)}
    assert total(shop["forecast"], lambda kind: kind["operations"][1]["workload"]) == pytest.approx(12)
    console.page.close()
    service.client.delete(f"{path}?force=true").raise_for_status()


def test_the_three_answers_come_back_in_the_settings(open_console, service, make_shop):
    shop = make_shop(NO_FORECAST)
    console = open_console(service, "settings/forecast", shop.name)
    answers = {"Orders a week": "4", "Hours of work": "12", "Price less material": "900", "Usual lead time": "3"}
    console.enter(answers)
    console.press("Use these answers")
    console.sees("You can expect about 4 orders a week.")
    for label, value in answers.items():
        expect(console.field(label)).to_have_value(value)
    assert total(shop.get()["forecast"], lambda kind: kind["workload"]) == pytest.approx(12)


def test_a_newer_file_shows_its_changes_before_the_book_takes_them(open_console, service, make_shop, tmp_path):
    shop = make_shop(NO_FORECAST)
    first = "Order,Due Date,Hours\nA,2099-01-29,8\nB,2099-01-29,12\n"
    ok(service.client.post(f"/v1/resources/{shop.name}/orders/import", content=first))
    file = tmp_path / "open.csv"
    file.write_text("Order,Due Date,Hours\nA,2099-01-30,8\n<i>C,2099-01-06,30\n")
    console = open_console(service, "setup/orders", shop.name)
    console.field("File of open orders").set_input_files(file)
    console.field("Orders no longer in the file").select_option("They are finished")
    changes = ["Due date: 29 Jan 2099 → 30 Jan 2099", "Finished, since it is not in the file", "<i>CNew"]
    expect(console.rows("Changes")).to_contain_text(changes)
    expect(console.rows("Changes")).to_have_count(3)
    expect(console.rows("Late orders")).to_contain_text("<i>C")
    console.check_accessibility()
    assert shop.get("/orders/B")["status"] == "booked"
    console.press("Bring the book up to date")
    console.sees("The order book is up to date.")
    assert (shop.get("/orders/A")["due_date"], shop.get("/orders/B")["status"]) == ("2099-01-30", "completed")
