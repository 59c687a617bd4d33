"""The open work of one bottleneck at one time, in the sequencer's terms."""

from dataclasses import replace

import numpy as np

from app.book.caching import cached_property
from app.book.enquiry import Cost, Offer
from app.book.moving.run_list import RunList
from app.book.moving.scheduling import MovingEnquiry, Scheduling
from app.book.order import Allocation, Order
from app.book.plan import Plan, allocation_rows
from app.book.planner import Misfit
from app.book.quote import MAX_MOVES, Move
from solvers import acceptance, sequencing
from solvers.common.kernels import Floats, Ints

MAX_STEPS = 2**60


class Bottleneck(Scheduling):
    stage: acceptance.Stage | None

    def _hand_over(self) -> None:
        shop, slots, table, previous = self.shop, self.slots, self.work.table, self.previous
        if table["unbroken"].any():
            # Unbroken orders may fall back on the previous plan, in which one that was cut short must not seem on time.
            previous = previous.of_whole_orders(table)
        last = np.minimum(slots.last_by(table["planned_due"]), self.limit)
        # Overdue orders go by their due dates; others that are due in one slot, by their turn.
        ranked = np.lexsort((table["order"], np.where(last < 0, table["planned_due"], np.inf), last))
        self.table = table = table[ranked]
        first_row, last_row, _ = previous.spans(table["order"])
        ends = np.append(previous.rows["end"], -np.inf)
        self.planned = np.where(first_row < 0, -1, slots.end.searchsorted(ends[[first_row, last_row]]))
        """Each order's first and last slot in the plan so far."""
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
        prices = tuple(self.stage.cell_prices(self.position.moment, len(self.growth))) if self.stage else None
        self.sequencer = sequencing.Sequencer(slots.bottleneck, self._work, prices)  # type: ignore[arg-type]

    def plan(self) -> RunList:
        return RunList.of(self.sequencer.plan().rows, self.table["order"], self.slots, self.shop.step)

    def without_holds(self) -> RunList:
        previous = self.previous
        rows, step, work = previous.rows, self.shop.step, self._work
        held = np.isin(rows["order"], self.table["order"][self.table["held"]])
        steps = self.slots.bottleneck.steps * [[1], [0]]
        spare = rows["overtime"] - held * previous.amounts
        np.add.at(steps[1], self.slots.end.searchsorted(rows["end"]), spare // step)
        _, last_row, amounts = previous.spans(self.table["order"])
        turn = np.argsort(last_row)
        turn = turn[(work.held[turn] == 0) & (last_row[turn] >= 0)]
        firm = replace(work, steps=amounts // step, last=self.planned[1])
        firm = sequencing.Work(*(column[..., turn] for column in vars(firm).values()))
        run = sequencing.follow(self.slots.bottleneck._replace(steps=np.maximum(steps, 0)), firm)
        return RunList.of(run.rows, self.table["order"][turn], self.slots, step)

    def job(self, order: Order) -> sequencing.Job:
        _, remaining, release, due, _, *flags, _ = self.work.entry(order)
        first, last = int(self.slots.first_from(release)), min(int(self.slots.last_by(due)), self.limit)
        return sequencing.Job(min(self.shop.steps(remaining), MAX_STEPS), first, last, *flags)

    def admit(self, order: Order, allow_late: bool) -> bool:
        last = self.sequencer.admit(self.job(order), allow_late)
        return last is not None and bool(self.slots.end[last] <= self.work.due(order))

    def misfit(self, order: Order) -> Misfit:
        return Misfit(order, self.shop.units(self.sequencer.available(self.job(order))))

    def enquire(self, order: Order) -> "BottleneckEnquiry":
        return BottleneckEnquiry(self, order)

    def unsold(self) -> Ints:
        """By kind and slot."""
        return self.sequencer.unsold()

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


class BottleneckEnquiry(MovingEnquiry):
    def __init__(self, bottleneck: Bottleneck, order: Order) -> None:
        self._bottleneck, self._job = bottleneck, bottleneck.job(order)
        super().__init__(bottleneck, order, self._job.last)
        self.steps, self.available = self._job.steps, bottleneck.sequencer.available(self._job)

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

    def run_list(self) -> RunList | None:
        if not self.steps or self._added is None:
            return None
        orders = np.append(self._bottleneck.table["order"], self.order.sequence)
        return RunList.of(self._added[1].rows, orders, self._bottleneck.slots, self.shop.step)

    def threshold_by(self, due: int) -> float | None:
        if not self.steps:
            return self.threshold(Cost(0, 0))
        last = min(due, self._bottleneck.limit)
        costs = self._bottleneck.sequencer.cost(self._job._replace(last=last))
        return costs and self.threshold(self._cost(costs, last))

    @cached_property
    def _added(self) -> tuple[tuple[float, float], sequencing.Run] | None:
        return self._bottleneck.sequencer.add(self._job)

    def _cost(self, costs: tuple[float, float], last: int) -> Cost:
        return Cost(*costs, self._growth(last))
