"""How time and reports change what is done and what remains of an order. Amounts are millionths."""

from collections.abc import Mapping
from dataclasses import replace

from app.book.capacity import MILLIONTHS, millionths
from app.book.errors import Conflict
from app.book.moving.run_list import Rows
from app.book.order import Allocation, Order, Progress
from solvers.common.checks import within_limit

MAX_REMAINING = 1e8


def begun(order: Order) -> Order:
    """With all of its work to do, unless it has some progress already."""
    return (
        order if order.progress else replace(order, progress=Progress((0,) * len(_estimates(order)), _estimates(order)))
    )


def worked(orders: Mapping[int, Order], passed: Rows, time: float) -> list[Order]:
    """The orders, by sequence, after the rows of the run list that have passed by `time`."""
    changed = dict(orders)
    for sequence, regular, overtime, _, end, period, operation, _ in passed.tolist():
        order = changed[sequence]
        assert order.progress
        done, remaining = list(order.progress.done), list(order.progress.remaining)
        amount = min(regular + overtime, remaining[operation])
        done[operation] += amount
        remaining[operation] -= amount
        allocations = list(order.allocations)
        if allocations and (allocations[-1].period, allocations[-1].operation) == (period, operation):
            earlier = allocations.pop()
            regular, overtime = regular + earlier.regular, overtime + earlier.overtime
        allocations.append(Allocation(period, regular, overtime, None, operation))
        progress = replace(order.progress, done=tuple(done), remaining=tuple(remaining), worked_until=min(end, time))
        changed[sequence] = replace(order, allocations=tuple(allocations), progress=progress)
    return list(changed.values())


def reported(order: Order, done: int | None, remaining: int | None, time: float) -> Order:
    """With only `done`, the work in all stays as last estimated, or grows to what is done."""
    before = order.progress
    assert before
    if remaining is None:
        assert done is not None
        remaining = max(before.done[0] + before.remaining[0] - done, 0)
    done = before.done[0] if done is None else done
    if (done, remaining) == (before.done[0], before.remaining[0]):
        return order
    order = replace(order, progress=replace(before, done=(done,), remaining=(remaining,), worked_until=time))
    require_plannable(order, "remaining")
    return order


def amended(order: Order, standing: Order) -> Order:
    """`order` has new terms. What remains of `standing` changes by as much as its workload does."""
    before = standing.progress
    if before is None or standing.status != "booked":
        return begun(replace(order, progress=None))
    remaining = before.remaining[0] + _estimates(order)[0] - _estimates(standing)[0]
    if remaining < 0 and _estimates(order)[0] < before.done[0]:
        detail = f"{before.done[0] / MILLIONTHS:g} units of this order are done already."
        raise Conflict("work_done", f"{detail} If the work has slipped, say how much is `done`.")
    return replace(order, progress=replace(before, remaining=(max(remaining, 0),)))


def closed(order: Order, time: float) -> Order:
    """A completed order has had all of its work; any other keeps only what was done."""
    before = order.progress
    if before is None or (order.status != "completed" and not any(before.done)):
        return replace(order, progress=None)
    done, until = before.done, before.worked_until
    if order.status == "completed":
        done = tuple(map(sum, zip(done, before.remaining, strict=True)))
        until = time if any(before.remaining) or until is None else until
    return replace(order, progress=Progress(done, (0,) * len(done), until))


def flagged(order: Order) -> Order:
    """One that was booked late and has recovered is a promise like any other."""
    before = order.progress
    assert before
    return replace(
        order, progress=replace(before, at_risk=not before.at_risk, makes_way=before.makes_way and not before.at_risk)
    )


def require_plannable(order: Order, field: str = "workload") -> None:
    """For work that is taken without a check that it fits."""
    assert order.progress
    within_limit(field, sum(order.progress.remaining) / MILLIONTHS, MAX_REMAINING, "units")


def _estimates(order: Order) -> tuple[int, ...]:
    return tuple(millionths(operation.workload) for operation in order.terms.operations)
