"""Capacity advice across work centres."""

import pytest

from app.history.capacity import recommend_capacity
from app.history.schema import CapacityRequest
from solvers.common.errors import InvalidInput
from solvers.common.watch import Watch
from tests.app.history.pasts import routed_shop, shop

# Three orders a period for certain, each worth 500 and due at once. The mill has time for one and the saw for two.
STEPS = [{"work_centre": "saw", "workload": 2}, {"work_centre": "mill", "workload": 5}]
CERTAIN = {
    "calendar": {"periods": 3},
    "handover": 0,
    "work_centres": {"saw": {"capacity": {"regular": 4}}, "mill": {"capacity": {"regular": 5}}},
    "forecast": {
        "arrivals": {"kind": "fixed", "per_period": 3},
        "order_types": [{"probability": 1, "operations": STEPS, "lead_time": 1, "margin": 500}],
    },
}


def recommend(resource=None, watch=None, **request):
    return recommend_capacity(resource or routed_shop(**CERTAIN), 0, CapacityRequest(**request), watch or Watch())


def test_an_hour_and_a_shift_pay_at_the_bottleneck_and_nowhere_else():
    answer = recommend(regular_cost=30)
    mill, saw = answer.work_centres
    assert (answer.work_centre, mill.load, mill.shift, saw.load) == ("mill", 3, 5, 1.5)
    assert (mill.unit_value, mill.unit_gain, saw.unit_value) == pytest.approx((100, 70, 0))
    assert (answer.best.regular, answer.best.gain) == (10, pytest.approx(3 * (500 - 5 * 30)))
    assert (saw.shift_gain_with_hindsight, saw.with_shift) == (pytest.approx(-3 * 4 * 30), None)
    assert answer.explanation == (
        "One more hour a period pays most at mill, where it earns about 100 and costs 30. "
        "One more shift pays most at mill: 5 hours a period there gain 1,050 over 3 periods, after its cost."
    )


def test_a_shift_earns_only_until_the_next_centre_is_full():
    mill = recommend(regular_cost=10, shift=10).work_centres[0]
    assert (mill.with_shift.gain, mill.with_shift.utilisation) == pytest.approx((3 * (500 - 100), 10 / 15))


def test_time_that_costs_more_than_it_earns_is_not_advised():
    answer = recommend(regular_cost=30, regular_costs={"mill": 110})
    assert answer.best == answer.current and answer.best.gain == 0
    assert "pays at no work centre: at best, at mill, it earns about 100 and costs 110" in answer.explanation
    assert "One more shift pays nowhere" in answer.explanation


def test_a_shift_is_added_to_each_period_of_a_capacity_that_varies():
    centres = CERTAIN["work_centres"] | {"mill": {"capacity": {"regular": [10, 0, 5]}}}
    answer = recommend(routed_shop(**CERTAIN | {"work_centres": centres}), regular_cost=0, shift=5)
    assert (answer.work_centre, answer.best.gain) == ("mill", pytest.approx(2 * 500))


def test_a_shift_is_eight_hours_on_each_working_day_of_a_centre_that_runs_longer():
    calendar = {"period": "week", "start": "2026-01-05", "periods": 2}
    centres = {"saw": {"capacity": {"regular": 120}}, "mill": {"machines": 2, "capacity": {"regular": 60}}}
    answer = recommend(routed_shop(**CERTAIN | {"calendar": calendar, "work_centres": centres}), regular_cost=30)
    assert {each.work_centre: each.shift for each in answer.work_centres} == {"saw": 40, "mill": 30}


def test_the_levels_of_one_centre_are_studied_with_the_others_as_they_are():
    answer = recommend(regular_cost=30, work_centre="mill", regular_levels=[0, 5, 10, 15])
    profits = {level.regular: level.expected_profit / 3 for level in answer.levels}
    assert profits == pytest.approx({0: 0, 5: 500 - 150, 10: 1000 - 300, 15: 1000 - 450})
    assert answer.explanation.startswith("Hold 10 regular and 0 overtime hours a period at mill")
    assert recommend(regular_cost=30, work_centre="mill", time_limit=1, watch=Watch(0)).best.regular == 10


@pytest.mark.parametrize(
    ("resource", "asked", "message"),
    [
        (None, {"work_centre": "mil"}, "work_centre: 'mil' is no work centre"),
        (None, {"regular_costs": {"lathe": 1}}, "regular_costs: 'lathe' is no work centre"),
        (None, {"regular_levels": [5]}, "regular_levels: are one work centre's"),
        (None, {"work_centre": "mill", "shift": 8}, "shift: is for comparing work centres"),
        (None, {"work_centre": "mill", "overtime_levels": [*range(8)]}, "56 levels of a work centre is past the limit"),
        (shop(), {"work_centre": "mill"}, "work_centre: needs a resource with work_centres"),
    ],
)
def test_a_question_that_does_not_suit_the_resource_is_refused(resource, asked, message):
    with pytest.raises(InvalidInput, match=message):
        recommend(resource, regular_cost=30, **asked)
