"""What `benchmarks.fuzz_files` has led to, made small."""

from datetime import date
from zoneinfo import ZoneInfo

from app.exports import BACKLOG_FIELDS, read_orders
from tests.app.exports.cases import cases, check


@cases("""
Order,Due Date,Hours,Remaining Hours,Price|1,~,4,2,100|2,~,0,5,100 => 7 200
Order,Due Date,Hours,Remaining Hours,Price|1,~,4,2,100|2,~,1e-30,5,100 => 7 200
Order,Due Date,Hours,Actual Hours,Price|1,~,4,2,100|2,~,0,-5,100 => 7 200
""")
def test_work_may_be_left_of_an_order_that_was_estimated_at_nothing(case):
    check(case)


@cases("""
Order,Due Date,Hours,Remaining Hours|1,~,4,2|2,~,1e300,5 => 2 !is above 1e+12
Order,Due Date,Hours|1,~,4|2,~,9e11|2,~,8e11 => 4 !add up to more than 1e+12
Order,Due Date,Hours,Price|1,~,4,100|2,~,1,9e11|2,~,2,8e11 => 4 100 !add up to more than 1e+12
""")
def test_no_amount_of_an_order_passes_the_largest_number(case):
    check(case)


def test_a_negative_wait_leaves_its_order_out():
    check("Order,Due Date,Work Centre,Hours,Wait Days|1,~,saw,4,|2,~,saw,2,|2,~,,,-1 => 4 !wait '-1' is negative")


@cases("""
Order,Order Date,Due Date,Hours,Amount|7,@,4,500|8,2026-03-02,2099-W53,4,500 => 4 500 !is not a date from
Order,Order Date,Due Date,Hours,Amount|7,@,4,500|8,1970-W01,2026-03-27,4,500 => 4 500 !is not a date from
""")
def test_a_week_that_reaches_out_of_the_years_is_no_date(case):
    check(case)


def test_a_time_zone_moves_no_date_out_of_the_years():
    file = b"Order,Due Date,Hours\n1,2027-01-22T23:30Z,4\n2,2099-12-31T23:30Z,4"
    export = read_orders(file, required=BACKLOG_FIELDS, zone=ZoneInfo("Europe/Berlin"))
    assert [row.due_date for row in export.rows] == [date(2027, 1, 23), date(2099, 12, 31)]


def test_a_refusal_names_the_faulty_row_before_the_others_of_its_order():
    check(f"Order,Due Date,Work Centre,Hours{'|1,~,saw,2' * 4}|1,~,mill,9e99 => !(line 6: workload '9e99' is above")
