import itertools
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.optimize import linprog, minimize

from solvers import routing
from solvers.acceptance.packing import pack, unpack
from solvers.common.distributions import Lognormal, Uniform
from solvers.common.errors import InvalidInput
from solvers.common.watch import Watch
from solvers.routing import Arrivals, Centre, Forecast, Moment, Operation, Order, OrderType, Policy, Shop, Stage
from solvers.routing.fitting import Fit

RUSH = OrderType(0.4, [Operation("saw", 1), Operation("mill", 3)], 3, unit_margin=Uniform(100, 200))
SERIES = OrderType(0.6, [Operation("saw", 2), Operation("mill", 6)], 6, unit_margin=Uniform(20, 80))
CENTRES = Centre("saw", 4), Centre("mill", 6, 2, 50)
SHOP = Shop(12, CENTRES, Forecast(Arrivals("poisson", 2.5), [RUSH, SERIES]))


def changed(arrivals=SHOP.forecast.arrivals, kinds=(RUSH, SERIES), **settings):
    return replace(SHOP, forecast=Forecast(arrivals, kinds), **settings)


def fitted(shop):
    """Without the simulation that `solve` adds."""
    fit = Fit(shop)
    fit.runs = min(fit.runs, 64)
    curves, profits = fit.solve(Watch())
    return Policy(shop, routing.PolicySummary("approximate", profits[0]), curves, profits)


@cache
def solved():
    return routing.solve(SHOP)


def profits(policy, streams):
    return np.array([outcome.profit for outcome in routing.run_policy(policy, streams)])


def curve(policy, period, later, centre, elapsed=0.0):
    """The prices of a centre's regular time in the period `later`, for an RFQ in `period`."""
    cells, values, _ = policy.stage(period).prices(Moment(elapsed=elapsed))
    place = np.ravel_multi_index((later - period, centre, 0), cells.shape)
    return np.split(values, cells.cumsum())[place]


def order(shop, period, lead_time, margin, *operations):
    return Order(period, 0.5, lead_time, margin, routing.routing_of(shop, operations))


class Network:
    """Legs whose seats all lie in the last period, and trips of (chance, legs, lowest fare, highest fare)."""

    def __init__(self, periods, seats, trips):
        self.periods, self.seats, self.trips = periods, seats, trips
        kinds = [
            OrderType(chance, [Operation(str(leg), 1) for leg in legs], periods, margin=Uniform(low, high))
            for chance, legs, low, high in trips
        ]
        centres = [Centre(str(leg), [0] * (periods - 1) + [count]) for leg, count in enumerate(seats)]
        self.shop = Shop(periods, centres, Forecast(Arrivals("fixed", 1, 0.9), kinds), handover=0)

    def values(self, prices=None):
        """By periods gone, table of prices and seats sold: what is still earned, or without prices the optimum.

        A table has a row for each period, with the price of each seat on one leg after another.
        """
        value = [np.zeros((1 if prices is None else len(prices), *np.add(self.seats, 1)))]
        for gone in reversed(range(self.periods)):
            later, now = value[-1], value[-1].copy()
            for chance, legs, low, high in self.trips:
                free, sold = (
                    [cut if leg in legs else slice(None) for leg in range(len(self.seats))] for cut in np.s_[:-1, 1:]
                )
                loss = asked = later[:, *free] - later[:, *sold]
                if prices is not None:
                    seats, firsts = np.indices(loss.shape[1:]), np.cumsum([0, *self.seats])
                    asked = sum(prices[:, gone, firsts[leg] + seats[leg]] for leg in legs)
                asked = np.clip(asked, low, high)
                now[:, *free] += 0.9 * chance * (high - asked) / (high - low) * ((high + asked) / 2 - loss)
            value.append(now)
        return np.array(value[::-1])

    def fitted_prices(self):
        policy = routing.solve(self.shop)
        return np.array([policy.stage(gone + 1).prices(Moment()).values for gone in range(self.periods)])


TWO_LEGS = Network(20, [5, 4], [(0.35, [0], 10, 100), (0.25, [1], 20, 120), (0.4, [0, 1], 40, 250)])


