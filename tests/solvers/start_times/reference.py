"""The paper's orders, synthetic ones, and the recursion written out over joint outcomes."""

import math
from functools import cache
from itertools import product

import numpy as np

from solvers.common.distributions import Discrete, Uniform
from solvers.start_times import PendingOrder, StartTimesProblem


def weighted(weights):
    return Discrete(range(1, len(weights) + 1), [weight / sum(weights) for weight in weights])


EXAMPLE_1 = (
    PendingOrder("o1", 2, 2, 4, confirmation=Uniform(0.5, 12.5)),
    PendingOrder("o2", 2, 3, 3.1, confirmation=weighted([1, 2, 4, 8, 16, 32, 16, 8, 4, 0.4, 0.04, 0.004])),
    PendingOrder("o3", 1, 3, 4, confirmation=weighted([3**n for n in range(9)] + [3**8 * 2**n for n in (1, 2, 3)])),
)


def random_problem(seed, count=None, periods=9):
    """Has every status, cancellations, zero costs, tied ratios and forecasts with several humps."""
    rng = np.random.default_rng(seed)
    period, orders = int(rng.integers(1, 4)), []
    for number in range(count or rng.integers(1, 5)):
        values = [*rng.integers(1, periods, 2).tolist(), int(rng.integers(period, periods))]
        orders.append(
            PendingOrder(
                f"o{number}",
                lead_time=int(rng.integers(1, 5)),
                holding_cost=int(rng.integers(0, 4)),
                delay_cost=int(rng.integers(0, 9)),
                status=str(rng.choice(["unconfirmed", "confirmed", "started"], p=[0.7, 0.2, 0.1])),
                confirmation=Discrete(values, rng.dirichlet(np.ones(3)).tolist()),
                cancellation_probability=float(rng.choice([0, 0, 0.2, 0.5, 1])),
                cancellation_cost=int(rng.integers(0, 20)),
            )
        )
    return StartTimesProblem(orders, period)


def ahead(order, period):
    """The order's remaining periods of news, with their chances."""
    pairs = [pair for pair in zip(*order.confirmation.support, strict=True) if pair[0] >= period]
    return [(when, chance / sum(chance for _, chance in pairs)) for when, chance in pairs]


def outcomes(order, status, period, ready, started):
    """(chance, cost, next status) over one step."""
    if status != "unconfirmed":
        cost = order.delay_cost * (ready - period) if status == "confirmed" else 0
        return [(1, cost, "started" if started else status)]
    results, risk = [], order.cancellation_probability
    for when, chance in ahead(order, period):
        delay, holding = order.delay_cost * max(ready - when, 0), order.holding_cost * max(when - ready, 0)
        if started:
            results.append((chance, holding + (1 - risk) * delay + risk * order.cancellation_cost, "started"))
        elif when < ready:
            results += [(chance * (1 - risk), delay, "confirmed"), (chance * risk, 0, "started")]
        else:
            results.append((chance, 0, "unconfirmed"))
    return results


def plain_options(orders, period, is_due=None):
    """The cost of each first action (None is waiting), for the best policy or for the rule with this test."""

    def cost(statuses, now, chosen):
        ready = now + (1 if chosen is None else orders[chosen].lead_time)
        each = [outcomes(order, statuses[k], now, ready, k == chosen) for k, order in enumerate(orders)]
        total = 0
        for joint in product(*each):
            chances, costs, following = zip(*joint, strict=True)
            total += math.prod(chances) * (sum(costs) + value(following, ready))
        return total

    def actions(statuses, now):
        unstarted = [k for k, status in enumerate(statuses) if status != "started"]
        if is_due is None:
            return unstarted + [None] * ("unconfirmed" in statuses or now == period)
        due = [k for k in unstarted if statuses[k] == "confirmed" or is_due(orders[k], now)]
        return [max(due, key=lambda k: orders[k].delay_cost / orders[k].lead_time, default=None)]

    @cache
    def value(statuses, now):
        return 0 if set(statuses) == {"started"} else min(cost(statuses, now, k) for k in actions(statuses, now))

    start = tuple(order.status for order in orders)
    return {k if k is None else orders[k].id: cost(start, period, k) for k in actions(start, period)}


def due_alone(order, period):
    options = plain_options([order], period)
    return options[order.id] <= options[None] + 1e-9


def due_by_mean(order, period):
    return period >= sum(when * chance for when, chance in ahead(order, period)) - order.lead_time - 1e-9
