import re

import pytest
from playwright.sync_api import expect

from app.models.registry import MODELS
from tests.app.shops import example


def headline_sum(answer):
    if "exhausted_probability" in answer:
        return sum(week["contingent_spend"] for week in answer["periods"])
    return next(answer[name] for name in ("profit", "expected_profit", "expected_cost") if name in answer)


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.name)
def test_a_model_shows_its_example_answered_and_its_form_holds_that_example(open_console, service, client, model):
    console = open_console(service, "models", resource="demo")
    entry = console.page.locator(f"a[href='#/models/{model.name}']")
    question = entry.get_by_role("heading").inner_text()
    entry.click()
    expect(console.page.locator("h1")).to_have_text(question)
    assert question.endswith("?")
    solved = client.post(model.path, json=example(model.name)).json()
    expect(console.page.locator(".lead")).to_contain_text(f"€{headline_sum(solved):,.0f}")
    answer = console.page.locator(".card", has=console.page.locator(".lead"))
    expect(answer.locator("svg, .comparison")).to_have_count(1)
    expect(answer.locator("tbody tr").first).to_be_visible()
    for word in ("NaN", "undefined", "[object"):
        expect(answer).not_to_contain_text(word)
    expect(console.page.locator("form")).not_to_contain_text(re.compile("quadratic|contingent|time unit|exp\\(", re.I))
    console.check_accessibility()

    with console.page.expect_request(f"**{model.path}") as sent:
        console.press("Run")
    assert model.request.model_validate(sent.value.post_data_json) == model.request.model_validate(example(model.name))


def test_edited_inputs_are_swept(open_console, service, client):
    console = open_console(service, "models/pricing", resource="demo")
    console.expected_refusals = {"422"}
    console.enter({"Cost per piece": "10; 11; 12"})
    console.press("Run")
    console.sees_error("Cost per piece", "8")

    console.enter({"Cost per piece": 12})
    console.field("What if").check()
    console.field("Input to vary").select_option("Capacity")
    console.enter({"Values": "100; 200"})
    console.press("Run")
    body = example("pricing") | {"unit_cost": 12, "capacity": 200}
    profit = client.post("/v1/planning/pricing", json=body).json()["profit"]
    expect(console.rows("Profit by capacity").last).to_contain_text(f"€{profit:,.0f}")
    expect(console.page.locator(".lead")).to_contain_text(f"€{profit:,.0f} at 200")

    console.chart("Profit by capacity").locator("..").press("ArrowRight")
    console.page.keyboard.press("ArrowRight")
    expect(console.page.locator(".readout")).to_contain_text(f"€{profit:,.0f}")
