"""When a search may stop, and how an answer says whether it is proved."""

from typing import Literal, Protocol, TypeAlias

Method: TypeAlias = Literal["exact", "approximate"]

PROVED_GAP = 1e-6
# Searches stop at half the gap that counts as proved.
TARGET_GAP = 5e-7
ROUNDING_GAP = 1e-11


def profit_gap(profit: float, bound: float) -> float:
    """The share by which the optimum may lie above `profit`."""
    return max(bound - profit, 0.0) / max(1.0, abs(profit))


def cost_gap(cost: float, bound: float) -> float:
    """The share by which the optimum may lie below `cost`."""
    return profit_gap(-cost, -bound)


def target_slack(profit: float) -> float:
    """How far above `profit` a bound may lie when a search stops."""
    return TARGET_GAP * max(abs(profit), 1.0)


class _HasProfit(Protocol):
    @property
    def profit(self) -> float: ...


class BestSoFar:
    """A base for whatever holds the best `profit` that a search has found."""

    @property
    def slack(self: _HasProfit) -> float:
        return target_slack(self.profit)

    def meets(self: _HasProfit, bound: float) -> bool:
        """Whether nothing under `bound` is worth searching for."""
        return bound <= self.profit + target_slack(self.profit)


def reported_bound(profit: float, bound: float) -> float:
    """A bound that only rounding sets apart from `profit` is reported as equal to it."""
    return float(bound) if profit_gap(profit, bound) > ROUNDING_GAP else profit


def method_for(gap: float) -> Method:
    return "exact" if gap <= PROVED_GAP else "approximate"


def is_proved(profit: float, bound: float) -> bool:
    return method_for(profit_gap(profit, bound)) == "exact"
