"""The unit in which the recursion counts stock, and what a pass at that unit costs."""

import math
from fractions import Fraction

import numpy as np

from solvers.common.kernels import Floats
from solvers.production.shop import Shop, Span

# The recursion holds about twice the square root of its number of steps in value functions.
MAX_HELD_VALUES = 15_000_000
MOST_UNITS = 2**50  # a float counts these exactly
UNITS_AN_ORDER = 64
UNITS_A_SPAN = 8


def common_unit(values: Floats) -> float:
    """The largest number of which all the values are whole multiples, or 0 if there is no plain one."""
    numerator, denominator = 0, 1
    for value in np.unique(values[values > 0]).tolist():
        fraction = Fraction(value).limit_denominator(10**6)
        numerator, denominator = math.gcd(numerator, fraction.numerator), math.lcm(denominator, fraction.denominator)
        if abs(fraction - value) > 1e-13 * value or denominator > 10**9:
            return 0.0
    return numerator / denominator


def stock_ceilings(shop: Shop, span: Span) -> Floats:
    """The most stock worth having in each period before its deliveries."""
    return np.minimum(shop.supply(span.high), shop.remaining)


class Grid:
    def __init__(self, shop: Shop) -> None:
        self._shop = shop
        orders = np.array([len(orders) for orders in shop.orders_in])
        own_windows = len(shop.own.rate) * (1 + len(shop.premium.rate) * (shop.share > 0))
        self._windows = orders + 1 + own_windows + sum(len(vendor.rate) for vendor in shop.vendors)
        self._steps = int(orders.sum()) + shop.periods * (2 + len(shop.vendors))
        self._typical_order = float(shop.quantity.sum() / orders.sum())
        self.data_unit = common_unit(np.r_[shop.quantity, shop.limits[shop.limits < shop.remaining]])

    def exact_unit(self, span: Span) -> float:
        """The unit at which the recursion rounds nothing, or 0."""
        shop = self._shop
        capacities = shop.base + np.outer([span.low, span.high], np.ones(shop.periods))
        limits = np.vstack([capacities, capacities * (1 + shop.share)])
        return common_unit(np.r_[self.data_unit, limits[limits < shop.remaining]]) if self.data_unit else 0.0

    def finest_unit(self, span: Span, work: float) -> float:
        """The least unit at which a pass stays within memory and takes `work` window maxima."""
        ceilings = stock_ceilings(self._shop, span)
        held = 2 * math.sqrt(self._steps) * ceilings.max()
        countable = self._shop.quantity.sum() / MOST_UNITS
        return float(max(self._windows @ ceilings / work, held / MAX_HELD_VALUES, countable))

    def unit(self, span: Span, work: float) -> float:
        """The exact unit if it is cheap enough, or else one that is small beside the orders and the span."""
        finest, exact = self.finest_unit(span, work), self.exact_unit(span)
        wanted = max(self._typical_order / UNITS_AN_ORDER, finest)
        if self.data_unit >= finest:
            wanted = max(wanted, self.data_unit)
        wanted = max(min(wanted, span.width / UNITS_A_SPAN), finest) if span.width else finest
        if exact >= max(wanted / 2, finest):
            return exact
        # Halves of the data's own unit keep the orders on the grid.
        anchor = self.data_unit or 1.0
        return anchor * 2.0 ** math.ceil(math.log2(wanted / anchor))

    def split(self, span: Span) -> float:
        """A capacity near the middle of the span that needs as coarse a unit as possible."""
        anchor = (self.data_unit or 1.0) * Fraction(self._shop.share).limit_denominator(20).denominator
        step = anchor * 2.0 ** math.floor(math.log2(0.7 * span.width / anchor))
        return round((span.low + span.high) / 2 / step) * step
