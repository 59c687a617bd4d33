from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from benchmarks import shops
from solvers.acceptance import (
    CellPrices,
    Moment,
    Rfq,
    Stream,
    hindsight_profits,
    run_first_come,
    run_flat_rate,
    run_policy,
    sample_streams,
    solve,
)
from solvers.acceptance.layout import blank_layout, clear_layout, lay_work
from solvers.acceptance.options import Free
from solvers.common.errors import InvalidInput
from tests.solvers.acceptance.draws import book_of, random_shop
from tests.solvers.acceptance.moving_optimum import MovingOptimum
from tests.solvers.acceptance.moving_reference import (
    PlainShop,
    brute_force_optimum,
    layout_by_lp,
    stage_prices,
    step_prices,
)

TINY = ((2, 1, 1, 120, 240), (3, 2, 2, 50, 150), (2, 3, 3, 30, 90))


def moving_shop(seed, size):
    settings = {"perishing": seed % 4 >= 2, "minimum_margin": 1.5 * (seed % 3 == 0)}
    return random_shop(seed, 7, size, ("fixed", "poisson")[seed % 2], replan=True, **settings)


def profits(outcomes):
    return np.array([outcome.profit for outcome in outcomes])


def test_a_moving_shop_is_never_solved_by_the_tables():
    assert shops.small().solved_exactly and not shops.small(replan=True).solved_exactly
    with pytest.raises(InvalidInput, match="method"):
        shops.small(replan=True, method="exact")


@pytest.mark.parametrize("seed", range(6))
def test_cell_prices_are_what_a_quote_pays_for_each_step(seed):
    shop = random_shop(seed, 6, 40, ("fixed", "poisson")[seed % 2], method="approximate", max_lead_time=None)
    stage, book, moment = solve(shop).stage(2), book_of(shop, 2), Moment(elapsed=0.4)
    prices = stage.cell_prices(moment, 7)
    assert (np.diff(prices.regular) >= 0).all() and (np.diff(prices.overtime) >= 0).all()
    assert min(prices.regular_cells.min(), prices.overtime_cells.min()) >= 1
    assert all((rows[4] == rows[6]).all() for rows in prices)
    listed = step_prices(stage.cell_prices(moment, 5), book.regular, book.overtime, book.overtime_cost)
    for period, (regular, overtime) in enumerate(listed):
        for steps, cost in enumerate(np.cumsum(regular + overtime), 1):
            quote = stage.quote(book, moment, Rfq(steps, period + 1, earliest_start=period + 1))
            assert quote.threshold * stage.growth(5)[period] == approx(cost)


@pytest.mark.parametrize("seed", range(40))
def test_a_layout_costs_what_its_linear_programme_does(seed):
    rng = np.random.default_rng(seed)
    periods = int(rng.integers(1, 10))
    regular, overtime, cost = rng.integers(0, 9, periods), rng.integers(0, 5, periods), rng.uniform(0, 6, periods)
    prices = CellPrices(*np.sort(rng.integers(0, 12, (2, periods, 4))) * 1.0, *rng.integers(1, 5, (2, periods)))
    windows = [(*np.sort(rng.integers(periods, size=2)), rng.integers(1, 6)) for _ in range(periods)]
    work = np.zeros((max(first for first, *_ in windows) + 1, periods), dtype=np.int64)
    for first, due, steps in windows:
        work[first, due] += steps
    left = rng.integers(0, [regular[0], overtime[0]], endpoint=True)
    listed = step_prices(prices, regular, overtime, cost)
    listed[0] = [kind[len(kind) - steps :] for kind, steps in zip(listed[0], left, strict=True)]
    layout, capacity = blank_layout(periods), Free(regular, overtime, cost, regular < 0)
    for stages in ([work], [rng.integers(work + 1), work]):
        clear_layout(layout, capacity, *left, periods)
        added = [lay_work(layout, prices, capacity, each)[0] for each in stages]
        assert sum(added) == approx(layout_by_lp(listed, windows), rel=1e-5)


