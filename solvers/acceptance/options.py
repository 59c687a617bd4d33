"""Ways to plan one order, as rows of a matrix, and the rule that picks among them."""

from typing import NamedTuple

from solvers.common.kernels import Bools, Floats, Ints, inlined, kernel

# The columns. HANDLE is whatever the maker of a row needs in order to spell the plan out.
FINISH, OVERTIME_STEPS, OVERTIME_COST, OPPORTUNITY_COST, HANDLE = range(5)
COLUMNS = 5

TOLERANCE = 1e-9


class Free(NamedTuple):
    """A book as the kernels read it. Its overtime cost is per step."""

    regular: Ints
    overtime: Ints
    cost: Floats
    closed: Bools


@inlined
def total_cost(options: Floats, row: int) -> float:
    return options[row, OVERTIME_COST] + options[row, OPPORTUNITY_COST]


@kernel
def choose(options: Floats, growth: Floats, margin: float, priced: bool) -> int:
    """The row with the highest gain at `margin`, or if not `priced` the lowest threshold.

    Ties go to the least overtime, then the earliest finish, then the first row.
    """
    best = 0
    for row in range(1, len(options)):
        cost, best_cost = total_cost(options, row), total_cost(options, best)
        factor, best_factor = growth[int(options[row, FINISH])], growth[int(options[best, FINISH])]
        earned = margin * (factor - best_factor) if priced else cost * (1 - best_factor / factor)
        lead = earned + best_cost - cost
        if abs(lead) <= TOLERANCE * (abs(earned) + cost + best_cost):
            lead = options[best, OVERTIME_STEPS] - options[row, OVERTIME_STEPS]
            if lead == 0:
                lead = options[best, FINISH] - options[row, FINISH]
        if lead > 0:
            best = row
    return best


@inlined
def pays(options: Floats, row: int, growth: Floats, margin: float) -> bool:
    return margin * growth[int(options[row, FINISH])] >= total_cost(options, row) * (1 - TOLERANCE)
