"""An accepted order's time in the shop, found by following it through (place in the queue, state of the chain).

Three events move it: an arrival, a completion ahead of it and, one to one, a completion behind it. Its place never
rises, so the moments are solved place by place. Lateness comes from uniformisation, or from a gamma fit.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.common.kernels import Floats, Ints, kernel
from solvers.make_to_order.chain import Chain, eliminate
from solvers.make_to_order.shop import Shop, completion_rate

ARRIVAL, AHEAD, BEHIND, OWN = range(4)
NEGLIGIBLE = 1e-18


class Journey(NamedTuple):
    first: Ints
    """The first state of each place in the queue, from place 1, and last the number of states."""
    targets: Ints
    """Where each event but the order's own completion leads."""
    rates: Floats
    start: Floats
    """The chance that an accepted order starts in each state."""


@kernel
def journey_layout(shop: Shop, chain: Chain, up: Ints) -> Ints:
    """`Journey.first`, with each place in the queue holding only the workloads that differ for the order there."""
    # Past this many orders behind it, more arrivals change nothing for an order: everyone is in until it leaves.
    behind = 0 if len(up) == 0 else up[-1] + 1 if shop.joint else shop.max_workload
    first = np.empty(shop.max_workload + 1, np.int64)
    first[0] = 0
    for place in range(1, shop.max_workload + 1):
        first[place] = first[place - 1] + chain.first[min(place + behind, shop.max_workload) + 1] - chain.first[place]
    return first


@kernel
def places_reached(chain: Chain, shares: Floats, accepted: float) -> int:
    """The last place in the queue at which more than a negligible share of orders start."""
    rare = 0.0
    for state in range(len(shares) - 2, 0, -1):
        rare += shares[state]
        if rare > NEGLIGIBLE * accepted:
            return chain.workload[state] + 1
    return 1


@kernel
def build_journey(shop: Shop, permanent: float, chain: Chain, shares: Floats, accepted: float, first: Ints) -> Journey:
    count = first[-1]
    targets, rates, start = np.empty((count, 3), np.int64), np.empty((count, 4)), np.zeros(count)
    for place in range(1, len(first)):
        shift = first[place - 1] - chain.first[place]
        shift_ahead = first[max(place - 2, 0)] - chain.first[place - 1]
        for here in range(first[place - 1], first[place]):
            state = here - shift
            extra, arrived, completed = chain.extra[state], chain.after_arrival[state], chain.after_completion[state]
            ahead = completion_rate(shop, permanent, extra, place - 1)
            through = completion_rate(shop, permanent, extra, place)
            behind = completion_rate(shop, permanent, extra, chain.workload[state]) - through
            matters = here < arrived + shift < first[place]
            rates[here, ARRIVAL] = shop.arrival_rate if matters else 0.0
            rates[here, AHEAD], rates[here, BEHIND], rates[here, OWN] = ahead, behind, through - ahead
            targets[here, ARRIVAL] = arrived + shift if matters else here
            targets[here, AHEAD] = completed + shift_ahead if ahead > 0 else here
            targets[here, BEHIND] = completed + shift if behind > 0 else here
        for state in range(chain.first[place - 1], chain.first[place]):
            start[chain.after_arrival[state] + shift] += shares[state] / accepted
    return Journey(first, targets, rates, start)


