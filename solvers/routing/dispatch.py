"""From a layout to a run list: each work centre runs its most urgent work first, as soon as that has arrived."""

import numpy as np

from solvers.common.kernels import Bools, Ints, kernel
from solvers.routing.layout import AMOUNT, PLACE, Layout
from solvers.routing.supply import NEVER, Supply, end_before, place_of, share_of, slot_of, start_after
from solvers.routing.work import (
    BEGIN,
    CENTRE,
    END,
    FIRST,
    GAP,
    HELD,
    LAST,
    LINE,
    MACHINES,
    OPERATION,
    OVERTIME,
    REGULAR,
    SLOT,
    STEPS,
)

# The columns of the operations' state. NEXT is a piece of the layout, and BEHIND what is left of those before it.
_LEFT, _READY, _NEXT, _BEHIND, _ROW, _FORCED = range(6)


@kernel
def deadlines(supply: Supply, layout: Layout) -> Ints:
    """The last slot that lets each operation's successor begin as it is laid out."""
    found = np.full(len(layout.spans), NEVER)
    for line in range(len(layout.lines)):
        last = layout.lines[line, LAST]
        for operation in range(layout.lines[line, END] - 1, layout.lines[line, BEGIN] - 1, -1):
            found[operation] = last
            if layout.spans[operation, 1] > layout.spans[operation, 0]:
                start = slot_of(supply, layout.pool[layout.spans[operation, 0], PLACE])
                last = end_before(supply.counted, supply.after, start, layout.operations[operation, GAP])
    return found


@kernel
def dispatch(
    supply: Supply, layout: Layout, steps: Ints, deadline: Ints, turns: Ints, overtime: Ints, strict: Bools
) -> tuple[Ints, Ints]:
    """A plan's rows, and the slot by which each operation has as many steps as in the layout: NEVER if it has not.

    `steps` are the operations' whole work, which is more than that for a line that was cut off. `turns` lists them,
    most urgent first, and `overtime` is what may be worked, by place. Holds, and the operations of a `strict` work
    centre, never fall behind the layout. If all centres are strict, every date is kept.
    """
    lines, operations, spans, pool = layout.lines, layout.operations, layout.spans, layout.pool
    state, ends, capacity = np.zeros((len(spans), 6), dtype=np.int64), np.full(len(spans), NEVER), supply.capacity
    for index in range(len(spans)):
        line, centre = operations[index, LINE], operations[index, CENTRE]
        used, machines = operations[index, MACHINES], supply.machines[centre]
        state[index, _LEFT], state[index, _NEXT], state[index, _ROW] = steps[index], spans[index, 0], -1
        state[index, _READY] = lines[line, FIRST] if index == lines[line, BEGIN] else NEVER
        state[index, _FORCED] = NEVER
        if used < machines and deadline[index] < supply.slots:
            # On only some of the machines, an operation must not wait past the last slot from which it can be in time.
            slot, left = deadline[index] + 1, operations[index, STEPS]
            while left > 0 and slot > 0:
                slot -= 1
                left -= share_of(capacity[place_of(supply, centre, slot)], used, machines)
            state[index, _FORCED] = slot
    free, waiting, count = capacity.copy(), turns.copy(), len(turns)
    rows, written = np.zeros((4 * len(turns) + 64, 4), dtype=np.int64), 0
    for slot in range(supply.slots):
        if written + count > len(rows):
            rows = np.concatenate((rows, np.zeros_like(rows)))
        earlier = written
        for is_first_round in (True, False):
            kept = 0
            for turn in range(count):
                index = waiting[turn]
                waiting[kept], kept = index, kept + (state[index, _LEFT] > 0)
                if state[index, _READY] > slot or state[index, _LEFT] == 0:
                    continue
                centre, line = operations[index, CENTRE], operations[index, LINE]
                used, machines = operations[index, MACHINES], supply.machines[centre]
                place, wanted = place_of(supply, centre, slot), state[index, _LEFT]
                is_bound, regular = strict[centre] or lines[line, HELD], wanted
                if is_first_round and is_bound:
                    regular = 0
                    while state[index, _NEXT] < spans[index, 1] and pool[state[index, _NEXT], PLACE] <= place + 1:
                        piece = state[index, _NEXT]
                        regular += pool[piece, AMOUNT] * (pool[piece, PLACE] == place)
                        state[index, _BEHIND] += pool[piece, AMOUNT]
                        state[index, _NEXT] += 1
                    wanted = min(state[index, _BEHIND], wanted)
                elif is_first_round:
                    if slot < state[index, _FORCED]:
                        continue
                    for later in range(slot + 1, deadline[index] + 1):
                        wanted -= share_of(capacity[place_of(supply, centre, later)], used, machines)
                elif lines[line, HELD]:
                    continue
                row = state[index, _ROW]
                for kind in range(2):
                    most = share_of(capacity[place + kind], used, machines)
                    most -= rows[row, REGULAR + kind] if row >= earlier else 0
                    amount = min(wanted, most, free[place + kind], wanted if kind else regular)
                    if kind and not (is_first_round and is_bound):
                        amount = min(amount, overtime[place + 1] - capacity[place + 1] + free[place + 1])
                    if amount > 0:
                        if row < earlier:
                            row, written = written, written + 1
                            rows[row, OPERATION], rows[row, SLOT] = index, slot
                        rows[row, REGULAR + kind] += amount
                        free[place + kind] -= amount
                        state[index, _LEFT] -= amount
                        state[index, _BEHIND] -= amount
                        state[index, _ROW], wanted = row, wanted - amount
                if steps[index] - state[index, _LEFT] >= operations[index, STEPS]:
                    ends[index] = min(ends[index], slot)
                if state[index, _LEFT] == 0 and index + 1 < len(spans) and operations[index + 1, LINE] == line:
                    gap = operations[index + 1, GAP]
                    state[index + 1, _READY] = start_after(supply.counted, supply.after, slot, gap)
            count = kept
        # Work that is ahead of the layout has left regular time to those that follow it into overtime.
        for row in range(earlier, written):
            centre, used = operations[rows[row, OPERATION], CENTRE], operations[rows[row, OPERATION], MACHINES]
            place = place_of(supply, centre, slot)
            most = share_of(capacity[place], used, supply.machines[centre]) - rows[row, REGULAR]
            amount = min(rows[row, OVERTIME], most, free[place])
            rows[row, REGULAR] += amount
            rows[row, OVERTIME] -= amount
            free[place] -= amount
    return rows[:written], ends
