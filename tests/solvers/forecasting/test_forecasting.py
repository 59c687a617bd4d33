import numpy as np
import pytest

from solvers.common.errors import InvalidInput
from solvers.forecasting import OrderHistory, fit_arrivals, fit_mix

DAYS = np.arange("2022-01-03", "2025-01-06", dtype="datetime64[D]")
MONTH = DAYS.astype("datetime64[M]").astype(int) % 12


def history(rates, seed=0, burst=1):
    """Large orders have longer lead times and lower margins per step."""
    rng, days = np.random.default_rng(seed), DAYS[: len(rates)]
    day = np.repeat(np.arange(len(days)), rng.poisson(np.asarray(rates) / burst) * burst)
    steps = np.ceil(rng.lognormal(2.5, 0.9, len(day))).astype(int)
    lead_time = np.ceil(np.sqrt(steps) * rng.uniform(0.6, 1.4, len(day))).astype(int)
    margin = 200 * steps**0.7 * rng.uniform(0.7, 1.3, len(day))
    return OrderHistory(days, np.arange(len(days)) // 7, day, steps, lead_time, margin)


def test_steady_demand_is_seldom_given_seasons_drift_or_bursts():
    patterns = [fit_arrivals(history(np.ones(730), seed)) for seed in range(40)]
    assert np.mean([pattern.per_day for pattern in patterns]) == pytest.approx(1, abs=0.02)
    assert sum(pattern.half_life < 730 for pattern in patterns) <= 3
    assert sum(pattern.dispersion > 1 for pattern in patterns) <= 3
    assert np.mean([np.std(pattern.month_factors or [1]) for pattern in patterns]) < 0.03


def test_a_season_is_found_and_is_not_taken_for_drift_or_bursts():
    factors = 1 + 0.5 * np.sin(2 * np.pi * np.arange(12) / 12)
    pattern = fit_arrivals(history(2 * factors[MONTH]))
    assert pattern.month_factors == pytest.approx(factors, abs=0.15)
    assert (pattern.per_day, pattern.half_life, pattern.dispersion) == (pytest.approx(2, rel=0.05), 730, 1)


def test_growth_is_followed_and_is_not_taken_for_a_season():
    pattern = fit_arrivals(history(np.geomspace(1, 4, 730)))
    assert pattern.half_life < 365 and pattern.per_day > 3.2
    assert np.std(pattern.month_factors or [1]) < 0.05


def test_one_year_gives_no_seasons():
    assert fit_arrivals(history(1 + 3.0 * (MONTH[:365] < 6))).month_factors is None


def test_after_a_collapse_the_old_level_is_forgotten():
    assert fit_arrivals(history(np.r_[np.full(500, 3.0), np.full(230, 0.5)])).per_day < 0.8


@pytest.mark.parametrize("days", [300, 1000])
def test_bursts_are_measured(days):
    found = [fit_arrivals(history(np.full(days, 2.0), seed, burst=4)).dispersion for seed in range(30)]
    assert np.mean(found) == pytest.approx(4, rel=0.15)


def test_long_droughts_count_as_bursts_though_neighbouring_weeks_are_alike():
    assert fit_arrivals(history(np.resize(np.repeat([2.0, 0.2], 112), 672))).dispersion > 10


def test_weekends_without_orders_get_next_to_none():
    factors = fit_arrivals(history(2.0 * (np.arange(364) % 7 < 5)), weekdays=True).weekday_factors
    assert factors == pytest.approx([1.4] * 5 + [0] * 2, abs=0.25)


def test_the_mix_keeps_the_totals_and_the_links():
    past = history(np.full(730, 2.0))
    groups = fit_mix(past)
    chances, steps, lead_times, rates = np.array(
        [[g.probability, g.steps.expectation(), g.lead_time.expectation(), g.step_margin.expectation()] for g in groups]
    ).T
    assert chances.sum() == pytest.approx(1)
    assert chances @ steps == pytest.approx(past.steps.mean(), rel=0.002)
    assert chances @ lead_times == pytest.approx(past.lead_time.mean(), rel=0.002)
    assert chances @ (steps * rates) == pytest.approx(past.margin.mean(), rel=0.002)
    # Drawn independently, this would be a third lower.
    assert chances @ (steps * lead_times) == pytest.approx(np.mean(past.steps * past.lead_time), rel=0.02)
    for rate in (50, 80, 110):
        dearer = chances @ (steps * [float(group.step_margin.survival(rate)) for group in groups]) / (chances @ steps)
        assert dearer == pytest.approx(np.average(past.margin / past.steps > rate, weights=past.steps), abs=0.02)


def test_with_a_half_life_the_mix_follows_the_recent_orders():
    day = np.arange(700)
    past = OrderHistory(DAYS[:700], day // 7, day, np.where(day < 350, 50, 5), np.ones(700, int), np.ones(700))
    assert [group.probability for group in fit_mix(past, 45)] == pytest.approx([0.995, 0.005], abs=0.001)


@pytest.mark.parametrize(("steps", "margin"), [(1, 0.0), (10**15, -1e12), (1, 1e12)])
def test_a_single_extreme_order_gives_finite_figures(steps, margin):
    past = OrderHistory(DAYS, MONTH, np.array([0]), np.array([steps]), np.array([1]), np.array([margin]))
    pattern, (group,) = fit_arrivals(past, weekdays=True), fit_mix(past, 45)
    assert np.isfinite([pattern.per_day, pattern.dispersion, *pattern.weekday_factors]).all()
    assert (group.steps.values, group.step_margin.values) == ((steps,), (margin / steps,))


def test_an_order_outside_the_days_is_refused():
    with pytest.raises(InvalidInput, match="day: must be a position"):
        OrderHistory(DAYS[:2], MONTH[:2], np.array([2]), np.array([1]), np.array([1]), np.array([1.0]))
