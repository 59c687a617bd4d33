"""The planner of a moving plan.

The run list is stored, and time passing only cuts it, so what has passed never depends on a later plan or policy. Every
change plans the rest again.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from app.book.capacity import MILLIONTHS, millionths
from app.book.enquiry import Enquiry
from app.book.fixed.enquiry import plan_of
from app.book.matching import Step
from app.book.moving import progress, reports
from app.book.moving.bottleneck import Bottleneck
from app.book.moving.open_work import OpenWork
from app.book.moving.routed import Routed
from app.book.moving.routed_work import RoutedWork
from app.book.moving.run_list import RunList, StoredPlan
from app.book.moving.scheduling import MovingEnquiry, Scheduling
from app.book.moving.slots import Days, Slots, time_of, working_days
from app.book.moving.waits import finish_time
from app.book.order import At, Order
from app.book.plan import CapacityWorth, Load, Plan, ScheduleRow
from app.book.planner import Misfit, OrderChanges, Planner, Policy
from app.book.position import Clock, Position, locate_after, require_inside
from app.book.shop import Horizon, Shop
from solvers import acceptance
from solvers.common.checks import require
from solvers.common.kernels import Floats

PERIOD_END = acceptance.Moment(elapsed=1.0)


class MovingPlanner(Planner):
    def __init__(
        self, shop: Shop, horizon: Horizon, policy: Policy, orders: Mapping[str, Order], stored: StoredPlan | None
    ) -> None:
        super().__init__(shop, horizon, policy, orders)
        self.clock = stored.clock if stored else None
        self.position = (
            self.clock.position if self.clock else Position(horizon.first, acceptance.Moment(arrival=0), None)
        )
        self._time = time_of(shop, self.position) if self.clock else -math.inf
        self._work = (RoutedWork if shop.is_routed else OpenWork)(shop, horizon).changed(added=orders.values())
        self._run_list = stored.run_list if stored else RunList()
        self._outdated = False
        """Whether the run list must be planned again before it is shown."""
        self._settled = True
        """Whether it was planned at the present position."""
        self._known: list[tuple[Any, Scheduling]] = []
        """The last few schedulings that were worked out, by what they rest on. Copies share the list."""

    @property
    def run_list(self) -> RunList:
        if self._outdated:
            self._replace_run_list(self._present().plan())
        return self._run_list

    def locate(self, at: At, now: float) -> Position:
        position = self.survey(at, now)
        require_inside(self.shop, self.horizon, position)
        return position

    def survey(self, at: At, now: float) -> Position:
        return locate_after(self.clock, self.shop, self.horizon, at, now)

    def advance(self, position: Position) -> list[Order]:
        if position == self.position:
            return []
        worked: dict[str, Order] = {}
        while self.shop.calendar is None and len(self._work.table) and self.position.period < position.period:
            # Undated, a period's work is done at its close, when it is known how much overtime pays.
            self.position = replace(self.position, moment=PERIOD_END)
            self.plan_again()
            self._pass_time(Position(self.position.period + 1, acceptance.Moment(arrival=0), None), worked)
        self._pass_time(position, worked)
        return list(worked.values())

    def _pass_time(self, position: Position, worked: dict[str, Order]) -> None:
        time, run_list = time_of(self.shop, position), self.run_list
        if time > self._time and len(run_list.rows) and run_list.rows["start"][0] < math.ceil(time):
            table, begun = self._work.table, run_list.rows["order"][: run_list.rows["start"].searchsorted(time)]
            passed, rest = run_list.cut(self._days, self._time, time, self.shop.step)
            held = table["order"][table["held"]]
            overtaken = len(held) and np.isin(held, np.append(begun, passed["order"])).any()
            if overtaken and self.shop.progress == "assumed":
                first = self.position.period
                days = working_days(self.shop, first, max(int(run_list.rows["period"][-1]), first))
                run_list = self._scheduling_for(self._work, run_list.rows["end"], days, priced=False).without_holds()
                passed, rest = run_list.cut(self._days, self._time, time, self.shop.step)
            self._run_list, self._outdated = rest, bool(overtaken) or self.shop.progress == "reported"
            if len(rest.rows) and (early := passed["start"] >= rest.rows["end"][0]).any():
                # An overtime step that begins before its slot must not start an unbroken order out of turn.
                early &= np.isin(passed["order"], table["order"][table["unbroken"]])
                passed["order"][early] = rest.rows["order"][0]
                self._outdated |= bool(early.any())
            if self.shop.progress == "assumed":
                orders = {
                    each: worked.get(name) or self.orders[name]
                    for each in set(passed["order"].tolist())
                    for name in [self._work.ids[each]]
                }
                changed = progress.worked(orders, passed, time)
                self._work = self._work.changed(changed, changed)
                worked.update((order.id, order) for order in changed)
        self.position, self._time, self._settled = position, time, False

    def update(self, changes: OrderChanges, enquiry: Enquiry | None = None) -> None:
        work = self._work.changed([before for before, _ in changes if before], [after for _, after in changes])
        work.require_room(self._work)
        is_same = all(before and self._plans_alike(before, after) for before, after in changes)
        self._work = work
        if isinstance(enquiry, MovingEnquiry) and (run_list := enquiry.run_list()):
            self._replace_run_list(run_list)
        elif not is_same:
            self.plan_again()

    def plan_again(self) -> None:
        self._outdated = True

    def restart(self, position: Position) -> None:
        """After a change to the shop, under which the run list no longer holds."""
        self.position, self._time = position, time_of(self.shop, position)
        self.plan_again()

    def settle(self, now: float) -> list[Order]:
        """End a change: plan from the present position, set the clock to it, and flag the orders at risk."""
        self._outdated |= not self._settled
        self.clock, table = Clock.at(self.position, now), self._work.table
        flipped = table["order"][reports.late(self.shop, self._work, table, self.run_list) != table["at_risk"]]
        orders = [self.orders[self._work.ids[each]] for each in flipped.tolist()]
        for order in (self.orders[name] for name in self._work.waiting_late):
            if order.progress and order.progress.at_risk != self._waits_too_long(order):
                orders.append(order)
        return [progress.flagged(order) for order in orders]

    def has_ended_late(self, order: Order) -> bool:
        """It is then no longer at risk, but has not recovered."""
        if order.has_work_left or not order.terms.is_routed:
            return False
        return self._work.due(order) < finish_time(self.shop, order, {}) <= self._time

    def _waits_too_long(self, order: Order) -> bool:
        return self._work.waiting_late[order.id] > max(self._work.due(order), self._time)

    def due_period(self, deadline: float) -> int:
        assert self.shop.calendar
        return self.shop.calendar.number_at(deadline - 1)

    def enquire(self, order: Order) -> MovingEnquiry:
        if self.shop.has_forecast:
            self.policy.stage(self.position.period)
        order = progress.begun(order, self._time)
        return self._beside([order]).enquire(order)

    def amended(self, order: Order, standing: Order, done: float | None) -> Order:
        require(done is None or not self.shop.is_routed, "done", "is reported for each operation: POST to .../progress")
        if done is not None and standing.status == "booked":
            standing = self.reported(standing, 0, done, None)
        return progress.amended(order, standing, self._time)

    def left(self, order: Order) -> tuple[float, ...]:
        remaining = order.progress.remaining if order.progress else (0,) * len(order.terms.operations)
        return tuple(each / MILLIONTHS for each in remaining)

    def restated(self, order: Order, standing: Order, steps: Sequence[Step] | None) -> tuple[Order, bool]:
        return progress.restated(order, standing, steps, self._time) if steps else order, False

    def eases(self, order: Order, standing: Order) -> bool:
        return (
            standing.status == "booked" and standing.progress is not None and self._work.asks_no_more(order, standing)
        )

    def reported(self, order: Order, operation: int, done: float | None, remaining: float | None) -> Order:
        worked, left = (None if units is None else millionths(units) for units in (done, remaining))
        return progress.reported(self.shop, order, operation, worked, left, self._time)

    def confirmed(self, order: Order) -> Order | None:
        waits_first = any(order.terms.operations[line[0]].wait for line in order.terms.by_line)
        if waits_first and order.progress and math.ceil(order.progress.begun_at or 0) < math.ceil(self._time):
            return None  # nothing is ordered or sent out for a hold, so its first wait begins only now
        table = self._work.table[self._work.table["order"] == order.sequence]
        return None if reports.late(self.shop, self._work, table, self.run_list).any() else order

    def closed(self, order: Order) -> Order:
        return progress.closed(self.shop, order, self._time)

    def admit(self, orders: Sequence[Order], allow_late: bool) -> list[Order | Misfit]:
        """One that cannot be on time is planned by the first date that makes no other late."""
        orders = [progress.begun(order, self._time) for order in orders]
        self._work.changed(orders, orders).require_room(self._work)  # before the search, which takes long
        scheduling = self._beside(orders, shared=False)
        admitted: list[Order | Misfit] = []
        for order in orders:
            assert order.progress
            if allow_late:
                progress.require_plannable(order)
            on_time = scheduling.admit(order, allow_late)
            kept = replace(order, progress=replace(order.progress, makes_way=not on_time))
            admitted.append(kept if on_time or allow_late else scheduling.misfit(order))
        if orders and all(isinstance(each, Order) for each in admitted):
            self._run_list, self._outdated = scheduling.admitted(), True
        return admitted

    def plan_of(self, order: Order) -> Plan:
        if order.progress is None:  # it ended before the plan began to move
            return plan_of(self.shop, order.allocations)
        return reports.plan_of(self.shop, order, self.run_list)

    def last_period(self) -> int:
        rows = self.run_list.rows
        return int(rows["period"][-1]) if len(rows) else self.position.period * bool(len(self._work.table))

    def free(self) -> acceptance.Book:
        bottleneck, capacity = self._present(), self.horizon.centres[0]
        assert isinstance(bottleneck, Bottleneck)
        start = self.position.period - self.horizon.first
        steps = np.zeros((2, len(capacity.regular) - start), dtype=np.int64)
        np.add.at(steps.T, bottleneck.slots.period - self.position.period, bottleneck.unsold().T)
        return acceptance.Book(steps[0], steps[1], capacity.overtime_cost[start:], capacity.closed[start:])

    def expected_profit(self) -> float:
        stage, routed = self.policy.stage(self.position.period), self._present()
        if not isinstance(routed, Routed):
            return super().expected_profit()
        return stage.expected_profit(float(routed.scheduler.cost().opportunity.sum()), self.position.moment)

    def capacity_worth(self, centre: int | None = None) -> CapacityWorth:
        self.policy.stage(self.position.period)
        routed = self._present()
        return routed.capacity_worth(centre) if isinstance(routed, Routed) else super().capacity_worth()

    def prepare(self) -> None:
        if self.shop.is_routed and isinstance(routed := self._present(), Routed):
            routed.scheduler  # noqa: B018

    def load(self, centre: int | None = None) -> Load:
        slots = Slots(self.shop, self._days, self._time, self.position.period, np.zeros(0))
        rows = reports.load_rows(self.shop, self.orders, self._work, self.run_list, slots, centre)
        at_risk = reports.at_risk(self.shop, self.orders, self._work, self.run_list)
        if at_risk and self.shop.is_routed and isinstance(routed := self._present(), Routed):
            at_risk = [routed.explained(each, self.orders[each.id]) for each in at_risk]
        for name, end in self._work.waiting_late.items():
            if self._waits_too_long(self.orders[name]):
                at_risk.append(reports.waiting_late(self.shop, self.orders[name], end))
        at_risk.sort(key=lambda each: -self.orders[each.id].sequence)
        return Load(rows, self.position.period, at_risk)

    def schedule(self) -> list[ScheduleRow]:
        return reports.schedule(self.shop, self.orders, self._work, self.run_list)

    @property
    def _days(self) -> Days:
        return working_days(self.shop, self.horizon.first, self.horizon.last)

    def _plans_alike(self, before: Order, after: Order) -> bool:
        if not (before.has_work_left and after.has_work_left):
            return before.has_work_left == after.has_work_left
        return self._work.demands(before) == self._work.demands(after)

    def _replace_run_list(self, run_list: RunList) -> None:
        self._run_list, self._outdated, self._settled = run_list, False, True

    def _present(self) -> Scheduling:
        basis = self._work, self._run_list, self._time, self.position.period, self.position.moment
        scheduling = next((known for its_basis, known in tuple(self._known) if its_basis == basis), None)
        if scheduling is None:
            scheduling = self._scheduling_for(self._work)
            # One without its prices must not be kept for quotes that come once the policy is there.
            if scheduling.stage or not self.shop.has_forecast:
                self._known[:] = [(basis, scheduling), *self._known[:1]]
        return scheduling

    def _beside(self, orders: Sequence[Order], shared: bool = True) -> Scheduling:
        """The book without these orders, in slots that are cut at their times too."""
        self.run_list  # noqa: B018 (moves are measured from the present plan)
        cuts = [] if self.shop.is_routed else [time for order in orders for time in self._work.entry(order)[2:4]]
        if shared and all(order.sequence not in self._work.ids for order in orders):
            scheduling = self._present()
            if all(map(scheduling.slots.is_cut_at, cuts)):
                return scheduling
        return self._scheduling_for(self._work.changed(orders), cuts)

    def _scheduling_for(
        self, work: OpenWork, cuts: Sequence[float] | Floats = (), days: Days | None = None, priced: bool = True
    ) -> Scheduling:
        period, kind = self.position.period, Routed if self.shop.is_routed else Bottleneck
        cuts = np.zeros(0) if self.shop.is_routed else np.concatenate([work.cuts, cuts])
        slots = Slots(self.shop, days or self._days, self._time, period, cuts)
        stage = self.policy.find_stage(period) if priced and self.shop.has_forecast else None
        return kind(self.shop, self.position, self.reach, slots, work, self._run_list, stage)
