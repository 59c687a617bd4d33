"""The open orders of one bottleneck, run earliest due date first.

For splittable orders that is exact: they fit in this order if they fit in any. With unbroken ones and later starts it
is a heuristic, which may refuse an order that would fit, but never takes one that does not.

An order costs what the cheapest layout of the book costs with it, less what that costs without it. Nobody sees the
layout. It only settles the current period's overtime; later overtime is planned where a date needs it.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from solvers.common.kernels import Bools, Ints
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
        if self._missed(self._jobs):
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
        """The most steps that a job like it, with the same window, could have."""
        low, high = 0, int(self.room(job.first)[job.last]) if job.last >= 0 else 0
        if not (self._any_unbroken or job.unbroken) or not high or self.fits(job._replace(steps=high)):
            return high
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if self.fits(job._replace(steps=middle)) else (low, middle)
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
        last = self._first_fit(job) if allow_late else job.last if self.fits(job) else None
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

    def _first_fit(self, job: Job) -> int | None:
        lasts = np.flatnonzero(self.room(job.first) >= job.steps)
        return next((last for last in lasts[lasts >= job.last].tolist() if self.fits(job._replace(last=last))), None)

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
        """Give each promise the date that it can keep. The time that is left goes to holds, then to the rest."""
        held, making_way = work.held > 0, (work.last > work.due) & ~work.running
        firm, table = ~held & ~making_way, _table(work, work.due)
        if self._any_unbroken:
            # Running all in the slots that they had keeps the dates where the previous plan still holds.
            table = min(
                (table, _pinned(work, ~making_way & (work.planned[1] < len(self._regular)))),
                key=lambda each: (self._harm(work, each, firm), self._harm(work, each, ~making_way)),
            )
        rows, finish, planned = self._try(table[firm])
        late = firm & ((finish > work.due) | (planned < work.steps))
        jobs = table.copy()
        jobs[:, STEPS], jobs[:, LATE], jobs[:, LAST] = planned, late, np.maximum(table[:, LAST], finish)
        # A late unbroken order may have been cut short by the last slot, and must not start sooner for that.
        started = rows[(late & work.unbroken & ~work.running)[rows[:, 0]]][::-1]
        jobs[started[:, 0], FIRST] = started[:, 1]
        # Orders that end in one slot must keep their turn in it.
        turn = np.zeros(self._keys, dtype=np.int64)
        turn[rows[:, 0]] = np.arange(len(rows))
        turn = np.argsort(turn * late.any(), kind="stable")
        self._jobs = in_order(jobs[turn][planned[turn] > 0])
        theirs, used = rows[late[rows[:, 0]]], np.zeros_like(self._slots.steps)
        np.add.at(used.T, theirs[:, 1], theirs[:, 2:])
        self._free = self._slots._replace(steps=self._slots.steps - used, before=self._slots.before + used)
        self._late_overtime = used[1]
        for hold in table[held][np.argsort(work.held[held])]:
            self._keep_hold(hold)
        if making_way.any() and len(self._regular):
            (self._fit_in_one_by_one if self._any_unbroken else self._fit_in_splittable)(table[making_way])

    def _try(self, jobs: Ints) -> tuple[Ints, Ints, Ints]:
        """With all the overtime: the rows, and each order's finish and steps."""
        rows, finish, _ = dispatch(self._regular, self._overtime, in_order(jobs), self._keys, False)
        planned = np.zeros(self._keys, dtype=np.int64)
        np.add.at(planned, rows[:, 0], rows[:, 2] + rows[:, 3])
        return rows, finish, planned

    def _harm(self, work: Work, table: Ints, chosen: Bools) -> int:
        """How many of the chosen would be late that were on time."""
        _, finish, planned = self._try(table[chosen])
        late = chosen & ((finish > work.due) | (planned < work.steps))
        return int((late & (work.planned[1] >= 0) & (work.planned[1] <= work.due)).sum())

    def _fit_in_splittable(self, jobs: Ints) -> None:
        """Each in turn gets the first slot by which it fits, or else all the time that there is."""
        for alike in np.split(jobs, np.flatnonzero(np.diff(jobs[:, FIRST])) + 1):
            most = room(self._free.steps.sum(axis=0), self._jobs, alike[0, FIRST])
            total = np.minimum(alike[:, STEPS].cumsum(), most[-1])
            alike[:, STEPS], alike[:, LAST] = (
                np.diff(total, prepend=0),
                np.maximum(alike[:, LAST], most.searchsorted(total)),
            )
            self._jobs = in_order(np.concatenate([self._jobs, alike[alike[:, STEPS] > 0]]))

    def _fit_in_one_by_one(self, jobs: Ints) -> None:
        """The same among unbroken jobs, where only a trial shows what fits."""
        for key, steps, first, due, unbroken, *_ in jobs.tolist():
            job = Job(steps, first, due, bool(unbroken))
            if (last := self._first_fit(job)) is None:
                if unbroken:  # it will run past the last slot, so nothing can come after it
                    first = max(first, int(self._try(self._jobs)[1].max()) + 1)
                last = len(self._regular) - 1
                job = Job(min(steps, self.available(Job(steps, first, last))), first, last, job.unbroken)
                if not (job.steps and self.fits(job)):
                    continue
            row = np.array([key, *job._replace(last=last), 0], dtype=np.int64)
            self._jobs, self._rooms = with_job(self._jobs, row), {}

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


def _pinned(work: Work, chosen: Bools) -> Ints:
    """Unbroken orders stay in the slots that they had, and late ones are due when they were to end."""
    table, (began, ended) = _table(work, work.due), work.planned
    known = chosen & ~work.running & (began >= 0) & (ended >= work.first)
    unbroken, moved = known & work.unbroken, known & (work.held == 0) & (ended > work.due)
    table[unbroken, FIRST] = np.maximum(began, work.first)[unbroken]
    table[unbroken, LAST] = np.minimum(ended, work.due)[unbroken]
    table[moved, LAST] = ended[moved]
    return table


def warm_up() -> None:
    """Compile every kernel."""
    one, no, zero = np.ones((2, 1), dtype=np.int64), np.zeros(0, dtype=np.bool_), np.zeros(0, dtype=np.int64)
    slots = Slots(one, np.ones(1), np.zeros(1, dtype=np.int64), one * 0, one)
    Sequencer(slots, Work(zero, zero, zero, zero, no, no, zero, one[:, :0]), NO_PRICES).add(Job(1, 0, 0))
