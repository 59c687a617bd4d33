"""The open work of a shop with work centres at one time, in the scheduler's terms. Its slots are whole days."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from app.book.caching import cached_property
from app.book.enquiry import Cost, Offer
from app.book.moving import reports
from app.book.moving.routed_work import MAX_STEPS, RoutedWork
from app.book.moving.run_list import Rows, RunList
from app.book.moving.scheduling import MovingEnquiry, Scheduling
from app.book.moving.slots import finish_date, period_of
from app.book.moving.waits import is_counted
from app.book.order import MAX_OPERATIONS, Order
from app.book.plan import CapacityWorth, OrderAtRisk, Plan
from app.book.planner import Misfit
from app.book.quote import MAX_MOVES, CentreCosts, Move
from solvers import routing
from solvers.common.kernels import Floats, Ints
from solvers.routing.work import CENTRE, DUE, FIRST, MACHINES, OPERATION, ORDER, STEPS

# The share of the full search that is spent on each other date than the one asked for.
OTHER_DATES = 0.2
BID_DATES = 6
NEXT_DAYS = 20


class Routed(Scheduling):
    work: RoutedWork
    stage: routing.Stage | None

    def _hand_over(self) -> None:
        self._operations = self.work.operations

    @cached_property
    def scheduler(self) -> routing.Scheduler:
        return self._scheduler(self.work, self.stage.prices(self.position.moment) if self.stage else None, 1)

    def plan(self) -> RunList:
        return self.run_list(self.scheduler.plan(), self._operations)

    def without_holds(self) -> RunList:
        firm = self.work.changed()
        firm.operations = firm.operations[~firm.operations["held"]]
        return self.run_list(self._scheduler(firm, None, 0).plan(), firm.operations)

    def admit(self, order: Order, allow_late: bool) -> bool:
        operations = self.work.operations_of(order)
        on_time = not len(operations) or self.scheduler.admit(self.for_solver(operations), allow_late)
        if on_time or allow_late:
            self._operations = np.concatenate([self._operations, operations], dtype=operations.dtype)
        return on_time

    def admitted(self) -> RunList:
        """Another search might not find again the way in which they fit."""
        return self.plan()

    def misfit(self, order: Order) -> Misfit:
        enquiry = self.enquire(order)
        return Misfit(order, self.shop.units(enquiry.available), self.shop.units(enquiry.needed), enquiry.limited_by)

    def enquire(self, order: Order) -> "RoutedEnquiry":
        return RoutedEnquiry(self, order)

    def for_solver(self, operations: Rows) -> routing.Work:
        """An order that is not in the work."""
        return self.work.for_solver(operations, self.slots, self.limit)

    def run_list(self, rows: Ints, operations: Rows) -> RunList:
        keys = operations["key"]
        run_list = RunList.of(rows, keys // MAX_OPERATIONS, self.slots, self.shop.step)
        run_list.rows["operation"] = keys[rows[:, OPERATION]] % MAX_OPERATIONS
        run_list.rows["centre"] = operations["centre"][rows[:, OPERATION]]
        return run_list

    def limit_of(self, order: routing.Work, without: Sequence[int] = ()) -> routing.Limit:
        """A routing that is too long only because a work centre stands still is stopped by that centre."""
        limit = self.scheduler.limit(order, without)
        first, last = int(order.lines[:, FIRST].min()), int(order.lines[:, DUE].max())
        if limit.centre is None and first <= last:
            for centre, steps in order.operations[:, [CENTRE, STEPS]].tolist():
                if not self.slots.steps[centre, :, first : last + 1].any():
                    return routing.Limit(centre, steps, 0)
        return limit

    def explained(self, risk: OrderAtRisk, order: Order) -> OrderAtRisk:
        """With the work centre that lacks most, and the least that it lacks."""
        work, all_slots = self.work, len(self.slots) - 1
        if work.waits_until(order) > work.due(order):
            return replace(risk, short_by=None)
        own = np.flatnonzero(self._lines[:, ORDER] == order.sequence).tolist()
        asked = work.for_solver(work.operations_of(order), self.slots, all_slots)
        if (limit := self.limit_of(asked, own)).centre is None:
            limit = self.too_long_at(asked, own)
        if limit.centre is None:
            return replace(risk, short_by=None)
        lacking = self.shop.units(limit.needed - limit.room) if limit.needed > limit.room else None
        return replace(risk, short_by=lacking, limited_by=self.shop.centres[limit.centre].name)

    def too_long_at(self, order: routing.Work, own: Sequence[int] = ()) -> routing.Limit:
        """For a routing that is too long by itself: how much of its longest operation could be on time, if any."""
        table, machines = order.operations.copy(), np.array([centre.machines for centre in self.shop.centres])
        centres = table[:, CENTRE]
        pace = self.slots.steps.sum(axis=(1, 2))[centres] * np.minimum(table[:, MACHINES] / machines[centres], 1)
        longest = int(np.argmax(table[:, STEPS] / np.maximum(pace, 1)))
        needed = int(table[longest, STEPS])

        def is_too_long(steps: int) -> bool:
            table[longest, STEPS] = steps
            return self.scheduler.limit(routing.Work(order.lines, table), own).centre is None

        room = 0 if is_too_long(1) else bisect_left(range(1, needed), True, key=is_too_long)
        return routing.Limit(int(centres[longest]) if room else None, needed, room)

    def capacity_worth(self, centre: int | None) -> CapacityWorth:
        """A period's figure is the mean over its days. Without a centre, it is that of the centre that gains most."""
        slots, unit, chosen = (
            self.slots,
            self.shop.units(1),
            slice(None) if centre is None else slice(centre, centre + 1),
        )
        regular, ahead = self.scheduler.worth_of_more(), slots.period - self.position.period
        overtime, count = (
            np.maximum(regular - slots.overtime_cost, 0),
            self.work.horizon.last - self.position.period + 1,
        )
        days = np.maximum(np.bincount(ahead, minlength=count), 1)
        by_period = (
            np.max([np.bincount(ahead, row, count) / days / unit for row in each[chosen]], axis=0).tolist()
            for each in (regular, overtime)
        )
        soon = regular[:, :NEXT_DAYS].sum(axis=1) / max(min(len(slots), NEXT_DAYS), 1) / unit
        centres = {each.name or "": worth for each, worth in zip(self.shop.centres, soon.tolist(), strict=True)}
        return CapacityWorth(
            next(by_period), next(by_period), float((overtime * slots.steps[:, 1])[chosen].sum()), False, centres
        )

    def moves(self, run_list: RunList) -> tuple[list[Move], int]:
        """Of the firm orders, if this were the plan."""
        (orders, before), shop, moves = self._finishes, self.shop, []
        after = np.ceil(self.work.finishes(run_list, orders))
        moved = np.flatnonzero((after != before) & (np.minimum(before, after) > -np.inf))
        for index in moved[np.argsort(before[moved], kind="stable")[:MAX_MOVES]].tolist():
            old, new = float(before[index]), float(after[index])
            periods = {"from_period": period_of(shop, old), "to_period": period_of(shop, new)}
            dates = {"from_date": finish_date(shop, old), "to_date": finish_date(shop, new)}
            moves.append(Move(id=self.work.ids[int(orders[index])], **periods, **dates))  # type: ignore[typeddict-item]
        return moves, len(moved)

    @cached_property
    def _finishes(self) -> tuple[Ints, Floats]:
        orders = np.sort(self.work.table["order"][~self.work.table["held"]])
        return orders, np.ceil(self.work.finishes(self.previous, orders))

    @cached_property
    def _lines(self) -> Ints:
        return self.work.for_solver(self.work.operations, self.slots, len(self.slots) - 1).lines

    def _scheduler(self, work: RoutedWork, prices: routing.Prices | None, effort: float) -> routing.Scheduler:
        slots, shop, rows = self.slots, self.shop, self.previous.rows
        (places, known), slot = work.places(rows), slots.end.searchsorted(rows["end"])
        known &= np.append(slots.end, np.inf)[slot] == rows["end"]
        previous = np.column_stack([places, slot, rows["regular"] // shop.step, rows["overtime"] // shop.step])[known]
        counted = np.array([is_counted(shop, day) for day in (slots.end - 1).astype(int).tolist()], dtype=np.bool_)
        machines = np.array([centre.machines for centre in shop.centres])
        days = routing.Slots(slots.steps, slots.overtime_cost, machines, slots.period - self.position.period, counted)
        return routing.Scheduler(
            days, work.for_solver(work.operations, slots, len(slots) - 1), previous, prices, effort
        )


class RoutedEnquiry(MovingEnquiry):
    def __init__(self, routed: Routed, order: Order) -> None:
        super().__init__(routed, order, min(int(routed.slots.last_by(routed.work.due(order))), routed.limit))
        self._routed, self._operations = routed, routed.work.operations_of(order)
        self._work = routed.for_solver(self._operations)
        self.steps = sum(map(self.shop.steps, self._operations["remaining"].tolist()))
        self._waits_until = routed.work.waits_until(order)
        # The solver is given at most MAX_STEPS of an operation, and so cannot promise more.
        self._is_too_large = bool((self._operations["remaining"] // self.shop.step >= MAX_STEPS).any())
        self._cannot_fit = self._is_too_large or self._waits_until > routed.work.due(order)
        is_searched = self.steps and not self._cannot_fit
        centre, self.needed, self.available = routed.limit_of(self._work) if is_searched else (None, 0, 0)
        self.limited_by = None if centre is None else self.shop.centres[centre].name

    def offer(self) -> Offer | None:
        if self._cannot_fit:
            return None
        if not self.steps:
            cost = self._cost(routing.Costs(*np.zeros((2, len(self.shop.centres)))), -1)
            return Offer(self._plan(RunList()), cost, cost)
        if self._added is None:
            return None
        cost, run_list = self._cost(self._added[0], self._last), self._added[1]
        return Offer(self._plan(run_list), cost, cost, False, *self._routed.moves(run_list))

    def too_long_at(self) -> tuple[str | None, int, int] | None:
        if self.limited_by or self._cannot_fit or not self.steps:
            return None
        centre, needed, room = self._routed.too_long_at(self._work)
        return None if centre is None else (self.shop.centres[centre].name, needed, room)

    def run_list(self) -> RunList | None:
        return self._added[1] if self.steps and self._added else None

    def threshold_by(self, due: int) -> float | None:
        routed, last = self._routed, min(due, self._routed.limit)
        if self._is_too_large or (due >= 0 and self._waits_until > routed.slots.end[due]):
            return None
        if not self.steps or last < 0:
            return None if self.steps else self.threshold(Cost(0, 0))
        operations = routed.work.operations_of(self.order, float(routed.slots.end[due]))
        addition = routed.scheduler.add(routed.for_solver(operations), OTHER_DATES)
        return self.threshold(self._cost(addition.costs, last)) if addition else None

    def thresholds_by(self, dues: Sequence[int]) -> list[float | None]:
        """The search may make a later date a little dearer. An earlier one is then shown as no cheaper."""
        known, highest, rows = {due: self.threshold_by(due) for due in set(dues)}, 0.0, []
        for due in reversed(dues):
            highest = max(highest, known[due] or 0.0)
            rows.append(None if known[due] is None else highest)
        return rows[::-1]

    def bid_thresholds(self, dues: Sequence[int]) -> list[float | None]:
        """Each takes a search, so only a few are tried, from the first that may fit."""
        routed, low, high = self._routed, -1, len(dues) - 1
        while high - low > 1:
            middle = (low + high) // 2
            due = float(routed.slots.end[dues[middle]]) if dues[middle] >= 0 else 0.0
            limit = routed.scheduler.limit(routed.for_solver(routed.work.operations_of(self.order, due)))
            low, high = (low, middle) if dues[middle] >= 0 and limit.room >= limit.needed else (middle, high)
        tried = set((high - 1 + np.rint(np.geomspace(1, max(len(dues) - high, 1), BID_DATES))).astype(int).tolist())
        return [self.threshold_by(due) if index in tried else None for index, due in enumerate(dues)]

    @cached_property
    def _added(self) -> tuple[routing.Costs, RunList] | None:
        routed = self._routed
        if (addition := routed.scheduler.add(self._work)) is None:
            return None
        operations = np.concatenate([routed.work.operations, self._operations], dtype=self._operations.dtype)
        return addition.costs, routed.run_list(routed.scheduler.plan(addition), operations)

    def _plan(self, run_list: RunList) -> Plan:
        return reports.plan_of(self.shop, replace(self.order, status="booked"), run_list)

    def _cost(self, costs: routing.Costs, last: int) -> Cost:
        by_centre = {
            centre.name or "": CentreCosts(overtime_cost=overtime, opportunity_cost=opportunity)
            for centre, overtime, opportunity in zip(self.shop.centres, *(each.tolist() for each in costs), strict=True)
        }
        return Cost(float(costs.overtime.sum()), float(costs.opportunity.sum()), self._growth(last), by_centre)
