"""Running jobs by priority on one machine. Time is the count of steps that the machine has had."""

import numpy as np

from solvers.common.kernels import Ints, inlined, kernel
from solvers.sequencing.jobs import FIRST, HELD, KEY, LAST, LATE, RUNNING, STEPS, UNBROKEN

# The columns of the jobs' state. A job may run from RELEASE on, and claims the machine from READY on.
_LEFT, _RELEASE, _READY, _DEADLINE = range(4)


@kernel
def dispatch(regular: Ints, overtime: Ints, jobs: Ints, keys: int, holds_wait: bool) -> tuple[Ints, Ints, int]:
    """The rows and finishes of a `Run`, and how many jobs are not done by their LAST slot.

    With `holds_wait`, a hold gets only idle time until its date needs the machine.
    """
    count, ends = len(jobs), np.zeros(len(regular) + 1, dtype=np.int64)
    for slot in range(len(regular)):
        ends[slot + 1] = ends[slot] + regular[slot] + overtime[slot]
    state, latest = np.empty((count, 4), dtype=np.int64), ends[-1]
    for job in range(count - 1, -1, -1):
        state[job, _LEFT], state[job, _DEADLINE] = jobs[job, STEPS], ends[jobs[job, LAST] + 1]
        state[job, _READY] = state[job, _RELEASE] = ends[min(jobs[job, FIRST], len(regular))]
        if holds_wait and jobs[job, HELD]:
            latest = min(latest, state[job, _DEADLINE]) - jobs[job, STEPS]
            state[job, _READY] = max(latest, state[job, _RELEASE])
    waiting = _by_readiness(state)
    rows, finish = np.empty((count + 2 * len(waiting) + len(regular), 4), dtype=np.int64), np.full(keys, -1)
    now, slot, written, released, best = 0, 0, 0, 0, 0
    while now < ends[-1]:
        while released < len(waiting) and state[waiting[released], _READY] <= now:
            best, released = min(best, waiting[released]), released + 1
        until = state[waiting[released], _READY] if released < len(waiting) else ends[-1]
        while best < count and not _can_run(state, best, now):
            best += 1
        job = best
        while job < count and not (_can_run(state, job, now) and _may_start(jobs, state, job, now, until)):
            job += 1
        if job == count:
            for other in waiting[released:]:
                if state[other, _RELEASE] > now:
                    until = min(until, state[other, _RELEASE])
            for other in waiting[released:]:
                fits = not jobs[other, UNBROKEN] or now + state[other, _LEFT] <= until
                if state[other, _LEFT] and state[other, _RELEASE] <= now and fits:
                    job = min(job, other)
        if job == count:
            now = until
            continue
        stop = min(now + state[job, _LEFT], ends[-1] if jobs[job, UNBROKEN] else until)
        state[job, _LEFT] -= stop - now
        while now < stop:
            while ends[slot + 1] <= now:
                slot += 1
            steps = min(stop, ends[slot + 1]) - now
            if not (written and rows[written - 1, 0] == jobs[job, KEY] and rows[written - 1, 1] == slot):
                rows[written, 0], rows[written, 1], rows[written, 2], rows[written, 3] = jobs[job, KEY], slot, 0, 0
                written += 1
            plain = min(max(ends[slot] + regular[slot] - now, 0), steps)
            rows[written - 1, 2] += plain
            rows[written - 1, 3] += steps - plain
            now, finish[jobs[job, KEY]] = now + steps, slot
    missed = 0
    for job in range(count):
        # The LAST of a run under way only sets its priority; whoever it holds up is counted.
        missed += state[job, _LEFT] > 0 or (
            finish[jobs[job, KEY]] > jobs[job, LAST] and not (jobs[job, RUNNING] and jobs[job, LATE])
        )
    return rows[:written], finish, missed


@inlined
def _by_readiness(state: Ints) -> Ints:
    """The jobs that are not ready at once, soonest first. They come nearly sorted."""
    waiting, count = np.empty(len(state), dtype=np.int64), 0
    for job in range(len(state)):
        if state[job, _READY] > 0:
            place = count
            while place and state[waiting[place - 1], _READY] > state[job, _READY]:
                waiting[place] = waiting[place - 1]
                place -= 1
            waiting[place], count = job, count + 1
    return waiting[:count]


@inlined
def _can_run(state: Ints, job: int, now: int) -> bool:
    return state[job, _LEFT] > 0 and state[job, _READY] <= now


@inlined
def _may_start(jobs: Ints, state: Ints, job: int, now: int, until: int) -> bool:
    """An unbroken job waits if it would keep a more urgent one, which is soon to be ready, from its date."""
    end = busy = now + state[job, _LEFT]
    harmless = True
    if jobs[job, UNBROKEN] and not jobs[job, RUNNING] and end > until:
        for other in range(job):
            if state[other, _LEFT] > 0 and state[other, _READY] < state[other, _DEADLINE]:
                busy = max(busy, state[other, _READY]) + state[other, _LEFT]
                if state[other, _READY] < end and busy > state[other, _DEADLINE]:
                    harmless = False
    return harmless
