import pytest
from playwright.sync_api import expect

from app.models.registry import MODELS
from tests.app.shops import example


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.name)
def test_a_model_shows_its_example_answered_and_its_form_holds_that_example(open_console, service, client, model):
    console = open_console(service, "models")
    console.page.get_by_role("link", name=model.summary).click()
    console.sees(client.post(model.path, json=example(model.name)).json()["explanation"])
    answer = console.page.locator(".card", has=console.page.locator(".lead"))
    expect(answer.locator("svg, .comparison")).to_have_count(1)
    expect(answer.locator("tbody tr").first).to_be_visible()
    for word in ("NaN", "undefined", "[object"):
        expect(answer).not_to_contain_text(word)

    with console.page.expect_request(f"**{model.path}") as sent:
        console.press("Run")
    assert model.request.model_validate(sent.value.post_data_json) == model.request.model_validate(example(model.name))


def test_edited_inputs_are_swept(open_console, service, client):
    console = open_console(service, "models/pricing")
    console.expected_refusals = {"422"}
    console.enter({"Unit cost": "10; 11; 12"})
    console.press("Run")
    console.sees_error("Unit cost", "8")

    console.enter({"Unit cost": 12})
    console.field("What if").check()
    console.field("Input to vary").select_option("Capacity")
    console.enter({"Values": "100; 200"})
    console.press("Run")
    body = example("pricing") | {"unit_cost": 12, "capacity": 200}
    profit = client.post("/v1/planning/pricing", json=body).json()["profit"]
    expect(console.rows("Profit by capacity").last).to_contain_text(f"{profit:,.2f}")

    console.chart("Profit by capacity").locator("..").press("ArrowRight")
    console.page.keyboard.press("ArrowRight")
    expect(console.page.locator(".readout")).to_contain_text(f"{profit:,.2f}")
