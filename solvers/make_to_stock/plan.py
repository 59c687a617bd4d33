"""What both methods share: the plan at one permanent level, and a period's expected stock cost."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers.common.kernels import Floats, Ints
from solvers.make_to_stock.problem import MakeToStockProblem


@dataclass(frozen=True)
class Plan:
    permanent: int
    cost: float
    pipeline: list[int]
    produce: int
    book: int
    standard_error: float = 0.0


class StockCost(NamedTuple):
    """Expected holding and backorder cost against the stock after production: one line between two demand values."""

    kinks: Floats
    slopes: Floats
    intercepts: Floats

    def at(self, stocks: Floats | Ints) -> Floats:
        piece = np.searchsorted(self.kinks, stocks)
        return np.maximum(self.intercepts[piece] + self.slopes[piece] * stocks, 0)


def stock_cost(problem: MakeToStockProblem, values: Floats | Ints, chances: Floats) -> StockCost:
    def weighted(amounts: Floats) -> Floats:
        below, above = np.r_[0, np.cumsum(amounts)], np.r_[np.cumsum(amounts[::-1])[::-1], 0]
        return problem.holding_cost * below - problem.backorder_cost * above

    return StockCost(values.astype(np.float64), weighted(chances), -weighted(chances * values))
