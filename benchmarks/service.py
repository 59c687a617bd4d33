"""Round trips and throughput of one API process on loopback, with its default logging."""

import json
import selectors
import socket
import sqlite3
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from datetime import date, timedelta

import numpy as np

from benchmarks.acceptance import limits
from benchmarks.measure import table
from tests.app.shops import Shop, example, ok
from tests.servers import Service

PAST_ORDERS = 100_000
CONNECTIONS = 16
SECONDS = 5


def request(path: str, body: object = None, key: str | None = None, method: str | None = None) -> bytes:
    content = b"" if body is None else json.dumps(body).encode()
    head = f"{method or ('POST' if content else 'GET')} {path} HTTP/1.1\r\n"
    head += "Host: 127.0.0.1\r\nContent-Type: application/json\r\n"
    head += f"Authorization: Bearer {key}\r\n" if key else ""
    return f"{head}Content-Length: {len(content)}\r\n\r\n".encode() + content


def read_answer(connection: socket.socket) -> None:
    """A bare client, so that its own time does not flatter the ratios."""
    data = connection.recv(65536)
    head, _, body = data.partition(b"\r\n\r\n")
    assert head.startswith(b"HTTP/1.1 20"), data
    missing = int(head.partition(b"content-length: ")[2].partition(b"\r")[0]) - len(body)
    while missing:
        missing -= len(connection.recv(65536))


def medians(port: int, requests: Sequence[bytes | Callable[[int], bytes]], rounds: int = 3000) -> list[float]:
    """Milliseconds. The requests take turns, so that each meets the same machine. One may depend on the round."""
    times: list[list[float]] = [[] for _ in requests]
    with socket.create_connection(("127.0.0.1", port)) as connection:
        for turn in range(rounds):
            for each, taken in zip(requests, times, strict=True):
                message = each(turn) if callable(each) else each
                started = time.perf_counter()
                connection.sendall(message)
                read_answer(connection)
                taken.append(time.perf_counter() - started)
    return [statistics.median(taken) * 1000 for taken in times]


def under_load(port: int, message: bytes) -> tuple[str, str]:
    """Requests a second and the 99th percentile, with each connection asking again at once."""
    selector, times, sent = selectors.DefaultSelector(), [], {}
    for _ in range(CONNECTIONS):
        connection = socket.create_connection(("127.0.0.1", port))
        selector.register(connection, selectors.EVENT_READ, connection)
        sent[connection] = started = time.perf_counter()
        connection.sendall(message)
    while time.perf_counter() < started + SECONDS:
        for key, _ in selector.select():
            read_answer(key.data)
            times.append(time.perf_counter() - sent[key.data])
            sent[key.data] = time.perf_counter()
            key.data.sendall(message)
    for connection in sent:
        connection.close()
    return f"{len(times) / SECONDS:,.0f}", f"{np.percentile(times, 99) * 1000:.1f}"


def fill_the_past(shop: Shop, service: Service) -> None:
    """Copy one order in SQL, into periods already past: booking each would take minutes."""
    ok(shop.send("POST", "/orders/import", content=f"Order,Due Date,Hours\nold,{date.today() + timedelta(90)},1\n"))
    with sqlite3.connect(service.folder / "data" / "orderworth.db") as database:
        columns = [row[1] for row in database.execute("PRAGMA table_info(orders)") if row[1] not in ("serial", "id")]
        count = f"WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < {PAST_ORDERS})"
        names = ", ".join(columns)
        database.execute(f"{count} INSERT INTO orders (id, {names}) SELECT i, {names} FROM n, orders WHERE id = 'old'")
        database.execute(
            "UPDATE orders SET has_work_left = 0, book_version = 0 WHERE resource_id = ? AND id != 'old'", [shop.name]
        )
        time_had = "allocations SELECT ?, i, 1 + i % 40, 1000000, 0, NULL, 0"
        database.execute(f"{count} INSERT INTO {time_had} FROM n", [shop.name])
    ok(shop.send("DELETE", "/orders/old"))


def booking_ms(shop: Shop) -> float:
    """A booking and the quote after it, which must read the book again."""
    times = []
    for number in range(100):
        started = time.perf_counter()
        shop.order(f"timed-{number}", workload=1, lead_time=8)
        shop.quote(**example("rfq"))
        times.append(time.perf_counter() - started)
    return statistics.median(times) * 1000


def round_trips(service: Service, fresh: Shop, old: Shop) -> Iterator[tuple[str, str, str]]:
    rfq = example("rfq")
    cases = {
        "`/healthz`": request("/healthz"),
        "Quote, accepted": request(f"{fresh.path}/quotes", rfq),
        "Quote, rejected with counter-offers": request(f"{fresh.path}/quotes", rfq | {"price": 950}),
        f"Quote, accepted, {PAST_ORDERS:,} past orders": request(f"{old.path}/quotes", rfq),
    }
    found = medians(service.port, list(cases.values()))
    yield from ((name, f"{ms:.2f}", f"{ms / found[0]:.1f}") for name, ms in zip(cases, found, strict=True))
    batch = request(f"{fresh.path}/quotes/batch", {"rfqs": [rfq | {"workload": 1 + n % 60} for n in range(1000)]})
    yield "Batch of 1,000", f"{medians(service.port, [batch], 10)[0]:.0f}", ""
    yield "Booking and the next quote", f"{booking_ms(fresh):.1f}", ""
    yield f"The same, {PAST_ORDERS:,} past orders", f"{booking_ms(old):.1f}", ""


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, Service(folder, "--demo", rate_limit=10**6) as service:
        fresh, old = Shop(service.client, "demo"), Shop(service.client, "old", example("machine-shop"))
        fill_the_past(old, service)
        table(["Request", "Median, ms", "Times `/healthz`"], round_trips(service, fresh, old))
        quote = request(f"{fresh.path}/quotes", example("rfq"))
        rows = [("Idle workers", *under_load(service.port, quote))]
        slowest = limits()["Arrivals times lead time"][0] | {"replan": True}
        job = service.client.put("/v1/resources/slow", json=slowest, headers={"Prefer": "wait=1"})
        rows.append(("During a solve", *under_load(service.port, quote)))
        assert ok(service.client.delete(job.headers["location"]))["status"] == "cancelled", "the solve ended too soon"
        key = service.run("keys", "create", "sales").stdout.strip()
        rows.append(
            ("With an API key", *under_load(service.port, request(f"{fresh.path}/quotes", example("rfq"), key)))
        )
        table([f"Quotes on {CONNECTIONS} connections", "A second", "p99, ms"], rows)


if __name__ == "__main__":
    main()
