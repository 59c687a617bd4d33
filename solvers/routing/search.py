"""Making room for new lines, by raising tolls until no place is overloaded.

A new line takes its cheapest way, beyond capacity if need be. Each overloaded place then gets dearer, and the lines in
it are routed again, so that the one that can make way most cheaply does. This is McMurchie and Ebeling's negotiated
congestion. Tolls start low, which lets work move for nothing before any overtime is bought.
"""

import numpy as np

from solvers.common.kernels import Bools, Floats, Ints, kernel
from solvers.routing.layout import EFFORT, PLACE, Layout
from solvers.routing.route import BEYOND, EVERY, FLOOR, route
from solvers.routing.supply import Supply, place_of
from solvers.routing.work import BEGIN, CENTRE, END, LINE

# In usual prices: the first toll on a step beyond capacity, and the most by which it rises at once.
FIRST_TOLL, MOST_RISE = 0.05, 10.0
GROWTH = 0.5
# The share of each rise that is charged on all the place's steps, and what is left of that after each round.
SPREAD, MEMORY = 0.5, 0.98
# Work that makes way is expected to land in one of the next so many slots that have room.
NEARBY = 3


@kernel
def moving_costs(supply: Supply, load: Ints) -> Floats:
    """By place, about what a step of work would cost if it had to leave."""
    costs, nearby = np.zeros(len(load)), np.empty(NEARBY)
    for centre in range(len(supply.machines)):
        found = 0
        for slot in range(supply.slots - 1, -1, -1):
            place = place_of(supply, centre, slot)
            for index in range(min(found, NEARBY)):
                costs[place] = min(costs[place], nearby[index]) if index else nearby[0]
            costs[place + 1] = costs[place]
            for piece in range(supply.first[place], supply.first[place + 1]):
                if supply.ends[piece] > load[place]:
                    nearby[found % NEARBY], found = supply.price[piece], found + 1
                    break
    return costs


def dearest(supply: Supply) -> Floats:
    """Floors under which no step beyond capacity is cheaper than a free one. They find a way soonest, at any cost."""
    return np.full(len(supply.capacity), supply.price.max(initial=0.0))


@kernel
def negotiate(supply: Supply, layout: Layout, new: Ints, floors: Floats, effort: int, moved: Bools) -> bool:
    """False if the `effort` runs out first, which leaves the layout overloaded. `moved` marks the lines routed.

    `floors` are the least prices of steps beyond capacity. Without them, a full but cheap place draws in more work,
    and each line that leaves it overloads the next.
    """
    load, spans, pool, operations = layout.load, layout.spans, layout.pool, layout.operations
    tolls, until = np.zeros((len(load), 3)), layout.counts[EFFORT] + effort
    for place in range(len(load)):
        tolls[place, BEYOND], tolls[place, FLOOR] = FIRST_TOLL * supply.scale, floors[place]
    for line in new:
        moved[line] = True
        if not route(supply, layout, line, tolls):
            return False
    inside, chance = np.empty(len(spans), dtype=np.int64), 1
    while True:
        is_clear = True
        for place in range(len(load)):
            if load[place] <= supply.capacity[place]:
                continue
            if layout.counts[EFFORT] > until:
                return False
            is_clear, count, centre = False, 0, place // 2 // supply.slots
            rise = min(GROWTH * tolls[place, BEYOND], MOST_RISE * supply.scale)
            tolls[place, EVERY] += SPREAD * rise
            tolls[place, BEYOND] += rise
            for operation in range(len(spans)):
                if operations[operation, CENTRE] == centre:
                    for piece in range(spans[operation, 0], spans[operation, 1]):
                        if pool[piece, PLACE] == place:
                            inside[count], count = operations[operation, LINE], count + 1
            layout.counts[EFFORT] += len(spans) // 32
            while count and load[place] > supply.capacity[place]:
                chance = chance * 48271 % 2147483647
                pick, count = chance % count, count - 1
                line, inside[pick] = inside[pick], inside[count]
                moved[line] = True
                route(supply, layout, line, tolls)
        if is_clear:
            return True
        for place in range(len(load)):
            tolls[place, EVERY] *= MEMORY
        layout.counts[EFFORT] += len(load) // 16


@kernel
def improve(supply: Supply, layout: Layout, lines: Ints, passes: int, effort: int) -> bool:
    """Route these lines again in turn, for as long as that pays. True if it came to an end before the limits did."""
    until, no_tolls = layout.counts[EFFORT] + effort, np.zeros((0, 3))
    for _ in range(passes):
        improved = False
        for line in lines:
            if layout.counts[EFFORT] > until:
                return False
            improved |= route(supply, layout, line, no_tolls)
        if not improved:
            return True
    return False


@kernel
def lines_in(layout: Layout, places: Bools) -> Bools:
    """Which lines have time in any of these places."""
    found = np.zeros(len(layout.lines), dtype=np.bool_)
    for line in range(len(found)):
        for operation in range(layout.lines[line, BEGIN], layout.lines[line, END]):
            for piece in range(layout.spans[operation, 0], layout.spans[operation, 1]):
                found[line] |= places[layout.pool[piece, PLACE]]
    return found