def test_the_prices_of_one_leg_are_those_of_the_exact_recursion():
    network = Network(15, [5], [(0.7, [0], 10, 60), (0.3, [0], 80, 200)])
    assert network.fitted_prices() == pytest.approx(-np.diff(network.values()[1:, 0]), rel=0.05, abs=2)


def test_the_first_seats_of_a_network_have_nearly_their_exact_prices():
    prices, exact = TWO_LEGS.fitted_prices()[0], TWO_LEGS.values()[1, 0]
    assert prices[[0, 5]] == pytest.approx(exact[0, 0] - [exact[1, 0], exact[0, 1]], rel=0.1)


def test_no_curves_for_each_leg_earn_much_more_than_the_fitted_ones():
    def loss_and_slope(prices):
        tables = np.vstack([prices, prices + 1e-4 * np.eye(len(prices))]).reshape(-1, 20, 9)
        earned = 100 * TWO_LEGS.values(tables)[0, :, 0, 0]
        return -earned[0], (earned[0] - earned[1:]) / 1e-4

    prices = TWO_LEGS.fitted_prices()
    best = -minimize(loss_and_slope, prices.ravel(), jac=True, method="L-BFGS-B", options={"maxiter": 30}).fun / 100
    assert 0.997 * best < TWO_LEGS.values(prices[None])[0, 0, 0, 0] <= best < TWO_LEGS.values()[0, 0, 0, 0]


def test_the_policy_earns_more_than_the_simple_rules():
    policy, streams = solved(), routing.sample_streams(SHOP, 20, 7)
    rules = policy, routing.flat_policy(SHOP, policy.summary.flat_rate), routing.flat_policy(SHOP, 0)
    earned, flat, first_come = (profits(rule, streams).sum() for rule in rules)
    assert earned > flat > first_come and earned > 1.1 * first_come
    assert earned > 0.9 * sum(routing.hindsight_profits(SHOP, streams))


def test_the_summary_agrees_with_fresh_streams():
    summary, earned = solved().summary, profits(solved(), routing.sample_streams(SHOP, 40, 8))
    assert summary.first_come_profit <= summary.flat_rate_profit < summary.expected_profit < summary.bound
    error = np.hypot(summary.standard_error, earned.std() / np.sqrt(len(earned)))
    assert abs(summary.expected_profit - earned.mean()) < 3 * error
    assert solved().stage(1).expected_profit(0, Moment(elapsed=0.0)) == pytest.approx(summary.expected_profit)


WAITING = OrderType(
    0.6, [Operation("mill", Lognormal(4, 3)), Operation(wait=2), Operation("saw", 2), Operation(wait=1)], 8, margin=300
)
VARIANTS = {
    "plain": SHOP,
    "bursts": changed(Arrivals("poisson", 2.5, dispersion=5)),
    "interest": changed(interest_rate=0.05),
    "waits": changed(kinds=[RUSH, WAITING]),
    "a late start": changed(kinds=[RUSH, replace(SERIES, earliest_start=3)]),
    "a long tail of lead times": changed(kinds=[RUSH, replace(SERIES, lead_time=Lognormal(3, 2))]),
    "a short max_lead_time": changed(max_lead_time=3),
    "a changing mix": changed(
        kinds=[replace(RUSH, probability=[1] * 6 + [0] * 6), replace(SERIES, probability=[0] * 6 + [1] * 6)]
    ),
    "machines": changed(centres=[CENTRES[0], Centre("mill", 6, 2, 50, machines=2)]),
    "no handover": changed(handover=0),
    "quarter steps": changed(step=0.25),
    "closed periods": changed(days=[1, 1, 1, 0, 0, 1] * 2),
    "weeks that perish": changed(periods=4, days=[5, 0, 4, 5], perishing=True),
    "fifty times the load": changed(Arrivals("poisson", 60), periods=4),
    "vast capacity": changed(centres=[Centre("saw", 1e12), CENTRES[1]]),
}


