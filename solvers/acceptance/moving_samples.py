"""The inner loops of the fit, on moving books. A book is its work by due period, counted in cells."""

import math
from typing import NamedTuple

import numpy as np

from solvers.acceptance.demand import uniform_surplus
from solvers.acceptance.grid import CHANCE, HIGH, LAST, LOW, SIZE
from solvers.acceptance.samples import Books
from solvers.common.kernels import Floats, Ints, inlined, kernel


class _Laid(NamedTuple):
    """One book's cheapest layout, and what one more order would change. All but `free` are by period."""

    free: Ints
    """The places in the ranking that stay free."""
    spare: Ints
    """The number of free cells."""
    early: Ints
    """The work that is laid by this period and due after it, and so could make way."""
    taken: Ints
    """The cells that the order takes."""
    early_after: Ints
    """What is left of `early` then."""


@inlined
def _blank(window: int, cells: int) -> _Laid:
    rows = np.empty((4, window + 1), dtype=np.int64)
    return _Laid(np.empty(cells + 1, dtype=np.int64), rows[0], rows[1], rows[2], rows[3])


@inlined
def _lay_out(book: Books, ahead: Ints, laid: _Laid) -> int:
    """Give each cell, cheapest first, to the earliest due work that it can serve. Returns how many stay free."""
    # Until an order is tried, its two arrays hold the work not yet laid, and links to the next due period with some.
    window, left, later = len(book), laid.taken, laid.early_after
    left[window], later[window] = 0, window
    for period in range(window - 1, -1, -1):
        left[period], laid.spare[period], laid.early[period] = book[period], 0, -book[period]
        later[period] = period if book[period] else later[period + 1]
    count = 0
    for place in range(len(ahead)):
        period = ahead[place]
        due = later[period]
        while later[due] != due:
            due = later[due]
        later[period] = due
        if due == window:
            laid.free[count] = place
            laid.spare[period] += 1
            count += 1
        else:
            laid.early[period] += 1
            left[due] -= 1
            if left[due] == 0:
                later[due] = due + 1
    total = 0
    for period in range(window):
        total = max(total + laid.early[period], 0)
        laid.early[period] = total
    return count


@inlined
def _take(laid: _Laid, count: int, ahead: Ints, ranked: Floats, size: int, last: int) -> tuple[int, float]:
    """The cells that an order gets, and their cost. It reaches past `last` as far as other work can make way."""
    early, reach = laid.early_after, last
    for period in range(len(early) - 1):
        laid.taken[period], early[period] = 0, laid.early[period]
    while early[reach] > 0:
        reach += 1
    got, cost = 0, 0.0
    for index in range(count):
        period = ahead[laid.free[index]]
        if period <= reach:
            laid.taken[period] += 1
            got, cost = got + 1, cost + ranked[laid.free[index]]
            for crossed in range(period - 1, last - 1, -1):
                early[crossed] -= 1
                reach = crossed if early[crossed] == 0 else reach
            if got == size:
                break
    return got, cost


@kernel
def book_moving_orders(
    books: Books, offers: Ints, orders: Floats, price: Floats, ranking: Ints, growth: Floats
) -> None:
    """As `book_orders`."""
    ahead, ranked = ranking // price.shape[1], price.ravel()[ranking]
    laid = _blank(len(price), len(ranking))
    for offer in range(len(offers)):
        index = offers[offer, 1]
        book, size, margin = books[offers[offer, 0]], int(orders[index, SIZE]), orders[index, LOW]
        last = min(int(orders[index, LAST]), len(growth) - 1)
        got, cost = _take(laid, _lay_out(book, ahead, laid), ahead, ranked, size, last)
        if margin == math.inf or (got == size and margin * growth[last] >= cost):
            book[last] += got


