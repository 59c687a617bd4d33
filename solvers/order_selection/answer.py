"""The orders to take, the plan that fills them, and what the freedom to choose is worth."""

from dataclasses import dataclass

from solvers.common.proof import Method


@dataclass(frozen=True)
class SelectedOrder:
    id: str
    accepted: bool
    period: int | None
    """The delivery period; null if declined."""
    production_period: int | None
    """The period in which it is made; null if declined."""
    break_even_price: float | None
    """If asked: the listed price at which taking and declining it tie, with everything else planned afresh."""


@dataclass(frozen=True)
class SelectionPeriod:
    produce: float
    deliver: float
    inventory: float
    """Units in stock at the close of the period."""


@dataclass(frozen=True)
class OrderFlexibility:
    neither: float
    """The best profit from taking every order, each in its preferred period."""
    selection_only: float
    """The best profit if orders may be declined, but not moved."""
    timing_only: float
    """The best profit if orders may be moved, but not declined."""
    both: float
    """The plan's profit."""
    selection_value: float
    """What the freedom to decline adds: `both - timing_only`."""
    timing_value: float
    """What the freedom to move deliveries adds: `both - selection_only`."""


@dataclass(frozen=True)
class OrderSelectionAnswer:
    method: Method
    """Exact when the plan, and every analysis asked for, is proved."""
    profit: float
    bound: float
    """No plan earns more than this."""
    gap: float
    """`(bound - profit) / max(1, abs(profit))`."""
    orders: list[SelectedOrder]
    """In the order of the request."""
    periods: list[SelectionPeriod]
    flexibility: OrderFlexibility | None
    """If asked: the best profit with and without each freedom."""
    explanation: str
