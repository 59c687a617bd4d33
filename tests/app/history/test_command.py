import json
import subprocess
import sys

import pytest
from click.testing import CliRunner

from app.cli import main
from tests.app.history.pasts import SHOP, orders

MARKUP = "<script>alert(1)</script>"


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = [f"{row.order_date},{row.due_date},{row.workload},{row.price}" for row in orders(12)]
    (tmp_path / "orders.csv").write_text("\n".join([f"Date,Due,{MARKUP},Amount", *rows, f"{MARKUP},,1,1"]))
    (tmp_path / "shop.json").write_text(json.dumps(SHOP))
    return lambda *flags: CliRunner().invoke(main, ["backtest", "orders.csv", *flags])


def test_it_prints_the_comparison_and_saves_a_report_in_which_text_stays_text(run, tmp_path):
    result = run("--capacity", "10", "--columns", "workload:#3", "--unit", MARKUP, "--report", "out.html")
    assert result.exit_code == 0, result.output
    assert all(word in result.stdout for word in ("Orderworth", "First come", "Best flat rate", "Hindsight bound"))
    assert "Read 60 orders" in result.stderr and "Skipped line 62" in result.stderr
    page = (tmp_path / "out.html").read_text()
    assert page.count("<svg") == 3 and page.count("&lt;script&gt;") >= 3
    assert not any(word in page for word in ("<script", "src=", "href=", "url("))
    assert sorted(path.name for path in tmp_path.iterdir()) == ["orders.csv", "out.html", "shop.json"]


def test_it_takes_a_resource_and_prints_json(run):
    result = run("--resource", "shop.json", "--columns", "workload:#3", "--split-date", "2024-02-21", "--json")
    answer = json.loads(result.stdout)
    assert (answer["split_date"], answer["orders"], answer["periods"][0]["capacity"]) == ("2024-02-19", 25, 10)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "Give --capacity"),
        ("--capacity 10", "found no column for workload"),
        ("--capacity nan", "capacity"),
        ("--capacity 10 --overtime 2", "Give --overtime-cost"),
        ("--capacity 10 --holidays Narnia", "calendar.holidays"),
        ("--capacity 10 --resource shop.json", "already gives --capacity"),
        ("--resource orders.csv", "Invalid JSON"),
        ("--capacity 10 --report nowhere/out.html", "does not exist"),
        ("--capacity 10 --report orders.csv", "would overwrite the orders"),
    ],
)
def test_a_mistake_gets_a_message_and_no_traceback(run, flags, message):
    result = run(*flags.split())
    assert result.exit_code and isinstance(result.exception, SystemExit) and message in result.stderr


def test_other_commands_do_not_load_the_solvers():
    check = "import sys, app.cli; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check]).returncode == 0
