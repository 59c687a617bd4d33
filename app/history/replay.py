"""Past orders put to a rule one by one, each against the book that the rule's earlier decisions have left."""

from collections.abc import Callable
from functools import lru_cache
from typing import TypeAlias

import numpy as np

from solvers.acceptance import Book, Moment, Policy, Rfq, Shop, Stream
from solvers.common.kernels import Ints
from solvers.common.watch import Watch

Rule: TypeAlias = Callable[[int, Book, Moment, Rfq], tuple[Ints, Ints] | None]
"""From a period, the book from then on and an RFQ, to the regular and overtime steps taken; None to decline."""


def policy_rule(policy: Policy, first_period: int) -> Rule:
    """The call that answers a live quote, for a policy whose period 1 is `first_period`."""
    stage = lru_cache(1)(policy.stage)

    def decide(period: int, book: Book, moment: Moment, rfq: Rfq) -> tuple[Ints, Ints] | None:
        ahead = slice(policy.shop.periods - (period - first_period))
        seen = Book(book.regular[ahead], book.overtime[ahead], book.overtime_cost[ahead], book.closed[ahead])
        quote = stage(period - first_period + 1).quote(seen, moment, rfq)
        return (quote.best.regular, quote.best.overtime) if quote and quote.accept else None

    return decide


def flat_rule(rate: float, step: float) -> Rule:
    """Take what pays `rate` a unit, or the overtime cost where that is more, in the earliest regular time."""

    def decide(period: int, book: Book, moment: Moment, rfq: Rfq) -> tuple[Ints, Ints] | None:
        room = np.concatenate([book.regular[: rfq.lead_time], book.overtime[: rfq.lead_time]])
        taken = np.clip(rfq.steps - (room.cumsum() - room), 0, room)
        regular, overtime = taken.reshape(2, -1)
        cost = step * (rate * regular.sum() + np.maximum(book.overtime_cost[: len(overtime)], rate) @ overtime)
        return (regular, overtime) if taken.sum() == rfq.steps and cost <= (rfq.price or 0) else None

    return decide


class Replay:
    """One rule's book, empty at first, and what it made of each order."""

    def __init__(self, shop: Shop, stream: Stream) -> None:
        self.shop, self.stream = shop, stream
        self._free = np.array([shop.regular_steps, shop.overtime_steps])
        self._capacity = self._free.copy()
        self.profit, self.accepted = np.zeros((2, len(stream)))
        self.load = np.zeros((2, shop.periods))
        """The regular and the overtime units promised in each period."""

    def run(self, rule: Rule, first_period: int, last_period: int, watch: Watch) -> None:
        shop, stream, closed = self.shop, self.stream, self._capacity.sum(axis=0) == 0
        start, stop = np.searchsorted(stream.period, [first_period, last_period + 1]).tolist()
        for index in range(start, stop):
            if index % 1000 == 0:
                watch.report((index - start) / (stop - start))
            now, elapsed = int(stream.period[index]) - 1, float(stream.elapsed[index])
            free, cost = self._free[:, now:], shop.overtime_costs[now:]
            # Idle time perishes as the period runs.
            free[:, 0] = np.minimum(free[:, 0], (1 - elapsed) * self._capacity[:, now] + 1e-9)
            rfq = Rfq(int(stream.steps[index]), int(stream.lead_time[index]), float(stream.margin[index]))
            if plan := rule(now + 1, Book(free[0], free[1], cost, closed[now:]), Moment(elapsed=elapsed), rfq):
                taken = np.array(plan)
                used = taken.shape[1]
                free[:, :used] -= taken
                self.load[:, now : now + used] += taken * shop.step
                self.profit[index] = stream.margin[index] - shop.step * (taken[1] @ cost[:used])
                self.accepted[index] = 1
