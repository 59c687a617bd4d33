"""The synthetic machine shop that `--demo` starts with: its past quotes, and a book that is under way."""

from datetime import timedelta

from app.book.calendar import When
from app.book.order import Operation, Terms
from app.exports import ReadOptions
from app.exports.upload import Upload
from app.front.health import DEMO
from app.history.importing import import_history
from app.resources import changes, store
from app.resources.books.unit_of_work import unit_of_work
from app.resources.schema import Resource
from app.shared.access import SYSTEM, Caller
from app.shared.examples import FOLDER, example
from app.shared.routing import Context
from app.shared.services import Services


def load_demo(services: Services) -> None:
    """Once: a demo that is there already stays as it is."""
    with services.database.read() as connection:
        if store.find(connection, DEMO):
            return
    call = Context(services, Caller(SYSTEM, "admin"))
    changes.replace(call, DEMO, Resource.model_validate(example("machine-shop")))
    import_history(call, DEMO, Upload((FOLDER / "quote-log.csv").read_bytes(), ReadOptions(), frozenset()))
    with unit_of_work(services, DEMO, SYSTEM) as work:
        calendar, orders = work.book.shop.calendar, []
        assert calendar
        for order in example("open-orders"):
            due = calendar.day_at(work.book.now) + timedelta(order.pop("due_in_days"))
            while not calendar.is_worked(due):
                due += timedelta(1)
            name, operations = order.pop("id"), (Operation(order.pop("workload")),)
            orders.append((name, "demo", Terms(operations, due_date=When.on(due), **order)))
        work.book.admit(orders, allow_late=True)
