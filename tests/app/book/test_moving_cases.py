"""Single cases, mostly too rare for the random lives to meet."""

import pytest

from app.book.capacity import MILLIONTHS
from tests.app.book.bench import Bench, Setup


def at_risk(bench):
    return {each.id: each.late_by for each in bench.read().planner.load().at_risk}


def done(bench, order):
    return bench.read().orders[order.id].progress.done[0] / MILLIONTHS


@pytest.mark.parametrize("workload", [12, 500])
def test_an_order_that_is_booked_late_leaves_a_hold_its_time(workload):
    bench = Bench(Setup())
    bench.place(8, 1, hold=24)
    late = bench.place(workload, 0, allow_late=True)
    assert at_risk(bench).keys() == {late.id}


def test_an_order_that_is_booked_late_and_due_past_the_horizon_leaves_a_hold_its_time():
    bench = Bench(Setup())
    bench.place(8, 40), bench.place(8, 40, hold=24)
    late = bench.place(500, 40, allow_late=True)
    assert at_risk(bench).keys() == {late.id}


def test_an_order_that_was_booked_late_recovers_when_room_is_made_and_is_then_a_promise():
    bench = Bench(Setup())
    in_the_way, other, late = bench.place(8, 0), bench.place(8, 1), bench.place(8, 0, allow_late=True)
    assert at_risk(bench) == {late.id: 2}
    bench.change(lambda book: book.cancel(in_the_way.id, None))
    assert not at_risk(bench)
    bench.change(lambda book: book.report(other.id, None, 9, bench.at))
    assert at_risk(bench) == {other.id: 1}


def test_an_order_that_was_booked_late_bears_a_loss_of_capacity_however_long_it_waits():
    bench = Bench(Setup())
    late = bench.place(16, 0, allow_late=True)
    bench.place(16, 3)
    bench.reshape(regular=4)
    for _ in range(4):
        assert at_risk(bench).keys() == {late.id}
        bench.minutes += 1440
        bench.change(lambda book: book.plan_again())


@pytest.mark.parametrize("overtime", [0, 3])
@pytest.mark.parametrize("splittable", [True, False])
def test_a_step_that_runs_across_a_due_time_is_not_lost(overtime, splittable):
    for minutes in range(8 * 60 + 10, 12 * 60, 20):
        bench = Bench(Setup("day", overtime=overtime, rolling=True))
        orders = bench.place(1, (0, 10.5)), bench.place(1, (0, 10.5))
        orders += (bench.place(6 + overtime, 0, splittable=splittable),)
        bench.minutes = minutes
        bench.change(lambda book: book.plan_again())
        assert not at_risk(bench)
        assert sum(done(bench, order) for order in orders) == len(bench.steps(0)) - len(bench.steps())


def test_overtime_that_begins_before_its_slot_does_not_start_an_unbroken_order_out_of_turn():
    bench = Bench(Setup("day", overtime=3, rolling=True))
    first, unbroken = bench.place(6, (0, 13)), bench.place(5, 0, splittable=False)
    bench.minutes = 10 * 60 + 50
    bench.change(lambda book: book.plan_again())
    assert (done(bench, first), done(bench, unbroken), at_risk(bench)) == (5, 0, {})
