import itertools
import random

import pytest

from app.models.pricing import PricingRequest
from benchmarks.pricing import KINDS, plain_milp, seasons
from solvers.common.errors import InvalidInput, TooLarge
from solvers.common.watch import Watch
from solvers.pricing import solve
from tests.solvers.pricing.reference import Reference

PLANT = {"periods": 4, "capacity": 90, "setup_cost": [200, 260, 220, 300], "unit_cost": 10, "holding_cost": 1}
LINEAR = {"kind": "linear", "market_size": [100, 140, 200, 90], "price_sensitivity": [2, 2.5, 3, 2]}
EXPONENTIAL = {"kind": "exponential", "market_size": [200, 260, 400, 150], "price_sensitivity": 0.06}
ELASTIC = {"kind": "constant_elasticity", "market_size": [20000, 26000, 40000, 15000], "elasticity": 2}
POLICIES = ("per_period", "constant")
VARIANTS = list(itertools.product(KINDS, POLICIES, ("unlimited", "equal", "shutdowns", "unequal")))


def built(body):
    return PricingRequest.model_validate(body).build()


def solved(body, watch=None):
    answer = solve(built(body), watch)
    Reference(body).audit(answer)
    return answer


def random_body(kind, policy, limit, seed):
    rng = random.Random(f"{kind} {policy} {limit} {seed}")
    periods, lot = rng.randint(2, 4), rng.uniform(10, 90)

    def each(low, high):
        return [rng.uniform(low, high) for _ in range(periods)]

    def response(low, high):
        return rng.uniform(low, high) if policy == "constant" else each(low, high)

    curves = {
        "linear": {"market_size": each(20, 200), "price_sensitivity": each(1.5, 4)},
        "exponential": {"market_size": each(50, 400), "price_sensitivity": response(0.04, 0.1)},
        "constant_elasticity": {"market_size": each(5000, 40000), "elasticity": response(1.7, 2.3)},
    }
    capacities = {
        "unlimited": {},
        "equal": {"capacity": lot},
        "shutdowns": {"capacity": [rng.choice([0, lot, lot]) for _ in range(periods)]},
        "unequal": {"capacity": [rng.choice([0, 1, 1, 1, 1, 20]) * units for units in each(5, 90)]},
    }
    costs = {"setup_cost": each(0, rng.choice([0, 300, 900])), "unit_cost": each(6, 14), "holding_cost": each(0, 3)}
    return (
        {"periods": periods, "price_policy": policy, "demand": {"kind": kind, **curves[kind]}}
        | costs
        | capacities[limit]
    )


@pytest.mark.parametrize(("limit", "profit", "price"), [({}, 750, 30), ({"capacity": 30}, 700, 35)])
@pytest.mark.parametrize("policy", POLICIES)
def test_one_period_has_the_textbook_price_until_capacity_raises_it(policy, limit, profit, price):
    demand = {"kind": "linear", "market_size": 100, "price_sensitivity": 2}
    answer = solved({"periods": 1, "demand": demand, "setup_cost": 50, "unit_cost": 10, "price_policy": policy} | limit)
    assert (answer.profit, answer.periods[0].unit_price) == pytest.approx((profit, price))


@pytest.mark.parametrize(
    ("demand", "policy", "profit", "first_price"),
    [
        (LINEAR, "per_period", 4482.636, 33.184),
        (LINEAR, "constant", 4315.789, 36.842),
        (EXPONENTIAL, "per_period", 2870.243, 27.279),
        (EXPONENTIAL, "constant", 2865.137, 28.746),
        (ELASTIC, "per_period", 1967.509, 21.544),
    ],
)
def test_each_kind_and_policy_earns_its_known_profit(demand, policy, profit, first_price):
    answer = solved(PLANT | {"demand": demand, "price_policy": policy})
    assert answer.method == "exact"
    assert (answer.profit, answer.periods[0].unit_price) == pytest.approx((profit, first_price), abs=0.005)


def test_one_price_may_shut_out_a_weak_period():
    demand = {"kind": "linear", "market_size": [30, 200], "price_sensitivity": 2}
    answer = solved(
        PLANT | {"periods": 2, "demand": demand, "capacity": 100, "setup_cost": 40, "price_policy": "constant"}
    )
    assert (answer.profit, answer.unit_price, answer.periods[0].demand) == (4010, 55, 0)


@pytest.mark.parametrize("demand", [LINEAR, EXPONENTIAL, ELASTIC])
@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("change", [{"setup_cost": 1e5}, {"capacity": 0}])
def test_nothing_is_sold_when_no_price_pays(demand, policy, change):
    answer = solved(PLANT | {"demand": demand, "price_policy": policy} | change)
    assert (answer.method, answer.profit) == ("exact", 0)
    assert {answer.unit_price, *(period.unit_price for period in answer.periods)} == {None}


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(("kind", "policy", "limit"), VARIANTS)
def test_the_optimum_agrees_with_brute_force(kind, policy, limit, seed):
    body = random_body(kind, policy, limit, seed)
    answer, optimum = solved(body), Reference(body).best_profit()
    assert (answer.method, answer.profit) == ("exact", pytest.approx(optimum, rel=2e-6, abs=1e-3))
    assert solved(body, Watch(0)).bound >= optimum - 1e-3


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("kind", KINDS)
def test_dynamic_programming_and_highs_agree_on_a_longer_horizon(kind, policy):
    body = seasons(12, kind, policy)
    nudged = solved(body | {"capacity": [body["capacity"] + 1e-9] + [body["capacity"]] * 11})
    assert (nudged.method, nudged.profit) == ("exact", pytest.approx(solved(body).profit))


@pytest.mark.parametrize("policy", POLICIES)
def test_the_profit_lies_just_under_the_plain_milp_with_tangents(policy):
    body = seasons(10, "exponential", policy)
    profit, bound = plain_milp(built(body), Watch())
    assert profit - 1e-3 <= solved(body).profit <= bound <= profit * 1.002


def test_a_search_can_be_cancelled():
    def cancel(done):
        if done > 0:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        solve(built(seasons(52, "linear", "per_period", unequal=True)), Watch(60, cancel))


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"demand": ELASTIC | {"elasticity": 1}}, "demand.elasticity"),
        ({"demand": ELASTIC | {"price_sensitivity": 1}}, "demand.price_sensitivity"),
        ({"demand": ELASTIC, "unit_cost": [1, 0, 1, 1]}, "unit_cost.1"),
        ({"demand": ELASTIC | {"elasticity": [2, 2, 3, 2]}, "price_policy": "constant"}, "demand.elasticity"),
        ({"demand": LINEAR | {"kind": "exponential"}, "price_policy": "constant"}, "demand.price_sensitivity"),
        ({"demand": LINEAR | {"price_sensitivity": None}}, "demand.price_sensitivity"),
        ({"demand": LINEAR | {"price_sensitivity": 0}}, "demand.price_sensitivity"),
        ({"demand": LINEAR | {"market_size": 0}}, "demand.market_size"),
        ({"demand": LINEAR, "unit_cost": [1, 2]}, "unit_cost"),
    ],
)
def test_bad_input_is_refused_by_field(change, field):
    with pytest.raises(InvalidInput) as refusal:
        built(PLANT | change)
    assert refusal.value.field == field


@pytest.mark.parametrize("change", [{"periods": 367}, {"demand": ELASTIC | {"elasticity": 500}, "unit_cost": 0.01}])
def test_an_oversized_request_is_refused(change):
    with pytest.raises(TooLarge):
        built(PLANT | {"demand": LINEAR} | change)
