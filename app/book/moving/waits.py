"""Handovers and outside steps, which take whole working days and no capacity. Times are working time."""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache

from app.book.calendar import DAY
from app.book.moving.slots import ROUNDING
from app.book.order import Order
from app.book.shop import Shop


def is_counted(shop: Shop, day: int) -> bool:
    """A day on which only some work centres work is none for an outside supplier."""
    if shop.calendar is None:
        return True
    date = shop.calendar.start + day * DAY
    return shop.calendar.is_worked(date) and (date.weekday() in shop.wait_weekdays or date in shop.calendar.open)


@lru_cache(8192)
def after_wait(shop: Shop, time: float, days: int) -> float:
    """When so many whole days have passed. The day that is under way is not one of them."""
    day = math.ceil(time - ROUNDING)
    while days:
        days, day = days - is_counted(shop, day), day + 1
    return day


@lru_cache(8192)
def before_wait(shop: Shop, time: float, days: int) -> float:
    """The last time after which so many whole days still pass by `time`."""
    if not days:
        return time
    day = math.floor(time)
    while days:
        days, day = days - is_counted(shop, day - 1), day - 1
    return day


def ready_at(shop: Shop, order: Order, before: Sequence[int], start: float, planned: Mapping[int, float]) -> float:
    """When a line has been through the operations `before`, and the handover if one follows.

    `start` is when the order may begin, and `planned` has the ends of operations that have work left.
    """
    progress, operations, waited = order.progress, order.terms.operations, 0
    assert progress and progress.begun_at is not None
    first_planned = next((index for index in before if index in planned), math.inf)
    for index in reversed(before):
        ended, wait = planned.get(index, progress.ended[index]), operations[index].wait
        if index > first_planned and index not in planned and ended is not None:
            continue  # it is done, but what follows waits for an earlier one that is not
        if ended is None and wait:
            waited += wait
            continue
        if waited:
            return after_wait(shop, progress.begun_at if ended is None else ended, waited)
        is_last = before[-1] + 1 == len(operations) or operations[before[-1] + 1].line != operations[index].line
        if ended is None or wait or is_last or not shop.handover:
            return -math.inf if ended is None else ended
        return after_wait(shop, ended, shop.handover - 1)
    return after_wait(shop, max(start, progress.begun_at), waited) if waited else start


def finish_time(shop: Shop, order: Order, planned: Mapping[int, float]) -> float:
    """Of the line that ends last, its last wait included."""
    return max(ready_at(shop, order, line, -math.inf, planned) for line in order.terms.by_line)
