"""Random lives of a moving book, checked against its promises and against a maximum flow."""

import math
from collections import Counter
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import replace
from functools import lru_cache

import numpy as np
import pytest
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule, run_state_machine_as_test

from app.book.capacity import MILLIONTHS
from app.book.errors import Conflict
from app.book.holds import Reservation
from app.book.order import Operation
from tests.app.book.bench import Bench, Setup

TINY = 1e-9
LAST_DAY = 16
WORKLOADS = st.sampled_from([1, 2, 2.5, 3, 5, 8, 11, 14, 20])
PICKS = st.integers(0, 11)
RFQS = st.fixed_dictionaries(
    {
        "workload": WORKLOADS,
        "due": st.integers(0, 6),
        "start": st.sampled_from([0, 0, 0, 1, 2, 3]),
        "hours": st.tuples(*[st.sampled_from([None, None, 10.5, 13])] * 2),
        "splittable": st.booleans(),
    }
)


def steps_left(order):
    return math.ceil(sum(order.progress.remaining) / MILLIONTHS)


@lru_cache(1)
def open_in(book):
    return [order for order in book.orders.values() if order.has_work_left]


def rows_of(book, order):
    rows = book.planner.run_list.rows
    return rows[rows["order"] == order.sequence]


def steps_in(rows):
    return int(rows["regular"].sum() + rows["overtime"].sum()) // MILLIONTHS


