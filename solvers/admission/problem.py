"""A booking season, with its checks and size limits."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from solvers.common.checks import in_range, unique_ids, whole_number, within_limit
from solvers.common.distributions import MAX_WHOLE_VALUES, Discrete, Distribution, Uncertain, as_distribution

MAX_PROSPECTS = 500
MAX_CAPACITY = 10_000_000
MAX_SIZE_VALUES = 5_000_000
MAX_MARGIN = 1e12


@dataclass(frozen=True)
class Prospect:
    id: str
    unit_margin: float
    size: Uncertain

    def __post_init__(self) -> None:
        in_range("unit_margin", self.unit_margin, -MAX_MARGIN, MAX_MARGIN)
        if isinstance(self.size, Discrete):
            in_range("size.values", min(self.size.values))
        elif not isinstance(self.size, Distribution):
            in_range("size", self.size)


@dataclass(frozen=True)
class Target:
    utilization: float
    probability: float = 0

    def __post_init__(self) -> None:
        in_range("utilization", self.utilization, 0, 1)
        in_range("probability", self.probability, 0, 1)


@dataclass(frozen=True)
class Season:
    """`prospects` may be empty, as it is when a forecast is revised to say that nobody else will call."""

    capacity: int
    prospects: Sequence[Prospect]
    target: Target | None = None

    def __post_init__(self) -> None:
        whole_number("capacity", self.capacity)
        within_limit("capacity", self.capacity, MAX_CAPACITY, "units", "count in larger units")
        within_limit("prospects", len(self.prospects), MAX_PROSPECTS, "prospects", "pool the smallest accounts")
        unique_ids("prospects", (prospect.id for prospect in self.prospects))
        total = 0
        for index, prospect in enumerate(self.prospects):
            count = _possible_sizes(as_distribution(prospect.size))
            total += count
            within_limit(f"prospects.{index}.size", count, MAX_WHOLE_VALUES, "possible sizes", "count in larger units")
            within_limit("prospects", total, MAX_SIZE_VALUES, "possible sizes in all", "count in larger units")

    @property
    def allowed_idle(self) -> int:
        """The most capacity that may stay free with the target still met."""
        wanted = math.ceil(self.target.utilization * self.capacity - 1e-9) if self.target else 0
        return int(self.capacity) - wanted


def _possible_sizes(size: Distribution) -> int:
    if isinstance(size, Discrete):
        return len(size.values)
    low, high = size.whole_range()
    return high - low + 1
