"""The inner loops of the fit. A book is the cells used in each bin, and each operation takes its cheapest ones."""

import math

import numpy as np

from solvers.acceptance.demand import uniform_surplus
from solvers.common.kernels import Floats, Ints, inlined, kernel
from solvers.routing.grid import (
    COUNT,
    HEAD,
    HIGH,
    LEAD_TIME,
    LOW,
    OPERATIONS,
    RATE,
    REST,
    SIZE,
    SPAN,
    START,
    TAIL,
    TURN,
    WHERE,
    Grid,
)
from solvers.routing.problem import MAX_STEPS_IN_LINE

NO_CELL = 1e30
MOST_TAKES = 4096
EXPLORER_WEIGHT = 0.05
# What is noted of each operation: its bins, where its takes begin, and the prices of its last cell but one, its last,
# and the next that it would take.
_FROM, _TO, _TAKES, _BEFORE_LAST, _LAST, _NEXT = range(6)


@kernel
def _scratch(grid: Grid) -> tuple[Floats, Ints, Floats, Ints]:
    """An order's notes and takes; and by bin, the price of its next cell and how far one operation may fill it."""
    notes, bins = np.empty((MAX_STEPS_IN_LINE + 1, 6)), len(grid.offsets)
    return notes, np.empty(MOST_TAKES, dtype=np.int64), np.empty(bins), np.empty(bins, dtype=np.int64)


@inlined
def _pick(grid: Grid, period: int, kind: float, which: float) -> int:
    """An order, from two numbers between 0 and 1."""
    chosen = min(int(np.searchsorted(grid.mix[period], kind)), len(grid.draws) - 2)
    return grid.draws[chosen] + int(which * (grid.draws[chosen + 1] - grid.draws[chosen]))


@kernel
def _place(
    grid: Grid,
    price: Floats,
    book: Ints,
    order: int,
    period: int,
    elapsed: float,
    notes: Floats,
    takes: Ints,
    offers: Floats,
    allowed: Ints,
) -> tuple[float, int]:
    """Add an order's cells to the book, rounding up. Returns their cost, and how many entries of `takes` list them.

    Each cell that cannot be had costs NO_CELL.
    """
    orders, operations, offsets, sizes = grid.orders, grid.operations, grid.offsets, grid.sizes
    bins, first_slots, slot_periods = grid.bins, grid.first_slots, grid.slot_periods
    periods = len(first_slots) - 1
    first = first_slots[period] + int(elapsed * (first_slots[period + 1] - first_slots[period])) * grid.perishing
    first = max(first, first_slots[min(period + int(orders[order, START]), periods)])
    last = first_slots[min(period + int(orders[order, LEAD_TIME]), periods)] - 1
    slack, cost, count = last - first + 1 - orders[order, SPAN], 0.0, 0
    if slack < 0:
        return math.inf, 0
    for turn in range(int(orders[order, COUNT])):
        row = int(orders[order, OPERATIONS]) + turn
        centre, left = int(operations[row, WHERE]), operations[row, SIZE]
        rate, low, high = operations[row, RATE], 0, 0
        # An operation gets its share of the slack, or all of it where the centre is closed for too much of that.
        for shared in (slack, 0.0):
            start = first + int(operations[row, HEAD] + shared * operations[row, TURN] + 0.5)
            end = last - int(operations[row, TAIL] + shared * operations[row, REST] + 0.5)
            low, high, room = bins[centre, slot_periods[start]], bins[centre, slot_periods[max(end, start)] + 1], 0.0
            for each in range(low, high):
                allowed[each] = min(book[each] + math.ceil(rate * sizes[each, 1]), sizes[each, 1])
                offers[each] = price[offsets[each] + book[each]] if book[each] < allowed[each] else NO_CELL
                room += rate * sizes[each, 1]
            if room >= left:
                break
        notes[turn, _FROM], notes[turn, _TO], notes[turn, _TAKES], notes[turn, _LAST] = low, high, count, 0.0
        while True:
            cheapest, chosen = NO_CELL, -1
            # An unsigned index is not checked for being negative.
            for each in range(np.uint64(low), np.uint64(high)):
                if offers[each] < cheapest:
                    cheapest, chosen = offers[each], np.int64(each)  # type: ignore[assignment]
            if left < 1e-9:
                notes[turn, _NEXT] = cheapest
                break
            if count == len(takes) or (chosen < 0 and (left > 1 or cost >= NO_CELL * 1e-9)):
                return math.inf, count
            cost, left = cost + min(left, 1.0) * cheapest, left - 1
            notes[turn, _BEFORE_LAST], notes[turn, _LAST] = notes[turn, _LAST], cheapest
            if chosen >= 0:
                takes[count], count = chosen, count + 1
                book[chosen] += 1
                offers[chosen] = price[offsets[chosen] + book[chosen]] if book[chosen] < allowed[chosen] else NO_CELL
    notes[int(orders[order, COUNT]), _TAKES] = count
    return cost, count


