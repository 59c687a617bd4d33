"""The prices, and the production that meets the demand at those prices."""

from dataclasses import dataclass

from solvers.common.proof import Method


@dataclass(frozen=True)
class PricingPeriod:
    unit_price: float | None
    """Null if nothing is offered for sale in the period."""
    demand: float
    """Units sold."""
    produce: float
    inventory: float
    """Units in stock at the close of the period."""


@dataclass(frozen=True)
class PricingCosts:
    setup: float
    production: float
    """Unit costs alone."""
    holding: float


@dataclass(frozen=True)
class PricingAnswer:
    method: Method
    profit: float
    bound: float
    """No plan earns more than this."""
    gap: float
    """`(bound - profit) / max(1, abs(profit))`; at most 1e-6 when the method is exact."""
    unit_price: float | None
    """The constant price; null with a price per period, or if no price earns anything."""
    periods: list[PricingPeriod]
    revenue: float
    costs: PricingCosts
    explanation: str
