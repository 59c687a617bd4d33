"""Files with a row for each operation."""

from datetime import date

import pytest

from app.exports import BACKLOG_FIELDS, ReadOptions, read_orders
from tests.app.exports.files import as_csv, as_xlsx

HEAD = "Order,Due Date,Work Centre,Hours"
TABLE = [
    ["Order", "Due Date", "Work Centre", "Operation", "Hours", "Wait Days", "Price"],
    ["A", date(2027, 1, 29), "saw", "cut", 0.1, None, 900],
    ["B", date(2027, 2, 5), "mill", None, 3, None, 400],
    ["A", None, None, "anodising", None, 4, None],
    [None, None, "bench", "pack", 0.2, None, None],
]


def read(*lines, **options):
    return read_orders("\n".join(lines).encode(), ReadOptions(**options), BACKLOG_FIELDS)


def routing(order):
    return [(each.work_centre, each.wait or each.workload) for each in order.operations]


@pytest.mark.parametrize("save", [as_csv, as_xlsx])
def test_rows_with_one_order_number_are_one_order_wherever_they_stand(save):
    export = read_orders(save(TABLE), required=BACKLOG_FIELDS)
    first, second = export.rows
    assert (first.order_id, first.due_date, first.workload, first.price) == ("A", date(2027, 1, 29), 0.3, 900)
    assert routing(first) == [("saw", 0.1), (None, 4), ("bench", 0.2)]
    assert [each.name for each in first.operations] == ["cut", "anodising", "pack"]
    assert routing(second) == [("mill", 3)]
    assert (export.totals.orders, export.totals.price, export.skipped, export.warnings) == (2, 1300, [], [])


def test_without_a_work_centre_column_the_rows_are_lines_and_make_no_routing():
    rows = read("Order,Due Date,Hours,Step", "A,2027-01-29,1,10", "A,2027-01-29,2,first").rows
    assert [(row.workload, row.operations) for row in rows] == [(3, None)]


def test_any_heading_can_name_the_work_centre():
    lines = "Order,Due Date,Cell,Hours", "A,2027-01-29,saw,1", "A,2027-01-29,mill,2"
    assert routing(*read(*lines, columns={"work_centre": "Cell"}).rows) == [("saw", 1), ("mill", 2)]


def test_operations_run_by_their_numbers_and_may_return_to_a_centre():
    export = read(f"{HEAD},Op No", "A,2027-01-29,saw,3,100", "A,2027-01-29,saw,1,9", "A,2027-01-29,mill,2,20")
    assert routing(*export.rows) == [("saw", 1), ("mill", 2), ("saw", 3)]


def test_a_wait_beside_hours_follows_the_work_and_takes_whole_days():
    export = read(f"{HEAD},Wait Days", "A,2027-01-29,mill,2,1.5", "A,2027-01-29,Plater,0,3", "A,2027-01-29,saw,1,0")
    assert routing(*export.rows) == [("mill", 2), (None, 2), (None, 3), ("saw", 1)]
    assert export.rows[0].operations[2].name == "Plater"


@pytest.mark.parametrize(
    ("numbers", "lines"),
    [pytest.param((20, 20, 30), [1, 1, 2], id="repeated"), pytest.param((1, 2, 3), [1, 1, 1], id="never repeated")],
)
def test_line_numbers_make_lines_only_if_some_repeat(numbers, lines):
    [order] = read(f"{HEAD},Line No", *(f"A,2027-01-29,saw,1,{number}" for number in numbers)).rows
    assert [each.line for each in order.operations] == lines


def test_beside_operation_numbers_every_line_number_is_a_line():
    [order] = read(f"{HEAD},Line No,Seq", "A,2027-01-29,saw,1,1,10", "A,2027-01-29,mill,1,2,10").rows
    assert [each.line for each in order.operations] == [1, 2]


@pytest.mark.parametrize(("prices", "whole"), [((900, 900), 900), ((900, ""), 900), (("", 900), 900), ((600, 50), 650)])
def test_a_repeated_price_counts_once_and_different_ones_add_up(prices, whole):
    [order] = read(f"{HEAD},Price", *(f"A,2027-01-29,saw,1,{price}" for price in prices)).rows
    assert order.price == whole


def test_an_order_is_due_when_its_last_operation_is():
    assert read(HEAD, "A,2027-01-22,saw,1", "A,2027-01-29,mill,2").rows[0].due_date == date(2027, 1, 29)


def test_one_unreadable_row_leaves_out_its_whole_order():
    export = read(HEAD, "A,2027-01-29,saw,1", "A,2027-01-29,mill,many", "B,2027-01-29,saw,2")
    assert [row.order_id for row in export.rows] == ["B"]
    assert [(row.line, row.is_faulty) for row in export.skipped] == [(2, True), (3, True)]


def test_an_order_of_waits_alone_is_left_out():
    export = read(f"{HEAD},Wait Days", "A,2027-01-29,,,3", "B,2027-01-29,saw,2,")
    assert [(row.line, row.reason) for row in export.skipped] == [(2, "has no workload")]


def test_work_without_a_centre_leaves_the_order_its_total_and_no_routing():
    [order] = read(HEAD, "A,2027-01-29,saw,1", "A,2027-01-29,,2").rows
    assert (order.workload, order.operations) == (3, None)


def test_a_totals_row_is_no_operation():
    export = read(HEAD, "A,2027-01-29,saw,1", ",,mill,2", "Total,,,3")
    assert routing(*export.rows) == [("saw", 1), ("mill", 2)]
    assert [(row.line, row.is_faulty) for row in export.skipped] == [(4, False)]


def test_a_filter_keeps_one_centre_s_hours():
    export = read(HEAD, "A,2027-01-29,saw,1", "A,2027-01-29,mill,2", where={"Work Centre": "mill"})
    assert routing(*export.rows) == [("mill", 2)]
