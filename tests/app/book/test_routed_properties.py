"""Random lives of a book with work centres, checked against its promises and by the independent checker."""

import math
from collections import Counter
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import replace
from datetime import timedelta

import pytest
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule, run_state_machine_as_test

from app.book.calendar import When
from app.book.errors import Conflict
from app.book.holds import Reservation
from app.book.planner import Misfit
from tests.app.book.bench import MONDAY
from tests.app.book.routed_bench import CENTRES, RoutedBench, RoutedSetup
from tests.solvers.routing import checker

LAST_DAY = 12
PICKS = st.integers(0, 11)
WORK = st.tuples(st.sampled_from(CENTRES), st.sampled_from([1, 2.5, 4, 8, 11, 18]), st.sampled_from([1, 1, 2]))
WAITS = st.sampled_from([[], [], [], [1], [2]])
LINES = st.tuples(WAITS, st.lists(st.tuples(WORK, WAITS), min_size=1, max_size=3)).map(
    lambda drawn: drawn[0] + [step for work, wait in drawn[1] for step in (work, *wait)]
)
RFQS = st.fixed_dictionaries(
    {
        "lines": st.lists(LINES, min_size=1, max_size=2),
        "due": st.sampled_from([9, 7, 4, 2, 11, 14, 1]),
        "hour": st.sampled_from([None, None, 13]),
        "start": st.sampled_from([0, 0, 0, 1, 3]),
    }
)


