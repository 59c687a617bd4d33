"""Mixed load while workers and Redis are killed, then the book against the acknowledgements.

`python -m benchmarks.soak [SECONDS]`
"""

import itertools
import random
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any

import psutil

from benchmarks.measure import table
from tests.app.shops import Shop, example, ok
from tests.servers import Service, eventually

CLERKS = 3
VICTIMS = ("--queue policies", "--queue models", "valkey")


def clerk(shop: Shop, name: int, deadline: float, statuses: Counter[int]) -> dict[str, Any]:
    """Works on orders of its own, and returns the last acknowledged state of each."""
    chance, acknowledged, open_ids = random.Random(name), {}, []
    for number in itertools.count():
        if time.monotonic() > deadline:
            break
        rfq = {"workload": chance.randint(1, 40), "lead_time": chance.randint(1, 12), "price": chance.randint(0, 6000)}
        calls = [
            ("POST", "/quotes", rfq),
            ("PUT", f"/orders/{name}-{number}", rfq | {"hold_for": chance.choice([None, "P1D"])}),
        ]
        if open_ids:
            order = f"/orders/{chance.choice(open_ids)}"
            calls += [("PATCH", order, rfq), ("POST", f"{order}/confirm", None), ("DELETE", order, None)]
        method, path, body = chance.choices(calls, [10, 4, 1, 1, 2][: len(calls)])[0]
        answer = shop.send(method, path, body)
        statuses[answer.status_code] += 1
        if answer.is_success and path != "/quotes":
            order = answer.json()
            acknowledged[order["id"]] = order["status"], order["revision"], order["plan"]
            open_ids = [each for each in open_ids if each != order["id"]] + [order["id"]] * bool(order["plan"])
        time.sleep(0.005)
    return acknowledged


def planner(shop: Shop, deadline: float, statuses: Counter[int]) -> None:
    chance, forecast, soon = random.Random(0), example("machine-shop")["forecast"], {"Prefer": "respond-async"}
    while time.monotonic() < deadline:
        forecast["arrivals"]["per_period"] = chance.uniform(4, 9)
        statuses[shop.send("PUT", "/forecast", forecast, headers=soon).status_code] += 1
        body = example("pricing") | {"time_limit": chance.uniform(10, 20)}
        statuses[shop.client.post("/v1/planning/pricing", json=body, headers=soon).status_code] += 1
        time.sleep(4)


def saboteur(service: Service, deadline: float) -> int:
    chance, kills = random.Random(1), 0
    while time.monotonic() < deadline:
        time.sleep(10)
        if processes := service.family(chance.choice(VICTIMS)):
            with suppress(psutil.NoSuchProcess):
                chance.choice(processes).kill()
                kills += 1
    return kills


def everything(shop: Shop) -> Iterator[dict[str, Any]]:
    after: Any = 0
    while after is not None:
        page = shop.get("/orders", after=after, limit=1000)
        yield from page["items"]
        after = page["next"]


def main(seconds: int = 600) -> int:
    with tempfile.TemporaryDirectory() as folder, Service(folder, "--demo") as service, ThreadPoolExecutor(9) as pool:
        shop, deadline = Shop(service.client, "demo"), time.monotonic() + seconds
        tallies: list[Counter[int]] = [Counter() for _ in range(CLERKS + 1)]
        clerks = [pool.submit(clerk, Shop(service.connect(), "demo"), n, deadline, tallies[n]) for n in range(CLERKS)]
        planning, kills = pool.submit(planner, shop, deadline, tallies[-1]), pool.submit(saboteur, service, deadline)
        acknowledged = {name: state for each in clerks for name, state in each.result().items()}
        planning.result(), kills.result()

        def jobs(status: str) -> int:
            return len(ok(shop.client.get("/v1/jobs", params={"status": status, "limit": 1000}))["items"])

        eventually(lambda: not jobs("queued") and not jobs("running"), 300)
        stored = {order["id"]: (order["status"], order["revision"], order["plan"]) for order in everything(shop)}
        promised: Counter[int] = Counter()
        for row in (row for _, _, plan in acknowledged.values() if plan for row in plan["allocation"]):
            promised[row["period"]] += row["regular"] + row["overtime"]
        load, statuses = shop.get("/load")["periods"], sum(tallies, Counter())
        faults = {
            "Orders that differ from their acknowledgement": sum(
                stored.get(name) != acknowledged.get(name) for name in stored.keys() | acknowledged.keys()
            ),
            "Periods overbooked, or not the sum of their orders": sum(
                row["booked"] != promised[row["period"]] or row["booked"] > row["regular"] + row["overtime"]
                for row in load
            ),
            "Answers of 500": statuses[500],
            "Jobs failed": jobs("failed"),
            "Policies not ready at the end": int(shop.get()["policy"]["status"] != "ready"),
        }
    facts = {
        "Requests": statuses.total(),
        "Orders": len(stored),
        "Kills": kills.result(),
        "Answers of 503": statuses[503],
    }
    table([f"In {seconds} s", "Count"], (facts | faults).items())
    return any(faults.values())


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
