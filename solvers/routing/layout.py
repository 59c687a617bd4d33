"""Where each operation's steps lie. New pieces are appended to a pool, which is compacted when it is full."""

from typing import NamedTuple

import numpy as np

from solvers.common.kernels import Bools, Floats, Ints, inlined, kernel
from solvers.routing.supply import Supply, place_of, share_of, slot_of, start_after
from solvers.routing.work import (
    BEGIN,
    CENTRE,
    END,
    FIRST,
    GAP,
    LINE,
    MACHINES,
    OPERATION,
    OVERTIME,
    REGULAR,
    SLOT,
    STEPS,
    Work,
)

PLACE, AMOUNT = range(2)
USED, EFFORT = range(2)
SPARE_PIECES = 100_000


class Layout(NamedTuple):
    lines: Ints
    operations: Ints
    load: Ints
    """By place."""
    spans: Ints
    """For each operation, where its pieces begin and end in the pool. They are in order of time."""
    pool: Ints
    counts: Ints
    """The rows of the pool that are USED, and the EFFORT spent on searching, in slots looked at."""


def empty_layout(supply: Supply, work: Work) -> Layout:
    none = np.zeros((0, 2), dtype=np.int64)
    layout = copied(Layout(work.lines, work.operations, np.zeros_like(supply.capacity), none, none, none.ravel()))
    layout.operations[:, LINE] = work.line_numbers
    return layout


def copied(layout: Layout, lines: Ints | None = None, operations: Ints | None = None, more: int = 0) -> Layout:
    """With room in its pool, and perhaps for longer tables."""
    lines = layout.lines.copy() if lines is None else lines
    operations = layout.operations.copy() if operations is None else operations
    spans, pool, used = _compacted(layout.spans, layout.pool, len(operations), more)
    return Layout(lines, operations, layout.load.copy(), spans, pool, np.array([used, 0]))


@kernel
def _compacted(spans: Ints, pool: Ints, operations: int, more: int) -> tuple[Ints, Ints, int]:
    live = 0
    for operation in range(len(spans)):
        live += spans[operation, 1] - spans[operation, 0]
    fresh, used = np.empty((4 * live + 8 * operations + SPARE_PIECES + more, 2), dtype=np.int64), 0
    moved = np.zeros((operations, 2), dtype=np.int64)
    for operation in range(len(spans)):
        moved[operation, 0] = used
        for piece in range(spans[operation, 0], spans[operation, 1]):
            fresh[used, PLACE], fresh[used, AMOUNT] = pool[piece, PLACE], pool[piece, AMOUNT]
            used += 1
        moved[operation, 1] = used
    return moved, fresh, used


@kernel
def make_room(layout: Layout, pieces: int) -> bool:
    """Whether the pool can take so many more, once those that are no longer in use are dropped."""
    if layout.counts[USED] + pieces > len(layout.pool):
        spans, pool, used = _compacted(layout.spans, layout.pool, len(layout.spans), 0)
        for operation in range(len(spans)):
            layout.spans[operation, 0], layout.spans[operation, 1] = spans[operation, 0], spans[operation, 1]
        for piece in range(used):
            layout.pool[piece, PLACE], layout.pool[piece, AMOUNT] = pool[piece, PLACE], pool[piece, AMOUNT]
        layout.counts[USED] = used
        layout.counts[EFFORT] += used
    return bool(layout.counts[USED] + pieces <= len(layout.pool))


@kernel
def shift(layout: Layout, line: int, sign: int) -> None:
    """Add the line's pieces to the load, or with -1 take them out of it."""
    spans, pool, load = layout.spans, layout.pool, layout.load
    for operation in range(layout.lines[line, BEGIN], layout.lines[line, END]):
        for piece in range(spans[operation, 0], spans[operation, 1]):
            load[pool[piece, PLACE]] += sign * pool[piece, AMOUNT]


@kernel
def remove(layout: Layout, line: int) -> None:
    shift(layout, line, -1)
    for operation in range(layout.lines[line, BEGIN], layout.lines[line, END]):
        layout.spans[operation, 1] = layout.spans[operation, 0]


@inlined
def append(pool: Ints, counts: Ints, place: int, amount: int) -> None:
    if amount > 0:
        pool[counts[USED], PLACE], pool[counts[USED], AMOUNT] = place, amount
        counts[USED] += 1