class RoutedBook(RuleBasedStateMachine):
    def __init__(self, setup):
        super().__init__()
        self.setup = setup

    @initialize(
        handover=st.sampled_from([1, 0, 2]),
        machines=st.sampled_from([1, 2, 3]),
        overtime=st.sampled_from([0, 2]),
        own_hours=st.booleans(),
        priced=st.booleans(),
        progress=st.sampled_from(["assumed", "assumed", "reported"]),
        rfqs=st.lists(RFQS, min_size=3, max_size=5),
    )
    def open_shop(self, rfqs, **setup):
        self.bench, self.past = RoutedBench(replace(self.setup, **setup)), Counter()
        for rfq in rfqs:
            self.book(rfq, None)

    def terms(self, rfq, **more):
        due = (rfq["due"], rfq["hour"]) if self.setup.period else rfq["due"]
        return self.bench.terms(rfq["lines"], due, rfq["start"], **more)

    def place(self, terms, **reservation):
        name = f"o{len(self.bench.orders) + 1}"
        return self.bench.change(lambda book: book.place(name, terms, Reservation(**reservation)))

    def orders(self):
        return self.bench.orders | dict(self.bench.read().orders)

    def pick(self, index, *statuses):
        orders = [order for _, order in sorted(self.orders().items()) if order.status in statuses]
        return orders[index % len(orders)] if orders else None

    def finish(self, order):
        """The day on which its plan says that it ends."""
        plan = self.bench.read().plan_of(order)
        if plan.finish_period is None:
            return math.inf
        return (plan.finish_date - MONDAY.date()).days if self.setup.period else plan.finish_period - 1

    def on_time(self):
        orders = (order for order in self.orders().values() if order.is_open)
        return {order.id for order in orders if self.finish(order) <= self.bench.last_day(order)}

    def history(self):
        worked = Counter()
        for name, each in ((order.id, each) for order in self.orders().values() for each in order.allocations):
            worked.update({(name, each.period, 0): each.regular, (name, each.period, 1): each.overtime})
        return +worked

    @contextmanager
    def promises_kept(self, holds=True):
        kept = self.on_time()
        yield
        statuses = ("booked", "held") if holds else ("booked",)
        assert kept & {name for name, each in self.orders().items() if each.status in statuses} <= self.on_time()

    @rule(rfq=RFQS, hold=st.sampled_from([None, None, 5, 200]))
    def book(self, rfq, hold):
        bench, terms = self.bench, self.terms(rfq)
        quote = bench.read().quote(terms)
        firm = [order for order in self.orders().values() if order.status == "booked" and order.has_work_left]
        before = {order.id: bench.read().plan_of(order) for order in firm}
        with self.promises_kept():
            order = self.place(terms, hold_for=hold and timedelta(hours=hold))
        assert order.is_open == (quote.decision == "accept")
        if order.is_open:
            assert order.id in self.on_time()
        if order.is_open and not hold:
            assert bench.read().plan_of(order) == quote.plan
            ends = {
                each.id: [(plan.finish_period, plan.finish_date) for plan in (before[each.id], after)]
                for each in firm
                for after in [bench.read().plan_of(each)]
                if after.finish_period and before[each.id].finish_period
            }
            assert {name: pair for name, pair in ends.items() if pair[0] != pair[1]} == {
                move["id"]: [(move["from_period"], move["from_date"]), (move["to_period"], move["to_date"])]
                for move in quote.moves
            }

    @rule(rfq=RFQS, price=st.sampled_from([1, 1e6]), index=PICKS)
    def take_a_counter_offer(self, rfq, price, index):
        terms = self.terms(rfq, price=price)
        if offers := self.bench.read().quote(terms).counter_offers:
            offer = offers[index % len(offers)]
            if offer.kind != "price":
                due = {"due_date": When.on(offer.due_date)} if offer.due_date else {"lead_time": offer.lead_time}
                terms = replace(terms, **due)
            with self.promises_kept():
                assert self.place(replace(terms, price=offer.price)).id in self.on_time()

    @rule(rfq=RFQS)
    def book_what_is_sold_already(self, rfq):
        with self.promises_kept():
            assert self.place(self.terms(rfq), allow_late=True).status == "booked"

    @rule(rfqs=st.lists(RFQS, min_size=1, max_size=3), allow_late=st.booleans())
    def take_in_a_backlog(self, rfqs, allow_late):
        new = [(f"o{len(self.bench.orders) + number}", "", self.terms(rfq)) for number, rfq in enumerate(rfqs, 1)]
        with self.promises_kept():
            misfits = self.bench.change(lambda book: book.admit(new, allow_late))
        names = {name for name, _, _ in new}
        assert all(isinstance(each, Misfit) for each in misfits) and not (misfits and allow_late)
        assert names & self.orders().keys() == (set() if misfits else names)
        assert misfits or allow_late or names <= self.on_time()

    @rule(index=PICKS, rfq=RFQS, field=st.sampled_from(["routing", "longer", "due"]))
    def amend(self, index, rfq, field):
        if order := self.pick(index, "booked", "held"):
            terms, due = self.terms(rfq), "due_date" if self.setup.period else "lead_time"
            longer = [
                replace(each, workload=each.workload * 2, wait=each.wait and 3) for each in order.terms.operations
            ]
            changes = {
                "routing": {"operations": terms.operations, "lines": terms.lines},
                "longer": {"operations": tuple(longer)},
                "due": {due: getattr(terms, due)},
            }[field] | {"at": self.bench.at}
            with self.promises_kept(), suppress(Conflict):
                self.bench.change(lambda book: book.amend(order.id, changes, Reservation()))

    @rule(index=PICKS, completes=st.booleans())
    def cancel_or_complete(self, index, completes):
        if order := self.pick(index, "booked", "booked" if completes else "held"):
            at = self.bench.at
            with self.promises_kept():
                self.bench.change(
                    lambda book: book.complete(order.id, at) if completes else book.cancel(order.id, None)
                )

    @rule(index=PICKS)
    def confirm(self, index):
        if order := self.pick(index, "held", "expired"):
            waits_first = any(order.terms.operations[line[0]].wait for line in order.terms.by_line)
            stands = order.id in self.on_time() and not waits_first
            with self.promises_kept():
                confirmed = self.bench.change(lambda book: book.confirm(order.id, self.bench.at, False))
            assert confirmed.status == "booked" or not stands
            assert confirmed.status != "booked" or order.id in self.on_time()

    @rule(index=PICKS, step=PICKS, done=st.none() | st.integers(0, 6), remaining=st.sampled_from([0, 0, 1, 3, 9]))
    def report(self, index, step, done, remaining):
        if order := self.pick(index, "booked"):
            step %= len(order.terms.operations)
            order = self.bench.report(order.id, step + 1, done, remaining)
            line = next(line for line in order.terms.by_line if step in line)
            assert not any(order.progress.remaining[line[0] : step])
            assert order.terms.operations[step].wait or order.progress.remaining[step] == remaining * 10**6

    @rule(regular=st.tuples(*[st.sampled_from([8, 8, 5, 0])] * 3), overtime=st.sampled_from([0, 2]))
    def change_the_work_centres(self, regular, overtime):
        self.bench.reshape(regular=regular, overtime=overtime)

    @rule()
    def review(self):
        with self.promises_kept():
            self.bench.change(lambda book: book.plan_again())

    @rule(rfq=RFQS)
    def reopen(self, rfq):
        def shown(book):
            return book.schedule(), book.planner.load(), book.quote(self.terms(rfq))

        before = shown(self.bench.read())
        self.bench.reopen()
        assert shown(self.bench.read()) == before

    @rule(minutes=st.sampled_from([20, 150, 560, 720, 1440, 2000, 4000]), saved=st.booleans())
    def let_time_pass(self, minutes, saved):
        bench, minutes = self.bench, minutes if self.setup.period else -(-minutes // 1440) * 1440
        if bench.day >= LAST_DAY:
            return
        period = bench.read().position.period
        with self.promises_kept(holds=False) if bench.setup.progress == "assumed" else nullcontext():
            bench.minutes += minutes
            if saved or not bench.setup.rolling:
                bench.change(lambda book: None)
        past, self.past = self.past, self.history()
        assert not past - self.past
        for name, when, _ in self.past - past:
            assert period <= when <= bench.read().position.period and bench.orders[name].status == "booked"

    @rule(minutes=st.sampled_from([90, 600, 1440]))
    def work_on(self, minutes):
        self.let_time_pass(minutes, True)

    @invariant()
    def the_past_never_changes(self):
        assert self.history() == self.past

    @invariant()
    def the_plan_passes_the_checker_and_what_it_finishes_late_is_at_risk(self):
        bench, shop = self.bench, self.bench.checked_shop()
        work = {name: bench.checked_work(order) for name, order in self.orders().items() if order.has_work_left}
        lines, rows = {name: each[0] for name, each in work.items()}, [row for each in work.values() for row in each[1]]
        assert len(rows) == len(bench.read().planner.run_list.rows)
        checker.check(shop, lines, rows)
        ends, at_risk = checker.finishes(shop, lines, rows), {each.id for each in bench.read().planner.load().at_risk}
        for name, order in self.orders().items():
            finish, due = self.finish(order) if order.is_open else -1, bench.last_day(order)
            if name in work:
                checked = max(ends[name, number] for number in range(len(lines[name])))
                assert finish == checked if len(lines[name]) == len(order.terms.lines) else finish >= checked
                may_fit_later = finish == math.inf and bench.setup.rolling and due >= bench.end
                assert may_fit_later or (name in at_risk) == (finish > due)
            elif finish > bench.day:
                assert (name in at_risk) == (finish > due)


SETUPS = {
    "undated": RoutedSetup(),
    "daily": RoutedSetup("day", rolling=True),
    "weekly": RoutedSetup("week", rolling=True),
    "replayed": RoutedSetup("day"),
}
SETTINGS = settings(
    max_examples=15,
    stateful_step_count=25,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
    phases=[Phase.generate],
)


@pytest.mark.parametrize("calendar", SETUPS)
def test_a_book_with_work_centres_keeps_its_promises_whatever_happens(calendar):
    run_state_machine_as_test(lambda: RoutedBook(SETUPS[calendar]), settings=SETTINGS)
