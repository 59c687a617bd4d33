"""The scheduler's searches beside exact methods."""

import math
import random
from collections import Counter

import numpy as np
import pytest

from benchmarks.routing_fit import offered, planted
from solvers.routing.insertion import extended
from solvers.routing.layout import extra_costs, rows_of
from solvers.routing.repair import repaired
from solvers.routing.route import LEAST_GAIN, OVERTIME_TIE, route
from solvers.routing.supply import supply_of
from tests.solvers.routing import checker
from tests.solvers.routing.draws import NO_ROWS, Book, draw_book, draw_line, draw_order, slots_of, upset, work_of
from tests.solvers.routing.reference import cheapest_way, least_cost


def small_book(seed, offers, **terms):
    return draw_book(seed, slots=9, offers=offers, size=1, **terms)


def overtime_cost(book):
    centres, lines = book.shop["centres"], book.lines()
    return sum(
        row["overtime"] * centres[step["work_centre"]]["overtime_cost"][row["slot"]]
        for row in book.plain(book.scheduler.plan())
        for step, _ in [checker.operations_of(lines[row["order"], row["line"]])[0][row["operation"]]]
    )


def fits(seeds):
    """Counts of the orders that are booked, ruled out by the limit, rightly declined after a search, and missed."""
    counts = Counter()
    for seed in seeds:
        book, draw = small_book(seed, 6)
        for _ in range(8):
            order = draw_order(draw, book.shop)
            limit = book.scheduler.limit(work_of(book.shop, [order]))
            if book.add(order):
                counts["booked"] += 1
            elif least_cost(book.shop, [*book.lines().values(), *order]) < math.inf:
                assert limit.room >= limit.needed
                counts["missed"] += 1
            else:
                counts["ruled out" if limit.room < limit.needed else "declined"] += 1
    return counts


def costs(seeds):
    """The overtime cost of each run list as the service would make it, and the least possible."""
    for seed in seeds:
        book, _ = small_book(seed, 14, priced=0, held=0)
        book = Book(book.shop, book.orders.values(), book.scheduler.plan())
        if book.orders:
            yield overtime_cost(book), least_cost(book.shop, book.lines().values())


def repairs(seeds):
    """For each upset: whether every date could still be kept, and whether it is."""
    for seed in seeds:
        book = upset(*small_book(seed, 10, held=0))
        if book.orders:
            yield least_cost(book.shop, book.lines().values()) < math.inf, not any(book.lateness().values())


@pytest.mark.parametrize("seed", range(40))
def test_a_line_takes_the_cheapest_of_all_ways(seed):
    book, draw = small_book(seed, 3, priced=0.8)
    shop, supply = book.shop, supply_of(slots_of(book.shop), book.prices)
    base = repaired(supply, work_of(shop, book.orders.values()), book.scheduler.layout(), 0)

    def free(centre, kind, slot):
        place = 2 * (centre * supply.slots + slot) + (kind == "overtime")
        pieces = slice(*supply.first[place : place + 2])
        return np.repeat(supply.price[pieces], np.diff(supply.ends[pieces], prepend=0))[base.load[place] :].tolist()

    for _ in range(6):
        line = draw_line(draw, shop, draw.randint(5, 9), most=3)
        steps = [step for step, _ in checker.operations_of(line)[0]]
        if shop["handover"] == 0 and len({step["work_centre"] for step in steps}) < len(steps):
            continue
        layout, new = extended(supply, base, work_of(shop, [[line]]))
        best = cheapest_way(shop, line, free)
        assert route(supply, layout, new[0], np.zeros((0, 2))) == (best < math.inf)
        if best < math.inf:
            # Overtime loses ties, by a small share of a usual price on each step.
            ties = 2 * OVERTIME_TIE * sum(step["workload"] for step in steps) + LEAST_GAIN * len(steps)
            assert best - 1e-6 <= extra_costs(supply, base.load, layout.load).sum() <= best + ties * supply.scale
            both = Book(shop, [*book.orders.values(), [line]], effort=0)
            checker.check(shop, both.orders, both.plain(rows_of(supply, layout)))


def test_the_limit_rules_out_no_order_that_fits_and_the_search_misses_few():
    counts = fits(range(25))
    assert counts["ruled out"] > 20 and counts["missed"] <= 0.02 * counts["booked"]


def test_the_overtime_of_a_run_list_is_close_to_the_least():
    found, least = np.array(list(costs(range(30)))).T
    assert (found >= least - 1e-6).all() and least.any()
    assert np.mean(found <= least + 1e-6) >= 0.9 and found.sum() <= 1.02 * least.sum()


def test_a_repair_keeps_every_date_when_that_is_possible():
    counts = Counter(repairs(range(40)))
    assert counts[True, True] > 10 and counts[True, False] == counts[False, True] == 0


def test_tight_planted_books_are_booked():
    draw = random.Random(0)
    booked = [answer[0] for _ in range(5) for answer in offered(*planted(draw, 4, 20, 0.95, 2))]
    assert np.mean(booked) >= 0.98


def test_a_line_can_be_routed_again_more_often_than_the_pool_has_room_for():
    shop, orders = planted(random.Random(0), 3, 10, 0.3, 2)
    supply = supply_of(slots_of(shop), None)
    layout = repaired(supply, work_of(shop, [[line] for line in orders]), NO_ROWS, 10**6)
    layout, tolls = layout._replace(pool=layout.pool[:300]), np.full((len(layout.load), 3), 9.0)
    assert all(route(supply, layout, turn % len(orders), tolls) for turn in range(500))
    book = Book(shop, [[line] for line in orders])
    checker.check(shop, book.orders, book.plain(rows_of(supply, layout)))
