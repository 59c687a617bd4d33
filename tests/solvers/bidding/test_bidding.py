import dataclasses
import math

import numpy as np
import pytest
from scipy.special import expit

from solvers.bidding import WinCurve, fit_win_curve, recommend
from solvers.common.errors import InvalidInput

CURVE = WinCurve(intercept=6, unit_price=-0.05, lead_time=-0.2, min_unit_price=60, max_unit_price=160)


def quotes(count, lead_time=-0.2, seed=1):
    random = np.random.default_rng(seed)
    prices, leads = random.uniform(60, 160, count), random.integers(2, 9, count)
    return prices, leads, random.random(count) < expit(6 - 0.05 * prices + lead_time * leads)


def test_the_chance_is_logistic():
    assert CURVE.chance(100, 5) == pytest.approx(0.5)
    assert CURVE.chance(80, 5) == pytest.approx(1 / (1 + math.exp(-1)))
    assert CURVE.chance(1e12, 1) == 0


@pytest.mark.parametrize(
    "change",
    [{"unit_price": 0}, {"intercept": math.nan}, {"min_unit_price": -1}, {"max_unit_price": 59}, {"max_lead_time": 0}],
)
def test_a_senseless_curve_is_refused(change):
    with pytest.raises(InvalidInput) as refusal:
        dataclasses.replace(CURVE, **change)
    assert refusal.value.field in change


@pytest.mark.parametrize("seed", range(60))
def test_the_bid_matches_a_grid_search(seed):
    random = np.random.default_rng(seed)
    low, high = sorted(random.uniform(20, 200, 2))
    first, last = sorted(map(int, random.integers(1, 9, 2)))
    curve = WinCurve(
        random.uniform(0, 9), -random.uniform(0.01, 0.1), random.uniform(-0.5, 0.1), low, high, last, first
    )
    workload = random.uniform(0.5, 40)
    thresholds = [None if random.random() < 0.3 else workload * random.uniform(0, 200) for _ in range(6)]
    grid = np.linspace(low, high, 5001)
    gains = {
        lead: (
            expit(curve.intercept + curve.unit_price * grid + curve.lead_time * lead) * (grid * workload - floor)
        ).max()
        for lead, floor in enumerate(thresholds, 1)
        if floor is not None and first <= lead <= last
    }
    bid = recommend(curve, workload, thresholds)
    if max(gains.values(), default=0) <= 0:
        assert bid is None
        return
    assert gains[bid.lead_time] == max(gains.values())
    assert bid.expected_gain == pytest.approx(gains[bid.lead_time], rel=1e-5)
    assert low * workload <= bid.price <= high * workload
    assert bid.win_probability == pytest.approx(curve.chance(bid.price / workload, bid.lead_time))
    assert bid.expected_gain == pytest.approx(bid.win_probability * (bid.price - thresholds[bid.lead_time - 1]))


@pytest.mark.parametrize("thresholds", [[], [None], [1600.0], [math.inf]])
def test_there_is_no_bid_unless_a_price_in_range_beats_the_threshold(thresholds):
    assert recommend(CURVE, 10, thresholds) is None


def test_a_tie_goes_to_the_shortest_lead_time():
    assert recommend(dataclasses.replace(CURVE, lead_time=0), 10, [None, 500, 500]).lead_time == 2


def test_a_cliff_is_bid_just_below_its_edge():
    bid = recommend(WinCurve(1e8, -1e6, 0, 0, 200), 1, [10])
    assert 99.999 < bid.price < 100
    assert bid.win_probability > 0.999


def test_the_fit_finds_known_coefficients():
    prices, leads, won = quotes(20_000)
    curve = fit_win_curve(prices, leads, won)
    assert (curve.intercept, curve.unit_price, curve.lead_time) == pytest.approx((6, -0.05, -0.2), rel=0.08)
    assert (curve.min_unit_price, curve.max_unit_price) == (prices.min(), prices.max())
    assert (curve.min_lead_time, curve.max_lead_time) == (2, 8)


@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_the_fit_does_not_depend_on_the_unit_of_money(scale):
    prices, leads, won = quotes(300)
    scaled = fit_win_curve(prices * scale, leads, won)
    assert scaled.chance(90 * scale, 3) == pytest.approx(fit_win_curve(prices, leads, won).chance(90, 3), rel=1e-5)


@pytest.mark.parametrize("wild", [1e3, 1e5, 1e8])
def test_one_wild_lost_price_leaves_the_curve_alone(wild):
    prices, leads, won = quotes(300)
    curve = fit_win_curve([*prices, wild], [*leads, 3], [*won, False])
    assert curve.unit_price == pytest.approx(fit_win_curve(prices, leads, won).unit_price, rel=0.01)


def test_perfectly_separated_quotes_give_a_finite_curve():
    prices = np.arange(91.0, 111)
    curve = fit_win_curve(prices, [4] * 20, prices <= 100)
    assert curve.chance(100.5, 4) == pytest.approx(0.5, abs=1e-4)
    assert 0.5 < curve.chance(100, 4) < 0.9


def test_a_lead_time_that_seems_to_help_or_only_mirrors_the_price_has_no_effect():
    prices, leads, won = quotes(2000, lead_time=0.2)
    assert fit_win_curve(prices, leads, won).lead_time == 0
    assert fit_win_curve(prices, prices / 10, won).lead_time == 0


@pytest.mark.parametrize(
    ("prices", "won", "cause"),
    [
        ([], [], "0 won and 0 lost"),
        (range(20), [True] * 18 + [False] * 2, "18 won and 2 lost"),
        ([5] * 20, [True, False] * 10, "same price"),
        (range(20), [False] * 10 + [True] * 10, "no clear fall"),
        (range(20), [True, False] * 10, "no clear fall"),
        ([math.nan] * 20, [True, False] * 10, "unit_prices.0"),
        (range(19), [True, False] * 10, "one per quote"),
    ],
)
def test_quotes_that_cannot_give_a_curve_are_refused_with_the_cause(prices, won, cause):
    with pytest.raises(InvalidInput, match=cause):
        fit_win_curve(list(prices), [3] * len(won), won)
