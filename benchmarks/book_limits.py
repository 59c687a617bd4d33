"""The largest moving and routed books, parts and webhooks, for `benchmarks.limits`.

Each case is sent before the next is made, so a later one finds the book that the earlier ones have filled.
"""

import bisect
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

import sqlalchemy as sa

from app.book.moving.open_work import MAX_OPEN_ORDERS
from app.book.moving.routed_work import MAX_OPEN_OPERATIONS
from app.book.order import MAX_OPERATIONS
from app.orders.backlog import MAX_ORDERS, MAX_ROUTED_ORDERS
from app.parts.store import MAX_PARTS, parts
from app.quotes.lines import MAX_LINES
from app.quotes.schema import MAX_BATCH
from app.resources.calendar import MAX_DATES, MAX_SPANS
from app.resources.routings import MAX_WAITING
from app.resources.schema import MAX_DATE_RANGES, MAX_HANDOVER, Resource
from app.resources.shops import problem_of
from app.webhooks.store import MAX_WEBHOOKS
from app.webhooks.urls import MAX_URL
from benchmarks import acceptance, routed_book
from solvers.common.errors import TooLarge
from solvers.routing import problem
from tests.app.shops import Shop, example, ok
from tests.app.webhooks.receiver import Receiver
from tests.servers import Service, eventually

LARGEST = "/v1/resources/largest"
Body = dict[str, Any]


@dataclass(frozen=True)
class Case:
    """A request is a path and a body: JSON, or the text of a file."""

    name: str
    method: str
    largest: tuple[str, Any]
    past: tuple[str, Any] | None = None


def sized(name: str, limit: int, method: str, path: str, body: Callable[[int], Any]) -> Case:
    """`{}` in the path stands for the size."""
    largest, past = ((path.format(size), body(size)) for size in (limit, limit + 1))
    return Case(f"{limit:,} {name}", method, largest, past)


def day(ahead: int) -> str:
    return str(date.today() + timedelta(ahead))


def in_use(shop: Shop, rfq: Body) -> Iterator[Case]:
    yield sized("RFQs in a batch", MAX_BATCH, "POST", f"{shop.path}/quotes/batch", lambda n: {"rfqs": [rfq] * n})
    for page in ("load", "schedule", "orders?limit=1000"):
        yield Case(f"`{page}` of the full book", "GET", (f"{shop.path}/{page}", None))


def dated(closed: int = MAX_DATES, extra: int = MAX_DATES, spans: int = MAX_SPANS, cuts: int = MAX_DATE_RANGES) -> Body:
    shop = example("machine-shop")
    shop["calendar"] |= {
        "periods": 750,
        "closed": [day(2 * each) for each in range(closed)],
        "open": [day(2 * each + 1) for each in range(extra)],
        "working_hours": [[f"{hour:02}:00", f"{hour:02}:45"] for hour in range(6, 6 + spans)],
    }
    exceptions = [{"from": day(9 * each), "to": day(9 * each + 3), "regular": 60} for each in range(cuts)]
    return shop | {"capacity": shop["capacity"] | {"exceptions": exceptions}, "forecast": None}


def moving_forecast(service: Service, receiver: Receiver) -> Iterator[Case]:
    for name, bodies in acceptance.limits().items():
        if "method" not in bodies[0]:
            yield Case(name, "PUT", *((f"{LARGEST}-moving", body | {"replan": True}) for body in bodies))


def moving_book(service: Service, receiver: Receiver) -> Iterator[Case]:
    path = f"{LARGEST}-calendar"
    yield sized("closed days", MAX_DATES, "PUT", path, lambda n: dated(closed=n))
    yield sized("extra days", MAX_DATES, "PUT", path, lambda n: dated(extra=n))
    yield sized("spans a day", MAX_SPANS, "PUT", path, lambda n: dated(spans=n))
    yield sized("exceptions", MAX_DATE_RANGES, "PUT", path, lambda n: dated(cuts=n))

    # With assumed progress, the first orders would be done before the book is full.
    shop = Shop(service.client, "full-moving", example("machine-shop") | {"step": 0.01, "progress": "reported"})
    rfq, orders = {"workload": 0.02, "lead_time": 8, "price": 900}, f"{shop.path}/orders"

    def backlog(count: int, first: int = 0) -> str:
        rows = (f"O-{number},{day(14 + number % 150)},0.02" for number in range(first, first + count))
        return "\n".join(["Order,Due Date,Hours", *rows])

    yield Case("An order number of 200 characters", "PUT", *((f"{orders}/{'n' * n}", rfq) for n in (200, 201)))
    yield sized("characters of description", 2000, "PUT", orders + "/{}", lambda n: rfq | {"description": "d" * n})
    yield sized("orders in a file", MAX_ORDERS, "POST", f"{orders}/import", backlog)
    for first in range(MAX_ORDERS, MAX_OPEN_ORDERS - 3, MAX_ORDERS):
        ok(shop.send("POST", "/orders/import", content=backlog(min(MAX_ORDERS, MAX_OPEN_ORDERS - 3 - first), first)))
    yield sized("open orders", MAX_OPEN_ORDERS, "PUT", orders + "/{}", lambda _: rfq)
    yield from in_use(shop, rfq)
    yield Case("Half the capacity of the full book", "PUT", (f"{shop.path}/capacity", {"regular": 40}))


