"""A price per period with equal capacities: a longest path over the intervals between moments of zero stock.

Within an interval every period is priced at one value of stock plus the holding cost since its start, and every lot
but at most one is full. So that value is either the cost of the part lot, or the one at which demand is a whole
number of lots. Either way the demands are known, and so is how many full lots each period needs behind it; taking the
cheapest setup so far whenever another is needed is then optimal, as in any matroid.

    best[end] = max(best[end - 1], max over start of best[start] + the best interval from start to end).
"""

import math

import numpy as np

from solvers.common.kernels import Bools, Floats, Ints, kernel
from solvers.common.watch import Watch
from solvers.pricing.market import LINEAR, Market, best_sale
from solvers.pricing.plan import ROUNDING

NO_PART_LOT = -1


def best_setups(market: Market, watch: Watch) -> tuple[Bools, float]:
    """The best setups and a bound. Short intervals come first, so that a search cut short still gives good setups."""
    periods, lot = market.periods, float(market.capacity.max())
    profits = np.full((periods, periods + 1), -np.inf)
    setups = np.zeros((periods, periods + 1, periods), dtype=np.bool_)
    finished = False
    for length in range(1, periods + 1):
        watch.report((length / periods) ** 3)
        if watch.expired:
            break
        for start in np.flatnonzero(market.capacity[: periods - length + 1] > 0).tolist():
            profits[start, start + length] = _best_interval(market, lot, start, length, setups[start, start + length])
    else:
        finished = True

    best, chosen = np.zeros(periods + 1), np.zeros((periods + 1, periods), dtype=np.bool_)
    for end in range(1, periods + 1):
        start = int(np.argmax(best[:end] + profits[:end, end]))
        best[end], chosen[end] = best[start] + profits[start, end], chosen[start] | setups[start, end]
        if best[end] <= best[end - 1]:
            best[end], chosen[end] = best[end - 1], chosen[end - 1]
    return chosen[-1], float(best[-1]) if finished else math.inf


@kernel
def _best_interval(market: Market, lot: float, start: int, length: int, setups: Bools) -> float:
    """The best profit of an interval that starts with a setup. Its setups are marked in `setups`."""
    carried, demand, produce = np.zeros(length), np.empty(length), np.empty(length)
    for offset in range(1, length):
        carried[offset] = carried[offset - 1] + market.holding_cost[start + offset - 1]
    queue, lot_costs = np.empty(length, np.int64), np.empty(length)
    # Stock is worth at least what it costs in the first period, which produces.
    value = least = market.unit_cost[start]
    total, fall, revenue = _sales(market, start, carried, value, demand)
    most_lots = int(min(total / lot * (1 + ROUNDING), length))
    best = -np.inf
    for candidate in range(most_lots + length):
        if candidate < most_lots:
            lots, part = most_lots - candidate, NO_PART_LOT
            # Demand is convex in the value (log-convex unless linear), so Newton's steps rise to the root.
            for _ in range(200):
                if total <= lots * lot * (1 + 1e-14):
                    break
                excess = total - lots * lot if market.curves.kind == LINEAR else total * math.log(total / (lots * lot))
                value = max(value + excess / fall, value * (1 + 3e-16))
                total, fall, revenue = _sales(market, start, carried, value, demand)
        else:
            part = candidate - most_lots
            value = market.unit_cost[start + part] - carried[part]
            if value < least or market.capacity[start + part] == 0:
                continue
            total, fall, revenue = _sales(market, start, carried, value, demand)
            if total / lot >= length:
                continue
            lots = int(total / lot)
        if revenue > best:
            profit = revenue - _lot_cost(market, lot, start, carried, demand, lots, part, produce, queue, lot_costs)
            if profit > best:
                best = profit
                for offset in range(length):
                    setups[start + offset] = produce[offset] > 0
    return best


@kernel
def _sales(market: Market, start: int, carried: Floats, value: float, demand: Floats) -> tuple[float, float, float]:
    """Fill in the demands at this value of stock. Return their total, how fast that falls, and their revenue."""
    kind, size, response = market.curves
    total = fall = revenue = 0.0
    for offset in range(len(demand)):
        cost = value + carried[offset]
        units, falling, margin = best_sale(kind, size[start + offset], response[start + offset], cost)
        demand[offset] = units
        total, fall, revenue = total + units, fall + falling, revenue + margin + units * cost
    return total, fall, revenue


@kernel
def _lot_cost(
    market: Market,
    lot: float,
    start: int,
    carried: Floats,
    demand: Floats,
    lots: int,
    part: int,
    produce: Floats,
    queue: Ints,
    lot_costs: Floats,
) -> float:
    """The least cost of meeting the demands with `lots` full lots and the rest at `part`; fills in `produce`."""
    length, total = len(demand), 0.0
    for offset in range(length):
        produce[offset] = 0.0
        total += demand[offset]
    needed, waiting, placed = 0.0, 0, 0
    for offset in range(length):
        needed += demand[offset]
        if offset == part:
            produce[offset] = total - lots * lot if lots else total
            needed -= produce[offset]
        elif lots and market.capacity[start + offset] > 0:
            # The queue holds the periods without a lot, the cheapest last.
            cost = market.setup_cost[start + offset] + lot * (market.unit_cost[start + offset] - carried[offset])
            place, waiting = waiting, waiting + 1
            while place > 0 and lot_costs[place - 1] < cost:
                queue[place], lot_costs[place] = queue[place - 1], lot_costs[place - 1]
                place -= 1
            queue[place], lot_costs[place] = offset, cost
        while needed > (placed * lot if placed else 0.0) and (placed < lots or offset < part):
            if waiting == 0 or placed == lots:
                return np.inf
            waiting, placed = waiting - 1, placed + 1
            produce[queue[waiting]] = lot
    stock = cost = 0.0
    for offset in range(length):
        period = start + offset
        stock += produce[offset] - demand[offset]
        cost += market.unit_cost[period] * produce[offset] + market.setup_cost[period] * (produce[offset] > 0)
        cost += market.holding_cost[period] * max(stock, 0.0) * (offset < length - 1)
    return cost
