"""Costs of priority policies, over sampled confirmations.

A policy gives each unconfirmed order a priority in each period, or minus infinity if it is not due. A confirmed
order's priority is its delay cost per period of lead time. The highest starts; with none, the line waits.
"""

from typing import NamedTuple

import numpy as np

from solvers.common.kernels import Bools, Floats, Ints, kernel
from solvers.start_times.line import Line

AS_THE_POLICY_SAYS = -1


class Scenarios(NamedTuple):
    news: Ints
    """[scenario, order]: the period of the news; -1 if confirmed."""
    cancelled: Bools


def draw(line: Line, count: int, seed: int) -> Scenarios:
    """A Latin hypercube: every order meets each of its quantiles once."""
    rng = np.random.default_rng(seed)
    shape = count, len(line.lead_times)
    news, cancelled = np.empty(shape, dtype=np.int64), np.empty(shape, dtype=np.bool_)
    for order, still_open in enumerate(line.still_open):
        when, whether = ((rng.permutation(count) + rng.random(count)) / count for _ in range(2))
        news[:, order] = np.searchsorted(-still_open, -when) - 1
        cancelled[:, order] = (whether < line.cancellation[order]) & (line.last_news[order] >= 0)
    return Scenarios(news, cancelled)


def rule_priorities(line: Line, due: Bools) -> Floats:
    return np.where(due, line.ratios[:, None], -np.inf)


@kernel
def simulate(line: Line, priorities: Floats, scenarios: Scenarios, first: int) -> tuple[Floats, int]:
    """Each scenario's cost, and the work done. `first` is the order to start now, or one past the last to wait."""
    count = len(line.lead_times)
    costs, waiting, work = np.zeros(len(scenarios.news)), np.empty(count, np.int64), 0
    for scenario in range(len(costs)):
        news, cancelled = scenarios.news[scenario], scenarios.cancelled[scenario]
        for order in range(count):
            waiting[order] = order
        left, period, chosen = count, 0, first
        while left:
            if period > 0 or first == AS_THE_POLICY_SAYS:
                highest, kept, started, chosen = -np.inf, 0, chosen, count
                for index in range(left):
                    order = waiting[index]
                    known = news[order] < period
                    if order == started or (known and cancelled[order]):
                        continue
                    waiting[kept] = order
                    kept += 1
                    priority = line.ratios[order] if known else priorities[order, period]
                    if priority > highest:
                        highest, chosen = priority, order
                work += left + 4
                left = kept
            if chosen == count:
                period += 1
                continue
            ready = period + line.lead_times[chosen]
            if news[chosen] < period:
                costs[scenario] += line.delay_costs[chosen] * (ready - max(news[chosen], 0))
            else:
                # Nothing else depends on this order's news any more, so its expected cost can stand in for the draw.
                costs[scenario] += line.start_costs[chosen, period]
            period = ready
    return costs, work
