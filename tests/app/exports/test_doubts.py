"""What is ambiguous is refused with the option that settles it, and what is unusable is listed."""

from datetime import date

import pytest

from app.exports import ReadOptions
from solvers.common.errors import InvalidInput
from tests.app.exports.files import HEAD, HEADINGS, ORDERS, as_xlsx, read, refusal

GOOD = "2024-01-05,2024-02-01,2,10\n"


def test_dates_that_fit_both_orders_are_refused_until_the_order_is_given():
    text = HEAD + "01/02/2024,03/04/2024,2,10"
    error = refusal(text)
    assert error.field == "date_order"
    assert "'01/02/2024' on line 2" in error.message and "1 February 2024" in error.message
    assert read(text, date_order="dmy").rows[0].order_date == date(2024, 2, 1)
    assert read(text, date_order="mdy").rows[0].order_date == date(2024, 1, 2)


def test_one_late_value_settles_its_whole_column():
    export = read(HEAD + "01/02/2024,03/04/2024,2,10\n" * 500 + "13/02/2024,14/04/2024,2,10")
    assert export.totals.first_date == date(2024, 2, 1)


def test_a_lone_1_250_is_refused_until_the_decimal_mark_is_given():
    text = HEAD + '2024-01-05,2024-02-01,2,"1,250"'
    error = refusal(text)
    assert error.field == "decimal" and "'1,250' on line 2 under 'Amount'" in error.message
    assert [read(text, decimal=mark).totals.price for mark in ("point", "comma")] == [1250, 1.25]


def test_another_column_may_settle_it_but_not_silently():
    export = read(HEAD + '2024-01-05,2024-02-01,2.5,"1,250"')
    assert export.totals.price == 1250 and "like the other columns" in export.warnings[0]


def test_13_75_never_becomes_1375():
    assert read(HEAD + '2024-01-05,2024-02-01,"13,75",10').totals.workload == 13.75
    for row, options in (('"13,75",10', {"decimal": "."}), ("13,75,10", {})):
        export = read(f"{HEAD}{GOOD}{GOOD}2024-01-05,2024-02-01,{row}", **options)
        assert (export.totals.workload, [row.line for row in export.skipped]) == (4, [4])


@pytest.mark.parametrize(
    ("text", "option", "words"),
    [
        (HEAD + "13/01/2024,2024-03-01,2,10\n01/13/2024,2024-03-01,2,10", "date_order", "on line 3"),
        (HEAD + '2024-01-05,2024-02-01,2.5,10\n2024-01-05,2024-02-01,"2,5",10', "decimal", "on line 3"),
        (HEAD + "2024-01-05,2024-02-01,2,€10\n2024-01-05,2024-02-01,2,£10", "currency", "mixes currencies"),
        ("Order Date,Due Date,Packs,Amount\n" + GOOD, "columns", "columns=workload:HEADING"),
        ("Order Date,Due Date,Hours,Hrs,Amount\n2024-01-05,2024-02-01,2,3,10", "columns", "could be the workload"),
        ("Order Date,Due Date,Hours,Price (per unit)\n" + GOOD, "columns", "no column for price"),
        (as_xlsx([HEADINGS, *ORDERS], [HEADINGS, *ORDERS]), "sheet", "'Sheet1', 'Sheet2'"),
        (HEAD + '2024-01-05,2024-02-01,2,"10\n' + GOOD * 3, "file", "quotation mark"),
        (HEAD, "file", "no orders"),
        (HEAD + "soon,later,2,10", "file", "line 2: order_date 'soon'"),
        ("", "file", "is empty"),
        (b"%PDF-1.7", "file", "PDF"),
        (b"PK\x03\x04 and no more", "file", "damaged"),
        ("<html><table>", "file", "HTML"),
        ('// orders\n[{"hours": 1}]', "file", "not valid JSON on line 1"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR\x00\x00\x01", "file", "is not CSV"),
        ('[{"hours": 1,}]', "file", "not valid JSON"),
    ],
    ids=lambda value: str(value)[-24:],
)
def test_a_refusal_names_its_cause_and_its_option(text, option, words):
    error = refusal(text)
    assert error.field == option and words in error.message


def test_every_unusable_row_is_listed_with_its_line_and_reason():
    faults = {
        "2024-02-30,2024-03-01,2,10": "order_date '2024-02-30' is not a date",
        "2024-01-05,,2,10": "has no due_date",
        "2024-01-05,2024-01-04,2,10": "before it was ordered",
        "2024-01-05,2024-02-01,0,10": "is not above 0",
        "2024-01-05,2024-02-01,2,(10.00)": "is negative",
        "2024-01-05,2024-02-01,2,1e400": "is above",
        "2024-01-05,2024-02-01,2,NaN": "has no price",
        "2024-01-05,2024-02-01,3 days,10": "is not a number",
        "2024-01-05,2024-02-01,2,10,more": "has 5 cells under 4 headings",
        "Total,,4,20": "is a totals row",
    }
    export = read(HEAD + GOOD + "\n" + "\n".join(faults))
    assert export.totals.orders == 1
    assert [row.line for row in export.skipped] == list(range(4, 4 + len(faults)))
    for row, reason in zip(export.skipped, faults.values(), strict=True):
        assert reason in row.reason
    assert "9 of 10 rows could not be used" in export.warnings[0]


def test_a_customer_called_total_is_no_totals_row():
    assert read("Customer," + HEAD + "Total," + GOOD).totals.orders == 1


def test_a_filter_counts_what_it_leaves_out_and_lists_the_values_it_could_have_had():
    text = "Plant," + HEAD + "".join(f"{plant},{GOOD}" for plant in ("North", "south", "East"))
    export = read(text, where={"plant": ["north", "South"]})
    assert (export.totals.orders, export.reading.filtered_out) == (2, 1)
    assert "'North', 'south', 'East'" in refusal(text, where={"Plant": "West"}).message


def test_one_currency_or_one_sheet_can_be_chosen():
    export = read(HEAD + "2024-01-05,2024-02-01,2,€10\n2024-01-05,2024-02-01,2,£7", currency="GBP")
    assert (export.totals.price, export.skipped[0].line) == (7, 2)
    assert read(as_xlsx([HEADINGS, *ORDERS], [HEADINGS, ORDERS[0]]), sheet="2").totals.orders == 1


@pytest.mark.parametrize(
    "pairs",
    [
        [("columns", "workload:packs,price:value")],
        [("columns.workload", "packs"), ("columns", "price=value")],
        [("columns", '{"workload": "packs", "price": "value"}'), ("decimal", "")],
    ],
)
def test_options_may_be_written_in_three_ways(pairs):
    assert ReadOptions.from_pairs(pairs) == ReadOptions(columns={"workload": "packs", "price": "value"})


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("colums", "workload:packs", "did you mean 'columns'"),
        ("columns", "packs:workload", "not one of our fields"),
        ("columns", "packs", "must be written like"),
        ("encoding", "rot13", "not a known encoding"),
        ("delimiter", "ab", "one character"),
        ("date_order", "dym", "'dmy'"),
    ],
)
def test_a_wrong_option_is_named(name, text, words):
    with pytest.raises(InvalidInput, match=words) as caught:
        ReadOptions.from_pairs([(name, text)])
    assert caught.value.field == name
