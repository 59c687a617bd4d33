"""A season as flat arrays, on a grid of whole units or a coarser one."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solvers.admission.problem import Season
from solvers.common.distributions import as_distribution
from solvers.common.kernels import Floats, Ints


@dataclass(frozen=True, eq=False)
class Demand:
    """Prospects with the same margin and forecast are one kind.

    Kind k asks for `sizes[starts[k]:starts[k + 1]]` cells, rising. Sizes of 0 or above the capacity change nothing
    and are left out, so a kind's chances may add up to less than 1.
    """

    capacity: int
    allowed_idle: int
    cells: int
    unit_margins: Floats
    starts: Ints
    sizes: Ints
    chances: Floats
    in_lots: bool = True
    """Every size was a whole number of cells, so that the grid blurs nothing."""

    @property
    def cell_size(self) -> float:
        return self.capacity / self.cells if self.cells else 1.0

    @cached_property
    def arrays(self) -> tuple[Floats, Ints, Ints, Floats]:
        """What the kernels take: margins per cell, starts, sizes and chances."""
        return self.unit_margins * self.cell_size, self.starts, self.sizes, self.chances

    @cached_property
    def size_counts(self) -> Ints:
        return np.diff(self.starts)

    @cached_property
    def largest(self) -> Ints:
        return np.where(self.size_counts > 0, np.r_[0, self.sizes][self.starts[1:]], 0)

    @cached_property
    def final_miss(self) -> Floats:
        """1 where ending with so many cells free misses the target; a cell on the border misses it in part."""
        border = self.position(self.allowed_idle) if self.in_lots else (self.allowed_idle + 0.5) / self.cell_size - 0.5
        return np.clip(np.arange(self.cells + 1.0) - border, 0, 1)

    def position(self, units: int) -> float:
        """Free units as cells. When all orders come in lots, part of a lot is of no use."""
        return units // self.cell_size if self.in_lots else units / self.cell_size

    def width(self, kinds: Ints) -> int:
        """How many levels of free capacity differ in value while `kinds` are to come; all higher ones are alike."""
        border = math.ceil(self.allowed_idle / self.cell_size) + 2 if self.allowed_idle < self.capacity else 0
        return min(int(self.largest[kinds].sum()) + border, self.cells) + 1

    def coarsened(self, cells: int, negligible: float = 0.0) -> "Demand":
        """The same demand on fewer cells. Each size is shared between its two neighbours, which keeps its mean."""
        forecasts = []
        for first, last in zip(self.starts[:-1], self.starts[1:], strict=True):
            position = self.sizes[first:last] * cells / self.cells
            below = position.astype(np.int64)
            upper = self.chances[first:last] * (position - below)
            sizes, index = np.unique(np.r_[below, below + 1], return_inverse=True)
            chances = np.bincount(index, np.r_[self.chances[first:last] - upper, upper])
            kept = (sizes > 0) & (chances > negligible * chances.max(initial=0))
            forecasts.append((sizes[kept], chances[kept]))
        in_lots = self.in_lots and self.cells % cells == 0 and not (self.sizes % (self.cells // cells)).any()
        return Demand(self.capacity, self.allowed_idle, cells, self.unit_margins, *_packed(forecasts), in_lots)


def demand_of(season: Season) -> tuple[Demand, Ints]:
    """The season's demand in whole units, and each prospect's kind."""
    known: dict[tuple[float, bytes, bytes], int] = {}
    forecasts, kinds = [], []
    for prospect in season.prospects:
        sizes, chances = as_distribution(prospect.size).whole_units()
        kept = (sizes > 0) & (sizes <= season.capacity)
        key = prospect.unit_margin if kept.any() else 0.0, sizes[kept].tobytes(), chances[kept].tobytes()
        if key not in known:
            known[key] = len(known)
            forecasts.append((sizes[kept], chances[kept]))
        kinds.append(known[key])
    margins = np.array([key[0] for key in known], dtype=np.float64)
    capacity = int(season.capacity)
    demand = Demand(capacity, season.allowed_idle, capacity, margins, *_packed(forecasts))
    return demand, np.array(kinds, dtype=np.int64)


def _packed(forecasts: list[tuple[Ints, Floats]]) -> tuple[Ints, Ints, Floats]:
    return (
        np.cumsum([0, *(len(sizes) for sizes, _ in forecasts)], dtype=np.int64),
        np.concatenate([np.empty(0, np.int64), *(sizes for sizes, _ in forecasts)]),
        np.concatenate([np.empty(0), *(chances for _, chances in forecasts)]),
    )
