"""The approximate method is forced onto problems small enough for the full recursion to judge it."""

import pytest
from pytest import approx

from solvers.common.distributions import Uniform
from solvers.common.watch import Watch
from solvers.start_times import PendingOrder, StartTimesProblem, relaxation, solve, solver, tuning
from solvers.start_times.line import line_of
from tests.solvers.start_times.reference import random_problem


@pytest.fixture(autouse=True)
def less_effort(monkeypatch):
    monkeypatch.setattr(tuning, "TUNING_WORK", 2e7)
    monkeypatch.setattr(solver, "COSTING_WORK", 2e7)
    monkeypatch.setattr(relaxation, "_GROUP_WORK", 1e8)


def spread_out(count):
    orders = [PendingOrder(f"o{n}", 1 + n % 3, 2, 3 + n % 5, confirmation=Uniform(n, n + 20)) for n in range(count)]
    return StartTimesProblem(orders)


@pytest.mark.parametrize("seed", range(15))
def test_the_estimates_lie_near_the_exact_costs(seed, monkeypatch):
    problem = random_problem(seed, count=8, periods=24)
    exact = solve(problem)
    monkeypatch.setattr(solver, "MAX_EXACT_ENTRIES", 0)
    estimate = solve(problem)
    assert (exact.method, estimate.method) == ("exact", "approximate")
    assert exact.expected_cost - 4 * estimate.standard_error - 1e-9 <= estimate.expected_cost
    # Forecasts with several humps are the hardest kind for a priority policy.
    assert estimate.expected_cost <= 1.15 * exact.expected_cost
    assert estimate.gap == approx(1 - estimate.bound / estimate.expected_cost)
    for rule in "independent", "mean_based":
        costs = [getattr(answer.rules_of_thumb, rule).expected_cost for answer in (estimate, exact)]
        assert costs[0] == approx(costs[1], rel=0.01)


@pytest.mark.parametrize("seed", range(15))
def test_the_bound_is_below_the_optimum_and_not_far_below(seed):
    problem = random_problem(seed, count=8, periods=24)
    line, optimum = line_of(problem), solve(problem).expected_cost
    bound = relaxation.lower_bound(line, relaxation.best_prices(line, Watch()), Watch())
    assert 0.75 * optimum <= bound <= optimum + 1e-9


def test_thirty_orders_get_a_repeatable_policy_that_beats_both_rules():
    answer = solve(spread_out(30))
    rules = answer.rules_of_thumb
    assert answer.method == "approximate" and len(answer.options) == 31 and 0 < answer.gap < 0.15
    assert answer.expected_cost < min(rules.independent.expected_cost, rules.mean_based.expected_cost)
    assert answer == solve(spread_out(30))


def test_out_of_time_the_full_recursion_gives_way_to_an_estimate_with_a_bound():
    answer = solve(spread_out(12), Watch(0))
    assert answer.method == "approximate" and 0 < answer.bound < solve(spread_out(12)).expected_cost


def test_a_solve_can_be_cancelled_through_its_progress():
    def cancel(done):
        if 0 < done < 1:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        solve(spread_out(12), Watch(on_progress=cancel))
