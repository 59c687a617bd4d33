from dataclasses import replace
from datetime import date, time

import pytest

from app.history.forecast import fit_forecast
from app.history.schema import Selection
from app.history.timeline import Timeline
from app.history.winning import fit_win_curve
from app.resources.shops import problem_of
from benchmarks.history import SEASONS, Truth
from benchmarks.quote_log import START, WIN_CURVE, machine_shop, quote_log
from solvers.common.errors import InvalidInput
from tests.app.history.pasts import MONDAY, SHOP, order, orders, past, shop


def fit(rows, resource=None, logged=(), **selection):
    return fit_forecast(Timeline(resource or shop(), Selection(), MONDAY), past(rows, logged, **selection))


@pytest.mark.parametrize("demand", [{}, {"month_factors": SEASONS}], ids=["steady", "seasonal"])
def test_two_years_of_history_earn_99_percent_of_what_the_true_forecast_earns(demand):
    assert Truth(**demand).share_when_fitted(seed=11) >= 0.99


def test_lost_quotes_are_not_demand_but_declined_orders_are():
    rows = orders()
    plain = fit(rows)
    with_lost = fit(rows + [replace(row, outcome="lost", workload=50) for row in rows])
    assert with_lost.forecast == plain.forecast and with_lost.evidence.lost == len(rows)
    assert fit([replace(row, outcome="declined") for row in rows]).forecast == plain.forecast
    assert any("only won orders" in warning for warning in plain.warnings)
    assert not any("only won orders" in warning for warning in with_lost.warnings)


def test_like_orders_give_back_their_own_terms_in_the_resources_units():
    rows = [replace(order(day, 3, 2.4, 500), variable_cost=200) for day in range(70)]
    found = fit([row for row in rows if row.order_date.weekday() < 5] + rows[-1:], shop(step=0.5))
    (kind,) = found.forecast.order_types
    assert (kind.workload, kind.lead_time, kind.unit_margin) == (2.5, 3, 120)
    assert (found.per_period.orders, found.per_period.load) == pytest.approx((5.1, 1.275), rel=0.002)
    assert [period.workload for period in found.demand[:2]] == [12.5, 12.5]
    assert "little data" in found.warnings[0]


def test_orders_are_timed_as_a_quote_would_time_them():
    due_thursday = replace(order(2), order_time=time(12), due_date=date(2024, 1, 18))
    stream = Timeline(shop(), Selection(), MONDAY).stream([due_thursday, order(7, weeks=40)])
    assert (stream.period.tolist(), stream.elapsed.tolist(), stream.lead_time.tolist()) == ([1, 2], [0.5, 0], [2, 6])


def test_orders_that_no_plan_could_promise_are_left_out_with_a_warning():
    rows = orders()
    found = fit([*rows, replace(order(7), due_date=date(2024, 1, 9))])
    assert found.forecast == fit(rows).forecast and found.evidence.due_too_soon == 1
    assert any("Plan by the day" in warning for warning in found.warnings)


def test_the_time_between_an_export_and_the_order_log_is_no_drought():
    found = fit(orders(), logged=[order(day) for day in range(350, 355)])
    assert found.per_period.orders == pytest.approx(5, rel=0.05)
    assert any("hole in the record" in warning for warning in found.warnings)


def test_a_selection_narrows_the_orders():
    rows = [replace(row, segment="ab"[index % 2]) for index, row in enumerate(orders())]
    assert fit(rows, segment="a", to="2024-02-25").evidence.orders == 20
    with pytest.raises(InvalidInput, match="segment: no order"):
        fit(rows, segment="c")
    with pytest.raises(InvalidInput, match="at least 10 orders over 2 periods"):
        fit(rows, to="2024-01-05")


@pytest.mark.parametrize(
    ("calendar", "rate"),
    [
        ({"periods": 6}, 5),
        (SHOP["calendar"] | {"period": "day", "periods": 30}, 5 / 7),
        (SHOP["calendar"] | {"period": "month"}, 21.7),
    ],
    ids=["undated", "daily", "monthly"],
)
def test_the_forecast_suits_any_calendar(calendar, rate):
    found = fit([replace(row, due_date=date(2027, 1, 1)) for row in orders(110)], shop(calendar=calendar))
    assert found.per_period.orders == pytest.approx(rate, rel=0.02)
    assert problem_of(shop(calendar=calendar, forecast=found.forecast), 0)


def test_the_win_curve_behind_a_quote_log_is_found():
    found = fit_win_curve(Timeline(machine_shop(), Selection(), START), past(quote_log(400)))
    curve = found.win_curve.build()
    for terms in ((90, 6), (130, 3), (220, 1)):
        assert curve.chance(*terms) == pytest.approx(WIN_CURVE.chance(*terms), abs=0.06)
    assert sum(band.quotes for band in found.bands) == found.won + found.lost


def test_a_win_curve_needs_lost_quotes():
    with pytest.raises(InvalidInput, match=r"history: .* got 0 won and 0 lost"):
        fit_win_curve(Timeline(shop(), Selection(), MONDAY), past(orders()))
