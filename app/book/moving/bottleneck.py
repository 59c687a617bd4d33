"""The open work of one bottleneck at one time, in the sequencer's terms."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from functools import cached_property

import numpy as np

from app.book.enquiry import Cost, Enquiry, Offer
from app.book.moving.open_work import OpenWork
from app.book.moving.run_list import RunList
from app.book.moving.slots import Slots
from app.book.order import Allocation, Order
from app.book.plan import Plan, allocation_rows
from app.book.position import Position
from app.book.quote import MAX_MOVES, Move
from app.book.shop import Shop
from solvers import acceptance, sequencing
from solvers.common.kernels import Floats, Ints

MAX_STEPS = 2**60


class Bottleneck:
    """`previous` is the plan so far, and `reach` the number of periods in which work may be planned."""

    def __init__(
        self,
        shop: Shop,
        position: Position,
        reach: int,
        slots: Slots,
        work: OpenWork,
        previous: RunList,
        stage: acceptance.Stage | None,
    ) -> None:
        self.shop, self.position, self.reach, self.slots, self.work = shop, position, reach, slots, work
        self.limit = int(slots.period.searchsorted(position.period + reach)) - 1
        """The last slot within reach."""
        self.is_priced, table = stage is not None, work.table
        last = np.minimum(slots.last_by(table["planned_due"]), self.limit)
        # Overdue orders go by their due dates; others that are due in one slot, by their turn.
        ranked = np.lexsort((table["order"], np.where(last < 0, table["planned_due"], np.inf), last))
        self.table = table = table[ranked]
        first_row, last_row, _ = previous.spans(table["order"])
        ends = np.append(previous.rows["end"], -np.inf)
        self.planned = np.where(first_row < 0, -1, slots.end.searchsorted(ends[[first_row, last_row]]))
        """Each order's first and last slot in the plan so far."""
        periods = int(slots.period[-1]) - position.period + 1 if len(slots) else 1
        self.growth: Floats = stage.growth(periods) if stage else np.ones(periods)
        self._work = sequencing.Work(
            steps=-(-table["remaining"] // shop.step),
            first=slots.first_from(table["release"]),
            due=np.minimum(slots.last_by(table["due"]), self.limit),
            last=last[ranked] + (table["planned_due"] > table["due"]),
            unbroken=table["unbroken"],
            running=table["running"],
            held=table["held"] * table["order"],
            planned=self.planned,
        )
        prices = tuple(stage.cell_prices(position.moment, periods)) if stage else None
        self.sequencer = sequencing.Sequencer(slots.centres[0], self._work, prices)  # type: ignore[arg-type]

    def plan(self) -> RunList:
        return RunList.of(self.sequencer.plan().rows, self.table["order"], self.slots, self.shop.step)

    def without_holds(self, previous: RunList) -> RunList:
        """What the shop does for as long as no hold is confirmed: the same overtime, and no waiting for them."""
        rows, step, work = previous.rows, self.shop.step, self._work
        held = np.isin(rows["order"], self.table["order"][self.table["held"]])
        steps = self.slots.centres[0].steps * [[1], [0]]
        spare = rows["overtime"] - held * previous.amounts
        np.add.at(steps[1], self.slots.end.searchsorted(rows["end"]), spare // step)
        _, last_row, amounts = previous.spans(self.table["order"])
        turn = np.argsort(last_row)
        turn = turn[(work.held[turn] == 0) & (last_row[turn] >= 0)]
        firm = replace(work, steps=amounts // step, last=self.planned[1])
        firm = sequencing.Work(*(column[..., turn] for column in vars(firm).values()))
        run = sequencing.follow(self.slots.centres[0]._replace(steps=np.maximum(steps, 0)), firm)
        return RunList.of(run.rows, self.table["order"][turn], self.slots, step)

    def job(self, order: Order) -> sequencing.Job:
        _, remaining, release, due, _, *flags, _ = self.work.entry(order)
        first, last = int(self.slots.first_from(release)), min(int(self.slots.last_by(due)), self.limit)
        return sequencing.Job(min(self.shop.steps(remaining), MAX_STEPS), first, last, *flags)

    def admit(self, order: Order, allow_late: bool) -> float | None:
        """Keep the order, and return the working time by which it is planned. None if it does not fit."""
        last = self.sequencer.admit(self.job(order), allow_late)
        return None if last is None else float(self.slots.end[last])

    def available(self, order: Order) -> int:
        return self.sequencer.available(self.job(order))

    def enquire(self, order: Order) -> "BottleneckEnquiry":
        return BottleneckEnquiry(self, order)

    def unsold(self) -> Ints:
        """By work centre, kind and slot."""
        return self.sequencer.unsold()[None]

    def moves(self, finish: Ints) -> tuple[list[Move], int]:
        """Of the firm orders, if each were to end in the slot given."""
        before, after = self.planned[1], finish[: len(self.table)]
        day = self._day_of_slot
        moved = np.flatnonzero((day[after] != self._day_before) & self._shown & (after >= 0))
        listed, finishes, moves = moved[:MAX_MOVES], self.slots.finishes, []
        for order, old, new in np.column_stack([self.table["order"][listed], before[listed], after[listed]]).tolist():
            (from_period, from_date), (to_period, to_date) = finishes[old], finishes[new]
            moves.append(
                Move(
                    id=self.work.ids[order],
                    from_period=from_period,
                    to_period=to_period,
                    from_date=from_date,
                    to_date=to_date,
                )
            )
        return moves, len(moved)

    @cached_property
    def _day_of_slot(self) -> Floats:
        return np.append(self.slots.day, np.nan)

    @cached_property
    def _day_before(self) -> Floats:
        return self._day_of_slot[self.planned[1]]

    @cached_property
    def _shown(self) -> Ints:
        return ~self.table["held"] & (self.planned[1] >= 0) & (self.planned[1] < len(self.slots))


class BottleneckEnquiry(Enquiry):
    """Its due dates are slots."""

    def __init__(self, bottleneck: Bottleneck, order: Order) -> None:
        super().__init__(bottleneck.shop, order)
        self._bottleneck, self._job, first = bottleneck, bottleneck.job(order), bottleneck.position.period
        self.steps, self.reach = self._job.steps, bottleneck.reach
        self.lead_time = min(max(order.due_period - first + 1, 0), self.reach)
        self.past_reach = order.due_period - first >= self.reach
        self.due_period = first + self.lead_time - 1
        self.due_date = self.shop.finish_date(self.due_period) if self.past_reach else order.due_on
        self.available = bottleneck.sequencer.available(self._job)

    def offer(self) -> Offer | None:
        if not self.steps:
            return Offer(Plan([], self._bottleneck.position.period, None), Cost(0, 0), Cost(0, 0))
        if self._added is None:
            return None
        (costs, run), slots, step = self._added, self._bottleneck.slots, self.shop.step
        rows = run.rows[run.rows[:, 0] == len(self._bottleneck.table)].tolist()
        time = (
            Allocation(slots.finishes[slot][0], regular * step, overtime * step) for _, slot, regular, overtime in rows
        )
        plan, cost = (
            Plan(allocation_rows(self.shop, time), *slots.finishes[rows[-1][1]]),
            self._cost(costs, self._job.last),
        )
        return Offer(plan, cost, cost, False, *self._bottleneck.moves(run.finish))

    def take(self) -> Order:
        assert self.order.progress
        return replace(self.order, progress=replace(self.order.progress, makes_way=False))

    def run_list(self) -> RunList | None:
        """With the order in it."""
        if not self.steps or self._added is None:
            return None
        orders = np.append(self._bottleneck.table["order"], self.order.sequence)
        return RunList.of(self._added[1].rows, orders, self._bottleneck.slots, self.shop.step)

    def later_dates(self) -> Sequence[int]:
        ends = self._bottleneck.slots.end[self._job.last + 1 : self._bottleneck.limit + 1]
        return (np.flatnonzero(ends % 1 == 0) + self._job.last + 1).tolist()

    def period_ends(self) -> Sequence[int]:
        first, slots = self._bottleneck.position.period, self._bottleneck.slots
        periods = np.arange(first, self._bottleneck.work.horizon.last + 1)
        return (slots.period.searchsorted(periods, "right") - 1).tolist()

    def threshold_by(self, due: int) -> float | None:
        if not self.steps:
            return self.threshold(Cost(0, 0))
        last = min(due, self._bottleneck.limit)
        costs = self._bottleneck.sequencer.cost(self._job._replace(last=last))
        return costs and self.threshold(self._cost(costs, last))

    def date_of(self, due: int) -> tuple[int, date | None]:
        if due < 0:
            return 0, None
        period, day = self._bottleneck.slots.finishes[due]
        return period - self._bottleneck.position.period + 1, day

    @cached_property
    def _added(self) -> tuple[tuple[float, float], sequencing.Run] | None:
        return self._bottleneck.sequencer.add(self._job)

    def _cost(self, costs: tuple[float, float], last: int) -> Cost:
        """Its price is counted as earned on the due date, since the work may move until then."""
        return Cost(*costs, float(self._bottleneck.growth[self.date_of(last)[0] - 1]))
