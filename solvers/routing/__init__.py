"""One price and one date for an order that crosses several work centres.

`solve` turns a `Shop` into a `Policy`, whose `Stage` for the current period gives `Prices`. With them, a `Scheduler` of
the open `Work` says whether one more order fits, what it costs at each centre, and in which order to run everything.
"""

from solvers.acceptance import Arrivals, Moment, PolicySummary
from solvers.routing.hindsight import hindsight_profit, hindsight_profits
from solvers.routing.policy import Policy, Stage, flat_policy
from solvers.routing.problem import Centre, Forecast, Operation, OrderType, Shop
from solvers.routing.scheduler import Addition, Scheduler
from solvers.routing.simulation import Outcome, best_flat_rate, run_policy
from solvers.routing.solver import solve, warm_up, warm_up_quotes
from solvers.routing.streams import Order, Routing, routing_of, sample_streams
from solvers.routing.work import Costs, Limit, Prices, Slots, Work

VERSION = 1

__all__ = [
    "VERSION",
    "Addition",
    "Arrivals",
    "Centre",
    "Costs",
    "Forecast",
    "Limit",
    "Moment",
    "Operation",
    "Order",
    "OrderType",
    "Outcome",
    "Policy",
    "PolicySummary",
    "Prices",
    "Routing",
    "Scheduler",
    "Shop",
    "Slots",
    "Stage",
    "Work",
    "best_flat_rate",
    "flat_policy",
    "hindsight_profit",
    "hindsight_profits",
    "routing_of",
    "run_policy",
    "sample_streams",
    "solve",
    "warm_up",
    "warm_up_quotes",
]
