"""Forecasts and backtests across work centres."""

import json
import random
from collections import Counter
from dataclasses import replace
from datetime import timedelta

import pytest
from click.testing import CliRunner

from app.cli import main
from app.history.backtest import backtest
from app.history.forecast import fit_forecast
from app.history.schema import BacktestRequest, Selection
from app.history.timeline import Timeline
from app.resources.shops import problem_of
from solvers.common.errors import InvalidInput
from solvers.common.watch import Watch
from tests.app.history.pasts import MONDAY, ROUTED, as_csv, order, past, rivals, routed_order, routed_shop, shop


def fit(rows, resource=None, **selection):
    return fit_forecast(Timeline(resource or routed_shop(), Selection(**selection), MONDAY), past(rows))


def run(rows, resource=None, **request):
    return backtest(resource or routed_shop(), past(rows), BacktestRequest(**request), Watch())


def hours_an_order(forecast):
    """By work centre, from the forecast as it is written."""
    hours = Counter()
    for kind in forecast.model_dump()["order_types"]:
        for step in (step for step in kind["operations"] if step["work_centre"]):
            size = step["workload"]
            pairs = zip(size["values"], size["probabilities"], strict=True) if isinstance(size, dict) else [(size, 1)]
            hours[step["work_centre"]] += kind["probability"] * sum(value * chance for value, chance in pairs)
    return hours


def test_each_routing_gives_back_its_own_operations_and_terms():
    plated, sawn = [("Band saw", 1), 3, ("MILL", 4)], [("saw", 2)]
    rows = [routed_order(day, plated, days=10, price=500) for day in range(0, 70, 7)]
    found = fit(rows + [routed_order(day, sawn, days=2, price=60) for day in range(0, 70, 7)] * 3)
    small, large = found.forecast.model_dump(exclude_defaults=True)["order_types"]
    assert large["operations"] == [
        {"work_centre": "saw", "workload": 1},
        {"wait": 3},
        {"work_centre": "mill", "workload": 4},
    ]
    terms = [(kind["probability"], kind["lead_time"], kind["unit_margin"]) for kind in (small, large)]
    assert terms == [(0.75, 3, 30), (0.25, 14, 100)]
    assert [each.work_centre for each in found.per_period.work_centres] == ["saw", "mill"]
    assert found.explanation.endswith("of regular capacity at saw, the busiest work centre.")


def test_hundreds_of_routings_keep_every_centres_work():
    draw, centres = random.Random(1), "abcdefgh"
    routings = [[(each, draw.randint(1, 9)) for each in draw.sample(centres, draw.randint(2, 6))] for _ in range(900)]
    routings.append([("rare", 5)])
    rows = [routed_order(index % 3, routing, days=9) for index, routing in enumerate(routings)]
    resource = routed_shop(work_centres={name: {"capacity": {"regular": 8}} for name in [*centres, "rare", "idle"]})
    found, real = fit(rows, resource), Counter()
    for centre, hours in (step for routing in routings for step in routing):
        real[centre] += hours / len(rows)
    assert len(found.forecast.order_types) < 200
    assert hours_an_order(found.forecast) == pytest.approx(real, rel=0.01)
    assert "No order in the history uses idle" in found.warnings[-1]


def test_the_lines_of_an_order_are_forecast_side_by_side():
    found = fit([routed_order(day, [("saw", 2)], [("mill", 6)]) for day in range(28)])
    assert (found.evidence.orders, found.per_period.orders, found.per_period.margin) == (28, 2, 800)
    assert hours_an_order(found.forecast) == {"saw": 1, "mill": 3} and "2 order lines" in found.explanation


def test_orders_that_the_shop_could_not_plan_are_left_out_and_named():
    rows = rivals()
    unrouted = [order(-100), order(3, outcome="lost")]
    found = fit([*rows, *unrouted, routed_order(8, [("mil", 3)], price=1)])
    assert found.forecast == fit(rows).forecast and found.evidence.lost == 1
    assert found.warnings[0] == "2 of 43 orders are left out, so demand is understated by about 2.4%."
    assert any("order '8-1' is at 'mil', which is no work centre" in each for each in found.warnings)
    with pytest.raises(InvalidInput, match=r"history: no order can be planned .* names no work centre"):
        fit([order(day) for day in range(20)])


def test_one_bottleneck_counts_all_operations_and_says_so():
    found = fit(rivals(), shop(replan=True))
    assert {kind.workload for kind in found.forecast.order_types} == {10}
    assert "give the resource work_centres" in found.warnings[0]


