"""Past orders, and the days on which they could have come."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from solvers.common.checks import require
from solvers.common.kernels import Floats, Ints

Routing: TypeAlias = tuple[str | int, ...]
"""An order's work centres in sequence. A number among them is a wait of so many days."""


@dataclass(frozen=True)
class OrderHistory:
    days: NDArray[np.datetime64]
    """Every day that the record covers, rising, with or without orders."""
    periods: Ints
    """For each of those days, the number of its planning period."""
    day: Ints
    """For each order, the position in `days` of its arrival."""
    steps: Ints
    """For each order, its workload in whole steps."""
    lead_time: Ints
    margin: Floats
    routings: Sequence[Routing] = ()
    """For each order, if the shop has work centres."""
    operation_steps: Sequence[Sequence[int]] = ()
    """For each of those routings, the steps at each place in it; 0 for a wait."""

    def __post_init__(self) -> None:
        require(len(self.day), "day", "is empty; give at least one order")
        require(len(self.periods) == len(self.days), "periods", "must have one entry for each day")
        require((self.days[1:] > self.days[:-1]).all(), "days", "must rise")
        for name in ("steps", "lead_time", "margin"):
            require(len(getattr(self, name)) == len(self.day), name, "must have one entry for each order")
        require(0 <= self.day.min() <= self.day.max() < len(self.days), "day", "must be a position in days")
        for name in ("steps", "lead_time"):
            require(getattr(self, name).min() >= 1, name, "must be at least 1")
        require(np.isfinite(self.margin).all(), "margin", "must be finite")
        require(len(self.routings) in (0, len(self.day)), "routings", "must have one entry for each order")
        agree = [*map(len, self.routings)] == [*map(len, self.operation_steps)]
        require(agree, "operation_steps", "must have one entry for each place in each routing")

    def recency(self, half_life: float | None) -> Floats:
        """The weight of each day: 1 for the last, and half as much for every `half_life` days before it."""
        ages = np.arange(len(self.days), dtype=np.float64)[::-1]
        return np.maximum(0.5 ** (ages / half_life), 1e-100) if half_life else np.ones(len(ages))
