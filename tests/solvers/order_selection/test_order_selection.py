import random
from dataclasses import astuple

import pytest

from app.models.order_selection import OrderSelectionRequest
from benchmarks.order_selection import plain_milp, scattered, windows
from solvers.common.errors import InvalidInput, TooLarge
from solvers.common.watch import Watch
from solvers.order_selection import relaxation, solve
from tests.solvers.order_selection.reference import audit, best_profit, offers

WINDOWS = {
    "periods": 6,
    "setup_cost": [300, 320, 340, 280, 360, 330],
    "unit_cost": 10,
    "holding_cost": 1.5,
    "orders": [
        {"id": "a", "quantity": 80, "unit_price": 18, "period": 1, "latest": 2, "late_cost": 1},
        {"id": "b", "quantity": 40, "unit_price": 15, "period": 3, "earliest": 1, "early_cost": 0.5},
        {"id": "c", "quantity": 100, "unit_price": 17, "period": 4},
        {"id": "d", "quantity": 30, "unit_price": 12, "period": 6},
        {"id": "e", "quantity": 50, "unit_price": 16, "period": 3, "latest": 5, "late_cost": 0.8},
        {"id": "f", "quantity": 20, "unit_price": 19, "period": 6, "earliest": 5, "early_cost": 0.4},
    ],
}
ANALYSES = {"flexibility": True, "break_even": True}


def built(body):
    return OrderSelectionRequest.model_validate(body).build()


def solved(body, watch=None):
    answer = solve(built(body), watch)
    audit(body, answer)
    return answer


def from_table(setup_cost, holding_cost, *rows):
    orders = [{"id": str(index), "quantity": 1, "revenue": row} for index, row in enumerate(rows)]
    return {"periods": len(setup_cost), "setup_cost": setup_cost, "holding_cost": holding_cost, "orders": orders}


def random_body(seed):
    """Windows, lists with gaps, single dates, or cyclic offers that make the relaxation fractional."""
    rng = random.Random(seed)
    periods, style = rng.randint(1, 6), seed % 4

    def order(index):
        quantity, due = rng.choice([1, 2.5, 7, 20]), rng.randint(1, periods)
        fields = {"unit_price": rng.randint(3, 20), "period": due}
        if style == 0 or (style == 1 and rng.random() < 0.3):
            fields |= {"earliest": rng.randint(1, due), "latest": rng.randint(due, periods)}
            fields |= {"early_cost": rng.choice([0, 0.5, 3]), "late_cost": rng.choice([0, 1, 6])}
        elif style == 1:
            revenue = [rng.choice([None, quantity * rng.randint(-2, 20)]) for _ in range(periods)]
            revenue[due - 1] = quantity * rng.randint(0, 20)
            fields = {"revenue": revenue} | rng.choice([{}, {"period": due}])
        elif style == 2:
            liked = {due - 1, rng.randrange(periods), rng.randrange(periods)}
            quantity, fields = 1, {"revenue": [rng.randint(30, 40) if t in liked else None for t in range(periods)]}
        return {"id": str(index), "quantity": quantity, "required": rng.random() < 0.15, **fields}

    return {
        "periods": periods,
        "setup_cost": [rng.randint(30, 45) if style == 2 else rng.choice([0, 20, 60, 150]) for _ in range(periods)],
        "unit_cost": [rng.randint(2, 9) for _ in range(periods)],
        "holding_cost": 1e9 if style == 2 else [rng.choice([0, 0.5, 2]) for _ in range(periods)],
        "orders": [order(index) for index in range(rng.randint(0, 10))],
    }


@pytest.mark.parametrize(("holding_cost", "profit"), [(1000, 80), (0, 140)])
def test_the_first_published_example_earns_80_and_more_with_free_storage(holding_cost, profit):
    rows = [30, 30, 30, 0, 0, 0], [10, 0, 0, 40, 0, 0], [0, 10, 0, 0, 40, 0], [0, 0, 10, 0, 0, 40]
    answer = solved(from_table([10, 10, 10, 20, 20, 20], holding_cost, *rows))
    assert (answer.method, answer.profit) == ("exact", profit)
    assert [order.period for order in answer.orders[1:]] == [4, 5, 6]


def test_the_second_published_example_earns_2_since_3_is_only_its_lp_bound():
    answer = solved(from_table([2, 2, 2], 1000, [2, 2, 0], [0, 2, 2], [2, 0, 2]))
    assert (answer.method, answer.profit, answer.bound) == ("exact", 2, 2)


