import threading
from dataclasses import replace
from functools import partial

import pytest

from solvers.acceptance import Arrivals, Forecast, OrderType, Shop, solve
from solvers.common import threads
from solvers.common.watch import Watch


@pytest.fixture
def use_threads(monkeypatch):
    return lambda count: monkeypatch.setattr(threads, "core_count", lambda: count)


@pytest.mark.parametrize("count", [1, 4])
def test_results_keep_their_order_and_only_the_caller_reports(use_threads, count):
    def square(number, watch):
        watch.report(0.5)
        return number**2

    use_threads(count)
    reports = []
    watch = Watch(on_progress=lambda done: reports.append((done, threading.current_thread())))
    assert threads.side_by_side([partial(square, number) for number in range(50)], watch) == [n**2 for n in range(50)]
    assert {thread for _, thread in reports} == {threading.current_thread()}
    assert reports[-1][0] == 1


@pytest.mark.parametrize("cause", ["cancelled", "failed"])
def test_a_cancellation_or_a_failure_stops_every_thread(use_threads, cause):
    both_run, caller, ended = threading.Barrier(2, timeout=60), threading.current_thread(), []

    def endless(watch):
        both_run.wait()
        try:
            if cause == "failed" and threading.current_thread() is not caller:
                raise RuntimeError(cause)
            while True:
                watch.report(0.5)
        finally:
            ended.append(threading.current_thread())

    def on_progress(_):
        if cause == "cancelled":
            raise RuntimeError(cause)

    use_threads(2)
    with pytest.raises(RuntimeError, match=cause):
        threads.side_by_side([endless] * 5, Watch(on_progress=on_progress))
    assert len(ended) == len(set(ended)) == 2


def test_a_caller_that_only_waits_can_still_be_cancelled(use_threads):
    both_run, caller, reports = threading.Barrier(2, timeout=60), threading.current_thread(), []

    def task(watch):
        both_run.wait()
        while threading.current_thread() is not caller:
            watch.report(0.5)

    def on_progress(done):
        reports.append(done)
        if len(reports) == 2:
            raise RuntimeError("cancelled")

    use_threads(2)
    with pytest.raises(RuntimeError, match="cancelled"):
        threads.side_by_side([task] * 2, Watch(on_progress=on_progress))


@pytest.mark.parametrize("replan", [False, True])
def test_a_policy_does_not_depend_on_the_number_of_threads(use_threads, replan):
    kinds = [OrderType(0.5, 3, 2, margin=300), OrderType(0.5, 5, 4, margin=200)]
    shop = replace(Shop(8, 8, Forecast(Arrivals("poisson", 3), kinds), method="approximate"), replan=replan)
    answers = []
    for count in (1, 4):
        use_threads(count)
        policy = solve(shop)
        answers.append((policy.summary, [policy.stage(period).to_bytes() for period in (1, 4, 8)]))
    assert answers[0] == answers[1]
