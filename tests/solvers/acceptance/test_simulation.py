from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import optimize

from benchmarks import shops
from solvers.acceptance import (
    Moment,
    Rfq,
    Stream,
    hindsight_profit,
    hindsight_profits,
    run_first_come,
    run_flat_rate,
    run_policy,
    sample_streams,
    solve,
)
from solvers.acceptance.penalty import band_floors, shortfalls
from solvers.acceptance.runs import runs_of
from solvers.common.errors import InvalidInput
from tests.solvers.acceptance.draws import book_of, random_shop


def quote_one_by_one(policy, stream):
    shop, earnings = policy.shop, np.zeros(len(stream))
    whole = book_of(shop)
    for index, now in enumerate(stream.period - 1):
        book = replace(book_of(shop, now + 1), regular=whole.regular[now:], overtime=whole.overtime[now:])
        if shop.perishing:
            book.regular[0] = min(book.regular[0], int((1 - stream.elapsed[index]) * shop.regular_steps[now] + 1e-9))
            book.overtime[0] = min(book.overtime[0], int((1 - stream.elapsed[index]) * shop.overtime_steps[now] + 1e-9))
        rules = stream.splittable[index], stream.earliest_start[index]
        rfq = Rfq(stream.steps[index], stream.lead_time[index], stream.margin[index], 0, *rules)
        quote = policy.stage(now + 1).quote(book, Moment(elapsed=stream.elapsed[index]), rfq)
        if quote and quote.accept:
            book.regular[:] -= quote.best.regular
            book.overtime[:] -= quote.best.overtime
            earnings[index] = rfq.price * quote.best.growth - quote.best.overtime_cost
    return earnings


@pytest.mark.parametrize("seed", range(18))
def test_the_simulator_decides_as_quotes_do(seed):
    method, size = ("exact", 3) if seed < 6 else ("approximate", 30)
    shop = random_shop(seed, 6, size, ("fixed", "poisson")[seed % 2], method=method, perishing=seed >= 12)
    policy, streams = solve(shop), sample_streams(shop, 8, seed)
    for stream, outcome in zip(streams, run_policy(policy, streams), strict=True):
        assert outcome.earnings == approx(quote_one_by_one(policy, stream))
        assert outcome.regular_used + outcome.overtime_used == stream.steps[outcome.finish > 0].sum()


@pytest.mark.parametrize("seed", range(6))
def test_an_exact_policy_earns_in_simulation_what_it_expects(seed):
    shop = random_shop(seed, kind=("fixed", "poisson")[seed % 2], continuous=seed > 2)
    policy = solve(shop)
    profits = [outcome.profit for outcome in run_policy(policy, sample_streams(shop, 1500))]
    assert np.mean(profits) == approx(policy.summary.expected_profit, abs=4 * np.std(profits) / 1500**0.5 + 1e-9)


def linear_programme(shop, stream):
    """One column for each order and period that it may use, and one for each period's overtime."""
    count, periods = len(stream), shop.periods
    whole, pairs = shop.regular_steps + shop.overtime_steps, []
    for order, now in enumerate(stream.period - 1):
        window = range(now + stream.earliest_start[order] - 1, min(now + stream.lead_time[order], periods))
        pairs += [(order, period) for period in window if whole[window].sum() >= stream.steps[order]]
    matrix = np.zeros((count + periods, len(pairs) + periods))
    for column, (order, period) in enumerate(pairs):
        matrix[[order, count + period], column] = 1
    matrix[count:, len(pairs) :] = -np.eye(periods)
    costs = [-stream.margin[order] / stream.steps[order] for order, _ in pairs] + shop.overtime_costs.tolist()
    bounds = [(0, None)] * len(pairs) + [(0, most) for most in shop.overtime_steps]
    return -optimize.linprog(costs, matrix, np.r_[stream.steps, shop.regular_steps], bounds=bounds).fun


@pytest.mark.parametrize("seed", range(12))
def test_hindsight_is_the_optimum_of_its_linear_programme(seed):
    shop = random_shop(seed, 12, 9, interest_rate=0)
    streams = sample_streams(shop, 5, seed)
    assert hindsight_profits(shop, streams) == approx([linear_programme(shop, each) for each in streams], abs=1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_hindsight_on_any_slots_is_the_optimum_of_the_same_programme(seed):
    shop = random_shop(seed, 12, 9, interest_rate=0)
    (stream,) = sample_streams(shop, 1, seed)
    _, first, last, steps = runs_of(shop, [stream]).orders.T
    slots = shop.regular_steps, shop.overtime_steps, shop.overtime_costs * shop.step
    found = hindsight_profit(*slots, np.minimum(first, shop.periods), last, steps, stream.margin)
    assert found == approx(linear_programme(shop, stream), abs=1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_no_rule_beats_hindsight_on_any_stream(seed):
    shop = random_shop(seed, 8, 12, "poisson", perishing=seed % 2 == 0, method="approximate")
    streams = sample_streams(shop, 30, seed)
    bounds = np.array(hindsight_profits(shop, streams))
    for outcomes in (run_policy(solve(shop), streams), run_first_come(shop, streams), run_flat_rate(shop, streams, 3)):
        assert (np.array([outcome.profit for outcome in outcomes]) <= bounds + 1e-6).all()


@pytest.mark.parametrize("kind, dispersion", [("fixed", 1), ("poisson", 1), ("poisson", 5)])
def test_nobody_without_foresight_pays_the_penalty_on_average(kind, dispersion):
    shop = shops.mixed_shop(shops.SMALL_SHOP, 2, 6, 1.5, kind=kind)
    arrivals = replace(shop.forecast.arrivals, dispersion=dispersion)
    shop = replace(shop, forecast=replace(shop.forecast, arrivals=arrivals))
    streams = sample_streams(shop, 2500)
    joined = runs_of(shop, streams)
    charged = np.split(shortfalls(shop, joined, band_floors(joined), 5).T, joined.cuts[1:-1])
    runs = zip(streams, run_first_come(shop, streams), charged, strict=True)
    paid = np.array([stream.steps * (outcome.finish > 0) @ charges for stream, outcome, charges in runs])
    assert (np.abs(paid.mean(axis=0)) < 3 * paid.std(axis=0) / 50).all()


def test_bursts_have_the_dispersion_asked_for():
    shop = shops.heavy_tailed(types=5)
    counts = np.concatenate([np.bincount(each.period, minlength=79)[1:] for each in sample_streams(shop, 200)])
    assert (counts.mean(), counts.var() / counts.mean()) == approx((3, 4), rel=0.05)


def test_first_come_takes_what_a_flat_rate_turns_down():
    shop = shops.small()
    stream = Stream([1, 1, 1], [0.1, 0.2, 0.3], [6, 2, 6], [1] * 3, [1] * 3, [60, 100, 900], [True] * 3)
    assert run_first_come(shop, [stream])[0].earnings.tolist() == [60, 0, 0]
    assert run_flat_rate(shop, [stream], 40)[0].earnings.tolist() == [0, 100, 900 - 2 * 60]


@pytest.mark.parametrize(
    "field, values",
    [("period", [2, 1]), ("period", [1, 14]), ("elapsed", [0, 2]), ("steps", [1, 0]), ("margin", [1, np.nan])],
)
def test_a_stream_that_cannot_be_replayed_is_refused(field, values):
    stream = Stream(*[[1, 1]] * 7)
    with pytest.raises(InvalidInput, match=field):
        run_first_come(shops.small(), [replace(stream, **{field: values})])
