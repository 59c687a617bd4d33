"""What a fixed plan has promised, and so what is still free.

Hours that have passed cannot be sold: the work promised into a period after any moment must fit the working time left
after that moment. What a new order can have is therefore the least, over the start, each earlier promise and now, of
the time left then less the work promised since. Nobody works on a hold, so all of it counts as promised now.
"""

import math
from collections.abc import Iterable, Mapping
from copy import copy

import numpy as np

from app.book.order import Order
from app.book.position import Position
from app.book.shop import Horizon, Shop
from solvers import acceptance
from solvers.common.kernels import Floats

ROUNDING = 1e-6


class Ledger:
    def __init__(self, shop: Shop, horizon: Horizon) -> None:
        self._shop, self._horizon = shop, horizon
        self.booked, self.held = np.zeros((2, shop.periods), dtype=np.int64)
        """Millionths in each period of the horizon. `booked` includes `held`."""
        self._timed: dict[int, dict[float, int]] = {}
        """For a period, the firm work promised at each instant at which it was already running."""
        self._since: dict[int, tuple[Floats, Floats]] = {}

    def changed(self, removed: Iterable[Order] = (), added: Iterable[Order] = ()) -> "Ledger":
        new = copy(self)
        new.booked, new.held, new._timed, new._since = self.booked.copy(), self.held.copy(), dict(self._timed), {}
        for sign, orders in ((-1, removed), (1, added)):
            for order in orders:
                for each in order.allocations:
                    if self._horizon.first <= each.period <= self._horizon.last:
                        index, amount = each.period - self._horizon.first, sign * each.amount
                        new.booked[index] += amount
                        if order.status == "held":
                            new.held[index] += amount
                        elif each.promised_at is not None:
                            timed = new._timed.get(each.period, {})
                            if not timed or timed is self._timed.get(each.period):
                                timed = new._timed[each.period] = dict(timed)
                            timed[each.promised_at] = timed.get(each.promised_at, 0) + amount
        return new

    def free(self, position: Position, own: Mapping[int, int] | None = None) -> acceptance.Book:
        """The free steps from the position's period on. `own`, millionths by period, is counted as free."""
        capacity, step, start = self._horizon.centres[0], self._shop.step, position.period - self._horizon.first
        booked = self.booked[start:].copy()
        for period, amount in (own or {}).items():
            if period <= self._horizon.last:
                booked[period - position.period] -= amount
        regular = capacity.regular[start:] + booked // -step
        overtime = capacity.overtime[start:] + np.minimum(regular, 0)
        if position.instant is not None:
            regular_left, all_left, overtime_left = self.time_left(position)
            mine = (own or {}).get(position.period, 0) / step
            total = min(regular[0] + capacity.overtime[start], _whole(all_left + mine))
            regular[0] = max(min(regular[0], _whole(regular_left + mine)), 0)
            overtime[0] = min(total - regular[0], capacity.overtime[start], _whole(overtime_left + mine))
        return acceptance.Book(
            np.maximum(regular, 0), np.maximum(overtime, 0), capacity.overtime_cost[start:], capacity.closed[start:]
        )

    def time_left(self, position: Position) -> tuple[float, float, float]:
        """The steps that the clock still allows in the running period: regular, all, and overtime alone."""
        assert position.instant is not None
        countdown = self._shop.centres[0].countdown(position.period)
        instants, since = self._promised_since(position.period)
        # In a replay, promises stamped after the position weigh on it as if made at once.
        instants = np.minimum(instants, position.instant)
        since = (since + self.held[position.period - self._horizon.first]) / self._shop.step
        regular = np.interp(instants, countdown.instants, countdown.regular) - since
        overtime = np.interp(instants, countdown.instants, countdown.overtime)
        return regular.min(), (regular + overtime).min(), overtime[0]

    def _promised_since(self, period: int) -> tuple[Floats, Floats]:
        """Instants, latest first, and the firm work promised since each."""
        if period not in self._since:
            instants, amounts = np.array([(math.inf, 0), *sorted(self._timed.get(period, {}).items(), reverse=True)]).T
            self._since[period] = instants, np.cumsum(amounts)
        return self._since[period]


def _whole(steps: float) -> int:
    return math.floor(steps + ROUNDING)
