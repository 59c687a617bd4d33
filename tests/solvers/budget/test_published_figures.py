"""Mincsovics 2008, chapter 4, as recomputed in docs/models/budget.md."""

from dataclasses import replace

import pytest
from pytest import approx

from solvers.budget import BudgetProblem, BudgetState, solve
from solvers.common.distributions import Gamma, Normal

BASE = BudgetProblem(50, Gamma(50, 20), 3250, 1, 2.5, 1, "linear")


def test_a_hard_budget_with_a_linear_penalty_is_spent_early():
    answer = solve(BASE)
    assert (answer.permanent, answer.overspend_probability) == (53, 0)
    assert answer.newsvendor_permanent == approx(52.44, abs=0.01)
    assert answer.expected_cost == approx(96.45423, abs=1e-4)
    assert [answer.periods[0].spend_index, answer.periods[49].spend_index] == approx([1.41134, 0.17683], abs=1e-4)
    assert [answer.periods[14].shortage, answer.periods[49].shortage] == approx([0.07, 5.78955], abs=0.005)


def test_normal_demand_needs_56():
    answer = solve(replace(BASE, demand=Normal(50, 20)))
    assert (answer.permanent, answer.expected_cost) == (56, approx(89.15978, abs=1e-4))


@pytest.mark.parametrize(
    ("shortage_cost", "permanent", "cost", "field", "value"),
    [
        (6, 52.76, 468.54175, "overspend_probability", 0.84941),
        (4, 52.68, 371.99641, "exhausted_probability", 0.84874),
        (2, 47.36, 30.24756, "expected_shortage", 456.12),
    ],
)
def test_the_three_fractional_cases_of_a_soft_budget(shortage_cost, permanent, cost, field, value):
    answer = solve(replace(BASE, shortage_cost=shortage_cost, whole_units=False, deficit_cost=2, surplus_reward=1))
    assert (answer.permanent, answer.expected_cost) == approx((permanent, cost), abs=0.005)
    assert getattr(answer, field) == approx(value, rel=1e-3)


def test_the_relative_penalty_evens_out_spending():
    hard = solve(replace(BASE, shortage_penalty="relative_quadratic"))
    assert (hard.permanent, hard.expected_cost) == (52, approx(15.18694, abs=1e-4))
    assert (hard.periods[49].spend_index, hard.exhausted_probability) == approx((0.8832, 0.310), abs=1e-3)
    soft = solve(replace(BASE, shortage_penalty="relative_quadratic", deficit_cost=0.16, surplus_reward=0.08))
    assert (soft.permanent, soft.expected_cost) == (50, approx(5.85533, abs=1e-4))
    assert (soft.periods[49].spend_index, soft.overspend_probability) == approx((0.99431, 0.11575), abs=1e-4)


def test_demand_below_the_forecast_makes_spending_rise_through_the_year():
    problem = replace(BASE, shortage_penalty="quadratic", deficit_cost=5, surplus_reward=1, actual_demand=Gamma(45, 20))
    answer = solve(problem)
    assert answer.permanent == 51
    assert (answer.expected_cost, answer.actual.expected_cost) == approx((703.16839, 128.71861), abs=1e-3)
    first, *_, last = answer.actual.periods
    assert (first.spend_index, last.spend_index) == approx((0.95006, 1.0731), abs=1e-3)


def test_a_peak_in_mid_year_is_only_partly_served():
    answer = solve(replace(BASE, shortage_penalty="quadratic", permanent=51, state=BudgetState(20, 200, 85)))
    assert answer.now.call_contingent == 21
    assert (answer.expected_cost, answer.now.expected_cost) == approx((1254.36183, 1880.9414), abs=1e-3)
