"""The open orders of one bottleneck, run earliest due date first.

For splittable orders that is exact: they fit in this order if they fit in any. With unbroken ones and later starts it
is a heuristic, which may refuse an order that would fit, but never takes one that does not.

An order costs what the cheapest layout of the book costs with it, less what that costs without it. Nobody sees the
layout. It only settles the current period's overtime; later overtime is planned where a date needs it.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from solvers.common.kernels import Ints
from solvers.sequencing.dispatch import dispatch
from solvers.sequencing.jobs import (
    COLUMNS,
    FIRST,
    HELD,
    KEY,
    LAST,
    LATE,
    RUNNING,
    STEPS,
    UNBROKEN,
    in_order,
    room,
    with_job,
)
from solvers.sequencing.layout import Supply, lay_out, supply_of
from solvers.sequencing.problem import Job, Prices, Run, Slots, Work

NO_PRICES: Prices = (np.zeros((1, 1)), np.zeros((1, 1)), np.ones(1, dtype=np.int64), np.ones(1, dtype=np.int64))


class Sequencer:
    """Late orders keep the time that they have: no added job fits in it, or is priced with it."""

    def __init__(self, slots: Slots, work: Work, prices: Prices | None = None) -> None:
        self._slots, self._prices, self._keys = slots, prices, len(work.steps)
        self._regular, self._overtime = slots.steps
        self._free, self._late_overtime = slots, np.zeros_like(self._overtime)
        self._rooms: dict[int, Ints] = {}
        self._any_unbroken = bool((work.unbroken & ~work.running).any())
        self._jobs = in_order(_table(work, work.due))
        if (work.last > work.due).any() or self._missed(self._jobs):
            self._settle_late(work)

    def room(self, first: int) -> Ints:
        """For each due slot, the most steps that a job from slot `first` on could have if all were splittable."""
        if first not in self._rooms:
            self._rooms[first] = room(self._free.steps.sum(axis=0), self._jobs, first)
        return self._rooms[first]

    def fits(self, job: Job) -> bool:
        if job.last < 0 or job.steps > self.room(job.first)[job.last]:
            return False
        return not (self._any_unbroken or job.unbroken) or not self._missed(self._with(job))

    def available(self, job: Job) -> int:
        """The most steps that a splittable job with the same window could have."""
        low, high = 0, int(self.room(job.first)[job.last]) if job.last >= 0 else 0
        if not self._any_unbroken or not high or self.fits(Job(high, job.first, job.last)):
            return high
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if self.fits(Job(middle, job.first, job.last)) else (low, middle)
        return low

    def cost(self, job: Job) -> tuple[float, float] | None:
        """The overtime and the opportunity cost of one more job, or None if it does not fit."""
        if self._any_unbroken or job.unbroken:
            added = self.add(job)
            return added and added[0]
        return lay_out(self._supply, self._with(job), self._taken.copy()) if self.fits(job) else None

    def add(self, job: Job) -> tuple[tuple[float, float], Run] | None:
        """The same, and the run with the job in it. The sequencer stays as it is."""
        if not self.fits(job):
            return None
        jobs, taken = self._with(job), self._taken.copy()
        overtime_cost, opportunity_cost = lay_out(self._supply, jobs, taken)
        run, extra = self._run(jobs, taken)
        return (overtime_cost + (extra and max(extra - self._plan[1], 0)), opportunity_cost), run

    def admit(self, job: Job, allow_late: bool) -> int | None:
        """Keep the job, and return the first slot from its `last` on by which it fits. None if there is none."""
        lasts = np.flatnonzero(self.room(job.first) >= job.steps)
        lasts = lasts[lasts >= job.last] if allow_late else lasts[lasts == job.last]
        last = next((last for last in map(int, lasts) if self.fits(job._replace(last=last))), None)
        if last is not None:
            self._jobs, self._keys, self._rooms = self._with(job._replace(last=last)), self._keys + 1, {}
            self._any_unbroken |= job.unbroken
            for name in ("_taken", "_plan"):
                vars(self).pop(name, None)
        return last

    def plan(self) -> Run:
        return self._plan[0]

    def unsold(self) -> Ints:
        """The regular and the overtime steps of each slot that the cheapest layout leaves free."""
        regular, overtime = self._free.steps
        return np.array([np.maximum(regular - self._taken, 0), np.minimum(regular + overtime - self._taken, overtime)])

    @cached_property
    def _supply(self) -> Supply:
        return supply_of(self._free, self._prices) if self._prices else self._unpriced_supply

    @cached_property
    def _unpriced_supply(self) -> Supply:
        return supply_of(self._free, NO_PRICES)

    @cached_property
    def _taken(self) -> Ints:
        taken = np.zeros_like(self._regular)
        lay_out(self._supply, self._jobs, taken)
        return taken

    @cached_property
    def _plan(self) -> tuple[Run, float]:
        return self._run(self._jobs, self._taken)

    @cached_property
    def _current(self) -> int:
        """How many slots the current period has."""
        return int(np.searchsorted(self._slots.period, 1))

    def _with(self, job: Job) -> Ints:
        return with_job(self._jobs, np.array([self._keys, *job, 0], dtype=np.int64))

    def _missed(self, jobs: Ints, overtime: Ints | None = None) -> int:
        return dispatch(self._regular, self._overtime if overtime is None else overtime, jobs, self._keys + 1, False)[2]

    def _run(self, jobs: Ints, taken: Ints) -> tuple[Run, float]:
        """Also the cost of the overtime that only unbroken runs need."""
        regular = self._free.steps[0]
        needed = regular.copy()
        np.maximum(needed[: self._current], taken[: self._current], out=needed[: self._current])
        lay_out(self._unpriced_supply, jobs, needed)
        planned = needed - regular + self._late_overtime
        for overtime, holds_wait in self._attempts(jobs, planned):
            rows, finish, missed = dispatch(self._regular, overtime, jobs, self._keys + 1, holds_wait)
            if not missed:
                break
        extra = 0.0 if overtime is planned else max(float((overtime - planned) @ self._slots.overtime_cost), 0.0)
        return Run(rows, finish), extra

    def _attempts(self, jobs: Ints, planned: Ints) -> Iterator[tuple[Ints, bool]]:
        yield planned, True
        yield planned, False
        # Unbroken runs cannot use just any step, so start from all the overtime and give back what is not needed.
        overtime = self._overtime.copy()
        for slot in np.flatnonzero(overtime).tolist():
            low, high = -1, int(overtime[slot])
            while high - low > 1:
                overtime[slot] = 0 if low < 0 else (low + high) // 2
                low, high = (overtime[slot], high) if self._missed(jobs, overtime) else (low, overtime[slot])
            overtime[slot] = high
        yield overtime, True
        yield overtime, False

    def _settle_late(self, work: Work) -> None:
        """Give each firm order the date that it can keep, and then each hold the time that is left for it."""
        table = _table(work, work.last)
        # Keeping each unbroken order in the slots that it had cannot fail where the previous plan still holds.
        pinned, known = table.copy(), work.unbroken & ~work.running & (work.planned[0] >= 0)
        pinned[known, FIRST] = np.maximum(work.planned[0], work.first)[known]
        pinned[known, LAST] = np.minimum(work.planned[1], work.last)[known]
        firm = work.held == 0
        table = min(
            table, pinned, key=lambda each: (self._missed(in_order(each[firm])), self._missed(in_order(each.copy())))
        )
        rows, finish, _ = dispatch(self._regular, self._overtime, in_order(table[firm]), self._keys, False)
        planned = np.zeros(self._keys, dtype=np.int64)
        np.add.at(planned, rows[:, 0], rows[:, 2] + rows[:, 3])
        late = firm & ((finish > work.due) | (planned < work.steps))
        jobs = table.copy()
        jobs[:, STEPS], jobs[:, LATE] = planned, late
        jobs[:, LAST] = np.maximum(np.minimum(table[:, LAST], work.due), finish)
        # Among late orders that end in one slot, the one that began first must stay first.
        turn = np.zeros(self._keys, dtype=np.int64)
        turn[rows[:, 0]] = np.arange(len(rows))
        turn = np.argsort(np.where(late, turn, len(rows)) if late.any() else turn * 0, kind="stable")
        self._jobs = in_order(jobs[turn][planned[turn] > 0])
        theirs, used = rows[late[rows[:, 0]]], np.zeros_like(self._slots.steps)
        np.add.at(used.T, theirs[:, 1], theirs[:, 2:])
        self._free = self._slots._replace(steps=self._slots.steps - used, before=self._slots.before + used)
        self._late_overtime = used[1]
        for hold in table[~firm][np.argsort(work.held[~firm])]:
            self._keep_hold(hold)

    def _keep_hold(self, hold: Ints) -> None:
        """One that no longer fits keeps what regular time it can."""
        first, last = int(hold[FIRST]), int(hold[LAST])
        if last < 0:
            return
        if hold[STEPS] > room(self._free.steps.sum(axis=0), self._jobs, first)[last]:
            hold[STEPS], hold[UNBROKEN] = room(self._free.steps[0], self._jobs, first)[last], 0
        jobs = with_job(self._jobs, hold)
        if hold[STEPS] and not (self._any_unbroken and self._missed(jobs)):
            self._jobs = jobs


def follow(slots: Slots, work: Work) -> Run:
    """The work in the order given, on all the slots' steps, with none idle while some could run."""
    regular, overtime = slots.steps
    return Run(*dispatch(regular, overtime, _table(work, work.last), len(work.steps), False)[:2])


def _table(work: Work, last: Ints) -> Ints:
    table = np.zeros((len(work.steps), COLUMNS), dtype=np.int64)
    table[:, KEY], table[:, STEPS], table[:, FIRST], table[:, LAST] = (
        np.arange(len(table)),
        work.steps,
        work.first,
        last,
    )
    table[:, UNBROKEN], table[:, RUNNING], table[:, HELD] = work.unbroken, work.running, work.held > 0
    return table


def warm_up() -> None:
    """Compile every kernel."""
    one, no, zero = np.ones((2, 1), dtype=np.int64), np.zeros(0, dtype=np.bool_), np.zeros(0, dtype=np.int64)
    slots = Slots(one, np.ones(1), np.zeros(1, dtype=np.int64), one * 0, one)
    Sequencer(slots, Work(zero, zero, zero, zero, no, no, zero, one[:, :0]), NO_PRICES).add(Job(1, 0, 0))
