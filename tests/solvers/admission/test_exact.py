import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from pytest import approx

from solvers.admission import Prospect, Season, SeasonValues, Target, revalue, solve
from solvers.common.distributions import Discrete, Uniform
from solvers.common.errors import InvalidInput, TooLarge
from solvers.common.watch import Watch
from tests.solvers.admission.reference import ids, plain_recursion, saw_maker, small_season, two_prospects


@pytest.mark.parametrize(
    ("wanted", "feasible", "margin", "probability"),
    [(0, True, 53.4377, 0.952917), (0.98, True, 53.3262, 0.980004), (0.999, False, 52.6771, 0.993439)],
)
def test_the_papers_season_gives_the_recomputed_figures(wanted, feasible, margin, probability):
    summary = solve(saw_maker(wanted)).summary
    assert (summary.method, summary.feasible, summary.bound is not None) == ("exact", feasible, feasible)
    assert summary.expected_margin == approx(margin, abs=1e-3)
    assert summary.target_probability == approx(probability, abs=1e-5)
    assert summary.first_come.expected_margin == approx(52.65477)
    assert summary.first_come.target_probability == approx(0.921504)


def test_a_bonus_lowers_the_thresholds_of_the_papers_season():
    everyone = ids(saw_maker(0))
    assert solve(saw_maker(0)).values.threshold(everyone, "o1", 12, 48) == approx(11.692049)
    policy = solve(saw_maker(0.98))
    assert policy.summary.target_bonus == approx(12.14337, abs=1e-4)
    assert policy.values.threshold(everyone, "o1", 12, 48) == approx(9.8685, abs=1e-3)


def test_the_frontier_runs_from_no_bonus_through_the_chosen_one_to_the_highest_chance():
    summary = solve(saw_maker(0.98)).summary
    bonuses = [point.target_bonus for point in summary.frontier]
    assert bonuses[0] == 0 and summary.target_bonus in bonuses and 10 <= len(bonuses) <= 20
    assert summary.frontier[-1].target_probability == approx(0.993439, abs=2e-6)
    for low, high in pairwise(summary.frontier):
        assert low.target_bonus < high.target_bonus and low.target_probability < high.target_probability
        assert low.expected_margin > high.expected_margin


def test_the_bonus_policy_can_leave_a_gap_to_the_bound():
    summary = solve(two_prospects(Target(0.9, 0.5))).summary
    assert (summary.expected_margin, summary.target_probability) == approx((13.5, 0.75))
    assert (summary.target_bonus, summary.bound, summary.gap) == approx((12.5, 16.625, 0.18797), rel=1e-5)


def test_certainty_is_found_beyond_a_flat_stretch_and_can_make_a_loss_worth_taking():
    policy = solve(two_prospects(Target(0.9, 1)))
    assert policy.summary.feasible and policy.summary.expected_margin == approx(10)
    assert 14 < policy.summary.target_bonus <= 14 * (1 + 1e-6)
    assert policy.values.threshold(["a"], "a", 10, 10) == approx(-14)
    assert policy.values.threshold(["a"], "a", 10, 3) is None


def test_without_a_target_there_are_no_probabilities():
    policy = solve(two_prospects(None))
    assert [(point.expected_margin, point.target_probability) for point in policy.summary.frontier] == [(22.5, None)]
    assert policy.summary.target_probability is policy.summary.first_come.target_probability is None
    assert policy.values.outlook(["b"], 7) == (10.5, None)


