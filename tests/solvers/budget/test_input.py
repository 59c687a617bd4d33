import json
from dataclasses import asdict, replace

import pytest

from solvers.budget import BudgetProblem, BudgetState, solve
from solvers.common.distributions import Gamma, Normal, Poisson
from solvers.common.errors import InvalidInput, TooLarge

BASE = BudgetProblem(6, Gamma(10, 4), 78, 1, 2.5, 1, "linear")


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"periods": 0}, "periods"),
        ({"contingent_cost": 0}, "contingent_cost"),
        ({"shortage_penalty": "cubic"}, "shortage_penalty"),
        ({"permanent": 14}, "permanent"),
        ({"permanent": 9.5}, "permanent"),
        ({"deficit_cost": 1, "surplus_reward": 2}, "surplus_reward"),
        ({"whole_units": False, "shortage_penalty": "quadratic"}, "shortage_penalty"),
        ({"whole_units": False, "demand": Poisson(10)}, "demand"),
        ({"whole_units": False, "demand": 10}, "demand"),
        ({"whole_units": False, "actual_demand": 10}, "actual_demand"),
        ({"whole_units": False, "permanent": 9, "state": BudgetState(1, 5, 5)}, "state"),
        ({"state": BudgetState(1, 5, 5)}, "permanent"),
        ({"permanent": 9, "state": BudgetState(7, 5, 5)}, "state.periods_left"),
        ({"permanent": 9, "state": BudgetState(1, -5, 5)}, "state.budget_left"),
    ],
)
def test_a_broken_rule_is_refused_by_field(changes, field):
    with pytest.raises(InvalidInput) as refusal:
        replace(BASE, **changes)
    assert refusal.value.field == field


@pytest.mark.parametrize(
    "changes",
    [
        {"periods": 1001},
        {"demand": 1e12},
        {"actual_demand": Normal(1e6, 1e5)},
        {"periods": 1000, "demand": 300},
        {"periods": 1000, "demand": 100, "budget": 1e6, "shortage_penalty": "quadratic"},
    ],
)
def test_a_request_past_a_limit_is_refused(changes):
    with pytest.raises(TooLarge):
        replace(BASE, **changes)


@pytest.mark.parametrize("form", [{}, {"whole_units": False}, {"shortage_penalty": "relative_quadratic"}])
@pytest.mark.parametrize("field", ["budget", "permanent_cost", "contingent_cost", "shortage_cost", "deficit_cost"])
@pytest.mark.parametrize("value", [1e-12, 1e12])
def test_extreme_amounts_give_a_finite_answer(form, field, value):
    answer = solve(replace(BASE, **form, **{field: value}))
    json.dumps(asdict(answer), allow_nan=False)
    assert 0 <= answer.overspend_probability <= answer.exhausted_probability <= 1
