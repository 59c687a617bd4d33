"""What a quote and a booking cost on a moving book of 500 and of 5,000 open orders, beside `/healthz`."""

import random
import tempfile
from collections.abc import Iterator
from datetime import date, timedelta

from benchmarks.measure import table
from benchmarks.service import medians, request
from tests.app.shops import Shop, example, ok
from tests.servers import Service

SIZES = (500, 5000)
# Of the horizon's regular time.
FILLED = 0.7


def filled_shop(service: Service, orders: int) -> Shop:
    """The demo shop, with synthetic orders that are due evenly over its horizon."""
    shop, draw = Shop(service.client, f"book-{orders}", example("machine-shop") | {"step": 0.01}), random.Random(0)
    mean, today = FILLED * 80 * 24 / orders, date.today()
    rows = (
        f"O-{number},{today + timedelta(10 + 160 * number // orders)},{mean * draw.uniform(0.2, 1.8):.2f}"
        for number in range(orders)
    )
    ok(shop.send("POST", "/orders/import", content="\n".join(["Order,Due Date,Hours", *rows])))
    return shop


def timings(service: Service, shop: Shop) -> Iterator[tuple[str, float, float]]:
    """Each case's milliseconds, and those of `/healthz` in the same rounds."""
    rfq, health, quotes = example("rfq") | {"price": 9000}, request("/healthz"), f"{shop.path}/quotes"
    assert shop.quote(**rfq)["move_count"] > 100 and shop.quote(**rfq | {"price": 950})["reason"] == "below_threshold"

    def booking(turn: int) -> bytes:
        terms = {"workload": 0.25, "lead_time": 3 + turn % 20, "price": 900}
        return request(f"{shop.path}/orders/new-{turn}", terms, method="PUT")

    base, *found = medians(service.port, [health, request(quotes, rfq), request(quotes, rfq | {"price": 950})], 1500)
    yield "A quote, accepted", found[0], base
    yield "Rejected, with counter-offers", found[1], base
    *_, base, booked, after = medians(service.port, [health, health, health, booking, request(quotes, rfq)], 100)
    assert len(shop.get("/orders", search="new-", status="booked")["items"]) == 100
    yield "A booking", booked, base
    yield "The first quote after it", after, base


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, Service(folder, rate_limit=10**6) as service:
        rows = [
            (f"{orders:,}", name, f"{ms:.2f}", f"{ms / base:.1f}")
            for orders in SIZES
            for name, ms, base in timings(service, filled_shop(service, orders))
        ]
    table(["Open orders", "Request", "Median, ms", "Times `/healthz`"], rows)


if __name__ == "__main__":
    main()
