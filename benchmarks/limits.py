"""Under a memory cap, send every solver the largest requests that it admits, and one just past each.

`python -m benchmarks.limits [NAME ...]`
"""

import resource
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from importlib import import_module
from typing import Any

import psutil

from app.models.registry import MODELS
from benchmarks.measure import table
from tests.app.shops import ok
from tests.servers import Service

# Of data for each process. It counts memory that is reserved and never touched, so it lies above the 1 GB resident.
CAP = 1536 << 20
TIME_LIMIT = 10
ROUTES = {"acceptance": ("PUT", "/v1/resources/largest"), "admission": ("PUT", "/v1/seasons/largest")}
ROUTES |= {model.name.replace("-", "_"): ("POST", model.path) for model in MODELS}


def finish(service: Service, place: str) -> tuple[str, float]:
    """The job's status, and the most megabytes that any process held meanwhile."""
    peak, processes = 0, [psutil.Process(service.process.pid), *service.family()]
    while True:
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                peak = max(peak, process.memory_info().rss)
        job = ok(service.client.get(place))
        if job["status"] not in ("queued", "running"):
            return job["error"]["detail"] if job["error"] else job["status"], peak / 2**20
        time.sleep(0.05)


def rows(service: Service, names: list[str]) -> Iterator[tuple[Any, ...]]:
    for name in names:
        method, path = ROUTES[name]
        limit = {"time_limit": TIME_LIMIT} if method == "POST" else {}
        for largest, past in import_module(f"benchmarks.{name}").at_limit():
            started = time.perf_counter()
            refusal = service.client.request(method, path, json=past | limit)
            refused = time.perf_counter()
            job = service.client.request(method, path, json=largest | limit, headers={"Prefer": "respond-async"})
            outcome, megabytes = finish(service, job.headers["location"]) if job.status_code == 202 else (job.text, 0)
            seconds = f"{time.perf_counter() - refused:.1f}"
            yield name, outcome, seconds, f"{megabytes:.0f}", refusal.status_code, f"{(refused - started) * 1000:.0f}"


def main(*names: str) -> None:
    resource.setrlimit(resource.RLIMIT_DATA, (CAP, CAP))
    with tempfile.TemporaryDirectory() as folder, Service(folder) as service:
        headings = ["Model", "Largest admitted", "Seconds", "Peak MB", "Just past", "Refused in, ms"]
        table(headings, rows(service, list(names or ROUTES)))


if __name__ == "__main__":
    main(*sys.argv[1:])
