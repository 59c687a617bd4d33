from playwright.sync_api import expect


def test_a_season_is_created_admits_a_prospect_and_is_revised(open_console, service, client, new_id):
    path = f"/v1/seasons/{new_id}"
    console = open_console(service, "seasons", resource="demo")
    console.follow("New season")
    console.enter({"Name": new_id, "Capacity": 50})
    console.press("Create season")
    expect(console.chart("Margin against safety")).to_contain_text("This advice")
    margin = client.get(f"{path}/policy").json()["expected_margin"]
    expect(console.figure("Margin expected in all")).to_have_text(f"€{margin:,.0f}")
    console.sees(f"expect a margin of €{margin:,.0f}")

    console.field("Customer").select_option("Rail workshop")
    console.enter({"Order size": 3})
    console.press("Decide")
    console.sees("Accept: its margin of €3,600.00")
    assert client.get(path).json()["commits"] == []
    console.press("Accept and book")
    expect(console.figure("Shifts left")).to_have_text("47")
    expect(console.rows("Calls so far")).to_contain_text("Rail workshop")
    console.check_accessibility()

    console.press("Add a row")
    console.enter({"Customer, row 10": "newcomer", "Margin per shift, row 10": 2, "Shifts wanted, row 10": 5})
    console.press("Save customers")
    expect(console.figure("Customers to come")).to_have_text("10")
    season = client.get(path).json()
    assert season["waiting"][-1] == {"id": "newcomer", "unit_margin": 2, "size": 5}
    assert len(season["commits"]) == 1

    console.page.get_by_text("Change or delete the season").click()
    console.press("Delete the season…")
    console.press("Delete")
    expect(console.page.get_by_role("link", name=new_id)).to_have_count(0)
    assert client.get(path).status_code == 404
