"""A client made by openapi-python-client from the running service's document."""

import importlib
import os
import subprocess
import sys
from collections import Counter
from datetime import date

import pytest

from app.models.registry import MODELS
from tests.app.shops import MONDAY, dated, example, ok


@pytest.fixture(scope="module")
def generated(service, tmp_path_factory):
    folder = tmp_path_factory.mktemp("generated")
    (folder / "openapi.json").write_bytes(service.client.get("/openapi.json").content)
    (folder / "config.yml").write_text("post_hooks: []")
    options = ["--path", "openapi.json", "--config", "config.yml", "--meta", "none", "--output-path", "made_client"]
    command = [sys.executable, "-m", "openapi_python_client", "generate", *options]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)
    # It sends files as bytes or as a form, and says so.
    report = done.stdout + done.stderr
    assert report.count("WARNING") + report.count("ERROR") == report.count("Unsupported content type text/csv"), report
    assert "Unable to" not in report, report
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(os.fspath(folder))
        yield importlib.import_module("made_client")


@pytest.fixture(scope="module")
def models(generated):
    return importlib.import_module("made_client.models")


@pytest.fixture(scope="module")
def call(generated, service):
    with service.connect() as connection:
        client = generated.Client(service.url).set_httpx_client(connection)
        yield lambda name, *path, **given: importlib.import_module(f"made_client.api.{name}").sync(
            *path, client=client, **given
        )


def test_no_two_schemas_share_a_title(client):
    titles = Counter(each.get("title") for each in ok(client.get("/openapi.json"))["components"]["schemas"].values())
    assert [title for title, count in titles.items() if count > 1] == []


def test_it_takes_a_date_and_amends_only_what_it_is_told_to(call, models, make_shop):
    shop = make_shop(dated())
    terms = {"workload": 8, "due_date": "2027-03-05", "price": 3900, "variable_cost": 900, "at": MONDAY}
    request = models.OrderRequest.from_dict(terms)
    request.due_date = date(2027, 3, 8)
    assert call("orders.put_order", shop.name, "A", body=request).status == "booked"
    assert models.Amendment(price=800).to_dict() == {"price": 800}
    assert not call("orders.amend_order", shop.name, "A", body=models.Amendment(price=800)).amended
    order = shop.get("/orders/A")
    assert (order["price"], order["variable_cost"], order["due_date"]) == (3900, 900, "2027-03-08")


@pytest.mark.parametrize(
    ("name", "path"),
    [
        ("resources.list_resources", ()),
        ("orders.list_orders", ("demo",)),
        ("orders.get_schedule", ("demo",)),
        ("parts.list_parts", ("demo-routed",)),
        ("history.get_history", ("demo",)),
        ("seasons.list_seasons", ()),
        ("jobs.list_jobs", ()),
        ("events.list_events", ()),
        ("webhooks.list_webhooks", ()),
    ],
)
def test_it_reads_every_list(call, name, path):
    items = call(name, *path).items
    assert isinstance(items, list) and all(hasattr(each, "to_dict") for each in items)


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.name)
def test_it_reads_every_model_s_answer(call, models, client, model):
    request = getattr(models, model.request.__name__).from_dict(example(model.name))
    answer = call(f"capacity_and_planning.{model.name.replace('-', '_')}", body=request)
    assert type(answer).__name__ == model.answer.__name__
    assert answer.explanation and not answer.additional_properties
