"""Costs of priority policies, over sampled confirmations.

A policy is a table of priorities by status, order and period: minus infinity where the order is held back. The highest
starts; with none, the line waits. Its last period stands for all later ones, and holds back no confirmed order.
"""

from typing import NamedTuple

import numpy as np

from solvers.common.kernels import Bools, Floats, Ints, kernel
from solvers.start_times.line import Line

AS_THE_POLICY_SAYS = -1
UNCONFIRMED, CONFIRMED = 0, 1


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


def rule_priorities(line: Line, due: Bools, urgency: Floats | None = None) -> Floats:
    """Confirmed orders go by delay cost per period of lead time; so do those that are due, unless given an urgency."""
    ratios = np.broadcast_to(line.ratios[:, None], due.shape)
    return np.array([np.where(due, ratios if urgency is None else urgency, -np.inf), ratios])


@kernel
def simulate(line: Line, priorities: Floats, scenarios: Scenarios, first: int) -> tuple[Floats, int]:
    """Each scenario's cost, and the work done. `first` is the order to start now, or one past the last to wait."""
    count, last = len(line.lead_times), priorities.shape[2] - 1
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
                    priority = priorities[CONFIRMED if known else UNCONFIRMED, order, min(period, last)]
                    if priority > highest:
                        highest, chosen = priority, order
                work += left + 4
                left = kept
            if chosen == count:
                # Wait until some order can have come due.
                until = max(last, period) + 1
                for index in range(left):
                    order, quiet = waiting[index], period + 1
                    while quiet < until and quiet <= news[order] and priorities[UNCONFIRMED, order, quiet] == -np.inf:
                        quiet += 1
                    until = min(until, quiet)
                work += left * (until - period) // 2
                period = until
                continue
            ready = period + line.lead_times[chosen]
            if news[chosen] < period:
                costs[scenario] += line.delay_costs[chosen] * (ready - max(news[chosen], 0))
            else:
                # Nothing else depends on this order's news any more, so its expected cost can stand in for the draw.
                costs[scenario] += line.start_costs[chosen, period]
            period = ready
    return costs, work