def test_windows_are_planned_valued_and_priced():
    answer = solved(WINDOWS | ANALYSES)
    assert [order.period for order in answer.orders] == [1, 1, 4, None, 4, 5]
    assert astuple(answer.flexibility) == pytest.approx((1080, 1140, 1292, 1322, 30, 182))
    assert [order.break_even_price for order in answer.orders] == pytest.approx([11.75, 11, 11.05, 13, 10.8, 11.9])


def test_a_required_order_is_taken_at_a_loss():
    orders = [order | {"required": order["id"] == "d"} for order in WINDOWS["orders"]]
    assert solved(WINDOWS | {"orders": orders}).profit == pytest.approx(1292)


def test_delivery_stays_in_the_preferred_period_when_moving_gains_nothing():
    order = {"id": "a", "quantity": 5, "unit_price": 9, "period": 3, "earliest": 1, "latest": 5}
    assert solved({"periods": 5, "setup_cost": [1, 9, 9, 9, 9], "orders": [order]}).orders[0].period == 3


@pytest.mark.parametrize("seed", range(200))
def test_profit_flexibility_and_break_even_prices_agree_with_brute_force(seed):
    body = random_body(seed)
    answer, orders = solved(body | ANALYSES), body["orders"]
    forced = [order | {"required": True} for order in orders]
    profits = [best_profit(body, batch, may_move) for may_move in (False, True) for batch in (forced, orders)]
    assert answer.method == "exact"
    assert astuple(answer.flexibility)[:4] == pytest.approx(profits, abs=1e-5)
    for index, order in enumerate(orders):
        others = orders[:index] + orders[index + 1 :]
        added = best_profit(body, [*others, forced[index]]) - best_profit(body, others)
        expected = (max(offers(order).values()) - added) / order["quantity"]
        assert answer.orders[index].break_even_price == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("body", [windows(30, 80), *(scattered(12, 40, seed) for seed in range(4))])
def test_larger_batches_agree_with_the_plain_milp(body):
    answer = solved(body)
    assert (answer.profit, answer.bound) == pytest.approx(plain_milp(built(body), Watch()))


def test_dropping_idle_cuts_to_save_memory_keeps_the_optimum(monkeypatch):
    body = scattered(12, 40)
    expected = solved(body).profit
    monkeypatch.setattr(relaxation, "MAX_ENTRIES", 250)
    answer = solved(body)
    assert (answer.method, answer.profit) == ("exact", pytest.approx(expected))


@pytest.mark.parametrize("seed", range(40))
def test_with_no_time_the_plan_is_feasible_and_the_bound_holds(seed):
    body = random_body(seed)
    answer = solved(body | ANALYSES, Watch(0))
    assert answer.bound >= best_profit(body, body["orders"]) - 1e-6
    assert answer.profit >= max(answer.flexibility.timing_only, answer.flexibility.selection_only) - 1e-6
    assert answer.method == "approximate" or not body["orders"]


def test_a_search_can_be_cancelled():
    def cancel(done):
        raise InterruptedError

    with pytest.raises(InterruptedError):
        solve(built(scattered(52, 500)), Watch(on_progress=cancel))


@pytest.mark.parametrize(
    ("order", "field"),
    [
        ({}, "unit_price"),
        ({"unit_price": 9}, "period"),
        ({"unit_price": 9, "period": 1, "revenue": [1] * 6}, "unit_price"),
        ({"revenue": [1] * 6, "late_cost": 1}, "late_cost"),
        ({"revenue": [None] * 6}, "revenue"),
        ({"revenue": [1] * 5}, "revenue"),
        ({"revenue": [None] + [1] * 5, "period": 1}, "period"),
        ({"unit_price": 9, "period": 2, "earliest": 3}, "earliest"),
        ({"unit_price": 9, "period": 2, "latest": 1}, "latest"),
        ({"unit_price": 9, "period": 2, "latest": 7}, "latest"),
        ({"unit_price": 9, "period": 7}, "period"),
    ],
)
def test_a_bad_order_is_refused_by_field(order, field):
    with pytest.raises(InvalidInput) as refusal:
        built(WINDOWS | {"orders": [{"id": "a", "quantity": 5, **order}]})
    assert refusal.value.field == f"orders.0.{field}"


@pytest.mark.parametrize(
    ("change", "error", "field"),
    [
        ({"orders": WINDOWS["orders"] * 2}, InvalidInput, "orders.6.id"),
        ({"unit_cost": [1, 2]}, InvalidInput, "unit_cost"),
        ({"periods": 732}, TooLarge, "periods"),
        ({"periods": 700, "orders": WINDOWS["orders"] * 500}, TooLarge, "orders"),
    ],
)
def test_a_bad_or_oversized_batch_is_refused(change, error, field):
    with pytest.raises(error) as refusal:
        built(WINDOWS | change)
    assert refusal.value.field == field
