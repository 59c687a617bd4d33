"""The approximate method is forced onto seasons small enough for the full recursion to judge it."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from pytest import approx

from solvers.admission import Prospect, Season, SeasonValues, Target, chains, revalue, solve, solver
from solvers.common.distributions import Discrete, Normal
from solvers.common.watch import Watch
from tests.solvers.admission.reference import ids, plain_recursion, saw_maker


@pytest.fixture
def approximately(monkeypatch):
    def run(season):
        with monkeypatch.context() as patch:
            patch.setattr(solver, "MAX_EXACT_STATES", 0)
            patch.setattr(solver, "_EFFORT", replace(solver._EFFORT, work=1e8, precision=5e-3))
            return solve(season)

    return run


def two_kinds(count, capacity, target):
    kinds = [(1, Discrete((2, 6), (0.5, 0.5))), (1.6, Discrete((0, 3, 5), (0.2, 0.5, 0.3)))]
    return Season(capacity, [Prospect(f"p{n}", *kinds[n % 2]) for n in range(count)], target)


@cache
def large_season():
    prospects = [Prospect(f"p{n}", 1 + n / 50, Normal(5 + n % 7, 2)) for n in range(25)]
    return Season(160, prospects, Target(0.95))


def test_a_hundred_prospects_come_within_a_thousandth_of_the_exact_figures(approximately):
    season = two_kinds(100, 290, None)
    exact, estimate = solve(season).summary, approximately(season).summary
    assert (exact.method, estimate.method) == ("exact", "approximate")
    assert estimate.expected_margin == approx(exact.expected_margin, rel=1e-3)
    assert estimate.bound >= exact.expected_margin and 0 < estimate.gap < 2e-3
    error = estimate.standard_errors.first_come_margin
    assert estimate.first_come.expected_margin == approx(exact.first_come.expected_margin, abs=4 * error)


def test_the_estimates_describe_the_thresholds_that_are_really_given(approximately, monkeypatch):
    monkeypatch.setattr(chains, "_ENDGAME_STATES", 8)
    rng = np.random.default_rng(3)
    sizes = [Discrete(rng.integers(1, 7, 2).tolist(), (0.5, 0.5)) for _ in range(7)]
    season = Season(17, [Prospect(f"p{n}", 1 + n / 4, size) for n, size in enumerate(sizes)], Target(0.95, 0.6))
    policy = approximately(season)
    summary, errors = policy.summary, policy.summary.standard_errors
    margin, probability = plain_recursion(season, 0, policy.values.threshold)(ids(season), 17)
    assert summary.target_bonus > 0 and summary.target_probability >= 0.6
    assert summary.expected_margin == approx(margin, abs=4 * errors.expected_margin)
    assert summary.target_probability == approx(probability, abs=4 * errors.target_probability)
    assert summary.bound >= solve(season).summary.expected_margin


def test_a_target_out_of_reach_is_called_infeasible(approximately, monkeypatch):
    monkeypatch.setattr(chains, "_ENDGAME_STATES", 256)
    summary = approximately(saw_maker(0.999)).summary
    assert not summary.feasible and summary.bound is summary.gap is None
    assert summary.target_probability == approx(0.9934, abs=2e-3)


def test_a_coarser_grid_changes_the_figures_little(approximately):
    season = Season(4000, [Prospect(f"p{n}", 1 + n / 5, Normal(1500, 150 + 30 * n)) for n in range(3)], Target(0.7))
    exact, values = revalue(season, 0), approximately(season).values
    assert values.outlook(ids(season), 4000) == approx(exact.outlook(ids(season), 4000), rel=3e-3)
    offer = ids(season), "p0", 1400, 4000
    assert values.threshold(*offer) == approx(exact.threshold(*offer), rel=3e-3)


def test_orders_in_round_lots_still_fit_exactly_in_a_large_plant():
    season = Season(9_000_000, [Prospect(f"p{n}", n + 1, 3_000_000) for n in range(4)], Target(1, 1))
    policy = solve(season)
    assert (policy.summary.expected_margin, policy.summary.target_probability) == (27_000_000, 1)
    assert policy.values.threshold(ids(season), "p0", 3_000_000, 9_000_000) == 6_000_000


def test_thresholds_do_not_depend_on_how_the_waiting_are_listed():
    values, everyone = revalue(large_season(), 30), ids(large_season())
    assert values.method == "approximate"
    assert values.threshold(everyone, "p3", 9, 150) == values.threshold(everyone[::-1], "p3", 9, 150) > 0


def test_thresholds_are_exact_once_few_prospects_remain():
    few = replace(large_season(), prospects=large_season().prospects[:6])
    whole, part = revalue(large_season(), 30), revalue(few, 30)
    assert whole.threshold(ids(few), "p2", 7, 30) == approx(part.threshold(ids(few), "p2", 7, 30))
    assert whole.outlook(ids(few), 30) == approx(part.outlook(ids(few), 30))


def test_a_solve_can_be_cancelled_through_its_progress():
    def cancel(done):
        if done > 0.01:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        solve(large_season(), Watch(on_progress=cancel))


@pytest.mark.parametrize("season", [saw_maker(0.98), large_season()], ids=["exact", "approximate"])
def test_stored_and_rebuilt_values_give_the_same_answers(season):
    policy, everyone = solve(season, Watch(0)), ids(season)
    offer = everyone, everyone[2], 7, 40
    for values in SeasonValues.from_bytes(policy.values.to_bytes()), revalue(season, policy.summary.target_bonus):
        assert values.method == policy.values.method
        assert values.threshold(*offer) == policy.values.threshold(*offer)
        assert values.outlook(everyone, 40) == policy.values.outlook(everyone, 40)


def test_damaged_bytes_are_refused():
    data = revalue(large_season(), 30).to_bytes()
    for damaged in b"", data[:16], data[:-8], data + bytes(8), data[:-1] + bytes([data[-1] ^ 1]), b"x" + data[1:]:
        with pytest.raises(ValueError, match="not a season's values"):
            SeasonValues.from_bytes(damaged)


def test_stored_sizes_beyond_the_grid_are_refused_despite_a_right_checksum():
    values = revalue(large_season(), 30)
    values._demand.sizes[0] = -5
    with pytest.raises(ValueError, match="sizes"):
        SeasonValues.from_bytes(values.to_bytes())