@kernel
def accrue(journey: Journey, reach: int, totals: Floats) -> None:
    """Turn a reward per time unit in each state into the expected total from there until the order leaves."""
    first, targets, rates, _ = journey
    for place in range(1, len(first)):
        low, count = first[place - 1], first[place] - first[place - 1]
        overtaken = False
        for here in range(low, low + count):
            totals[here] += rates[here, AHEAD] * totals[targets[here, AHEAD]]
            overtaken |= rates[here, BEHIND] > 0
        if not overtaken:
            for here in range(low + count - 1, low - 1, -1):
                totals[here] += rates[here, ARRIVAL] * totals[targets[here, ARRIVAL]]
                totals[here] /= rates[here, ARRIVAL] + rates[here, AHEAD] + rates[here, OWN]
            continue
        band, leaving = np.zeros((count, 2 * reach + 1)), np.zeros(count)
        for here in range(low, low + count):
            band[here - low, reach + targets[here, ARRIVAL] - here] = rates[here, ARRIVAL]
            band[here - low, reach + targets[here, BEHIND] - here] = rates[here, BEHIND]
            leaving[here - low] = rates[here, AHEAD] + rates[here, OWN]
        eliminate(band, leaving, count)
        for row in range(count):
            for back in range(1, min(reach, row) + 1):
                totals[low + row] += band[row, reach - back] * totals[low + row - back]
        for row in range(count - 1, -1, -1):
            for ahead in range(1, min(reach, count - 1 - row) + 1):
                totals[low + row] += band[row, reach + ahead] * totals[low + row + ahead]
            totals[low + row] /= band[row, reach]


@kernel
def exact_lateness(journey: Journey, remaining: Floats, lead_time: float) -> tuple[float, float, int]:
    """P(X > L), E(X - L)+ and the steps taken, given the mean time `remaining` from each state. Uses up the journey.

    With N Poisson steps by time L and a mass s(n) left after n of them, P(X > L) is the sum of P(N = n) s(n), and
    E(X - L)+ the sum of P(N <= n) s(n) / pace. Once P(N <= n) is 1, the rest of that sum is the mean time remaining.
    """
    _, targets, rates, mass = journey
    count, pace = len(mass), 0.0
    for here in range(count):
        rates[here, OWN] += rates[here, ARRIVAL] + rates[here, AHEAD] + rates[here, BEHIND]
        pace = max(pace, rates[here, OWN])
    for here in range(count):
        for event in range(4):
            rates[here, event] /= pace

    moved = np.zeros(count)
    events = max(pace * lead_time, 1e-300)
    late = tardiness = reached = 0.0
    step = 0
    while step < events + 9 * math.sqrt(events) + 12:
        left = 0.0
        for here in range(count):
            present, mass[here] = mass[here], 0.0
            if present > NEGLIGIBLE * NEGLIGIBLE:
                left += present
                moved[here] += present * (1 - rates[here, OWN])
                moved[targets[here, ARRIVAL]] += present * rates[here, ARRIVAL]
                moved[targets[here, AHEAD]] += present * rates[here, AHEAD]
                moved[targets[here, BEHIND]] += present * rates[here, BEHIND]
        if left < NEGLIGIBLE:
            return late, tardiness, step
        chance = math.exp(step * math.log(events) - events - math.lgamma(step + 1.0))
        reached += chance
        late += chance * left
        tardiness += reached * left / pace
        mass, moved = moved, mass
        step += 1
    for here in range(count):
        tardiness += mass[here] * remaining[here]
    return late, tardiness, step


@kernel
def gamma_lateness(mean: float, variance: float, lead_time: float) -> tuple[float, float]:
    """P(X > L) and E(X - L)+ for a gamma X: by the series below its mean, and by the continued fraction above."""
    shape, point = mean * mean / variance, max(lead_time * mean / variance, 1e-300)
    if lead_time == 0:
        return 1.0, mean
    density = math.exp(shape * math.log(point) - point - math.lgamma(shape))
    terms, tail = int(10 * math.sqrt(shape)) + 100, 0.0
    if point < shape + 1:
        for term in range(terms, -1, -1):
            tail = (1 + tail * point) / (shape + term)
        late = 1 - density * tail
    else:
        for term in range(terms, 0, -1):
            tail = term * (shape - term) / (point + 2 * term + 1 - shape + tail)
        late = density / (point + 1 - shape + tail)
    return late, max((mean - lead_time) * late + mean * density / shape, 0.0)
