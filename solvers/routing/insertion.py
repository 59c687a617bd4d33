"""Putting lines into a layout."""

import numpy as np

from solvers.common.kernels import Ints
from solvers.routing.layout import EFFORT, Layout, copied, remove
from solvers.routing.search import dearest, negotiate
from solvers.routing.supply import Supply
from solvers.routing.windows import room, set_windows
from solvers.routing.work import BEGIN, CENTRE, EARLIEST, END, FIRST, LAST, LATEST, LINE, STEPS, Limit, Work


def limit_of(supply: Supply, layout: Layout, order: Work) -> Limit:
    """Where lines that have no time in the layout are tightest. They cannot fit if they need more than its room."""
    operations = order.operations.copy()
    if not set_windows(supply, order.lines, operations, 0, len(order.lines)):
        return Limit(None, 1, 0)
    asked = [tuple(each) for each in operations[:, [CENTRE, STEPS, EARLIEST, LATEST]].tolist()]
    together: dict[int, tuple[int, ...]] = {}
    for centre, steps, first, last in asked:
        _, more, low, high = together.get(centre, (centre, 0, first, last))
        together[centre] = centre, steps + more, min(first, low), max(last, high)
    # An order of many lines is checked only by work centre.
    limits = [
        Limit(centre, steps, room(supply, layout.operations, layout.spans, centre, first, last))
        for centre, steps, first, last in dict.fromkeys([*together.values(), *(asked if len(asked) <= 20 else ())])
    ]
    return min(limits, key=lambda limit: limit.room / limit.needed)


def extended(supply: Supply, layout: Layout, order: Work) -> tuple[Layout, Ints]:
    """A copy that knows the order's lines, which have no time yet, and their numbers."""
    work, count = Work(layout.lines, layout.operations) + order, len(layout.lines)
    work.operations[len(layout.operations) :, LINE] = count + order.line_numbers
    set_windows(supply, work.lines, work.operations, count, len(work.lines))
    return copied(layout, work.lines, work.operations), np.arange(count, len(work.lines))


def refitted(
    supply: Supply, layout: Layout, lines: Ints, first: Ints, last: Ints, effort: int
) -> tuple[Layout | None, int]:
    """A copy in which these lines lie between other slots, or None. Also the effort that it took."""
    trial, spent = copied(layout), 2_000 + len(layout.spans) // 2
    trial.lines[lines, FIRST], trial.lines[lines, LAST] = first, last
    for line in lines.tolist():
        remove(trial, line)
    for line in lines.tolist():
        set_windows(supply, trial.lines, trial.operations, line, line + 1)
        row = trial.lines[line : line + 1].copy()
        operations = trial.operations[row[0, BEGIN] : row[0, END]].copy()
        row[0, BEGIN], row[0, END] = 0, len(operations)
        limit = limit_of(supply, trial, Work(row, operations))
        if limit.room < limit.needed:
            return None, spent
    fits = negotiate(supply, trial, lines, dearest(supply), effort, np.zeros(len(trial.lines), dtype=np.bool_))
    return trial if fits else None, spent + int(trial.counts[EFFORT])