def steps(count: int, centres: int = 10, **work: float) -> list[Body]:
    return [{"work_centre": f"c{each % centres}"} | (work or {"workload": 0.25}) for each in range(count)]


def works(centres: int = 10, periods: int = 300, machines: int = 2, **more: Any) -> Body:
    centre = {"machines": machines, "capacity": {"regular": 8 * machines, "overtime": 4, "overtime_cost": 60}}
    all_centres = {f"c{each}": centre for each in range(centres)}
    return {"step": 0.25, "calendar": {"periods": periods}, "work_centres": all_centres} | more


def forecast(routings: list[list[Body]], rate: float, lead_time: int) -> Body:
    margin = {"kind": "uniform", "low": 40, "high": 160}
    kind = {"probability": 1 / len(routings), "lead_time": lead_time, "unit_margin": margin}
    kinds = [kind | {"operations": each} for each in routings]
    return {"arrivals": {"kind": "poisson", "per_period": rate}, "order_types": kinds}


def widest(lead_time: int) -> Body:
    everywhere = steps(problem.MAX_CENTRES, problem.MAX_CENTRES, workload=20)
    routings = [everywhere[first : first + 5] for first in range(0, len(everywhere), 5)]
    return works(problem.MAX_CENTRES, forecast=forecast(routings, 20, lead_time))


def busiest(rate: int) -> Body:
    return works(periods=750, forecast=forecast([steps(10, workload=1)], rate, 150))


def is_refused(body: Body) -> bool:
    try:
        problem_of(Resource.model_validate(body), time.time())
    except TooLarge:
        return True
    return False


def many_operations(count: int, each: int = problem.MAX_STEPS_IN_LINE) -> Body:
    routings = [steps(min(each, count - first)) for first in range(0, count, each)]
    return works(periods=120, handover=0, forecast=forecast(routings, 1, 30))


def resource(name: str, limit: int, body: Callable[[int], Body]) -> Case:
    return sized(name, limit, "PUT", f"{LARGEST}-routed", body)


