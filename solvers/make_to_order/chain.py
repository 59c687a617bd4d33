"""The Markov chain on (workload, extra workers present) that a policy drives, and its long-run time shares.

An arrival at workload w raises the extra workers to the number of `up` points <= w; a completion lowers them to the
number of `down` points < w. So at workload w they lie between what an arrival at w - 1 calls in and what a completion
at w + 1 keeps. Only those states are listed, by workload, which makes the generator a narrow band.
"""

from typing import NamedTuple

import numpy as np

from solvers.common.kernels import Floats, Ints, kernel
from solvers.make_to_order.shop import Shop, completion_rate


class Chain(NamedTuple):
    first: Ints
    """The first state of each workload, and last the number of states."""
    workload: Ints
    extra: Ints
    after_arrival: Ints
    after_completion: Ints
    reach: int
    """No transition skips more states than this."""


@kernel
def build_chain(max_workload: int, up: Ints, down: Ints) -> Chain:
    levels = np.empty((3, max_workload + 2), np.int64)
    first, fewest, most = levels[0], levels[1], levels[2]
    first[0] = called = kept = reach = 0
    for workload in range(max_workload + 1):
        while called < len(up) and up[called] < workload:
            called += 1
        while kept < len(down) and down[kept] <= workload:
            kept += 1
        fewest[workload], most[workload] = called, kept
        first[workload + 1] = first[workload] + kept - called + 1
        reach = max(reach, kept - called + 1)

    states = np.empty((4, first[max_workload + 1]), np.int64)
    for workload in range(max_workload + 1):
        above, below = min(workload + 1, max_workload), max(workload - 1, 0)
        for extra in range(fewest[workload], most[workload] + 1):
            state = first[workload] + extra - fewest[workload]
            states[0, state], states[1, state] = workload, extra
            states[2, state] = first[above] + max(extra - fewest[above], 0)
            states[3, state] = first[below] + min(extra, most[below]) - fewest[below]
    return Chain(first, states[0], states[1], states[2], states[3], reach)


@kernel
def eliminate(band: Floats, leaving: Floats, count: int) -> None:
    """Factor a banded generator in place without a subtraction (Grassmann, Taksar and Heyman).

    `band[s, reach + t - s]` is the rate from s to t, and `leaving[s]` the rate out of the band altogether.
    Afterwards the middle column holds the pivots, and the columns left of it the multipliers.
    """
    reach = band.shape[1] // 2
    for state in range(count):
        span = min(reach, count - 1 - state)
        pivot = leaving[state]
        for ahead in range(1, span + 1):
            pivot += band[state, reach + ahead]
        band[state, reach] = pivot
        for row in range(1, span + 1):
            if band[state + row, reach - row] > 0:
                multiplier = band[state + row, reach - row] / pivot
                band[state + row, reach - row] = multiplier
                leaving[state + row] += multiplier * leaving[state]
                for ahead in range(1, span + 1):
                    band[state + row, reach - row + ahead] += multiplier * band[state, reach + ahead]


@kernel
def time_shares(shop: Shop, permanent: float, chain: Chain) -> Floats:
    count, reach = len(chain.workload), chain.reach
    band, shares = np.zeros((count, 2 * reach + 1)), np.zeros(count)
    for state in range(count):
        rate = completion_rate(shop, permanent, chain.extra[state], chain.workload[state])
        band[state, reach + chain.after_arrival[state] - state] = shop.arrival_rate
        band[state, reach + chain.after_completion[state] - state] = rate
    eliminate(band, shares, count)

    # The full shop comes last because it recurs under every policy; the empty one need not.
    shares[count - 1] = total = 1.0
    for state in range(count - 2, -1, -1):
        for row in range(1, min(reach, count - 1 - state) + 1):
            shares[state] += shares[state + row] * band[state + row, reach - row]
        total += shares[state]
        if total > 1e100:
            for later in range(state, count):
                shares[later] /= total
            total = 1.0
    for state in range(count):
        shares[state] /= total
    return shares
