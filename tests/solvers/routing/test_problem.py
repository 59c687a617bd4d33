import math

import numpy as np
import pytest

from solvers.common.errors import InvalidInput, TooLarge
from solvers.routing import Arrivals, Centre, Forecast, Operation, OrderType, Shop, routing_of, sample_streams
from solvers.routing.work import CENTRE, GAP, STEPS

SAW, MILL = Operation("saw", 2), Operation("mill", 5)
CENTRES = Centre("saw", 8), Centre("mill", 16)


def kind(probability=1, operations=(SAW, MILL), lead_time=3):
    return OrderType(probability, operations, lead_time, margin=10)


def shop(periods=4, centres=CENTRES, kinds=None, rate=2, **settings):
    return Shop(periods, centres, Forecast(Arrivals("poisson", rate), kinds or [kind()]), **settings)


def many_centres(count):
    return [*CENTRES, *(Centre(str(number), 8) for number in range(count - 2))]


@pytest.mark.parametrize(
    "field, build",
    [
        ("work_centre", lambda: Operation()),
        ("work_centre", lambda: Operation("saw", 1, wait=1)),
        ("workload", lambda: Operation("saw")),
        ("workload", lambda: Operation("saw", 0)),
        ("workload", lambda: Operation(workload=1, wait=1)),
        ("wait", lambda: Operation(wait=0)),
        ("machines", lambda: Operation("saw", 1, machines=1.5)),
        ("operations", lambda: kind(operations=[])),
        ("operations", lambda: kind(operations=[Operation(wait=2)])),
        ("probability.1", lambda: kind([1, -1])),
        ("margin", lambda: OrderType(1, [SAW], 3)),
        ("order_types", lambda: Forecast(Arrivals("poisson", 1), [])),
        ("calendar.periods", lambda: shop(0)),
        ("work_centres", lambda: shop(centres=[])),
        ("work_centres", lambda: shop(centres=[*CENTRES, Centre("saw", 1)])),
        ("work_centres.saw.capacity.regular", lambda: shop(centres=[Centre("saw", [1, 2]), CENTRES[1]])),
        ("work_centres.saw.capacity.overtime", lambda: shop(centres=[Centre("saw", 1, math.nan), CENTRES[1]])),
        ("work_centres.saw.machines", lambda: shop(centres=[Centre("saw", 1, machines=0), CENTRES[1]])),
        ("work_centres.saw.minimum_margin", lambda: shop(centres=[Centre("saw", 1, minimum_margin=-1), CENTRES[1]])),
        ("handover", lambda: shop(handover=-1)),
        ("days", lambda: shop(days=32)),
        ("step", lambda: shop(step=0)),
        ("forecast.order_types", lambda: shop(kinds=[kind(0.5)])),
        ("forecast.order_types.0.probability", lambda: shop(kinds=[kind([1, 1])])),
        ("forecast.order_types.0.operations.1.work_centre", lambda: shop(centres=CENTRES[:1])),
    ],
)
def test_bad_input_names_its_field(field, build):
    with pytest.raises(InvalidInput) as refusal:
        build()
    assert refusal.value.field == field


@pytest.mark.parametrize(
    "words, build",
    [
        ("101 work centres", lambda: shop(centres=many_centres(101))),
        ("805 working days", lambda: shop(161, days=5)),
        ("work centres times working days", lambda: shop(301, many_centres(100))),
        ("101 operations", lambda: kind(operations=[SAW] * 101)),
        ("2,001 order types", lambda: shop(kinds=[kind(1 / 2001)] * 2001)),
        ("operations in all", lambda: shop(kinds=[kind(1 / 301, [SAW] * 100)] * 301)),
        ("times mean lead time", lambda: shop(300, many_centres(100), [kind(lead_time=41)])),
        ("steps of search", lambda: shop(750, kinds=[kind(1, [SAW] * 50, 300)], rate=20)),
    ],
)
def test_a_shop_past_a_limit_is_told_which(words, build):
    with pytest.raises(TooLarge, match=words):
        build()


def test_a_shop_exactly_at_a_limit_is_admitted_though_its_shares_add_up_to_a_hair_more():
    assert shop(300, many_centres(100), [kind(1 / 20, lead_time=40)] * 20)


def test_a_shorter_max_lead_time_brings_a_shop_within_the_limits():
    assert shop(300, many_centres(100), [kind(lead_time=300)], max_lead_time=40)


def test_an_unknown_centre_is_told_the_known_ones():
    with pytest.raises(InvalidInput, match="must be one of saw, mill, got 'lathe'"):
        shop(kinds=[kind(operations=[Operation("lathe", 1)])])


def test_a_mix_must_add_up_in_each_period_that_has_demand():
    kinds = [kind([1, 0.5, 0, 0]), kind([0, 0.5, 0, 1])]
    assert shop(kinds=kinds, rate=[2, 2, 0, 2]).mix[[0, 1, 3], 0].tolist() == [1, 0.5, 0]
    with pytest.raises(InvalidInput, match="add up to 0 in period 3"):
        shop(kinds=kinds)


def test_a_periods_capacity_is_spread_over_its_days_without_loss():
    slots = shop(3, days=[3, 0, 2]).slots
    assert slots.period.tolist() == [0, 0, 0, 2, 2]
    assert slots.steps[:, 0].tolist() == [[2, 3, 3, 4, 4], [5, 5, 6, 8, 8]]


def test_a_wait_stands_in_place_of_the_handover():
    steps = [Operation(wait=1), SAW, MILL, Operation(wait=2), Operation(wait=3), SAW, Operation(wait=4)]
    table, before, after = routing_of(shop(handover=2, step=2), steps)
    assert (before, table[1:, GAP].tolist(), after) == (1, [2, 6], 4)
    assert table[:, [CENTRE, STEPS]].tolist() == [[0, 1], [1, 3], [0, 1]]


def test_streams_follow_the_rate_and_the_mix_of_each_period():
    streams = sample_streams(shop(2, kinds=[kind([1, 0.25], [SAW]), kind([0, 0.75])], rate=[1, 4]), 1000)
    counts = np.zeros((2, 2))
    for stream in streams:
        moments = [order.period + order.elapsed for order in stream]
        assert moments == sorted(moments)
        for order in stream:
            counts[order.period - 1, len(order.routing.operations) - 1] += 1
    assert counts / 1000 == pytest.approx(np.array([[1, 0], [1, 3]]), rel=0.1)
