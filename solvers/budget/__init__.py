"""How to split a yearly budget between permanent and contingent staff.

After Mincsovics (2008), chapter 4.
"""

from solvers.budget.answer import BudgetAnswer
from solvers.budget.problem import BudgetProblem, BudgetState
from solvers.budget.solver import solve, warm_up

VERSION = 1

__all__ = ["VERSION", "BudgetAnswer", "BudgetProblem", "BudgetState", "solve", "warm_up"]
