"""Loaded by Schemathesis: steers its requests to things that exist, since random ones would find only 404 and 422."""

import json
import os
import random
import re
import uuid
from datetime import date, timedelta

import httpx
import schemathesis

from tests.app.shops import example
from tests.fuzzing import BOOKS, open_shop, terms, work

RECEIVER, WAIT = os.environ["FUZZED_RECEIVER"], os.environ["FUZZED_WAIT"]
REPLACES = re.compile(r"(PUT|DELETE) /v1/\w+/[^/]+(/forecast|/capacity|/history|/work-centres/.*)?")
PART = example("parts")["BRK-100"]
CENTRE = BOOKS["routed"]["work_centres"]["mill"]

client = httpx.Client(base_url=os.environ["FUZZED_SERVICE"], headers={"Prefer": "wait=60"}, timeout=90, trust_env=False)


def sound_body(operation, book):
    """One that the book would take, or else the document's example."""
    shop, due = BOOKS[book], date.today() + timedelta(60)
    bodies = {
        **dict.fromkeys(("quote", "plans", "put_order"), terms(book)),
        "quote_batch": {"rfqs": [terms(book)]},
        "thresholds": work(book),
        "amend_order": {"price": 9500},
        "report_progress": {"done": 0.25} | ({"operation": 1} if book == "routed" else {}),
        "put_resource": shop,
        "put_forecast": shop["forecast"],
        "put_work_centre": CENTRE,
        "import_orders": f"Order,Due Date,Work Centre,Hours\n{uuid.uuid4().hex},{due},mill,1\n",
    }
    examples = (each.get("example") for each in operation["requestBody"]["content"].values())
    return bodies.get(operation["operationId"], next(examples))


def few(values, draw):
    return dict(draw.sample(list(values.items()), min(len(values), draw.choice([0, 1, 1, 2]))))


def graft(case, book, draw):
    """Keep only a few generated values, in a request that is otherwise sound."""
    operation = case.operation.definition.raw
    case.query = few(case.query or {}, draw)
    if operation["operationId"] == "delete_resource":
        case.query["force"] = "true"
    for name in ("If-Match", "If-None-Match"):
        case.headers.pop(name, None)
    if "requestBody" in operation:
        sound, case.media_type = sound_body(operation, book), next(iter(operation["requestBody"]["content"]))
        case.body = sound | few(case.body, draw) if isinstance(sound, dict) and isinstance(case.body, dict) else sound


def aim(case, book, draw):
    """Name things that exist, and first make those that the request may use up."""
    ids, label = case.path_parameters, case.operation.label
    copy = "changed" if REPLACES.fullmatch(label) or draw.random() < 0.2 else "fuzzed"
    shop, is_new = f"/v1/resources/{copy}-{book}", label.startswith("PUT")
    if "resource_id" in ids:
        ids["resource_id"] = f"{copy}-{book}"
        if copy == "changed" and client.get(shop).status_code == 404:
            open_shop(client, copy, book)
    if "order_id" in ids and not (is_new and draw.random() < 0.3):
        ids["order_id"] = uuid.uuid4().hex
        if not is_new:
            hold = {"hold_for": "P1D"} if label.endswith("/confirm") or draw.random() < 0.2 else {}
            client.put(f"{shop}/orders/{ids['order_id']}", json=terms(book) | hold | {"force": True})
    if "part_id" in ids and not is_new:
        ids["part_id"] = "spare"
        client.put(f"{shop}/parts/spare", json=PART)
    if "centre" in ids:
        ids["centre"] = draw.choice(["mill", "spare"])
        if label.startswith("DELETE"):
            client.put(f"{shop}/work-centres/spare", json=CENTRE, headers={"Prefer": "respond-async"})
    if "kind" in ids and not is_new:
        client.put(f"{shop}/import-options/backlog", json={"decimal": "."})
    if "job_id" in ids:
        ids["job_id"] = draw.choice(client.get("/v1/jobs").json()["items"])["id"]
    for name, body in (("season", example("season")), ("webhook", {"url": RECEIVER})):
        if f"{name}_id" in ids:
            ids[f"{name}_id"] = copy
            client.put(f"/v1/{name}s/{copy}", json=body, headers={"If-None-Match": "*"})


def stores_webhook(case):
    return case.method.upper() == "PUT" and case.path.startswith("/v1/webhooks")


@schemathesis.hook
def before_call(context, case, kwargs):
    # Seeded by the request, so that a failure can be replayed and shrunk.
    body = case.body if isinstance(case.body, dict | list | str) else None
    draw = random.Random(ascii((case.operation.label, case.path_parameters, case.query, body)))
    needs_centres = "/parts" in case.path or "/work-centres" in case.path
    book = "routed" if needs_centres and draw.random() < 0.8 else draw.choice(list(BOOKS))
    if case.operation.label.startswith(case.method.upper()):
        if draw.random() < 0.95:
            aim(case, book, draw)
        if draw.random() < 0.6:
            graft(case, book, draw)
    wait = draw.choice([0, WAIT]) if "resource_id" in case.path_parameters else 2
    case.headers["Prefer"] = f"wait={wait}"
    # The service would call a generated URL. tests/app/webhooks/test_routes.py fuzzes those where nothing delivers.
    if stores_webhook(case):
        case.body = (case.body if isinstance(case.body, dict) else {}) | {"url": RECEIVER}


@schemathesis.hook
def after_call(context, case, response):
    # A long solve would hold up all later ones.
    if response.status_code == 202:
        client.delete(response.headers["location"][0])
    book = str(case.path_parameters.get("resource_id")).partition("-")[2]
    answer = {
        "operation": case.operation.label,
        "book": book if book in BOOKS else None,
        "status": response.status_code,
        "code": response.json().get("code") if response.status_code == 503 and response.content else None,
        "url": json.loads(response.request.body or "{}").get("url") if stores_webhook(case) else None,
    }
    with open("answers.jsonl", "a") as answers:
        print(json.dumps(answer), file=answers)