@pytest.mark.parametrize("shop", VARIANTS.values(), ids=VARIANTS)
def test_no_rule_earns_more_than_hindsight_or_uses_more_than_there_is(shop):
    streams, policy = routing.sample_streams(shop, 3, 3), fitted(shop)
    bounds = routing.hindsight_profits(shop, streams)
    assert all(np.isfinite(rows).all() and (rows >= 0).all() for rows in policy.curves.near)
    for rule in (policy, routing.flat_policy(shop, 0), routing.flat_policy(shop, 60)):
        outcomes = routing.run_policy(rule, streams)
        assert sum(outcome.profit for outcome in outcomes) > 0
        for outcome, bound in zip(outcomes, bounds, strict=True):
            assert outcome.profit <= bound * (1 + 1e-6)
            assert (np.column_stack([outcome.regular_used, outcome.overtime_used]) <= shop.steps.sum(axis=2)).all()


@pytest.mark.parametrize("seed", range(6))
def test_the_bound_is_that_of_a_programme_with_a_variable_for_each_operation_and_period(seed):
    rng, shop, names = np.random.default_rng(seed), changed(periods=6), ("saw", "mill")
    stream, margins, windows = [], [], []
    for period in np.sort(rng.integers(1, 5, 16)).tolist():
        # Every operation fits in one period, so that its window follows from its turn.
        lead_time, route = int(rng.integers(2, 4)), rng.permutation(2)[: rng.integers(1, 3)].tolist()
        sizes = rng.integers(2, 5, len(route)).tolist()
        for turn, (centre, size) in enumerate(zip(route, sizes, strict=True)):
            windows.append(
                (len(stream), centre, size, range(period + turn, period + lead_time - len(route) + turn + 1))
            )
        margins.append(rng.uniform(50, 600))
        steps = (Operation(names[centre], size) for centre, size in zip(route, sizes, strict=True))
        stream.append(order(shop, period, lead_time, margins[-1], *steps))
    columns = [
        (row, each[1], period, kind) for row, each in enumerate(windows) for period in each[3] for kind in (0, 1)
    ]
    done, used = np.zeros((len(windows), 16 + len(columns))), np.zeros((2, 2, 6, 16 + len(columns)))
    for row, (number, _, size, _) in enumerate(windows):
        done[row, number] = -size
    for column, (row, centre, period, kind) in enumerate(columns, 16):
        done[row, column] = used[centre, kind, period - 1, column] = 1
    costs, limits = [-each for each in margins] + [50 * each[3] for each in columns], [(0, 1)] * 16
    limits += [(0, None)] * len(columns)
    best = linprog(costs, used.reshape(24, -1), np.repeat([4, 0, 6, 2], 6), done, np.zeros(len(done)), limits)
    assert -best.fun < sum(margins)
    assert routing.hindsight_profits(shop, [stream]) == pytest.approx([-best.fun])


def test_a_stage_comes_back_from_its_bytes():
    for policy, period in itertools.product((solved(), routing.flat_policy(SHOP, 40)), (1, 7, 12)):
        stage = policy.stage(period)
        copy = Stage.from_bytes(stage.to_bytes())
        assert copy.to_bytes() == stage.to_bytes()
        for moment in (Moment(), Moment(arrival=2), Moment(elapsed=0.3), Moment(elapsed=1.0)):
            assert all(map(np.array_equal, copy.prices(moment), stage.prices(moment)))
            assert copy.expected_profit(10, moment) == stage.expected_profit(10, moment)


def test_damaged_bytes_are_refused():
    data = solved().stage(2).to_bytes()
    arrays, damaged = unpack(data), [b"", data[:-1], data + b"0", data[:99] + bytes([data[99] ^ 1]) + data[100:]]
    damaged.append(pack(arrays[:-1]))
    for place, array in enumerate(arrays):
        wrong = array[:-1], array[:0], np.full_like(array, -1 if array.dtype == np.int64 else np.nan)
        damaged += [pack([*arrays[:place], each, *arrays[place + 1 :]]) for each in wrong]
    for each in damaged:
        with pytest.raises(ValueError):
            Stage.from_bytes(each)


def test_a_stage_outside_the_horizon_is_refused():
    for period in (0, 13):
        with pytest.raises(InvalidInput, match="period: must be from 1 to 12"):
            solved().stage(period)


