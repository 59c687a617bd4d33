"""Make-to-order capacity: permanent staff, and the queue lengths at which to call in and release extra workers."""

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
