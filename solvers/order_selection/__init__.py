"""Which of a batch of orders to take, when to make and deliver each, and at what price each breaks even.

After Merzifonluoglu (2006), chapter 5.
"""

from solvers.order_selection.answer import OrderSelectionAnswer
from solvers.order_selection.problem import CandidateOrder, OrderSelectionProblem
from solvers.order_selection.solver import solve, warm_up

VERSION = 1

__all__ = ["VERSION", "CandidateOrder", "OrderSelectionAnswer", "OrderSelectionProblem", "solve", "warm_up"]
