"""Brute force over the setups, and an audit of an answer, both straight from the model's definition."""

import itertools
import math
from dataclasses import astuple

import numpy as np
import pytest
from scipy import optimize


class Reference:
    def __init__(self, body):
        self.periods, curve = body["periods"], body["demand"]
        self.kind, self.constant = curve["kind"], body.get("price_policy") == "constant"
        self.size = self.spelt(curve["market_size"])
        self.response = self.spelt(curve.get("elasticity") or curve["price_sensitivity"])
        self.capacity = self.spelt(body.get("capacity", math.inf))
        self.setup, self.unit, self.holding = (
            self.spelt(body.get(field, 0)) for field in ("setup_cost", "unit_cost", "holding_cost")
        )

    def spelt(self, value):
        return np.ones(self.periods) * value

    def demand(self, price):
        if self.kind == "linear":
            return np.maximum(self.size - self.response * price, 0)
        return self.size * (np.exp(-self.response * price) if self.kind == "exponential" else price**-self.response)

    def best_profit(self):
        best_for = self._one_price if self.constant else self._price_per_period
        subsets = [np.array(subset) for subset in itertools.product([False, True], repeat=self.periods)]
        return max(
            [0, *(best_for(chosen) - self.setup @ chosen for chosen in subsets[1:] if self.capacity[chosen].all())]
        )

    def _one_price(self, setups):
        """A grid of prices that zooms in on its best point, with each unit drawn from the cheapest room."""
        prices, held = np.geomspace(0.5, 2e4, 3000), np.r_[0, self.holding.cumsum()]
        for _ in range(4):
            demand = self.demand(prices[:, None])
            profit, room = prices * demand.sum(axis=1), np.tile(np.where(setups, self.capacity, 0), (len(prices), 1))
            for period, short in enumerate(demand.T):
                costs = self.unit[: period + 1] + held[period] - held[: period + 1]
                for source in costs.argsort():
                    units = np.minimum(short, room[:, source])
                    room[:, source] -= units
                    short, profit = short - units, profit - costs[source] * units
                profit[short > 0] = -np.inf
            top = profit.argmax()
            prices = np.linspace(prices[max(top - 1, 0)], prices[min(top + 1, len(prices) - 1)], 201)
        return profit.max()

    def _price_per_period(self, setups):
        """The dual of the concave programme, over a value for each period's stock, by a general optimiser."""
        first, selling = setups.argmax(), np.arange(self.periods) >= setups.argmax()
        capacity = np.where(setups, np.minimum(self.capacity, 2000), 0)

        def dual(point):
            value, rent = np.split(point, 2)
            if self.kind == "linear":
                price = (self.size / self.response + value) / 2
            elif self.kind == "exponential":
                price = value + 1 / self.response
            else:
                price = value * self.response / (self.response - 1)
            demand = self.demand(price) * selling
            return ((price - value) @ demand + capacity @ rent) / 100, np.r_[-demand, capacity] / 100

        one = np.eye(self.periods)
        matrix = np.vstack([np.hstack([one, -one]), np.hstack([np.diff(one, axis=0), 0 * one[1:]])[first:]])
        rules = optimize.LinearConstraint(matrix, ub=np.r_[self.unit, self.holding[first:-1]])
        limits = [(0.5, None)] * self.periods + [(0, None)] * self.periods
        start, options = np.full(2 * self.periods, 15.0), {"ftol": 1e-11, "maxiter": 500}
        return (
            100
            * optimize.minimize(
                dual, start, jac=True, bounds=limits, constraints=rules, method="SLSQP", options=options
            ).fun
        )

    def audit(self, answer):
        """The plan is feasible, and earns what the answer says."""
        prices, demand, produce, inventory = np.array([astuple(row) for row in answer.periods], dtype=float).T
        offered = ~np.isnan(prices)
        if self.constant:
            assert {row.unit_price for row in answer.periods} == {answer.unit_price}
        else:
            assert answer.unit_price is None and (offered == (demand > 0)).all()
        noise = 1e-9 * demand.sum() + 1e-14 * self.size.max() * (self.kind == "linear")
        assert demand == pytest.approx(np.where(offered, self.demand(prices), 0), abs=noise)
        assert (produce >= 0).all() and (produce <= self.capacity).all() and (inventory >= 0).all()
        assert inventory == pytest.approx((produce - demand).cumsum(), abs=noise)
        revenue = prices[offered] @ demand[offered]
        costs = self.setup @ (produce > 0), self.unit @ produce, self.holding @ inventory
        assert (answer.revenue, *astuple(answer.costs)) == pytest.approx((revenue, *costs))
        assert answer.profit == pytest.approx(revenue - sum(costs))
        assert 0 <= answer.profit <= answer.bound < math.inf
        assert answer.gap == pytest.approx((answer.bound - answer.profit) / max(1, answer.profit))
        assert (answer.method == "exact") == (answer.gap <= 1e-6)
