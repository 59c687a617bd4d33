"""Mixed load while workers and Redis are killed, then the books and a webhook against the acknowledgements.

`python -m benchmarks.soak [SECONDS] [postgresql]`
"""

import itertools
import random
import sys
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any

import psutil
from standardwebhooks import Webhook

from benchmarks.deployment import deployed
from benchmarks.measure import table
from tests.app.shops import Shop, example, ok
from tests.app.webhooks.receiver import Call, Receiver
from tests.servers import Service, eventually

# A fixed plan, a moving one, and work centres. Each has two clerks.
SHOPS = ("fixed", "demo", "demo-routed")
VICTIMS = ("--queue policies", "--queue models", "valkey")
TERMS = ("status", "price", "workload", "due_period")


def enquiry(shop: Shop, chance: random.Random) -> dict[str, Any]:
    price = {"price": chance.randint(0, 6000)}
    if shop.name == "demo-routed":
        part = chance.choice(list(example("parts")))
        return price | {"part": part, "quantity": chance.randint(1, 40), "lead_time": chance.randint(5, 60)}
    return price | {"workload": chance.randint(1, 40), "lead_time": chance.randint(1, 12)}


def state_of(order: dict[str, Any], shop: Shop) -> tuple[Any, ...]:
    """Only a fixed plan stays as it was acknowledged."""
    return *(order[name] for name in TERMS), order["plan"] if shop.name == "fixed" else None


def clerk(shop: Shop, name: int, deadline: float, statuses: Counter[int]) -> dict[tuple[str, str], Any]:
    """Works on orders of its own, and returns the last acknowledged state of each."""
    chance, acknowledged, open_ids = random.Random(name), {}, []
    for number in itertools.count():
        if time.monotonic() > deadline:
            break
        rfq = enquiry(shop, chance)
        calls = [
            ("POST", "/quotes", rfq),
            ("PUT", f"/orders/soak-{name}-{number}", rfq | {"hold_for": chance.choice([None, "P1D"])}),
        ]
        if open_ids:
            order = f"/orders/{chance.choice(open_ids)}"
            calls += [("PATCH", order, rfq), ("POST", f"{order}/confirm", None), ("DELETE", order, None)]
            calls += [("POST", f"{order}/complete", None)]
        method, path, body = chance.choices(calls, [10, 4, 1, 1, 2, 1][: len(calls)])[0]
        answer = shop.send(method, path, body)
        statuses[answer.status_code] += 1
        if answer.is_success and path != "/quotes":
            order = answer.json()
            acknowledged[shop.name, order["id"]] = state_of(order, shop)
            is_open = order["status"] in ("booked", "held")
            open_ids = [each for each in open_ids if each != order["id"]] + [order["id"]] * is_open
        time.sleep(0.03)
    return acknowledged


def planner(shop: Shop, deadline: float, statuses: Counter[int]) -> None:
    chance, forecast, soon = random.Random(0), example("machine-shop")["forecast"], {"Prefer": "respond-async"}
    while time.monotonic() < deadline:
        forecast["arrivals"]["per_period"] = chance.uniform(4, 9)
        statuses[shop.send("PUT", "/forecast", forecast, headers=soon).status_code] += 1
        body = example("pricing") | {"time_limit": chance.uniform(10, 20)}
        statuses[shop.client.post("/v1/planning/pricing", json=body, headers=soon).status_code] += 1
        time.sleep(8)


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
        page = shop.get("/orders", search="soak-", after=after, limit=1000)
        yield from page["items"]
        after = page["next"]


def overbooked_periods(shop: Shop) -> int:
    loads = [shop.get("/load", work_centre=centre) for centre in shop.get().get("work_centres", ())]
    periods = [row for load in loads or [shop.get("/load")] for row in load["periods"]]
    return sum(row["booked"] > row["regular"] + row["overtime"] + 1e-6 for row in periods)


