"""The OpenAPI document describes every event, whichever version stored it."""

import json
from typing import get_args

import jsonschema_rs
import pytest

from app import api
from app.book.lifecycle import ChangeKind
from tests.app.shops import ROOT, example, ok, undated


@pytest.fixture(scope="module")
def components():
    return api.describe().openapi()["components"]


@pytest.fixture(scope="module")
def schema(components):
    return jsonschema_rs.Draft202012Validator({"$ref": "#/components/schemas/EventPage", "components": components})


@pytest.fixture(scope="module")
def released():
    release = json.loads((ROOT / "tests" / "released" / "b805f04.json").read_text(encoding="utf-8"))
    rows = release["tables"]["events"]["rows"]
    return [event | {"data": row[-1]} for event, row in zip(release["events"], rows, strict=True)]


def test_every_change_to_an_order_has_a_type(components):
    types = components["schemas"]["EventPage"]["properties"]["items"]["items"]["discriminator"]["mapping"]
    assert {name for name in types if name.startswith("order.")} == {f"order.{kind}" for kind in get_args(ChangeKind)}


def test_the_events_of_the_release_match(schema, released):
    schema.validate({"items": released, "next": "1"})


def test_no_event_matches_without_its_data(schema, released):
    for event in released:
        first, *_ = event["data"]
        lacking = {name: value for name, value in event["data"].items() if name != first}
        assert not schema.is_valid({"items": [event | {"data": lacking}], "next": "1"}), event["type"]


def test_the_feed_matches(schema, client, make_shop, new_id):
    shop = make_shop(undated(replan=True, minimum_margin=1))
    shop.order("A", workload=8, lead_time=1, customer="Dairy")
    ok(shop.send("PATCH", "/orders/A", {"workload": 80}))
    ok(shop.send("POST", "/orders/A/progress", {"remaining": 800}))
    ok(shop.send("POST", "/orders/A/progress", {"remaining": 2}))
    ok(shop.send("POST", "/orders/A/complete"))
    ok(client.post(f"{shop.path}/history", content=(ROOT / "examples" / "quote-log.csv").read_bytes()))
    for _ in range(2):
        ok(client.put(f"/v1/seasons/{new_id}", json=example("season"), params={"force": True}))
    for path in (f"{shop.path}/history", shop.path, f"/v1/seasons/{new_id}"):
        assert client.delete(path).is_success

    seen, after = set(), 0
    while (page := ok(client.get("/v1/events", params={"after": after, "limit": 1000})))["items"]:
        schema.validate(page)
        seen, after = seen | {each["type"] for each in page["items"] if each["subject"].endswith(new_id)}, page["next"]
    orders = {f"order.{kind}" for kind in ("amendment_declined", "progressed", "at_risk", "recovered", "completed")}
    assert seen >= orders | {"history.deleted", "resource.deleted", "season.replaced", "season.deleted"}
