"""A moving shop by plain methods: a linear programme for the layout, a step-by-step replay, and brute force."""

import functools
import itertools
import math

import numpy as np
from scipy import optimize

from solvers.acceptance import Moment


def step_prices(prices, regular, overtime, cost):
    """For each period, the price of every regular step and of every overtime step, in time order."""
    listed = []
    for period, row in enumerate(prices.regular):
        cells, extra_cells = prices.regular_cells[period], prices.overtime_cells[period]
        plain = [row[step * cells // regular[period]] for step in range(regular[period])]
        net = [prices.overtime[period, step * extra_cells // overtime[period]] for step in range(overtime[period])]
        listed.append((plain, [max(price + cost[period], row[cells - 1]) for price in net]))
    return listed


def layout_by_lp(listed, windows):
    """The least cost of `windows`, which are (first, due, steps); infinite if they do not fit."""
    steps = [(period, price) for period, kinds in enumerate(listed) for kind in kinds for price in kind]
    pairs = [
        (order, step)
        for order, (first, due, _) in enumerate(windows)
        for step, (period, _) in enumerate(steps)
        if first <= period <= due
    ]
    if not pairs:
        return math.inf
    orders, columns = np.array(pairs).T
    once, whole = columns == np.arange(len(steps))[:, None], orders == np.arange(len(windows))[:, None]
    costs, sizes = [steps[step][1] for step in columns], [size for *_, size in windows]
    result = optimize.linprog(costs, once * 1.0, np.ones(len(steps)), whole * 1.0, sizes)
    return result.fun if result.success else math.inf


def layout_by_matching(listed, windows):
    """The steps used, as (period, is overtime, price), or None. Each is tried, cheapest first, by augmenting paths."""
    jobs = [(first, due) for first, due, size in windows for _ in range(size)]
    steps = [
        (period, extra, price)
        for period, kinds in enumerate(listed)
        for extra, kind in enumerate(kinds)
        for price in kind
    ]
    steps.sort(key=lambda step: (step[2] * (1 + 1e-6 * step[1]), step[1], -step[0]))
    given = {}

    def place(step, seen):
        for job, (first, due) in enumerate(jobs):
            if first <= step[0] <= due and job not in seen:
                seen.add(job)
                if job not in given or place(given[job], seen):
                    given[job] = step
                    return True
        return False

    used = [step for step in steps if len(given) < len(jobs) and place(step, set())]
    return used if len(used) == len(jobs) else None


class PlainShop:
    """Replays one stream. `prices(now, elapsed, periods)` gives the rule's `CellPrices`. The step must be 1."""

    def __init__(self, shop, prices, stream):
        self.shop, self.prices, self.stream = shop, prices, stream
        self.open, self.finish, self.overtime = [], [0] * len(stream), [0] * shop.periods
        for self.now in range(shop.periods):
            self.passed = [0, 0]
            self.plan(0.0)
            for order in np.flatnonzero(stream.period == self.now + 1):
                if shop.perishing:
                    self.work_until(stream.elapsed[order])
                self.offer(order)
                self.plan(stream.elapsed[order])
            if not shop.perishing:
                self.plan(1.0)
            self.work_until(1.0)
            assert all(due > self.now for _, due, *_ in self.open)
        earned = [margin * shop.growth[end - 1] for margin, end in zip(stream.margin, self.finish, strict=True) if end]
        self.profit = sum(earned) - shop.overtime_costs @ self.overtime

    def layout(self, elapsed, orders):
        shop, now = self.shop, self.now
        capacity = shop.regular_steps[now:], shop.overtime_steps[now:], shop.overtime_costs[now:]
        listed = step_prices(self.prices(now, elapsed, shop.periods - now), *capacity)
        listed[0] = [kind[passed:] for kind, passed in zip(listed[0], self.passed, strict=True)]
        return layout_by_matching(listed, [(first - now, due - now, left) for first, due, left, _ in orders])

    def plan(self, elapsed):
        self.planned = sum(extra for period, extra, _ in self.layout(elapsed, self.open) if period == 0)

    def offer(self, order):
        shop, stream = self.shop, self.stream
        first, due = self.now + stream.earliest_start[order] - 1, self.now + stream.lead_time[order] - 1
        new = [first, min(due, shop.periods - 1), stream.steps[order], order]
        before, after = (self.layout(stream.elapsed[order], orders) for orders in (self.open, [*self.open, new]))
        if after is not None:
            cost = sum(price for *_, price in after) - sum(price for *_, price in before)
            paid = [
                sum(extra * shop.overtime_costs[self.now + at] for at, extra, _ in used) for used in (before, after)
            ]
            least = paid[1] - paid[0] + shop.minimum_margin * stream.units[order]
            if stream.margin[order] + 1e-9 >= max(cost / shop.growth[new[1]], least):
                self.open.append(new)

    def work_until(self, elapsed):
        for extra, capacity in enumerate((self.shop.regular_steps[self.now], self.shop.overtime_steps[self.now])):
            passed = capacity - int((1 - elapsed) * capacity + 1e-9)
            steps, self.passed[extra] = passed - self.passed[extra], passed
            for _ in range(min(steps, self.planned) if extra else steps):
                if ready := [order for order in self.open if order[0] <= self.now]:
                    order = min(ready, key=lambda order: (order[1], order[0], order[3]))
                    order[2] -= 1
                    self.overtime[self.now] += extra
                    if not order[2]:
                        self.open.remove(order)
                        self.finish[order[3]] = self.now + 1


def stage_prices(policy):
    return lambda now, elapsed, periods: policy.stage(now + 1).cell_prices(Moment(elapsed=elapsed), periods)


def brute_force_optimum(shop):
    """Over every way to share each period among the open orders, on time or not. For fixed arrivals."""

    @functools.cache
    def value(now, slot, orders):
        if now == shop.periods:
            return 0.0
        if slot < shop.arrival_counts[now]:
            refused, gain = value(now, slot + 1, orders), 0.0
            for kind in shop.forecast.order_types if refused > -math.inf else ():
                due = min(now + kind.lead_time, shop.periods) - 1
                cost = refused - value(now, slot + 1, tuple(sorted([*orders, (due, kind.workload)])))
                scale = kind.workload * shop.growth[due]
                gain += kind.probability * scale * kind.unit_margin.excess(cost / scale) if cost < math.inf else 0
            return refused + shop.arrival_chances[now] * gain
        best = -math.inf
        for shares in itertools.product(*([left] if due == now else range(left + 1) for due, left in orders)):
            extra = max(sum(shares) - shop.regular_steps[now], 0)
            if extra <= shop.overtime_steps[now]:
                rest = sorted(
                    (due, left - done) for (due, left), done in zip(orders, shares, strict=True) if left > done
                )
                best = max(best, value(now + 1, 0, tuple(rest)) - extra * shop.overtime_costs[now])
        return best

    return value(0, 0, ())
