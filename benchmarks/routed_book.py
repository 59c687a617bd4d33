"""What a quote and a booking cost beside `/healthz`, with ten work centres, 120 days and orders of five operations."""

import random
import socket
import sys
import tempfile
import threading
from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

from benchmarks.measure import table
from benchmarks.service import medians, read_answer, request
from tests.app.shops import Shop, ok
from tests.servers import Service

SIZES = (500, 5000)
CENTRES, DAYS, OPERATIONS = 10, 120, 5
# The open orders are due evenly over so many days, and fill this share of their regular time. New demand is LOAD.
BOOKED_DAYS, FILLED, LOAD = 80, 0.75, 1.2
HOURS = (1, 2, 3, 4, 6, 8)


def routing(draw: random.Random) -> list[dict[str, Any]]:
    centres = draw.sample(range(CENTRES), OPERATIONS)
    return [{"work_centre": f"c{centre}", "workload": draw.choice(HOURS)} for centre in centres]


def resource(orders: int) -> dict[str, Any]:
    """Its capacity grows with the orders."""
    draw, hours = random.Random(1), OPERATIONS * sum(HOURS) / len(HOURS)
    daily = round(orders * hours / CENTRES / BOOKED_DAYS / FILLED)
    centre = {
        "machines": max(daily // 8, 1),
        "capacity": {"regular": daily, "overtime": daily // 6, "overtime_cost": 70},
    }
    margins = ({"kind": "uniform", "low": 100 - 1.5 * each, "high": 220 - 3 * each} for each in range(40))
    kinds = [
        {"probability": 1 / 40, "lead_time": 10 + 2 * each, "unit_margin": margin, "operations": routing(draw)}
        for each, margin in enumerate(margins)
    ]
    week = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
    return {
        "step": 0.25,
        "calendar": {"period": "day", "start": "2026-01-05", "periods": DAYS, "rolling": True, "working_days": week},
        "work_centres": {f"c{number}": centre for number in range(CENTRES)},
        "forecast": {
            "arrivals": {"kind": "poisson", "per_period": LOAD * daily * CENTRES / hours},
            "order_types": kinds,
        },
    }


def backlog(orders: int) -> str:
    draw, today = random.Random(0), date.today()
    dues = [today + timedelta(10 + (BOOKED_DAYS - 10) * number // orders) for number in range(orders)]
    rows = (
        f"O-{number},{due},{each['work_centre']},{each['workload']}"
        for number, due in enumerate(dues)
        for each in routing(draw)
    )
    return "\n".join(["Order,Due Date,Work Centre,Hours", *rows])


def filled_shop(service: Service, orders: int) -> Shop:
    shop = Shop(service.client, f"routed-{orders}")
    ok(shop.send("PUT", "", resource(orders), headers={"Prefer": "wait=120"}, timeout=130), 201)
    ok(shop.send("POST", "/orders/import", content=backlog(orders), timeout=300))
    return shop


def timings(service: Service, shop: Shop) -> Iterator[tuple[str, float, float]]:
    """Each case's milliseconds, and those of `/healthz` in the same rounds. Every round asks for another routing."""
    health, quotes = request("/healthz"), f"{shop.path}/quotes"

    def rfq(turn: int, price: float = 30_000) -> dict[str, Any]:
        return {"operations": routing(random.Random(turn)), "lead_time": 10 + 7 * turn % 80, "price": price}

    def quote(turn: int) -> bytes:
        return request(quotes, rfq(turn))

    def booking(turn: int) -> bytes:
        return request(f"{shop.path}/orders/new-{turn}", rfq(1000 + turn), method="PUT")

    assert shop.quote(**rfq(3))["decision"] == "accept" and shop.quote(**rfq(3, 100))["reason"] == "below_threshold"
    *_, base, accepted, rejected = medians(
        service.port, [health] * 3 + [quote, lambda turn: request(quotes, rfq(turn, 100))], 100
    )
    yield "A quote, accepted", accepted, base
    yield "Rejected, with counter-offers", rejected, base
    *_, base, booked, after = medians(service.port, [health] * 3 + [booking, quote], 25)
    assert len(shop.get("/orders", search="new-", status="booked")["items"]) > 20
    yield "A booking", booked, base
    yield "The first quote after it", after, base
    with socket.create_connection(("127.0.0.1", service.port)) as slow:
        slow.sendall(request(f"{quotes}/batch", {"rfqs": [rfq(turn) for turn in range(200)]}))
        waiting = threading.Thread(target=read_answer, args=(slow,))
        waiting.start()
        (meanwhile,) = medians(service.port, [health], 100)
        assert waiting.is_alive()
        waiting.join()
    yield "`/healthz` during a batch of 200 quotes", meanwhile, base


def main(sizes: list[int]) -> None:
    with tempfile.TemporaryDirectory() as folder, Service(folder, rate_limit=10**6) as service:
        rows = [
            (f"{orders:,}", name, f"{ms:.2f}", f"{ms / base:.1f}")
            for orders in sizes
            for name, ms, base in timings(service, filled_shop(service, orders))
        ]
    table(["Open orders", "Request", "Median, ms", "Times `/healthz`"], rows)


if __name__ == "__main__":
    main([*map(int, sys.argv[1:])] or [*SIZES])
