"""When to start orders that are not yet confirmed.

After Li, He and Wu (2013).
"""

from solvers.start_times.answer import StartTimesAnswer
from solvers.start_times.problem import PendingOrder, StartTimesProblem
from solvers.start_times.solver import solve, warm_up

VERSION = 1

__all__ = ["VERSION", "PendingOrder", "StartTimesAnswer", "StartTimesProblem", "solve", "warm_up"]
