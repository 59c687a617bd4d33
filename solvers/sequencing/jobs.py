"""Jobs as the kernels read them: the rows of a matrix, in order of priority, with LAST never falling."""

import numpy as np

from solvers.common.kernels import Ints, kernel

# A LATE job keeps the time that it has, which is taken out of the slots before anything is fitted or priced.
KEY, STEPS, FIRST, LAST, UNBROKEN, RUNNING, HELD, LATE = range(8)
COLUMNS = 8


def in_order(jobs: Ints) -> Ints:
    """A run under way goes first, so it must end before the next due date."""
    running = jobs[:, RUNNING] > 0
    if running.any():
        jobs[running, LAST] = jobs[:, LAST].min()
    return jobs[np.argsort(2 * jobs[:, LAST] - running, kind="stable")]


@kernel
def with_job(jobs: Ints, job: Ints) -> Ints:
    """`job` goes after all that are due no later."""
    place = 0
    while place < len(jobs) and (jobs[place, RUNNING] or (jobs[place, LAST] <= job[LAST] and not job[RUNNING])):
        place += 1
    more = np.empty((len(jobs) + 1, COLUMNS), dtype=np.int64)
    for row in range(len(more)):
        for column in range(COLUMNS):
            more[row, column] = job[column] if row == place else jobs[row - (row > place), column]
    for row in range(min(place, len(jobs) - 1), -1, -1):
        if more[row, RUNNING]:
            more[row, LAST] = min(more[row, LAST], more[row + 1, LAST])
    return more


@kernel
def room(capacity: Ints, jobs: Ints, first: int) -> Ints:
    """For each due slot, the most steps that one more splittable job from `first` on could have.

    Jobs fit if, and only if, no interval holds less than the work of those whose windows lie inside it (Horn).
    """
    count = len(capacity)
    most = np.zeros(count, dtype=np.int64)
    if first >= count:
        return most
    starts = np.zeros(first + 1, dtype=np.bool_)
    starts[first], running = True, 0
    for row in range(len(jobs)):
        if not jobs[row, LATE]:
            starts[min(jobs[row, FIRST], first)] = True
            running += jobs[row, STEPS] * jobs[row, RUNNING]
    for slot in range(first, count):
        most[slot] = 2**62
    for start in range(first + 1):
        if starts[start]:
            spare, row, total = 0, 0, 0
            for slot in range(start, count):
                spare, total = spare + capacity[slot], total + capacity[slot]
                while row < len(jobs) and jobs[row, LAST] <= slot:
                    if jobs[row, FIRST] >= start and not jobs[row, LATE]:
                        spare -= jobs[row, STEPS]
                    row += 1
                most[slot] = max(min(most[slot], spare, total - running * (start == 0)), 0)
    for slot in range(count - 2, -1, -1):
        most[slot] = min(most[slot], most[slot + 1])
    return most
