"""What a change would do to the plan. It is made to a copy of the book, which is then thrown away."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from app.book.book import OrderBook
from app.book.plan import OrderAtRisk
from app.book.quote import Move
from app.resources.books import cache
from app.resources.books.unit_of_work import UnitOfWork
from app.shared.routing import Context

MAX_MOVES = 100


@dataclass
class Preview:
    at_risk: list[OrderAtRisk]
    """All that would be at risk after the change, as in the load."""
    moves: list[Move]
    """The open orders whose finish would shift, earliest due first. At most 100."""
    move_count: int
    overtime: float
    """How much more overtime the run list would hold. Negative if less."""
    overtime_cost: float
    """How much more that would cost."""


class Trial:
    """Change `work.book`, never save it, and ask for the `preview`."""

    def __init__(self, work: UnitOfWork) -> None:
        self.work, self._before = work, _surveyed(work.book)

    def preview(self) -> Preview:
        self.work.book.settle()
        before, after = self._before, _surveyed(self.work.book)
        moves = list(_moves(before, after))
        overtime, cost = (round(new - old, 6) for old, new in zip(_overtime(before), _overtime(after), strict=True))
        return Preview(after.planner.load().at_risk, moves[:MAX_MOVES], len(moves), overtime, cost)


@contextmanager
def trial(call: Context, resource_id: str) -> Iterator[Trial]:
    """It takes no lock, so it holds up no booking."""
    cache.load_kernels_of(call.services, resource_id)
    with call.services.database.read() as connection:
        yield Trial(UnitOfWork(call.services, connection, resource_id, call.caller.name))


def _surveyed(book: OrderBook) -> OrderBook:
    return book.copy().as_of(None, book.now, survey=True)


def _moves(before: OrderBook, after: OrderBook) -> Iterator[Move]:
    for order in sorted(before.orders.values(), key=lambda order: (order.due_period, order.sequence)):
        old, new = before.plan_of(order), after.plan_of(after.orders[order.id])
        if not (order.is_open and old and new and old.finish_period and new.finish_period):
            continue
        if (old.finish_period, old.finish_date) != (new.finish_period, new.finish_date):
            yield Move(
                id=order.id,
                from_period=old.finish_period,
                to_period=new.finish_period,
                from_date=old.finish_date,
                to_date=new.finish_date,
            )


def _overtime(book: OrderBook) -> tuple[float, float]:
    """In the run list: its units, and their cost."""
    centres, rows = {each.name: each for each in book.shop.centres}, [row for row in book.schedule() if row.overtime]
    cost = sum(row.overtime * centres[row.work_centre].overtime_cost(row.period) for row in rows)
    return sum(row.overtime for row in rows), cost
