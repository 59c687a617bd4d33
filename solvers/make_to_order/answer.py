"""The recommended policy, beside the best ones that never call anyone in."""

from dataclasses import dataclass

from solvers.common.proof import Method


@dataclass(frozen=True)
class MakeToOrderCosts:
    """Long-run averages per time unit."""

    capacity: float
    switching: float
    lost_sales: float
    wip: float
    earliness: float
    tardiness: float


@dataclass(frozen=True)
class MakeToOrderThroughputTime:
    """An accepted order's time in the shop."""

    mean: float
    std: float


@dataclass(frozen=True)
class MakeToOrderStaffing:
    """A policy, and how the shop performs under it."""

    permanent: int | float
    """Permanent workers: a whole number, except in `continuous_fixed`."""
    up: list[int]
    """For each extra worker: call them in when an order arrives to find at least this many in the shop."""
    down: list[int]
    """For each extra worker: release them when an order finishes with at most this many in the shop, itself counted."""
    expected_cost: float
    """The long-run average per time unit."""
    costs: MakeToOrderCosts
    lost_sale_probability: float
    """The share of arrivals that find the shop full."""
    on_time_probability: float
    """The share of accepted orders finished within the lead time."""
    throughput_time: MakeToOrderThroughputTime


@dataclass(frozen=True)
class MakeToOrderActual:
    """The policies chosen for `arrival_rate`, costed at `actual_arrival_rate`."""

    expected_cost: float
    fixed_cost: float
    flexibility_value: float | None
    """Negative if the fixed level would have been cheaper."""


@dataclass(frozen=True)
class MakeToOrderAnswer(MakeToOrderStaffing):
    method: Method
    """`exact` for a given policy or a proved optimum; `approximate` after local search, or with the gamma fit."""
    bound: float | None
    """After local search: no policy costs less than this."""
    gap: float | None
    """After local search: (expected_cost - bound) / max(1, expected_cost)."""
    fixed: MakeToOrderStaffing
    """The best whole number of workers, with no extra ones."""
    continuous_fixed: MakeToOrderStaffing
    """The best fractional number of workers, with no extra ones."""
    flexibility_value: float | None
    """The share of the fixed level's cost that the policy saves; null if only the fixed level costs nothing."""
    actual: MakeToOrderActual | None
    explanation: str
