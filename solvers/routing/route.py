"""The cheapest way for one line through the work centres, with all other work left where it is.

An operation takes the cheapest steps of its window, at a cost C(a, b), and the best cost of the first k operations is

    f(k, b) = min over a of f(k - 1, last slot before a) + C(a, b).

C is a Monge array. So only starts at which f(k - 1) falls are tried, latest first, and each is given up at the first b
at which a later one is as cheap. The way is the cheapest unless the line can return to a work centre within one slot.
"""

import math

import numpy as np

from solvers.common.kernels import Floats, Ints, inlined, kernel
from solvers.routing.layout import AMOUNT, EFFORT, PLACE, USED, Layout, append, make_room, remove, shift
from solvers.routing.supply import Supply, end_before, share_of, slot_of
from solvers.routing.work import BEGIN, CENTRE, EARLIEST, END, GAP, LATEST, MACHINES, STEPS

# Shares of a usual price: by how much regular time wins a tie with overtime, and the least gain that counts.
OVERTIME_TIE, LEAST_GAIN = 1e-2, 1e-3
# A place's tolls: on EVERY step, and on each BEYOND capacity, whose price before the toll is at least the FLOOR.
EVERY, BEYOND, FLOOR = range(3)


@kernel
def _offers(
    supply: Supply,
    load: Ints,
    operation: Ints,
    low: int,
    high: int,
    tolls: Floats,
    first: Ints,
    offers: Ints,
    ranks: Floats,
) -> None:
    """The pieces that an operation could take in each slot. With `tolls`, that includes steps beyond capacity."""
    capacity, pieces, ends, price = supply.capacity, supply.first, supply.ends, supply.price
    centre, slots, count = operation[CENTRE], supply.slots, 0
    machines, overtime_tie = supply.machines[centre], OVERTIME_TIE * supply.scale
    for slot in range(low, high + 1):
        first[slot] = count
        for kind in range(2):
            place = 2 * (centre * slots + slot) + kind
            used, left = load[place], min(share_of(capacity[place], operation[MACHINES], machines), operation[STEPS])
            if left == 0:
                continue
            # Overtime waits until it is needed.
            extra = kind * overtime_tie * (2 - slot / slots)
            extra += tolls[place, EVERY] if len(tolls) else 0.0
            for piece in range(pieces[place], pieces[place + 1]):
                if ends[piece] > used:
                    amount = min(ends[piece] - used, left)
                    offers[count, PLACE], offers[count, AMOUNT], ranks[count] = place, amount, price[piece] + extra
                    count, used, left = count + 1, used + amount, left - amount
                    if left == 0:
                        break
            if left and len(tolls):
                offers[count, PLACE], offers[count, AMOUNT] = place, left
                ranks[count] = max(price[pieces[place + 1] - 1], tolls[place, FLOOR]) + extra + tolls[place, BEYOND]
                count += 1
    first[high + 1] = count


@inlined
def _hold(
    offers: Ints, ranks: Floats, offer: int, held: Ints, count: int, missing: int, cost: float
) -> tuple[int, int, float]:
    """Take an offer among those held, which are sorted by rank, and drop the dearest steps that are then too many."""
    rank, row = ranks[offer], count
    while row and ranks[held[row - 1, 0]] > rank:
        held[row, 0], held[row, 1] = held[row - 1, 0], held[row - 1, 1]
        row -= 1
    held[row, 0], held[row, 1] = offer, offers[offer, AMOUNT]
    count, missing, cost = count + 1, missing - offers[offer, AMOUNT], cost + rank * offers[offer, AMOUNT]
    while missing < 0:
        dropped = min(-missing, held[count - 1, 1])
        held[count - 1, 1] -= dropped
        missing, cost = missing + dropped, cost - dropped * ranks[held[count - 1, 0]]
        count -= held[count - 1, 1] == 0
    return count, missing, cost


@kernel
def _present_cost(supply: Supply, layout: Layout, line: int) -> float:
    """Of the time that a line has, by the same ranks. The line is put back in the load."""
    total, load, pool = 0.0, layout.load, layout.pool
    for operation in range(layout.lines[line, BEGIN], layout.lines[line, END]):
        for row in range(layout.spans[operation, 0], layout.spans[operation, 1]):
            place, amount = pool[row, PLACE], pool[row, AMOUNT]
            slot, used = place // 2 % supply.slots, load[place]
            total += amount * (place % 2) * OVERTIME_TIE * supply.scale * (2 - slot / supply.slots)
            load[place] += amount
            for piece in range(supply.first[place], supply.first[place + 1]):
                taken = max(min(supply.ends[piece], load[place]) - used, 0)
                total, used = total + taken * supply.price[piece], used + taken
    return total


