import random
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from solvers.budget import BudgetProblem, BudgetState, solve, solver
from solvers.common.distributions import Discrete, Gamma, Uniform
from solvers.common.watch import Watch
from tests.solvers.budget.reference import Enumeration, best_level

PENALTIES = ["linear", "quadratic", "relative_quadratic"]


def random_demand(rng):
    values = rng.sample(range(13), rng.randint(1, 4))
    weights = [rng.randint(1, 4) for _ in values]
    return Discrete(values, [weight / sum(weights) for weight in weights])


def random_problem(rng, penalty):
    """Round costs, so that ties are common."""
    reward, periods = rng.choice([0, 0, 0.2, 0.5, 1]), rng.randint(1, 5)
    return BudgetProblem(
        periods=periods,
        demand=random_demand(rng),
        budget=rng.choice([0, 500, *[periods * rng.randint(0, 120) / 10] * 8]),
        permanent_cost=rng.choice([0, 0.7, 1, 1, 2]),
        contingent_cost=rng.choice([0.3, 1, 2, 2.5]),
        shortage_cost=rng.choice([0, 0.5, 1, 1, 2.5, 5]),
        shortage_penalty=penalty,
        deficit_cost=rng.choice([None, None, reward, reward + 1, reward + 2]),
        surplus_reward=reward,
        actual_demand=random_demand(rng),
    )


def assert_same_year(year, plan, demand):
    cost, spends, shortages, balances = plan.run(demand)
    assert year.permanent == plan.level
    assert year.expected_cost == approx(cost, abs=1e-8)
    assert [period.contingent_spend for period in year.periods] == approx(spends, abs=1e-8)
    assert [period.shortage for period in year.periods] == approx(shortages, abs=1e-8)
    assert [entry.left for entry in year.final_budget] == approx(sorted(balances), abs=1e-8)
    assert [entry.probability for entry in year.final_budget] == approx([balances[b] for b in sorted(balances)])
    assert year.expected_budget_left == approx(sum(b * p for b, p in balances.items()), abs=1e-8)
    assert year.overspend_probability == approx(sum(p for b, p in balances.items() if b < 0))
    assert year.exhausted_probability == approx(sum(p for b, p in balances.items() if b < plan.problem.contingent_cost))


@pytest.mark.parametrize("penalty", PENALTIES)
def test_the_level_and_the_whole_year_match_enumeration(penalty):
    rng = random.Random(1)
    for _ in range(150):
        problem = random_problem(rng, penalty)
        answer, plan = solve(problem), best_level(problem)
        assert (answer.method, answer.gap) == ("exact", 0)
        assert_same_year(answer, plan, problem.demand)
        assert_same_year(answer.actual, plan, problem.actual_demand)


@pytest.mark.parametrize("penalty", PENALTIES)
def test_the_call_in_mid_year_matches_enumeration(penalty):
    rng = random.Random(2)
    for _ in range(150):
        problem = replace(random_problem(rng, penalty), budget=60, actual_demand=None)
        money = rng.randint(0 if problem.hard else -100, 400) / rng.choice([2, 10])
        state = BudgetState(rng.randint(1, problem.periods), money, rng.randint(0, 30))
        problem = replace(problem, permanent=rng.randint(0, 6), state=state)
        call, cost = Enumeration(problem, problem.permanent).decide(state.periods_left, money, state.demand)
        now = solve(problem).now
        assert (now.call_contingent, now.expected_cost) == (call, approx(cost, abs=1e-8))


@pytest.mark.parametrize(
    ("shortage_cost", "deficit_cost", "budget"),
    [(3, None, 70), (3, 2, 70), (6, 2, 70), (1, 2, 70), (3, 2, 40), (6, 2, 48)],
)
def test_fractional_units_match_simulation(shortage_cost, deficit_cost, budget):
    problem = BudgetProblem(6, Uniform(4, 14), budget, 1, 2.5, shortage_cost, "linear", deficit_cost, 0.5, False, 8)
    excess = np.maximum(np.random.default_rng(0).uniform(4, 14, (200_000, 6)) - 8, 0).cumsum(axis=1)
    cap = {1: 0, 3: max(budget - 48, 0) / 2.5, 6: np.inf}[shortage_cost]
    calls = np.minimum(excess, cap)
    left = budget - 48 - 2.5 * calls[:, -1]
    cost = shortage_cost * (excess - calls)[:, -1] - left * np.where(left < 0, deficit_cost or 0, 0.5)
    answer = solve(problem)
    assert answer.expected_cost == approx(cost.mean(), abs=4 * cost.std() / 200_000**0.5)
    spends = 2.5 * np.diff(calls, prepend=0).mean(axis=0)
    assert [period.contingent_spend for period in answer.periods] == approx(spends, abs=0.05)
    assert answer.overspend_probability == approx((left < -1e-9).mean(), abs=0.005)
    assert answer.exhausted_probability == approx((left <= 1e-9).mean(), abs=0.005)


def test_equal_rates_on_deficit_and_surplus_give_the_newsvendor_level():
    answer = solve(BudgetProblem(12, Gamma(50, 20), 700, 1, 2.5, 9, "linear", 1, 1, whole_units=False))
    assert answer.permanent == approx(answer.newsvendor_permanent, abs=0.01)


@pytest.mark.parametrize("penalty", PENALTIES[1:])
@pytest.mark.parametrize("deficit_cost", [None, 0.3])
def test_grouped_demand_brackets_the_exact_cost(monkeypatch, penalty, deficit_cost):
    problem = BudgetProblem(8, Gamma(100, 40), 1040, 1, 2.5, 1, penalty, deficit_cost, actual_demand=Gamma(110, 40))
    exact = solve(problem)
    for allowance in ("GROUPED_SEARCH_STEPS", "EXACT_SEARCH_STEPS", "FINAL_STEPS"):
        monkeypatch.setattr(solver, allowance, 1)
    grouped = solve(problem)
    assert grouped.method == "approximate"
    assert grouped.bound < exact.expected_cost < grouped.expected_cost < 1.05 * exact.expected_cost
    assert grouped.actual.expected_cost == approx(exact.actual.expected_cost, rel=0.05)


def test_a_search_out_of_time_gives_a_plan_and_a_valid_bound():
    problem = BudgetProblem(50, Gamma(50, 20), 3250, 1, 2.5, 1, "quadratic")
    hurried = solve(problem, Watch(0))
    assert hurried.method == "approximate"
    assert hurried.bound <= solve(problem).expected_cost <= hurried.expected_cost
