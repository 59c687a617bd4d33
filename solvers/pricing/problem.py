"""How demand for one product answers to its price, and what it costs to make and hold."""

from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

import numpy as np

from solvers.common.checks import PerPeriod, in_range, one_of, per_period, require, within_limit
from solvers.common.kernels import Floats

MAX_PERIODS = 366
MAX_ELASTICITY = 1_000
MAX_DEMAND_DIGITS = 100

DemandKind: TypeAlias = Literal["linear", "exponential", "constant_elasticity"]
PricePolicy: TypeAlias = Literal["per_period", "constant"]


@dataclass(frozen=True)
class DemandCurve:
    kind: DemandKind
    market_size: PerPeriod
    price_sensitivity: PerPeriod | None = None
    elasticity: PerPeriod | None = None

    def __post_init__(self) -> None:
        one_of("kind", self.kind, get_args(DemandKind))
        for field in ("price_sensitivity", "elasticity"):
            if field == self.response_field:
                require(getattr(self, field) is not None, field, f"is missing; {self.kind} demand needs it")
            else:
                message = f"does not apply to {self.kind} demand; give {self.response_field} alone"
                require(getattr(self, field) is None, field, message)

    @property
    def response_field(self) -> str:
        """The field that says how strongly demand answers to price."""
        return "elasticity" if self.kind == "constant_elasticity" else "price_sensitivity"

    def spelt_out(self, periods: int) -> tuple[Floats, Floats]:
        """The market size and the response to price, by period."""
        floor, ceiling = (1, MAX_ELASTICITY) if self.kind == "constant_elasticity" else (0, np.inf)
        size = _above("demand.market_size", self.market_size, periods, 0)
        response = _above(f"demand.{self.response_field}", getattr(self, self.response_field), periods, floor)
        in_range(f"demand.{self.response_field}", response.max(), floor, ceiling)
        return size, response


@dataclass(frozen=True)
class PricingProblem:
    periods: int
    demand: DemandCurve
    price_policy: PricePolicy = "per_period"
    capacity: PerPeriod | None = None
    setup_cost: PerPeriod = 0
    unit_cost: PerPeriod = 0
    holding_cost: PerPeriod = 0

    def __post_init__(self) -> None:
        in_range("periods", self.periods, 1)
        within_limit("periods", self.periods, MAX_PERIODS, "periods", "plan in longer periods")
        one_of("price_policy", self.price_policy, get_args(PricePolicy))
        for field in ("capacity", "setup_cost", "unit_cost", "holding_cost"):
            if getattr(self, field) is not None:
                per_period(field, getattr(self, field), self.periods)
        size, response = self.demand.spelt_out(self.periods)
        if self.price_policy == "constant" and self.demand.kind != "linear":
            message = f"runs from {response.min():g} to {response.max():g}; a constant price needs one for all periods"
            require(response.min() == response.max(), f"demand.{self.demand.response_field}", message)
        if self.demand.kind == "constant_elasticity":
            cheapest = _above("unit_cost", self.unit_cost, self.periods, 0, " with constant_elasticity demand").min()
            digits = (np.log10(size) - response * np.log10(cheapest)).max()
            advice = "count money in smaller units"
            within_limit("demand", digits, MAX_DEMAND_DIGITS, "digits in the demand at the lowest unit cost", advice)


def _above(field: str, value: PerPeriod, periods: int, floor: float, when: str = "") -> Floats:
    values = per_period(field, value, periods)
    place = f"{field}.{values.argmin()}" if np.ndim(value) else field
    require(values.min() > floor, place, f"must be above {floor:g}{when}, got {values.min():g}")
    return values
