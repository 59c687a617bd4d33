"""Schemathesis over the whole OpenAPI document, against a service started with `--demo`."""

import subprocess
import sys
from pathlib import Path

from app.webhooks.routes import EXAMPLE
from tests.app.shops import example, ok, undated

CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
# Random ids would only ever find 404. What replaces or removes a thing gets one of its own, so that the others last.
CONFIG = """
[checks.not_a_server_error]
expected-statuses = ["2xx", "3xx", "4xx", "503"]

[parameters]
"path.resource_id" = "fuzzed"
"path.season_id" = "fuzzed"
"path.webhook_id" = "fuzzed"
"header.If-Match" = "*"
"header.Prefer" = "wait=2"

[[operations]]
include-name-regex = '^(PUT|DELETE) /v1/(resources|seasons)/[^/]+(/forecast|/capacity)?$'
parameters = {"path.resource_id" = "changed", "path.season_id" = "changed", "header.Prefer" = "wait=2"}

[[operations]]
include-name = "DELETE /v1/webhooks/{webhook_id}"
parameters = {"path.webhook_id" = "changed"}
"""
# The service would call a generated URL. tests/app/webhooks/test_routes.py fuzzes this route where nothing delivers.
LEFT_OUT = "put_webhook"


def fuzz(service, folder, examples, seed, phases="examples,fuzzing"):
    for name in ("fuzzed", "changed"):
        ok(service.client.put(f"/v1/resources/{name}", json=example("machine-shop") if name == "fuzzed" else undated()))
        ok(service.client.put(f"/v1/seasons/{name}", json=example("season")))
        ok(service.client.put(f"/v1/webhooks/{name}", json=EXAMPLE))
    assert (
        ok(service.client.get("/openapi.json"))["paths"]["/v1/webhooks/{webhook_id}"]["put"]["operationId"] == LEFT_OUT
    )
    (Path(folder) / "schemathesis.toml").write_text(CONFIG)
    options = [f"--checks={CHECKS}", f"--phases={phases}", f"--max-examples={examples}", f"--seed={seed}"]
    options += ["--suppress-health-check=all", "--warnings=off", "--request-timeout=60", "--generation-database=none"]
    options += [f"--exclude-operation-id={LEFT_OUT}"]
    command = [Path(sys.executable).with_name("schemathesis"), "run", f"{service.url}/openapi.json", *options]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)
