"""One period of the fit's forward and backward passes.

Prices here are per cell and include overtime cost. A fixed book is its free cells in each period of the window.
A moving book is its work by due period, which is laid out afresh whenever prices change.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.acceptance.grid import FIRST, LAST, LOW, SIZE
from solvers.acceptance.moving_samples import book_moving_orders, moving_cell_gains, work_off
from solvers.acceptance.samples import Books, book_orders, cell_gains, raise_prices
from solvers.common.kernels import Bools, Floats, Ints, inlined, kernel

EXPLORER_WEIGHT = 0.05


class Period(NamedTuple):
    moving: bool
    cells: Ints
    """For each period of the window, like `overtime`, which counts the lowest of them."""
    overtime: Ints
    growth: Floats
    """It is shorter than the window where the horizon ends."""
    alive: Bools
    """The cells that exist and have not perished: at the start, and by the middle of each node."""
    blocks: int
    active: float
    ticks: int
    chance: float


@kernel
def rank_cells(period: Period, price: Floats, alive: Bools) -> Ints:
    """The live cells, cheapest first. Ties go to regular time, then to the earlier period, then to the upper cell."""
    window, width = price.shape
    ranks, merged_ranks = np.empty(price.size), np.empty(price.size)
    places, merged = np.empty(price.size, dtype=np.int64), np.empty(price.size, dtype=np.int64)
    # A period's prices rise from the top down, so a merge sort has only a few rising runs to join.
    cuts, runs, count = np.empty(price.size + 2, dtype=np.int64), 0, 0
    for ahead in range(window):
        # A moving book is never laid in the cell that only prices extra capacity.
        for cell in range(period.cells[ahead] - period.moving, -1, -1):
            if alive[ahead, cell]:
                rank = price[ahead, cell]
                ranks[count] = rank * (1 + 1e-6) + 1e-300 if cell < period.overtime[ahead] else rank
                places[count], cuts[runs] = ahead * width + cell, count
                runs += count == 0 or ranks[count] < ranks[count - 1]
                count += 1
    while runs > 1:
        cuts[runs], cuts[runs + 1] = count, count
        for run in range(0, runs, 2):
            left, middle, end = cuts[run], cuts[run + 1], cuts[run + 2]
            right, cuts[run // 2] = middle, left
            for target in range(left, end):
                from_right = right < end and (left == middle or ranks[right] < ranks[left])
                source = right if from_right else left
                merged_ranks[target], merged[target] = ranks[source], places[source]
                left, right = left + 1 - from_right, right + from_right
        ranks, merged_ranks, places, merged, runs = merged_ranks, ranks, merged, places, (runs + 1) // 2
    return places[:count]


@kernel
def _offer(period: Period, books: Books, offers: Ints, orders: Floats, price: Floats, ranking: Ints) -> None:
    if period.moving:
        book_moving_orders(books, offers, orders, price, ranking, period.growth)
    else:
        book_orders(books, offers, orders, price, ranking, period.growth)


@inlined
def _perish(books: Books, alive: Bools) -> None:
    for book in range(len(books)):
        while books[book, 0] > 0 and not alive[0, books[book, 0] - 1]:
            books[book, 0] -= 1


@inlined
def _left_now(period: Period, alive: Bools) -> tuple[int, int]:
    """The regular and the overtime cells of the current period that have not perished."""
    regular, overtime = 0, 0
    for cell in range(period.cells[0]):
        regular += alive[0, cell] and cell >= period.overtime[0]
        overtime += alive[0, cell] and cell < period.overtime[0]
    return regular, overtime


@kernel
def _explore(
    period: Period, books: Books, now: int, seen: Books, price: Floats, ranking: Ints, rng: np.random.Generator
) -> None:
    """Copy the books into `seen`, and then some much fuller or emptier, so that cells which no run reaches are priced.

    `now` is the number of cells left in the current period.
    """
    (runs, window), count, periods = books.shape, len(books) // 4, len(period.growth)
    offers, orders = np.empty((count, 2), dtype=np.int64), np.empty((count, 6))
    for sample in range(len(seen)):
        source = sample if sample < runs else int(rng.random() * runs)
        for ahead in range(window):
            seen[sample, ahead] = books[source, ahead]
    for order in range(count):
        # An order for a random share of the free cells up to a random period.
        book, last, room = runs + order, min(int(rng.random() * 2 * periods), periods - 1), 0
        for ahead in range(last + 1):
            room += (period.cells[ahead] if ahead else now) - seen[book, ahead] if period.moving else seen[book, ahead]
        offers[order, 0], offers[order, 1] = book, order
        orders[order, SIZE], orders[order, LOW] = int(max(room, 0) * rng.random()) + 1, math.inf
        orders[order, FIRST], orders[order, LAST] = 0, last
    _offer(period, seen, offers, orders, price, ranking)
    for book in range(runs + count, len(seen)):
        share = 1.1 * rng.random()
        for ahead in range(window):
            used = seen[book, ahead] if period.moving else period.cells[ahead] - seen[book, ahead]
            released = min(int(used * share + rng.random()), used)
            seen[book, ahead] += -released if period.moving else released


@kernel
def forward(period: Period, books: Books, prices: Floats, deck: Floats, rng: np.random.Generator) -> Books:
    """Take the books through the period under `prices`. Returns each node's books, followed by the explorers."""
    (runs, window), nodes = books.shape, len(prices) - 1
    seen = np.empty((nodes, runs + runs // 4 * 2, window), dtype=np.int16)
    offers = np.empty((runs * period.blocks * period.ticks, 2), dtype=np.int64)
    price, (regular, overtime) = prices[0], _left_now(period, period.alive[0])
    ranking = rank_cells(period, price, period.alive[0])
    for node in range(nodes):
        alive = period.alive[node + 1]
        regular_left, overtime_left = _left_now(period, alive)
        if period.moving:
            work_off(books, price, ranking, regular - regular_left, overtime - overtime_left, regular)
        else:
            _perish(books, alive)
        regular, overtime, price = regular_left, overtime_left, prices[node + 1]
        ranking = rank_cells(period, price, alive)
        _explore(period, books, regular + overtime, seen[node], price, ranking, rng)
        if not period.moving:
            _perish(seen[node], alive)
        count = 0
        for book in range(runs):
            for _ in range(period.blocks):
                for _ in range(period.ticks if rng.random() < period.active else 0):
                    if rng.random() < period.chance:
                        offers[count, 0], offers[count, 1] = book, int(rng.random() * len(deck))
                        count += 1
        _offer(period, books, offers[:count], deck, price, ranking)
    if period.moving:
        work_off(books, price, ranking, regular, overtime, regular)
    return seen


@kernel
def backward(period: Period, prices: Floats, seen: Books, hands: Floats, rng: np.random.Generator) -> None:
    """Fill in the prices before each node's arrivals, given those after the last."""
    nodes, samples, _ = seen.shape
    weights, active = np.empty(samples), np.empty(prices.shape[1:])
    for sample in range(samples):
        weights[sample] = 1 if sample < samples * 2 // 3 else EXPLORER_WEIGHT
    for node in range(nodes - 1, -1, -1):
        price, alive = prices[node], period.alive[node + 1]
        _move_towards(price, prices[node + 1], 1.0)
        for _ in range(period.blocks if period.chance > 0 else 0):
            _move_towards(active, price, 1.0)
            for _ in range(period.ticks):
                ranking, dealt = rank_cells(period, active, alive), int(rng.random() * len(hands))
                if period.moving:
                    sums = moving_cell_gains(seen[node], weights, hands, dealt, active, ranking, period.growth)
                else:
                    sums = cell_gains(seen[node], weights, hands, dealt, active, ranking, period.growth)
                raise_prices(active, sums, alive, period.chance)
            _move_towards(price, active, period.active)


@kernel
def _move_towards(price: Floats, target: Floats, share: float) -> None:
    for ahead in range(len(price)):
        for cell in range(price.shape[1]):
            old, new = price[ahead, cell], target[ahead, cell]
            price[ahead, cell] = new if share == 1 else old + share * (new - old)
