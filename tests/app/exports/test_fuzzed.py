"""What `benchmarks.fuzz_files` has led to, made small."""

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
