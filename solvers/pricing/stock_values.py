"""A price per period once the setups are fixed, and a bound that needs no search.

Every period is priced at the marginal value of its stock. That value rises by the holding cost from one period to the
next while stock is carried, and by no more when it runs out. So the periods fall into blocks, each with the value that
balances its supply and demand, and neighbours that break the rule are pooled (pool adjacent violators).
"""

import numpy as np

from solvers.common.kernels import Bools, Floats, kernel
from solvers.pricing.market import LEAST_DEMAND, Curves, Market, best_sale, best_sales
from solvers.pricing.plan import Plan, supply


def priced_by_period(market: Market, setups: Bools) -> Plan:
    """The best plan with these setups."""
    values = _stock_values(market.curves, np.where(setups, market.capacity, 0.0), market.unit_cost, market.holding_cost)
    wanted = best_sales(market.curves, values)[0]
    demand, produce, inventory = supply(market, setups, np.where(wanted > LEAST_DEMAND, wanted, 0.0))
    return Plan.costed(market, market.curves.price(demand), demand, produce, inventory)


def useful_capacity(market: Market) -> Floats:
    """No more is worth making than the periods from then on would sell at its unit and holding cost."""
    useful = np.zeros(market.periods)
    for period in range(market.periods):
        cost = np.full(market.periods, np.inf)
        cost[period:] = market.unit_cost[period] + np.r_[0, market.holding_cost[period:-1].cumsum()]
        useful[period] = best_sales(market.curves, cost)[0].sum()
    return np.minimum(market.capacity, np.where(useful > LEAST_DEMAND, useful, 0.0))


def spread_setups(market: Market) -> tuple[float, Bools]:
    """The bound from spreading each setup cost over the period's capacity, and the periods that then produce."""
    capacity = useful_capacity(market)
    rate = market.unit_cost + market.setup_cost / np.where(capacity > 0, capacity, 1)
    values = _stock_values(market.curves, capacity, rate, market.holding_cost)
    producing = (capacity > 0) & (values >= rate * (1 - 1e-9))
    rents = capacity[producing] @ np.maximum(values - rate, 0)[producing]
    return float(best_sales(market.curves, values)[1].sum() + rents), producing


@kernel
def _stock_values(curves: Curves, capacity: Floats, rate: Floats, holding_cost: Floats) -> Floats:
    periods = len(capacity)
    values, block_start = np.empty(periods), np.empty(periods, np.int64)
    for end in range(periods):
        start = end
        low = rate[end] if capacity[end] > 0 else np.inf
        while True:
            value = _balance(curves, capacity, rate, holding_cost, start, end, low)
            for period in range(start, end + 1):
                values[period], block_start[period] = value, start
                value += holding_cost[period]
            if start == 0 or values[start] <= values[start - 1] + holding_cost[start - 1]:
                break
            start = block_start[start - 1]
            low = values[start]
    return values


@kernel
def _balance(
    curves: Curves, capacity: Floats, rate: Floats, holding_cost: Floats, start: int, end: int, low: float
) -> float:
    """The least value at `start`, from `low` up, at which the block's supply covers its demand."""
    high, trial = np.inf, low
    while True:
        value, spare = trial, 0.0
        for period in range(start, end + 1):
            spare += capacity[period] if value >= rate[period] else 0.0
            spare -= best_sale(curves.kind, curves.size[period], curves.response[period], value)[0]
            value += holding_cost[period]
        if spare >= 0:
            high = trial
        else:
            low = trial
        trial = (low + high) / 2 if high < np.inf else 2 * low + 1e-6
        if not low < trial < high:
            return high