@kernel
def work_off(books: Books, price: Floats, ranking: Ints, regular: int, overtime: int, all_regular: int) -> None:
    """Let so many cells of the current period pass, out of `all_regular` regular ones and its overtime.

    The work done is the earliest due. Overtime is worked only as far as the layout holds it.
    """
    ahead, laid = ranking // price.shape[1], _blank(len(price), len(ranking))
    cells = np.count_nonzero(ahead == 0)
    for book in books:
        done = regular
        if overtime:
            _lay_out(book, ahead, laid)
            done += min(max(cells - laid.spare[0] - all_regular, 0), overtime)
        for due in range(len(book)):
            worked = min(book[due], done)
            book[due] -= worked
            done -= worked


@kernel
def moving_cell_gains(
    books: Books, weights: Floats, hands: Floats, dealt: int, price: Floats, ranking: Ints, growth: Floats
) -> Floats:
    """As `cell_gains`, with each book laid out at these prices.

    Past an order's due period, the periods in which nothing more can make way cut the window into blocks. A lost cell
    is replaced by the cheapest up to its block's end, and a new one replaces the dearest from its block's start on.
    """
    window, width = price.shape
    ahead, ranked = ranking // width, price.ravel()[ranking]
    # Each period's ranked cells from the bottom up, so that its free cells are the first of them, and then the cell
    # above them all. Their prices are shifted by one, with no cell at all costing infinity.
    cells, steps = np.empty((window, width), dtype=np.int64), np.full((window, width + 1), math.inf)
    is_ranked = np.zeros(price.size, dtype=np.bool_)
    for place in ranking:
        is_ranked[place] = True
    for period in range(window):
        count = 0
        for cell in range(width):
            if is_ranked[period * width + cell]:
                cells[period, count], steps[period, count + 1] = cell, price[period, cell]
                count += 1
        above = cells[period, count - 1] + 1 if count else 0
        cells[period, count], steps[period, count + 1] = above, price[period, above]
    sums, laid = np.zeros((2, window, width)), _blank(window, len(ranking))
    spare, taken, early = laid.spare, laid.taken, laid.early_after
    down, up, level = np.empty(window), np.empty(window), np.empty(window)
    periods = len(growth)
    for sample in range(len(books)):
        hand, count = hands[(dealt + sample) % len(hands)], _lay_out(books[sample], ahead, laid)
        down[:], up[:] = 0.0, 0.0
        for order in range(len(hand)):
            size, last = int(hand[order, SIZE]), min(int(hand[order, LAST]), periods - 1)
            got, cost = _take(laid, count, ahead, ranked, size, last)
            chance, low, high = hand[order, CHANCE], hand[order, LOW] * growth[last], hand[order, HIGH] * growth[last]
            end = last
            if got < size:
                while early[end] > 0:
                    end += 1
                if got == size - 1:
                    for period in range(end + 1):
                        up[period] += chance * uniform_surplus(low, high, cost + steps[period, spare[period] + 1])
                continue
            while laid.early[end] > 0:
                end += 1
            gain, cheapest = uniform_surplus(low, high, cost), 1e300
            for period in range(end + 1):
                cheapest = level[period] = min(cheapest, steps[period, spare[period] - taken[period]])
            dearest, block_end = 0.0, end
            for period in range(end, -1, -1):
                if taken[period]:
                    dearest = max(dearest, steps[period, spare[period] - taken[period] + 1])
                    extra = level[block_end] - steps[period, spare[period]]
                    down[period] += chance * (gain - uniform_surplus(low, high, cost + max(extra, 0.0)))
                if period == 0 or (period > last and early[period - 1] == 0):
                    for inside in range(period, block_end + 1):
                        saved = max(dearest - steps[inside, spare[inside] + 1], 0.0)
                        up[inside] += chance * (uniform_surplus(low, high, cost - saved) - gain)
                    block_end = period - 1
        for period in range(periods):
            if spare[period] > 0:
                sums[0, period, cells[period, spare[period] - 1]] += weights[sample] * down[period]
                sums[1, period, cells[period, spare[period] - 1]] += weights[sample]
            sums[0, period, cells[period, spare[period]]] += weights[sample] * up[period]
            sums[1, period, cells[period, spare[period]]] += weights[sample]
    return sums
