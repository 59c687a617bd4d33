"""The service in this process, under a set clock. The recorder and the test share it, so it must suit both versions."""

import threading
from contextlib import contextmanager
from datetime import datetime

import httpx
import sqlalchemy as sa

from app import api
from app.jobs.runner import run_next
from app.runtime.caretaker import CHORES
from app.worker import HANDLERS
from tests.servers import eventually, in_this_process


def set_clock(services, when):
    now = datetime.fromisoformat(when).timestamp()
    services.clock = lambda: now


def settle(services):
    """Do the caretaker's chores once, and wait for the solves that they start."""

    def is_idle():
        with services.database.read() as connection:
            return not connection.scalar(sa.text("SELECT count(*) FROM jobs WHERE status IN ('queued', 'running')"))

    for chore, _ in CHORES:
        chore(services)
    eventually(is_idle, 400)


@contextmanager
def serving(services, key):
    """Yields a client that sends `key`."""
    stopping = threading.Event()

    def work():
        while not stopping.wait(0.01):
            for queue in ("policies", "models"):
                run_next(services, queue, HANDLERS)

    worker, headers = threading.Thread(target=work), {"Prefer": "wait=120", "Authorization": f"Bearer {key}"}
    worker.start()
    try:
        with (
            in_this_process(api.create(services)) as address,
            httpx.Client(base_url=f"http://{address}", headers=headers, trust_env=False, timeout=150) as client,
        ):
            yield client
    finally:
        stopping.set()
        worker.join()