def routed_forecast(service: Service, receiver: Receiver) -> Iterator[Case]:
    yield resource("operations in an order type", problem.MAX_STEPS_IN_LINE, lambda n: many_operations(n, n))
    yield resource("operations in a forecast", problem.MAX_FORECAST_STEPS, many_operations)
    yield resource("days of lead time, 100 centres", problem.MAX_REACH // problem.MAX_CENTRE_SLOTS, widest)
    rate = bisect.bisect_left(range(1, 300), True, key=lambda each: is_refused(busiest(each)))
    yield resource("orders a day for 750 days", rate, busiest)


def routed_shop(service: Service, receiver: Receiver) -> Iterator[Case]:
    def named(length: int) -> Body:
        return works(work_centres={"c" * length: {"capacity": {"regular": 8}}})

    def weeks(count: int) -> Body:
        return works(calendar={"period": "week", "start": "2027-01-04", "periods": count})

    yield resource("work centres", problem.MAX_CENTRES, lambda n: works(n, 100))
    yield resource("days of 100 centres", problem.MAX_CENTRE_SLOTS // 100, lambda n: works(100, n))
    yield resource("machines", problem.MAX_MACHINES, lambda n: works(machines=n))
    yield resource("days of handover", MAX_HANDOVER, lambda n: works(handover=n))
    yield resource("characters in a centre's id", 100, named)
    yield sized("weeks of five working days", problem.MAX_SLOTS // 5, "PUT", f"{LARGEST}-weeks", weeks)
    yield from routed_orders(service)


def routed_orders(service: Service) -> Iterator[Case]:
    shop = Shop(service.client, "long-routings", works(periods=750, handover=0))

    def order(name: str, limit: int, work: Callable[[int], Body]) -> Case:
        terms = {"lead_time": 750, "price": 90_000, "allow_late": True}
        return sized(name, limit, "PUT", f"{shop.path}/orders/{name} {{}}", lambda n: work(n) | terms)

    def lines(count: int, each: int) -> Body:
        return {"lines": [{"operations": steps(min(each, count - first))} for first in range(0, count, each)]}

    def waits(count: int, each: int = problem.MAX_SLOTS) -> Body:
        return {"operations": steps(1) + [{"wait": min(each, count - first)} for first in range(0, count, each)]}

    yield order("operations in a line", problem.MAX_STEPS_IN_LINE, lambda n: {"operations": steps(n)})
    yield order("lines", MAX_LINES, lambda n: lines(5 * n, 5))
    yield order("operations in an order", MAX_OPERATIONS, lambda n: lines(n, problem.MAX_STEPS_IN_LINE))
    yield order("days in a wait", problem.MAX_SLOTS, lambda n: waits(n, n))
    yield order("days of waiting", MAX_WAITING, waits)


def full_routed_book(service: Service, receiver: Receiver) -> Iterator[Case]:
    orders = MAX_OPEN_OPERATIONS // routed_book.OPERATIONS
    shop = Shop(service.client, "full-routed", routed_book.resource(orders))
    heading, *rows = routed_book.backlog(orders).splitlines()[:-1]

    def backlog(count: int, first: int = 0) -> str:
        return "\n".join([heading, *rows[first * routed_book.OPERATIONS : (first + count) * routed_book.OPERATIONS]])

    def other(count: int) -> str:
        """The refused file must not name the orders that are booked by then."""
        return backlog(count, 0 if count <= MAX_ROUTED_ORDERS else MAX_ROUTED_ORDERS)

    yield sized("orders in a file", MAX_ROUTED_ORDERS, "POST", f"{shop.path}/orders/import", other)
    for first in range(MAX_ROUTED_ORDERS, orders, MAX_ROUTED_ORDERS):
        ok(shop.send("POST", "/orders/import", content=backlog(MAX_ROUTED_ORDERS, first)))
    rfq = {"operations": steps(1), "lead_time": 60, "price": 9000}
    yield sized("open operations", MAX_OPEN_OPERATIONS, "PUT", shop.path + "/orders/{}", lambda _: rfq)
    yield from in_use(shop, rfq)
    yield Case("A breakdown in the full book", "PUT", (f"{shop.path}/work-centres/c0", {"capacity": {"regular": 500}}))


def copy_part(service: Service, shop: Shop, name: str, copies: int) -> None:
    """In SQL, since storing each would take an hour."""
    url = service.environment["ORDERWORTH_DATABASE_URL"] or f"sqlite:///{service.folder}/data/orderworth.db"
    engine = sa.create_engine(url.replace("postgresql:", "postgresql+psycopg:"), poolclass=sa.NullPool)
    with engine.begin() as connection:
        row = connection.execute(parts.select().where(parts.c.resource_id == shop.name, parts.c.id == name)).one()
        rows = [row._asdict() | {"id": f"P-{each}", "search_text": f"p-{each}\n"} for each in range(copies)]
        connection.execute(parts.insert(), rows)


def stored_parts(service: Service, receiver: Receiver) -> Iterator[Case]:
    shop = Shop(service.client, "catalogue", works())
    path, part = f"{shop.path}/parts", {"operations": steps(5, per_piece=0.1)}
    longest = problem.MAX_STEPS_IN_LINE
    yield sized("operations", longest, "PUT", path + "/{}", lambda n: {"operations": steps(n, setup=1)})
    yield Case("A number of 200 characters", "PUT", *((f"{path}/{'n' * n}", part) for n in (200, 201)))
    copy_part(service, shop, "n" * 200, MAX_PARTS - 3)
    yield sized("parts", MAX_PARTS, "PUT", path + "/{}", lambda _: part)
    yield Case("A search of them all", "GET", (f"{path}?search=199996", None))

    def order(count: int) -> Body:
        lines = [{"part": f"P-{each}", "quantity": 5} for each in range(count)]
        return {"lines": lines, "lead_time": 200, "price": 90_000}

    yield sized("parts in an order", MAX_LINES, "PUT", shop.path + "/orders/{}", order)


def webhooks(service: Service, receiver: Receiver) -> Iterator[Case]:
    hook, path = {"url": receiver.url, "events": ["order.booked"]}, "/v1/webhooks/"
    yield sized("characters of URL", MAX_URL, "PUT", path + "url", lambda n: hook | {"url": receiver.url.ljust(n, "s")})
    yield sized("entries in `events`", 100, "PUT", path + "events", lambda n: hook | {"events": hook["events"] * n})
    yield Case("An id of 64 characters", "PUT", *((path + "n" * n, hook) for n in (64, 65)))
    for number in range(MAX_WEBHOOKS - 4):
        ok(service.client.put(f"{path}more-{number}", json=hook))
    yield sized("webhooks", MAX_WEBHOOKS, "PUT", path + "{}", lambda _: hook)
    shop = Shop(service.client, "watched", works(handover=0))
    order = {"lines": [{"operations": steps(5)}] * MAX_LINES, "lead_time": 200, "price": 90_000}
    yield Case("The largest order, sent to them all", "PUT", (f"{shop.path}/orders/largest", order))
    eventually(lambda: len(receiver.calls) >= MAX_WEBHOOKS)
    for each in ok(service.client.get("/v1/webhooks"))["items"]:
        service.client.delete(path + each["id"]).raise_for_status()


GROUPS = {
    "moving_forecast": moving_forecast,
    "moving_book": moving_book,
    "routed_forecast": routed_forecast,
    "routed_shop": routed_shop,
    "routed_book": full_routed_book,
    "parts": stored_parts,
    "webhooks": webhooks,
}
# Each gets a service of its own. A full book stays in memory and is planned again now and then, which would count
# against the cases after it. The stacks of 100 delivering threads are hardly touched, but take half of the memory cap.
APART = ("moving_book", "routed_book", "webhooks")
