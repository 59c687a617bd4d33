"""The cheapest way for one line through the work centres, with all other work left where it is.

An operation takes the cheapest steps of its window, at a cost C(a, b), and the best cost of the first k operations is

    f(k, b) = min over a of f(k - 1, last slot before a) + C(a, b).

C is a Monge array. So only starts at which f(k - 1) falls are tried, latest first, and each is given up at the first b
at which a later one is as cheap.
"""

import math

import numpy as np

from solvers.common.kernels import Floats, Ints, inlined, kernel
from solvers.routing.layout import AMOUNT, EFFORT, PLACE, USED, Layout, append, shift
from solvers.routing.supply import Supply, end_before, share_of
from solvers.routing.work import BEGIN, CENTRE, EARLIEST, END, GAP, LATEST, MACHINES, STEPS

# Shares of a usual price: by how much regular time wins a tie with overtime, and the least gain that counts.
OVERTIME_TIE, LEAST_GAIN = 1e-2, 1e-3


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
            extra += tolls[place, 0] if len(tolls) else 0.0
            for piece in range(pieces[place], pieces[place + 1]):
                if ends[piece] > used:
                    amount = min(ends[piece] - used, left)
                    offers[count, PLACE], offers[count, AMOUNT], ranks[count] = place, amount, price[piece] + extra
                    count, used, left = count + 1, used + amount, left - amount
                    if left == 0:
                        break
            if left and len(tolls):
                offers[count, PLACE], offers[count, AMOUNT] = place, left
                ranks[count] = price[pieces[place + 1] - 1] + extra + tolls[place, 1]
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
    """Move a line to its cheapest way. False if it stays, for lack of a way or, without `tolls`, of a cheaper one.

    `tolls` are by place: an extra price for every step, and one more for each step beyond capacity.
    """
    operations, counts, begin, end = (
        layout.operations,
        layout.counts,
        layout.lines[line, BEGIN],
        layout.lines[line, END],
    )
    most, least_gain, needed = 0, LEAST_GAIN * supply.scale, 0
    for index in range(begin, end):
        low, high, base = (
            operations[index, EARLIEST],
            operations[index, LATEST],
            operations[index, CENTRE] * supply.slots,
        )
        if low > high:
            return False
        most = max(most, supply.first[2 * (base + high + 1)] - supply.first[2 * (base + low)] + 2 * (high - low + 1))
        needed += min(2 * (high - low + 1), operations[index, STEPS])
    if begin == end:
        return False
    if counts[USED] + needed > len(layout.pool):
        counts[EFFORT] += len(layout.pool)
        return False
    first, starts = np.empty(supply.slots + 1, dtype=np.int64), np.empty(supply.slots, dtype=np.int64)
    offers, ranks, held = np.empty((most, 2), dtype=np.int64), np.empty(most), np.empty((most + 1, 2), dtype=np.int64)
    best, source = np.empty((end - begin, supply.slots)), np.empty((end - begin, supply.slots), dtype=np.int64)
    before, effort = np.empty(supply.slots), 0
    shift(layout, line, -1)
    for index in range(begin, end):
        turn, low, high = index - begin, operations[index, EARLIEST], operations[index, LATEST]
        _offers(supply, layout.load, operations[index], low, high, tolls, first, offers, ranks)
        tried, effort = 0, effort + high - low + 10
        for start in range(low, high + 1):
            best[turn, start], cost = math.inf, 0.0
            if turn:
                last = start - 1
                if operations[index, GAP] != 1:
                    last = end_before(supply.counted, supply.after, start, operations[index, GAP])
                last = min(last, operations[index - 1, LATEST])
                cost = best[turn - 1, last] if last >= operations[index - 1, EARLIEST] else math.inf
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
                if missing == 0 and cost < best[turn, slot]:
                    best[turn, slot], source[turn, slot] = cost, starts[attempt]
                elif best[turn, slot] < math.inf:
                    break
    counts[EFFORT] += effort
    last = operations[end - 1, LATEST]
    found, has_time = best[end - begin - 1, last], layout.spans[begin, 1] > layout.spans[begin, 0]
    if _present_cost(supply, layout, line) - least_gain <= found and has_time and not len(tolls):
        return False
    if found == math.inf:
        return False
    shift(layout, line, -1)
    for index in range(end - 1, begin - 1, -1):
        start = source[index - begin, last]
        _offers(supply, layout.load, operations[index], start, last, tolls, first, offers, ranks)
        _take(layout, index, first[last + 1], offers, ranks, held)
        if index > begin:
            last = end_before(supply.counted, supply.after, start, operations[index, GAP])
            last = min(last, operations[index - 1, LATEST])
    shift(layout, line, 1)
    return True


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
            amount = 0
    layout.spans[operation, 1] = layout.counts[USED]
