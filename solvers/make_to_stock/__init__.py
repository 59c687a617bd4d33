"""How many permanent workers to keep, what to make now, and how many contingent workers to book ahead.

After Mincsovics (2008), chapter 2.
"""

from solvers.make_to_stock.answer import MakeToStockAnswer
from solvers.make_to_stock.problem import MakeToStockProblem
from solvers.make_to_stock.solver import solve, warm_up

VERSION = 1

__all__ = ["VERSION", "MakeToStockAnswer", "MakeToStockProblem", "solve", "warm_up"]
