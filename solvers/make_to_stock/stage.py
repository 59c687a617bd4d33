"""One period's decision when quantities may be fractional and the later cost is the highest of some planes (cuts).

It is a linear programme in four unknowns: the stock after production, the booking, the period's stock cost and the
later cost. The dual simplex method brings in one violated constraint at a time. Every basis on the way is dual
feasible, so the planes derived from it lie below the true cost even if the pivots are cut short.

A state is the vector (1, stock, permanent level, bookings from this period on). A cut has the same layout, one period
later and before demand.
"""

from typing import NamedTuple

import numpy as np

from solvers.common.kernels import Floats, Ints, inlined, kernel

ONE, STOCK, LEVEL, PIPELINE = range(4)
NO_DISPOSAL, FEWEST_BOOKED, STOCK_COST, CUT, CAPACITY, MOST_BOOKED, NONE = range(7)
MAX_PIVOTS = 300


class Horizon(NamedTuple):
    """Arrays by stage. A lead time's worth of idle stages comes first, to book the pipeline. Money is discounted."""

    lead_time: int
    output: Floats
    """Continued in a straight line past its end."""
    largest_crew: float
    wages: Floats
    given: Floats
    """The booking, or -1 where it is free."""
    usual: Floats
    """The average booking in training, weighted towards the latest passes."""
    kinks: Floats
    slopes: Floats
    intercepts: Floats
    demands: Floats
    chances: Floats
    cuts: Floats
    """By stage, coefficient and cut. The first is always zero."""
    counts: Ints
    last_used: Ints


class Basis(NamedTuple):
    kinds: Ints
    pieces: Ints
    """Which line, cut or step of the output curve each constraint is."""
    edges: Floats
    """The inverse of the basis: how the unknowns move with each constraint's right side."""
    sides: Floats
    duals: Floats
    point: Floats
    offsets: Floats
    """Each cut's value at the state, without the two decisions."""


@kernel
def new_basis(cuts: int) -> Basis:
    whole, numbers = np.zeros((2, 4), np.int64), np.zeros((3, 4))
    return Basis(whole[0], whole[1], np.zeros((4, 4)), numbers[0], numbers[1], numbers[2], np.zeros(cuts))


@kernel
def start(horizon: Horizon, stage: int, state: Floats, basis: Basis) -> None:
    """Make nothing, book the fewest, and expect no later cost: a dual feasible corner."""
    cuts, offsets, edges = horizon.cuts[stage], basis.offsets, basis.edges
    count = horizon.counts[stage]
    for cut in range(count):
        offsets[cut] = cuts[ONE, cut] + cuts[LEVEL, cut] * state[LEVEL]
    for slot in range(PIPELINE, len(state) - 1):
        workers = state[slot + 1]
        if workers:
            for cut in range(count):
                offsets[cut] += cuts[slot, cut] * workers
    edges[:] = 0
    for index in range(4):
        basis.kinds[index], basis.pieces[index], edges[index, index] = index, 0, 1
    basis.pieces[STOCK_COST] = horizon.kinks.shape[1]
    edges[NO_DISPOSAL, 2] = horizon.slopes[stage, -1]


@inlined
def booking_range(horizon: Horizon, stage: int, state: Floats) -> tuple[float, float]:
    given = horizon.given[stage]
    return (0.0, horizon.largest_crew - state[LEVEL]) if given < 0 else (given, given)


@inlined
def output_line(output: Floats, piece: int, works: bool) -> tuple[float, float]:
    """One step of the output curve, as its slope and its height at no workers."""
    slope = output[piece + 1] - output[piece]
    return slope * works, (output[piece] - slope * piece) * works


