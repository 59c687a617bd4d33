"""The hindsight bound: the optimum of a linear programme that knows all orders and may take parts of them.

Each operation has the window that its line would leave it in an empty shop. By any slot, a work centre must have done
all that is due, and no more than has been released.
"""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from solvers.common import highs
from solvers.common.kernels import Floats
from solvers.common.watch import Watch
from solvers.routing.problem import Shop
from solvers.routing.streams import Order, line_of
from solvers.routing.supply import supply_of
from solvers.routing.windows import set_windows
from solvers.routing.work import CENTRE, EARLIEST, LATEST, ORDER, STEPS, Slots, Work


def hindsight_profit(slots: Slots, work: Work, margins: Floats) -> float:
    """No way of deciding earns more from these orders, which `margins` lists by their numbers."""
    supply, operations, (centres, _, count) = supply_of(slots, None), work.operations.copy(), slots.steps.shape
    allowed, places = margins > 0, centres * count
    for line, order in enumerate(work.lines[:, ORDER].tolist()):
        allowed[order] &= set_windows(supply, work.lines, operations, line, line + 1)
    if not allowed.any():
        return 0.0
    orders = work.lines[work.line_numbers, ORDER]
    orders, operations, unit = orders[allowed[orders]], operations[allowed[orders]], float(slots.steps.max())
    released, due = (
        sparse.coo_array(
            (operations[:, STEPS] / unit, (operations[:, CENTRE] * count + operations[:, end], orders)),
            (places, len(margins)),
        )
        for end in (EARLIEST, LATEST)
    )
    # Columns: the shares taken; regular time and overtime; and the work that is waiting, and that is ahead of its date.
    same, carried = (
        sparse.eye_array(places),
        sparse.kron(sparse.eye_array(centres), sparse.eye_array(count) - sparse.eye_array(count, k=-1)),
    )
    matrix = sparse.block_array([[released, -same, -same, -carried, None], [-due, same, same, None, -carried]])
    worth = np.r_[margins, np.zeros(places), -slots.overtime_cost.ravel() * unit, np.zeros(2 * places)]
    most = np.r_[
        allowed, slots.steps[:, 0].ravel() / unit, slots.steps[:, 1].ravel() / unit, np.full(2 * places, np.inf)
    ]
    scale = float(margins.max())
    programme = highs.programme(worth / scale, matrix, (0, 0), (0, most))
    is_solved = highs.run(programme, Watch())
    return float(programme.getInfo().objective_function_value) * scale if is_solved else float(margins[allowed].sum())


def hindsight_profits(shop: Shop, streams: Sequence[Sequence[Order]]) -> list[float]:
    """For each stream of the shop."""
    profits = []
    for stream in streams:
        margins = np.array([order.margin * shop.timing.growth[order.period - 1] for order in stream], dtype=np.float64)
        profits.append(hindsight_profit(shop.slots, Work.of([[line_of(shop, order)] for order in stream]), margins))
    return profits