@pytest.mark.parametrize(("period", "lead_time"), [(None, 12), ("week", 2)])
def test_an_undated_shop_counts_days_unless_told_otherwise(period, lead_time):
    resource, rows = routed_shop(calendar={"periods": 14}), [routed_order(day, days=9) for day in range(0, 84, 7)]
    found = fit(rows, resource, period=period)
    assert [kind.lead_time for kind in found.forecast.order_types] == [lead_time]
    assert problem_of(routed_shop(calendar={"periods": 14}, forecast=found.forecast), 0)
    with pytest.raises(InvalidInput, match="period: must be day or week"):
        fit(rows, resource, period="month")


def test_a_backtest_that_can_be_worked_out_by_hand():
    """Ten days are replayed, and the last one's orders cannot be milled before the end."""
    answer = run(rivals(), split_date=MONDAY + timedelta(14))
    profits = [each.profit.value for each in (answer.first_come, answer.flat_rate)]
    assert profits == [9 * 200, 9 * 800] and answer.hindsight_bound == pytest.approx(9 * 800)
    # The forecast takes arrivals for random, so the policy may once settle for the cheap order.
    assert answer.policy.profit.value >= 8 * 800 + 200 and 20 < answer.legs[0].flat_rate <= 80
    mill, saw = answer.work_centres
    assert (mill.work_centre, mill.workload, mill.capacity, mill.load, answer.load) == ("mill", 160, 80, 2, 2)
    assert (mill.utilisation.policy, saw.utilisation.first_come) == (72 / 80, 18 / 80)


def test_overtime_is_paid_at_its_own_centres_cost():
    centres = {
        "saw": {"capacity": {"regular": 8, "overtime": 8, "overtime_cost": 999}},
        "mill": {"capacity": {"regular": 8, "overtime": 8, "overtime_cost": 10}},
    }
    answer = run(rivals(), routed_shop(work_centres=centres), split_date=MONDAY + timedelta(14))
    assert answer.first_come.profit.value == 9 * (1000 - 80) == pytest.approx(answer.hindsight_bound)
    assert [each.overtime.first_come for each in answer.work_centres] == [72, 0]


def test_orders_too_long_for_an_empty_shop_are_pointed_out():
    slow = routed_order(15, [("saw", 1), 4, ("mill", 1)], days=4, price=9000)
    just_in_time = routed_order(15, [("saw", 1), 4, ("saw", 1)], days=5, price=5000)
    answer = run([*rivals(), slow, just_in_time], split_date=MONDAY + timedelta(14))
    assert answer.warnings[0].startswith("1 of the replayed orders, such as order '15-9000', would be late")
    assert answer.flat_rate.profit.value == 9 * 800 + 5000 == pytest.approx(answer.hindsight_bound)


def test_in_a_mixed_shop_no_rule_passes_the_bound_or_sees_the_future():
    draw = random.Random(3)

    def line():
        return [draw.choice([("saw", 3), ("mill", 6), ("mill", 11)]), *draw.choice([[], [1], [("saw", 2)]])]

    rows = [
        routed_order(day, *(line() for _ in range(draw.randint(1, 2))), days=draw.randint(2, 8), price=price)
        for day in range(35)
        for price in (draw.uniform(100, 1500), draw.uniform(100, 1500))
    ]
    resource = routed_shop(calendar=ROUTED["calendar"] | {"periods": 12}, handover=0, minimum_margin=15)
    answer = run(rows, resource)
    changed = run(rows[:50] + [replace(row, price=row.price * 30) for row in rows[50:]], resource)
    for each in (answer, changed):
        assert (
            0
            < max(rule.profit.value for rule in (each.policy, each.first_come, each.flat_rate))
            <= each.hindsight_bound
        )
    assert changed.periods[:8] == answer.periods[:8] and changed.periods[8:] != answer.periods[8:]


def test_the_terminal_takes_the_work_centres_from_a_resource(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "orders.csv").write_text(as_csv(rivals()))
    (tmp_path / "shop.json").write_text(json.dumps(ROUTED))
    flags = "backtest orders.csv --resource shop.json --split-date 2024-01-15 --report out.html"
    result = CliRunner().invoke(main, flags.split())
    assert result.exit_code == 0, result.output
    assert ["mill", "200%", "90%", "90%", "90%"] in [line.split() for line in result.stdout.splitlines()]
    assert "<td>mill</td><td>200%</td>" in (tmp_path / "out.html").read_text()
