"""Which facility should serve each customer whose volume is uncertain, and which customers to decline.

After Merzifonluoglu (2006), chapter 6.
"""

from solvers.assignment.answer import AssignmentAnswer
from solvers.assignment.problem import AssignmentProblem, CustomerDemand, Facility
from solvers.assignment.solver import solve, warm_up

VERSION = 1

__all__ = ["VERSION", "AssignmentAnswer", "AssignmentProblem", "CustomerDemand", "Facility", "solve", "warm_up"]
