"""What a quote answers. Undated, all dates are null."""

from dataclasses import dataclass
from datetime import date
from typing import Literal, NotRequired

from typing_extensions import TypedDict

from app.book.plan import Plan

MAX_MOVES = 50


@dataclass
class PolicyUsed:
    version: int
    method: Literal["exact", "approximate", "none"]
    """`none`: there is no forecast, so the threshold holds no opportunity cost."""
    stale: bool
    """True while a change is being solved. Whether an order fits is never stale."""


class CentreCosts(TypedDict):
    overtime_cost: float
    opportunity_cost: float


class Breakdown(TypedDict):
    """The parts of the threshold, which add up to it."""

    variable_cost: float
    overtime_cost: float
    opportunity_cost: float
    """The expected profit from later orders that this one would crowd out."""
    interest: float
    """Zero or negative: the price is earned before the horizon, at which the two costs above are counted."""
    minimum_margin: NotRequired[float]
    """What is added to reach the shop's minimum margin, if it has one."""
    work_centres: NotRequired[dict[str, CentreCosts]]
    """Where the overtime and the opportunity cost arise. Booked work that makes way may cause some at any centre."""


@dataclass
class CounterOffer:
    kind: Literal["price", "date", "price_and_date"]
    """What differs from the RFQ."""
    price: float
    lead_time: int
    due_date: date | None


@dataclass
class RecommendedBid:
    """The bid with the highest chance of winning times gain."""

    price: float
    lead_time: int
    due_date: date | None
    win_probability: float
    expected_gain: float
    """The chance of winning times the price less its threshold."""


class Move(TypedDict):
    """A booked order whose finish would shift."""

    id: str
    from_period: int
    to_period: int
    from_date: date | None
    to_date: date | None


@dataclass
class Quote:
    decision: Literal["accept", "reject", "offer"]
    """`offer` when no price was given and the order fits."""
    reason: Literal["worthwhile", "below_threshold", "no_capacity"]
    threshold: float | None
    """The lowest price worth taking; null if the order cannot fit."""
    expected_gain: float | None
    """How much better off the shop is with the order, at the price offered, than without it."""
    explanation: str
    plan: Plan | None
    breakdown: Breakdown | None
    counter_offers: list[CounterOffer]
    available: float
    """The largest workload that would fit by the due date. With work centres, the most that the tightest could give."""
    lead_time: int
    """How many periods, from the current one, count for the due date."""
    recommended: RecommendedBid | None
    """Only with a win curve."""
    policy: PolicyUsed
    moves: list[Move] | None = None
    """The first 50 booked orders whose finish would shift, all still on time. Null if the key may not read orders."""
    move_count: int = 0
    """How many would shift in all."""
    limited_by: str | None = None
    """On `no_capacity`: the work centre that stops the order. Null if its routing alone takes too long."""


@dataclass
class ThresholdRow:
    lead_time: int
    period: int
    due_date: date | None
    threshold: float | None


@dataclass
class Thresholds:
    thresholds: list[ThresholdRow]
    policy: PolicyUsed


@dataclass
class PricedPlan(Plan):
    threshold: float
    expected_gain: float | None
    breakdown: Breakdown


@dataclass
class PriceRange:
    low: float
    high: float | None
    """Null for the last range."""
    plan: PricedPlan


@dataclass
class Plans:
    plans: list[PricedPlan]
    price_ranges: list[PriceRange]
    """Which plan is best at which prices. Only interest makes more than one."""
    policy: PolicyUsed
