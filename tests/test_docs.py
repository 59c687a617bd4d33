"""The commands in the manual run, and give the answers shown. Each page gets a service of its own."""

import json
import os
import re
import shutil
import subprocess
import sys
import threading
from contextlib import contextmanager
from datetime import datetime
from decimal import Decimal
from pathlib import Path

import pytest

from app import api, migrations
from app.jobs.runner import run_next
from app.orders.upkeep import review_plans
from app.runtime.demo import load_demo
from app.shared.services import Services
from app.shared.settings import Settings
from app.webhooks import delivery
from app.worker import HANDLERS
from tests.app.shops import ROOT
from tests.conftest import require_tool
from tests.servers import in_this_process

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
# Its commands need its receiver, which tests/app/webhooks/test_manual.py starts.
TESTED_APART = [ROOT / "docs" / "webhooks.md"]
# The demo rolls with the clock, so the manual's answers are those of this moment.
THEN = datetime.fromisoformat("2027-01-04T09:00+01:00").timestamp()
NUMBER = re.compile(r"\d[\d,]*\.\d+")
# Fitted curves differ a little from one processor to another.
FITTED = 0.02


def blocks(page):
    return re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def pages_with(language):
    chosen = [page for page in PAGES if language in dict(blocks(page)) and page not in TESTED_APART]
    return pytest.mark.parametrize("page", chosen, ids=lambda page: str(page.relative_to(ROOT)))


@contextmanager
def demo_at(now, folder, redis_url, commands, **settings):
    """The shop with work centres takes seconds to solve, so it is there only if the commands use it."""
    services, stopping = Services(Settings(folder, redis_url=redis_url, **settings), lambda: now), threading.Event()
    migrations.upgrade(services.database)
    for name in ["demo"] + ["demo-routed"] * ("resources/demo-routed" in commands):
        load_demo(services, name)
        run_next(services, "policies", HANDLERS)
    review_plans(services)

    def work(queue):
        while not stopping.wait(0.02):
            delivery.start_due(services)
            run_next(services, queue, HANDLERS)

    workers = [threading.Thread(target=work, args=(queue,)) for queue in ("policies", "models")]
    for worker in workers:
        worker.start()
    try:
        with in_this_process(api.create(services)) as address:
            yield address
    finally:
        stopping.set()
        for worker in workers:
            worker.join()


def aimed_at(address, command):
    return command.replace("localhost:8000", address).replace("curl ", "curl --noproxy '*' -H Prefer:wait=120 ")


def assert_shows(shown, real, slack, path="answer"):
    """`shown` may leave out fields, cut lists short and round numbers."""
    if isinstance(shown, dict):
        assert shown.keys() <= real.keys(), (path, real)
        for name, value in shown.items():
            assert_shows(value, real[name], slack, f"{path}.{name}")
    elif isinstance(shown, list):
        assert len(shown) <= len(real) and bool(shown) == bool(real), (path, real)
        for index, value in enumerate(shown):
            assert_shows(value, real[index], slack, f"{path}.{index}")
    elif isinstance(shown, Decimal):
        half_a_digit = 0.51 * 10 ** shown.as_tuple().exponent
        assert real == pytest.approx(float(shown), abs=half_a_digit, rel=slack), path
    elif isinstance(shown, str) and isinstance(real, str):
        assert NUMBER.sub("#", shown) == NUMBER.sub("#", real), path
        for written, found in zip(NUMBER.findall(shown), NUMBER.findall(real), strict=True):
            assert_shows(Decimal(written.replace(",", "")), float(found.replace(",", "")), slack, path)
    else:
        assert shown == real, path


@pages_with("sh")
def test_commands_give_the_answers_shown(page, tmp_path, redis_server):
    require_tool(shutil.which("curl"), "curl")
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    (tmp_path / ".venv").symlink_to(sys.prefix)
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    found = blocks(page)
    with demo_at(THEN, tmp_path / "data", redis_server.url, page.read_text()) as address:
        for (language, text), (next_language, answer) in zip(found, [*found[1:], ("", "")], strict=True):
            if language != "sh":
                continue
            command = aimed_at(address, text)
            done = subprocess.run(["sh", "-ec", command], cwd=tmp_path, env=environment, capture_output=True, text=True)
            assert done.returncode == 0, (text, done.stderr)
            if next_language == "json":
                slack = FITTED if re.search("resources/demo|approximate", text + done.stdout) else 1e-9
                assert_shows(json.loads(answer, parse_float=Decimal, parse_int=Decimal), json.loads(done.stdout), slack)
            else:
                assert '"type": "about:blank"' not in done.stdout, text


@pytest.mark.parametrize(
    ("shop", "moment"),
    [
        pytest.param("demo", "2027-01-08T21:59+01:00", id="Friday at closing"),
        pytest.param("demo", "2027-01-10T12:00+01:00", id="Sunday"),
        pytest.param("demo", "2027-03-26T10:00+01:00", id="Good Friday"),
        pytest.param("demo", "2028-12-22T21:00+01:00", id="before Christmas"),
        pytest.param("demo", "2026-12-31T23:59+01:00", id="year end"),
        pytest.param("demo-routed", "2027-03-26T10:00+01:00", id="routed, Good Friday"),
        pytest.param("demo-routed", "2028-12-22T21:00+01:00", id="routed, before Christmas"),
    ],
)
def test_the_quotes_of_the_readme_are_accepted_on_any_day(shop, moment, tmp_path, redis_server):
    require_tool(shutil.which("curl"), "curl")
    command = next(text for _, text in blocks(ROOT / "README.md") if f"/{shop}/quotes" in text)
    with demo_at(datetime.fromisoformat(moment).timestamp(), tmp_path, redis_server.url, command) as address:
        quote, load = (
            json.loads(subprocess.check_output(aimed_at(address, each), shell=True))
            for each in (command, f"curl -s localhost:8000/v1/resources/{shop}/load")
        )
    assert quote.get("decision") == "accept", quote
    assert quote["breakdown"]["opportunity_cost"] > 0 and not quote["policy"]["stale"]
    assert load["at_risk"] == [] and sum(row["booked"] for row in load["periods"]) > 200


@pages_with("python")
def test_python_examples_run(page, capsys, monkeypatch):
    monkeypatch.chdir(ROOT)
    found, names = blocks(page), {}
    fitted = page.stem in ("acceptance", "routing")
    for (language, code), (next_language, shown) in zip(found, [*found[1:], ("", "")], strict=True):
        if language != "python":
            continue
        assert next_language == "text" and shown.strip(), f"a text block must show what this prints:\n{code}"
        exec(code, names)
        printed = capsys.readouterr().out
        if fitted:
            assert_shows(shown, printed, FITTED, printed)
        else:
            assert printed == shown


def test_links_lead_somewhere():
    for page in PAGES:
        for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
            linked = page.parent / target if target else page
            assert linked.exists(), (page, target)
            if anchor:
                headings = re.findall(r"^#+ (.*)", linked.read_text(), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings], page
