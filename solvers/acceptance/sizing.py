"""What the exact recursion would cost for a shop, found without building anything."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from solvers.common.distributions import Discrete, Distribution, Uncertain, Uniform
from solvers.common.kernels import Floats, Ints

# Work is counted in updates of one table entry, of which a processor does a few thousand million a second.
AUTO_WORK, AUTO_BYTES = 8e9, 64e6
MAX_WORK, MAX_BYTES, MAX_STAGE_BYTES = 5e11, 600e6, 90e6
# Progress is reported, and a solve can be cancelled, only between arrivals.
MAX_ARRIVAL_WORK = 5e9
_CALL_WORK = 50_000
# Expected Poisson arrivals from one row of a table to the next. The finest that comes cheap is used.
_SPACINGS = (0.02, 0.05, 0.1, 0.25)


# A shop sizes its table to check itself, so it is known here only by what is read from it.
class _OrderType(Protocol):
    @property
    def workload(self) -> Uncertain: ...
    @property
    def lead_time(self) -> Uncertain: ...
    @property
    def earnings(self) -> Uncertain: ...
    @property
    def splittable(self) -> bool: ...
    @property
    def earliest_start(self) -> int: ...


class _Forecast(Protocol):
    @property
    def order_types(self) -> Sequence[_OrderType]: ...


class _Shop(Protocol):
    @property
    def forecast(self) -> _Forecast: ...
    @property
    def regular_steps(self) -> Ints: ...
    @property
    def overtime_steps(self) -> Ints: ...
    @property
    def window_steps(self) -> int: ...
    @property
    def step(self) -> float: ...
    @property
    def reach(self) -> int: ...
    @property
    def poisson(self) -> bool: ...
    @property
    def arrival_counts(self) -> Floats: ...
    @property
    def interest_rate(self) -> float: ...


@dataclass(frozen=True)
class TableSize:
    nodes: Ints
    """For each period, the intervals into which its arrivals are cut."""
    books: float
    """In the largest period."""
    work: float
    arrival_work: float
    total_bytes: float
    stage_bytes: float

    @property
    def comfortable(self) -> bool:
        return self.work <= AUTO_WORK and self.total_bytes <= AUTO_BYTES

    @property
    def possible(self) -> bool:
        in_time = self.work <= MAX_WORK and self.arrival_work <= MAX_ARRIVAL_WORK
        return in_time and self.total_bytes <= MAX_BYTES and self.stage_bytes <= MAX_STAGE_BYTES


def window_sums(values: Floats, reach: int) -> Floats:
    """For each period, the sum over the periods within reach."""
    totals = np.r_[0.0, np.cumsum(values)]
    return totals[np.minimum(np.arange(len(values)) + reach, len(values))] - totals[:-1]


def table_size(shop: _Shop) -> TableSize:
    digits = window_sums(np.log(shop.regular_steps + shop.overtime_steps + 1.0), shop.reach)
    books = np.exp(np.minimum(digits, 200))
    arrival_work = books * _work_per_book(shop) + _CALL_WORK
    scratch = 8 * books.max() * (2.2 * shop.reach + 10)

    def size(nodes: Floats, calls: int) -> TableSize:
        nodes = np.maximum(np.ceil(nodes), 1)
        stages = 8 * books * (nodes + 1)
        work = calls * float(nodes @ arrival_work)
        return TableSize(
            nodes.astype(np.int64), books.max(), work, calls * arrival_work.max(), stages.sum() + scratch, stages.max()
        )

    if not shop.poisson:
        return size(shop.arrival_counts, 1)
    sizes = [size(shop.arrival_counts / spacing, 4) for spacing in _SPACINGS]
    return next((one for one in sizes if one.work <= AUTO_WORK / 8 and one.total_bytes <= AUTO_BYTES / 4), sizes[-1])


def _work_per_book(shop: _Shop) -> float:
    most = shop.window_steps + 1.0
    deepest: dict[tuple[bool, int], float] = {}
    work = 10.0
    for kind in shop.forecast.order_types:
        group = (kind.splittable, kind.earliest_start)
        deepest[group] = max(deepest.get(group, 0), min(_largest(kind.workload) / shop.step + 1, most))
        each = 1 if not isinstance(kind.earnings, Distribution) or isinstance(kind.earnings, Uniform) else 40
        each = (each + 8 * shop.reach) if shop.interest_rate else each + (0 if kind.splittable else shop.reach)
        work += _count(kind.workload, most) * _count(kind.lead_time, shop.reach) * each
    return work + sum(deepest.values()) * shop.reach


def _largest(value: Uncertain) -> float:
    if isinstance(value, Discrete):
        return max(value.values)
    if isinstance(value, Distribution):
        return getattr(value, "high", None) or np.inf
    return value


def _count(value: Uncertain, most: float) -> float:
    if isinstance(value, Discrete):
        return len(value.values)
    return most if isinstance(value, Distribution) else 1
