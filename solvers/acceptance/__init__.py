"""Whether to accept an order, at what lowest price, and when to run it.

After Herbots, Herroelen and Leus. `solve` turns a `Shop` into a `Policy`, whose `Stage` for the current period answers
RFQs against the live `Book`.
"""

from solvers.acceptance.hindsight import hindsight_profit, hindsight_profits
from solvers.acceptance.policy import Policy, flat_policy, run_policy
from solvers.acceptance.problem import Arrivals, Forecast, OrderType, Shop, steps_down, steps_up
from solvers.acceptance.simulation import Outcome, best_flat_rate, run_first_come, run_flat_rate
from solvers.acceptance.solver import solve, warm_up, warm_up_quotes
from solvers.acceptance.stage import Stage
from solvers.acceptance.streams import Stream, sample_streams
from solvers.acceptance.terms import (
    Book,
    CapacityValues,
    CellPrices,
    Moment,
    Plan,
    PolicySummary,
    PriceRange,
    Quote,
    Rfq,
)

VERSION = 2

__all__ = [
    "VERSION",
    "Arrivals",
    "Book",
    "CapacityValues",
    "CellPrices",
    "Forecast",
    "Moment",
    "OrderType",
    "Outcome",
    "Plan",
    "Policy",
    "PolicySummary",
    "PriceRange",
    "Quote",
    "Rfq",
    "Shop",
    "Stage",
    "Stream",
    "best_flat_rate",
    "flat_policy",
    "hindsight_profit",
    "hindsight_profits",
    "run_first_come",
    "run_flat_rate",
    "run_policy",
    "sample_streams",
    "solve",
    "steps_down",
    "steps_up",
    "warm_up",
    "warm_up_quotes",
]
