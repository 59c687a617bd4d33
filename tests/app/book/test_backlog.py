"""Backlogs that come while the clock runs."""

import json
from datetime import date, datetime

import pytest

from app.book import backlog
from app.book.book import OrderBook
from app.book.calendar import When
from app.book.order import Listing, Operation, Terms
from app.book.planner import NO_POLICY
from app.resources.store import parsed


def noon(day):
    return datetime.fromisoformat(f"2027-03-{day:02}T12:00+00:00").timestamp()


def update(book, day, **orders):
    """Each order is its due day, the hours left and the hours done. Gives the hours that the book then has left."""
    book.catch_up(noon(day))
    entries = []
    for name, (due_day, left, done) in orders.items():
        due = date(2027, 3, due_day)
        listing = Listing(str(due), str(left), None, None, None, None, done)
        entries.append(backlog.Entry(name, "", Terms((Operation(left),), due_date=When.on(due)), listing))
    assert backlog.apply(book, backlog.compare(book, entries, {}), update=True, allow_late=False) == []
    book.settle()
    return [book.planner.left(book.orders[name])[0] for name in orders]


@pytest.mark.parametrize("replan", [False, True])
@pytest.mark.parametrize(("period", "regular"), [("day", 8), ("week", 40)])
def test_the_book_has_the_work_left_that_a_changed_row_says_even_if_it_is_overdue(replan, period, regular):
    calendar = {"period": period, "start": "2027-03-01", "periods": 20}
    _, shop, _ = parsed(json.dumps({"replan": replan, "calendar": calendar, "capacity": {"regular": regular}}))
    book = OrderBook(shop, NO_POLICY, noon(1))
    update(book, 1, a=(5, 20, 0), b=(19, 30, 0))
    assert update(book, 2, a=(5, 20, 0), b=(19, 30, 0)) == [12, 30]
    assert update(book, 2, a=(5, 15, 5), b=(19, 10, 20)) == [15, 10]
    assert update(book, 9, a=(5, 3, 25), b=(19, 9, 21)) == [3, 9]


def test_an_order_that_must_not_be_interrupted_stays_in_one_run_when_it_is_planned_again():
    calendar = {"period": "day", "start": "2027-03-01", "periods": 20}
    _, shop, _ = parsed(json.dumps({"calendar": calendar, "capacity": {"regular": 8}}))
    book = OrderBook(shop, NO_POLICY, noon(1) - 86_400)
    tuesday, later = When.on(date(2027, 3, 2)), When.on(date(2027, 3, 19))
    book.admit([("a", "", Terms((Operation(8),), due_date=tuesday, earliest_start=tuesday))], False)
    book.admit([("b", "", Terms((Operation(32),), due_date=later, splittable=False))], False)
    assert [each.period for each in book.orders["b"].allocations] == [3, 4, 5, 8]
