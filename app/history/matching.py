"""Recognising stored orders in a file that is now read otherwise: with ids, or with its rows joined into orders."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

from app.exports import OrderRow

MAX_LINES = 50
SAME_FILE = 0.8
"""The share of a file's orders that must have stored dates, for dates alone to tell an order."""

Key: TypeAlias = Callable[[OrderRow], Hashable]


@dataclass(frozen=True, slots=True)
class Stored:
    serial: int
    row: OrderRow
    old_reading: bool
    """It was stored by a release that read files less well, so any one of its values may differ."""


class Matching:
    """Of the stored rows and the file's orders that their identities did not pair."""

    def __init__(self, stored: list[Stored], unseen: Mapping[str, OrderRow], whole_file: list[OrderRow]) -> None:
        self.adopted: dict[str, int] = {}
        """For an order of the file, by identity: the serial of the row that it replaces."""
        self.surplus: list[int] = []
        self._stored, self._unseen = {each.serial: each for each in stored}, dict(unseen)
        self._pair(lambda row: (row.order_id, row.order_date), old=True, named=True)
        self._pair(_terms, old=False)
        self._join_lines()
        for name in ("due_date", "workload", "price"):
            self._pair(_all_but(name), old=True)
        dates = {_dates(each.row) for each in self._stored.values() if each.old_reading and not each.row.order_id}
        unknown = sum(_dates(row) not in dates for row in self._unseen.values())
        if len(whole_file) > 1 and unknown <= (1 - SAME_FILE) * len(whole_file):
            self._pair(_dates, old=True)
        self._drop_repeats(whole_file, [unseen[name] for name in self.adopted])

    def _pair(self, key: Key, old: bool, named: bool = False) -> None:
        waiting = defaultdict(list)
        for each in reversed(self._stored.values()):
            if bool(each.row.order_id) == named and (each.old_reading or not old):
                waiting[key(each.row)].append(each.serial)
        for name, row in list(self._unseen.items()) if waiting else ():
            if serials := waiting.get(key(row)):
                self._adopt(name, [serials.pop()])

    def _adopt(self, name: str, serials: list[int]) -> None:
        self.adopted[name] = serials[0]
        self.surplus += serials[1:]
        del self._unseen[name]
        for serial in serials:
            del self._stored[serial]

    def _join_lines(self) -> None:
        """Neighbours without an id whose amounts add up to an order's, or of which one is repeated on each."""
        wanted = defaultdict(list)
        for name, row in self._unseen.items():
            if row.order_id:
                wanted[row.order_date, round(row.workload, 4), round(row.price or 0, 2)].append(name)
        days = {day for day, _, _ in wanted}
        rows = [each for each in self._stored.values() if not each.row.order_id and each.row.order_date in days]
        for start, first in enumerate(rows):
            run: list[Stored] = []
            for each in rows[start : start + MAX_LINES]:
                if each.serial not in self._stored or each.row.order_date != first.row.order_date:
                    break
                run.append(each)
                keys = [(first.row.order_date, *whole) for whole in _wholes([line.row for line in run])]
                if len(run) > 1 and (names := next(filter(None, map(wanted.get, keys)), None)):
                    self._adopt(names.pop(0), [line.serial for line in run])
                    break

    def _drop_repeats(self, whole_file: list[OrderRow], adopted: list[OrderRow]) -> None:
        """The further rows of an order that the file now has fewer of."""
        named = {(row.order_id, row.order_date, row.segment) for row in whole_file if row.order_id}
        days, terms = {name[:2] for name in named}, {_terms(row) for row in adopted if row.order_id}
        for serial, each in self._stored.items():
            row = each.row
            if each.old_reading and row.order_id:
                is_repeat = (row.order_id, row.order_date) in days and (row.segment is None or _name(row) in named)
            else:
                is_repeat = _name(row) in named if row.order_id else _terms(row) in terms
            if is_repeat:
                self.surplus.append(serial)


def _name(row: OrderRow) -> Hashable:
    return row.order_id, row.order_date, row.segment


def _dates(row: OrderRow) -> Hashable:
    return row.order_date, row.due_date, row.segment


def _terms(row: OrderRow) -> Hashable:
    return _dates(row), row.workload, row.price


def _all_but(left_out: str) -> Key:
    names = [name for name in ("order_date", "due_date", "workload", "price", "segment") if name != left_out]
    return lambda row: tuple(getattr(row, name) for name in names)


def _wholes(lines: list[OrderRow]) -> list[tuple[float, float]]:
    """The workloads and prices that an order of these lines may have."""

    def readings(amounts: list[float], digits: int) -> list[float]:
        return [round(each, digits) for each in (sum(amounts), *amounts[: len(set(amounts)) == 1])]

    workloads, prices = readings([row.workload for row in lines], 4), readings([row.price or 0 for row in lines], 2)
    return [(workload, price) for workload in workloads for price in prices]
