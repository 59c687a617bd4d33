"""Schemathesis over the whole OpenAPI document, against a service that may call webhooks on 127.0.0.1."""

import json
import os
import subprocess
import sys
from pathlib import Path

from tests.app.shops import ROOT, Shop, example, ok

CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
CONFIG = """
hooks = "tests.fuzzing_hooks"

[checks.not_a_server_error]
expected-statuses = ["2xx", "3xx", "4xx", "503"]
"""
BOOKS = {
    "fixed": example("machine-shop") | {"replan": False},
    "moving": example("machine-shop"),
    "routed": example("routed-shop"),
}
# What replaces or removes a thing gets one of its own, so that the other lasts.
COPIES = ("fuzzed", "changed")


def work(book):
    return {"part": "BRK-100", "quantity": 10} if book == "routed" else {"workload": 2}


def terms(book):
    return work(book) | {"lead_time": 40 if book == "routed" else 8, "price": 9000}


def open_shop(client, copy, book):
    shop = Shop(client, f"{copy}-{book}")
    ok(shop.send("PUT", "", BOOKS[book]))
    if book == "routed":
        ok(shop.send("PUT", "/parts/BRK-100", example("parts")["BRK-100"]))
    shop.order("first", **terms(book))


def prepare(service, receiver):
    for copy in COPIES:
        for book in BOOKS:
            open_shop(service.client, copy, book)
        ok(service.client.put(f"/v1/seasons/{copy}", json=example("season")))
        ok(service.client.put(f"/v1/webhooks/{copy}", json={"url": receiver.url}))


def fuzz(service, receiver, folder, *options, wait=0):
    """Returns the finished command, and what the hooks noted of each answer. Call `prepare` first.

    A resource's job is cancelled after `wait` seconds at most.
    """
    (Path(folder) / "schemathesis.toml").write_text(CONFIG)
    options = [f"--checks={CHECKS}", *options]
    options += ["--suppress-health-check=all", "--warnings=off", "--request-timeout=60", "--generation-database=none"]
    command = [Path(sys.executable).with_name("schemathesis"), "run", f"{service.url}/openapi.json", *options]
    environment = os.environ | {"PYTHONPATH": str(ROOT), "FUZZED_WAIT": str(wait)}
    environment |= {"FUZZED_SERVICE": service.url, "FUZZED_RECEIVER": receiver.url}
    (answers := Path(folder) / "answers.jsonl").touch()
    report = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    return report, [json.loads(line) for line in answers.read_text().splitlines()]
