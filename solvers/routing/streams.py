"""Orders drawn from a forecast, or from anywhere else, as tables."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers import acceptance
from solvers.acceptance.demand import whole_periods, whole_steps
from solvers.acceptance.problem import MAX_AMOUNT
from solvers.common.distributions import Uncertain, as_distribution
from solvers.common.kernels import Floats, Ints
from solvers.routing.problem import Operation, OrderType, Shop, gaps
from solvers.routing.work import CENTRE, GAP, MACHINES, STEPS


class Routing(NamedTuple):
    operations: Ints
    """A table of operations."""
    before: int
    """The working days of waiting before the first, like those `after` the last."""
    after: int


@dataclass(frozen=True)
class Order:
    period: int
    """In which it arrives, from 1."""
    elapsed: float
    """The share of that period that has gone."""
    lead_time: int
    margin: float
    routing: Routing
    earliest_start: int = 1
    """Like `lead_time`, it counts the arrival period as 1."""


def routing_of(shop: Shop, operations: Sequence[Operation]) -> Routing:
    """With each operation's mean workload."""
    before, between, after = gaps([each.wait for each in operations], shop.handover)
    worked = [each for each in operations if each.work_centre]
    table = np.zeros((len(worked), 7), dtype=np.int64)
    table[:, CENTRE] = [shop.centre_numbers[each.work_centre or ""] for each in worked]
    table[:, STEPS] = whole_steps(np.array([each.mean for each in worked]), shop.step)
    table[:, GAP], table[:, MACHINES] = between, [each.machines for each in worked]
    return Routing(table, before, after)


def draw(shop: Shop, kind: OrderType, rng: np.random.Generator, count: int) -> tuple[Ints, Floats, Ints, Floats]:
    """For so many orders of a type: the steps and units of each operation, their lead times, and their margins."""

    def drawn(value: Uncertain) -> Floats:
        # One from each of `count` equal shares of the distribution.
        shares = (rng.permutation(count) + rng.random(count)) / count
        return np.clip(as_distribution(value).quantile(np.clip(shares, 1e-12, 1 - 1e-12)), -MAX_AMOUNT, MAX_AMOUNT)

    units = np.maximum(np.column_stack([drawn(each.workload) for each in kind.operations if each.workload]), 0)
    margins = drawn(kind.margin or 0) if kind.unit_margin is None else drawn(kind.unit_margin) * units.sum(axis=1)
    return whole_steps(units, shop.step), units, whole_periods(drawn(kind.lead_time), shop.timing.reach), margins


def sample_streams(shop: Shop, runs: int, seed: int = 0) -> list[list[Order]]:
    """Runs from the shop's forecast, each in order of arrival."""
    rng, times = np.random.default_rng([seed, 1]), acceptance.sample_streams(shop.timing, runs, seed)
    period, elapsed = (np.concatenate([getattr(each, name) for each in times]) for name in ("period", "elapsed"))
    kinds, totals = np.empty(len(period), dtype=np.int64), shop.mix.cumsum(axis=1)
    for number in np.unique(period).tolist():
        here = period == number
        kinds[here] = totals[number - 1, :-1].searchsorted(rng.random(here.sum()), "right")
    orders: dict[int, Order] = {}
    for number in np.unique(kinds).tolist():
        kind, rows = shop.forecast.order_types[number], np.flatnonzero(kinds == number).tolist()
        usual, (steps, _, lead_times, margins) = routing_of(shop, kind.operations), draw(shop, kind, rng, len(rows))
        tables = np.repeat(usual.operations[None], len(rows), axis=0)
        tables[:, :, STEPS] = steps
        for row, table, lead_time, margin in zip(rows, tables, lead_times.tolist(), margins.tolist(), strict=True):
            routing = Routing(table, usual.before, usual.after)
            orders[row] = Order(int(period[row]), float(elapsed[row]), lead_time, margin, routing, kind.earliest_start)
    cuts = np.cumsum([0, *map(len, times)]).tolist()
    return [[orders[row] for row in range(cuts[run], cuts[run + 1])] for run in range(runs)]


def line_of(shop: Shop, order: Order) -> tuple[Ints, int, int]:
    """Its operations, and their first and last slot."""
    first_slots, now = shop.first_slots, order.period - 1
    first = first_slots[min(now + order.earliest_start - 1, shop.periods)]
    arrival = first_slots[now] + int(order.elapsed * shop.slot_counts[now] + 0.5) * shop.perishing
    end = first_slots[min(now + min(order.lead_time, shop.timing.reach), shop.periods)]
    return order.routing.operations, int(max(first, arrival)) + order.routing.before, int(end) - 1 - order.routing.after
