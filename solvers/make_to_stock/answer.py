"""The recommended staffing, beside the best one without contingent workers."""

from dataclasses import dataclass

from solvers.common.proof import Method


@dataclass(frozen=True)
class MakeToStockLevel:
    permanent: int
    expected_cost: float


@dataclass(frozen=True)
class MakeToStockNow:
    produce: int
    """Units to make in period 1."""
    order_contingent: int
    """Workers to book in period 1, for the period one lead time later."""


@dataclass(frozen=True)
class MakeToStockActual:
    """Both plans, with their levels, pipelines and rules unchanged, costed under `actual_demand`."""

    expected_cost: float
    without_contingent_cost: float
    flexibility_value: float
    """Negative if the plan without contingent workers would have been cheaper."""


@dataclass(frozen=True)
class MakeToStockAnswer:
    method: Method
    """`exact` from the full recursion; `approximate` if any cost comes from simulating a plan."""
    permanent: int
    """Permanent workers: the best level, or the given one."""
    expected_cost: float
    """Discounted wages, holding and backorder costs over all periods."""
    standard_error: float
    """Of `expected_cost`, when it is simulated; otherwise 0."""
    bound: float
    """No plan that keeps to the given decisions has a lower expected cost."""
    gap: float
    """(expected_cost - bound) / max(1, expected_cost)."""
    pipeline: list[int]
    """Contingent workers for each period within the first lead time."""
    now: MakeToStockNow
    without_contingent: MakeToStockLevel
    """The best level, or the given one, with no contingent workers at all."""
    flexibility_value: float
    """The share of the cost without contingent workers that they save."""
    cost_by_permanent: list[MakeToStockLevel]
    actual: MakeToStockActual | None
    explanation: str
