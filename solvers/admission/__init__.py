"""Which key-account orders to accept during a booking season.

After Wu, Chiang and Chang (2010). `solve` turns a `Season` into a `SeasonPolicy`, whose `values` give the thresholds.
"""

from solvers.admission.answer import SeasonSummary
from solvers.admission.problem import MAX_PROSPECTS, Prospect, Season, Target
from solvers.admission.recursion import TIE
from solvers.admission.solver import SeasonPolicy, revalue, solve, warm_up
from solvers.admission.values import SeasonValues

VERSION = 1

__all__ = [
    "MAX_PROSPECTS",
    "TIE",
    "VERSION",
    "Prospect",
    "Season",
    "SeasonPolicy",
    "SeasonSummary",
    "SeasonValues",
    "Target",
    "revalue",
    "solve",
    "warm_up",
]
