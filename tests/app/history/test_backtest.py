from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

from app.history import intervals
from app.history.backtest import backtest
from app.history.forecast import fit_forecast
from app.history.replay import Replay, rule_of
from app.history.schema import BacktestRequest, Selection
from app.history.timeline import Timeline
from solvers import acceptance
from solvers.common.errors import InvalidInput
from solvers.common.watch import Watch
from tests.app.history.pasts import MONDAY, order, orders, past, shop


def run(rows, resource=None, watch=None, **request):
    return backtest(resource or shop(), past(rows), BacktestRequest(**{"refit_every": 4} | request), watch or Watch())


@pytest.fixture(scope="module")
def usual():
    return run(orders())


@pytest.mark.parametrize("week", [12, 15, 16, 21])
def test_a_backtest_cannot_see_the_future(usual, week):
    """Whatever comes after a day, all that was fitted and earned until that day stays the same."""
    day = MONDAY + timedelta(weeks=week)
    before, after = orders()[: 5 * week], orders(seed=1)[5 * week :]
    changed = run(before + [replace(row, price=row.price * 50, workload=1) for row in after] * 3)
    assert changed.split_date == usual.split_date == MONDAY + timedelta(weeks=12)
    assert changed.periods[: week - 12] == usual.periods[: week - 12]
    assert changed.periods[week - 12] != usual.periods[week - 12]
    for leg, other in zip(changed.legs, usual.legs, strict=True):
        assert (leg == other) == (leg.starts_on <= day)


def test_a_backtest_adds_up(usual):
    last = usual.periods[-1].cumulative_profit
    results = {name: getattr(usual, name) for name in vars(last)}
    assert vars(last) == pytest.approx({name: result.profit.value for name, result in results.items()})
    assert usual.first_come.profit.value < usual.policy.profit.value <= usual.hindsight_bound
    assert usual.against_first_come.gain.value == pytest.approx(last.policy - last.first_come)
    assert usual.orders == sum(period.orders for period in usual.periods) == 60
    assert [leg.fitted_orders for leg in usual.legs] == [60, 80, 100]
    for estimate in (each for result in results.values() for each in vars(result).values()):
        assert estimate.low <= estimate.value <= estimate.high


def test_the_replay_decides_as_the_compiled_simulator_does():
    timeline, rows = Timeline(shop(), Selection(), MONDAY), orders()
    problem, stream = timeline.problem(1, 24, fit_forecast(timeline, past(rows)).forecast), timeline.stream(rows)
    policy = acceptance.solve(problem)
    rules = [(policy, acceptance.run_policy(policy, [stream]))]
    for rate in (0, 25.1, 90.1):
        rules.append((acceptance.flat_policy(problem, rate), acceptance.run_flat_rate(problem, [stream], rate)))
    for rule, (expected,) in rules:
        replay = Replay(timeline.shop(1), 24, timeline.rfqs(rows, 24))
        for first in (1, 13):
            replay.run(rule_of(rule, 1), first, first + 11, Watch())
        assert replay.accepted.tolist() == (expected.finish > 0).tolist()
        assert replay.load.sum(axis=1).tolist() == [expected.regular_used, expected.overtime_used]


def test_with_a_moving_plan_every_rule_moves_and_none_passes_the_bound(usual):
    moving = run(orders(), shop(replan=True))
    assert moving.first_come.profit.value < moving.policy.profit.value <= moving.hindsight_bound
    assert moving.policy.profit.value > usual.policy.profit.value
    assert moving.first_come.share_accepted.value > usual.first_come.share_accepted.value
    assert moving.flat_rate.profit.value != usual.flat_rate.profit.value


def test_a_loss_is_said_plainly():
    cheapened = orders()[:60] + [replace(row, price=row.workload * 5) for row in orders()[60:]]
    answer = run(cheapened, refit_every=12)
    assert answer.verdict == "loses"
    assert answer.explanation.startswith("The policy does not win") and "less than first come" in answer.explanation


def test_a_slack_shop_is_told_that_there_is_little_to_gain():
    answer = run(orders(), shop(capacity={"regular": 200}), refit_every=12)
    assert (answer.verdict, answer.policy.share_accepted.value) == ("ties", pytest.approx(1, abs=0.02))
    assert "does not win" in answer.explanation and "only 9% of capacity" in answer.explanation


def test_lost_quotes_and_a_stray_date_change_nothing(usual):
    lost = [replace(row, outcome="lost") for row in orders(seed=3)]
    answer = run([order(-3000), *orders(), *lost])
    assert answer.periods == usual.periods and "1 orders outside" in answer.warnings[0]


def test_progress_rises_to_the_end():
    seen = []
    run(orders(8), watch=Watch(on_progress=seen.append), refit_every=2)
    assert seen == sorted(seen) and seen[0] < 0.2 and seen[-1] == 1


@pytest.mark.parametrize(
    ("weeks", "request_", "message"),
    [
        (7, {}, "history: a backtest needs orders over at least 8 weeks, got 7"),
        (24, {"split_date": date(2024, 6, 1)}, "split_date: must be from 2024-01-29 to 2024-05-26"),
        (130, {"refit_every": 1}, "refit_every: 65 fits is past the limit of 60"),
        (24, {"period": "day"}, "period: is only for undated calendars"),
    ],
)
def test_what_cannot_be_replayed_is_refused(weeks, request_, message):
    with pytest.raises(InvalidInput, match=message):
        run(orders(weeks), **request_)


def test_intervals_cover_the_mean_of_dependent_periods_about_19_times_in_20():
    noise = np.random.default_rng(0).normal(size=(1000, 54))
    estimates = [intervals.total(np.convolve(row, np.ones(3), "valid"), 6) for row in noise]
    assert 0.91 <= np.mean([each.low <= 0 <= each.high for each in estimates]) <= 0.98
