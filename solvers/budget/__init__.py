"""Capacity under a yearly budget (Mincsovics 2008, chapter 4).

A service cannot postpone work. It pays permanent staff for the whole year, and each period, having seen demand,
spends some of the rest on contingent staff or accepts a shortage. `solve` finds the permanent level and the calls
that minimise shortage penalties plus the year-end charge on the balance.
"""

from solvers.budget.answer import BudgetAnswer
from solvers.budget.problem import BudgetProblem, BudgetState
from solvers.budget.solver import solve, warm_up

VERSION = 1

__all__ = ["VERSION", "BudgetAnswer", "BudgetProblem", "BudgetState", "solve", "warm_up"]
