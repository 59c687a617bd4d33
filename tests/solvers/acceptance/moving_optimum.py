"""The exact optimum of a small moving shop, as a table over the work due within each number of periods.

An order adds its steps to the totals from its lead time on. At a period's end the shop chooses its overtime, and takes
the work done off the earliest due. It needs the same capacity in every period, a step of 1, order types with one
workload, one lead time and a uniform unit margin, and no earliest starts. Margins earn interest from the due period.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from solvers.acceptance import Outcome, Shop, Stream
from solvers.common.kernels import Floats, Ints, inlined, kernel

POISSON_STRIDE = 0.25


@inlined
def _next_book(book: Ints, whole: int) -> None:
    """Step to the book in the next column."""
    place = 0
    while place < len(book) - 1 and book[place] == min((place + 1) * whole, book[place + 1]):
        book[place] = 0
        place += 1
    book[place] += 1


@kernel
def _arrival_gain(values: Floats, offsets: Ints, whole: int, shapes: Ints, margins: Floats) -> Floats:
    """Rows of `shapes` are steps and due period; rows of `margins` are chance, lowest and highest."""
    gain, book = np.zeros(len(values)), np.zeros(len(offsets), dtype=np.int64)
    for column in range(len(values)):
        for kind in range(len(shapes)):
            after = column
            for place in range(len(book) - 1, shapes[kind, 1] - 1, -1):
                total = book[place] + shapes[kind, 0]
                if total > (place + 1) * whole:
                    after = -1
                    break
                after += offsets[place, total] - offsets[place, book[place]]
            if after >= 0:
                cost, low, high = values[column] - values[after], margins[kind, 1], margins[kind, 2]
                inside = min(max(high - cost, 0.0), high - low)
                gain[column] += margins[kind, 0] * (max(low - cost, 0.0) + inside * inside / (2 * (high - low)))
        _next_book(book, whole)
    return gain


@kernel
def _period_end(later: Floats, offsets: Ints, regular: int, whole: int, cost: float) -> Floats:
    values, book = np.full(len(later), -math.inf), np.zeros(len(offsets), dtype=np.int64)
    for column in range(len(values)):
        for done in range(max(regular, book[0]), whole + 1):
            after = 0
            for place in range(len(book)):
                total = max(book[min(place + 1, len(book) - 1)] - done, 0)
                if total > (place + 1) * whole:
                    after = -1
                    break
                after += offsets[place, total]
            if after >= 0:
                values[column] = max(values[column], later[after] - cost * (done - regular))
        _next_book(book, whole)
    return values


class MovingOptimum:
    def __init__(self, shop: Shop) -> None:
        self.shop, self.regular = shop, int(shop.regular_steps[0])
        self.whole = self.regular + int(shop.overtime_steps[0])
        # A book's column is the sum, over its totals, of the number of shorter books that end below that total.
        totals, rows = np.arange(shop.reach * self.whole + 1), []
        counts = np.ones(len(totals), dtype=np.int64)
        for place in range(shop.reach):
            counts = np.cumsum(counts * (totals <= (place + 1) * self.whole))
            rows.append(np.r_[0, counts[:-1]])
        self.offsets, self.books = np.array(rows), int(counts[-1])

    def expected_profit(self) -> float:
        return self.losses([], [])[0]

    def losses(self, streams: Sequence[Stream], rules: Sequence[Sequence[Outcome]]) -> tuple[float, Floats]:
        """The optimum, and for each rule and stream the expected profit that the rule's decisions gave up.

        A rule's mean loss estimates its distance from the optimum, with far less noise than its mean profit does.
        """
        decisions = [self._decisions(streams, outcomes) for outcomes in rules]
        losses = np.zeros((len(rules), len(streams)))
        for now, node, values in self._backward():
            for loss, made in zip(losses, decisions, strict=True):
                runs, columns, earned, chosen = made.get((now, node), (np.zeros(0, dtype=np.int64),) * 4)
                if len(runs):
                    worth = np.where(columns >= 0, values[columns] + earned, -np.inf)
                    np.add.at(loss, runs, worth.max(axis=1) - worth[np.arange(len(runs)), chosen])
        return float(values[0]), losses

    def _nodes(self, now: int) -> int:
        count = self.shop.arrival_counts[now]
        return math.ceil(count / POISSON_STRIDE) if self.shop.poisson else int(count)

    def _backward(self) -> Iterator[tuple[int, int, Floats]]:
        """The values after each node of each period's arrivals. Node -1 is after the period's work."""
        shop, values = self.shop, np.zeros(self.books)
        kinds: Sequence[Any] = shop.forecast.order_types
        for now in reversed(range(shop.periods)):
            yield now, -1, values
            values = _period_end(values, self.offsets, self.regular, self.whole, shop.overtime_costs[now])
            shapes = np.array([(kind.workload, min(kind.lead_time, shop.reach, shop.periods - now)) for kind in kinds])
            shapes = shapes.astype(np.int64) - [0, 1]
            ranges = np.array([(kind.unit_margin.low, kind.unit_margin.high) for kind in kinds])
            ranges = ranges * (shapes[:, 0] * shop.growth[now + shapes[:, 1]])[:, None]
            nodes = self._nodes(now)
            margins = np.column_stack([shop.forecast.probabilities * shop.expected_orders[now] / nodes, ranges])
            order = self.offsets, self.whole, shapes, margins
            for node in range(nodes, 0, -1):
                yield now, node, values
                gain = _arrival_gain(values, *order)
                if shop.poisson:
                    two = _arrival_gain(values + gain / 2, *order)
                    three = _arrival_gain(values + two / 2, *order)
                    gain = (gain + 2 * (two + three) + _arrival_gain(values + three, *order)) / 6
                values = np.add(gain, values, out=gain)
            yield now, 0, values

    def _column(self, books: Ints) -> Ints:
        """-1 for a book that cannot be finished in time."""
        places = np.arange(self.shop.reach)
        most = (places + 1) * self.whole
        return np.where((books <= most).all(axis=-1), self.offsets[places, np.minimum(books, most)].sum(axis=-1), -1)

    def _decisions(self, streams: Sequence[Stream], outcomes: Sequence[Outcome]) -> dict[tuple[int, int], Any]:
        """By period and node: the runs that decide then, each choice's column and earnings, and the choice made."""
        shop, made = self.shop, {}
        run = np.repeat(np.arange(len(streams)), [len(stream) for stream in streams])
        period, elapsed, steps, lead_time, margin = (
            np.concatenate([getattr(stream, name) for stream in streams])
            for name in ("period", "elapsed", "steps", "lead_time", "margin")
        )
        taken = np.concatenate([outcome.finish > 0 for outcome in outcomes]).astype(np.int64)
        overtime = np.array([outcome.overtime_by_period for outcome in outcomes])
        books, everyone = np.zeros((len(streams), shop.reach), dtype=np.int64), np.arange(len(streams))
        for now in range(shop.periods):
            rows = np.flatnonzero(period == now + 1)
            runs, due = run[rows], np.minimum(lead_time[rows], shop.periods - now) - 1
            added = steps[rows, None] * (np.arange(shop.reach) >= due[:, None])
            booked = added * taken[rows, None]
            earlier = np.cumsum(booked, axis=0) - booked
            before = books[runs] + earlier - earlier[np.searchsorted(runs, runs)]
            columns = np.column_stack([self._column(before), self._column(before + added)])
            earned = np.outer(margin[rows] * shop.growth[now + due], [0, 1])
            nodes = np.floor(elapsed[rows] * self._nodes(now) + (0.5 if shop.poisson else 1))
            for node in range(self._nodes(now) + 1):
                made[now, node] = tuple(each[nodes == node] for each in (runs, columns, earned, taken[rows]))
            np.add.at(books, runs, booked)
            extra = np.arange(self.whole - self.regular + 1)
            after = np.maximum(np.c_[books[:, 1:], books[:, -1]][:, None] - (self.regular + extra)[:, None], 0)
            columns = np.where(books[:, :1] <= self.regular + extra, self._column(after), -1)
            made[now, -1] = everyone, columns, -extra * shop.overtime_costs[now], overtime[:, now]
            books = after[everyone, overtime[:, now]]
        return made
