"""Stalled writers, poolers, encodings and old versions."""

import signal
import sqlite3
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest

from app.jobs.runner import run_next
from app.shared.broker import QUEUES
from app.shared.database import Database
from app.worker import HANDLERS
from solvers.common.errors import InvalidInput
from tests.app.shops import Shop, ok, refused, undated
from tests.conftest import require_tool
from tests.servers import PgBouncer, eventually

RFQ = {"workload": 1, "lead_time": 1}
ORDER = RFQ | {"price": 9000}
HOLDER = """
import os, signal, sys
from sqlalchemy.exc import OperationalError
from app.shared.database import EVENTS_RANK, Database, lock
try:
    with Database(sys.argv[1], float(sys.argv[2])).write() as connection:
        lock(connection, "events", EVENTS_RANK)
        print("holding", flush=True)
        os.kill(os.getpid(), signal.SIGSTOP)
except OperationalError:
    print("outage")
"""


def solved_shop(services, client, name):
    shop = Shop(client, name)
    ok(shop.send("PUT", "", undated(regular=1000)), 202)
    run_next(services, "policies", HANDLERS)
    return shop


def readiness(services, client):
    for queue in QUEUES:
        services.broker.announce_worker(queue)
    return client.get("/readyz")


@contextmanager
def paused_writer(url, lock_seconds):
    command = [sys.executable, "-c", HOLDER, url, str(lock_seconds)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout.readline() == "holding\n"
            yield process
        finally:
            process.kill()


@pytest.fixture(scope="module")
def pgbouncer(postgres):
    require_tool(PgBouncer.PROGRAM, "PgBouncer")
    with PgBouncer(postgres) as running:
        yield running


def test_postgresql_takes_the_lock_back_from_a_paused_process(serve, pgbouncer):
    url = pgbouncer.new_database()
    shop = solved_shop(*serve(database_url=url), "mill")
    with paused_writer(url, 2) as process:
        assert shop.order("a", **RFQ)["status"] == "booked"
        process.send_signal(signal.SIGCONT)
        assert process.stdout.readline() == "outage\n"


def test_a_writer_that_is_only_busy_keeps_its_transaction(postgres):
    database = Database(postgres.new_database(), 4)
    with database.write("import") as connection:
        connection.exec_driver_sql("CREATE TABLE made AS SELECT 7 AS number")
        time.sleep(2.5)  # longer than a silent one is given
    with database.read() as connection:
        assert connection.exec_driver_sql("SELECT number FROM made").scalar() == 7
    database.close()


def test_behind_a_lock_that_stays_changes_get_503_and_readyz_tells(serve, database_url):
    services, client = serve(database_url=database_url, lock_timeout=3)
    shop = solved_shop(services, client, "stalled")
    with paused_writer(database_url, 3600), ThreadPoolExecutor(6) as pool:
        answers = pool.map(lambda number: shop.send("PUT", f"/orders/{number}", ORDER), range(6))
        assert {refused(answer, 503)["code"] for answer in answers} == {"no_database"}
        assert "lock" in refused(readiness(services, client), 503)["detail"]
    eventually(lambda: readiness(services, client).is_success)
    shop.order("a", **RFQ)
    assert [order["id"] for order in shop.get("/orders")["items"]] == ["a"]


def test_quotes_go_on_while_more_changes_wait_than_there_are_threads(serve, database_url):
    services, client = serve(database_url=database_url, lock_timeout=600)
    shop, write, arrived = solved_shop(services, client, "crowded"), services.database.write, threading.Semaphore(0)

    def counted(subject):
        arrived.release()
        return write(subject)

    services.database.write = counted
    with ThreadPoolExecutor(50) as pool:
        with write("resources/crowded"):
            changes = [pool.submit(shop.send, "PUT", "/capacity", {"regular": 1000}) for _ in range(50)]
            assert all(arrived.acquire(timeout=60) for _ in changes)
            assert shop.quote(**RFQ)["decision"] == "offer"
            assert ok(shop.send("POST", "/quotes/batch", {"rfqs": [RFQ]}))
            assert not any(change.done() for change in changes)
        assert {change.result().status_code for change in changes} == {200}


def test_pgbouncer_in_transaction_mode(serve, pgbouncer):
    shop = solved_shop(*serve(database_url=pgbouncer.new_database()), "mill")

    def quote_and_book(number):
        return shop.quote(**RFQ)["decision"], shop.order(f"o{number}", **RFQ)["status"]

    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(quote_and_book, range(30))) == [("offer", "booked")] * 30
    assert shop.load()[0] == 30


def test_a_sql_ascii_database_keeps_any_text(serve, postgres):
    shop = solved_shop(*serve(database_url=postgres.new_database("SQL_ASCII")), "mill")
    shop.order("a", customer="Müller 工業", **RFQ)
    assert [order["customer"] for order in shop.get("/orders", sort="customer")["items"]] == ["Müller 工業"]
    events = ok(shop.client.get("/v1/events", params={"resource": "mill", "order": "a"}))["items"]
    assert [event["data"]["customer"] for event in events] == ["Müller 工業"]


def test_an_old_sqlite_is_refused_with_the_version_needed(tmp_path, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    with pytest.raises(InvalidInput, match=r"SQLite 3\.35 or later is needed, and this Python has 3\.34\.1"):
        Database(f"sqlite:///{tmp_path}/orderworth.db")
