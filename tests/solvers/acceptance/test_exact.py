from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from solvers.acceptance import Arrivals, Forecast, Moment, OrderType, Rfq, Shop, solve
from solvers.common.distributions import Uniform
from tests.solvers.acceptance.draws import book_of, random_book, random_rfq, random_shop
from tests.solvers.acceptance.reference import BruteForce

ONE_A_PERIOD = Arrivals("fixed", 1)
FIRST = Moment(arrival=1)


def test_the_papers_single_sized_orders_have_a_threshold_of_4_625():
    forecast = Forecast(ONE_A_PERIOD, [OrderType(1, 1, 3, Uniform(2, 14))])
    shop = Shop(3, [0, 1, 1], forecast, overtime=[0, 1, 0], overtime_cost=5)
    policy = solve(shop)
    quote = policy.stage(1).quote(book_of(shop), FIRST, Rfq(1, 3, price=10))
    assert (policy.summary.method, policy.summary.expected_profit) == ("exact", approx(19.66211, abs=1e-5))
    assert (quote.threshold, quote.expected_gain, quote.accept) == (approx(4.625), approx(5.375), True)
    assert quote.best.regular.tolist() == [0, 1, 0]


def test_the_papers_mixed_orders_run_in_period_two_and_a_third_week_is_worth_nothing():
    rows = (0.1, 1, 1, 8), (0.1, 1, 2, 8), (0.2, 1, 1, 12), (0.1, 1, 2, 12), (0.1, 2, 1, 18), (0.4, 2, 2, 18)
    forecast = Forecast(ONE_A_PERIOD, [OrderType(*row) for row in rows])
    shop = Shop(3, [0, 2, 1], forecast, overtime=[1, 0, 0], overtime_cost=10, interest_rate=0.1)
    policy, question = solve(shop), (book_of(shop), FIRST, Rfq(2, 3, price=18))
    plans = policy.stage(1).plans(*question, limit=5)
    assert policy.summary.expected_profit == approx(25.024)
    assert [plan.threshold for plan in plans] == approx([13.32727, 13.43636, 15.1, 15.2], abs=1e-5)
    assert [plan.regular.tolist() for plan in plans[:2]] == [[0, 2, 0], [0, 1, 0]]
    assert policy.stage(1).thresholds(*question) == [None, approx(13.32727), approx(13.32727)]


def test_an_rfq_may_reach_further_than_any_forecast_order():
    forecast = Forecast(ONE_A_PERIOD, [OrderType(0.3, 1, 3, 5), OrderType(0.7, 2, 4, 8)])
    shop = Shop(6, [0, 0, 1, 2, 1, 2], forecast)
    rfq = Rfq(3, 6, price=15, splittable=False)
    quote = solve(shop).stage(1).quote(book_of(shop), FIRST, rfq)
    assert quote.exact and quote.best.regular.tolist() == [0, 0, 0, 1, 1, 1]
    assert quote.threshold == approx(min(BruteForce(shop).appraise(0, 1, (0, 0, 1, 2, 1, 2), rfq))[0])


@pytest.mark.parametrize("seed", range(30))
def test_every_plan_is_priced_as_brute_force_prices_it(seed):
    shop, rng = random_shop(seed), np.random.default_rng(seed)
    policy, brute = solve(shop), BruteForce(shop)
    assert policy.summary.expected_profit == approx(brute.expected_profit)
    for _ in range(30):
        now = int(rng.integers(shop.periods - 1))
        arrival = int(rng.integers(shop.arrival_counts[now] + 1))
        stage, book, rfq = policy.stage(now + 1), random_book(rng, shop, now + 1), random_rfq(rng, shop, 4)
        state, moment = tuple((book.regular + book.overtime).tolist()), Moment(arrival)
        rows, quote = brute.appraise(now, arrival, state, rfq), stage.quote(book, moment, rfq)
        gains = sorted((gain for _, gain in rows), reverse=True)
        assert stage.is_exact_for(book)
        assert stage.expected_profit(book, moment) == approx(brute.values[now, arrival][state])
        assert [plan.expected_gain for plan in stage.plans(book, moment, rfq, 999)] == approx(gains, abs=1e-9)
        assert (quote is None) == (not rows)
        if rows:
            assert (quote.threshold, quote.expected_gain) == approx((min(rows)[0], gains[0]), abs=1e-9)
            assert quote.accept == (gains[0] >= 0)


@pytest.mark.parametrize("seed", range(100, 110))
def test_continuous_workloads_lead_times_and_margins_agree_with_brute_force(seed):
    shop = random_shop(seed, periods=3, continuous=True)
    assert solve(shop).summary.expected_profit == approx(BruteForce(shop).expected_profit, rel=1e-4)


@pytest.mark.parametrize("seed", range(200, 207))
def test_poisson_arrivals_agree_with_an_adaptive_integration(seed):
    shop = random_shop(seed, periods=3, kind="poisson")
    assert solve(shop).summary.expected_profit == approx(BruteForce(shop).expected_profit, rel=1e-5)


@pytest.mark.parametrize("seed", range(300, 306))
def test_capacity_values_are_what_a_shop_with_one_more_unit_earns(seed):
    shop = random_shop(seed, periods=3, size=2)
    shop = replace(shop, regular=(shop.regular_steps + 1).tolist())
    policy = solve(shop)
    values = policy.stage(1).capacity_values(book_of(shop), Moment(0))

    def gain(**changes):
        return BruteForce(replace(shop, **changes)).expected_profit - policy.summary.expected_profit

    units = np.eye(3, dtype=int)
    assert values.exact and values.overtime_option == approx(-gain(overtime=0), abs=1e-9)
    assert values.regular == approx([gain(regular=shop.regular_steps + unit) for unit in units], abs=1e-9)
    assert values.overtime == approx([gain(overtime=shop.overtime_steps + unit) for unit in units], abs=1e-9)


def test_a_smaller_step_with_smaller_amounts_is_the_same_shop():
    def profit(step, regular, workload):
        forecast = Forecast(Arrivals("fixed", 2), [OrderType(1, workload, 2, Uniform(0, 9))])
        return solve(Shop(3, regular, forecast, step=step)).summary.expected_profit

    assert profit(0.1, 0.3, 0.2) == profit(0.1, 0.39, 0.11) == profit(1, 3, 2)
