"""Order acceptance and capacity planning, after Herbots, Herroelen and Leus."""

from solvers.acceptance.problem import Arrivals, Forecast, OrderType, Shop, steps_down, steps_up
from solvers.acceptance.terms import Book, CapacityValues, Moment, Plan, PolicySummary, PriceRange, Quote, Rfq

VERSION = 1

__all__ = [
    "VERSION",
    "Arrivals",
    "Book",
    "CapacityValues",
    "Forecast",
    "Moment",
    "OrderType",
    "Plan",
    "PolicySummary",
    "PriceRange",
    "Quote",
    "Rfq",
    "Shop",
    "steps_down",
    "steps_up",
]
