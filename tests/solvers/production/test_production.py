import random

import numpy as np
import pytest

from app.models.production import ProductionRequest
from benchmarks.production import plain_milp, plant
from solvers.common.errors import InvalidInput, TooLarge
from solvers.common.watch import Watch
from solvers.production import recursion, solve
from solvers.production.plan import Incumbent
from solvers.production.programme import Programme
from solvers.production.shop import Shop
from tests.solvers.production.reference import audit


def orders(*rows):
    return [
        {"id": str(index), "period": period, "quantity": quantity, "unit_price": price}
        for index, (period, quantity, price) in enumerate(rows)
    ]


BOOK = orders((1, 40, 18), (1, 30, 11.5), (2, 70, 20), (3, 25, 12.5), (3, 90, 19), (4, 60, 17), (4, 45, 14.5))
SHOP = {"periods": 4, "setup_cost": 120, "unit_cost": 10, "holding_cost": 1, "orders": BOOK}
FIXED = SHOP | {"capacity": 60}
OVERTIME = {"overtime": {"share": 0.5, "premium": {"setup_cost": 15, "unit_cost": 3}}}
NEAR = {"id": "near", "capacity": 20, "setup_cost": 10, "unit_cost": 12}
FAR = {"id": "far", "setup_cost": 150, "unit_cost": 13, "discounts": [{"above": 40, "unit_cost": 9}]}


def built(body):
    return ProductionRequest.model_validate(body).build()


def solved(body, watch=None):
    answer = solve(built(body), watch)
    audit(body, answer)
    return answer


def random_body(seed):
    """Every mix of sources, with whole, decimal or arbitrary quantities, and fixed or chosen capacity."""
    rng = random.Random(seed)
    periods, decimals = rng.randint(1, 5), [0, 0, 1, 8][seed % 4]

    def amount(low, high):
        return round(rng.uniform(low, high), decimals)

    def varying(draw, single=False):
        return draw() if single or rng.random() < 0.5 else [draw() for _ in range(periods)]

    def cost(rate, single=False):
        tiers = [{"above": amount(3, 12), "unit_cost": rate * 0.8}, {"above": amount(15, 30), "unit_cost": rate * 0.5}]
        return {
            "setup_cost": varying(lambda: rng.choice([0, 15, 60]), single),
            "unit_cost": varying(lambda: rate + rng.randint(0, 3), single),
            "discounts": tiers[: rng.randint(0, 2)],
        }

    book = orders(*((rng.randint(1, periods), amount(1, 30), rng.randint(4, 22)) for _ in range(rng.randint(1, 8))))
    body = {"periods": periods, **cost(6), "holding_cost": varying(lambda: rng.choice([0, 0.5, 2]))}
    body["orders"] = [order | rng.choice([{}, {}, {"all_or_nothing": rng.random() < 0.5}]) for order in book]
    body["all_or_nothing"] = rng.random() < 0.3
    if rng.random() < 0.6:
        body["overtime"] = {"share": rng.choice([0, 0.15, 1 / 3, 0.5, 2]), "premium": cost(2)}
    body["subcontractors"] = [
        {"id": str(index), **cost(11)} | rng.choice([{}, {"capacity": varying(lambda: amount(0, 15))}])
        for index in range(rng.randint(0, 2))
    ]
    if seed % 3:
        return body | {"capacity": varying(lambda: amount(0, 30))}
    limits = {"min": amount(0, 10), "max": amount(10, 40), "current": amount(0, 50)}
    return body | {"capacity_choice": cost(4, True) | {name: limits[name] for name in limits if rng.random() < 0.4}}


@pytest.mark.parametrize(
    ("change", "profit"),
    [
        ({}, 1560),
        ({"all_or_nothing": True}, 1380),
        (OVERTIME | {"discounts": [{"above": 50, "unit_cost": 8}]}, 1925),
        ({"subcontractors": [{"id": "s", "setup_cost": 40, "unit_cost": 13}]}, 1672.5),
        (OVERTIME | {"subcontractors": [NEAR, FAR]}, 2125),
        ({"orders": []}, 0),
        ({"capacity": 0}, 0),
    ],
)
def test_each_variant_earns_its_known_profit(change, profit):
    answer = solved(FIXED | change)
    assert (answer.method, answer.profit) == ("exact", pytest.approx(profit))


def test_the_overtime_premium_comes_on_top_of_the_base_cost():
    answer = solved(FIXED | OVERTIME | {"periods": 1, "orders": orders((1, 80, 20), (1, 30, 12))})
    assert (answer.profit, answer.periods[0].regular, answer.periods[0].overtime) == (605, 60, 20)


def test_capacity_is_chosen_at_a_concave_cost():
    choice = {"setup_cost": 100, "unit_cost": 9, "discounts": [{"above": 40, "unit_cost": 7}]}
    answer = solved(SHOP | OVERTIME | {"capacity_choice": choice})
    assert (answer.profit, answer.capacity) == pytest.approx((1195, 90))


def test_shrinking_capacity_earns_a_credit_and_may_end_on_a_fraction():
    answer = solved(SHOP | {"capacity_choice": {"unit_cost": 14, "current": 100, "min": 20}, "subcontractors": [NEAR]})
    assert (answer.profit, answer.capacity) == pytest.approx((6910 / 3, 160 / 3))


