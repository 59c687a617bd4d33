"""The open orders of a shop with several work centres.

The scheduler keeps a layout of them that keeps every date and is cheap at the policy's prices. An order costs what the
layout costs with it, less what it costs without. Nobody sees the layout: the run list is dispatched from it. Searches
are limited by effort and not by the clock, so the same question always gets the same answer.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solvers.common.kernels import Bools, Floats, Ints
from solvers.routing.dispatch import deadlines, dispatch
from solvers.routing.insertion import extended, limit_of, refitted
from solvers.routing.layout import EFFORT, Layout, copied, extra_costs, finish_of, remove, rows_of, worth_of_more
from solvers.routing.repair import Repair, following, repaired
from solvers.routing.route import LEAST_GAIN
from solvers.routing.search import dearest, improve, lines_in, moving_costs, negotiate
from solvers.routing.supply import NEVER, Supply, supply_of
from solvers.routing.work import BEGIN, DUE, END, HELD, LAST, LATEST, STEPS, Costs, Limit, Prices, Slots, Work

# Efforts, in slots looked at. A million take about 30 ms.
FIT, CHEAP_FIT, REPAIR = 1_500_000, 60_000, 1_500_000
FIRST_LAYOUT, OVERTIME_SAVING, TIDYING = 600_000, 100_000, 60_000
PASSES = 8
# Up to this slot, work is as urgent as the layout makes it, which keeps busy centres fed. After it, due dates decide,
# so that a booking does not reshuffle the weeks to come.
URGENT = 1
# A late line whose end is settled gets more urgent, and so may end sooner again.
SETTLINGS = 3


@dataclass(frozen=True)
class Addition:
    """An order that fits, and the layout with it. Its lines and operations come after the others."""

    costs: Costs
    layout: Layout


class Scheduler:
    """`previous` is the plan so far, as rows. `effort` scales the search for a cheap layout; 0 makes none."""

    def __init__(
        self, slots: Slots, work: Work, previous: Ints, prices: Prices | None = None, effort: float = 1
    ) -> None:
        self._slots, self._effort, self._steps = slots, effort, work.operations[:, STEPS].copy()
        self._is_priced = prices is not None and bool(prices.values.any())
        self._supply = supply = supply_of(slots, prices)
        self._layout = repaired(supply, work, previous, REPAIR)
        self._settle_late()
        turns = np.argsort(-self._layout.lines[:, LAST], kind="stable")
        # In a layout that could still be bettered, a search near a new order finds gains that are not the order's.
        self._is_settled = bool(effort) and improve(supply, self._layout, turns, PASSES, int(effort * FIRST_LAYOUT))
        if self._is_settled:
            self._save_overtime()

    def limit(self, order: Work, without: Sequence[int] = ()) -> Limit:
        """Where an order is tightest. The time of the lines listed in `without` counts as free."""
        layout = self._layout
        if len(without):
            layout = layout._replace(load=layout.load.copy(), spans=layout.spans.copy())
            for line in without:
                remove(layout, line)
        return limit_of(self._supply, layout, order)

    def add(self, order: Work, persistence: float = 1) -> Addition | None:
        """None if no way is found. What is found with less `persistence` is also found, unchanged, with more."""
        limit = self.limit(order)
        if limit.room < limit.needed or (layout := self._fitted(order, persistence)) is None:
            return None
        return Addition(self._costs(self._layout.load, layout.load), layout)

    def accept(self, addition: Addition) -> None:
        self._layout = addition.layout

    def admit(self, order: Work, allow_late: bool) -> bool:
        """Keep an order whatever it costs, and say whether it is on time. If not, it is kept only with `allow_late`."""
        layout, new = extended(self._supply, self._layout, order)
        repair = Repair(self._supply, layout, FIT // 4)
        for line in new.tolist():
            repair.place(line)
        on_time = not repair.lateness(new).any()
        if not on_time and (addition := self.add(order)):
            repair.layout, on_time = addition.layout, True
        if on_time or allow_late:
            self._layout, self._steps = repair.layout, np.append(self._whole(self._layout), order.operations[:, STEPS])
        if allow_late and not on_time:
            self._settle_late()
        return on_time

    def plan(self, addition: Addition | None = None) -> Ints:
        """The run list, as rows in order of time. At each work centre they are in running order."""
        return self._dispatched(addition.layout if addition else self._layout)[0]

    def layout(self) -> Ints:
        """As rows."""
        return rows_of(self._supply, self._layout)

    def cost(self) -> Costs:
        """Of all the work."""
        return self._costs(0 * self._layout.load, self._layout.load)

    def worth_of_more(self) -> Floats:
        """Of one more regular step, by work centre and slot."""
        return worth_of_more(self._supply, self._layout)

    def _fitted(self, order: Work, persistence: float) -> Layout | None:
        """The cheaper of using only free time and having other work make way. If both fail, any way at all."""
        supply, base = self._supply, self._layout
        direct, new = extended(supply, base, order)
        improve(supply, direct, new, 1, NEVER)
        found = [direct] if all(finish_of(supply, direct, line) < supply.slots for line in new.tolist()) else []
        if negotiated := self._negotiated(order, moving_costs(supply, base.load), CHEAP_FIT):
            found.append(negotiated)
        if found:
            return min(found, key=lambda layout: extra_costs(supply, base.load, layout.load).sum())
        return self._negotiated(order, dearest(supply), int(persistence * FIT))

    def _negotiated(self, order: Work, floors: Floats, effort: int) -> Layout | None:
        layout, new = extended(self._supply, self._layout, order)
        moved = np.zeros(len(layout.lines), dtype=np.bool_)
        if not negotiate(self._supply, layout, new, floors, effort, moved):
            return None
        self._tidy(layout, moved)
        return layout

    def _dispatched(self, layout: Layout) -> tuple[Ints, Ints]:
        """The run list, and each line's last slot in it. That is its LAST for a line with no time."""
        layout, steps = self._holds_put_off(layout), self._whole(layout)
        lines = layout.lines
        for deadline, overtime, strict in self._attempts(layout):
            turns = np.argsort(deadline, kind="stable")
            rows, ends = dispatch(self._supply, layout, steps, deadline, turns, overtime, strict)
            finishes = np.where(lines[:, END] > lines[:, BEGIN], ends[lines[:, END] - 1], lines[:, LAST])
            if (finishes <= lines[:, LAST]).all():
                return rows, finishes
        raise AssertionError("a run list that follows the layout keeps every date")

    def _settle_late(self) -> None:
        """The run list may end a late line sooner than the search did. No later order may take that gain from it."""
        for _ in range(SETTLINGS):
            lines = self._layout.lines
            if (lines[:, LAST] == lines[:, DUE]).all():
                return
            rows, finishes = self._dispatched(self._layout)
            last = np.maximum(finishes, lines[:, DUE])
            if (last == lines[:, LAST]).all():
                return
            self._layout = following(self._supply, self._layout, rows, last)

    def _whole(self, layout: Layout) -> Ints:
        """Each operation's steps, with those that the layout has cut off."""
        return np.append(self._steps, layout.operations[len(self._steps) :, STEPS])

    def _tidy(self, layout: Layout, moved: Bools) -> None:
        """Route again the lines that have moved or got company."""
        if self._is_settled:
            near = np.flatnonzero(moved | lines_in(layout, layout.load > self._layout.load))
            improve(self._supply, layout, near, 2, int(self._effort * TIDYING))

    def _save_overtime(self) -> None:
        """A line may need overtime only because another is in its way, which no move of one line shows."""
        supply, effort = self._supply, int(self._effort * OVERTIME_SAVING)
        is_overtime = (np.arange(len(supply.capacity)) % 2 == 1) & (self._is_now | (not self._is_priced))
        for line in np.flatnonzero(lines_in(self._layout, is_overtime)).tolist():
            if effort <= 0:
                return
            layout, moved = copied(self._layout), np.zeros(len(self._layout.lines), dtype=np.bool_)
            remove(layout, line)
            if negotiate(supply, layout, np.array([line]), moving_costs(supply, layout.load), effort, moved):
                self._tidy(layout, moved)
                if extra_costs(supply, self._layout.load, layout.load).sum() < -LEAST_GAIN * supply.scale:
                    self._layout = layout
            effort -= int(layout.counts[EFFORT]) + 5_000

    def _costs(self, before: Ints, after: Ints) -> Costs:
        """Moving other work may save money at one centre. That is taken off the others, so that no part is negative."""
        by_centre = extra_costs(self._supply, before, after).sum(axis=1)
        overtime = ((after - before)[1::2].reshape(self._slots.overtime_cost.shape) * self._slots.overtime_cost).sum(
            axis=1
        )
        total = max(float(by_centre.sum()), 0.0)
        paid = min(max(float(overtime.sum()), 0.0), total)
        lost = total - paid if total - paid > 1e-9 * total else 0.0
        return Costs(_shared(overtime, paid), _shared(by_centre - overtime, lost))

    def _holds_put_off(self, layout: Layout) -> Layout:
        """Nobody works on a hold, so it leaves the first slot to others if that takes no more overtime."""
        if not (layout.lines[:, HELD].any() and self._supply.slots):
            return layout
        today = np.arange(len(layout.load)) // 2 % self._supply.slots == 0
        for line in np.flatnonzero(lines_in(layout, today) & (layout.lines[:, HELD] > 0))[:20]:
            last = layout.lines[line, LAST]
            trial, _ = refitted(self._unpriced, layout, np.array([line]), np.array(1), last, TIDYING // 4)
            if trial and trial.load[1::2].sum() <= layout.load[1::2].sum():
                layout = trial
        return layout

    @cached_property
    def _is_now(self) -> Bools:
        """By place: whether it is in the current period."""
        return np.tile(np.repeat(self._slots.period == 0, 2), len(self._slots.machines))

    @cached_property
    def _unpriced(self) -> Supply:
        return supply_of(self._slots, None)

    def _attempts(self, layout: Layout) -> Iterator[tuple[Ints, Ints, Bools]]:
        """Ways to dispatch, the plainest first. Later overtime is left out if the dates allow."""
        free, laid = np.zeros(len(self._slots.machines), dtype=np.bool_), deadlines(self._supply, layout)
        by_date = np.where(layout.operations[:, STEPS] > 0, layout.operations[:, LATEST], NEVER)
        by_date = np.where(laid <= URGENT, laid, by_date) if self._is_priced else by_date
        for overtime in (layout.load * 0, layout.load * self._is_now, layout.load)[self._is_priced :]:
            yield by_date, overtime, free
            yield laid, overtime, free
        yield laid, layout.load, self._slots.machines > 1
        yield laid, layout.load, ~free


def _shared(parts: Floats, total: float) -> Floats:
    parts = np.maximum(parts, 0)
    return parts * (total / parts.sum()) if total and parts.any() else parts * 0
