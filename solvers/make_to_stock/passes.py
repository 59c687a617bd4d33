"""Stochastic dual dynamic programming: follow the cuts forwards, then add one to each stage."""

import numpy as np

from solvers.common.kernels import Floats, Ints, inlined, kernel
from solvers.make_to_stock.stage import (
    CAPACITY,
    CUT,
    LEVEL,
    MOST_BOOKED,
    NO_DISPOSAL,
    ONE,
    PIPELINE,
    STOCK,
    Basis,
    Horizon,
    booking_range,
    new_basis,
    output_line,
    settle,
    start,
)


@kernel
def tangent(horizon: Horizon, stage: int, state: Floats, demands: Floats, chances: Floats, now: int) -> Floats:
    """A plane below the expected cost from `stage` on, touching it where `state` meets one of `demands` first."""
    cuts, basis = horizon.cuts[stage], new_basis(horizon.cuts.shape[2])
    plane, stock = np.zeros(len(state)), state[STOCK]
    fewest, most = booking_range(horizon, stage, state)
    start(horizon, stage, state, basis)
    for value in range(len(demands)):
        if chances[value] == 0:
            continue
        state[STOCK] = stock - demands[value]
        plane[ONE] += chances[value] * settle(horizon, stage, state, fewest, most, basis)
        for index in range(4):
            kind, piece, weight = basis.kinds[index], basis.pieces[index], chances[value] * basis.duals[index]
            if kind == NO_DISPOSAL:
                plane[STOCK] += weight
            elif kind == MOST_BOOKED and horizon.given[stage] < 0:
                plane[LEVEL] += weight
            elif kind == CAPACITY:
                slope = output_line(horizon.output, piece, stage >= horizon.lead_time)[0]
                plane[STOCK] -= weight
                plane[LEVEL] -= weight * slope
                plane[PIPELINE] -= weight * slope * (horizon.lead_time > 0)
            elif kind == CUT:
                horizon.last_used[stage, piece] = now
                plane[LEVEL] += weight * cuts[LEVEL, piece]
                for slot in range(PIPELINE, len(state) - 1):
                    plane[slot + 1] += weight * cuts[slot, piece]
    state[STOCK] = stock
    for slot in range(STOCK, len(state)):
        plane[ONE] -= plane[slot] * state[slot]
    return plane


@kernel
def decide(horizon: Horizon, stage: int, states: Floats, whole: bool, steadiness: float, outcomes: Floats) -> None:
    """Move each state past its decisions. Its outcome is the booking, and the later cost's slope in the stock."""
    basis, output = new_basis(horizon.cuts.shape[2]), horizon.output
    for path in range(len(states)):
        state = states[path]
        fewest, most = booking_range(horizon, stage, state)
        start(horizon, stage, state, basis)
        settle(horizon, stage, state, fewest, most, basis)
        booking = min(max(basis.point[1], fewest), most)
        booking = min(max(booking + steadiness * (horizon.usual[stage] - booking), fewest), most)
        if whole:
            booking = _whole_booking(horizon, stage, state, booking, basis)
        elif steadiness:
            settle(horizon, stage, state, booking, booking, basis)
        crew = state[LEVEL] + (state[PIPELINE] if horizon.lead_time else booking)
        slope, height = output_line(output, int(min(crew, len(output) - 2)), stage >= horizon.lead_time)
        stock = np.rint(basis.point[0]) if whole else basis.point[0]
        state[STOCK] = max(min(stock, state[STOCK] + height + slope * crew), state[STOCK])
        for slot in range(PIPELINE, len(state) - 1):
            state[slot] = state[slot + 1]
        state[-1] = booking if horizon.lead_time else 0.0
        outcomes[path, 0], outcomes[path, 1] = booking, 0.0
        for index in range(4):
            if basis.kinds[index] == CUT:
                outcomes[path, 1] += basis.duals[index] * horizon.cuts[stage, STOCK, basis.pieces[index]]


@inlined
def _whole_booking(horizon: Horizon, stage: int, state: Floats, booking: float, basis: Basis) -> float:
    """The cheaper of the two whole numbers around a booking, with `basis` settled on it."""
    lower, upper = np.floor(booking + 1e-6), np.ceil(booking - 1e-6)
    cost = settle(horizon, stage, state, lower, lower, basis)
    if lower < upper:
        if settle(horizon, stage, state, upper, upper, basis) < cost:
            return upper
        settle(horizon, stage, state, lower, lower, basis)
    return lower


@kernel
def improve(horizon: Horizon, opening: Floats, draws: Floats, whole: bool, steadiness: float, now: int) -> None:
    """Follow one path of demand `draws` from the `opening` state, and add a cut at each state that it passes."""
    stages, size = len(draws), len(opening)
    trials, outcomes = np.empty((stages, size)), np.empty((1, 2))
    for stage in range(stages - 1):
        for slot in range(size):
            trials[stage, slot] = trials[stage - 1, slot] if stage else opening[slot]
        trials[stage, STOCK] -= draws[stage - 1] if stage else 0.0
        decide(horizon, stage, trials[stage : stage + 1], whole, steadiness, outcomes)
        horizon.usual[stage] += (outcomes[0, 0] - horizon.usual[stage]) * min(10 / now, 1.0)
    for stage in range(stages - 2, -1, -1):
        plane = tangent(horizon, stage + 1, trials[stage], horizon.demands[stage], horizon.chances[stage], now)
        cut = _free_place(horizon.counts, horizon.last_used, stage)
        horizon.last_used[stage, cut] = now
        for slot in range(size):
            horizon.cuts[stage, slot, cut] = plane[slot]


@inlined
def _free_place(counts: Ints, last_used: Ints, stage: int) -> int:
    """Room for one more cut: once the stage is full, that of the one unused for longest."""
    if counts[stage] < last_used.shape[1]:
        counts[stage] += 1
        return counts[stage] - 1
    stalest = 1
    for cut in range(2, counts[stage]):
        if last_used[stage, cut] < last_used[stage, stalest]:
            stalest = cut
    return stalest
