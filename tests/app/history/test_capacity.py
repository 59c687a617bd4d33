import pytest

from app.history.capacity import recommend_capacity
from app.history.schema import CapacityRequest
from solvers.common.watch import Watch
from tests.app.history.pasts import shop

# Two orders a period for certain, each of 5 hours and due at once: every figure can be worked out by hand.
CERTAIN = {
    "calendar": {"periods": 3},
    "capacity": {"regular": 5, "overtime": 0, "overtime_cost": 40},
    "forecast": {
        "arrivals": {"kind": "fixed", "per_period": 2},
        "order_types": [{"probability": 1, "workload": 5, "lead_time": 1, "unit_margin": 100}],
    },
    "max_lead_time": 1,
    "method": "auto",
}


def recommend(watch=None, **request):
    return recommend_capacity(shop(**CERTAIN), 0, CapacityRequest(**request), watch or Watch())


@pytest.mark.parametrize(
    ("costs", "level", "profit"),
    [
        ({"regular_cost": 30, "standby_cost": 5}, (10, 0), 700),
        ({"regular_cost": 60, "standby_cost": 5}, (5, 5), 475),
        ({"regular_cost": 120, "standby_cost": 70}, (0, 0), 0),
    ],
)
def test_the_best_level_follows_the_costs(costs, level, profit):
    answer = recommend(regular_levels=[0, 5, 10, 15], overtime_levels=[0, 5], **costs)
    assert (answer.best.regular, answer.best.overtime) == level
    assert answer.best.expected_profit == pytest.approx(3 * profit) == answer.bound
    assert answer.best.gain == pytest.approx(3 * (profit - 500 + 5 * costs["regular_cost"]))
    assert answer.complete and answer.explanation.startswith(f"Hold {level[0]} regular and {level[1]} overtime")


def test_without_levels_it_looks_around_the_most_promising():
    answer = recommend(regular_cost=30)
    assert [level.regular for level in answer.levels] == [5, 7, 8, 9, 10, 11, 12, 13]
    assert (answer.best.regular, answer.best.utilisation, answer.best.share_accepted) == (10, 1, 1)


def test_it_says_when_to_keep_the_present_level_or_to_look_further():
    assert recommend(regular_cost=30, regular_levels=[0, 5, 50]).explanation.startswith("Keep the present capacity: no")
    assert "try levels beyond it" in recommend(regular_cost=30, regular_levels=[5, 10]).explanation


def test_out_of_time_it_still_compares_the_most_promising_level_with_the_present():
    answer = recommend(Watch(0), regular_cost=30)
    assert ([level.regular for level in answer.levels], answer.complete) == ([5, 10], False)