@inlined
def _perish(grid: Grid, book: Ints, period: int, elapsed: float) -> None:
    if grid.perishing:
        for centre in range(len(grid.bins)):
            each = grid.bins[centre, period]
            if each < grid.bins[centre, period + 1]:
                book[each] = max(book[each], int(elapsed * grid.sizes[each, 0] + 0.5))


@kernel
def book_orders(
    grid: Grid, price: Floats, books: Ints, arrivals: Ints, period: int, elapsed: float, rng: np.random.Generator
) -> float:
    """Offer each book so many orders, and return their margins. A part of a cell is taken or left by chance."""
    notes, takes, offers, allowed = _scratch(grid)
    earned = 0.0
    for run, book in enumerate(books):
        _perish(grid, book, period, elapsed)
        for _ in range(arrivals[run]):
            order = _pick(grid, period, rng.random(), rng.random())
            cost, count = _place(grid, price, book, order, period, elapsed, notes, takes, offers, allowed)
            low, high = grid.orders[order, LOW], grid.orders[order, HIGH]
            due = min(period + int(grid.orders[order, LEAD_TIME]), len(grid.growth)) - 1
            margin = (low + rng.random() * (high - low)) * grid.growth[due]
            if margin < cost or cost >= NO_CELL * 1e-9:
                for take in range(count):
                    book[takes[take]] -= 1
                continue
            earned += margin
            for turn in range(int(grid.orders[order, COUNT])):
                if rng.random() < -grid.operations[int(grid.orders[order, OPERATIONS]) + turn, SIZE] % 1:
                    book[takes[int(notes[turn + 1, _TAKES]) - 1]] -= 1
    return earned


@kernel
def _explore(grid: Grid, price: Floats, book: Ints, period: int, window: int, rng: np.random.Generator) -> None:
    """Make half of the work centres much fuller or emptier, so that cells which no run reaches get a price too."""
    for centre in range(len(grid.bins)):
        change, share, ahead = rng.random(), rng.random(), int(2 * window * rng.random()) + 1
        for each in range(
            grid.bins[centre, period], grid.bins[centre, min(period + min(ahead, window), len(grid.growth))]
        ):
            if change < 0.3:
                book[each] += min(
                    int((grid.sizes[each, 1] - book[each]) * share * 1.1 + rng.random()),
                    grid.sizes[each, 1] - book[each],
                )
            elif change < 0.5:
                book[each] -= min(int(book[each] * share * 1.1 + rng.random()), book[each])