@kernel
def settle(horizon: Horizon, stage: int, state: Floats, fewest: float, most: float, basis: Basis) -> float:
    """Pivot to the cheapest decisions that book `fewest` to `most` workers. Returns their cost."""
    kinds, pieces, edges, sides, duals, point, offsets = basis
    output, kinks, slopes, intercepts = horizon.output, horizon.kinks[stage], horizon.slopes, horizon.intercepts
    by_stock, by_booking = horizon.cuts[stage, STOCK], horizon.cuts[stage, -1]
    wage, count, works = horizon.wages[stage], horizon.counts[stage], stage >= horizon.lead_time
    stock, crew, at_once = state[STOCK], state[LEVEL] + state[PIPELINE], horizon.lead_time == 0

    def constraint(kind: int, piece: int) -> tuple[float, float, float, float, float]:
        """Four coefficients, and the right side that their product with the unknowns must reach."""
        if kind == CUT:
            return -by_stock[piece], -by_booking[piece], 0.0, 1.0, offsets[piece]
        if kind == STOCK_COST:
            return -slopes[stage, piece], 0.0, 1.0, 0.0, intercepts[stage, piece]
        if kind == CAPACITY:
            slope, height = output_line(output, piece, works)
            return -1.0, slope * at_once, 0.0, 0.0, -stock - height - slope * crew
        if kind == NO_DISPOSAL:
            return 1.0, 0.0, 0.0, 0.0, stock
        return (0.0, 1.0, 0.0, 0.0, fewest) if kind == FEWEST_BOOKED else (0.0, -1.0, 0.0, 0.0, -most)

    for index in range(4):
        sides[index] = constraint(kinds[index], pieces[index])[4]
    for pivots in range(MAX_PIVOTS + 1):
        for index in range(4):
            duals[index] = max(wage * edges[index, 1] + edges[index, 2] + edges[index, 3], 0.0)
            point[index] = 0
            for other in range(4):
                point[index] += sides[other] * edges[other, index]
        # The cuts come last, because only they need a search.
        for kind in (FEWEST_BOOKED, MOST_BOOKED, NO_DISPOSAL, CAPACITY, STOCK_COST, CUT, NONE):
            piece = 0
            if kind == CAPACITY:
                piece = int(min(max(crew + point[1] * at_once, 0), len(output) - 2))
            elif kind == STOCK_COST:
                piece = _count_below(kinks, point[0])
            elif kind == CUT:
                piece = _highest_cut(offsets, by_stock, by_booking, count, point[0], point[1])
            a, b, c, d, side = constraint(kind, piece)
            size = abs(a) * (1 + abs(point[0])) + abs(b) * (1 + abs(point[1])) + abs(side)
            if side - (a * point[0] + b * point[1] + c * point[2] + d * point[3]) > 1e-10 * size:
                break
        leaving = -1 if kind == NONE or pivots == MAX_PIVOTS else _pivot(edges, duals, a, b, c, d)
        if leaving < 0:
            break
        kinds[leaving], pieces[leaving], sides[leaving] = kind, piece, side
    return duals[0] * sides[0] + duals[1] * sides[1] + duals[2] * sides[2] + duals[3] * sides[3]


@kernel
def _count_below(kinks: Floats, stock: float) -> int:
    low, high = 0, len(kinks)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if kinks[middle] < stock else (low, middle)
    return low


@kernel
def _highest_cut(offsets: Floats, by_stock: Floats, by_booking: Floats, count: int, stock: float, booked: float) -> int:
    best, highest = 0, 0.0
    for cut in range(count):
        height = offsets[cut] + by_stock[cut] * stock + by_booking[cut] * booked
        if height > highest:
            best, highest = cut, height
    return best


@kernel
def _pivot(edges: Floats, duals: Floats, a: float, b: float, c: float, d: float) -> int:
    """Swap a constraint into the basis, and return its place. Tolerances are relative, so units do not matter."""
    leaving, least, pace = -1, np.inf, 0.0
    for index in range(4):
        terms = a * edges[index, 0], b * edges[index, 1], c * edges[index, 2], d * edges[index, 3]
        rate = terms[0] + terms[1] + terms[2] + terms[3]
        noise = 1e-9 * (abs(terms[0]) + abs(terms[1]) + abs(terms[2]) + abs(terms[3]))
        if rate > noise and duals[index] / rate < least:
            leaving, least, pace = index, duals[index] / rate, rate
    if leaving < 0:
        return leaving
    for column in range(4):
        edges[leaving, column] /= pace
    for index in range(4):
        if index != leaving:
            rate = a * edges[index, 0] + b * edges[index, 1] + c * edges[index, 2] + d * edges[index, 3]
            for column in range(4):
                moved = edges[index, column] - rate * edges[leaving, column]
                edges[index, column] = moved if abs(moved) > 1e-12 * abs(edges[index, column]) else 0.0
    return leaving
