"""A moving plan as it is stored: the work to come, in running order."""

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from app.book.caching import cached_property
from app.book.capacity import KINDS
from app.book.moving.slots import Days, Slots
from app.book.position import Clock
from solvers.common.kernels import Ints

Rows: TypeAlias = NDArray[Any]
# An order's `sequence`, its time in millionths, and the slot. These bytes are stored, so the layout must not change.
ROW = np.dtype(
    [
        ("order", "<i8"),
        ("regular", "<i8"),
        ("overtime", "<i8"),
        ("start", "<f8"),
        ("end", "<f8"),
        ("period", "<i4"),
        ("operation", "<i2"),
        ("centre", "<i2"),
    ]
)


class RunList:
    def __init__(self, rows: Rows | None = None) -> None:
        self.rows: Rows = np.zeros(0, ROW) if rows is None else rows

    @classmethod
    def of(cls, run: Ints, orders: Ints, slots: Slots, step: int) -> "RunList":
        """From a solver's rows, which number the `orders`."""
        rows, slot = np.zeros(len(run), ROW), run[:, 1]
        rows["order"], rows["regular"], rows["overtime"] = orders[run[:, 0]], run[:, 2] * step, run[:, 3] * step
        rows["start"], rows["end"], rows["period"] = slots.start[slot], slots.end[slot], slots.period[slot]
        return cls(rows)

    @cached_property
    def amounts(self) -> Ints:
        return self.rows["regular"] + self.rows["overtime"]

    def places(self, order: int) -> Ints:
        """Where an order's rows are."""
        ranked, orders = self._by_order
        return ranked[orders.searchsorted(order) : orders.searchsorted(order, "right")]

    def spans(self, orders: Ints) -> tuple[Ints, Ints, Ints]:
        """For each order: its first and last row, or -1, and the time that it has."""
        ranked, known = self._by_order
        low, high = known.searchsorted(orders), known.searchsorted(orders, "right")
        places, totals = np.append(ranked, -1), np.append(0, self.amounts[ranked].cumsum())
        first, last = (np.where(high > low, places[each], -1) for each in (low, high - 1))
        return first, last, totals[high] - totals[low]

    def of_whole_orders(self, table: Rows) -> "RunList":
        """Without the open orders that have less time than they need."""
        short = table["order"][self.spans(table["order"])[2] < table["remaining"]]
        return RunList(self.rows[~np.isin(self.rows["order"], short)]) if len(short) else self

    def cut(self, days: Days, planned_at: float, time: float, step: int) -> tuple[Rows, "RunList"]:
        """What has passed by `time`, and the rest. Overtime is worked as early in its slot as it can be.

        A step belongs to the slot in which it ends, so it may have begun though its slot has not.
        """
        rows = self.rows
        ended, begun = int(rows["end"].searchsorted(time, "right")), int(rows["start"].searchsorted(np.ceil(time)))
        if begun <= ended:
            return rows[:ended], RunList(rows[ended:]) if ended else self
        day = int(days.start.searchsorted(time)) - 1
        was_gone, is_gone = days.gone(day, planned_at, True), days.gone(day, time, True)
        done, left = rows[ended:begun].copy(), rows[ended:begun].copy()
        done["regular"] = done["overtime"] = 0
        for start, end, centre in sorted(set(done[["start", "end", "centre"]].tolist())):
            before = np.maximum(days.gone(day, start, False), was_gone)
            gone = np.maximum(np.minimum(days.gone(day, end, False), is_gone) - before, 0) * step
            if not gone[centre].any():
                continue
            here = (done["centre"] == centre) & (done["end"] == end)
            regular, overtime = left["regular"][here], left["overtime"][here]
            if days.shop.is_routed:
                machines = days.shop.centres[centre].machines
                had = (days.steps[centre, :, day] - before[centre]) * step
                for kind, amounts, whole, passed in zip(KINDS, (regular, overtime), had, gone[centre], strict=True):
                    done[kind][here] = _side_by_side(amounts // step, whole // step, passed // step, machines) * step
                    left[kind][here] = amounts - done[kind][here]
                continue
            worked = np.minimum(gone[centre], [regular.sum(), overtime.sum()])
            amounts = _first(regular + overtime, worked.sum())
            rest = regular + overtime - amounts
            for part, each, plain in ((done, amounts, worked[0]), (left, rest, regular.sum() - worked[0])):
                part["regular"][here] = _first(each, plain)
                part["overtime"][here] = each - part["regular"][here]
        done, left = (part[part["regular"] + part["overtime"] > 0] for part in (done, left))
        return np.concatenate([rows[:ended], done]), RunList(np.concatenate([left, rows[begun:]]))

    @cached_property
    def _by_order(self) -> tuple[Ints, Ints]:
        ranked = np.argsort(self.rows["order"], kind="stable")
        return ranked, self.rows["order"][ranked]


@dataclass(frozen=True)
class StoredPlan:
    """All that a moving book keeps beside its orders."""

    clock: Clock
    run_list: RunList


def _side_by_side(amounts: Ints, whole: int, gone: int, machines: int) -> Ints:
    """What is done of each after `gone` of a day's `whole` steps, such that the rest still fits its machines."""
    used = np.minimum(-(-amounts * machines // max(whole, 1)), machines)
    least = np.maximum(amounts - (whole - gone) * used // machines, 0)
    most = np.clip(-(-gone * used // machines), least, amounts)
    return least + _first(most - least, max(gone - int(least.sum()), 0))


def _first(amounts: Ints, total: int) -> Ints:
    """The first `total` of the amounts."""
    return np.clip(total - (amounts.cumsum() - amounts), 0, amounts)
