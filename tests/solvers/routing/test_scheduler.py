"""What must hold of every plan, on random shops with every feature."""

import math
from collections import Counter

import numpy as np
import pytest

from solvers.routing import scheduler
from solvers.routing.work import Limit
from tests.solvers.routing import checker
from tests.solvers.routing.draws import Book, draw_book, draw_order, upset, work_of
from tests.solvers.routing.reference import share

# In book 59 a line is cut off by the horizon, and in 145 the run list ends a late line sooner than the search.
seeded = pytest.mark.parametrize("seed", [*range(40), 59, 145])


def idle_and_wasted(book):
    """Firm operations that could have had more regular time in a slot: those left waiting, and those on overtime."""
    shop, rows, lines = book.shop, book.plain(book.scheduler.plan()), book.lines()
    steps = {key: checker.operations_of(line)[0] for key, line in lines.items()}
    load, given, idle, wasted = Counter(), {}, [], []
    for row in rows:
        key = row["order"], row["line"]
        load[steps[key][row["operation"]][0]["work_centre"], row["slot"]] += row["regular"]
        given.setdefault((key, row["operation"]), {})[row["slot"]] = row["regular"], row["overtime"]
    for key, line in lines.items():
        end = None
        for index, (step, wait) in enumerate(() if line["held"] else steps[key]):
            left, centre = step["workload"], step["work_centre"]
            for slot in range(checker.next_start(shop, end, wait) if index else line["release"], len(shop["counted"])):
                regular, overtime = given.get((key, index), {}).get(slot, (0, 0))
                left, end = left - regular - overtime, slot
                if load[centre, slot] < shop["centres"][centre]["regular"][slot] and regular < share(
                    shop, step, "regular", slot
                ):
                    idle += [(key, index, slot)] * bool(left)
                    wasted += [(key, index, slot)] * bool(overtime)
                if not left:
                    break
            if left:
                break
    return idle, wasted


@seeded
def test_a_book_of_orders_that_fitted_keeps_every_date(seed):
    book, _ = draw_book(seed)
    for rows in (book.scheduler.plan(), book.scheduler.layout()):
        checker.check(book.shop, book.orders, book.plain(rows))
    assert (np.diff(book.scheduler.plan()[:, 1]) >= 0).all()
    worth = book.scheduler.worth_of_more()
    assert worth.shape == (len(book.shop["centres"]), len(book.shop["counted"])) and (worth >= 0).all()


@seeded
def test_regular_time_is_never_idle_while_firm_work_waits_or_is_on_overtime(seed):
    book, draw = draw_book(seed, late=seed % 2 * 0.3)
    assert idle_and_wasted(book) == ([], [])
    assert idle_and_wasted(upset(book, draw)) == ([], [])


@seeded
def test_an_addition_makes_no_line_late_or_later_and_leaves_holds_their_time(seed):
    book, draw = draw_book(seed, late=0.2, offers=6)
    book = upset(book, draw) if seed % 2 else book
    before = book.lateness()
    for _ in range(8):
        order = draw_order(draw, book.shop, held=0.2)
        is_on_time = book.add(order) if order[0]["held"] or draw.random() < 0.7 else book.admit(order, True)
        after = book.lateness()
        assert all(after[key] <= before[key] for key in before)
        if after.keys() != before.keys():
            assert bool(is_on_time) == all(after[key] == 0 for key in after.keys() - before.keys())
        before = after


@seeded
def test_a_quote_changes_nothing_and_shows_the_plan_that_a_booking_gets(seed):
    book, draw = draw_book(seed, late=0.1, offers=8)
    for _ in range(3):
        order, before = draw_order(draw, book.shop, held=0.2), book.scheduler.plan()
        quick = book.scheduler.add(work_of(book.shop, [order]), persistence=0.01)
        shown = quick and book.scheduler.plan(quick)
        assert np.array_equal(book.scheduler.plan(), before)
        if quick:
            assert book.add(order).costs.total == quick.costs.total
            assert np.array_equal(book.scheduler.plan(), shown)
            assert min(quick.costs.overtime.min(), quick.costs.opportunity.min()) >= 0


@seeded
def test_a_plan_that_is_fed_back_keeps_every_date(seed):
    book, draw = draw_book(seed, late=seed % 2 * 0.2)
    book = upset(book, draw) if seed % 3 == 0 else book
    before, after = book.lateness(), book.again().lateness()
    assert all(after[key] <= before[key] for key in before)


