"""The open orders of a shop with work centres, which adds a table of the operations that have work left."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Self

import numpy as np

from app.book.caching import cached_property
from app.book.moving.open_work import OpenWork
from app.book.moving.run_list import Rows, RunList
from app.book.moving.slots import Slots, time_after
from app.book.moving.waits import after_wait, before_wait, ready_at
from app.book.order import MAX_OPERATIONS, Order, Progress
from solvers import routing
from solvers.common.checks import within_limit
from solvers.common.kernels import Floats, Ints
from solvers.routing.problem import MAX_SLOTS, gaps
from solvers.routing.work import BEGIN, CENTRE, DUE, END, FIRST, GAP, HELD, LAST, MACHINES, ORDER, STEPS

MAX_OPEN_OPERATIONS = 100_000
MAX_STEPS = 2**45

# `key` is made of the order's sequence and the operation's place in it. From `release` on, the columns describe the
# operation's line, and `waits_until` is when the order's other lines, which have no work left, are back.
OPERATION = np.dtype(
    [
        ("key", "i8"),
        ("centre", "i8"),
        ("remaining", "i8"),
        ("gap", "i8"),
        ("machines", "i8"),
        ("is_first", "?"),
        ("release", "f8"),
        ("due", "f8"),
        ("last_wait", "i8"),
        ("waits_until", "f8"),
        ("held", "?"),
        ("makes_way", "?"),
    ],
    align=True,
)


def keys_of(rows: Rows) -> Ints:
    """For the rows of a run list."""
    return rows["order"] * MAX_OPERATIONS + rows["operation"]


class RoutedWork(OpenWork):
    operations: Rows = np.zeros(0, OPERATION)
    """Sorted by key, so that a plan does not depend on the order in which a process came to know its orders."""

    def changed(self, removed: Sequence[Order] = (), added: Iterable[Order] = ()) -> Self:
        waiting, added = dict(self.waiting_late), list(added)
        for order in removed:
            waiting.pop(order.id, None)
        for order in added:
            if order.is_open and order.progress and order.terms.is_routed and not order.has_work_left:
                end = self.waits_until(order)
                waiting |= {order.id: end} if order.progress.at_risk or end > self.due(order) else {}
        added = [order for order in added if order.has_work_left]
        work, kept = super().changed(removed, added), self.operations
        work.waiting_late = waiting
        if removed:
            kept = kept[~np.isin(kept["key"] // MAX_OPERATIONS, [order.sequence for order in removed])]
        new = np.array([row for order in added for row in self._rows(order)], OPERATION)
        operations = np.concatenate([kept, new], dtype=OPERATION)
        work.operations = operations[np.argsort(operations["key"], kind="stable")]
        return work

    def require_room(self, before: Self) -> None:
        super().require_room(before)
        limit = max(MAX_OPEN_OPERATIONS, len(before.operations))
        within_limit("id", len(self.operations), limit, "open operations", "complete or cancel some first")

    def operations_of(self, order: Order, due: float | None = None) -> Rows:
        """Its rows, if need be for another due time."""
        return np.array(list(self._rows(order, due)), OPERATION)

    def waits_until(self, order: Order) -> float:
        """When the lines that have only a last wait left are through it."""
        operations, progress = order.terms.operations, order.progress
        assert progress
        ends = (
            ready_at(self._shop, order, line, -math.inf, {})
            for line in order.terms.by_line
            if operations[line[-1]].wait and not any(progress.remaining[index] for index in line)
        )
        return max(ends, default=-math.inf)

    def demands(self, order: Order) -> Any:
        return list(self._rows(order))

    def asks_no_more(self, order: Order, standing: Order) -> bool:
        new, old = self.operations_of(order), self.operations_of(standing)
        if len(new) != len(old) or any((new[name] != old[name]).any() for name in ("centre", "is_first")):
            return False
        if self.waits_until(order) - self.due(order) > max(self.waits_until(standing) - self.due(standing), 0):
            return False
        less = (new[name] <= old[name] for name in ("remaining", "gap", "release"))
        return all(each.all() for each in (*less, new["due"] >= old["due"], new["machines"] >= old["machines"]))

    def finishes(self, run_list: RunList, orders: Ints) -> Floats:
        finishes, operations, rows = super().finishes(run_list, orders), self.operations, run_list.rows
        if len(self._waiting) and len(orders):
            ends, (places, known) = np.full(len(operations), -np.inf), self.places(rows)
            np.maximum.at(ends, places[known], rows["end"][known])
            waiting, ranked = operations[self._waiting], np.argsort(orders)
            pairs = zip(ends[self._waiting].tolist(), waiting["last_wait"].tolist(), strict=True)
            times = np.array([after_wait(self._shop, end, days) if end > -math.inf else end for end, days in pairs])
            owners = ranked[np.minimum(orders[ranked].searchsorted(waiting["key"] // MAX_OPERATIONS), len(orders) - 1)]
            asked = orders[owners] == waiting["key"] // MAX_OPERATIONS
            np.maximum.at(finishes, owners[asked], np.maximum(times, waiting["waits_until"])[asked])
        return finishes

    def places(self, rows: Rows) -> tuple[Ints, Any]:
        """For the rows of a run list: their operations' places in the table, and which of them have one."""
        keys, known = keys_of(rows), np.append(self.operations["key"], -1)
        places = known[:-1].searchsorted(keys)
        return places, known[places] == keys

    def for_solver(self, operations: Rows, slots: Slots, limit: int) -> routing.Work:
        """No line is due after the slot `limit`."""
        table, begins = np.zeros((len(operations), 7), dtype=np.int64), np.flatnonzero(operations["is_first"])
        table[:, CENTRE], table[:, GAP], table[:, MACHINES] = (
            operations["centre"],
            operations["gap"],
            operations["machines"],
        )
        table[:, STEPS] = np.minimum(-(-operations["remaining"] // self._shop.step), MAX_STEPS)
        lines, first = np.zeros((len(begins), 7), dtype=np.int64), operations[begins]
        lines[:, ORDER], lines[:, BEGIN], lines[:, END] = (
            first["key"] // MAX_OPERATIONS,
            begins,
            np.append(begins, len(table))[1:],
        )
        lines[:, FIRST], lines[:, DUE] = (
            slots.first_from(first["release"]),
            np.minimum(slots.last_by(first["due"]), limit),
        )
        lines[:, LAST], lines[:, HELD] = lines[:, DUE] + first["makes_way"], first["held"]
        return routing.Work(lines, table)

    @cached_property
    def _waiting(self) -> Ints:
        """The last operations of the lines whose orders end with a wait."""
        operations = self.operations
        is_last = np.append(operations["is_first"][1:], True)[: len(operations)]
        return np.flatnonzero(is_last & ((operations["last_wait"] > 0) | (operations["waits_until"] > -np.inf)))

    def _rows(self, order: Order, due: float | None = None) -> Iterator[tuple[Any, ...]]:
        shop, operations, progress = self._shop, order.terms.operations, order.progress
        assert progress
        start, remaining, lines = self._release(order), progress.remaining, order.terms.by_line
        due = min(self.due(order) if due is None else due, time_after(shop, self.horizon.last) + 10 * MAX_SLOTS)
        waits_until = self.waits_until(order)
        for line in lines:
            if not (left := [index for index in line if remaining[index]]):
                continue
            coming = range(left[0], line[-1] + 1)
            steps = [
                each for each in coming if remaining[each] or (operations[each].wait and progress.ended[each] is None)
            ]
            _, between, last_wait = gaps([operations[each].wait for each in steps], shop.handover)
            release = -math.inf if progress.done[left[0]] else ready_at(shop, order, range(line[0], left[0]), start, {})
            times = release, before_wait(shop, due, last_wait), last_wait, waits_until
            for index, gap in zip(left, between, strict=True):
                each = operations[index]
                work = shop.centre_numbers[each.work_centre], min(remaining[index], 2**62), gap, each.machines
                flags = order.status == "held", progress.makes_way
                yield order.sequence * MAX_OPERATIONS + index, *work, index == left[0], *times, *flags

    def _to_plan(self, progress: Progress) -> int:
        """In whole steps, so that what one operation gets by rounding does not pass for another's time."""
        return sum(map(self._shop.steps, progress.remaining)) * self._shop.step

    def _within_day(self, time: float) -> float:
        return math.ceil(time)
