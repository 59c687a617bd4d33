"""Small random books, and slow answers about them that share no code with the sequencer."""

from functools import cache

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_flow

from solvers.sequencing import Job, Slots, Work


def slots_of(regular, overtime=0, period=None, overtime_cost=1.0):
    steps = np.array(np.broadcast_arrays(regular, overtime), dtype=np.int64)
    period = np.arange(len(regular)) if period is None else np.asarray(period)
    same = period[:, None] == period
    cost = np.broadcast_to(overtime_cost, len(regular)).astype(np.float64)
    return Slots(steps, cost, period, steps @ np.triu(same, 1), steps @ same)


def work_of(jobs, previous=None, lasts=None):
    """`previous` is the run so far."""
    steps, first, due, *flags = np.array(jobs, dtype=np.int64).reshape(-1, 6).T
    unbroken, running, held = (each > 0 for each in flags)
    planned = np.full((2, len(jobs)), -1)
    for order, slot, _, _ in [] if previous is None else previous.rows.tolist():
        planned[:, order] = slot if planned[0, order] < 0 else planned[0, order], slot
    if previous is not None:
        planned[:, steps_in(previous, len(jobs)) < steps] = -1
    last = due if lasts is None else np.array(lasts)
    return Work(steps, first, due, last, unbroken, running, held * np.arange(1, len(jobs) + 1), planned)


def steps_in(run, count):
    return np.bincount(run.rows[:, 0], run.rows[:, 2:].sum(axis=1), count)


def draw_slots(random):
    count = random.integers(2, 9)
    period = np.cumsum(random.random(count) < 0.6)
    period -= period[0]
    overtime = random.integers(0, 3, count) * (random.random() < 0.7)
    return slots_of(random.integers(0, 5, count), overtime, period, random.uniform(0, 6, count)[period])


def draw_job(random, slots, unbroken=0.0, held=0.0, later=0.5):
    count = len(slots.period)
    first = int(random.integers(count)) * (random.random() < later)
    steps, last = int(random.integers(1, 7)), int(random.integers(first, count))
    return Job(steps, first, last, random.random() < unbroken, False, random.random() < held)


def draw_prices(random, slots):
    """They rise through each period."""
    periods = slots.period[-1] + 1
    tables = (np.sort(random.uniform(0, 10, (periods, 3))) for _ in range(2))
    return *tables, *random.integers(1, 4, (2, periods))


def most_work(slots, jobs):
    """The most steps that can be done inside the jobs' windows, as a maximum flow."""
    capacity, count = slots.steps.sum(axis=0), len(jobs)
    graph = np.zeros((count + len(capacity) + 2,) * 2, dtype=np.int32)
    for index, job in enumerate(jobs):
        graph[-2, index] = graph[index, count + job.first : count + job.last + 1] = job.steps
    graph[count:-2, -1] = capacity
    return maximum_flow(csr_array(graph), len(graph) - 2, len(graph) - 1).flow_value


def all_fit(slots, jobs):
    return most_work(slots, jobs) == sum(job.steps for job in jobs)


def least_cost(slots, jobs, prices):
    """A linear program over the single steps. No overtime step is cheaper than its period's last regular one."""
    steps = []
    for slot, period in enumerate(slots.period):
        for kind in range(2):
            for place in slots.before[kind, slot] + np.arange(slots.steps[kind, slot]):
                price = prices[kind][period, place * prices[2 + kind][period] // slots.whole[kind, slot]]
                dearest = prices[0][period, prices[2][period] - 1]
                steps.append((slot, max(price + slots.overtime_cost[slot], dearest) if kind else price))
    if not jobs:
        return 0.0
    return linprog(
        [price for _ in jobs for _, price in steps],
        np.tile(np.eye(len(steps)), len(jobs)),
        np.ones(len(steps)),
        np.kron(np.eye(len(jobs)), np.ones(len(steps))),
        [job.steps for job in jobs],
        [(0, int(job.first <= slot <= job.last)) for job in jobs for slot, _ in steps],
    ).fun


def can_be_run(slots, jobs):
    """Tries every job, and waiting, at every step."""
    ends = np.append(0, slots.steps.sum(axis=0).cumsum()).tolist()

    @cache
    def search(now, left):
        waiting = [index for index, steps in enumerate(left) if steps]
        if any(now + left[index] > ends[jobs[index].last + 1] for index in waiting):
            return False
        running = [index for index in waiting if jobs[index].running]
        for index in running or waiting:
            steps = left[index] if jobs[index].unbroken else 1
            rest = (*left[:index], left[index] - steps, *left[index + 1 :])
            if now >= ends[jobs[index].first] and search(now + steps, rest):
                return True
        return not waiting or (not running and search(now + 1, left))

    return search(0, tuple(job.steps for job in jobs))


def check_run(slots, jobs, run):
    """Every job has all its steps inside its window, no slot is overfull, and no unbroken job is interrupted."""
    order, slot = run.rows[:, :2].T
    used = np.zeros_like(slots.steps)
    np.add.at(used.T, slot, run.rows[:, 2:])
    assert (used <= slots.steps).all() and (np.diff(slot) >= 0).all()
    for index, job in enumerate(jobs):
        (rows,) = np.nonzero(order == index)
        first, last = slot[rows[[0, -1]]]
        assert run.rows[rows, 2:].sum() == job.steps
        assert job.first <= first and last == run.finish[index] <= job.last
        if job.unbroken:
            assert (np.diff(rows) == 1).all() and (used[0, first + 1 : last] == slots.steps[0, first + 1 : last]).all()
        assert not job.running or rows[0] == 0
