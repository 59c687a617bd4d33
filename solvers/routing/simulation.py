"""Puts streams of orders to a scheduler, under a policy or a flat rate.

Time passes in whole slots: where it perishes, an order that comes in the later half of a day finds that day gone.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from solvers.acceptance import Moment
from solvers.common.kernels import Ints
from solvers.common.watch import Watch
from solvers.routing.policy import Policy, Stage, flat_policy
from solvers.routing.problem import Shop
from solvers.routing.scheduler import Scheduler
from solvers.routing.streams import Order, line_of
from solvers.routing.work import (
    BEGIN,
    CENTRE,
    DUE,
    END,
    FIRST,
    GAP,
    LAST,
    OPERATION,
    OVERTIME,
    REGULAR,
    SLOT,
    STEPS,
    Slots,
    Work,
)

# The share of a period after which the prices are read again.
REPRICE = 0.2


@dataclass(frozen=True)
class Outcome:
    """One run from an empty book."""

    profit: float
    accepted: int
    regular_used: Ints
    """In steps by work centre, like `overtime_used`."""
    overtime_used: Ints


class _Run:
    def __init__(self, policy: Policy, effort: float) -> None:
        self.policy, self.shop, self.effort = policy, policy.shop, effort
        self.work, self.rows, self.now = Work.of([]), np.zeros((0, 4), dtype=np.int64), 0
        self.scheduler: Scheduler | None = None
        self.priced_at, self.profit, self.accepted = 0.0, 0.0, 0
        self.used = np.zeros((len(self.shop.centres), 2), dtype=np.int64)
        self.least = np.array([centre.minimum_margin for centre in self.shop.centres]) * self.shop.step

    def decide(self, order: Order, stage: Stage) -> None:
        operations, first, due = line_of(self.shop, order)
        if max(first, self.now) > due:
            return
        scheduler = self._scheduler(stage, order.period, order.elapsed)
        new = Work.of([[(operations, max(first - self.now, 0), due - self.now)]])
        if addition := scheduler.add(new, min(self.effort, 1) / 10):
            timing = self.shop.timing
            growth = timing.growth[min(order.period + min(order.lead_time, timing.reach) - 1, timing.periods) - 1]
            least = operations[:, STEPS] @ self.least[operations[:, CENTRE]]
            if order.margin * growth >= addition.costs.total and (
                not least or order.margin >= (least + addition.costs.overtime.sum()) * (1 - 1e-9)
            ):
                scheduler.accept(addition)
                self.work, self.profit, self.accepted = (
                    self.work + new,
                    self.profit + order.margin * growth,
                    self.accepted + 1,
                )

    def work_until(self, slot: int, stage: Stage, period: int) -> None:
        """Each slot is worked at its close, when it is known how much overtime pays."""
        slots, first_slots = self.shop.slots, self.shop.first_slots
        while self.now < slot:
            rows, lines, operations = self._rows(), self.work.lines.copy(), self.work.operations.copy()
            if len(lines) and slots.steps[:, :, self.now].any():
                elapsed = (self.now + 1 - first_slots[period - 1]) / self.shop.slot_counts[period - 1]
                rows = self._scheduler(stage, period, float(elapsed)).plan()
            done, rows = rows[rows[:, SLOT] == 0], rows[rows[:, SLOT] > 0]
            centres = operations[done[:, OPERATION], CENTRE]
            np.add.at(self.used, centres, done[:, REGULAR:])
            self.profit -= float(done[:, OVERTIME] @ slots.overtime_cost[centres, self.now])
            operations[done[:, OPERATION], STEPS] -= done[:, REGULAR] + done[:, OVERTIME]
            is_left = operations[:, STEPS] > 0
            numbers = np.append(0, is_left.cumsum())
            # A line that is between two operations goes on when the next one's wait is over.
            for index in done[~is_left[done[:, OPERATION]], OPERATION].tolist():
                line = int(lines[:, END].searchsorted(index, "right"))
                if index + 1 < lines[line, END]:
                    lines[line, FIRST] = operations[index + 1, GAP]
            rows[:, OPERATION], rows[:, SLOT] = numbers[rows[:, OPERATION]], rows[:, SLOT] - 1
            lines[:, [BEGIN, END]] = numbers[lines[:, [BEGIN, END]]]
            lines[:, [FIRST, DUE, LAST]] = np.maximum(lines[:, [FIRST, DUE, LAST]] - 1, 0)
            self.work = Work(lines[lines[:, END] > lines[:, BEGIN]], operations[is_left])
            self.rows, self.scheduler, self.now = rows, None, self.now + 1

    def _rows(self) -> Ints:
        return self.scheduler.layout() if self.scheduler else self.rows

    def _scheduler(self, stage: Stage, period: int, elapsed: float) -> Scheduler:
        if self.scheduler is None or period + elapsed - self.priced_at >= REPRICE / min(self.effort, 1):
            steps, cost, machines, periods, counted = self.shop.slots
            left = (
                np.ascontiguousarray(cost[:, self.now :]),
                machines,
                periods[self.now :] - period + 1,
                counted[self.now :],
            )
            slots, prices = Slots(steps[:, :, self.now :], *left), stage.prices(Moment(elapsed=elapsed))
            self.scheduler = Scheduler(slots, self.work, self._rows(), prices, self.effort)
            self.priced_at = period + elapsed
        return self.scheduler


def run_policy(
    policy: Policy, streams: Sequence[Sequence[Order]], watch: Watch | None = None, effort: float = 1
) -> list[Outcome]:
    """One outcome for each stream, which may come from anywhere, in the policy's own shop. Less `effort` is quicker."""
    shop, outcomes, watch = policy.shop, list[Outcome](), watch or Watch()
    stages = [policy.stage(period) for period in range(1, shop.periods + 1)]
    for stream in streams:
        run, arrived = _Run(policy, effort), 0
        for period, stage in enumerate(stages, 1):
            while arrived < len(stream) and stream[arrived].period == period:
                gone = int(stream[arrived].elapsed * shop.slot_counts[period - 1] + 0.5) * shop.perishing
                run.work_until(shop.first_slots[period - 1] + gone, stage, period)
                run.decide(stream[arrived], stage)
                arrived += 1
            run.work_until(shop.first_slots[period], stage, period)
            watch.report((len(outcomes) + period / shop.periods) / len(streams))
        outcomes.append(Outcome(float(run.profit), run.accepted, *run.used.T))
    return outcomes


def best_flat_rate(
    shop: Shop, streams: Sequence[Sequence[Order]], watch: Watch | None = None, effort: float = 1
) -> float:
    """The rate per unit that earns most on these streams, of eight that each turn away another share of the work."""
    orders, watch = [order for stream in streams for order in stream if order.margin > 0], watch or Watch()
    work = np.array([order.routing.operations[:, STEPS].sum() * shop.step for order in orders])
    rates = np.array([order.margin for order in orders]) / work
    shares, profits = work[np.argsort(rates)].cumsum() / work.sum(), dict[float, float]()

    def rate_at(share: float) -> float:
        return float(np.sort(rates)[shares[:-1].searchsorted(share)]) * (1 - 1e-6) if share > 0 and orders else 0.0

    def profit_at(share: float) -> float:
        if (rate := rate_at(share)) not in profits:
            part = watch.part(len(profits) / 8, (len(profits) + 1) / 8)
            profits[rate] = sum(each.profit for each in run_policy(flat_policy(shop, rate), streams, part, effort))
        return profits[rate]

    best = max((0, 0.2, 0.4, 0.6), key=profit_at)
    for move in (0.1, 0.05):
        best = max((best, best - move, best + move), key=profit_at)
    return rate_at(best)
