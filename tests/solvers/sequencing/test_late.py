import numpy as np
import pytest

from solvers.sequencing import Job, Run, Sequencer
from tests.solvers.sequencing.reference import draw_job, draw_slots, slots_of, steps_in, work_of


def finishes(slots, jobs, making_way, previous=None):
    """The sequencer, and each job's last slot; infinite if not all of it is planned."""
    lasts = [job.last + (index in making_way) for index, job in enumerate(jobs)]
    sequencer = Sequencer(slots, work_of(jobs, previous, lasts))
    return sequencer, finishes_in(sequencer.plan(), jobs)


def finishes_in(run, jobs):
    planned = steps_in(run, len(jobs))
    return [run.finish[index] if planned[index] == job.steps else np.inf for index, job in enumerate(jobs)]


@pytest.mark.parametrize("unbroken", [0, 0.4])
def test_in_a_late_book_no_added_job_makes_another_late(unbroken, seeds=range(300)):
    for seed in seeds:
        random = np.random.default_rng(seed)
        slots, making_way = draw_slots(random), set()
        jobs = [draw_job(random, slots, unbroken) for _ in range(random.integers(1, 4))]
        sequencer, before = finishes(slots, jobs, making_way)
        for _ in range(5):
            job, run = draw_job(random, slots, unbroken, held=0.3), sequencer.plan()
            making_way = {index for index in making_way if before[index] > jobs[index].last}
            if added := sequencer.add(job):
                run = added[1]
            elif job.held:
                continue
            else:
                making_way.add(len(jobs))
            promised = [max(each.last, end) for each, end in zip(jobs, before, strict=True)]
            jobs, promised = [*jobs, job], [*promised, job.last if added else np.inf]
            sequencer, before = finishes(slots, jobs, making_way, run)
            assert (np.array(before) <= promised).all(), seed


def test_a_job_that_makes_way_leaves_a_hold_its_time():
    jobs = [Job(4, 0, 1, held=True), Job(6, 0, 0)]
    assert finishes(slots_of([4, 4, 4]), jobs, {1})[1] == [1, 2]


def test_a_job_that_makes_way_is_on_time_as_soon_as_the_others_allow():
    jobs = [Job(4, 0, 2), Job(4, 0, 0), Job(9, 3, 3)]
    assert finishes(slots_of([4, 4, 4, 4]), jobs, {1})[1] == [1, 0, np.inf]


def test_an_unbroken_job_that_was_taken_beside_a_late_one_is_still_on_time_when_planned_again():
    slots, jobs = slots_of([4, 0, 1, 3, 0, 1]), [Job(2, 2, 2), Job(5, 0, 2, unbroken=True)]
    previous = Run(np.array([[1, 0, 4, 0], [1, 2, 1, 0], [0, 3, 2, 0]]), np.array([3, 2]))
    assert finishes(slots, jobs, set(), previous)[1] == [3, 2]


def test_an_unbroken_job_that_the_last_slot_cuts_short_does_not_start_ahead_of_others():
    jobs = [Job(6, 1, 1, unbroken=True), Job(9, 0, 2, unbroken=True), Job(2, 0, 0)]
    assert finishes(slots_of([4, 6, 1]), jobs, set())[0].plan().rows[:, :2].tolist() == [[2, 0], [0, 1], [1, 2]]
