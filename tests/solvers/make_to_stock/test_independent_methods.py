import random
from dataclasses import replace

import pytest
from pytest import approx

from solvers.common.distributions import Discrete, Gamma, Poisson
from solvers.common.watch import Watch
from solvers.make_to_stock import MakeToStockProblem, exact, solve
from tests.solvers.make_to_stock.reference import Enumeration, best_plan, random_problem

SEASON = [Poisson(mean) for mean in (6, 9, 14, 8, 3, 7, 12, 5)]
PLANT = MakeToStockProblem(SEASON, 2.5, 3, 1, 10, 0.99, contingent_lead_time=2)


@pytest.fixture
def by_cuts(monkeypatch):
    def solve_without_room_for_tables(problem):
        with monkeypatch.context() as patch:
            patch.setattr(exact, "MAX_BYTES", 0)
            return solve(problem)

    return solve_without_room_for_tables


def check_against_enumeration(problem):
    answer, best, rigid = solve(problem), best_plan(problem), best_plan(problem, flexible=False)
    assert answer.method == "exact"
    assert (answer.permanent, tuple(answer.pipeline)) == (best.level, best.pipeline)
    assert (answer.now.produce, answer.now.order_contingent) == (best.produce, best.book)
    assert answer.expected_cost == approx(best.cost, abs=1e-8)
    assert answer.without_contingent.permanent == rigid.level
    assert answer.without_contingent.expected_cost == approx(rigid.cost, abs=1e-8)
    other = answer.cost_by_permanent[-1]
    assert other.expected_cost == approx(Enumeration(problem, other.permanent).cost, abs=1e-8)
    if problem.actual_demand:
        assert answer.actual.expected_cost == approx(best.actual_cost(), abs=1e-8)
        assert answer.actual.without_contingent_cost == approx(rigid.actual_cost(), abs=1e-8)


@pytest.mark.parametrize("with_output", [False, True])
def test_the_recursion_matches_enumeration_ties_included(with_output):
    rng = random.Random(0)
    for _ in range(25):
        check_against_enumeration(random_problem(rng, with_output))


def test_the_frame_grows_to_build_stock_for_a_distant_peak():
    demand = [Discrete([0, 1], [0.5, 0.5])] * 5 + [Discrete([9, 10], [0.5, 0.5])] * 3
    check_against_enumeration(MakeToStockProblem(demand, 1, 50, 0.01, 20, output=[0, 2, 4, 5]))


def test_the_frame_grows_to_hold_a_backlog_that_is_never_cleared():
    demand = [Discrete([4, 6], [0.5, 0.5])] * 7
    check_against_enumeration(MakeToStockProblem(demand, 1, 4, 1, 1, 1, 1, permanent=1, output=[0, 1, 2, 3]))


def test_the_frame_leaves_room_for_a_whole_worker_s_output():
    demand = [Discrete([9, 4], [0.7, 0.3]), Discrete([5], [1]), Discrete([8, 9], [0.7, 0.3])]
    check_against_enumeration(MakeToStockProblem(demand, 2.5, 3, 0, 10, 1, 1, pipeline=[2], output=[0, 6, 12, 17, 20]))


def test_the_rule_books_for_a_backlog_that_the_forecast_ruled_out():
    answer = solve(MakeToStockProblem([0, 0], 1, 3, 1, 10, actual_demand=[5, 0]))
    assert answer.actual.expected_cost == 5 * 10 + 5 * 3


@pytest.mark.parametrize("with_output", [False, True])
def test_the_cuts_never_bound_above_the_optimum(by_cuts, with_output):
    rng = random.Random(1)
    for _ in range(12):
        problem = random_problem(rng, with_output)
        answer, optimum = by_cuts(problem), solve(problem).expected_cost
        assert answer.method == "approximate"
        assert answer.bound <= optimum + 1e-7 <= answer.expected_cost + 5 * answer.standard_error + 1e-3


@pytest.mark.parametrize(
    "changes",
    [
        {"contingent_lead_time": 0},
        {"contingent_lead_time": 3, "initial_inventory": -5, "pipeline": [2, 0, 4]},
        {"demand": [Gamma(5 * each.mean, each.mean) for each in SEASON], "contingent_lead_time": 1},
        {"output": [0, 2, 4, 6, 8, 10, 11, 12, 13, 14, 15, 15], "permanent_cost": 3, "contingent_cost": 3.5},
    ],
)
def test_the_approximate_plan_is_close_to_the_exact_one(by_cuts, changes):
    problem = replace(PLANT, permanent_levels=[1], **changes)
    problem = replace(problem, actual_demand=[Gamma(1.1 * each.mean, 0.3 * each.mean) for each in problem.demand])
    answer, best = by_cuts(problem), solve(problem)
    assert (best.method, answer.method) == ("exact", "approximate")
    assert 0.98 * best.expected_cost <= answer.bound <= best.expected_cost + 1e-6
    assert answer.expected_cost == approx(best.expected_cost, rel=0.015)
    assert answer.flexibility_value == approx(best.flexibility_value, abs=0.015)
    assert answer.actual.expected_cost == approx(best.actual.expected_cost, rel=0.03)
    assert answer.cost_by_permanent[0].expected_cost == approx(best.cost_by_permanent[0].expected_cost, rel=0.015)


def test_a_plan_made_with_no_time_is_still_bounded():
    answer, best = solve(PLANT, Watch(0)), solve(PLANT)
    assert answer.method == "approximate"
    assert 0 < answer.bound <= best.expected_cost <= answer.expected_cost + 4 * answer.standard_error


def test_a_long_lead_time_costs_more_than_a_short_one_and_less_than_no_agency():
    answer = solve(replace(PLANT, contingent_lead_time=8))
    assert (answer.method, len(answer.pipeline), answer.now.order_contingent) == ("approximate", 8, 0)
    assert solve(PLANT).expected_cost < answer.bound <= answer.expected_cost < answer.without_contingent.expected_cost
    assert answer.gap < 0.01


def test_an_agency_too_dear_to_use_is_worth_nothing_rather_than_less():
    answer = solve(replace(PLANT, contingent_lead_time=7, contingent_cost=1000))
    assert answer.pipeline == [0] * 7
    assert 0 <= answer.flexibility_value < 0.02
