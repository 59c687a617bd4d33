import math
import tracemalloc

import pytest

from solvers.acceptance import Arrivals, Forecast, OrderType, Shop, steps_down, steps_up
from solvers.common.errors import InvalidInput, TooLarge

KIND = OrderType(1, 4, 3, margin=10)


def shop(periods=4, regular=8, arrivals=None, kinds=(KIND,), **settings):
    return Shop(periods, regular, Forecast(arrivals or Arrivals("poisson", 2), kinds), **settings)


def test_steps_are_counted_in_decimals():
    assert (steps_up(2.1, 0.3), steps_down(0.3, 0.1), steps_up(0.31, 0.1), steps_up(1e-9, 1)) == (7, 3, 4, 1)


@pytest.mark.parametrize(
    "field, build",
    [
        ("calendar.periods", lambda: shop(periods=0)),
        ("capacity.regular", lambda: shop(regular=[1, 2])),
        ("capacity.regular.2", lambda: shop(regular=[1, 2, math.nan, 4])),
        ("capacity.overtime_cost", lambda: shop(overtime_cost=-1)),
        ("step", lambda: shop(step=0)),
        ("interest_rate", lambda: shop(periods=100, interest_rate=0.5)),
        ("max_lead_time", lambda: shop(max_lead_time=0)),
        ("method", lambda: shop(method="best")),
        ("method", lambda: shop(method="exact", perishing=True)),
        ("method", lambda: shop(method="exact", arrivals=Arrivals("poisson", 2, dispersion=3))),
        ("order_types", lambda: shop(kinds=[])),
        ("order_types", lambda: shop(kinds=[OrderType(0.5, 1, 1, margin=1)])),
        ("per_period", lambda: Arrivals("fixed", 1.5)),
        ("dispersion", lambda: Arrivals("fixed", 1, dispersion=2)),
        ("workload", lambda: OrderType(1, 0, 1, margin=1)),
        ("margin", lambda: OrderType(1, 1, 1)),
        ("margin", lambda: OrderType(1, 1, 1, margin=1, unit_margin=1)),
        ("unit_margin", lambda: OrderType(1, 1, 1, unit_margin=math.inf)),
    ],
)
def test_bad_input_names_its_field(field, build):
    with pytest.raises(InvalidInput) as refusal:
        build()
    assert refusal.value.field == field


@pytest.mark.parametrize(
    "field, build",
    [
        ("calendar.periods", lambda: shop(periods=10**9)),
        ("capacity.regular", lambda: shop(regular=1e9, step=1e-6)),
        ("per_period", lambda: Arrivals("poisson", 1001)),
        ("forecast.arrivals.per_period", lambda: shop(251, arrivals=Arrivals("poisson", 1000))),
        ("forecast", lambda: shop(750, arrivals=Arrivals("poisson", 50), kinds=[OrderType(1, 4, 750, margin=1)])),
        ("order_types", lambda: shop(kinds=[OrderType(1 / 2001, 1, 1, margin=1)] * 2001)),
        ("method", lambda: shop(26, 80, method="exact")),
        ("method", lambda: shop(750, 10**12, method="exact")),
    ],
)
def test_a_shop_past_a_limit_is_refused_before_memory_is_allocated(field, build):
    tracemalloc.start()
    try:
        with pytest.raises(TooLarge) as refusal:
            build()
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert refusal.value.field == field and peak < 2e6