def is_signed(call: Call, secret: str) -> bool:
    """`verify` would refuse every call that is more than five minutes old by the end."""
    sent = datetime.fromtimestamp(int(call.headers["webhook-timestamp"]), UTC)
    return call.headers["webhook-signature"] == Webhook(secret).sign(
        call.headers["webhook-id"], sent, call.body.decode()
    )


def undelivered(service: Service, receiver: Receiver, secret: str) -> int:
    """The bookings that the feed has, and that did not arrive signed and in their turn."""
    eventually(lambda: not ok(service.client.get("/v1/webhooks/soak"))["waiting"], 300)
    booked, page = [], {"items": [None], "next": "0"}
    while page["items"]:
        page = ok(service.client.get("/v1/events", params={"after": page["next"], "limit": 1000}))
        booked += [each["data"]["id"] for each in page["items"] if each["type"] == "order.booked"]
    events = (call.event for call in receiver.calls if is_signed(call, secret))
    arrived = dict.fromkeys(each["data"]["id"] for each in events if each["type"] == "order.booked")
    assert booked
    return sum(one != other for one, other in itertools.zip_longest(booked, arrived))


def soak(service: Service, receiver: Receiver, seconds: int) -> tuple[dict[str, int], dict[str, int]]:
    """The facts, and the faults."""
    client, shops = service.client, [Shop(service.client, name) for name in SHOPS]
    ok(shops[0].send("PUT", "", example("machine-shop") | {"replan": False}))
    secret = ok(client.put("/v1/webhooks/soak", json={"url": receiver.url, "events": ["order.*"]}))["secret"]
    deadline, tallies = time.monotonic() + seconds, [Counter[int]() for _ in range(2 * len(SHOPS) + 1)]
    with ThreadPoolExecutor(len(tallies) + 1) as pool:
        clerks = [
            pool.submit(clerk, Shop(service.connect(), name), number, deadline, tallies[number])
            for number, name in enumerate(2 * SHOPS)
        ]
        planning = pool.submit(planner, shops[1], deadline, tallies[-1])
        kills = pool.submit(saboteur, service, deadline).result()
        acknowledged = {name: state for each in clerks for name, state in each.result().items()}
        planning.result()

    def jobs(status: str) -> int:
        return len(ok(client.get("/v1/jobs", params={"status": status, "limit": 1000}))["items"])

    eventually(lambda: not jobs("queued") and not jobs("running"), 300)
    stored = {(shop.name, order["id"]): state_of(order, shop) for shop in shops for order in everything(shop)}
    statuses = sum(tallies, Counter())
    facts = {"Requests": statuses.total(), "Orders": len(stored), "Kills": kills, "Answers of 503": statuses[503]}
    facts |= {f"Orders of `{name}`": count for name, count in Counter(shop for shop, _ in stored).items()}
    facts["Events still waiting at the end"] = ok(client.get("/v1/webhooks/soak"))["waiting"]
    missed = undelivered(service, receiver, secret)
    return facts | {"Events delivered": len(receiver.calls)}, {
        "Orders that differ from their acknowledgement": sum(
            stored.get(name) != acknowledged.get(name) for name in stored.keys() | acknowledged.keys()
        ),
        "Periods overbooked": sum(map(overbooked_periods, shops)),
        "Orders at risk": sum(len(shop.get("/load")["at_risk"]) for shop in shops),
        "Bookings not delivered in their turn": missed,
        "Answers of 500": statuses[500],
        "Jobs failed": jobs("failed"),
        "Policies not ready at the end": sum(shop.get()["policy"]["status"] != "ready" for shop in shops),
    }


def main(seconds: str = "600", database: str = "sqlite") -> int:
    with deployed(database, "--demo") as (service, receiver):
        facts, faults = soak(service, receiver, int(seconds))
    table([f"In {seconds} s on {database}", "Count"], (facts | faults).items())
    return any(faults.values())


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
