"""Which key-account orders to accept during a booking season (Wu, Chiang and Chang 2010).

Each prospect calls once, in random order and with an uncertain size. A notional bonus is paid if the season ends
with its utilization target met. With U the prospects to come and c the free capacity,

    V({}, c) = bonus if the target is met, else 0
    V(U, c)  = mean over i in U of E[max(V(U - i, c), margin_i * size_i + V(U - i, c - size_i) if it fits)]

and an order is worth accepting when its margin reaches the threshold V(U - i, c) - V(U - i, c - size). The policy
uses the smallest bonus that meets the target with the probability asked for.
"""

from solvers.admission.answer import FirstCome, FrontierPoint, SeasonSummary, StandardErrors
from solvers.admission.problem import MAX_CAPACITY, MAX_PROSPECTS, Prospect, Season, Target
from solvers.admission.recursion import TIE
from solvers.admission.solver import SeasonPolicy, revalue, solve, warm_up
from solvers.admission.values import SeasonValues

VERSION = 1

__all__ = [
    "MAX_CAPACITY",
    "MAX_PROSPECTS",
    "TIE",
    "VERSION",
    "FirstCome",
    "FrontierPoint",
    "Prospect",
    "Season",
    "SeasonPolicy",
    "SeasonSummary",
    "SeasonValues",
    "StandardErrors",
    "Target",
    "revalue",
    "solve",
    "warm_up",
]
