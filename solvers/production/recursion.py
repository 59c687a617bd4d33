"""Dynamic programming over the stock level, counted in whole units of a grid.

`value[i]` is the best profit so far with i units in stock. Own output, each subcontractor, each order and the close of
a period are all steps of one form, over a few windows of changes x in stock:

    next[i] = max over windows, and low <= x <= high, of value[i - x] - fixed - rate * x,

which is a sliding-window maximum, linear in the number of levels. Once each step's window is fixed, what remains is a
network flow, so nothing is lost if the windows end on the grid. If they do not, widening them to the grid gives a bound
and narrowing them gives a feasible plan.

For a span of capacities, each period may pick its own within the span and pays a rent on what it takes above the
lowest. Any rents give a bound on all plans that hold one capacity throughout (Lagrangian relaxation).
"""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from solvers.common.kernels import Floats, kernel
from solvers.production.grid import MAX_HELD_VALUES, stock_ceilings
from solvers.production.plan import ROUNDING, Plan
from solvers.production.shop import Shop, Span

Window = tuple[float, float, float, float]
"""Low, high, fixed and rate."""
NO_CHANGE: Window = (0.0, 0.0, 0.0, 0.0)


@dataclass(frozen=True)
class _Step:
    windows: Floats
    levels: int
    """How many stock levels are worth keeping after it."""
    holding_cost: float = 0.0


class Recursion:
    def __init__(self, shop: Shop, span: Span, rents: Floats, unit: float, widen: bool) -> None:
        self._shop, self._span, self._rents, self._unit, self._widen = shop, span, rents, unit, widen
        self._steps = list(self._all_steps())

    def run(self, tick: Callable[[], bool]) -> tuple[float, Plan] | None:
        """The best profit before the capacity charge, and a draft that earns it; None if `tick` says time is up."""
        steps = self._steps
        # With too many values to hold, keep every so many and redo the stretches between them on the way back.
        fits = sum(step.levels for step in steps) <= MAX_HELD_VALUES
        stride = 1 if fits else math.isqrt(len(steps))
        scratch = np.empty((2, max(step.levels for step in steps)))
        value, kept = np.zeros(1), []
        for index, step in enumerate(steps):
            if not tick():
                return None
            if index % stride == 0:
                kept.append(value)
            value = _advance(value, step.windows, step.levels, step.holding_cost, scratch)

        changes, stock = np.zeros(len(steps)), 0
        for first in reversed(range(0, len(steps), stride)):
            if not tick():
                return None
            stretch = steps[first : first + stride]
            # Stock cannot have been higher than it ends up, plus all that the stretch could deliver.
            reach = stock + 1 - int(sum(step.windows[:, 0].min() for step in stretch))
            values = [kept.pop()[:reach]]
            for step in stretch[:-1]:
                values.append(_advance(values[-1], step.windows, min(step.levels, reach), step.holding_cost, scratch))
            for index in reversed(range(first, first + len(stretch))):
                changes[index] = change = _best_change(values.pop(), steps[index].windows, stock)
                stock -= change
        return float(value[0]), self._draft(changes * self._unit)

    def _draft(self, changes: Floats) -> Plan:
        shop, span = self._shop, self._span
        draft, first = Plan.idle(shop, span.high), 0
        for period, orders in enumerate(shop.orders_in):
            ends = first + np.cumsum([1, len(shop.vendors), len(orders)])
            draft.regular[period] = min(changes[first], shop.base[period] + span.high)
            draft.overtime[period] = changes[first] - draft.regular[period]
            draft.bought[:, period] = changes[ends[0] : ends[1]]
            draft.delivered[orders] = -changes[ends[1] : ends[2]]
            first = ends[2] + 1
        return draft

    def _all_steps(self) -> Iterator[_Step]:
        shop, unit = self._shop, self._unit
        ordered = [[self._order(order) for order in orders.tolist()] for orders in shop.orders_in]
        remaining = -sum(window[0] for windows in ordered for window in windows)
        stock = 0.0
        for period, ceiling in enumerate(stock_ceilings(shop, self._span)):
            # Some best flow on the grid lies within a unit a step of the true one, which stays under the ceiling.
            most = min(remaining, self._up(ceiling) + (period + 1) * (1 + len(shop.vendors)))
            for source in self._sources(period):
                windows = np.array([NO_CHANGE, *filter(None, (self._supply(most, *window) for window in source))])
                stock = min(stock + windows[:, 1].max(), most)
                yield _Step(windows, int(stock) + 1)
            for window in ordered[period]:
                remaining += window[0]
                stock = min(stock, remaining)
                yield _Step(np.array([NO_CHANGE, window]), int(stock) + 1)
            yield _Step(np.array([NO_CHANGE]), int(stock) + 1, shop.holding_cost[period] * unit)

    def _sources(self, period: int) -> Iterator[list[Window]]:
        yield list(self._own_output(period))
        for vendor, limits in zip(self._shop.vendors, self._shop.limits, strict=True):
            lines = zip(vendor.fixed[:, period], vendor.rate[:, period], strict=True)
            yield [(0, limits[period], fixed, rate) for fixed, rate in lines]

    def _own_output(self, period: int) -> Iterator[Window]:
        """Cost is concave in the period's capacity, so that is an end of the span or just enough for the output."""
        shop, rent, stretch = self._shop, self._rents[period], 1 + self._shop.share
        low, high = shop.base[period] + self._span.low, shop.base[period] + self._span.high
        lines = list(zip(shop.own.fixed[:, period], shop.own.rate[:, period], strict=True))
        premiums = zip(shop.premium.fixed[:, period], shop.premium.rate[:, period], strict=True)
        for fixed, rate in lines:
            yield 0, low, fixed, rate
            yield low, high, fixed - rent * low, rate + rent
        for (fixed, rate), (setup, premium) in itertools.product(lines, premiums if shop.share else ()):
            yield low, low * stretch, fixed + setup - premium * low, rate + premium
            if high > low:
                in_step = rate + (premium * shop.share + rent) / stretch
                yield low * stretch, high * stretch, fixed + setup - rent * low, in_step
                yield high, high * stretch, fixed + setup - premium * high + rent * (high - low), rate + premium

    def _supply(self, most: float, low: float, high: float, fixed: float, rate: float) -> Window | None:
        """A window in grid units. A lower end on the grid is left out, since another window always ends there."""
        if high <= low or low > most * self._unit:
            return None
        high = min(high, (most + 1) * self._unit)
        first = self._down(low) + (not self._widen or self._down(low) == self._up(low))
        last = self._up(high) if self._widen else self._down(high)
        return (first, last, fixed, rate * self._unit) if first <= last else None

    def _order(self, order: int) -> Window:
        quantity, price = self._shop.quantity[order], self._shop.price[order]
        if self._shop.whole[order]:
            least = self._down(quantity) if self._widen else self._up(quantity)
            return -self._up(quantity), -least, -price * quantity, 0.0
        return -(self._up(quantity) if self._widen else self._down(quantity)), 0.0, 0.0, price * self._unit

    def _up(self, amount: float) -> int:
        return math.ceil(amount / self._unit * (1 - ROUNDING))

    def _down(self, amount: float) -> int:
        return math.floor(amount / self._unit * (1 + ROUNDING))