def test_prices_rise_with_use_and_are_highest_at_the_bottleneck():
    policy = fitted(changed(centres=[Centre("saw", 12), CENTRES[1]]))
    saw, mill = (curve(policy, 1, 4, centre) for centre in (0, 1))
    assert (np.diff(saw) >= 0).all() and (np.diff(mill) >= 0).all()
    assert mill.mean() > 2 * saw.mean()
    assert not solved().stage(12).prices(Moment(elapsed=1.0)).values.any()


def test_an_order_must_cover_each_centres_minimum_margin_and_its_overtime():
    shop = changed(centres=[Centre("saw", 4, minimum_margin=10), Centre("mill", 6, 2, 50, minimum_margin=30)])
    least = 2 * 10 + 7 * 30 + 50
    streams = [[order(shop, 1, 2, each, Operation("saw", 2), Operation("mill", 7))] for each in (least, least - 1, 229)]
    assert profits(routing.flat_policy(shop, 0), streams).tolist() == [least - 50, 0, 0]
    assert routing.hindsight_profits(shop, streams)[2] == 0


def test_forecast_orders_below_the_minimum_margin_raise_no_price():
    policy = fitted(changed(centres=[CENTRES[0], Centre("mill", 6, minimum_margin=300)]))
    assert not policy.curves.far.any() and not policy.profits.any()


def test_interest_runs_from_the_due_period_to_the_horizon():
    shop = changed(interest_rate=0.1)
    policy, stream = fitted(shop), [order(shop, 2, 3, 1000, Operation("saw", 1))]
    assert profits(policy, [stream]) == pytest.approx([1000 * 1.1**8])
    assert policy.stage(2).growth(3) == pytest.approx([1.1**10, 1.1**9, 1.1**8])
    assert curve(policy, 1, 4, 1).mean() > 1.4 * curve(solved(), 1, 4, 1).mean()


def test_bursts_lower_the_profit_to_come():
    assert fitted(changed(Arrivals("poisson", 2.5, dispersion=20))).profits[0] < 0.8 * fitted(SHOP).profits[0]


def test_no_work_is_promised_in_closed_periods():
    shop = changed(centres=[CENTRES[0], Centre("mill", [6, 0, 0] * 4)])
    policy, steps = fitted(shop), (Operation("saw", 1), Operation("mill", 1))
    assert profits(policy, [[order(shop, 1, lead_time, 1e4, *steps)] for lead_time in (3, 4)]).tolist() == [0, 1e4]
    assert not len(curve(policy, 1, 2, 1)) and curve(policy, 1, 4, 1).min() > 0


@pytest.mark.parametrize(
    "shop",
    [
        pytest.param(changed(Arrivals("poisson", 0)), id="no demand"),
        pytest.param(changed(Arrivals("fixed", 0)), id="no arrival slots"),
        pytest.param(changed(periods=4, centres=[Centre("saw", 0), Centre("mill", 0)]), id="no capacity"),
        pytest.param(changed(periods=4, centres=[Centre("saw", 0), CENTRES[1]]), id="one centre shut"),
        pytest.param(changed(periods=4, days=0), id="no working days"),
        pytest.param(changed(periods=1), id="routings longer than the horizon"),
        pytest.param(changed(kinds=[OrderType(1, RUSH.operations, 3, margin=-5)], periods=4), id="only losses"),
    ],
)
def test_a_shop_that_can_earn_nothing_has_no_prices(shop):
    policy = routing.solve(shop)
    assert policy.summary.expected_profit == policy.summary.bound == 0
    assert not Stage.from_bytes(policy.stage(1).to_bytes()).prices(Moment()).values.any()


def test_a_centre_without_work_is_free():
    policy = fitted(changed(centres=[*CENTRES, Centre("paint", 8, 2, 30)]))
    assert not curve(policy, 1, 4, 2).any() and curve(policy, 1, 4, 1).all()


def test_a_fit_is_repeatable():
    assert fitted(SHOP).stage(3).to_bytes() == fitted(SHOP).stage(3).to_bytes()


def test_a_solve_that_is_out_of_time_still_gives_prices_and_reports_its_end():
    seen = []
    policy = routing.solve(SHOP, Watch(0, seen.append))
    assert policy.summary.bound is None and curve(policy, 1, 4, 1).all()
    assert seen[-1] == 1
