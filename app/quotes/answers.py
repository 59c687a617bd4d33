"""What the quoting routes return. Dates are null on an undated calendar."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Literal

from solvers.common.proof import Method


@dataclass
class PolicyUsed:
    version: int
    method: Method
    stale: bool
    """True while a change is being solved. Whether an order fits is never stale."""


@dataclass
class AllocationRow:
    period: int
    regular: float
    overtime: float
    starts_on: date | None
    ends_on: date | None


@dataclass
class Plan:
    allocation: list[AllocationRow]
    finish_period: int
    finish_date: date | None


@dataclass
class Breakdown:
    """The parts of the threshold, which add up to it."""

    variable_cost: float
    overtime_cost: float
    opportunity_cost: float
    """The expected profit from later orders that this one would crowd out."""
    interest: float
    """Zero or negative: the price is earned before the horizon, at which the two costs above are counted."""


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
    """Units free by the due date."""
    lead_time: int
    """How many periods, from the current one, count for the due date."""
    recommended: RecommendedBid | None
    """Only with a win curve."""
    policy: PolicyUsed


@dataclass
class Quotes:
    items: list[Quote]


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


@dataclass
class Benchmarks:
    """Simulated profits from an empty book, on the same arrivals."""

    policy: float
    standard_error: float | None
    first_come: float | None
    flat_rate: float | None
    """Accepting whatever earns at least `flat_unit_margin`, the best such rate."""
    flat_unit_margin: float | None
    hindsight_bound: float | None


@dataclass
class Policy(PolicyUsed):
    expected_profit: float
    """From all orders still to come in the horizon, given the book as it stands."""
    bound: float | None
    """For `approximate`: what no policy can expect to beat, from an empty book."""
    gap: float | None
    """The share of the bound that the policy misses, from an empty book. Part of it is the bound's own slack."""
    benchmarks: Benchmarks | None
    solved_at: datetime
    solve_seconds: float
    job: str | None
    """While stale: the solve that is to replace this policy."""
    error: str | None
    """Why that solve failed, if it did."""


@dataclass
class CapacityValueRow:
    period: int
    starts_on: date | None
    ends_on: date | None
    regular: float
    """The worth of one more regular unit."""
    overtime: float
    """The worth of one more overtime unit, after paying for it."""


@dataclass
class CapacityValues:
    periods: list[CapacityValueRow]
    overtime_value: float
    """The worth of having overtime at all."""
    policy: PolicyUsed
