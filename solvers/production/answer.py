"""What to deliver, where it comes from, and what it costs."""

from dataclasses import dataclass

from solvers.common.proof import Method


@dataclass(frozen=True)
class FilledOrder:
    id: str
    quantity: float
    """Units delivered."""


@dataclass(frozen=True)
class ProductionPeriod:
    regular: float
    """Own output within regular capacity."""
    overtime: float
    """Own output beyond it."""
    subcontract: dict[str, float]
    """Units bought, by subcontractor."""
    inventory: float
    """Units in stock at the close of the period."""


@dataclass(frozen=True)
class ProductionCosts:
    production: float
    """Setups and unit costs of all own output, overtime included."""
    overtime: float
    """The premium alone."""
    subcontract: float
    holding: float
    capacity: float
    """The charge for the chosen capacity; negative when shrinking earns a credit."""


@dataclass(frozen=True)
class ProductionAnswer:
    method: Method
    profit: float
    bound: float
    """No plan earns more than this."""
    gap: float
    """`(bound - profit) / max(1, abs(profit))`; at most 1e-6 when the method is exact."""
    capacity: float | list[float]
    """Regular capacity, as given or as chosen."""
    orders: list[FilledOrder]
    """In the order of the request."""
    periods: list[ProductionPeriod]
    revenue: float
    costs: ProductionCosts
    explanation: str