@kernel
def route(supply: Supply, layout: Layout, line: int, tolls: Floats) -> bool:
    """Move a line to its cheapest way. False if it stays, for lack of a way or, without `tolls`, of a cheaper one."""
    operations, spans, begin, end = layout.operations, layout.spans, layout.lines[line, BEGIN], layout.lines[line, END]
    most, needed = 0, 0
    for index in range(begin, end):
        low, high = operations[index, EARLIEST], operations[index, LATEST]
        if low > high:
            return False
        base = operations[index, CENTRE] * supply.slots
        most = max(most, supply.first[2 * (base + high + 1)] - supply.first[2 * (base + low)] + 2 * (high - low + 1))
        needed += min(2 * (high - low + 1), operations[index, STEPS])
    if begin == end or not make_room(layout, needed):
        return False
    first, windows = np.empty(supply.slots + 1, dtype=np.int64), np.empty((end - begin, 2), dtype=np.int64)
    offers, ranks, held = np.empty((most, 2), dtype=np.int64), np.empty(most), np.empty((most + 1, 2), dtype=np.int64)
    shift(layout, line, -1)
    found = _search(supply, layout, operations[begin:end], 0, tolls, windows, first, offers, ranks, held)
    to_beat = _present_cost(supply, layout, line) - LEAST_GAIN * supply.scale
    if len(tolls) or spans[begin, 1] == spans[begin, 0]:
        to_beat = math.inf
    if found >= to_beat:
        return False
    had, returns = spans[begin:end].copy(), False
    remove(layout, line)
    for index in range(begin, end):
        start, last = windows[index - begin, 0], windows[index - begin, 1]
        _offers(supply, layout.load, operations[index], start, last, tolls, first, offers, ranks)
        _take(layout, index, first[last + 1], offers, ranks, held)
        if _returns_at_once(operations, index, end):
            # The search offered the same steps to both visits, so the rest of the line is routed again.
            returns, ready = True, slot_of(supply, layout.pool[spans[index, 1] - 1, PLACE])
            rest, later = operations[index + 1 : end], windows[index + 1 - begin :]
            found = _search(supply, layout, rest, ready, tolls, later, first, offers, ranks, held)
            if found == math.inf:
                break
    if returns:
        shift(layout, line, -1)
        if _present_cost(supply, layout, line) >= to_beat or found == math.inf:
            shift(layout, line, -1)
            for index in range(begin, end):
                spans[index, 0], spans[index, 1] = had[index - begin, 0], had[index - begin, 1]
            shift(layout, line, 1)
            return False
    return True


@inlined
def _returns_at_once(operations: Ints, index: int, end: int) -> bool:
    """Whether the line could be back at this operation's work centre within the same slot."""
    later = index + 1
    while later < end and operations[later, GAP] == 0:
        if operations[later, CENTRE] == operations[index, CENTRE]:
            return True
        later += 1
    return False


@kernel
def _search(
    supply: Supply,
    layout: Layout,
    operations: Ints,
    ready: int,
    tolls: Floats,
    windows: Ints,
    first: Ints,
    offers: Ints,
    ranks: Floats,
    held: Ints,
) -> float:
    """The least cost of these operations from slot `ready` on. If that is finite, `windows` has their slots."""
    length, least_gain, effort = len(operations), LEAST_GAIN * supply.scale, 0
    best, source = np.empty((length, supply.slots)), np.empty((length, supply.slots), dtype=np.int64)
    starts, before = np.empty(supply.slots, dtype=np.int64), np.empty(supply.slots)
    for index in range(length):
        low, high = operations[index, EARLIEST], operations[index, LATEST]
        _offers(supply, layout.load, operations[index], low, high, tolls, first, offers, ranks)
        tried, effort = 0, effort + high - low + 10
        for start in range(low, high + 1):
            best[index, start], cost = math.inf, 0.0 if start >= ready else math.inf
            if index:
                last = start - 1
                if operations[index, GAP] != 1:
                    last = end_before(supply.counted, supply.after, start, operations[index, GAP])
                last = min(last, operations[index - 1, LATEST])
                cost = best[index - 1, last] if last >= operations[index - 1, EARLIEST] else math.inf
            if cost < (before[tried - 1] - least_gain if tried else math.inf):
                starts[tried], before[tried] = start, cost
                tried += 1
        for attempt in range(tried - 1, -1, -1):
            count, missing, cost = 0, operations[index, STEPS], before[attempt]
            for slot in range(starts[attempt], high + 1):
                for offer in range(first[slot], first[slot + 1]):
                    if missing or ranks[offer] < ranks[held[count - 1, 0]]:
                        count, missing, cost = _hold(offers, ranks, offer, held, count, missing, cost)
                effort += 1
                if missing == 0 and cost < best[index, slot]:
                    best[index, slot], source[index, slot] = cost, starts[attempt]
                elif best[index, slot] < math.inf:
                    break
    layout.counts[EFFORT] += effort
    last = operations[length - 1, LATEST]
    found = float(best[length - 1, last])
    if found < math.inf:
        for index in range(length - 1, -1, -1):
            windows[index, 0], windows[index, 1] = source[index, last], last
            if index:
                last = end_before(supply.counted, supply.after, source[index, last], operations[index, GAP])
                last = min(last, operations[index - 1, LATEST])
    return found


@kernel
def _take(layout: Layout, operation: int, offered: int, offers: Ints, ranks: Floats, held: Ints) -> None:
    count, missing, cost = 0, layout.operations[operation, STEPS], 0.0
    for offer in range(offered):
        if missing or ranks[offer] < ranks[held[count - 1, 0]]:
            count, missing, cost = _hold(offers, ranks, offer, held, count, missing, cost)
    for offer in range(offered):
        offers[offer, AMOUNT] = 0
    for row in range(count):
        offers[held[row, 0], AMOUNT] = held[row, 1]
    layout.spans[operation, 0], amount = layout.counts[USED], 0
    for offer in range(offered):
        amount += offers[offer, AMOUNT]
        if offer + 1 == offered or offers[offer + 1, PLACE] != offers[offer, PLACE]:
            append(layout.pool, layout.counts, offers[offer, PLACE], amount)
            layout.load[offers[offer, PLACE]] += amount
            amount = 0
    layout.spans[operation, 1] = layout.counts[USED]
