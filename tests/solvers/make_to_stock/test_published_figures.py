"""Mincsovics 2008, chapter 2, with demand rounded to the nearest unit."""

from dataclasses import replace

import pytest
from pytest import approx

from solvers.common.distributions import Discrete, Normal
from solvers.make_to_stock import MakeToStockProblem, solve


def season(scale=1.0, variation=0.2):
    return [Normal(scale * mean, scale * mean * variation) for mean in (10, 15, 10, 5) * 3]


BASE = MakeToStockProblem(season(), 2.5, 3, 1, 10, 0.99)


def by_lead_time(lead_times, **changes):
    return [solve(replace(BASE, contingent_lead_time=lead, permanent_levels=(), **changes)) for lead in lead_times]


def test_the_base_case_at_each_lead_time():
    answers = by_lead_time(range(4))
    assert [answer.expected_cost for answer in answers] == approx([362.80446, 382.46615, 389.94131, 394.43634])
    assert [answer.permanent for answer in answers] == [7, 7, 8, 9]
    for answer in answers:
        assert (answer.method, answer.gap, answer.without_contingent.permanent) == ("exact", 0, 12)
        assert answer.without_contingent.expected_cost == approx(426.39615)


@pytest.mark.parametrize(
    ("changes", "percentages"),
    [
        ({"contingent_cost": 1}, [63.35, 58.94, 57.63, 57.36]),
        ({"contingent_cost": 2.5}, [22.87, 17.90, 14.57, 12.71]),
        ({"contingent_cost": 4}, [8.92, 5.58, 4.91, 4.21]),
        ({"contingent_cost": 8}, [1.75, 0.42, 0.37, 0.34]),
        ({"backorder_cost": 5}, [11.79, 7.91, 6.49, 5.54]),
        ({"backorder_cost": 250}, [24.82, 18.06, 15.49, 14.22]),
    ],
)
def test_the_value_of_flexibility_in_table_2_2(changes, percentages):
    values = [100 * answer.flexibility_value for answer in by_lead_time(range(4), **changes)]
    assert values == approx(percentages, abs=0.006)


@pytest.mark.parametrize(
    ("actual", "percentages"),
    [
        (season(scale=0.96), [14.57, 10.00, 7.18]),
        (season(scale=1.04), [17.04, 11.50, 10.13]),
        (season(variation=0.2 * 1.14), [15.76, 10.52, 8.80]),
    ],
)
def test_the_forecast_errors_in_table_2_3(actual, percentages):
    values = [100 * answer.actual.flexibility_value for answer in by_lead_time(range(3), actual_demand=actual)]
    assert values == approx(percentages, abs=0.006)


@pytest.mark.parametrize(
    ("changes", "levels"),
    [
        ({"contingent_cost": 2.51}, [0, 0, 2, 3]),
        ({"contingent_cost": 2.6}, [3, 3, 4, 6]),
        ({"contingent_cost": 5}, [10, 11, 11, 11]),
        ({"demand": season(variation=0)}, [7, 7, 7, 7]),
        ({"demand": season(variation=0.3), "backorder_cost": 50}, [5, 6, 8, 9]),
    ],
)
def test_the_permanent_levels_in_table_2_4(changes, levels):
    assert [answer.permanent for answer in by_lead_time(range(4), **changes)] == levels


def test_example_2_1_books_workers_while_capacity_stands_idle():
    demand = [0, Discrete([0, 30], [0.6, 0.4]), *[0] * 9, *[10] * 4]
    answer = solve(MakeToStockProblem(demand, 2.4, 3.2, 1, 5, contingent_lead_time=2, permanent=10))
    assert (answer.now.produce, answer.now.order_contingent, answer.pipeline) == (0, 10, [0, 0])
    assert answer.expected_cost == approx(472)


def test_example_2_2_in_tenths_of_a_unit():
    demand = [Normal(30, 6), Normal(210, 42)]
    answer = solve(MakeToStockProblem(demand, 2.5, 3, 2.98, 5, 0.99, 1, permanent=60, pipeline=[0]))
    assert (answer.now.produce, answer.now.order_contingent) == (48, 103)
    assert answer.expected_cost == approx(850.85738)
