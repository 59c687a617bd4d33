import json
import re

import jsonschema_rs
import pytest

from tests.app.shops import ROOT, ok
from tests.app.webhooks.receiver import Receiver
from tests.fuzzing import BOOKS, fuzz, prepare
from tests.servers import Service


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    """A service whose demo may be changed and deleted."""
    settings = {"max_queued_jobs": 10**5, "webhook_hosts": "127.0.0.1"}
    with Service(tmp_path_factory.mktemp("scratch"), "--demo", **settings) as service:
        yield service


def test_the_published_document_is_current(scratch):
    published = json.loads((ROOT / "openapi" / "openapi.json").read_text())
    assert published == ok(scratch.client.get("/openapi.json")), "make openapi"


@pytest.mark.parametrize("name", ["OrderRow", "PastOrder"])
def test_a_time_of_day_without_an_offset_fits_its_schema(name):
    schemas = json.loads((ROOT / "openapi" / "openapi.json").read_text())["components"]["schemas"]
    validator = jsonschema_rs.Draft202012Validator(schemas[name]["properties"]["order_time"], validate_formats=True)
    assert [validator.is_valid(each) for each in ("18:51:00", None, "evening")] == [True, True, False]


def turn(call):
    """What makes a thing comes before what uses it, and what removes it last, the deepest first."""
    method, path, _ = call
    if method == "delete":
        return 3, -len(path)
    return 0 if method == "put" or path.endswith("/history") else 1 if method != "post" else 2, 0


def test_every_route_has_an_example_that_works(scratch):
    client = scratch.client
    paths = ok(client.get("/openapi.json"))["paths"]
    calls = [(method, path, operation) for path in paths for method, operation in paths[path].items()]
    for method, path, operation in sorted(calls, key=turn):
        values = {
            each["name"]: each["schema"]["examples"][0]
            for each in operation.get("parameters", [])
            if each["in"] == "path"
        }
        if "job_id" in values:
            values["job_id"] = ok(client.get("/v1/jobs"))["items"][0]["id"]
        request = {"params": {"force": "true"} if (method, path) == ("delete", "/v1/resources/{resource_id}") else {}}
        if "requestBody" in operation:
            examples = {
                kind: body["example"] for kind, body in operation["requestBody"]["content"].items() if "example" in body
            }
            kind, example = next(iter(examples.items()))
            request["json" if kind == "application/json" else "content"] = example
        if path.endswith("/admissions"):
            request["json"] |= {"prospect": "o2"}  # the revised forecast's example no longer expects the first
        if path.endswith("/capacity-recommendations"):
            request["json"] |= {"time_limit": 2}
        answer = client.request(method, path.format(**values), **request)
        assert answer.is_success and str(answer.status_code) in operation["responses"], (method, path, answer.text)


def test_generated_requests_get_no_500_and_no_answer_outside_its_schema(scratch, tmp_path):
    """A quick seeded run. `python -m benchmarks.fuzz` is the long one."""
    with Receiver() as receiver:
        prepare(scratch, receiver)
        report, answers = fuzz(scratch, receiver, tmp_path, "--phases=examples,fuzzing", "--max-examples=5", "--seed=1")
    assert report.returncode == 0, report.stdout[-6000:]
    assert int(re.search(r"(\d+) generated", report.stdout)[1]) > 200
    assert '"level": "error"' not in scratch.log.read_text()
    assert {each["url"] for each in answers} == {None, receiver.url}, "a generated URL could be called"
    for book in BOOKS:
        statuses = [each["status"] for each in answers if each["book"] == book]
        assert sum(status < 300 for status in statuses) > len(statuses) / 4, book
