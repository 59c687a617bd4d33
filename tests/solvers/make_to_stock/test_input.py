import json
from dataclasses import asdict, replace

import pytest

from solvers.common.distributions import Discrete, Normal, Poisson
from solvers.common.errors import InvalidInput, TooLarge
from solvers.common.watch import Watch
from solvers.make_to_stock import MakeToStockProblem, solve

BASE = MakeToStockProblem([Poisson(3), 5, Poisson(2)], 2.5, 3, 1, 10, contingent_lead_time=1)


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"demand": []}, "demand"),
        ({"holding_cost": -1}, "holding_cost"),
        ({"discount_factor": 0}, "discount_factor"),
        ({"contingent_lead_time": 4}, "contingent_lead_time"),
        ({"initial_inventory": 0.5}, "initial_inventory"),
        ({"pipeline": [1, 1]}, "pipeline"),
        ({"pipeline": [-1]}, "pipeline.0"),
        ({"actual_demand": [1]}, "actual_demand"),
        ({"output": []}, "output"),
        ({"output": [1, 2]}, "output.0"),
        ({"output": [0, 1, 3]}, "output.2"),
        ({"output": [0, 2, 3], "pipeline": [3]}, "pipeline.0"),
        ({"output": [0, 2, 3], "pipeline": [1], "permanent": 2}, "permanent"),
        ({"output": [0, 2, 3], "permanent_levels": [2, 3]}, "permanent_levels.1"),
    ],
)
def test_a_broken_rule_is_refused_with_its_field(changes, field):
    with pytest.raises(InvalidInput) as refusal:
        replace(BASE, **changes)
    assert (refusal.type, refusal.value.field) == (InvalidInput, field)


@pytest.mark.parametrize(
    "changes",
    [
        {"demand": [1] * 401},
        {"demand": [1] * 100, "contingent_lead_time": 61},
        {"demand": [2e9]},
        {"actual_demand": [1, 1, Normal(1e6, 2e5)]},
        {"demand": [Normal(1e6, 5e4)] * 52},
        {"permanent_levels": range(51)},
    ],
)
def test_a_size_past_its_limit_is_refused(changes):
    with pytest.raises(TooLarge):
        replace(BASE, **changes)


EXTREMES = [
    *({f"{name}_cost": value} for name in ("permanent", "contingent", "holding", "backorder") for value in (0, 1e12)),
    {"discount_factor": 1e-300},
    {"demand": [0]},
    {"demand": [Discrete([0, 1e9], [0.5, 0.5])] * 2},
    {"initial_inventory": 10**9},
    {"initial_inventory": -(10**9)},
    {"permanent": 10**9, "pipeline": [10**9]},
    {"output": [0]},
    {"output": [0, 10**9, 0], "permanent": 2},
    {"actual_demand": [0, 1e9, 0]},
]


@pytest.mark.parametrize("seconds", [0, 10])
@pytest.mark.parametrize("changes", EXTREMES)
def test_extreme_input_gives_a_finite_answer(changes, seconds):
    answer = solve(replace(BASE, **changes), Watch(seconds))
    json.dumps(asdict(answer), allow_nan=False)
    assert 0 <= answer.bound <= answer.expected_cost


def test_levels_are_costed_in_the_order_asked_or_around_the_best_within_the_output_curve():
    asked = solve(replace(BASE, permanent_levels=[6, 0, 6]))
    assert [level.permanent for level in asked.cost_by_permanent] == [6, 0, 6]
    around = solve(replace(BASE, output=[0, 3, 5, 6], permanent=1, pipeline=[1]))
    assert [level.permanent for level in around.cost_by_permanent] == [0, 1, 2]


@pytest.mark.parametrize("seconds", [0, 10])
def test_progress_can_cancel_either_method(seconds):
    def cancel(done):
        if done > 0.15:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        solve(BASE, Watch(seconds, cancel))