@pytest.mark.parametrize("seed", range(96))
def test_the_optimum_agrees_with_the_plain_milp(seed):
    body = random_body(seed)
    answer, optimum = solved(body), plain_milp(built(body), Watch())[0]
    assert (answer.method, answer.profit) == ("exact", pytest.approx(optimum, rel=1e-6, abs=1e-4))
    hurried = solved(body, Watch(0))
    assert hurried.bound >= optimum - 1e-4


@pytest.mark.parametrize("seed", range(36))
def test_any_grid_and_any_rents_give_a_valid_bound_and_highs_alone_finds_the_optimum(seed):
    problem, rng = built(random_body(seed)), np.random.default_rng(seed)
    shop, optimum = Shop(problem), solve(problem).profit
    best = Incumbent(shop)
    if not shop.quantity.any():
        assert best.profit == optimum
        return
    slope = (shop.charge(shop.span.high) - shop.charge(shop.span.low)) / (shop.span.width or 1)
    for unit in (0.37, 1, 7):
        rents = rng.dirichlet(np.ones(shop.periods)) * slope
        bound, _ = recursion.Recursion(shop, shop.span, rents, unit, widen=True).run(lambda: True)
        assert bound - shop.charge(shop.span.low) >= optimum - 1e-6
    bound = Programme(shop, shop.span, tight=True).search(best, Watch())
    assert (best.profit, bound) == pytest.approx((optimum, optimum), rel=2e-6, abs=1e-4)


def test_a_longer_horizon_with_chosen_capacity_agrees_with_the_plain_milp():
    body = plant(11, 25, chosen=True)
    assert solved(body).profit == pytest.approx(plain_milp(built(body), Watch())[0])


def test_a_plan_recovered_from_checkpoints_is_as_good(monkeypatch):
    body = plant(52, 200) | {"all_or_nothing": True}
    expected = solved(body)
    monkeypatch.setattr(recursion, "MAX_HELD_VALUES", 0)
    assert expected.method == "exact" and solved(body) == expected


@pytest.mark.parametrize("scale", [1e-6, 1e9])
def test_the_unit_of_quantity_does_not_change_the_profit(scale):
    book = [
        order | {"quantity": order["quantity"] * scale, "unit_price": order["unit_price"] / scale} for order in BOOK
    ]
    body = SHOP | {"orders": book, "unit_cost": 10 / scale, "holding_cost": 1 / scale}
    assert solved(body | {"capacity": 60 * scale}).profit == pytest.approx(1560)


def test_an_order_for_any_amount_does_not_drown_the_others():
    body = FIXED | {"capacity": 60.123456789}
    modest, vast = (solved(body | {"orders": [*BOOK, BOOK[5] | {"id": "spot", "quantity": q}]}) for q in (300, 1e12))
    assert (vast.method, vast.profit) == ("exact", pytest.approx(modest.profit))


def test_with_no_time_there_is_still_a_profitable_plan():
    answer = solved(plant(52, 200, chosen=True), Watch(0))
    assert answer.method == "approximate" and answer.profit > 0


def test_a_search_on_highs_can_be_cancelled():
    def cancel(done):
        raise InterruptedError

    shop = Shop(built(plant(20, 60, decimals=6)))
    with pytest.raises(InterruptedError):
        Programme(shop, shop.span, tight=True).search(Incumbent(shop), Watch(on_progress=cancel))


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"capacity": None}, "capacity"),
        ({"capacity_choice": {}}, "capacity_choice"),
        ({"capacity": [1, 2]}, "capacity"),
        ({"capacity": None, "capacity_choice": {"min": 5, "max": 4}}, "capacity_choice.max"),
        ({"discounts": [{"above": 30, "unit_cost": [9, 9, 12, 9]}]}, "discounts.0.unit_cost"),
        ({"discounts": [{"above": 30, "unit_cost": 9}, {"above": 30, "unit_cost": 8}]}, "discounts.1.above"),
        ({"overtime": {"share": 1, "premium": {"unit_cost": [1]}}}, "overtime.premium.unit_cost"),
        ({"subcontractors": [NEAR, NEAR]}, "subcontractors.1.id"),
        ({"subcontractors": [FAR | {"unit_cost": 8}]}, "subcontractors.0.discounts.0.unit_cost"),
        ({"orders": BOOK * 2}, "orders.7.id"),
        ({"periods": 3}, "orders.5.period"),
    ],
)
def test_bad_input_is_refused_by_field(change, field):
    with pytest.raises(InvalidInput) as refusal:
        built(FIXED | change)
    assert refusal.value.field == field


@pytest.mark.parametrize("change", [{"periods": 732}, {"periods": 700, "subcontractors": [FAR] * 10}])
def test_an_oversized_request_is_refused(change):
    with pytest.raises(TooLarge):
        built(FIXED | change)


def test_a_vanishing_capacity_earns_nothing():
    assert solve(built(FIXED | {"capacity": 1e-300})).profit == pytest.approx(0, abs=1e-9)