@kernel
def raise_prices(
    grid: Grid,
    price: Floats,
    books: Ints,
    period: int,
    window: int,
    elapsed: float,
    chance: float,
    hand: int,
    rng: np.random.Generator,
) -> None:
    """One step back in time, over a `chance` of an order: each cell gains what it adds to that order's expected gain.

    That is a mean over the books whose use ends at the cell, each tried with a `hand` of orders.
    """
    orders, offsets, sizes, periods = grid.orders, grid.offsets, grid.sizes, len(grid.growth)
    notes, takes, offers, allowed = _scratch(grid)
    sums, seen, book = np.zeros(len(price)), np.zeros(len(price)), np.empty(books.shape[1], dtype=np.int64)
    end, kind, which = min(period + window, periods), rng.random(), rng.random()
    for sample in range(len(books) * 3 // 2):
        weight = 1.0
        run = sample % len(books)
        for centre in range(len(grid.bins)):
            for each in range(grid.bins[centre, period], grid.bins[centre, min(period + grid.longest, periods)]):
                book[each] = books[run, each]
        if sample >= len(books):
            _explore(grid, price, book, period, window, rng)
            weight = EXPLORER_WEIGHT
        _perish(grid, book, period, elapsed)
        for centre in range(len(grid.bins)):
            for each in range(grid.bins[centre, period], grid.bins[centre, end]):
                for used in range(max(book[each] - 1, 0), min(book[each] + 1, sizes[each, 1])):
                    seen[offsets[each] + used] += weight
        kind = (kind + 0.6180339887) % 1
        for card in range(hand):
            which = (which + 0.7548776662) % 1
            order = _pick(grid, period, (card + kind) / hand, which)
            cost, count = _place(grid, price, book, order, period, elapsed, notes, takes, offers, allowed)
            for take in range(count):
                book[takes[take]] -= 1
            if cost < math.inf:
                growth = grid.growth[min(period + int(orders[order, LEAD_TIME]), periods) - 1]
                _add_gains(grid, price, book, order, growth, notes, takes, weight / hand, sums)
    for centre in range(len(grid.bins)):
        for each in range(grid.bins[centre, period], grid.bins[centre, end]):
            gone = int(elapsed * sizes[each, 0] + 0.5) if grid.perishing and each < grid.bins[centre, period + 1] else 0
            _raise_bin(price, sums, seen, offsets[each] + max(gone - 1, 0), offsets[each] + sizes[each, 1], chance)


@kernel
def _add_gains(
    grid: Grid,
    price: Floats,
    book: Ints,
    order: int,
    growth: float,
    notes: Floats,
    takes: Ints,
    weight: float,
    sums: Floats,
) -> None:
    """What the order would lose without each bin's next free cell, and gain if its last used one were free."""
    orders, operations, offsets = grid.orders, grid.operations, grid.offsets
    low, high, turns = orders[order, LOW] * growth, orders[order, HIGH] * growth, int(orders[order, COUNT])
    cost, short = 0.0, -1
    for turn in range(turns):
        left = operations[int(orders[order, OPERATIONS]) + turn, SIZE]
        for take in range(int(notes[turn, _TAKES]), int(notes[turn + 1, _TAKES])):
            cost, left = cost + min(left, 1.0) * price[offsets[takes[take]] + book[takes[take]]], left - 1
            book[takes[take]] += 1
        short = turn if notes[turn, _LAST] == NO_CELL else short
    for take in range(int(notes[turns, _TAKES])):
        book[takes[take]] -= 1
    gain = uniform_surplus(low, high, cost) if short < 0 else 0.0
    for turn in range(turns):
        if short >= 0 and turn != short:
            continue
        size = operations[int(orders[order, OPERATIONS]) + turn, SIZE]
        part, last = size - math.ceil(size - 1e-9) + 1, notes[turn, _LAST]
        for each in range(int(notes[turn, _FROM]), int(notes[turn, _TO])):
            if book[each] and price[offsets[each] + book[each] - 1] < last:
                freed = price[offsets[each] + book[each] - 1]
                change = part * (freed - last * (short < 0)) - (1 - part) * max(notes[turn, _BEFORE_LAST] - freed, 0.0)
                sums[offsets[each] + book[each] - 1] += weight * (uniform_surplus(low, high, cost + change) - gain)
        if gain > 0:
            begun, ended = int(notes[turn, _TAKES]), int(notes[turn + 1, _TAKES])
            for take in range(begun, ended):
                is_first = True
                for other in range(begun, take):
                    is_first &= takes[other] != takes[take]
                if is_first:
                    cell = offsets[takes[take]] + book[takes[take]]
                    change = part * (notes[turn, _NEXT] - price[cell]) + (1 - part) * (last - price[cell])
                    sums[cell] += weight * (gain - uniform_surplus(low, high, cost + max(change, 0.0)))


@kernel
def _raise_bin(price: Floats, sums: Floats, seen: Floats, low: int, high: int, chance: float) -> None:
    """Cells that no book saw gain like their neighbours. Prices that would fall with use are pooled."""
    known, gain = low - 1, 0.0
    for cell in range(low, high):
        if seen[cell] > 0:
            found = sums[cell] / seen[cell]
            for between in range(known + 1, cell + 1):
                price[between] += chance * (
                    found if known < low else gain + (found - gain) * (between - known) / (cell - known)
                )
            known, gain = cell, found
    for cell in range(known + 1, high):
        price[cell] += chance * gain
    for cell in range(low + 1, high):
        start, total = cell, price[cell]
        while start > low and price[start - 1] * (cell - start + 1) > total:
            start -= 1
            total += price[start]
        for pooled in range(start, cell + 1):
            price[pooled] = total / (cell - start + 1)