@pytest.mark.parametrize("seed", range(24))
def test_the_simulator_decides_and_works_as_a_plain_replay_does(seed):
    shop = moving_shop(seed, 5 if seed < 16 else 24)
    policy, streams = solve(shop), sample_streams(shop, 4, seed)

    def flat(rate):
        def prices(now, _, periods):
            rates, cells = rate * shop.growth[now:], np.ones(periods, dtype=int)
            net = np.maximum(rates.astype(np.float32) - shop.overtime_costs[now:], 0)
            return CellPrices(*(row.astype(np.float32).astype(float)[:, None] for row in (rates, net)), cells, cells)

        return prices

    for prices, outcomes in (
        (stage_prices(policy), run_policy(policy, streams)),
        (flat(0), run_first_come(shop, streams)),
        (flat(3.25), run_flat_rate(shop, streams, 3.25)),
    ):
        for stream, outcome in zip(streams, outcomes, strict=True):
            plain = PlainShop(shop, prices, stream)
            assert (outcome.finish.tolist(), outcome.overtime_by_period.tolist()) == (plain.finish, plain.overtime)
            assert outcome.profit == approx(plain.profit)
            assert outcome.regular_used + outcome.overtime_used == stream.steps[outcome.finish > 0].sum()


@pytest.mark.parametrize("seed", range(12))
def test_no_moving_rule_beats_hindsight_or_misses_a_date(seed):
    shop = moving_shop(seed, 12)
    policy, streams = solve(shop), sample_streams(shop, 30, seed)
    assert policy.summary.expected_profit <= policy.summary.bound <= policy.summary.hindsight_bound
    for outcomes in (run_policy(policy, streams), run_first_come(shop, streams), run_flat_rate(shop, streams, 3)):
        assert (profits(outcomes) <= np.array(hindsight_profits(shop, streams)) + 1e-6).all()
        for stream, outcome in zip(streams, outcomes, strict=True):
            assert (outcome.finish < stream.period + stream.lead_time).all()


def test_a_rush_order_moves_an_earlier_one_and_overtime_waits_for_its_date():
    stream = Stream([1, 1], [0.1, 0.2], [14, 6], [3, 1], [1, 1], [900, 900], [True] * 2)
    assert run_first_come(shops.small(), [stream])[0].accepted == 1
    outcome = run_first_come(shops.small(replan=True), [stream])[0]
    assert (outcome.finish.tolist(), outcome.overtime_by_period[:3].tolist()) == ([3, 1], [0, 0, 2])


@pytest.mark.parametrize("regular, overtime, interest_rate", [(1, 1, 0), (2, 1, 0.1), (1, 2, 0), (2, 0, 0)])
def test_the_moving_table_is_the_optimum_by_brute_force(regular, overtime, interest_rate):
    settings = {"overtime_cost": [70, 20, 90, 50], "interest_rate": interest_rate, "max_lead_time": 3}
    shop = shops.mixed_shop(TINY, 4, regular, 1.8, 0.3, "fixed", overtime=overtime, replan=True, **settings)
    assert MovingOptimum(shop).expected_profit() == approx(brute_force_optimum(shop))


@pytest.mark.parametrize("kind", ["fixed", "poisson"])
def test_a_rule_earns_the_optimum_less_its_losses(kind):
    shop = shops.mixed_shop(TINY, 6, 2, 1.8, 0.3, kind, overtime=1, max_lead_time=3, replan=True)
    streams = sample_streams(shop, 4000)
    outcomes = run_first_come(shop, streams)
    optimum, (losses,) = MovingOptimum(shop).losses(streams, [outcomes])
    totals = profits(outcomes) + losses
    error = totals.std() / len(streams) ** 0.5
    assert losses.mean() > 20 * error and totals.mean() == approx(optimum, abs=3 * error)


def test_a_moving_policy_is_near_its_optimum_and_beats_the_best_fixed_plan():
    fixed = shops.small(2, 0.5, max_lead_time=4)
    shop = replace(fixed, replan=True)
    streams = sample_streams(shop, 500)
    optimum, losses = MovingOptimum(shop).losses(streams, [run_policy(solve(shop), streams)])
    assert losses.mean() < 0.003 * optimum
    assert optimum - losses.mean() > solve(fixed).summary.expected_profit


def test_a_moving_stage_expects_from_an_empty_book_what_the_summary_does():
    policy = solve(shops.small(replan=True))
    expected = policy.stage(1).expected_profit(book_of(policy.shop), Moment(0))
    assert expected == approx(policy.summary.expected_profit)