class MovingBook(RuleBasedStateMachine):
    def __init__(self, setup, unbroken):
        super().__init__()
        self.setup, self.unbroken = setup, unbroken

    @initialize(
        overtime=st.sampled_from([0, 2, 3]),
        priced=st.booleans(),
        progress=st.sampled_from(["assumed", "assumed", "reported"]),
        rfqs=st.lists(RFQS, min_size=2, max_size=4),
    )
    def open_shop(self, overtime, priced, progress, rfqs):
        self.bench = Bench(replace(self.setup, overtime=overtime, priced=priced, progress=progress))
        self.past = Counter()
        for rfq in rfqs:
            self.book(rfq, None)

    def terms(self, rfq):
        start, due = rfq["start"], rfq["start"] + rfq["due"]
        if self.setup.period:
            start, due = (start, rfq["hours"][0]), (max(due, int(self.bench.minutes % 1440 > 600)), rfq["hours"][1])
        return rfq["workload"], due, start, rfq["splittable"] or not self.unbroken

    def open_orders(self):
        return open_in(self.bench.read())

    def pick(self, index, *statuses):
        orders = self.bench.orders | dict(self.bench.read().orders)
        names = sorted(name for name, order in orders.items() if order.status in statuses)
        return orders[names[index % len(names)]] if names else None

    def finish(self, order):
        rows = rows_of(self.bench.read(), order)
        return rows["end"][-1] if steps_in(rows) >= steps_left(order) else math.inf

    def on_time(self):
        return {each.id for each in self.open_orders() if self.finish(each) <= self.bench.window_of(each)[1] + TINY}

    def jobs(self):
        return [(steps_left(order), self.bench.window_of(order)) for order in self.open_orders()]

    def history(self):
        orders = (self.bench.orders | dict(self.bench.read().orders)).values()
        worked = Counter()
        for name, each in ((order.id, each) for order in orders for each in order.allocations):
            worked.update({(name, each.period, 0): each.regular, (name, each.period, 1): each.overtime})
        return +worked

    @contextmanager
    def promises_kept(self, but=None, holds=True):
        kept = self.on_time() - {but and but.id}
        yield
        still_open = {order.id for order in self.open_orders() if holds or order.status == "booked"}
        assert kept & still_open <= self.on_time()

    @rule(rfq=RFQS, hold=st.sampled_from([None, None, 5, 200]))
    def book(self, rfq, hold):
        bench, jobs, orders = self.bench, self.jobs(), self.open_orders()
        terms, on_time = bench.terms(*self.terms(rfq)), self.on_time()
        quote, booked = bench.read().quote(terms), sum(amount for amount, _ in jobs)
        if len(on_time) == len(orders):
            most = bench.most_work([*jobs, (999, bench.window(terms))]) - booked
            assert quote.available <= most
            assert quote.reason == "no_capacity" or terms.workload <= most
            if all(order.terms.splittable for order in orders) and terms.splittable:
                assert quote.available == most
        if terms.splittable and all(order.terms.splittable for order in orders):
            assert (quote.reason == "no_capacity") == (terms.workload > quote.available)
        late = {each.id: self.finish(each) for each in orders if each.id not in on_time and each.status == "booked"}
        with self.promises_kept():
            order = bench.place(*self.terms(rfq), hold=hold)
        assert order.is_open == (quote.decision == "accept")
        if order.is_open:
            assert order.id in self.on_time()
            assert hold or bench.read().plan_of(order) == quote.plan
            assert all(np.ceil(self.finish(bench.orders[name])) <= np.ceil(end) for name, end in late.items())

    @rule(rfq=RFQS)
    def book_what_is_sold_already(self, rfq):
        with self.promises_kept():
            assert self.bench.place(*self.terms(rfq), allow_late=True).status == "booked"

    @rule(index=PICKS, rfq=RFQS, field=st.sampled_from(["operations", "due", "earliest_start", "splittable"]))
    def amend(self, index, rfq, field):
        if order := self.pick(index, "booked", "held"):
            field = {"due": "due_date" if self.setup.period else "lead_time"}.get(field, field)
            changes = {field: getattr(self.bench.terms(*self.terms(rfq)), field), "at": self.bench.at}
            with self.promises_kept(), suppress(Conflict):
                self.bench.change(lambda book: book.amend(order.id, changes, Reservation()))

    @rule(index=PICKS)
    def ease(self, index):
        if (order := self.pick(index, "booked")) and order.terms.workload > order.progress.done[0] / MILLIONTHS + 1:
            changes = {"operations": (Operation(order.terms.workload - 1),), "at": self.bench.at}
            with self.promises_kept():
                assert self.bench.change(lambda book: book.amend(order.id, changes, Reservation()))[2]

    @rule(index=PICKS)
    def cancel(self, index):
        if order := self.pick(index, "booked", "held"):
            with self.promises_kept():
                self.bench.change(lambda book: book.cancel(order.id, None))

    @rule(index=PICKS)
    def confirm(self, index):
        if order := self.pick(index, "held", "expired"):
            stands = order.id in self.on_time()
            with self.promises_kept():
                confirmed = self.bench.change(lambda book: book.confirm(order.id, self.bench.at, False))
            assert confirmed.status == "booked" or not stands
            assert confirmed.status != "booked" or order.id in self.on_time()

    @rule(index=PICKS, done=st.none() | st.integers(0, 6), remaining=st.integers(0, 20))
    def report(self, index, done, remaining):
        if order := self.pick(index, "booked"):
            order = self.bench.change(lambda book: book.report(order.id, done, remaining, self.bench.at))
            assert order.progress.remaining == (remaining * MILLIONTHS,)

    @rule(index=PICKS)
    def complete(self, index):
        if order := self.pick(index, "booked"):
            with self.promises_kept():
                self.bench.change(lambda book: book.complete(order.id, self.bench.at))

    @rule(regular=st.sampled_from([4, 5, 8]), overtime=st.sampled_from([0, 2]))
    def change_capacity(self, regular, overtime):
        self.bench.reshape(regular=regular, overtime=overtime)

    @rule()
    def review(self):
        with self.promises_kept():
            self.bench.change(lambda book: book.plan_again())

    @rule()
    def reopen(self):
        before = self.bench.read()
        self.bench.reopen()
        assert (self.bench.read().schedule(), self.bench.read().planner.load()) == (
            before.schedule(),
            before.planner.load(),
        )

    @rule(minutes=st.sampled_from([20, 60, 150, 560, 720, 1440, 2000]), saved=st.booleans())
    def let_time_pass(self, minutes, saved):
        bench, minutes = self.bench, minutes if self.setup.period else -(-minutes // 1440) * 1440
        if bench.day >= LAST_DAY:
            return
        since, period, assumed = bench.time, bench.read().position.period, bench.setup.progress == "assumed"
        ready = {
            order.id
            for order in self.open_orders()
            if order.status == "booked" and order.terms.splittable and bench.window_of(order)[0] <= since
        }
        with self.promises_kept(holds=False) if assumed else nullcontext():
            bench.minutes += minutes
            if saved or not bench.setup.rolling:
                bench.change(lambda book: None)
        past, self.past = self.past, self.history()
        assert not past - self.past
        gone, worked = Counter(kind for _, kind in bench.steps(since)), Counter()
        gone.subtract(kind for _, kind in bench.steps())
        for (name, when, kind), amount in (self.past - past).items():
            assert period <= when <= bench.read().position.period and bench.orders[name].status == "booked"
            worked[kind] += amount // MILLIONTHS
        assert worked[0] <= gone[0] and worked[1] <= gone[1]
        if assumed and ready & {order.id for order in self.open_orders()}:
            assert worked[0] == gone[0]

    @invariant()
    def the_past_never_changes(self):
        assert self.history() == self.past

    @invariant()
    def capacity_is_never_exceeded(self):
        rows, steps = self.bench.read().planner.run_list.rows, self.bench.steps()
        for start, end in set(rows[["start", "end"]].tolist()):
            there = Counter(kind for time, kind in steps if start + TINY < time <= end + TINY)
            inside = rows[(rows["start"] >= start) & (rows["end"] <= end)]
            assert inside["regular"].sum() <= there[0] * MILLIONTHS
            assert inside["overtime"].sum() <= there[1] * MILLIONTHS

    @invariant()
    def no_regular_time_is_idle_while_work_could_run(self):
        book, steps = self.bench.read(), self.bench.steps()
        rows = book.planner.run_list.rows
        for order in self.open_orders():
            if order.status == "booked" and order.terms.splittable:
                release, finish = self.bench.window_of(order)[0], self.finish(order)
                until = self.bench.end if finish == math.inf else rows_of(book, order)["start"][-1]
                there = sum(not kind and release + TINY < time <= until + TINY for time, kind in steps)
                used = rows["regular"][(rows["end"] > release + TINY) & (rows["end"] <= until + TINY)]
                assert used.sum() == there * MILLIONTHS

    @invariant()
    def each_order_runs_as_its_terms_allow(self):
        book = self.bench.read()
        rows = book.planner.run_list.rows
        assert {*rows["order"].tolist()} <= {order.sequence for order in self.open_orders()}
        for order in self.open_orders():
            own = np.flatnonzero(rows["order"] == order.sequence)
            assert steps_in(rows[own]) <= steps_left(order)
            assert (rows["end"][own] > self.bench.window_of(order)[0]).all()
            if not order.terms.splittable and self.finish(order) < math.inf:
                assert (np.diff(own) == 1).all()

    @invariant()
    def only_what_the_best_plan_finishes_late_is_at_risk(self):
        orders, jobs = self.open_orders(), self.jobs()
        at_risk = {each.id for each in self.bench.read().planner.load().at_risk}
        assert at_risk == {order.id for order in orders} - self.on_time()
        if at_risk and all(order.terms.splittable for order in orders):
            assert self.bench.most_work(jobs) < sum(amount for amount, _ in jobs)


SETUPS = {
    "undated": Setup(),
    "daily": Setup("day", rolling=True),
    "weekly": Setup("week", rolling=True),
    "replayed": Setup("day"),
}
SETTINGS = settings(
    max_examples=15,
    stateful_step_count=25,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)


@pytest.mark.parametrize("unbroken", [False, True], ids=["splittable", "mixed"])
@pytest.mark.parametrize("calendar", SETUPS)
def test_a_moving_book_keeps_its_promises_whatever_happens(calendar, unbroken):
    run_state_machine_as_test(lambda: MovingBook(SETUPS[calendar], unbroken), settings=SETTINGS)
