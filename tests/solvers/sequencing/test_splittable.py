import numpy as np
import pytest

from solvers.sequencing import Job, Sequencer
from tests.solvers.sequencing.reference import (
    all_fit,
    check_run,
    draw_job,
    draw_prices,
    draw_slots,
    least_cost,
    most_work,
    work_of,
)


def books(count, held=0.0):
    """Each fits, by the flow."""
    for seed in range(count):
        random = np.random.default_rng(seed)
        slots, jobs = draw_slots(random), []
        for _ in range(random.integers(7)):
            job = draw_job(random, slots, held=held)
            jobs += [job] * int(all_fit(slots, [*jobs, job]))
        yield random, slots, jobs


def test_the_room_in_every_window_is_what_a_flow_can_add():
    for random, slots, jobs in books(200):
        sequencer, first = Sequencer(slots, work_of(jobs)), int(random.integers(len(slots.period)))
        for last in range(len(slots.period)):
            most = most_work(slots, [*jobs, Job(999, first, last)]) - sum(job.steps for job in jobs)
            assert sequencer.room(first)[last] == sequencer.available(Job(1, first, last)) == most
            assert not most or sequencer.fits(Job(most, first, last))
            assert not sequencer.fits(Job(most + 1, first, last))


def test_a_job_costs_what_it_adds_to_the_linear_program():
    priced = 0
    for random, slots, jobs in books(400):
        job, prices = draw_job(random, slots), draw_prices(random, slots)
        sequencer = Sequencer(slots, work_of(jobs), prices)
        if not all_fit(slots, [*jobs, job]):
            assert sequencer.cost(job) is None and sequencer.add(job) is None
            continue
        added = least_cost(slots, [*jobs, job], prices) - least_cost(slots, jobs, prices)
        assert sum(sequencer.cost(job)) == pytest.approx(added, abs=1e-4)
        assert sequencer.add(job)[0] == sequencer.cost(job)
        priced += 1
    assert priced > 100


def test_the_run_keeps_every_window_with_holds_and_prices_too():
    for random, slots, jobs in books(400, held=0.3):
        job, prices = draw_job(random, slots, held=0.3), draw_prices(random, slots)
        sequencer = Sequencer(slots, work_of(jobs), prices)
        check_run(slots, jobs, sequencer.plan())
        if added := sequencer.add(job):
            check_run(slots, [*jobs, job], added[1])


def test_without_prices_only_the_overtime_that_dates_need_is_planned():
    for _, slots, jobs in books(400, held=0.2):
        in_regular_time = most_work(slots._replace(steps=slots.steps * [[1], [0]]), jobs)
        overtime = Sequencer(slots, work_of(jobs)).plan().rows[:, 3].sum()
        assert overtime == sum(job.steps for job in jobs) - in_regular_time


def test_a_job_that_may_be_late_is_admitted_by_the_first_slot_that_a_flow_allows():
    for random, slots, jobs in books(150):
        job = draw_job(random, slots)
        lasts = (
            last for last in range(job.last, len(slots.period)) if all_fit(slots, [*jobs, job._replace(last=last)])
        )
        assert Sequencer(slots, work_of(jobs)).admit(job, allow_late=True) == next(lasts, None)
