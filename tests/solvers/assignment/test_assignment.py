import itertools
import math

import numpy as np
import pytest
from pytest import approx

from app.models.assignment import AssignmentRequest
from benchmarks.assignment import generated, knapsack
from solvers.assignment import AssignmentProblem, CustomerDemand, Facility, branching, greedy, solve, solver
from solvers.assignment.annealing import Annealer
from solvers.assignment.knapsack import best_sets
from solvers.assignment.network import Incumbent, Network, expected_profit
from solvers.assignment.relaxation import plain_fees
from solvers.assignment.subsets import best_by_subsets
from solvers.common.distributions import Gamma, Normal
from solvers.common.errors import InvalidInput, TooLarge
from solvers.common.watch import Watch
from tests.solvers.assignment.reference import audit, best_profit, greedy_profit, load, random_body

PLANT = Facility("A", 100, 40)


def built(body):
    return AssignmentRequest.model_validate(body).build()


def solved(body, watch=None):
    answer = solve(built(body), watch)
    audit(body, answer)
    return answer


@pytest.fixture
def tree_alone(monkeypatch):
    """Leaves it to the tree to find the optimum, so that a bound that is too low cannot go unnoticed."""
    monkeypatch.setattr(Annealer, "run", lambda self, *_: self._best.sites)
    monkeypatch.setattr(solver, "PARTS_A_NODE", 0)


def test_a_demand_as_large_as_the_capacity_overflows_half_the_time():
    answer = solve(AssignmentProblem([Facility("A", 100, 10)], [CustomerDemand("d", Normal(100, 20), 5)]))
    assert (answer.method, answer.expected_profit) == ("exact", approx(420.2115))
    assert answer.facilities[0].expected_overflow == approx(20 / math.sqrt(2 * math.pi))
    assert answer.facilities[0].overflow_probability == 0.5


def test_a_steady_demand_beats_a_better_paid_erratic_one_which_greedy_keeps():
    offers = [(50, 2, 10), (45, 25, 11), (45, 3, 9)]
    demands = [CustomerDemand(str(price), Normal(mean, std), price) for mean, std, price in offers]
    answer = solve(AssignmentProblem([PLANT], demands, must_assign=False))
    assert [line.facility for line in answer.demands] == ["A", None, "A"]
    assert (answer.expected_profit, answer.greedy.expected_profit) == approx((899.5554, 666.9176))


def test_without_prices_the_profit_is_minus_the_cost_and_a_facility_left_out_is_barred():
    costs = [(30, {"A": 1, "B": 3}), (35, {"A": 2}), (28, {"A": 1, "B": 2})]
    demands = [CustomerDemand(str(units), units, unit_cost=cost) for units, cost in costs]
    answer = solve(AssignmentProblem([Facility("A", 50, 9), Facility("B", 40, 6)], demands))
    assert (answer.expected_profit, [line.facility for line in answer.demands]) == (-291, ["A", "A", "B"])


@pytest.mark.parametrize("seed", range(80))
def test_the_optimum_and_the_heuristic_agree_with_their_definitions(seed):
    body = random_body(seed)
    answer = solved(body)
    assert (answer.method, answer.expected_profit) == ("exact", approx(best_profit(body), abs=1e-6))
    assert answer.greedy.finished and answer.greedy.expected_profit == approx(greedy_profit(body), abs=1e-6)


@pytest.mark.parametrize("effort", [3, branching.LEAST_EFFORT])
@pytest.mark.parametrize("seed", range(20))
def test_the_tree_alone_finds_the_optimum_even_if_its_knapsacks_are_cut_short(seed, effort, tree_alone, monkeypatch):
    monkeypatch.setattr(branching, "LEAST_EFFORT", effort)
    monkeypatch.setattr(branching, "MOST_EFFORT", effort)
    body = random_body(seed, facilities=3, demands=6)
    answer = solved(body)
    assert (answer.method, answer.expected_profit) == ("exact", approx(best_profit(body), abs=1e-6))


@pytest.mark.parametrize("seed", range(12))
def test_the_tree_and_the_recursion_over_subsets_agree_beyond_brute_force(seed, tree_alone):
    body = random_body(seed, facilities=4, demands=12) if seed % 2 else generated(4, 13, seed)
    network = Network.of(built(body))
    assert solved(body).expected_profit == approx(expected_profit(network, best_by_subsets(network, Watch())))


@pytest.mark.parametrize("seed", [52, 248, 628, 656, 934])
def test_the_bound_holds_wherever_the_tree_is_interrupted(seed):
    body = random_body(seed, 2 + seed % 3, 7 + seed % 6)
    network = Network.of(built(body))
    optimum = expected_profit(network, best_by_subsets(network, Watch()))
    tree = branching.Tree(network, Incumbent(network, network.margin.argmax(axis=0)), plain_fees(network), Watch())
    while tree.search(0):
        assert tree.bound >= optimum - 1e-6
    assert tree.bound == approx(optimum)


def test_a_short_list_with_the_same_margins_everywhere_is_proved():
    body = generated(5, 15, seed=1)
    body["demands"] = [demand | {"unit_cost": 2} for demand in body["demands"]]
    assert solved(body).method == "exact"


