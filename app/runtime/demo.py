"""The two synthetic machine shops that `--demo` starts with: their past quotes, and books that are under way."""

from dataclasses import replace
from datetime import timedelta

from app.exports import ReadOptions
from app.exports.upload import Upload
from app.front.health import DEMO, ROUTED_DEMO
from app.history.importing import import_history
from app.parts import changes as part_changes
from app.quotes.schema import Rfq
from app.resources import changes, store
from app.resources.books.unit_of_work import unit_of_work
from app.resources.routings import Part
from app.resources.schema import Resource
from app.shared.access import SYSTEM, Caller
from app.shared.examples import FOLDER, example
from app.shared.routing import Context
from app.shared.services import Services

# The examples of each one's resource, past quotes, open orders and parts.
DEMOS = {
    DEMO: ("machine-shop", "quote-log.csv", "open-orders", None),
    ROUTED_DEMO: ("routed-shop", "routed-quote-log.csv", "routed-open-orders", "parts"),
}


def load_demo(services: Services, resource_id: str) -> None:
    """Once: a demo that is there already stays as it is."""
    with services.database.read() as connection:
        if store.find(connection, resource_id):
            return
    call, (resource, log, open_orders, routings) = Context(services, Caller(SYSTEM, "admin")), DEMOS[resource_id]
    changes.replace(call, resource_id, Resource.model_validate(example(resource)))
    import_history(call, resource_id, Upload((FOLDER / log).read_bytes(), ReadOptions(), frozenset()))
    parts = {name: Part.model_validate(part) for name, part in (example(routings) if routings else {}).items()}
    for name, part in parts.items():
        part_changes.put(call, resource_id, name, part)
    with unit_of_work(services, resource_id, SYSTEM) as work:
        book, orders = work.book, []
        calendar = book.shop.dated("calendar", "")
        for order in example(open_orders):
            due = calendar.day_at(book.now) + timedelta(order.pop("due_in_days"))
            while not calendar.is_worked(due):
                due += timedelta(1)
            name, done = order.pop("id"), order.pop("operations_done", 0)
            part_name = {"description": parts[order["part"]].name} if parts else {}
            terms = Rfq.model_validate(order | part_name | {"due_date": str(due)}).terms(parts)
            # As in a backlog, only what is left is booked. Reported now, the rest could not start before tomorrow.
            orders.append((name, "demo", replace(terms, operations=terms.operations[done:])))
        book.admit(orders, allow_late=True)
