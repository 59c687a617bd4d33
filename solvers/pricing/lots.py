"""The cheapest setups for known demands and equal capacities, in time cubic in the number of periods.

Between two moments of zero stock all lots but one are full (Florian and Klein). So cumulative production always
differs from some period's cumulative demand by whole lots. Numbering these amounts in rising order, a setup leads to
state k from any of the states up to one lot below it, which is a sliding-window minimum:

    cost[t][k] = min(cost[t - 1][k], min over those j of cost[t - 1][j] + setup + unit cost * (made[k] - made[j]))
                 + holding cost * (made[k] - demand so far).
"""

import numpy as np

from solvers.common.kernels import Bools, Floats, Ints, kernel
from solvers.pricing.market import Market


def cheapest_setups(market: Market, demand: Floats) -> tuple[float, Bools]:
    """The least cost, infinite if the demand cannot be met, and its setups. Capacity counts as the largest one."""
    needed = np.r_[0, demand.cumsum()]
    lot = min(float(market.capacity.max()), 2 * needed[-1])
    if not needed[-1] or needed[-1] > lot * market.periods:
        return np.inf if needed[-1] else 0.0, np.zeros(market.periods, dtype=np.bool_)
    lots, rest = np.divmod(needed, lot)
    remainders, rank = np.unique(rest, return_inverse=True)
    floors = lots.astype(np.int64) * len(remainders) + rank
    made = (np.arange(lots[-1] + 1)[:, None] * lot + remainders).ravel()[: floors[-1] + 1]
    return _cheapest_path(market, made, floors, len(remainders))


@kernel
def _cheapest_path(market: Market, made: Floats, floors: Ints, states_a_lot: int) -> tuple[float, Bools]:
    """`floors[t]` is the state that just meets the demand of the first t periods."""
    periods, states = len(floors) - 1, len(made)
    cost, reached = np.full(states, np.inf), 0
    cost[0] = 0.0
    # How many states each setup moved up; 0 where there was none.
    moves = np.zeros((periods, states), np.int16)
    window, before = np.empty(states, np.int64), np.empty(states)
    for period in range(periods):
        rate, first, last = market.unit_cost[period], 0, 0
        producing = market.capacity[period] > 0
        reached = min(reached + states_a_lot * producing, states - 1)
        for state in range(floors[period], reached + 1):
            idle = cost[state]
            if first < last and window[first] < state - states_a_lot:
                first += 1
            if first < last and producing:
                origin = window[first]
                with_setup = before[origin] + market.setup_cost[period] + rate * (made[state] - made[origin])
                if with_setup < idle:
                    cost[state], moves[period, state] = with_setup, state - origin
            cost[state] += market.holding_cost[period] * (made[state] - made[floors[period + 1]])
            while first < last and before[window[last - 1]] + rate * (made[state] - made[window[last - 1]]) >= idle:
                last -= 1
            window[last], before[state] = state, idle
            last += 1
    setups, state = np.zeros(periods, np.bool_), states - 1
    for period in range(periods - 1, -1, -1):
        setups[period] = moves[period, state] > 0
        state -= moves[period, state]
    return cost[states - 1], setups
