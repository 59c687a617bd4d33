"""How many permanent workers to keep, and at which queue lengths to call in and release extra ones.

After Mincsovics (2008), chapter 3.
"""

from solvers.make_to_order.answer import MakeToOrderAnswer
from solvers.make_to_order.problem import MakeToOrderOvertime, MakeToOrderPolicy, MakeToOrderProblem
from solvers.make_to_order.solver import solve, warm_up

VERSION = 1

__all__ = [
    "VERSION",
    "MakeToOrderAnswer",
    "MakeToOrderOvertime",
    "MakeToOrderPolicy",
    "MakeToOrderProblem",
    "solve",
    "warm_up",
]