@pytest.mark.parametrize("seed", range(60))
def test_every_figure_agrees_with_the_plain_recursion(seed):
    season = small_season(seed)
    policy, start = solve(season), (ids(season), season.capacity)
    summary, bonus = policy.summary, policy.summary.target_bonus
    plain = plain_recursion(season, bonus)
    assert summary.expected_margin == approx(plain(*start)[0], abs=1e-6)
    first_come = plain_recursion(season, 0, lambda *_: -math.inf)(*start)
    assert summary.first_come.expected_margin == approx(first_come[0])

    rng = np.random.default_rng(seed)
    waiting = rng.permutation(ids(season)).tolist()[: rng.integers(1, 6)]
    free = int(rng.integers(season.capacity + 1))
    kept = plain(waiting[1:], free)
    for size in range(free + 1):
        taken = plain(waiting[1:], free - size)
        threshold = kept[0] - taken[0] + bonus * (kept[1] - taken[1])
        assert policy.values.threshold(waiting, waiting[0], size, free) == approx(threshold, abs=1e-6)
    assert policy.values.outlook(waiting, free)[0] == approx(plain(waiting, free)[0], abs=1e-6)

    if season.target:
        assert policy.values.outlook(waiting, free)[1] == approx(plain(waiting, free)[1])
        assert summary.first_come.target_probability == approx(first_come[1])
        unpaid = replace(season, prospects=[replace(prospect, unit_margin=0) for prospect in season.prospects])
        highest = plain_recursion(unpaid, 1)(*start)[1]
        assert summary.feasible == (highest >= season.target.probability)
        goal = season.target.probability if summary.feasible else highest - 1e-6
        assert summary.target_probability == approx(plain(*start)[1]) and summary.target_probability >= goal
        assert bonus == 0 or plain_recursion(season, bonus - 1e-6 * max(bonus, 1))(*start)[1] < goal


def test_a_table_wider_than_one_block_agrees_with_the_plain_recursion():
    sizes = Discrete((700, 1100, 1501), (0.3, 0.4, 0.3))
    season = Season(3000, [Prospect(f"p{n}", 1 + n / 4, sizes) for n in range(4)], Target(0.9, 0.6))
    policy = solve(season)
    plain = plain_recursion(season, policy.summary.target_bonus)(ids(season), 3000)
    assert (policy.summary.expected_margin, policy.summary.target_probability) == approx(plain)
    assert policy.values.outlook(ids(season), 3000) == approx(plain)


def test_prospects_that_are_alike_are_solved_exactly_in_their_hundreds():
    summary = solve(Season(100, [Prospect(f"p{n}", 1 + n % 2, 2) for n in range(200)])).summary
    assert (summary.method, summary.expected_margin) == ("exact", approx(200))


def test_a_plant_without_capacity_always_meets_its_target():
    summary = solve(Season(0, [Prospect(f"p{n}", n, 2) for n in range(50)], Target(1, 1))).summary
    assert (summary.method, summary.expected_margin, summary.target_probability, summary.gap) == ("exact", 0, 1, 0)


@pytest.mark.parametrize(("capacity", "idle"), [(48, 4), (10_000_000, 1_000_000)])
def test_a_forecast_with_nobody_left_has_an_outlook(capacity, idle):
    values = SeasonValues.from_bytes(revalue(Season(capacity, [], Target(0.9)), 5).to_bytes())
    assert (values.outlook([], idle), values.outlook([], idle + 1)) == ((0, 1), (0, 0))


def test_out_of_time_the_target_is_still_met_but_the_answer_is_not_called_exact():
    summary = solve(saw_maker(0.98), Watch(0)).summary
    assert summary.method == "approximate" and summary.target_probability >= 0.98
    assert summary.expected_margin < 53.3262 < summary.bound


@pytest.mark.parametrize(
    ("build", "error", "field"),
    [
        (lambda: Target(90), InvalidInput, "utilization"),
        (lambda: Target(0.9, -0.1), InvalidInput, "probability"),
        (lambda: Prospect("a", math.nan, 1), InvalidInput, "unit_margin"),
        (lambda: Prospect("a", 1, -1), InvalidInput, "size"),
        (lambda: Season(-1, []), InvalidInput, "capacity"),
        (lambda: Season(5, [Prospect("a", 1, 1)] * 2), InvalidInput, "prospects.1.id"),
        (lambda: Season(10**9, []), TooLarge, "capacity"),
        (lambda: Season(5, [Prospect(str(n), 1, 1) for n in range(501)]), TooLarge, "prospects"),
        (lambda: Season(5, [Prospect("a", 1, Uniform(0, 1e12))]), TooLarge, "prospects.0.size"),
        (lambda: revalue(two_prospects(None), 0).threshold(["a"], "b", 1, 5), InvalidInput, "prospect"),
        (lambda: revalue(two_prospects(None), 0).outlook(["c"], 5), InvalidInput, "waiting"),
        (lambda: revalue(two_prospects(None), 0).outlook(["a"], 11), InvalidInput, "free"),
    ],
)
def test_bad_input_is_refused_by_name(build, error, field):
    with pytest.raises(error) as refusal:
        build()
    assert refusal.value.field == field
