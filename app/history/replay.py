"""Past orders put to an order book one by one, as the service would meet them, under one rule's prices."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from app.book.book import OrderBook
from app.book.capacity import MILLIONTHS
from app.book.holds import Reservation
from app.book.moving.run_list import StoredPlan
from app.book.order import Order, Terms
from app.book.planner import NO_POLICY, Policy
from app.book.quote import PolicyUsed
from app.book.shop import Shop
from solvers import acceptance, routing
from solvers.common.kernels import Floats
from solvers.common.watch import Watch


def rule_of(policy: acceptance.Policy | routing.Policy, first_period: int) -> Policy:
    """For a policy whose period 1 is `first_period`."""
    stage = lru_cache(1)(lambda period: policy.stage(min(period - first_period + 1, policy.shop.periods)))
    return Policy(PolicyUsed(1, policy.summary.method, False), stage)


class Replay:
    """One rule's book, empty at first. `shop` is rolling, and `rfqs` have the instants at which they arrive."""

    def __init__(self, shop: Shop, periods: int, rfqs: Sequence[tuple[float, Terms]]) -> None:
        assert shop.calendar
        self._shop, self._calendar, self._periods, self._rfqs = shop, shop.calendar, periods, rfqs
        self._book = OrderBook(shop, NO_POLICY, self._calendar.begins_at(1))
        self._plan: StoredPlan | None = None
        self._orders: dict[str, Order] = {}
        self._arrived = 0
        self.accepted = np.zeros(len(rfqs))

    def run(self, rule: Policy, first_period: int, last_period: int, watch: Watch) -> None:
        for period in range(first_period, last_period + 1):
            self._open(period, rule)
            ends_at = self._calendar.ends_at(period)
            while self._arrived < len(self._rfqs) and self._rfqs[self._arrived][0] < ends_at:
                self._decide(*self._rfqs[self._arrived])
                self._arrived += 1
                if self._arrived % 500 == 0:
                    watch.report((period - first_period) / (last_period - first_period + 1))
        if last_period == self._periods:
            self._open(last_period + 1, rule)
        watch.report(1)

    @property
    def load(self) -> Floats:
        """The regular and the overtime units worked in each period."""
        return self.load_by_centre.sum(axis=0)

    @property
    def load_by_centre(self) -> Floats:
        load = np.zeros((len(self._shop.centres), 2, self._periods))
        for order in self._orders.values():
            for each in order.allocations:
                centre = self._shop.centre_numbers[order.terms.operations[each.operation].work_centre]
                load[centre, :, min(each.period, self._periods) - 1] += each.regular, each.overtime
        return load / MILLIONTHS

    def _open(self, period: int, rule: Policy) -> None:
        """As when the service's horizon rolls, and its plan is reviewed."""
        book, now = self._book, self._calendar.begins_at(period)
        in_plan = [order for order in book.orders.values() if order.is_in_plan(period)]
        self._book = OrderBook(self._shop, rule, now, in_plan, self._plan, book.last_sequence)
        self._book.catch_up(now)
        self._save()

    def _decide(self, instant: float, terms: Terms) -> None:
        assert terms.due_date
        if self._calendar.deadline(terms.due_date) >= instant:
            self._book.catch_up(max(instant, self._book.now))
            self.accepted[self._arrived] = self._book.place(str(self._arrived), terms, Reservation()).is_open
            self._save()

    def _save(self) -> None:
        self._plan = self._book.settle()
        self._orders.update(self._book.changed)
        self._book.reopen()
