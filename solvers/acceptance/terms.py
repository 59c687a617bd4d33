"""What a quote is asked with, and what it answers. Periods are relative to the book: index 0, or period 1, is now."""

from dataclasses import dataclass
from typing import NamedTuple

from solvers.common.kernels import Bools, Floats, Ints
from solvers.common.proof import Method


@dataclass(frozen=True)
class Book:
    """The free steps in each period, from the current one to the horizon."""

    regular: Ints
    overtime: Ints
    overtime_cost: Floats
    """Per unit, not per step."""
    closed: Bools
    """Periods with no capacity at all. They do not break an unsplittable run; a full period does."""
    max_lead_time: int | None = None
    """The furthest ahead that work may be planned, if not the one that the stage was solved for."""


@dataclass(frozen=True)
class Moment:
    """Just after the period's n-th `arrival` (0: before any), or when a share of it has `elapsed`."""

    arrival: int | None = None
    elapsed: float | None = None


@dataclass(frozen=True)
class Rfq:
    steps: int
    lead_time: int
    price: float | None = None
    variable_cost: float = 0
    splittable: bool = True
    earliest_start: int = 1


@dataclass(frozen=True)
class Plan:
    """Steps per period. `threshold = variable_cost + (overtime_cost + opportunity_cost) / growth`."""

    regular: Ints
    overtime: Ints
    finish: int
    threshold: float
    expected_gain: float | None
    overtime_cost: float
    opportunity_cost: float
    growth: float
    """What one unit of money earned in the finishing period is worth at the horizon."""


@dataclass(frozen=True)
class Quote:
    threshold: float
    accept: bool | None
    expected_gain: float | None
    best: Plan
    """The plan with the highest gain at the price; with no price, the cheapest."""
    cheapest: Plan
    """The plan that sets the threshold."""
    exact: bool


@dataclass(frozen=True)
class PriceRange:
    low: float
    high: float | None
    plan: Plan


@dataclass(frozen=True)
class CapacityValues:
    regular: list[float]
    """For each period, the worth of one more regular unit."""
    overtime: list[float]
    """For each period, the worth of one more overtime unit, net of its cost."""
    overtime_option: float
    """The worth of all the overtime that is still free."""
    exact: bool


class CellPrices(NamedTuple):
    """The opportunity cost of a step, net of overtime cost, by period and cell.

    A period's steps are spread evenly over its cells, which are listed in the order of use, so that prices never fall
    along a row. Past a period's number of cells, which is at least 1, its row repeats the last price.
    """

    regular: Floats
    overtime: Floats
    regular_cells: Ints
    overtime_cells: Ints


@dataclass(frozen=True)
class PolicySummary:
    method: Method
    expected_profit: float
    """From an empty book at the start."""
    bound: float | None = None
    """No policy can expect more."""
    gap: float | None = None
    hindsight_bound: float | None = None
    standard_error: float | None = None
    first_come_profit: float | None = None
    flat_rate_profit: float | None = None
    flat_rate: float | None = None
    """The best single lowest margin per unit."""
