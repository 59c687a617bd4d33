"""The model by brute force: every book over the whole horizon, and every plan listed."""

import itertools
import math

import numpy as np
from scipy import integrate

from solvers.common.distributions import Discrete, Distribution

POINTS = 300


def outcomes(value):
    """Values and probabilities. A continuous distribution is cut into equally likely points."""
    if isinstance(value, Discrete):
        return list(zip(value.values, value.probabilities, strict=True))
    if isinstance(value, Distribution):
        return [(point, 1 / POINTS) for point in value.quantile((np.arange(POINTS) + 0.5) / POINTS)]
    return [(value, 1.0)]


def rounded(value, rounding):
    chances = {}
    for point, chance in outcomes(value):
        chances[rounding(point)] = chances.get(rounding(point), 0) + chance
    return chances.items()


def all_plans(free, closed, steps, first, last, splittable):
    """Steps per period, with `first` and `last` counting from 0."""
    choices = [range(min(room, steps) + 1 if first <= period <= last else 1) for period, room in enumerate(free)]
    for plan in itertools.product(*choices):
        if sum(plan) == steps:
            used = np.flatnonzero(plan)
            if splittable or all(plan[period] or closed[period] for period in range(used[0], used[-1])):
                yield plan


class BruteForce:
    """For a shop whose step is 1. A book is a tuple of the free units from the current period on."""

    def __init__(self, shop):
        self.shop = shop
        self.overtime = shop.overtime_steps.tolist()
        self.whole = (shop.regular_steps + shop.overtime_steps).tolist()
        self.values = {}
        later = {(): 0.0}
        for now in reversed(range(shop.periods)):
            books = list(itertools.product(*(range(size + 1) for size in self.whole[now:])))
            gain, values = self._gain(now, books), np.array([later[book[1:]] for book in books])
            if shop.poisson:
                rate = shop.arrival_counts[now]
                path = integrate.solve_ivp(lambda _, u, g=gain, r=rate: r * g(u), (0, 1), values, max_step=0.02)
                values = path.y[:, -1]
            else:
                for arrival in range(int(shop.arrival_counts[now]), 0, -1):
                    self.values[now, arrival] = dict(zip(books, values, strict=True))
                    values = values + shop.arrival_chances[now] * gain(values)
            later = self.values[now, 0] = dict(zip(books, values, strict=True))
        self.expected_profit = later[tuple(self.whole)]

    def moves(self, now, book, steps, lead_time, earliest_start, splittable):
        """For each plan: the book after it, its overtime cost and the growth of its margin."""
        shop, closed = self.shop, [size == 0 for size in self.whole[now:]]
        last = min(lead_time, shop.max_lead_time or lead_time) - 1
        for plan in all_plans(book, closed, steps, earliest_start - 1, last, splittable):
            after = tuple(free - used for free, used in zip(book, plan, strict=True))
            cost = sum(
                price * (min(free, most) - min(left, most))
                for free, left, most, price in zip(
                    book, after, self.overtime[now:], shop.overtime_costs[now:], strict=True
                )
            )
            yield after, cost, (1 + shop.interest_rate) ** (len(book) - 1 - np.flatnonzero(plan)[-1])

    def appraise(self, now, arrival, book, rfq):
        """The threshold and the gain of every plan."""
        values, rows = self.values[now, arrival], []
        for after, cost, growth in self.moves(now, book, rfq.steps, rfq.lead_time, rfq.earliest_start, rfq.splittable):
            cost += values[book] - values[after]
            rows.append((rfq.variable_cost + cost / growth, (rfq.price - rfq.variable_cost) * growth - cost))
        return rows

    def _gain(self, now, books):
        number, cases = {book: index for index, book in enumerate(books)}, []
        for kind in self.shop.forecast.order_types:
            margins, chances = np.array(outcomes(kind.earnings)).T
            sizes, leads = rounded(kind.workload, math.ceil), rounded(kind.lead_time, round)
            for (steps, size_chance), (lead_time, lead_chance), book in itertools.product(sizes, leads, books):
                moves = list(self.moves(now, book, steps, lead_time, kind.earliest_start, kind.splittable))
                if moves:
                    after, costs, growth = zip(*moves, strict=True)
                    earned = np.outer(margins * (1 if kind.unit_margin is None else steps), growth) - costs
                    weights = chances * kind.probability * size_chance * lead_chance
                    if least := self.shop.minimum_margin * steps:
                        paid = margins * (1 if kind.unit_margin is None else steps)
                        earned[paid[:, None] < np.add(costs, least)] = -np.inf
                    cases.append((number[book], [number[each] for each in after], earned, weights))

        def gain(values):
            total = np.zeros(len(books))
            for book, after, earned, weights in cases:
                total[book] += weights @ np.maximum((earned + values[after]).max(axis=1) - values[book], 0)
            return total

        return gain
