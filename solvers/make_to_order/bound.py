"""Lower bounds on the cost of every policy of one permanent level.

All costs but lateness are linear in the time shares of (workload, extra workers) and in the hires. Lateness per time
unit is at least E[workload] - throughput * lead_time, and at least what each arrival would suffer at full capacity;
so it is at least any blend of the two. With a blend in its place, and any hires and releases allowed, the shop is a
Markov decision process. For any relative values v, its cost is at least the least, over all states, of
cost rate + sum of rate * (v(next) - v(state)). Value iteration raises that bound, and may stop at any sweep.
"""

import math

import numpy as np
from scipy import special

from solvers.common.kernels import Floats, kernel
from solvers.common.watch import Watch
from solvers.make_to_order.evaluation import Policy
from solvers.make_to_order.shop import Shop, completion_rate, wages

BLENDS = (0.0, 0.125, 0.25, 0.375, 0.5, 0.625, 0.75, 0.875, 1.0)
WORK_PER_CALL = 10_000_000
SWEEPS_PER_CALL = 5_000
CALLS_PER_LEVEL = 25
TOLERANCE = 1e-4


def wage_bound(shop: Shop, permanent: int, most_extra: int) -> float:
    """A quick bound: wages and lost sales alone, as if work arrived evenly.

    Each crew's output is credited at a price that no lost sale undercuts, and all arrivals are charged at that price.
    """
    crews = range(most_extra + 1)
    pay = np.array([wages(shop, float(permanent), extra) for extra in crews])
    output = np.array([completion_rate(shop, float(permanent), extra, shop.max_workload) for extra in crews])
    faster = output > output[0]
    break_even = (pay[faster] - pay[0]) / (output[faster] - output[0])
    prices = np.clip(np.r_[0, shop.lost_sale_cost, break_even], 0, shop.lost_sale_cost)
    return float((pay + np.outer(prices, shop.arrival_rate - output)).min(axis=1).max())


def relax(shop: Shop, permanent: int, most_extra: int, ceiling: float, watch: Watch) -> tuple[float, Policy]:
    """The bound, worked on until it passes `ceiling` at most, and the relaxation's policy as a start for a search."""
    workloads = np.arange(shop.max_workload + 1)
    accepted = shop.arrival_rate * (workloads < shop.max_workload)
    overrun = workloads - accepted * shop.lead_time
    at_full_capacity = accepted * _least_tardiness(shop, permanent, most_extra)
    # Earliness is tardiness less the overrun.
    linear = shop.lost_sale_cost * (shop.arrival_rate - accepted) + shop.wip_cost * workloads
    linear -= shop.earliness_cost * overrun
    lateness_cost = shop.earliness_cost + shop.tardiness_cost

    values = np.zeros((shop.max_workload + 1, most_extra + 1))
    bound, calls, start = -math.inf, 0, Policy(permanent)
    for blend in BLENDS:
        cost = linear + lateness_cost * (blend * overrun + (1 - blend) * at_full_capacity)
        low, settled = -math.inf, False
        while not (settled or watch.expired) and calls < CALLS_PER_LEVEL:
            low, settled = _iterate(shop, float(permanent), cost, values, ceiling)
            calls += 1
            watch.report(calls / CALLS_PER_LEVEL)
        # The bound is concave in the blend.
        if low <= bound:
            break
        bound, start = low, _policy_of(shop, permanent, values)
    return bound, start


def _least_tardiness(shop: Shop, permanent: int, most_extra: int) -> Floats:
    """For each workload, a floor under the tardiness of the order that finds it."""
    places = np.arange(1.0, shop.max_workload + 2)
    if shop.gamma:
        return np.zeros_like(places)
    rate = completion_rate(shop, float(permanent), most_extra, shop.max_workload)
    if shop.joint:
        return _erlang_excess(places, rate, shop.lead_time)
    # One to one, an order waits for a place at a worker, and then for one worker's service.
    own_rate = shop.service_rate * max(1.0, shop.extra_output)
    waiting = _erlang_excess(np.maximum(places - permanent - most_extra, 0) + 1, max(rate, own_rate), shop.lead_time)
    return np.maximum(waiting, math.exp(-own_rate * shop.lead_time) / own_rate)


def _erlang_excess(stages: Floats, rate: float, time: float) -> Floats:
    beyond = stages / rate * special.gammaincc(stages + 1, rate * time) - time * special.gammaincc(stages, rate * time)
    return np.maximum(beyond, 0)


def _policy_of(shop: Shop, permanent: int, values: Floats) -> Policy:
    """The points at which these values would call in and release each worker."""
    called = np.maximum.accumulate(np.argmin(values + shop.switching_cost * np.arange(values.shape[1]), axis=1)[1:])
    kept = np.maximum.accumulate(np.argmin(values, axis=1)[1:])
    workers = np.arange(1, max(called[-1], permanent == 0) + 1)
    up = np.minimum(np.searchsorted(called, workers), shop.max_workload - 1)
    down = np.minimum(np.searchsorted(kept, workers), up) + 1
    return Policy(permanent, tuple(up.tolist()), tuple(down.tolist()))


@kernel
def _iterate(shop: Shop, permanent: float, cost: Floats, values: Floats, ceiling: float) -> tuple[float, bool]:
    """Sweep `values` for a while. Returns the bound, and whether more sweeps would be wasted."""
    workloads, crews = values.shape
    pay, rates = np.empty(crews), np.empty((workloads, crews))
    hired, released = np.empty((workloads, crews)), np.empty((workloads, crews))
    for extra in range(crews):
        pay[extra] = wages(shop, permanent, extra)
        for workload in range(workloads):
            rates[workload, extra] = completion_rate(shop, permanent, extra, workload)
    # Slightly slower than the fastest state, so that the iteration cannot oscillate.
    step = 0.95 / (shop.arrival_rate + rates[workloads - 1, crews - 1])

    low = -math.inf
    for _ in range(min(WORK_PER_CALL // values.size + 1, SWEEPS_PER_CALL)):
        origin = values[0, 0]
        for workload in range(workloads):
            best_hired = best_released = math.inf
            for extra in range(crews):
                best_hired = min(best_hired + shop.switching_cost, values[workload, crews - 1 - extra] - origin)
                hired[workload, crews - 1 - extra] = best_hired
                best_released = min(best_released, values[workload, extra] - origin)
                # Nobody stays on in an empty shop.
                released[workload, extra] = best_released if workload else 0.0
        low, high, largest = math.inf, -math.inf, 0.0
        for workload in range(workloads):
            above, below = min(workload + 1, workloads - 1), max(workload - 1, 0)
            for extra in range(crews if workload else 1):
                value = values[workload, extra] - origin
                gain = cost[workload] + pay[extra] + shop.arrival_rate * (hired[above, extra] - value)
                gain += rates[workload, extra] * (released[below, extra] - value)
                values[workload, extra] = value + step * gain
                low, high, largest = min(low, gain), max(high, gain), max(largest, abs(value))
        low -= 1e-15 * largest / step  # Rounding must not lift the bound.
        if low > ceiling or high - low <= TOLERANCE * abs(high):
            return low, True
    return low, False
