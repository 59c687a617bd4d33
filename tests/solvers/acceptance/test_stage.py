"""What holds for every answer, by either method."""

import zlib
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from pytest import approx

from benchmarks import shops
from solvers.acceptance import Book, Moment, Rfq, Stage, solve
from solvers.acceptance.packing import pack, unpack
from solvers.common.errors import InvalidInput
from tests.solvers.acceptance.draws import book_of, random_book, random_rfq, random_shop
from tests.solvers.acceptance.reference import all_plans

METHODS = ["exact", "approximate"]
FIRST = Moment(arrival=1)


@cache
def solved(seed, method):
    periods, size = (5, 3) if method == "exact" else (8, 40)
    return solve(random_shop(seed, periods, size, kind=("fixed", "poisson")[seed % 2], method=method))


def questions(method, count=25):
    for seed in range(10):
        policy, rng = solved(seed, method), np.random.default_rng(seed)
        shop = policy.shop
        for period in rng.integers(1, shop.periods, count).tolist():
            rfq = random_rfq(rng, shop, 4 if method == "exact" else 50)
            yield shop, policy.stage(period), random_book(rng, shop, period), Moment(elapsed=rng.random()), rfq


def check_plan(plan, book, rfq, reach):
    regular, overtime = np.maximum(book.regular, 0), np.maximum(book.overtime, 0)
    steps = plan.regular + plan.overtime
    used = np.flatnonzero(steps)
    assert steps.sum() == rfq.steps and plan.finish == used[-1] + 1
    assert rfq.earliest_start <= used[0] + 1 <= plan.finish <= min(rfq.lead_time, reach)
    assert (plan.regular == np.minimum(steps, regular)).all() and (plan.overtime <= overtime).all()
    assert rfq.splittable or ((steps > 0) | book.closed)[used[0] : used[-1]].all()
    assert plan.overtime_cost == approx(plan.overtime @ book.overtime_cost) and plan.opportunity_cost >= 0
    assert plan.threshold == approx(rfq.variable_cost + (plan.overtime_cost + plan.opportunity_cost) / plan.growth)


@pytest.mark.parametrize("method", METHODS)
def test_plans_cover_the_work_inside_the_window_and_the_free_capacity(method):
    fitted = 0
    for shop, stage, book, moment, rfq in questions(method):
        quote, plans = stage.quote(book, moment, rfq), stage.plans(book, moment, rfq, 5)
        assert bool(plans) == (quote is not None)
        if quote:
            fitted += 1
            for plan in (quote.best, quote.cheapest, *plans):
                check_plan(plan, book, rfq, shop.reach)
                assert plan.threshold >= quote.threshold - 1e-6
            assert plans[0].expected_gain == approx(quote.expected_gain, abs=1e-6)
            assert quote.accept == (quote.expected_gain >= 0)
            assert stage.quote(book, moment, replace(rfq, price=quote.threshold)).accept
    assert fitted > 80


@pytest.mark.parametrize("method", METHODS)
def test_thresholds_never_rise_with_a_later_date_or_fall_with_more_work(method):
    for shop, stage, book, moment, rfq in questions(method):

        def by_date(rfq, question=(book, moment), stage=stage):
            return np.array([1e99 if each is None else each for each in stage.thresholds(*question, rfq)])

        quotes = [stage.quote(book, moment, replace(rfq, lead_time=lead + 1)) for lead in range(len(book.regular))]
        assert by_date(rfq) == approx([quote.threshold if quote else 1e99 for quote in quotes])
        assert (np.diff(by_date(rfq)) <= 0).all() and by_date(rfq).min() >= rfq.variable_cost
        if rfq.splittable and not shop.interest_rate:
            assert (by_date(replace(rfq, steps=rfq.steps + 1)) >= by_date(rfq) - 1e-9).all()


@pytest.mark.parametrize("method", METHODS)
def test_price_ranges_name_the_best_plan_at_each_price(method):
    bends = 0
    for _, stage, book, moment, rfq in questions(method):
        ranges = stage.price_ranges(book, moment, rfq)
        bends += len(ranges) > 1
        for each in ranges:
            price = (each.low + (each.high or each.low + 1000)) / 2
            gain = stage.quote(book, moment, replace(rfq, price=price)).expected_gain
            assert gain == approx((price - each.plan.threshold) * each.plan.growth, abs=1e-6)
    assert bends


@pytest.mark.parametrize("seed", range(12))
def test_the_curves_choose_the_best_of_all_plans(seed):
    shop, rng = random_shop(seed, 5, 4, method="approximate", max_lead_time=None), np.random.default_rng(seed)
    stage = solve(shop).stage(1)
    for _ in range(10):
        book, rfq = random_book(rng, shop, 1), random_rfq(rng, shop, 7)
        window = rfq.earliest_start - 1, rfq.lead_time - 1
        every = list(all_plans(book.regular + book.overtime, book.closed, rfq.steps, *window, rfq.splittable))
        plans, quote = stage.plans(book, FIRST, rfq, 999, every), stage.quote(book, FIRST, rfq)
        assert len(plans) == len(every) and (quote is None) == (not every)
        if quote:
            assert quote.expected_gain == approx(plans[0].expected_gain, abs=1e-4)
            assert quote.threshold == approx(min(plan.threshold for plan in plans), abs=1e-4)


