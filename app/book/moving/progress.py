"""How time and reports change what is done and what remains of an order. Amounts are millionths."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from app.book.capacity import MILLIONTHS, millionths
from app.book.errors import Conflict
from app.book.matching import Step
from app.book.moving.run_list import Rows
from app.book.moving.waits import after_wait, finish_time
from app.book.order import Allocation, Order, Progress
from app.book.shop import Shop
from solvers.common.checks import within_limit

MAX_REMAINING = 1e8
MAX_WAIT = 800


def begun(order: Order, time: float) -> Order:
    """With all of its work to do, unless it has some progress already."""
    if order.progress:
        return order
    none = (0,) * len(order.terms.operations)
    progress = Progress(none, _estimates(order))
    if order.terms.is_routed:
        progress = replace(progress, begun_at=time, ended=(None,) * len(none), reported=none)
    return replace(order, progress=progress)


def worked(orders: Mapping[int, Order], passed: Rows, time: float) -> list[Order]:
    """The orders, by sequence, after the rows of the run list that have passed by `time`."""
    changed = dict(orders)
    for sequence, regular, overtime, _, end, period, index, _ in passed.tolist():
        order = changed[sequence]
        before, until = order.progress, min(end, time)
        assert before
        amount = min(regular + overtime, before.remaining[index])
        progress = _with(before, index, done=before.done[index] + amount, remaining=before.remaining[index] - amount)
        if before.ended and not progress.remaining[index]:
            progress = _with(progress, index, ended=until)
        allocations = _merged([*order.allocations, Allocation(period, regular, overtime, None, index)])
        changed[sequence] = replace(order, allocations=allocations, progress=replace(progress, worked_until=until))
    return list(changed.values())


def reported(shop: Shop, order: Order, index: int, done: int | None, remaining: int | None, time: float) -> Order:
    """With only `done`, the work in all stays as last estimated, or grows to what is done. A wait counts in days."""
    before, wait = order.progress, order.terms.operations[index].wait
    assert before
    if remaining is None:
        assert done is not None
        remaining = max((wait * MILLIONTHS if wait else before.done[index] + before.remaining[index]) - done, 0)
    progress = before
    if not wait:
        progress = _with(before, index, done=before.done[index] if done is None else done, remaining=remaining)
    if order.terms.is_routed:
        progress = _along_line(shop, order, progress, index, remaining, time)
    if (progress.done, progress.remaining) != (before.done, before.remaining):
        progress = replace(progress, worked_until=time)
    order = replace(order, progress=progress)
    require_plannable(order, "remaining")
    return order


def _along_line(shop: Shop, order: Order, progress: Progress, index: int, remaining: int, time: float) -> Progress:
    """Those before the reported one are complete. If it is not, those after it have had only what was reported."""
    operations = order.terms.operations
    for each in next(line for line in order.terms.by_line if index in line):
        done, left, ended, known = (
            getattr(progress, name)[each] for name in ("done", "remaining", "ended", "reported")
        )
        if each < index or (each == index and not remaining):
            ended = time if ended is None else min(ended, time)
            progress = _with(progress, each, done=done + left, remaining=0, ended=ended, reported=done + left)
        elif each == index and operations[each].wait:
            within_limit("remaining", remaining / MILLIONTHS, MAX_WAIT, "days of waiting")
            progress = _with(progress, each, ended=after_wait(shop, time, math.ceil(remaining / MILLIONTHS)))
        elif each == index:
            progress = _with(progress, each, ended=None, reported=done)
        elif remaining and operations[each].wait and (ended or 0) > time:
            progress = _with(progress, each, ended=None)
        elif remaining and done > known:
            progress = _with(progress, each, done=known, remaining=left + done - known, ended=None)
    return progress


def amended(order: Order, standing: Order, time: float) -> Order:
    """`order` has new terms. What remains of each operation of `standing` changes by as much as its workload does."""
    before, fresh = standing.progress, begun(replace(order, progress=None), time)
    if before is None or standing.status != "booked" or order.terms.is_routed != standing.terms.is_routed:
        return fresh
    assert fresh.progress
    progress, places = (
        replace(before, **{name: getattr(fresh.progress, name) for name in _BY_OPERATION}),
        _places(order, standing),
    )
    estimates, earlier = _estimates(order), _estimates(standing)
    for old, new in enumerate(places):
        remaining = -1 if new is None else before.remaining[old] + estimates[new] - earlier[old]
        if remaining < 0 and (0 if new is None else estimates[new]) < before.done[old]:
            what = f"operation {old + 1}" if standing.terms.is_routed else "this order"
            detail = f"{before.done[old] / MILLIONTHS:g} units of {what} are done already."
            raise Conflict("work_done", f"{detail} If the work has slipped, say how much is `done`.")
        if new is not None:
            progress = _with(progress, new, done=before.done[old], remaining=max(remaining, 0))
        if new is not None and before.ended:
            ended = before.ended[old] if before.ended[old] is not None or not before.remaining[old] else time
            progress = _with(progress, new, ended=None if remaining > 0 else ended, reported=before.reported[old])
    # The time of an operation that is gone stays on record, with the first one.
    moved = [replace(each, operation=places[each.operation] or 0) for each in order.allocations]
    return replace(order, progress=progress, allocations=_merged(moved))


def restated(order: Order, standing: Order, steps: Sequence[Step], time: float) -> Order:
    """`order` has the operations of `steps`. Whatever of them is not left is done."""
    before, fresh = standing.progress, begun(replace(order, progress=None), time).progress
    assert fresh
    remaining = tuple(millionths(step.left) if step.left else 0 for step in steps)
    done = tuple(whole - left for whole, left in zip(_estimates(order), remaining, strict=True))
    progress = replace(before if before and standing.status == "booked" else fresh, done=done, remaining=remaining)
    progress = replace(progress, worked_until=time if any(done) else None)
    if order.terms.is_routed:
        ended, unfinished = list[float | None](), set[int]()
        for step in steps:
            end = before.ended[step.place] if before and before.ended and step.place is not None else None
            if step.left is None:
                end = time if end is None else min(end, time)
            elif step.left or step.operation.line in unfinished:
                end = None
                unfinished.add(step.operation.line)
            ended.append(end)
        progress = replace(progress, ended=tuple(ended), reported=done)
    places = {step.place: index for index, step in enumerate(steps)}
    moved = [replace(each, operation=places.get(each.operation, 0)) for each in order.allocations]
    order = replace(order, progress=progress, allocations=_merged(moved))
    require_plannable(order)
    return order


def _places(order: Order, standing: Order) -> list[int | None]:
    """For each operation of `standing`: the next one in the same line of `order` that is at the same work centre.

    Work is matched first, and waits only between it, so that a wait that moves takes no work from its operation.
    """
    old, new = ([(each.line, each.work_centre) for each in which.terms.operations] for which in (standing, order))
    places: list[int | None] = [None] * len(old)
    for waits in (False, True):
        start = 0
        for index, each in enumerate(standing.terms.operations):
            if bool(each.wait) == waits:
                end = next((place for place in places[index:] if place is not None), len(new))
                places[index] = new.index(old[index], start, end) if old[index] in new[start:end] else None
            start = start if (place := places[index]) is None else place + 1
    return places


def closed(shop: Shop, order: Order, time: float) -> Order:
    """A completed order has had all of its work; any other keeps only what was done."""
    before = order.progress
    if before is None or (order.status != "completed" and not any(before.done)):
        return replace(order, progress=None)
    progress = replace(before, remaining=(0,) * len(before.done), makes_way=False, at_risk=False)
    if order.status == "completed":
        until = before.worked_until
        if any(before.remaining) or until is None:
            until = time
        elif order.terms.is_routed:
            until = min(finish_time(shop, order, {}), time)
        done = tuple(map(sum, zip(before.done, before.remaining, strict=True)))
        ended = tuple(until if each is None else min(each, until) for each in before.ended)
        progress = replace(progress, done=done, worked_until=until, ended=ended, reported=done[: len(ended)])
    return replace(order, progress=progress)


def flagged(order: Order) -> Order:
    """One that was booked late and has recovered is a promise like any other."""
    before = order.progress
    assert before
    makes_way = before.makes_way and not before.at_risk
    return replace(order, progress=replace(before, at_risk=not before.at_risk, makes_way=makes_way))


def require_plannable(order: Order, field: str = "workload") -> None:
    """For work that is taken without a check that it fits."""
    assert order.progress
    within_limit(field, sum(order.progress.remaining) / MILLIONTHS, MAX_REMAINING, "units")


_BY_OPERATION = ("done", "remaining", "ended", "reported")


def _with(progress: Progress, index: int, **values: Any) -> Progress:
    """With other values for one operation."""
    for name, value in values.items():
        old = getattr(progress, name)
        values[name] = *old[:index], value, *old[index + 1 :]
    return replace(progress, **values)


def _merged(allocations: Sequence[Allocation]) -> tuple[Allocation, ...]:
    """One for each period and operation."""
    totals: dict[tuple[int, int], Allocation] = {}
    for each in allocations:
        if known := totals.get((each.period, each.operation)):
            each = Allocation(
                each.period, known.regular + each.regular, known.overtime + each.overtime, None, each.operation
            )
        totals[each.period, each.operation] = each
    return tuple(totals[key] for key in sorted(totals))


def _estimates(order: Order) -> tuple[int, ...]:
    return tuple(millionths(operation.workload) for operation in order.terms.operations)
