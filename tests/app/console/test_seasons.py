from playwright.sync_api import expect


def test_a_season_is_created_admits_a_prospect_and_is_revised(open_console, service, client, new_id):
    path = f"/v1/seasons/{new_id}"
    console = open_console(service, "seasons")
    console.follow("New season")
    console.enter({"Name": new_id, "Capacity": 50})
    console.press("Create season")
    expect(console.chart("Margin against safety")).to_contain_text("This policy")
    margin = client.get(f"{path}/policy").json()["expected_margin"]
    expect(console.figure("Margin expected in all")).to_have_text(f"{margin:.2f}")

    console.field("Prospect").select_option("o7")
    console.enter({"Size": 3})
    console.press("Decide")
    console.sees("Accept: a margin of 3.60")
    assert client.get(path).json()["commits"] == []
    console.press("Accept and book")
    expect(console.figure("Capacity left")).to_have_text("47")
    expect(console.rows("Calls so far")).to_contain_text("o7")

    console.press("Add a row")
    console.enter({"Name, row 10": "newcomer", "Unit margin, row 10": 2, "Size, row 10": 5})
    console.press("Save prospects")
    expect(console.figure("Prospects to come")).to_have_text("10")
    season = client.get(path).json()
    assert season["waiting"][-1] == {"id": "newcomer", "unit_margin": 2, "size": 5}
    assert len(season["commits"]) == 1

    console.page.get_by_text("Change or delete the season").click()
    console.press("Delete the season…")
    console.press("Delete")
    expect(console.page.get_by_role("link", name=new_id)).to_have_count(0)
    assert client.get(path).status_code == 404
