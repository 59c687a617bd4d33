"""How an answer says whether it is proved."""

from typing import Literal, TypeAlias

Method: TypeAlias = Literal["exact", "approximate"]

PROVED_GAP = 1e-6
# Searches stop at half the gap that counts as proved.
TARGET_GAP = 5e-7


def profit_gap(profit: float, bound: float) -> float:
    """The share by which the optimum may lie above `profit`."""
    return max(bound - profit, 0.0) / max(1.0, abs(profit))


def method_for(gap: float) -> Method:
    return "exact" if gap <= PROVED_GAP else "approximate"
