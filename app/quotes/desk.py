"""The sales desk: prices RFQs against one state of the book, at one time."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from app.quotes import answers, timing, wording
from app.quotes.schema import CandidateRow, PlansRequest, Terms
from app.quotes.timing import Window
from app.resources.ledger import Position
from app.resources.store import State
from solvers import acceptance, bidding
from solvers.acceptance import Book, Stage
from solvers.common.kernels import Ints
from solvers.common.proof import Method

MAX_STEPS = 2**60


@dataclass(frozen=True)
class Enquiry:
    """An RFQ in the solver's terms, whose periods count from the position's."""

    position: Position
    book: Book
    stage: Stage
    rfq: acceptance.Rfq
    reach: int
    """The longest lead time that counts."""

    @property
    def available(self) -> int:
        usable = slice(self.rfq.earliest_start - 1, self.rfq.lead_time)
        return int(self.book.regular[usable].sum() + self.book.overtime[usable].sum())


class Desk:
    def __init__(self, state: State, now: float, stage_for: Callable[[int], Stage]) -> None:
        self.resource, self.ledger, self.plant = state.resource, state.ledger, state.resource.plant
        self.horizon, self.now, self.stage_for = state.ledger.horizon, now, stage_for

    def locate(self, terms: Terms) -> Position:
        return timing.locate(self.plant, self.horizon, terms.at, self.now)

    def ask(self, terms: Terms) -> Enquiry:
        position = self.locate(terms)
        return self.enquiry(
            terms, position, timing.window(self.plant, position, terms), self.plant.steps(terms.workload)
        )

    def enquiry(
        self, terms: Terms, position: Position, window: Window, steps: int, own: dict[int, int] | None = None
    ) -> Enquiry:
        stage, book = self.stage_for(position.period), self.ledger.free(self.plant, position, self.now, own)
        reach = min(len(book.regular), self.plant.resource.max_lead_time or len(book.regular))
        lead_time = min(max(window.last - position.period + 1, 0), reach)
        earliest = min(window.first - position.period, reach) + 1
        rfq = acceptance.Rfq(
            min(steps, MAX_STEPS), lead_time, terms.price, terms.variable_cost, terms.splittable, earliest
        )
        return Enquiry(position, replace(book, max_lead_time=reach), stage, rfq, reach)

    def policy_used(self, exact: bool = True) -> answers.PolicyUsed:
        policy = self.resource.policy
        assert policy
        method: Method = policy.summary["method"] if exact else "approximate"
        return answers.PolicyUsed(policy.version, method, not self.resource.is_fresh(self.now))

    def quote(self, enquiry: Enquiry) -> answers.Quote:
        rfq, available, first = enquiry.rfq, enquiry.available, enquiry.position.period
        found = enquiry.stage.quote(enquiry.book, enquiry.position.moment, rfq) if rfq.steps <= available else None
        rejected = found is None or found.accept is False
        by_date = self._thresholds(enquiry) if rejected or self.plant.win_curve else []
        quote = answers.Quote(
            decision="reject" if rejected else "offer" if rfq.price is None else "accept",
            reason="no_capacity" if found is None else "below_threshold" if rejected else "worthwhile",
            threshold=found.threshold if found else None,
            expected_gain=found.expected_gain if found else None,
            explanation="",
            plan=self.plan(first, found.best.regular, found.best.overtime) if found else None,
            breakdown=_breakdown(found.cheapest, rfq) if found else None,
            counter_offers=self._counter_offers(enquiry, found, by_date) if rejected else [],
            available=self.plant.units(available),
            lead_time=rfq.lead_time,
            recommended=self._recommended(enquiry, by_date),
            policy=self.policy_used(found.exact if found else True),
        )
        quote.explanation = wording.explain(quote, self.plant.resource, self.plant.units(rfq.steps), rfq.price)
        return quote

    def thresholds(self, terms: Terms) -> answers.Thresholds:
        enquiry = self.ask(terms)
        first, by_date = enquiry.position.period, self._thresholds(enquiry)
        rows = [
            answers.ThresholdRow(lead_time, first + lead_time - 1, self._due_date(enquiry, lead_time), threshold)
            for lead_time, threshold in enumerate(by_date, 1)
        ]
        return answers.Thresholds(rows, self.policy_used(enquiry.stage.is_exact_for(enquiry.book)))

    def plans(self, request: PlansRequest) -> answers.Plans:
        enquiry = self.ask(request)
        stage, question = enquiry.stage, (enquiry.book, enquiry.position.moment, enquiry.rfq)
        policy = self.policy_used(stage.is_exact_for(enquiry.book))
        if enquiry.rfq.steps > enquiry.available:
            return answers.Plans([], [], policy)
        candidates = None if request.candidates is None else [self._steps(enquiry, rows) for rows in request.candidates]

        def priced(plan: acceptance.Plan) -> answers.PricedPlan:
            placed = self.plan(enquiry.position.period, plan.regular, plan.overtime)
            money = plan.threshold, plan.expected_gain, _breakdown(plan, enquiry.rfq)
            return answers.PricedPlan(placed.allocation, placed.finish_period, placed.finish_date, *money)

        ranges = [
            answers.PriceRange(each.low, each.high, priced(each.plan))
            for each in stage.price_ranges(*question, candidates)
        ]
        return answers.Plans(
            [priced(plan) for plan in stage.plans(*question, request.limit, candidates)], ranges, policy
        )

    def plan(self, first: int, regular: Ints, overtime: Ints) -> answers.Plan:
        """Steps by period from `first` on, as rows with units and dates."""
        units, rows = self.plant.units, []
        for index in np.flatnonzero(regular + overtime).tolist():
            amounts = units(int(regular[index])), units(int(overtime[index]))
            rows.append(answers.AllocationRow(first + index, *amounts, *self.plant.dates(first + index)))
        return answers.Plan(rows, rows[-1].period, self.plant.finish_date(rows[-1].period))

    def _thresholds(self, enquiry: Enquiry) -> list[float | None]:
        return enquiry.stage.thresholds(enquiry.book, enquiry.position.moment, enquiry.rfq)

    def _due_date(self, enquiry: Enquiry, lead_time: int) -> date | None:
        return self.plant.finish_date(enquiry.position.period + lead_time - 1)

    def _counter_offers(
        self, enquiry: Enquiry, found: acceptance.Quote | None, by_date: list[float | None]
    ) -> list[answers.CounterOffer]:
        price, asked, offers = enquiry.rfq.price, enquiry.rfq.lead_time, []
        later = [
            (lead, threshold) for lead, threshold in enumerate(by_date, 1) if lead > asked and threshold is not None
        ]
        if found:
            offers.append(
                answers.CounterOffer("price", wording.round_up(found.threshold), asked, self._due_date(enquiry, asked))
            )
        elif later and (price is None or later[0][1] > price):
            lead, threshold = later[0]
            offers.append(
                answers.CounterOffer("price_and_date", wording.round_up(threshold), lead, self._due_date(enquiry, lead))
            )
        if price is not None and (lead := next((lead for lead, threshold in later if threshold <= price), 0)):
            offers.append(answers.CounterOffer("date", price, lead, self._due_date(enquiry, lead)))
        return offers

    def _recommended(self, enquiry: Enquiry, by_date: list[float | None]) -> answers.RecommendedBid | None:
        curve = self.plant.win_curve
        bid = curve and bidding.recommend(curve, self.plant.units(enquiry.rfq.steps), by_date[: enquiry.reach])
        if not bid:
            return None
        due_date = self._due_date(enquiry, bid.lead_time)
        return answers.RecommendedBid(bid.price, bid.lead_time, due_date, bid.win_probability, bid.expected_gain)

    def _steps(self, enquiry: Enquiry, rows: list[CandidateRow]) -> Ints:
        """A candidate that uses a period outside the book comes out empty, and so fits no workload."""
        steps = np.zeros(len(enquiry.book.regular), dtype=np.int64)
        for row in rows:
            index, amount = row.period - enquiry.position.period, round(row.regular + row.overtime, 9)
            if amount and not 0 <= index < len(steps):
                return steps * 0
            if amount:
                steps[index] += min(self.plant.steps(amount), enquiry.available + 1)
        return steps


def _breakdown(plan: acceptance.Plan, rfq: acceptance.Rfq) -> answers.Breakdown:
    costs = plan.overtime_cost + plan.opportunity_cost
    return answers.Breakdown(rfq.variable_cost, plan.overtime_cost, plan.opportunity_cost, costs / plan.growth - costs)
