"""One order put to a plan: whether it fits, and what it would cost by each due date."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple, TypeAlias

from app.book.caching import cached_property
from app.book.order import Order
from app.book.plan import Plan
from app.book.quote import Breakdown, CentreCosts, Move, PricedPlan, PriceRange
from app.book.shop import Shop
from solvers.common.checks import require

Candidates: TypeAlias = Sequence[Sequence[tuple[int, float]]]
"""Plans to choose among, each as its units by period."""


class Cost(NamedTuple):
    """Of making room for an order, in money at the horizon."""

    overtime: float
    opportunity: float
    growth: float = 1.0
    """What one unit of money that the order earns is worth at the horizon."""
    centres: dict[str, CentreCosts] | None = None


@dataclass
class Offer:
    """The way in which an order would be taken."""

    plan: Plan
    cost: Cost
    """Of that plan."""
    lowest_cost: Cost
    """Of the plan that sets the threshold. With interest, a high price may pay for a faster one."""
    exact: bool = False
    moves: list[Move] = field(default_factory=list)
    move_count: int = 0


class Enquiry(ABC):
    """A planner numbers the due dates that an order could be given; `later_dates` and `period_ends` use its numbers."""

    steps: int
    """Still to be planned."""
    lead_time: int
    """The periods that count for the due date."""
    due_period: int
    """The last of them."""
    due_date: date | None
    """The day by which the time that counts has ended."""
    reach: int
    """The longest lead time that counts."""
    available: int
    """Steps."""
    past_reach: bool
    """Whether the order is due later than work can be planned."""
    exact: bool = False
    limited_by: str | None = None
    """The work centre at which the order is tightest, where `available` is counted."""
    needed: int = 0
    """The order's steps there."""

    def __init__(self, shop: Shop, order: Order) -> None:
        self.shop, self.order = shop, order

    @abstractmethod
    def offer(self) -> Offer | None:
        """None if the order does not fit."""

    @abstractmethod
    def take(self) -> Order:
        """The order as it is once the offer is taken."""

    @abstractmethod
    def later_dates(self) -> Sequence[int]: ...

    @abstractmethod
    def period_ends(self) -> Sequence[int]:
        """For each lead time."""

    @abstractmethod
    def threshold_by(self, due: int) -> float | None: ...

    def thresholds_by(self, dues: Sequence[int]) -> list[float | None]:
        return [self.threshold_by(due) for due in dues]

    def bid_thresholds(self, dues: Sequence[int]) -> list[float | None]:
        """None also for a date that is not worth trying."""
        return self.thresholds_by(dues)

    @abstractmethod
    def date_of(self, due: int) -> tuple[int, date | None]:
        """As a lead time and a date."""

    def too_long_at(self) -> tuple[str | None, int, int] | None:
        """If one operation makes the routing too long: its work centre, its steps, and those that could be on time."""
        return None

    def alternatives(self, limit: int, candidates: Candidates | None) -> tuple[list[PricedPlan], list[PriceRange]]:
        """The best plans, and which is best at which prices."""
        require(candidates is None, "candidates", "a moving plan chooses the hours itself; leave them out")
        offer = self.offer()
        plans = [self.priced(offer.plan, offer.cost)] if offer else []
        return plans, [PriceRange(plan.threshold, None, plan) for plan in plans]

    def priced(self, plan: Plan, cost: Cost) -> PricedPlan:
        return PricedPlan(
            **vars(plan), threshold=self.threshold(cost), expected_gain=self.gain(cost), breakdown=self.breakdown(cost)
        )

    def breakdown(self, cost: Cost) -> Breakdown:
        costs = cost.overtime + cost.opportunity
        parts = Breakdown(
            variable_cost=self.order.terms.variable_cost,
            overtime_cost=cost.overtime,
            opportunity_cost=cost.opportunity,
            interest=costs / cost.growth - costs,
        )
        if self.minimum_margin:
            parts["minimum_margin"] = max(cost.overtime + self.minimum_margin - costs / cost.growth, 0.0)
        if cost.centres:
            parts["work_centres"] = cost.centres
        return parts

    def threshold(self, cost: Cost) -> float:
        margin = (cost.overtime + cost.opportunity) / cost.growth
        if self.minimum_margin:
            margin = max(margin, cost.overtime + self.minimum_margin)
        return self.order.terms.variable_cost + margin

    def gain(self, cost: Cost) -> float | None:
        terms = self.order.terms
        if terms.price is None:
            return None
        return (terms.price - terms.variable_cost) * cost.growth - cost.overtime - cost.opportunity

    @cached_property
    def minimum_margin(self) -> float:
        """For the whole order."""
        centres, numbers, operations = self.shop.centres, self.shop.centre_numbers, self.order.terms.operations
        return sum(
            centres[numbers[each.work_centre]].minimum_margin * each.workload for each in operations if each.workload
        )
