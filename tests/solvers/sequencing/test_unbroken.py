from collections import Counter

import numpy as np

from solvers.sequencing import Job, Sequencer
from tests.solvers.sequencing.reference import can_be_run, check_run, draw_job, draw_prices, draw_slots, work_of


def answers(seeds, later, held=0.0):
    """Books grow by each job that is taken. Counts the pairs of the sequencer's answer and the true one."""
    found = Counter()
    for seed in seeds:
        random = np.random.default_rng(seed)
        slots, jobs, run = draw_slots(random), [], None
        prices = draw_prices(random, slots) if seed % 2 else None
        under_way = Job(int(random.integers(1, 4)), 0, int(random.integers(len(slots.period))), True, True)
        if random.random() < 0.3 and can_be_run(slots, [under_way]):
            jobs.append(under_way)
        for _ in range(7):
            sequencer = Sequencer(slots, work_of(jobs, run), prices)
            check_run(slots, jobs, sequencer.plan())
            job = draw_job(random, slots, unbroken=0.5, held=held, later=later)
            found[bool(sequencer.fits(job)), can_be_run(slots, [*jobs, job])] += 1
            if added := sequencer.add(job):
                jobs, run = [*jobs, job], added[1]
                check_run(slots, jobs, run)
    return found


def test_with_no_later_starts_the_answer_is_exact():
    found = answers(range(300), later=0)
    assert found.keys() == {(True, True), (False, False)}


def test_with_later_starts_a_yes_is_always_right_and_a_no_seldom_wrong():
    found = answers(range(600), later=0.5)
    assert not found[True, False]
    assert found[False, True] < 0.005 * found[True, True]


def test_holds_that_were_taken_keep_their_time_among_unbroken_jobs():
    assert not answers(range(600), later=0.5, held=0.3)[True, False]
