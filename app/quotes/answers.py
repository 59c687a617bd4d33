"""What the routes about a policy return. A quote itself is the order book's own answer."""

from dataclasses import dataclass
from datetime import date, datetime

from app.book.quote import PolicyUsed, Quote
from app.shared.gaps import RelativeGap


@dataclass
class Quotes:
    items: list[Quote]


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
    """`(bound - profit) / max(1, abs(profit))`, with `benchmarks.policy` as the profit. Part is the bound's slack."""
    relative_gap: RelativeGap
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
class CentreValue:
    work_centre: str
    regular: float
    """The mean worth of one more regular unit, over the next 20 working days."""


@dataclass
class CapacityValues:
    periods: list[CapacityValueRow]
    """With work centres: at the one named, or else at whichever gains most in that period."""
    overtime_value: float
    """The worth of having overtime at all."""
    policy: PolicyUsed
    work_centres: list[CentreValue] | None = None
    """Best first."""
    explanation: str | None = None
