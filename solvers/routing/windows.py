"""The slots that each operation could use if its line had the shop to itself, and what that rules out."""

import numpy as np

from solvers.common.kernels import Ints, inlined, kernel
from solvers.routing.supply import Supply, end_before, place_of, share_of, start_after
from solvers.routing.work import BEGIN, CENTRE, EARLIEST, END, FIRST, GAP, LAST, LATEST, MACHINES, STEPS


@inlined
def _most(supply: Supply, operations: Ints, index: int, slot: int) -> int:
    centre = operations[index, CENTRE]
    place, used, machines = place_of(supply, centre, slot), operations[index, MACHINES], supply.machines[centre]
    return share_of(supply.capacity[place], used, machines) + share_of(supply.capacity[place + 1], used, machines)


@kernel
def set_windows(supply: Supply, lines: Ints, operations: Ints, low: int, high: int) -> bool:
    """For lines `low` to `high` - 1. False if one of them is too long for its slots."""
    possible = True
    for line in range(low, high):
        begin, slot = lines[line, BEGIN], lines[line, FIRST]
        for index in range(begin, lines[line, END]):
            if index > begin:
                slot = start_after(supply.counted, supply.after, slot - 1, operations[index, GAP])
            while slot < supply.slots and _most(supply, operations, index, slot) == 0:
                slot += 1
            operations[index, EARLIEST], left = slot, operations[index, STEPS]
            while left > 0 and slot < supply.slots:
                left, slot = left - _most(supply, operations, index, slot), slot + 1
            slot += left > 0
        last = min(lines[line, LAST], supply.slots - 1)
        possible &= slot - 1 <= last
        for index in range(lines[line, END] - 1, begin - 1, -1):
            operations[index, LATEST], left = max(last, -1), operations[index, STEPS]
            while left > 0 and last >= 0:
                left, last = left - _most(supply, operations, index, last), last - 1
            last = end_before(supply.counted, supply.after, last + 1, operations[index, GAP])
            last = min(last, operations[index, LATEST])
    return possible


@kernel
def room(supply: Supply, operations: Ints, spans: Ints, centre: int, first: int, last: int) -> int:
    """The most steps that a work centre could add from slot `first` to `last`, if its work could move at will.

    No interval can hold more than its capacity of the operations whose windows lie inside it (Horn).
    """
    if first > last or last >= supply.slots:
        return 0
    ours = [
        index
        for index in range(len(spans))
        if operations[index, CENTRE] == centre and spans[index, 1] > spans[index, 0]
    ]
    # Those that begin in one slot are chained together.
    head, following = np.full(first + 1, -1), np.empty(len(ours), dtype=np.int64)
    for link, index in enumerate(ours):
        start = min(operations[index, EARLIEST], first)
        following[link], head[start] = head[start], link
    spare, most = np.zeros(supply.slots, dtype=np.int64), 2**62
    for slot in range(supply.slots):
        place = place_of(supply, centre, slot)
        spare[slot] = supply.capacity[place] + supply.capacity[place + 1]
    for start in range(first, -1, -1):
        link = head[start]
        if link < 0 and start < first:
            continue
        while link >= 0:
            spare[max(operations[ours[link], LATEST], start)] -= operations[ours[link], STEPS]
            link = following[link]
        total = 0
        for slot in range(start, supply.slots):
            total += spare[slot]
            if slot >= last:
                most = min(most, total)
    return max(most, 0)
