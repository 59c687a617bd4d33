"""The open orders of a moving plan as one table, so that planning never walks through them one by one."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Self

import numpy as np

from app.book.caching import cached_property
from app.book.moving.run_list import Rows, RunList
from app.book.moving.slots import ROUNDING, time_after, time_at, working_days
from app.book.order import Order, Progress
from app.book.shop import Horizon, Shop
from solvers.acceptance.problem import MAX_PERIODS
from solvers.common.checks import within_limit
from solvers.common.kernels import Floats, Ints

MAX_OPEN_ORDERS = 50_000

# Times are working time. `planned_due` is `due`, or infinite for an order that was booked late and makes way.
ENTRY = np.dtype(
    [
        ("order", "i8"),
        ("remaining", "i8"),
        ("release", "f8"),
        ("due", "f8"),
        ("planned_due", "f8"),
        ("unbroken", "?"),
        ("running", "?"),
        ("held", "?"),
        ("at_risk", "?"),
    ],
    align=True,
)


class OpenWork:
    waiting_late: Mapping[str, float] = {}
    """By id, when they end: the orders with no work left that a last wait makes late, or that are flagged at risk."""

    def __init__(
        self, shop: Shop, horizon: Horizon, table: Rows | None = None, ids: dict[int, str] | None = None
    ) -> None:
        self._shop, self.horizon = shop, horizon
        self.table: Rows = np.zeros(0, ENTRY) if table is None else table
        self.ids = ids or {}
        """By sequence."""

    def changed(self, removed: Sequence[Order] = (), added: Iterable[Order] = ()) -> Self:
        table, ids = self.table, dict(self.ids)
        if gone := [order.sequence for order in removed if ids.pop(order.sequence, None)]:
            table = table[table["order"] != gone[0] if len(gone) == 1 else ~np.isin(table["order"], gone)]
        if new := [order for order in added if order.has_work_left]:
            table = np.concatenate([table, np.array([self.entry(order) for order in new], ENTRY)], dtype=ENTRY)
            ids.update((order.sequence, order.id) for order in new)
        return type(self)(self._shop, self.horizon, table, ids)

    def require_room(self, before: Self) -> None:
        """A book that is past the limit already may still change, but not grow."""
        limit = max(MAX_OPEN_ORDERS, len(before.table))
        within_limit("id", len(self.table), limit, "open orders", "complete or cancel some first")

    def demands(self, order: Order) -> Any:
        """All about an order that its plan depends on."""
        return self.entry(order)[:-1]

    def asks_no_more(self, order: Order, standing: Order) -> bool:
        (_, left, release, due, _, unbroken, *_), (_, had, began, was_due, _, was_unbroken, *_) = map(
            self.entry, (order, standing)
        )
        return left <= had and release <= began and due >= was_due and unbroken <= was_unbroken

    def finishes(self, run_list: RunList, orders: Ints) -> Floats:
        """When each of these ends, as far as it has time."""
        return np.append(run_list.rows["end"], -np.inf)[run_list.spans(orders)[1]]

    def entry(self, order: Order) -> tuple[int, int, float, float, float, bool, bool, bool, bool]:
        progress, due = order.progress, self.due(order)
        assert progress
        unbroken, started = not order.terms.splittable, any(progress.done)
        times = -math.inf if started else self._release(order), due, math.inf if progress.makes_way else due
        flags = unbroken, unbroken and started, order.status == "held", progress.at_risk
        return order.sequence, min(self._to_plan(progress), 2**62), *times, *flags

    def _to_plan(self, progress: Progress) -> int:
        return sum(progress.remaining)

    def due(self, order: Order) -> float:
        shop = self._shop
        if order.terms.due_date and shop.calendar:
            return time_at(shop, shop.calendar.deadline(order.terms.due_date))
        return time_after(shop, min(order.due_period, self.horizon.last + MAX_PERIODS))

    @cached_property
    def cuts(self) -> Floats:
        return np.concatenate([self.table[name] for name in ("release", "due")])

    def _release(self, order: Order) -> float:
        shop, start = self._shop, order.terms.earliest_start
        if start is None:
            return -math.inf
        if isinstance(start, int):
            return time_after(shop, min(start - 1, self.horizon.last))
        return self._within_day(time_at(shop, shop.dated("earliest_start", "a period number").instant(start)))

    def _within_day(self, time: float) -> float:
        """When work can start that may start at `time`."""
        days, day = working_days(self._shop, self.horizon.first, self.horizon.last), math.floor(time)
        if time == day or day not in days.start:
            return time
        # Within a day, work starts with the next whole step.
        steps = max(int(days.steps[0, 0, days.start.searchsorted(day)]), 1)
        return day + math.ceil((time - day) * steps - ROUNDING) / steps
