from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from benchmarks import shops
from solvers.acceptance import (
    Arrivals,
    Forecast,
    Moment,
    OrderType,
    Rfq,
    Shop,
    Stream,
    hindsight_profits,
    run_first_come,
    run_flat_rate,
    run_policy,
    sample_streams,
    solve,
)
from solvers.common.distributions import Uniform
from solvers.common.errors import InvalidInput
from tests.solvers.acceptance.draws import book_of, random_shop
from tests.solvers.acceptance.reference import BruteForce


@pytest.mark.parametrize("seed", range(24))
def test_whatever_is_called_exact_matches_brute_force(seed):
    free_overtime = {"overtime_cost": 0} if seed % 2 else {}
    shop = random_shop(seed, minimum_margin=4, method="exact", **free_overtime)
    summary = solve(shop).summary
    assert summary.method == "exact" or not free_overtime
    if summary.method == "exact":
        assert summary.expected_profit == approx(BruteForce(shop).expected_profit)


@pytest.mark.parametrize("interest_rate", [0, 0.1])
def test_the_tables_leave_out_the_low_part_of_a_range_of_margins(interest_rate):
    def shop(low, chance, **settings):
        forecast = Forecast(Arrivals("fixed", 2, chance), [OrderType(1, 2, 2, unit_margin=Uniform(low, 10))])
        return Shop(4, 2, forecast, interest_rate=interest_rate, **settings)

    summary = solve(shop(0, 1, minimum_margin=6)).summary
    assert (summary.method, summary.expected_profit) == ("exact", approx(solve(shop(6, 0.4)).summary.expected_profit))


def test_a_minimum_that_only_overtime_breaks_is_not_called_exact():
    forecast = Forecast(Arrivals("fixed", 2), [OrderType(1, 1, 2, unit_margin=10)])
    shop = Shop(3, 1, forecast, 1, 4, method="exact")
    methods = [solve(replace(shop, minimum_margin=least)).summary.method for least in (6, 7, 10, 11)]
    assert methods == ["exact", "approximate", "approximate", "exact"]


@pytest.mark.parametrize("settings", [{"method": "exact"}, {"method": "approximate"}, {"replan": True}])
def test_orders_below_the_minimum_crowd_nothing_out(settings):
    forecast = Forecast(Arrivals("fixed", 4), [OrderType(1, 2, 2, unit_margin=Uniform(5, 9))])
    policy = solve(Shop(4, 3, forecast, minimum_margin=10, **settings))
    assert policy.summary.expected_profit == 0
    assert policy.stage(1).quote(book_of(policy.shop), Moment(1), Rfq(3, 2)).threshold == 0


@pytest.mark.parametrize("replan", [False, True])
def test_every_rule_asks_the_minimum_on_top_of_overtime(replan):
    idle = Forecast(Arrivals("fixed", 0), [OrderType(1, 1, 1, margin=1)])
    shop = Shop(1, 6, idle, 2, 60, replan=replan, minimum_margin=50)
    ones = [1] * 4
    stream = Stream(ones, [0.5] * 4, [4] * 4, ones, ones, [174, 175, 319, 320], ones, units=[3.5, 3.5, 4, 4])
    for outcomes in (
        run_policy(solve(shop), [stream]),
        run_first_come(shop, [stream]),
        run_flat_rate(shop, [stream], 9),
    ):
        assert outcomes[0].earnings.tolist() == [0, 175, 0, 200]


@pytest.mark.parametrize("replan", [False, True])
def test_a_fit_that_knows_the_minimum_earns_more_under_it(replan):
    shop = shops.small(2, method="approximate", replan=replan, minimum_margin=100)
    streams, unaware = sample_streams(shop, 300), replace(solve(replace(shop, minimum_margin=0)), shop=shop)
    aware, other = (np.array([run.profit for run in run_policy(each, streams)]) for each in (solve(shop), unaware))
    assert aware.sum() > other.sum()
    assert (aware <= np.array(hindsight_profits(shop, streams)) + 1e-6).all()


@pytest.mark.parametrize("value", [-1, np.nan, np.inf])
def test_a_minimum_margin_must_be_a_finite_amount(value):
    with pytest.raises(InvalidInput, match="minimum_margin"):
        shops.small(minimum_margin=value)
