"""The hindsight bound: the optimum of a linear programme that knows all orders and may take parts of them.

Each operation has the window that its line would leave it in an empty shop. By any slot, a work centre must have done
all that is due, and no more than has been released. That is too lenient where one window lies inside another, so rows
are added for the intervals that hold more work than time. Each round's optimum is a bound.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import sparse

from solvers.common import highs
from solvers.common.kernels import Floats, Ints
from solvers.common.watch import Watch
from solvers.routing.problem import Shop
from solvers.routing.streams import Order, line_of
from solvers.routing.supply import supply_of
from solvers.routing.windows import set_windows
from solvers.routing.work import CENTRE, EARLIEST, LATEST, ORDER, STEPS, Slots, Work

MOST_ROUNDS, ROWS_PER_CENTRE = 20, 10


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
    bound, sizes, regular = float(margins[allowed].sum()), operations[:, STEPS] / unit, slots.steps[:, 0] / unit
    overtime = len(margins) + places + np.arange(places).reshape(centres, count)
    for _ in range(MOST_ROUNDS):
        if not highs.run(programme, Watch()):
            break
        bound, found = (
            float(programme.getInfo().objective_function_value) * scale,
            np.array(programme.getSolution().col_value),
        )
        crowded = list(_crowded(operations, sizes * found[orders], regular + found[overtime]))
        if not crowded:
            break
        for centre, first, last in crowded:
            inside = (
                (operations[:, CENTRE] == centre) & (operations[:, EARLIEST] >= first) & (operations[:, LATEST] <= last)
            )
            row = np.bincount(orders[inside], sizes[inside], len(found))
            row[overtime[centre, first : last + 1]] = -1
            columns = np.flatnonzero(row)
            programme.addRow(-np.inf, regular[centre, first : last + 1].sum(), len(columns), columns, row[columns])
    return bound


def _crowded(operations: Ints, taken: Floats, time: Floats) -> Iterator[tuple[int, int, int]]:
    """The centre, first slot and last slot of the intervals whose operations exceed their time by most."""
    for centre, ours in enumerate(time):
        here, excess = operations[:, CENTRE] == centre, np.diag(-ours)
        np.add.at(excess, (operations[here, EARLIEST], operations[here, LATEST]), taken[here])
        excess = excess[::-1].cumsum(axis=0)[::-1].cumsum(axis=1)
        for _ in range(ROWS_PER_CENTRE):
            first, last = divmod(int(excess.argmax()), len(ours))
            if excess[first, last] < 1e-6:
                break
            yield centre, first, last
            # The next is to be somewhere else.
            excess[: (first + last) // 2 + 1, (first + last) // 2 :] = 0


def hindsight_profits(shop: Shop, streams: Sequence[Sequence[Order]]) -> list[float]:
    """For each stream of the shop, without its orders below the minimum margins."""
    profits, least = [], np.array([centre.minimum_margin for centre in shop.centres]) * shop.step * (1 - 1e-9)
    for orders in streams:
        tables = ((order, order.routing.operations) for order in orders)
        stream = [order for order, table in tables if order.margin >= table[:, STEPS] @ least[table[:, CENTRE]]]
        margins = np.array([order.margin * shop.timing.growth[order.period - 1] for order in stream], dtype=np.float64)
        profits.append(hindsight_profit(shop.slots, Work.of([[line_of(shop, order)] for order in stream]), margins))
    return profits
