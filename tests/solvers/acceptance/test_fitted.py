from dataclasses import asdict, replace
from functools import cache

import numpy as np
import pytest
from pytest import approx

from benchmarks import shops
from solvers.acceptance import Arrivals, Forecast, Moment, OrderType, Rfq, Shop, sample_streams, solve
from solvers.common.distributions import Discrete, Gamma, Lognormal, Normal, Poisson, Uniform
from solvers.common.watch import Watch
from tests.solvers.acceptance.draws import book_of


@cache
def both_policies(load, season):
    return [solve(shops.small(load, season, method=method)) for method in ("approximate", "exact")]


@pytest.mark.parametrize("load, season, booked", [(1.3, 0, 0), (2, 0.5, 0), (1.3, 0, 0.5), (2, 0.5, 1)])
def test_curves_earn_nearly_the_optimum_from_any_backlog(load, season, booked):
    policies = both_policies(load, season)
    streams = sample_streams(policies[0].shop, 1000, 3)
    fitted, exact = (shops.profit_after_backlog(policy, streams, booked, 5) for policy in policies)
    assert fitted / exact > 0.993


def test_curves_cope_with_orders_that_leave_useless_last_steps():
    shop = shops.mixed_shop(shops.random_mix(15, 4, 4), 13, 9, 3, kind="fixed", overtime=3, max_lead_time=4)
    streams = sample_streams(shop, 200)
    policies = (solve(replace(shop, method=method)) for method in ("approximate", "exact"))
    fitted, exact = (shops.profit_after_backlog(policy, streams, 0, 0) for policy in policies)
    assert fitted / exact > 0.99


def test_a_step_that_will_have_perished_before_the_next_order_is_free():
    shop = Shop(1, 4, Forecast(Arrivals("fixed", 2), [OrderType(1, 1, 1, margin=10)]), perishing=True)
    stage, book = solve(shop).stage(1), book_of(shop, 1, 1)
    # The second order comes when a quarter of the period is left, and finds one step at most.
    assert [stage.quote(book, Moment(1), Rfq(steps, 1)).threshold for steps in (2, 3)] == approx([0, 10])


def test_the_bound_lies_between_the_optimum_and_hindsight():
    fitted, exact = (policy.summary for policy in both_policies(2, 0.5))
    assert fitted.expected_profit == approx(exact.expected_profit, abs=4 * fitted.standard_error)
    assert exact.expected_profit < fitted.bound < fitted.hindsight_bound
    assert fitted.gap == approx(fitted.bound / fitted.expected_profit - 1)


@pytest.mark.parametrize("used", [0, 3, 8])
def test_fitted_values_of_a_book_are_near_the_exact_ones(used):
    policies = both_policies(1.3, 0)
    book = book_of(policies[0].shop, 1, used * (np.arange(13) < 4))
    fitted, exact = (policy.stage(1).expected_profit(book, Moment(0)) for policy in policies)
    assert fitted == approx(exact, rel=0.025)


@pytest.mark.parametrize(
    "shop, share",
    [
        (shops.weekly(), 0.97),
        (shops.weekly(perishing=True), 0.95),
        (replace(shops.heavy_tailed(types=40), periods=40), 0.88),
    ],
    ids=["weekly", "perishing", "heavy tails"],
)
def test_a_real_sized_shop_nears_hindsight_and_beats_the_flat_rate(shop, share):
    summary = solve(shop).summary
    assert summary.method == "approximate" and summary.expected_profit > share * summary.hindsight_bound
    assert summary.expected_profit > 1.015 * summary.flat_rate_profit > 1.015 * summary.first_come_profit


def test_in_a_slack_shop_thresholds_fall_to_cost():
    shop = shops.weekly(0.2)
    quote = solve(shop).stage(1).quote(book_of(shop), Moment(1), Rfq(24, 4, variable_cost=900))
    assert 900 <= quote.threshold < 905


def test_the_answer_does_not_depend_on_the_units_of_work_or_money():
    def threshold(scale, money):
        mix = [
            (weight, hours * scale, lead, low * money, high * money)
            for weight, hours, lead, low, high in shops.MACHINE_SHOP
        ]
        shop = shops.mixed_shop(mix, 6, 80 * scale, 1.5, overtime=16 * scale, overtime_cost=60 * money)
        return solve(shop).stage(1).quote(book_of(shop), Moment(1), Rfq(40 * scale, 4)).threshold / scale / money

    assert [threshold(10**9, 1e-9), threshold(1000, 1e9)] == approx([threshold(1, 1)] * 2, rel=0.03)


def test_perishing_time_and_bursts_are_never_called_exact():
    shop = shops.small(kind="poisson", max_lead_time=2)
    bursty = replace(shop.forecast, arrivals=replace(shop.forecast.arrivals, dispersion=2))
    methods = [
        solve(each).summary.method for each in (shop, replace(shop, perishing=True), replace(shop, forecast=bursty))
    ]
    assert methods == ["exact", "approximate", "approximate"]


ODD_ORDERS = [
    OrderType(1, 1, 2, 0),
    OrderType(1, 1, 0, 5),
    OrderType(1, 1, 2, -5),
    OrderType(1, 1e15, 2, unit_margin=1e15),
    OrderType(1, 1e-9, 1e15, 1e-9),
    OrderType(1, 2, 3, 1e15, earliest_start=10**9),
    OrderType(1, Lognormal(2, 200), Poisson(2), unit_margin=Normal(0, 1e12)),
    OrderType(1, Discrete((0, 2), (0.5, 0.5)), Uniform(0, 1), Gamma(1e-9, 1e-8), splittable=False),
]


@pytest.mark.parametrize("kind", ODD_ORDERS)
@pytest.mark.parametrize(
    "periods, regular, rate, method",
    [
        (1, 2, 2, "exact"),
        (3, 2, 2, "approximate"),
        (3, 0, 2, "auto"),
        (3, 10**12, 2, "auto"),
        (3, 50, 0, "approximate"),
    ],
)
def test_odd_shops_give_finite_answers(kind, periods, regular, rate, method):
    shop = Shop(periods, regular, Forecast(Arrivals("poisson", rate), [kind]), method=method)
    policy, book = solve(shop), book_of(shop)
    stage = policy.stage(1)
    numbers = [*list(asdict(policy.summary).values())[1:], *stage.thresholds(book, Moment(1), Rfq(1, 1))]
    numbers += [stage.expected_profit(book, Moment(0)), *stage.capacity_values(book, Moment(0)).regular]
    assert all(0 <= number < np.inf for number in numbers if number is not None)


@pytest.mark.parametrize("method", ["exact", "approximate"])
def test_progress_rises_to_one_and_can_cancel(method):
    shop, seen = shops.small(method=method, max_lead_time=3), []
    solve(shop, Watch(on_progress=seen.append))
    assert seen == sorted(seen) and seen[-1] == approx(1) and np.diff(seen).max() < 0.2

    def cancel(done):
        if done > 0.5:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        solve(shop, Watch(on_progress=cancel))
