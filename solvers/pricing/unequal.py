"""Both price policies when capacities differ between periods."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from solvers.common.formulation import ticker
from solvers.common.frontier import Frontier
from solvers.common.kernels import Bools
from solvers.common.watch import Watch
from solvers.pricing.market import Market, best_sales
from solvers.pricing.one_price import OnePrice
from solvers.pricing.plan import Plan
from solvers.pricing.stock_values import priced_by_period, useful_capacity
from solvers.pricing.tangents import Sales, TangentSearch

FARTHEST_MOVE = 2


def search_by_period(market: Market, best: Plan, bound: float, watch: Watch) -> tuple[Plan, float]:
    capacity, priced = useful_capacity(market), partial(priced_by_period, market)
    best = _improved(best, priced, ticker(watch.part(0, 0.1, 0.3)))
    most = np.minimum(best_sales(market.curves, market.cheapest_supply())[0], capacity.cumsum())
    none = np.zeros(market.periods)
    search = TangentSearch(market, Sales(market.curves, none, most, none, np.eye(market.periods), priced), capacity)
    return _best_first([(bound, search)], best, watch.part(0.1, 1))


def search_one_price(pricing: OnePrice, best: Plan, bound: float, watch: Watch) -> tuple[Plan, float]:
    """One search for each range of prices in which the same periods sell."""
    market, searches = pricing.market, []
    for low, high in pricing.ranges:
        curve, offset, share = pricing.total_curve(low)
        demand = market.curves.demand(low)
        capacity = np.minimum(market.capacity, demand[::-1].cumsum()[::-1])
        least, most = curve.demand(high), np.minimum(curve.demand(low), capacity.sum())
        ceiling = min(bound, pricing.highest_margin(low, high))
        if least <= most and not best.meets(ceiling):
            sales = Sales(curve, least, most, offset, share[:, None], partial(pricing.best_in, low=low, high=high))
            searches.append((ceiling, TangentSearch(market, sales, capacity)))
    best, searched = _best_first(searches, best, watch)
    return best, searched if len(searches) == len(pricing.ranges) else max(searched, best.profit + best.slack)


def _best_first(searches: list[tuple[float, TangentSearch]], best: Plan, watch: Watch) -> tuple[Plan, float]:
    """Always work on the search with the highest bound: its relaxation first, then round after round."""
    queue: Frontier[tuple[int, bool, TangentSearch]] = Frontier(floor=0.0)
    for number, (bound, search) in enumerate(searches):
        queue.push(bound, (number, False, search))
    tick = ticker(watch)
    while queue and not best.meets(queue.top) and tick():
        inherited, (number, relaxed, search) = queue.pop()
        if relaxed:
            # Leave time for the other ranges, unless there is too little to share.
            rivals = queue and not best.meets(queue.top) and watch.seconds_left > 1
            best, bound, promising = search.round(best, watch.part(0, 0.5 if rivals else 1, 0.5 if rivals else 1))
        else:
            (best, bound), promising = search.relaxed(best, watch), True
        if promising:
            queue.push(min(inherited, bound), (number, True, search))
        else:
            queue.close(min(bound, inherited))
    return best, queue.bound


def _improved(best: Plan, priced: Callable[[Bools], Plan], tick: Callable[[], bool]) -> Plan:
    """Add, drop or move one setup at a time while that pays."""
    before = -np.inf
    while not best.profit <= before + best.slack:
        before = best.profit
        for period in range(len(best.produce)):
            for setups in _neighbours(best.setups, period):
                if not tick():
                    return best
                best = best.or_better(priced(setups))
    return best


def _neighbours(setups: Bools, period: int) -> Iterator[Bools]:
    periods = np.arange(len(setups))
    yield setups ^ (periods == period)
    for other in range(period + 1, min(period + FARTHEST_MOVE + 1, len(setups))):
        if setups[other] != setups[period]:
            yield setups ^ np.isin(periods, (period, other))
