"""Which orders to fill, from regular time, overtime or subcontractors, and how much capacity to hold.

After Merzifonluoglu (2006), chapter 3.
"""

from solvers.production.answer import ProductionAnswer
from solvers.production.problem import (
    CapacityChoice,
    ProductionOrder,
    ProductionOvertime,
    ProductionProblem,
    Subcontractor,
    VolumeCost,
    VolumeDiscount,
)
from solvers.production.solver import solve, warm_up

VERSION = 1

__all__ = [
    "VERSION",
    "CapacityChoice",
    "ProductionAnswer",
    "ProductionOrder",
    "ProductionOvertime",
    "ProductionProblem",
    "Subcontractor",
    "VolumeCost",
    "VolumeDiscount",
    "solve",
    "warm_up",
]
