from datetime import date, datetime

import pytest

from app.book.calendar import When
from app.resources.schema import Resource
from app.resources.shops import problem_of, shop_of
from tests.app.shops import FORECAST, dated


def shop_with(*arguments, **options):
    return shop_of(Resource.model_validate(dated(*arguments, **options)))


def instant(text):
    return datetime.fromisoformat(text).timestamp()


def regular(shop, now=0):
    return [shop.units(steps) for steps in shop.horizon(now).centres[0].regular.tolist()]


def test_holidays_take_their_share_across_a_year_end():
    assert regular(shop_with("week", 4, 40, {"start": "2026-12-21", "holidays": "DE-BY"})) == [32, 32, 32, 40]


def test_an_exception_changes_only_its_own_days():
    exception = {"from": "2027-03-04", "to": "2027-03-09", "regular": 20}
    shop = shop_with("week", 3, capacity={"regular": 40, "bookable_share": 0.9, "exceptions": [exception]}, step=0.1)
    assert regular(shop) == [28.8, 28.8, 36]


def test_months_follow_the_calendar_through_a_leap_year():
    shop = shop_with("month", 3, 210, {"start": "2027-12-01"})
    assert [shop.dates(number)[1] for number in (1, 2, 3)] == [date(2027, 12, 31), date(2028, 1, 31), date(2028, 2, 29)]


@pytest.mark.parametrize(
    ("day", "close"),
    [
        ("2027-03-26", "2027-03-26T15:00Z"),
        ("2027-03-29", "2027-03-29T14:00Z"),
        ("2027-10-29", "2027-10-29T14:00Z"),
        ("2027-11-01", "2027-11-01T15:00Z"),
    ],
)
def test_the_plant_closes_by_its_wall_clock_on_both_sides_of_a_clock_change(day, close):
    calendar = shop_with("day", 300).calendar
    number = calendar.number_on(date.fromisoformat(day))
    assert calendar.deadline(When.on(date.fromisoformat(day))) == instant(close)
    assert calendar.last_period_by(instant(close)) == number
    assert calendar.last_period_by(instant(close) - 1) == number - 1


def test_a_day_with_a_clock_change_keeps_its_capacity():
    always = {"start": "2027-03-27", "working_days": ["sat", "sun", "mon"], "working_hours": ["00:00", "24:00"]}
    shop = shop_with("day", 3, 24, always)
    assert regular(shop) == [24, 24, 24]
    assert shop.period(2).closes - shop.period(2).opens == 23 * 3600


def test_a_night_shift_finishes_on_the_next_day():
    shop = shop_with("day", 3, 8, {"working_hours": ["22:00", "06:00"], "rolling": True})
    dawn = instant("2027-03-02T06:00+01:00")
    assert shop.finish_date(1) == date(2027, 3, 2)
    assert (shop.first_period(dawn - 1), shop.first_period(dawn), shop.rolls_at(dawn - 3600)) == (1, 2, dawn)


def test_a_rolling_horizon_moves_at_midnight_at_the_shop_with():
    shop, sunday = shop_with("week", 4, 40, {"rolling": True}), instant("2028-01-02T22:59Z")
    assert (shop.first_period(sunday), shop.first_period(sunday + 60)) == (44, 45)
    assert shop.rolls_at(sunday) == sunday + 60


def test_a_dated_season_scales_the_arrivals_of_its_days():
    forecast = FORECAST | {"seasons": [{"from": "2027-03-08", "to": "2027-03-14", "factor": 3}]}
    assert problem_of(Resource.model_validate(dated("week", 3, forecast=forecast)), 0).expected_orders.tolist() == [
        0.5,
        1.5,
        0.5,
    ]