@seeded
def test_every_firm_date_is_kept_as_the_slots_pass(seed):
    book, draw = draw_book(seed, late=seed % 2 * 0.2)
    while book.shop["counted"]:
        before, lines = book.lateness(), book.lines()
        book, former = book.later(draw.randint(1, 4))
        for key, lateness in zip(former, book.lateness().values(), strict=True):
            assert lines[key]["held"] or lateness <= before[key]


@seeded
def test_lines_that_make_way_take_nothing_from_promises_or_holds(seed):
    book, draw = draw_book(seed)
    more = [[line | {"makes_way": True} for line in draw_order(draw, book.shop)] for _ in range(4)]
    for _ in range(2):
        book, more = book.again(orders=[*book.orders.values(), *more]), []
        book.add(draw_order(draw, book.shop))
        assert not any(late for key, late in book.lateness().items() if not book.lines()[key].get("makes_way"))


@seeded
def test_a_hold_is_on_time_or_has_no_time_after_an_upset(seed):
    book, draw = draw_book(seed, held=0.4)
    book = upset(book, draw)
    given = {(row["order"], row["line"]) for row in book.plain(book.scheduler.plan())}
    for key, late in book.lateness().items():
        assert not book.lines()[key]["held"] or late == 0 or key not in given


@seeded
def test_admit_takes_whatever_add_takes_and_changes_nothing_when_it_refuses(seed):
    book, draw = draw_book(seed, offers=8)
    for _ in range(5):
        order, before = draw_order(draw, book.shop), book.scheduler.plan()
        fits = book.scheduler.add(work_of(book.shop, [order])) is not None
        if book.admit(order, allow_late=False):
            assert fits
            checker.check(book.shop, book.orders, book.plain(book.scheduler.plan()))
        else:
            assert not fits and np.array_equal(book.scheduler.plan(), before)


def plain_shop(slots, handover=1, **capacities):
    centres = {name: {"regular": [steps] * slots} for name, steps in capacities.items()}
    return {"centres": centres, "handover": handover, "counted": [True] * slots}


def order_of(due, *steps):
    return [{"steps": [{"work_centre": name, "workload": size} for name, size in steps], "due": due}]


def test_the_limit_names_the_centre_that_stops_an_order():
    book = Book(plain_shop(5, saw=8, mill=8), [order_of(2, ("mill", 20))])
    order = work_of(book.shop, [order_of(2, ("saw", 1), ("mill", 5))])
    assert book.scheduler.limit(order) == Limit(1, 5, 4)
    assert book.scheduler.limit(order, without=[0]) == Limit(1, 5, 16)
    assert book.scheduler.limit(work_of(book.shop, [order_of(0, ("saw", 1), ("mill", 1))])).centre is None


def test_a_line_that_returns_to_a_centre_within_a_slot_shares_it_with_itself():
    book = Book(plain_shop(3, handover=0, saw=8, mill=8))
    assert book.add(order_of(2, ("saw", 5), ("mill", 1), ("saw", 6), ("saw", 7), ("mill", 1), ("saw", 6)))
    assert book.finishes() == book.again().finishes() == {(0, 0): 2}


def test_other_work_makes_room_for_a_line_that_is_due_beyond_the_horizon():
    orders = [order_of(2, ("saw", 8)), order_of(9, ("saw", 8), ("mill", 16))]
    assert max(Book(plain_shop(3, saw=8, mill=8), orders).finishes().values()) < math.inf


def test_an_order_that_fits_in_free_time_is_taken_even_if_the_search_gives_up(monkeypatch):
    monkeypatch.setattr(scheduler, "FIT", 0)
    shop = plain_shop(1, saw=8)
    shop["centres"]["saw"] |= {"overtime": [8], "overtime_cost": [70]}
    assert Book(shop, [order_of(0, ("saw", 8))]).add(order_of(0, ("saw", 8))).costs.total == 560


def test_a_line_that_the_horizon_cuts_off_gets_the_time_that_others_leave():
    book = Book(plain_shop(2, saw=8, mill=8), [order_of(1, ("saw", 8), ("mill", 4)), order_of(1, ("mill", 30))])
    assert book.finishes() == {(0, 0): 1, (1, 0): math.inf}
    assert book.scheduler.plan()[:, 2].sum() == 24