@pytest.mark.parametrize("method", METHODS)
def test_candidates_that_break_a_rule_are_left_out(method):
    shop = shops.small(method=method)
    allowed = [[0, 2, 1], [0, 0, 3]]
    broken = [[1, 2], [0, 2], [0, 2, 0, 1], [0, 4, -1], [0, 0, 0, 0, 3], [0] * 20 + [3], []]
    rfq = Rfq(3, 4, splittable=False, earliest_start=2)
    plans = solve(shop).stage(1).plans(book_of(shop), FIRST, rfq, 9, broken + allowed + allowed)
    assert sorted(plan.regular[:3].tolist() for plan in plans) == sorted(allowed)


@pytest.mark.parametrize("method", METHODS)
def test_fit_comes_from_the_live_book_however_it_differs_from_the_solved_one(method):
    rng = np.random.default_rng(0)
    for shop, stage, _, moment, _ in questions(method):
        periods = int(rng.integers(1, 2 * shop.periods))
        regular, overtime = rng.integers(-2, 3, (2, periods)) * rng.choice([1, 1, 10**9], (2, periods))
        closed = (regular <= 0) & (overtime <= 0) & (rng.random(periods) < 0.5)
        book = Book(regular, overtime, rng.uniform(0, 9, periods), closed, int(rng.integers(1, periods + 1)))
        rfq, free = random_rfq(rng, shop, 3), np.maximum(regular, 0) + np.maximum(overtime, 0)
        window = rfq.earliest_start - 1, min(rfq.lead_time, book.max_lead_time) - 1
        quote = stage.quote(book, moment, rfq)
        assert (quote is not None) == any(all_plans(free, closed, rfq.steps, *window, rfq.splittable))
        for plan in [quote.best, *stage.plans(book, moment, rfq, 3)] if quote else []:
            check_plan(plan, book, rfq, book.max_lead_time)
        values = stage.capacity_values(book, moment)
        assert len(values.regular) == len(stage.thresholds(book, moment, rfq)) == periods
        assert np.isfinite([*values.regular, *values.overtime, stage.expected_profit(book, moment)]).all()


def test_a_stage_is_exact_only_for_the_shop_that_it_was_solved_for():
    shop = shops.small()
    stage, book, second = solve(shop).stage(1), book_of(shop), np.arange(13) == 1
    assert stage.is_exact_for(book) and stage.is_exact_for(book_of(shop, 1, 8 * second))
    assert stage.is_exact_for(replace(book, max_lead_time=5))
    for other in (
        replace(book, regular=book.regular + second),
        replace(book, overtime=book.overtime - second),
        replace(book, overtime_cost=book.overtime_cost + second),
        replace(book, max_lead_time=6),
        replace(book_of(shop, 1, 8 * second), closed=second),
        book_of(shop, 1, np.arange(13) == 7),
        book_of(shop, 2),
    ):
        assert not stage.is_exact_for(other) and not stage.quote(other, FIRST, Rfq(1, 2)).exact
    assert not solve(replace(shop, method="approximate")).stage(1).is_exact_for(book)


def test_a_book_whose_arrays_differ_in_length_is_refused():
    policy = solved(0, "exact")
    with pytest.raises(InvalidInput, match="book"):
        policy.stage(1).quote(replace(book_of(policy.shop), overtime=np.zeros(2)), FIRST, Rfq(1, 1))


@pytest.mark.parametrize("method", METHODS)
def test_a_stage_answers_the_same_after_a_trip_through_bytes(method):
    for _, stage, book, moment, rfq in questions(method, 4):
        copy = Stage.from_bytes(stage.to_bytes())
        assert copy.thresholds(book, moment, rfq) == stage.thresholds(book, moment, rfq)
        assert copy.capacity_values(book, moment) == stage.capacity_values(book, moment)
        assert copy.expected_profit(book, moment) == stage.expected_profit(book, moment)


@pytest.mark.parametrize("method", METHODS)
def test_the_same_shop_gives_the_same_bytes(method):
    policy = solved(1, method)
    again = solve(policy.shop)
    assert (again.summary, again.stage(1).to_bytes()) == (policy.summary, policy.stage(1).to_bytes())


@pytest.mark.parametrize("method", METHODS)
def test_damaged_bytes_are_refused(method):
    data = solved(0, method).stage(1).to_bytes()
    flipped = [data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :] for at in range(0, len(data), len(data) // 50)]
    cut = [data[:4] + zlib.crc32(data[8:end]).to_bytes(4, "little") + data[8:end] for end in (8, 13, 40, -1)]
    arrays = unpack(data)[:8]
    misshapen = [pack([*arrays[:at], each[:-1], *arrays[at + 1 :]]) for at, each in enumerate(arrays)]
    for damaged in (b"", data[:-1], data + b"\0", *flipped, *cut, *misshapen):
        with pytest.raises(ValueError):
            Stage.from_bytes(damaged)
