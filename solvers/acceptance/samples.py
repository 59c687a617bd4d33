"""The inner loops of the fit, on sample books counted in cells."""

import math

import numpy as np

from solvers.acceptance.demand import uniform_surplus
from solvers.acceptance.grid import CHANCE, FIRST, HIGH, LAST, LOW, SIZE
from solvers.common.kernels import Bools, Floats, Ints, kernel


@kernel
def book_orders(books: Ints, owners: Ints, orders: Floats, price: Floats, ranking: Ints, growth: Floats) -> None:
    """Offer each order to its owner's book. One with an infinite margin takes what it can get."""
    width = price.shape[1]
    ahead, cell = ranking // width, ranking % width
    taken = np.empty(len(ranking) + 1, dtype=np.int64)
    for index in range(len(owners)):
        book, size, margin = books[owners[index]], int(orders[index, SIZE]), orders[index, LOW]
        first, last = int(orders[index, FIRST]), int(orders[index, LAST])
        got = 0
        for place in range(len(ranking)):
            taken[got] = place
            got += (ahead[place] >= first) & (ahead[place] <= last) & (cell[place] < book[ahead[place]])
            if got == size:
                break
        cost, finish = 0.0, 0
        for place in taken[:got]:
            cost, finish = cost + price[ahead[place], cell[place]], max(finish, ahead[place])
        if margin == math.inf or (got == size and margin * growth[finish] >= cost):
            for place in taken[:got]:
                book[ahead[place]] = min(book[ahead[place]], cell[place])


@kernel
def cell_gains(
    books: Ints, weights: Floats, hands: Floats, dealt: int, price: Floats, ranking: Ints, growth: Floats
) -> Floats:
    """For each period and cell, the weighted sum of what it adds to an order's gain, and the sum of the weights.

    A book speaks for two cells in each period: its top free one, by what would be lost without it (`down`), and the
    next, by what would be won with it (`up`). Either side alone is biased, because a book tends to stop where prices
    jump.
    """
    window, width = price.shape
    ahead, cell = ranking // width, ranking % width
    sums = np.zeros((2, window, width))
    free_ahead, free_price = np.empty(len(ranking) + 1, dtype=np.int64), np.empty(len(ranking) + 1)
    top, above, down, up = np.empty(window), np.empty(window), np.empty(window), np.empty(window)
    for sample in range(len(books)):
        book, hand = books[sample], hands[(dealt + sample) % len(hands)]
        count = 0
        for place in range(len(ranking)):
            free_ahead[count], free_price[count] = ahead[place], price[ahead[place], cell[place]]
            count += cell[place] < book[ahead[place]]
        for period in range(window):
            top[period] = price[period, book[period] - 1] if book[period] > 0 else math.inf
            above[period] = price[period, book[period]] if book[period] < width else math.inf
            down[period], up[period] = 0.0, 0.0
        for order in range(len(hand)):
            size, first = int(hand[order, SIZE]), int(hand[order, FIRST])
            last = min(int(hand[order, LAST]), len(growth) - 1)
            if first > last:
                continue
            got, cost, place, finish = 0, 0.0, 0, first
            while got < size and place < count:
                inside = (free_ahead[place] >= first) & (free_ahead[place] <= last)
                got += inside
                cost += inside * free_price[place]
                finish = max(finish, inside * free_ahead[place])
                place += 1
            chance = hand[order, CHANCE]
            low, high = hand[order, LOW] * growth[finish], hand[order, HIGH] * growth[finish]
            if got < size:
                if got == size - 1:
                    for period in range(first, last + 1):
                        up[period] += chance * uniform_surplus(low, high, cost + above[period])
                continue
            level, gain = free_price[place - 1], uniform_surplus(low, high, cost)
            for period in range(first, last + 1):
                up[period] += chance * (uniform_surplus(low, high, cost - max(level - above[period], 0.0)) - gain)
            if gain > 0:
                while place < count and not first <= free_ahead[place] <= last:
                    place += 1
                level = free_price[place] if place < count else 1e300
                for period in range(first, last + 1):
                    down[period] += chance * (gain - uniform_surplus(low, high, cost + max(level - top[period], 0.0)))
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
