"""The slots as the kernels read them: each one's steps in pieces of one price, and the days that waits count."""

from typing import NamedTuple

import numpy as np

from solvers.common.kernels import Floats, Ints, inlined, kernel
from solvers.routing.work import Prices, Slots

NEVER = 2**40
"""A slot after every horizon."""


class Supply(NamedTuple):
    """A place is one kind of time at one work centre in one slot, and is numbered by `place_of`."""

    capacity: Ints
    """By place."""
    first: Ints
    """Where each place's pieces begin, and where the last one's end."""
    ends: Ints
    """The place's steps up to the end of each piece."""
    price: Floats
    """Of a step in each piece, overtime cost included."""
    machines: Ints
    counted: Ints
    """For each slot and the horizon: the working days before it."""
    after: Ints
    """For each number of working days, the first slot that has so many before it."""
    slots: int
    scale: float
    """A usual price, against which ties and rounding are judged."""


def supply_of(slots: Slots, prices: Prices | None) -> Supply:
    centres, _, count = slots.steps.shape
    cells, values, gone = prices or Prices(np.zeros((1, centres, 2), dtype=np.int64), np.zeros(0))
    capacity = np.ascontiguousarray(slots.steps.transpose(0, 2, 1)).ravel()
    first, ends, price, scale = _pieces(capacity, slots.overtime_cost, slots.period, cells, values, float(gone))
    counted, after = np.append(0, slots.counted.cumsum()), np.append(0, np.flatnonzero(slots.counted) + 1)
    return Supply(capacity, first, ends, price, slots.machines, counted, after, count, scale)


@kernel
def _pieces(
    capacity: Ints, overtime_cost: Floats, period: Ints, cells: Ints, values: Floats, gone: float
) -> tuple[Ints, Ints, Floats, float]:
    """Each slot gets its period's whole curve, since a routing cannot use a week's cheapest hours on just any day."""
    count, centres = len(period), cells.shape[1]
    offsets, flat = np.zeros(cells.size + 1, dtype=np.int64), cells.ravel()
    for index in range(len(flat)):
        offsets[index + 1] = offsets[index] + flat[index]
    most = 0
    for place in range(len(capacity)):
        curve = (min(period[place // 2 % count], len(cells) - 1) * centres + place // 2 // count) * 2 + place % 2
        most += min(max(flat[curve], 1), capacity[place])
    first, ends, price = np.zeros(len(capacity) + 1, dtype=np.int64), np.empty(most, dtype=np.int64), np.empty(most)
    piece, level, worth, priced = 0, 0.0, 0.0, 0
    for place in range(len(capacity)):
        centre, slot, kind, steps = place // 2 // count, place // 2 % count, place % 2, capacity[place]
        curve = (min(period[slot], len(cells) - 1) * centres + centre) * 2 + kind
        skipped = min(int(gone * flat[curve]), max(flat[curve] - 1, 0)) if period[slot] == 0 else 0
        parts, cost, end = max(flat[curve] - skipped, 1), overtime_cost[centre, slot] * kind, 0
        level *= kind
        for part in range(parts):
            before, end = end, ((part + 1) * steps + parts // 2) // parts
            if end > before:
                level = max(level, cost + (values[offsets[curve] + skipped + part] if flat[curve] else 0.0))
                if piece > first[place] and level <= price[piece - 1] * 1.02:
                    start = ends[piece - 2] if piece - 1 > first[place] else 0
                    price[piece - 1] += (level - price[piece - 1]) * (end - before) / (end - start)
                    ends[piece - 1] = end
                else:
                    ends[piece], price[piece] = end, level
                    piece, worth, priced = piece + 1, worth + level, priced + (level > 0)
        first[place + 1] = piece
    return first, ends[:piece], price[:piece], worth / priced if priced else 1.0


@inlined
def place_of(supply: Supply, centre: int, slot: int) -> int:
    """Of regular time. Overtime is the next."""
    return 2 * (centre * supply.slots + slot)


@inlined
def slot_of(supply: Supply, place: int) -> int:
    return place // 2 % supply.slots


@inlined
def share_of(steps: int, used: int, machines: int) -> int:
    """What an operation on `used` machines can have of a place's steps."""
    return steps if used >= machines else steps * used // machines


@kernel
def start_after(counted: Ints, after: Ints, end: int, gap: int) -> int:
    """The first slot of an operation, if the one before it ends in slot `end`."""
    if gap <= 1:
        return end + gap
    days = counted[min(end + 1, len(counted) - 1)] + gap - 1
    return after[days] if days < len(after) and end < len(counted) else NEVER


@kernel
def end_before(counted: Ints, after: Ints, start: int, gap: int) -> int:
    """The last slot of an operation, if the next one is to begin in slot `start`."""
    if gap <= 1:
        return start - gap
    days = counted[min(max(start, 0), len(counted) - 1)] - gap + 1
    return after[days + 1] - 2 if days >= 0 else -1