@kernel
def _advance(value: Floats, windows: Floats, levels: int, holding_cost: float, scratch: Floats) -> Floats:
    """One step; the first window is no change. Window maxima come from running maxima within blocks (van Herk)."""
    known = len(value)
    result = np.empty(levels)
    for level in range(min(levels, known)):
        result[level] = value[level] - holding_cost * level
    for level in range(known, levels):
        result[level] = -np.inf
    since_start, until_end = scratch[0], scratch[1]
    for window in windows[1:]:
        low, high, fixed, rate = int(window[0]), int(window[1]), window[2], window[3]
        width = high - low + 1
        for start in range(0, known, width):
            count = min(width, known - start)
            rising = falling = -np.inf
            for offset in range(count):
                left, right = np.uint64(start + offset), np.uint64(start + count - 1 - offset)
                since_start[left] = rising = max(rising, value[left] + rate * (start + offset))
                until_end[right] = falling = max(falling, value[right] + rate * (start + count - 1 - offset))
        last_block = (known - 1) // width * width
        for level in range(max(low, 0), min(levels, known + high)):
            first, last = level - high, min(level - low, known - 1)
            best = since_start[np.uint64(last)] if first < last_block or first < 0 else -np.inf
            if first >= 0:
                best = max(best, until_end[np.uint64(first)])
            result[np.uint64(level)] = max(result[np.uint64(level)], best - rate * level - fixed)
    return result


@kernel
def _best_change(value: Floats, windows: Floats, stock: int) -> int:
    """The change by which a step best reaches `stock`."""
    best, chosen = -np.inf, 0
    for window in windows:
        for change in range(max(int(window[0]), stock - len(value) + 1), min(int(window[1]), stock) + 1):
            profit = value[stock - change] - window[2] - window[3] * change
            if profit > best:
                best, chosen = profit, change
    return chosen
