import pytest
from playwright.sync_api import expect

from tests.app.shops import ok, undated
from tests.app.webhooks.receiver import Receiver
from tests.servers import Service


@pytest.fixture(scope="module")
def sender(tmp_path_factory):
    with Service(tmp_path_factory.mktemp("sender"), "--no-worker", webhook_hosts="127.0.0.1") as service:
        yield service


def change_the_shop(sender, name):
    ok(
        sender.client.put("/v1/resources/mill", json=undated() | {"name": name}, headers={"Prefer": "respond-async"}),
        202,
    )


def take_secret(console):
    secret = console.field("Secret").input_value()
    console.press("I have stored it")
    assert secret not in console.page.content()
    return secret


def test_a_webhook_is_added_tested_rotated_resumed_and_deleted(open_console, sender):
    change_the_shop(sender, "Mill")
    console = open_console(sender, "settings/webhooks", viewport={"width": 360, "height": 740})
    state, deliveries = console.page.get_by_role("region", name="erp").locator("h2"), console.rows("Deliveries of erp")
    with Receiver(204, 204, (503, {"Retry-After": "3600"}), 410) as receiver:
        console.press("Add a webhook")
        console.enter({"Name": "ERP", "Address": receiver.url})
        console.field("Resource").and_(console.page.get_by_role("checkbox")).check()
        console.press("Add webhook")
        first = take_secret(console)
        console.press("Send a test")
        expect(deliveries).to_contain_text(["webhook.test"])
        assert receiver.calls[0].verified(first)["type"] == "webhook.test"

        console.press("Rotate the secret…")
        console.press("Make a new secret")
        second = take_secret(console)
        console.sees("The old secret also signs until")
        console.press("Send a test")
        expect(deliveries).to_have_count(2)
        assert second != first and receiver.calls[1].verified(second)

        change_the_shop(sender, "Big mill")
        console.press("Refresh")
        expect(state).to_contain_text("Retrying")
        expect(console.figure("Next try")).to_contain_text(":")
        expect(deliveries.first).to_contain_text("503")
        console.check_accessibility()
        assert console.page.evaluate("document.documentElement.scrollWidth") == 360

        for outcome in ("Disabled", "Active"):
            console.press("Resume…")
            console.press("Resume now")
            expect(state).to_contain_text(outcome)
        expect(console.figure("Events waiting")).to_have_text("0")
        assert receiver.accepted()[-1]["type"].startswith("resource.")

        console.press("Delete…")
        console.press("Delete")
        console.sees("No webhooks yet")
    assert sender.client.get("/v1/webhooks").json()["items"] == []
