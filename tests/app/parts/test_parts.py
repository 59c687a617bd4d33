"""Stored routings, and orders for a part and a quantity."""

import pytest

from tests.app.orders.moving import amend, refused_without_trace, six_periods
from tests.app.orders.routed import route, saw_and_mill
from tests.app.shops import ok, refused

BRACKET = {
    "name": "Wall bracket",
    "variable_cost": 3,
    "operations": [
        {"work_centre": "saw", "setup": 1, "per_piece": 0.1},
        {"name": "anodising", "wait": 1},
        {"work_centre": "mill", "setup": 2, "per_piece": 0.25},
    ],
}
PIN = {"variable_cost": 0.1, "operations": [{"work_centre": "saw", "per_piece": 0.1}]}


@pytest.fixture
def shop(make_shop):
    shop = make_shop(saw_and_mill(step=0.1))
    ok(shop.send("PUT", "/parts/BRK/100", BRACKET), 201)
    ok(shop.send("PUT", "/parts/PIN", PIN), 201)
    return shop


def workloads(answer):
    return [each["workload"] for each in answer["plan"]["operations"]]


def test_a_part_gives_an_rfq_its_hours_and_its_cost(shop):
    quote = shop.quote(part="BRK/100", quantity=40, lead_time=8)
    assert workloads(quote) == [5, 0, 12] and quote["threshold"] == 120
    assert shop.quote(part="BRK/100", quantity=40, lead_time=8, variable_cost=0)["threshold"] == 0
    assert shop.quote(part="PIN", quantity=3, lead_time=1)["plan"]["allocation"][0]["regular"] == 0.3


def test_the_costs_of_lines_add_up(shop):
    lines = [
        {"part": "BRK/100", "quantity": 4},
        {"part": "PIN", "quantity": 10, "variable_cost": 5},
        {"operations": route("mill 1"), "variable_cost": 2},
    ]
    order = shop.order("a", lines=lines, lead_time=8)
    assert order["variable_cost"] == 19 and [line["part"] for line in order["lines"]] == ["BRK/100", "PIN", None]
    assert [each["id"] for each in shop.get("/orders", search="brk")["items"]] == ["a"]
    reported = ok(shop.send("POST", "/orders/a/progress", {"line": 2, "remaining": 0}))
    assert [each["remaining"] for each in reported["operations"]] == [1.4, 0, 3, 0, 1]


def test_a_part_changes_only_with_its_present_etag(shop):
    tag = shop.send("GET", "/parts/PIN").headers["etag"]
    assert shop.send("PUT", "/parts/PIN", PIN).headers["etag"] == tag
    assert ok(shop.send("PUT", "/parts/PIN", BRACKET, headers={"If-Match": tag}), 200)["revision"] == 2
    refused(shop.send("PUT", "/parts/PIN", PIN, headers={"If-Match": tag}), 412)
    refused(shop.send("DELETE", "/parts/PIN", headers={"If-Match": tag}), 412)


def test_a_part_can_be_sent_back_as_it_was_read(shop):
    assert ok(shop.send("PUT", "/parts/BRK/100", shop.get("/parts/BRK/100")), 200)["revision"] == 1


def test_parts_are_searched_by_number_and_name_and_come_in_pages(shop):
    def found(**params):
        return [each["id"] for each in shop.get("/parts", **params)["items"]]

    assert (found(search="WALL brk"), found(search="pin"), found(search="%")) == (["BRK/100"], ["PIN"], [])
    assert found(limit=1) + found(after=shop.get("/parts", limit=1)["next"]) == ["BRK/100", "PIN"]


def test_a_booked_order_keeps_its_routing_even_for_another_quantity(shop):
    first = shop.order("a", part="BRK/100", quantity=40, lead_time=8)
    ok(shop.send("PUT", "/parts/BRK/100", PIN))
    assert shop.get("/orders/a") == first
    fewer = amend(shop, "a", quantity=20)
    assert workloads(fewer) == [3, 0, 7] and fewer["variable_cost"] == 60
    anew = amend(shop, "a", part="BRK/100", quantity=20)
    assert workloads(anew) == [2] and anew["variable_cost"] == 2


def test_a_booking_can_be_retried_after_its_part_is_deleted(shop):
    first = shop.order("a", part="PIN", quantity=40, lead_time=8)
    assert shop.send("DELETE", "/parts/PIN").status_code == 204
    assert shop.order("a", part="PIN", quantity=40, lead_time=8) == first
    refused(shop.send("GET", "/parts/PIN"), 404)
    refused(shop.send("POST", "/quotes", {"part": "PIN", "quantity": 1, "lead_time": 8}), 422, "part")


def test_a_part_at_a_centre_that_is_gone_is_named(shop):
    ok(shop.send("DELETE", "/work-centres/mill"))
    refused(shop.send("POST", "/quotes", {"part": "BRK/100", "quantity": 1, "lead_time": 8}), 422, "part")


def test_a_quantity_whose_hours_or_cost_are_beyond_all_measure_is_refused(shop):
    dear = {"variable_cost": 1e12, "operations": [{"work_centre": "saw", "setup": 1}]}
    ok(shop.send("PUT", "/parts/dear", dear))
    ok(shop.send("PUT", "/parts/slow", {"operations": [{"work_centre": "saw", "per_piece": 1e12}]}))
    refused(shop.send("POST", "/quotes", {"part": "slow", "quantity": 2, "lead_time": 8}), 422, "quantity")
    refused(shop.send("POST", "/quotes", {"part": "dear", "quantity": 2, "lead_time": 8}), 422, "variable_cost")
    shop.order("a", part="dear", quantity=1, lead_time=8, force=True)
    refused_without_trace(shop, "PATCH", "/orders/a", {"quantity": 1e12}, 422, "variable_cost")


def test_the_least_work_still_takes_a_step(shop):
    ok(shop.send("PUT", "/parts/dust", {"operations": [{"work_centre": "saw", "per_piece": 5e-324}]}))
    order = shop.order("a", part="dust", quantity=1e-12, lead_time=8)
    assert [row["regular"] for row in order["plan"]["allocation"]] == [0.1]


@pytest.mark.parametrize(
    ("operations", "field"),
    [
        ([{"work_centre": "mil", "setup": 1}], "operations.0.work_centre"),
        ([{"work_centre": "saw"}], "operations.0.per_piece"),
        ([{"work_centre": "saw", "setup": -1}], "operations.0.setup"),
        ([{"wait": 2, "setup": 1}], "operations.0.setup"),
        ([{"wait": 2}], "operations"),
    ],
)
def test_a_bad_part_is_refused_by_its_field(shop, operations, field):
    refused(shop.send("PUT", "/parts/PIN", {"operations": operations}), 422, field)
    assert shop.get("/parts/PIN")["revision"] == 1


def test_one_bottleneck_has_no_parts(make_shop):
    refused(make_shop(six_periods()).send("PUT", "/parts/PIN", PIN), 422, "operations")
