"""Under a memory cap, send the largest requests that each solver and each book admits, and one just past each.

`python -m benchmarks.limits [NAME ...] [postgresql]`
"""

import resource
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from importlib import import_module
from typing import Any

import httpx
import psutil

from app.models.registry import MODELS
from benchmarks.book_limits import APART, GROUPS, Case
from benchmarks.deployment import DATABASES, deployed, logged_errors
from benchmarks.measure import table
from tests.app.shops import ok
from tests.servers import Service

# Of data for each process. It counts memory that is reserved and never touched, so it lies above the 1 GB resident.
CAP = 1536 << 20
TIME_LIMIT = 10
ROUTES = {"acceptance": ("PUT", "/v1/resources/largest"), "admission": ("PUT", "/v1/seasons/largest")}
ROUTES |= {model.name.replace("-", "_"): ("POST", model.path) for model in MODELS}
HEADINGS = ["Of", "Case", "Largest admitted", "Seconds", "Peak MB", "Just past", "Refused in, ms", "Because"]


def solves(name: str) -> Iterator[Case]:
    method, path = ROUTES[name]
    limit = {"time_limit": TIME_LIMIT} if method == "POST" else {}
    for number, bodies in enumerate(import_module(f"benchmarks.{name}").at_limit(), 1):
        yield Case(str(number), method, *((path, body | limit) for body in bodies))


def send(service: Service, method: str, path: str, body: Any) -> httpx.Response:
    content = {"content" if isinstance(body, str) else "json": body}
    return service.client.request(method, path, headers={"Prefer": "respond-async"}, timeout=600, **content)


def finish(service: Service, case: Case) -> str:
    """`succeeded`, or what went wrong with the request or its job."""
    answer = send(service, case.method, *case.largest)
    if answer.status_code != 202:
        return "succeeded" if answer.is_success and answer.json().get("status") != "declined" else answer.text[:300]
    while (job := ok(service.client.get(answer.headers["location"])))["status"] in ("queued", "running"):
        time.sleep(0.05)
    return job["error"]["detail"] if job["error"] else job["status"]


def watched(service: Service, case: Case) -> tuple[str, str, str]:
    """The outcome, the seconds, and the most megabytes that any process of the service held meanwhile.

    Redis is left out: it keeps the policies of earlier cases, up to a limit of its own.
    """
    processes = {psutil.Process(service.process.pid), *service.family()} - {*service.family("valkey")}
    peak, started = 0, time.perf_counter()
    with ThreadPoolExecutor(1) as pool:
        outcome = pool.submit(finish, service, case)
        while True:
            for process in processes:
                with suppress(psutil.NoSuchProcess):
                    peak = max(peak, process.memory_info().rss)
            if wait([outcome], 0.05).done:
                return outcome.result(), f"{time.perf_counter() - started:.1f}", f"{peak / 2**20:.0f}"


def refusal(service: Service, case: Case) -> tuple[Any, ...]:
    if not case.past:
        return "", "", ""
    answer = send(service, case.method, *case.past)
    return answer.status_code, f"{answer.elapsed.total_seconds() * 1000:.0f}", answer.json().get("detail", "")[:110]


def rows(names: list[str], database: str, faults: list[str]) -> Iterator[tuple[Any, ...]]:
    with deployed(database) as (service, receiver):
        for name in names:
            for case in GROUPS[name](service, receiver) if name in GROUPS else solves(name):
                largest, past = watched(service, case), refusal(service, case)
                if largest[0] != "succeeded" or past[0] not in ("", 422):
                    faults.append(f"{name}: {case.name}")
                yield name, case.name, *largest, *past
        faults += logged_errors(service)


def main(*words: str) -> int:
    resource.setrlimit(resource.RLIMIT_DATA, (CAP, CAP))
    names, faults = [word for word in words if word not in DATABASES] or [*ROUTES, *GROUPS], list[str]()
    database = "postgresql" if "postgresql" in words else "sqlite"
    runs = [[name for name in names if name not in APART], *([name] for name in names if name in APART)]
    table(HEADINGS, (row for run in runs if run for row in rows(run, database, faults)))
    print(f"\n{len(faults)} faults", *faults, sep="\n")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
