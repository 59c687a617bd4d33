"""The inner loops of the fit, on sample books counted in cells."""

import math
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from solvers.acceptance.demand import uniform_surplus
from solvers.acceptance.grid import CHANCE, FIRST, HIGH, LAST, LOW, SIZE
from solvers.common.kernels import Bools, Floats, Ints, kernel

Books: TypeAlias = NDArray[np.int16]


unsigned = np.uint64
"""An index that is known not to be negative is quicker."""


@kernel
def _spelt_out(ranking: Ints, price: Floats) -> tuple[Ints, Ints, Floats]:
    """Each ranked cell's period, its place in the period, and its price."""
    ahead, cell, ranked = np.empty_like(ranking), np.empty_like(ranking), np.empty(len(ranking))
    for place in range(len(ranking)):
        ahead[place], cell[place] = divmod(np.uint32(ranking[place]), np.uint32(price.shape[1]))
        ranked[place] = price[ahead[place], cell[place]]
    return ahead, cell, ranked


@kernel
def book_orders(books: Books, offers: Ints, orders: Floats, price: Floats, ranking: Ints, growth: Floats) -> None:
    """Each offer is a book and an order. An order with an infinite margin takes what it can get."""
    ahead, cell, ranked = _spelt_out(ranking, price)
    taken = np.empty(len(ranking) + 1, dtype=np.int64)
    for offer in range(len(offers)):
        index = offers[offer, 1]
        book, size, margin = books[offers[offer, 0]], int(orders[index, SIZE]), orders[index, LOW]
        first, last = int(orders[index, FIRST]), int(orders[index, LAST])
        got = 0
        for place in range(len(ranking)):
            taken[unsigned(got)], period = place, ahead[place]
            got += (period >= first) & (period <= last) & (cell[place] < book[unsigned(period)])
            if got == size:
                break
        cost, finish = 0.0, 0
        for place in taken[:got]:
            cost, finish = cost + ranked[place], max(finish, ahead[place])
        if margin == math.inf or (got == size and margin * growth[finish] >= cost):
            for place in taken[:got]:
                book[ahead[place]] = min(book[ahead[place]], cell[place])


@kernel
def cell_gains(
    books: Books, weights: Floats, hands: Floats, dealt: int, price: Floats, ranking: Ints, growth: Floats
) -> Floats:
    """For each period and cell, the weighted sum of what it adds to an order's gain, and the sum of the weights.

    A book speaks for two cells in each period: its top free one, by what would be lost without it (`down`), and the
    next, by what would be won with it (`up`). Either side alone is biased, because a book tends to stop where prices
    jump.
    """
    window, width = price.shape
    ahead, cell, ranked = _spelt_out(ranking, price)
    sums = np.zeros((2, window, width))
    free_ahead, free_price = np.empty(len(ranking) + 1, dtype=np.int64), np.empty(len(ranking) + 1)
    top, above, down, up = np.empty(window), np.empty(window), np.empty(window), np.empty(window)
    before = np.zeros(window + 1, dtype=np.int64)
    for sample in range(len(books)):
        book, hand = books[sample], hands[(dealt + sample) % len(hands)]
        count = 0
        for place in range(len(ranking)):
            free_ahead[unsigned(count)], free_price[unsigned(count)] = ahead[place], ranked[place]
            count += cell[place] < book[unsigned(ahead[place])]
        for period in range(window):
            top[period] = price[period, book[period] - 1] if book[period] > 0 else math.inf
            above[period] = price[period, book[period]] if book[period] < width else math.inf
            down[period], up[period], before[period + 1] = 0.0, 0.0, before[period] + book[period]
        for order in range(len(hand)):
            size, first = int(hand[order, SIZE]), max(int(hand[order, FIRST]), 0)
            last = min(int(hand[order, LAST]), len(growth) - 1)
            if first > last or before[last + 1] - before[first] < size - 1:
                continue
            got, cost, place, finish, span = 0, 0.0, 0, first, unsigned(last - first)
            while got < size and place < count:
                period = int(free_ahead[unsigned(place)])
                inside = unsigned(period - first) <= span
                got += int(inside)
                cost += inside * free_price[unsigned(place)]
                finish = max(finish, int(inside) * period)
                place += 1
            chance = hand[order, CHANCE]
            low, high = hand[order, LOW] * growth[finish], hand[order, HIGH] * growth[finish]
            if got < size:
                if got == size - 1:
                    for period in range(first, last + 1):
                        up[period] += chance * uniform_surplus(low, high, cost + above[period])
                continue
            level, gain = free_price[place - 1], uniform_surplus(low, high, cost)
            if cost - level >= high:
                continue
            while place < count and unsigned(free_ahead[unsigned(place)] - first) > span:
                place += 1
            spare = free_price[place] if place < count else 1e300
            for index in range(last - first + 1):
                at = unsigned(first + index)
                up[at] += chance * (uniform_surplus(low, high, cost - max(level - above[at], 0.0)) - gain)
                down[at] += chance * (gain - uniform_surplus(low, high, cost + max(spare - top[at], 0.0)))
        for period in range(window):
            if book[period] > 0:
                sums[0, period, book[period] - 1] += weights[sample] * down[period]
                sums[1, period, book[period] - 1] += weights[sample]
            if book[period] < width:
                sums[0, period, book[period]] += weights[sample] * up[period]
                sums[1, period, book[period]] += weights[sample]
    return sums


@kernel
def raise_prices(price: Floats, sums: Floats, alive: Bools, chance: float) -> None:
    """Add each cell's mean gain, filling in for cells that no sample saw, and pool prices that fall with depth.

    Pooled cells count equally, however often they were seen, so that their total worth is kept. A last step that no
    order can use is seen very often, and would otherwise drag down those above it.
    """
    width = price.shape[1]
    cells, ends = np.empty(width, dtype=np.int64), np.empty(width, dtype=np.int64)
    means, masses, gains = np.empty(width), np.empty(width), np.empty(width)
    for period in range(len(price)):
        count, seen = 0, -1
        for cell in range(width):
            if alive[period, cell]:
                cells[count] = cell
                gains[count] = gains[seen] if seen >= 0 else 0.0
                if sums[1, period, cell] > 0:
                    gains[count] = sums[0, period, cell] / sums[1, period, cell]
                    for between in range(seen + 1, count):
                        share = (between - seen) / (count - seen) if seen >= 0 else 1.0
                        gains[between] += share * (gains[count] - gains[between])
                    seen = count
                count += 1
        pools = 0
        for index in range(count):
            mean, mass = price[period, cells[index]] + chance * gains[index], 1.0
            while pools > 0 and means[pools - 1] < mean:
                pools -= 1
                mean, mass = (mean * mass + means[pools] * masses[pools]) / (mass + masses[pools]), mass + masses[pools]
            means[pools], masses[pools], ends[pools] = mean, mass, index
            pools += 1
        pool = 0
        for index in range(count):
            pool += index > ends[pool]
            price[period, cells[index]] = means[pool]
