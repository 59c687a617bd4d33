"""One period of a policy: all that is needed to answer at any moment in it, without solving."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np

from solvers.acceptance.curves import listed_prices
from solvers.acceptance.enquiry import Enquiry
from solvers.acceptance.options import FINISH, OPPORTUNITY_COST, OVERTIME_COST, TOLERANCE, choose
from solvers.acceptance.outlook import Outlook
from solvers.acceptance.terms import Book, CapacityValues, CellPrices, Moment, Plan, PriceRange, Quote, Rfq
from solvers.acceptance.worth import capacity_values, expected_profit
from solvers.common.checks import in_range
from solvers.common.kernels import Floats, Ints

Candidates: TypeAlias = Sequence[Sequence[int] | Ints]


class Stage:
    """Whether an order fits, and what its overtime costs, always come from the book that is passed in."""

    def __init__(self, outlook: Outlook) -> None:
        self._outlook = outlook
        self._growth = np.zeros(0)

    def to_bytes(self) -> bytes:
        return self._outlook.to_bytes()

    @staticmethod
    def from_bytes(data: bytes) -> "Stage":
        """Raises ValueError on anything that `to_bytes` did not write."""
        return Stage(Outlook.from_bytes(data))

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in self._outlook.arrays())

    def is_exact_for(self, book: Book) -> bool:
        """Whether answers for this book are the exact optimum: the stage has a table, and the book is in it."""
        return self._outlook.read(book)[1] >= 0

    def quote(self, book: Book, moment: Moment, rfq: Rfq) -> Quote | None:
        """None if the order cannot fit."""
        enquiry = self._enquiry(book, moment, rfq, rfq.lead_time)
        options = enquiry.options()
        if not len(options):
            return None
        best_row = enquiry.best(options)
        cheapest_row = enquiry.cheapest(options) if self._outlook.interest_rate else best_row
        best = cheapest = enquiry.plan(options[best_row], enquiry.steps_of(options[best_row]))
        if cheapest_row != best_row:
            cheapest = enquiry.plan(options[cheapest_row], enquiry.steps_of(options[cheapest_row]))
        accept = (
            None if rfq.price is None else bool(rfq.price >= cheapest.threshold - TOLERANCE * abs(cheapest.threshold))
        )
        return Quote(cheapest.threshold, accept, best.expected_gain, best, cheapest, enquiry.column >= 0)

    def thresholds(self, book: Book, moment: Moment, rfq: Rfq) -> list[float | None]:
        """For each lead time from 1 to the book's length; None where the order cannot fit."""
        enquiry = self._enquiry(book, moment, rfq, len(book.regular))
        options = enquiry.options()
        finish = options[:, FINISH].astype(np.int64)
        lowest = np.full(len(book.regular), np.inf)
        np.minimum.at(
            lowest, finish, (options[:, OVERTIME_COST] + options[:, OPPORTUNITY_COST]) / enquiry.growth[finish]
        )
        return [None if cost == np.inf else rfq.variable_cost + cost for cost in np.minimum.accumulate(lowest).tolist()]

    def plans(
        self, book: Book, moment: Moment, rfq: Rfq, limit: int, candidates: Candidates | None = None
    ) -> list[Plan]:
        """Best first. `candidates` are steps per period; those that are not allowed are left out."""
        enquiry = self._enquiry(book, moment, rfq, rfq.lead_time)
        options, plan_of = _choices(enquiry, candidates)
        plans: list[Plan] = []
        while len(options) and len(plans) < limit:
            row = enquiry.best(options)
            plans.append(plan_of(options[row]))
            options = np.delete(options, row, axis=0)
        return plans

    def price_ranges(
        self, book: Book, moment: Moment, rfq: Rfq, candidates: Candidates | None = None
    ) -> list[PriceRange]:
        """Which plan is best at which prices, from the threshold up. With interest, higher prices finish sooner."""
        enquiry = self._enquiry(book, moment, rfq, rfq.lead_time)
        options, plan_of = _choices(enquiry, candidates)
        if not len(options):
            return []
        plan = plan_of(options[enquiry.cheapest(options)])
        low = plan.threshold
        ranges: list[PriceRange] = []
        while True:
            options = options[enquiry.growth[options[:, FINISH].astype(np.int64)] > plan.growth]
            if not len(options):
                return [*ranges, PriceRange(low, None, plan)]
            # The next plan is the one whose extra cost is paid for at the lowest price.
            extra = options.copy()
            extra[:, OPPORTUNITY_COST] -= plan.overtime_cost + plan.opportunity_cost
            faster = plan_of(options[choose(extra, enquiry.growth - plan.growth, 0.0, False)])
            cost = faster.overtime_cost + faster.opportunity_cost - plan.overtime_cost - plan.opportunity_cost
            high = rfq.variable_cost + cost / (faster.growth - plan.growth)
            if high > low + TOLERANCE * abs(low):
                ranges.append(PriceRange(low, high, plan))
                low = high
            plan = faster

    def expected_profit(self, book: Book, moment: Moment) -> float:
        """Of all later arrivals."""
        return expected_profit(self._outlook, book, moment)

    def capacity_values(self, book: Book, moment: Moment) -> CapacityValues:
        return capacity_values(self._outlook, book, moment)

    def cell_prices(self, moment: Moment, periods: int) -> CellPrices:
        """The fitted prices that an RFQ arriving at `moment` meets, for so many periods from the current one.

        `Moment(elapsed=1.0)` gives those at the period's end. Periods past the horizon repeat the last one.
        """
        in_range("periods", periods)
        position = self._outlook.position(moment, arriving=True)
        return listed_prices(self._outlook.curves, 0, position, int(periods))

    def growth(self, periods: int) -> Floats:
        """What money earned in each of so many periods is worth at the stage's horizon. Do not change the array."""
        growth = self._growth
        if len(growth) != periods:
            periods_left = np.maximum(len(self._outlook.curves.layout) - 1 - np.arange(periods), 0)
            self._growth = growth = (1.0 + self._outlook.interest_rate) ** periods_left
        return growth

    def _enquiry(self, book: Book, moment: Moment, rfq: Rfq, lead_time: int) -> Enquiry:
        return Enquiry(self._outlook, self.growth(len(book.regular)), book, moment, rfq, lead_time)


def _choices(enquiry: Enquiry, candidates: Candidates | None) -> tuple[Floats, Callable[[Floats], Plan]]:
    """The options to choose from, and how to turn one into a plan."""
    if candidates is None:
        options = enquiry.options()
        if enquiry.column >= 0 or not len(options):
            return options, lambda option: enquiry.plan(option, enquiry.steps_of(option))
        candidates = enquiry.alternatives()
    options, takes = enquiry.appraise(candidates)
    return options, lambda option: enquiry.plan(option, takes[int(option[-1])])