@kernel
def keep(supply: Supply, layout: Layout, lines: Ints, rows: Ints, first_row: Ints) -> Bools:
    """Give each of these lines in turn the time that it had, if that is enough and still allowed.

    `rows` are sorted by operation and slot, and `first_row` says where each operation's begin.
    """
    kept, operations, pool, counts = np.ones(len(lines), dtype=np.bool_), layout.operations, layout.pool, layout.counts
    for index, line in enumerate(lines):
        start, end = layout.lines[line, FIRST], 0
        for operation in range(layout.lines[line, BEGIN], layout.lines[line, END]):
            centre, left = operations[operation, CENTRE], operations[operation, STEPS]
            if operation > layout.lines[line, BEGIN]:
                start = start_after(supply.counted, supply.after, end, operations[operation, GAP])
            layout.spans[operation, 0] = counts[USED]
            for row in range(first_row[operation], first_row[operation + 1]):
                if left and start <= rows[row, SLOT] < supply.slots:
                    end = rows[row, SLOT]
                    start, wanted = end + 1, min(rows[row, REGULAR] + rows[row, OVERTIME], left)
                    for kind in range(2):
                        place = place_of(supply, centre, end) + kind
                        most = share_of(
                            supply.capacity[place], operations[operation, MACHINES], supply.machines[centre]
                        )
                        amount = min(wanted, most, supply.capacity[place] - layout.load[place])
                        amount = amount if kind else min(amount, rows[row, REGULAR])
                        append(pool, counts, place, amount)
                        layout.load[place] += amount
                        wanted, left = wanted - amount, left - amount
            layout.spans[operation, 1] = counts[USED]
            kept[index] &= left == 0
        if not kept[index]:
            remove(layout, line)
    return kept


@kernel
def hurry(supply: Supply, layout: Layout, line: int) -> None:
    """Give a line the first steps that are free, as far as the horizon goes."""
    operations, pool, counts = layout.operations, layout.pool, layout.counts
    slot, whole = layout.lines[line, FIRST], True
    for operation in range(layout.lines[line, BEGIN], layout.lines[line, END]):
        centre, left = operations[operation, CENTRE], operations[operation, STEPS]
        if operation > layout.lines[line, BEGIN] and whole:
            slot = start_after(supply.counted, supply.after, slot - 1, operations[operation, GAP])
        layout.spans[operation, 0] = counts[USED]
        while left and whole and slot < supply.slots:
            for place in range(place_of(supply, centre, slot), place_of(supply, centre, slot) + 2):
                most = share_of(supply.capacity[place], operations[operation, MACHINES], supply.machines[centre])
                amount = min(left, most, supply.capacity[place] - layout.load[place])
                append(pool, counts, place, amount)
                layout.load[place] += amount
                left -= amount
            slot += 1
        layout.spans[operation, 1], whole = counts[USED], whole and left == 0


@kernel
def finish_of(supply: Supply, layout: Layout, line: int) -> int:
    """A line's last slot, or the number of slots if some of its work has no time."""
    short, finish = 0, supply.slots
    for operation in range(layout.lines[line, BEGIN], layout.lines[line, END]):
        short += layout.operations[operation, STEPS]
        for piece in range(layout.spans[operation, 0], layout.spans[operation, 1]):
            short, finish = short - layout.pool[piece, AMOUNT], slot_of(supply, layout.pool[piece, PLACE])
    return supply.slots if short else finish


@kernel
def rows_of(supply: Supply, layout: Layout) -> Ints:
    """As a plan's rows, by operation and slot."""
    rows, count = np.zeros((layout.counts[USED], 4), dtype=np.int64), 0
    for operation in range(len(layout.spans)):
        for piece in range(layout.spans[operation, 0], layout.spans[operation, 1]):
            place = layout.pool[piece, PLACE]
            count += piece == layout.spans[operation, 0] or rows[count - 1, SLOT] != slot_of(supply, place)
            rows[count - 1, OPERATION], rows[count - 1, SLOT] = operation, slot_of(supply, place)
            rows[count - 1, REGULAR + place % 2] = layout.pool[piece, AMOUNT]
    return rows[:count]


@kernel
def extra_costs(supply: Supply, before: Ints, after: Ints) -> Floats:
    """By work centre and kind: what one load costs more than another, overtime cost included."""
    costs = np.zeros((len(supply.machines), 2))
    for place in range(len(before)):
        if before[place] != after[place]:
            start, total = 0, 0.0
            for piece in range(supply.first[place], supply.first[place + 1]):
                end = supply.ends[piece]
                total += supply.price[piece] * (
                    min(max(after[place], start), end) - min(max(before[place], start), end)
                )
                start = end
            costs[place // 2 // supply.slots, place % 2] += total
    return costs


@kernel
def worth_of_more(supply: Supply, layout: Layout) -> Floats:
    """By work centre and slot, for one more regular step: the dearest step that it would set free."""
    dearest, operations, spans, pool = np.zeros(len(layout.load)), layout.operations, layout.spans, layout.pool
    for place in range(len(dearest)):
        for piece in range(supply.first[place], supply.first[place + 1]):
            if layout.load[place] > (supply.ends[piece - 1] if piece > supply.first[place] else place % 2 - 1):
                dearest[place] = supply.price[piece]
    worth = dearest[::2].copy()
    for line in range(len(layout.lines)):
        start = layout.lines[line, FIRST]
        for operation in range(layout.lines[line, BEGIN], layout.lines[line, END]):
            price, end = 0.0, 0
            for piece in range(spans[operation, 0], spans[operation, 1]):
                price, end = max(price, dearest[pool[piece, PLACE]]), slot_of(supply, pool[piece, PLACE])
            for slot in range(start, end + 1):
                here = operations[operation, CENTRE] * supply.slots + slot
                worth[here] = max(worth[here], price)
            if operation + 1 < layout.lines[line, END]:
                start = start_after(supply.counted, supply.after, end, operations[operation + 1, GAP])
    return worth.reshape(len(supply.machines), supply.slots)