@pytest.mark.parametrize("seed", range(40))
def test_the_knapsack_agrees_with_trying_every_set(seed):
    body = random_body(seed, facilities=1, demands=10)
    network, plant = Network.of(built(body)), body["facilities"][0]
    # Nearly the same worth for every unit, as fees make it, is the hard case.
    worth = network.mean * plant["overflow_cost"] * np.random.default_rng(seed).uniform(0.4, 0.5, 10)

    def value(taken):
        return worth @ taken - plant["overflow_cost"] * load(body, ["f0" if each else None for each in taken], plant)[2]

    optimum = max(map(value, itertools.product([False, True], repeat=10)))
    bound, sets, _ = best_sets(network, 0, worth, 0, math.inf)
    assert bound == approx(optimum) == value(sets[:1].any(axis=0))
    assert best_sets(network, 0, worth, 0, 2)[0] >= optimum - 1e-9


@pytest.mark.parametrize("seed", range(4))
def test_the_bound_for_many_demands_lies_just_above_the_optimum(seed, monkeypatch):
    body = generated(4, 40, seed)
    optimum = solved(body).expected_profit
    monkeypatch.setattr(solver, "MAX_TREE_DEMANDS", 0)
    monkeypatch.setattr(solver, "MOST_MOVES", 100_000)
    answer = solved(body)
    assert optimum * 0.995 <= answer.expected_profit <= optimum + 1e-6 <= answer.bound + 2e-6 <= optimum * 1.02


@pytest.mark.parametrize("body", [generated(10, 60, seed=3), knapsack(200)])
def test_problems_of_a_real_size_are_proved_and_repeatable(body):
    answer = solved(body)
    assert answer.method == "exact" and answer == solved(body)


@pytest.mark.parametrize("seed", range(40))
def test_wildly_different_scales_keep_the_answer_finite_and_right(seed):
    body, rng = random_body(seed), np.random.default_rng(seed)
    for parts, field in (body["facilities"], "overflow_cost"), (body["demands"], "unit_price"):
        for part in parts:
            part[field] *= float(rng.choice([1, 1, 1e-9, 1e9]))
    assert solve(built(body)).expected_profit == approx(best_profit(body), rel=1e-6, abs=1e-6)


def test_no_demands_earn_nothing():
    answer = solve(AssignmentProblem([PLANT, Facility("B", 0, 1)], []))
    assert (answer.method, answer.expected_profit, answer.facilities[1].overflow_probability) == ("exact", 0, 0)


def test_certain_fractions_that_just_fit_do_not_overflow():
    answer = solve(AssignmentProblem([Facility("A", 0.3, 1)], [CustomerDemand("a", 0.1), CustomerDemand("b", 0.2)]))
    assert answer.facilities[0].overflow_probability == 0


def test_out_of_time_there_is_still_an_assignment_and_a_true_bound(monkeypatch):
    body = generated(8, 32)
    optimum = solved(body).expected_profit
    monkeypatch.setattr(greedy, "DEMANDS_BETWEEN_REPORTS", 32)
    answer = solved(body, Watch(0))
    assert answer.method == "approximate" and not answer.greedy.finished
    assert answer.expected_profit < optimum < answer.bound


def test_a_solve_can_be_cancelled_through_its_progress():
    reports = itertools.count()

    def cancel(_):
        if next(reports) == 200:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        solve(built(generated(20, 100)), Watch(on_progress=cancel))


def one_demand(must_assign=True, **fields):
    return AssignmentProblem([PLANT], [CustomerDemand(**{"id": "d", "quantity": 5} | fields)], must_assign)


def test_a_demand_that_no_facility_serves_is_declined_if_it_may_be():
    assert solve(one_demand(must_assign=False, unit_price=9, unit_cost={})).demands[0].facility is None


@pytest.mark.parametrize(
    ("build", "error", "field"),
    [
        (lambda: Facility("A", -1, 1), InvalidInput, "capacity"),
        (lambda: Facility("A", 1, math.nan), InvalidInput, "overflow_cost"),
        (lambda: one_demand(quantity=0), InvalidInput, "quantity"),
        (lambda: one_demand(quantity=Normal(0, 1)), InvalidInput, "quantity.mean"),
        (lambda: one_demand(quantity=Normal(5, 1, low=0)), InvalidInput, "quantity.low"),
        (lambda: one_demand(quantity=Gamma(5, 1)), InvalidInput, "quantity"),
        (lambda: one_demand(unit_cost={"A": -1}), InvalidInput, "unit_cost.A"),
        (lambda: one_demand(unit_cost={"Z": 1}), InvalidInput, "demands.0.unit_cost.Z"),
        (lambda: one_demand(unit_cost={}), InvalidInput, "demands.0.unit_cost"),
        (lambda: AssignmentProblem([], []), InvalidInput, "facilities"),
        (lambda: AssignmentProblem([PLANT] * 2, []), InvalidInput, "facilities.1.id"),
        (lambda: AssignmentProblem([PLANT], [CustomerDemand("d", 1)] * 2), InvalidInput, "demands.1.id"),
        (lambda: AssignmentProblem([PLANT] * 101, []), TooLarge, "facilities"),
        (lambda: AssignmentProblem([PLANT], [CustomerDemand("d", 1)] * 2001), TooLarge, "demands"),
        (lambda: AssignmentProblem([PLANT] * 100, [CustomerDemand("d", 1)] * 1001), TooLarge, "demands"),
    ],
)
def test_bad_input_is_refused_by_name(build, error, field):
    with pytest.raises(error) as refusal:
        build()
    assert refusal.value.field == field
