"""What one period's stage holds, and how it is kept as bytes."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solvers.acceptance.curves import Curves
from solvers.acceptance.options import Free
from solvers.acceptance.packing import pack, unpack
from solvers.acceptance.problem import MAX_PERIODS, MAX_STEPS
from solvers.acceptance.tables import Tables, column_of
from solvers.acceptance.terms import Book, Moment
from solvers.common.checks import in_range, require
from solvers.common.kernels import Floats, Ints


@dataclass(frozen=True)
class Outlook:
    step: float
    interest_rate: float
    max_lead_time: int
    slots: int
    """Fixed slots in the period, or its Poisson rate rounded up. At least 1."""
    poisson: bool
    calibration: Floats
    """At the period's start and at its end: the simulated profit to come, and the curves' worth of the same books."""
    curves: Curves
    tables: tuple[Tables, ...]
    """Empty if fitted, else the shop's own. For a very small shop, those of its `variants` follow."""

    def reach(self, book: Book) -> int:
        return min(book.max_lead_time or self.max_lead_time, len(book.regular))

    def read(self, book: Book) -> tuple[Free, int]:
        """The book as the kernels take it, and its column in the table or -1. An overloaded period has nothing free."""
        free = Free(
            np.maximum(np.asarray(book.regular, dtype=np.int64), 0),
            np.maximum(np.asarray(book.overtime, dtype=np.int64), 0),
            np.multiply(book.overtime_cost, self.step, dtype=np.float64),
            np.array(book.closed, dtype=np.bool_),
        )
        same = free.regular.shape == free.overtime.shape == free.cost.shape == free.closed.shape == (free.regular.size,)
        require(same, "book", "its arrays must have one entry for each period")
        if self.tables and self.reach(book) == min(self.max_lead_time, len(free.regular)):
            return free, column_of(self.tables[0], 0, free)
        return free, -1

    def position(self, moment: Moment, arriving: bool) -> float:
        return share_arrived(moment, self.slots, self.poisson, arriving)

    def arrays(self) -> list[NDArray[Any]]:
        curves = self.curves
        counts = [self.max_lead_time, self.slots, self.poisson, curves.window, curves.prices.shape[1]]
        arrays = [
            np.array(counts),
            np.r_[self.step, self.interest_rate, self.calibration.ravel()],
            curves.layout,
            curves.prices,
        ]
        for tables in self.tables:
            arrays += [tables.regular, tables.overtime, tables.cost, tables.values]
        return arrays

    def to_bytes(self) -> bytes:
        return pack(self.arrays())

    @staticmethod
    def from_bytes(data: bytes) -> "Outlook":
        """Kernels check no bounds, so every shape is checked here."""
        arrays = unpack(data)
        types = "".join(array.dtype.str[1:] for array in arrays)
        _expect(types == "i8f8i8f4" + "i8i8f8f8" * (len(arrays) // 4 - 1))
        _expect(all(np.isfinite(array).all() for array in arrays))
        counts, reals, layout, prices = arrays[:4]
        max_lead_time, slots, poisson, window, width = counts.tolist()
        _expect(min(max_lead_time, slots, window, width) >= 1 and len(reals) == 6 and reals[0] > 0 and reals[1] >= 0)
        layout, prices = layout.reshape(-1, 4), prices.reshape(-1, width)
        capacity, cells, near = layout[:, :2], layout[:, 2:], len(prices) - len(layout)
        _expect(1 <= len(layout) <= MAX_PERIODS and near >= 2 * window and near % window == 0 and prices.min() >= 0)
        _expect(0 <= layout.min() <= layout.max() <= MAX_STEPS and cells.sum(axis=1).max() < width <= 10_000)
        _expect(((cells > 0) == (capacity > 0)).all())
        curves = Curves(prices, np.array([len(layout), len(prices)]), layout, window)
        tables = tuple(_tables(len(layout), max_lead_time, *arrays[at : at + 4]) for at in range(4, len(arrays), 4))
        _expect(len(tables) in (0, 1, 2 * len(layout) + 2))
        step, interest_rate = reals[:2].tolist()
        calibration = reals[2:].reshape(2, 2)
        return Outlook(step, interest_rate, max_lead_time, slots, bool(poisson), calibration, curves, tables)


def share_arrived(moment: Moment, slots: int, poisson: bool, arriving: bool) -> float:
    """The share of a period's arrivals that is gone. An RFQ that is `arriving` uses up the slot it falls in."""
    if moment.elapsed is None:
        arrival = int(arriving) if moment.arrival is None else moment.arrival
        in_range("at.arrival", arrival)
        return min(arrival, slots) / (slots + poisson)
    in_range("at.elapsed", moment.elapsed, 0, 1)
    if poisson:
        return float(moment.elapsed)
    return min(math.floor(moment.elapsed * slots + (1 if arriving else 0.5)), slots) / slots


def _tables(periods: int, max_lead_time: int, regular: Ints, overtime: Ints, cost: Floats, values: Floats) -> Tables:
    _expect(len(regular) == len(overtime) == len(cost) == periods)
    _expect(all(0 <= steps.min() <= steps.max() <= MAX_STEPS for steps in (regular, overtime)))
    books = math.prod((regular + overtime + 1)[:max_lead_time].tolist())
    _expect(len(values) % books == 0 and len(values) >= 2 * books)
    return Tables(values, np.array([0, len(values)]), regular, overtime, cost, max_lead_time)


def _expect(condition: object) -> None:
    if not condition:
        raise ValueError("the stage's arrays do not fit together")
