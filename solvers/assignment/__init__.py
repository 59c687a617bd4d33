"""Which facility should serve each customer whose volume is uncertain, and which customers to decline.

After Merzifonluoglu (2006), chapter 6.
"""

from solvers.assignment.answer import AssignedDemand, AssignmentAnswer, FacilityLoad, GreedyAssignment
from solvers.assignment.problem import AssignmentProblem, CustomerDemand, Facility
from solvers.assignment.solver import solve, warm_up

VERSION = 1

__all__ = [
    "VERSION",
    "AssignedDemand",
    "AssignmentAnswer",
    "AssignmentProblem",
    "CustomerDemand",
    "Facility",
    "FacilityLoad",
    "GreedyAssignment",
    "solve",
    "warm_up",
]
