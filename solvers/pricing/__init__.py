"""What to charge, period by period or once for the horizon, given setup costs and limited capacity.

After Merzifonluoglu (2006), chapter 4.
"""

from solvers.pricing.answer import PricingAnswer
from solvers.pricing.problem import DemandCurve, PricingProblem
from solvers.pricing.solver import solve, warm_up

VERSION = 1

__all__ = ["VERSION", "DemandCurve", "PricingAnswer", "PricingProblem", "solve", "warm_up"]
