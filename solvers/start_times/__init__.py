"""When to start orders that are not yet confirmed, on a line that builds one at a time (Li, He and Wu 2013).

Order i is confirmed, or cancelled, in a random period X, and that is first seen at the decision of period X + 1.
Finishing before X costs holding, finishing after it delay. With the line free in period s,

    u(statuses, s) = min over waiting (L = 1) and starting an order (L = its lead time) of
                     the delay of all orders over L periods + the started order's holding and cancellation cost
                     + E[u(statuses after L periods, s + L)]

Once no order is unconfirmed, the best sequence is by falling delay cost per period of lead time.
"""

from solvers.start_times.answer import StartTimesAnswer
from solvers.start_times.problem import MAX_HORIZON, MAX_ORDERS, MAX_UNSTARTED, PendingOrder, StartTimesProblem
from solvers.start_times.solver import solve, warm_up

VERSION = 1

__all__ = [
    "MAX_HORIZON",
    "MAX_ORDERS",
    "MAX_UNSTARTED",
    "VERSION",
    "PendingOrder",
    "StartTimesAnswer",
    "StartTimesProblem",
    "solve",
    "warm_up",
]
