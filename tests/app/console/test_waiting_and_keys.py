"""On a service without a worker, where every solve waits for as long as a test needs."""

import pytest
from playwright.sync_api import expect

from tests.app.shops import ok, undated
from tests.servers import Service


@pytest.fixture(scope="module")
def idle_service(tmp_path_factory):
    with Service(tmp_path_factory.mktemp("idle"), "--no-worker") as service:
        yield service


@pytest.fixture(scope="module")
def keys(idle_service):
    ok(idle_service.client.put("/v1/resources/mill", json=undated(), headers={"Prefer": "respond-async"}), 202)
    made = {scope: idle_service.run("keys", "create", scope, "--scope", scope) for scope in ("quote", "admin")}
    return {scope: command.stdout.strip() for scope, command in made.items()}


@pytest.fixture
def console(open_console, idle_service, keys):
    console = open_console(idle_service, "shop/load")
    console.expected_refusals = {"401"}
    return console


def sign_in(console, key):
    console.enter({"API key": key})
    console.page.keyboard.press("Enter")


def test_a_solve_shows_that_it_waits_and_can_be_cancelled_and_started_again(console, idle_service, keys):
    sign_in(console, keys["admin"])
    console.sees("Prices are being worked out. There are no prices yet.")
    console.press("Cancel")
    console.sees("The last solve was cancelled.")
    console.press("Solve again")
    console.sees("Prices are being worked out.")

    console.follow("Models")
    console.page.get_by_role("link", name="Pricing").click()
    console.sees("Waiting for a worker")
    console.press("Cancel")
    console.sees("It was cancelled.")
    statuses = [job["status"] for job in idle_service.connect(keys["admin"]).get("/v1/jobs").json()["items"]]
    assert statuses == ["cancelled", "queued", "cancelled"]


def test_a_key_is_asked_for_and_its_limits_are_explained(console, keys):
    console.expected_refusals.add("403")
    sign_in(console, "ow_wrong")
    console.sees("That key is unknown or revoked.")
    sign_in(console, keys["quote"])
    expect(console.chart("Load by period")).to_be_visible()
    console.follow("Orders")
    console.sees("Your key does not allow this. This needs a key with the scope 'book'")
    console.press("Use another key")
    sign_in(console, keys["admin"])
    console.sees("No orders here")

    console.press("Sign out")
    console.page.get_by_role("dialog").press("Escape")
    console.sees("This service needs an API key.")
