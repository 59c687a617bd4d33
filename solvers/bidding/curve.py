"""The chance of winning a quote: 1 / (1 + exp(-(intercept + unit_price * price per unit + lead_time * periods)))."""

from dataclasses import dataclass

from scipy.special import expit

from solvers.common.checks import in_range, require

# Far past any real curve, and small enough that no product of two such numbers overflows.
LARGEST = 1e100


@dataclass(frozen=True)
class WinCurve:
    intercept: float
    """The log-odds of winning at a price and a lead time of 0."""
    unit_price: float
    """The change in the log-odds for each 1 added to the price per unit of workload; negative."""
    lead_time: float
    """The change in the log-odds for each period added to the lead time."""
    min_unit_price: float
    """The lowest price per unit that may be recommended."""
    max_unit_price: float
    """The highest price per unit that may be recommended."""
    max_lead_time: int | None = None
    """The longest lead time that may be recommended; any, if left out."""
    min_lead_time: int | None = None
    """The shortest lead time that may be recommended; any, if left out."""

    def __post_init__(self) -> None:
        for name in ("intercept", "unit_price", "lead_time"):
            in_range(name, getattr(self, name), -LARGEST, LARGEST)
        require(
            self.unit_price <= -1 / LARGEST,
            "unit_price",
            f"must be below 0, since a higher price wins less often, got {self.unit_price:g}",
        )
        in_range("min_unit_price", self.min_unit_price, 0, LARGEST)
        in_range("max_unit_price", self.max_unit_price, self.min_unit_price, LARGEST)
        if self.min_lead_time is not None:
            in_range("min_lead_time", self.min_lead_time, 1)
        if self.max_lead_time is not None:
            in_range("max_lead_time", self.max_lead_time, self.min_lead_time or 1)

    def chance(self, unit_price: float, lead_time: float) -> float:
        return float(expit(self.intercept + self.unit_price * unit_price + self.lead_time * lead_time))
