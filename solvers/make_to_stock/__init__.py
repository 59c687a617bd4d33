"""Capacity for a plant that makes to stock (Mincsovics 2008, chapter 2).

A permanent level is set once. Each period the plant sees its stock, makes up to what the workers present can make, and
books contingent workers who come a lead time later. `solve` minimises discounted wages, holding and backorder costs.
"""

from solvers.make_to_stock.answer import MakeToStockAnswer
from solvers.make_to_stock.problem import MakeToStockProblem
from solvers.make_to_stock.solver import solve, warm_up

VERSION = 1

__all__ = ["VERSION", "MakeToStockAnswer", "MakeToStockProblem", "solve", "warm_up"]
