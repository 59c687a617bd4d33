"""Carrying a book's orders over to a changed shop, which may have the other kind of plan."""

from dataclasses import replace
from datetime import datetime

from app.book.calendar import When
from app.book.capacity import millionths
from app.book.errors import Conflict
from app.book.fixed.planner import FixedPlanner
from app.book.moving.planner import MovingPlanner
from app.book.moving.run_list import RunList, StoredPlan
from app.book.moving.slots import time_after, time_of
from app.book.order import Allocation, Arrival, At, Order, Progress
from app.book.planner import Planner
from app.book.position import Clock, Position, at_instant
from app.book.shop import Shop
from solvers.acceptance import Moment


def carried_over(planner: Planner, shop: Shop, now: float) -> tuple[list[Order], StoredPlan | None]:
    """The orders that change, and the plan to go on from."""
    if isinstance(planner, MovingPlanner):
        if planner.clock is None or shop.numbering != planner.shop.numbering:
            return [], None
        if shop.replan:
            return [], StoredPlan(Clock.at(planner.position, now), planner.run_list)
        return [_fixed(planner, order) for order in planner.orders.values() if order.progress], None
    assert isinstance(planner, FixedPlanner)
    if not shop.replan or not planner.orders:
        return [], None
    planner.advance(_present(planner, now))
    orders = [
        _moving(planner, order) if order.is_open else finished(shop, order)
        for order in planner.orders.values()
        if order.is_open or order.status == "completed"
    ]
    return orders, StoredPlan(Clock.at(planner.position, now), RunList())


def finished(shop: Shop, order: Order) -> Order:
    """An order that had all of its time in a fixed plan, as a moving plan knows it. Any other stays as it is."""
    if not shop.replan or order.progress or order.status not in ("booked", "completed"):
        return order
    until = time_after(shop, order.allocations[-1].period) if order.allocations else None
    return replace(order, progress=Progress((millionths(order.terms.workload),), (0,), until))


def _present(planner: FixedPlanner, now: float) -> Position:
    """A fixed plan has no clock. If its last change gave a time, it is a replay and stands at the latest."""
    shop, orders = planner.shop, planner.orders.values()
    times = [order.terms.at for order in orders if order.terms.at]
    if shop.calendar is None:
        return Position(max((at.period for at in times if isinstance(at, Arrival)), default=1), Moment(arrival=1), None)
    if shop.rolling or max(orders, key=lambda order: order.updated_at).terms.at is None:
        return at_instant(shop.calendar, planner.horizon, now // 60 * 60, False)
    instants = (
        shop.calendar.instant(at) if isinstance(at, When) else shop.calendar.begins_at(at.period) for at in times
    )
    return at_instant(shop.calendar, planner.horizon, max(instants), True)


def _moving(planner: FixedPlanner, order: Order) -> Order:
    """The time that has passed is its history, and the rest is planned again."""
    shop, workload, until = planner.shop, millionths(order.terms.workload), None
    past = planner.passed(order)[0] if order.status == "booked" else []
    had, in_all = (sum(each.amount for each in time) for time in (past, order.allocations))
    # Its time differs from its workload only by rounding, unless it was reported on when the plan last moved.
    remaining = max(workload - had, 0) if in_all == shop.steps(workload) * shop.step else in_all - had
    done = workload - remaining if remaining <= workload else had
    if past:
        until = min(time_after(shop, past[-1].period), time_of(shop, planner.position))
    if shop.calendar and order.terms.due_date:
        order = replace(
            order, due_period=max(shop.calendar.number_at(shop.calendar.deadline(order.terms.due_date) - 1), 0)
        )
    allocations = tuple(replace(each, promised_at=None) for each in past)
    return replace(order, allocations=allocations, progress=Progress((done,), (remaining,), until))


def _fixed(planner: MovingPlanner, order: Order) -> Order:
    """It keeps the time that it has now."""
    position, rows = planner.position, planner.run_list.rows[planner.run_list.places(order.sequence)]
    if order.has_work_left and planner.plan_of(order).finish_period is None:
        detail = f"replan: the work of order {order.id!r} cannot all be planned, so its plan cannot be fixed."
        raise Conflict("has_orders", f"{detail} Amend or cancel it, or add capacity.")
    coming = []
    for period in sorted(set(rows["period"].tolist())):
        regular, overtime = (int(rows[kind][rows["period"] == period].sum()) for kind in ("regular", "overtime"))
        coming.append(Allocation(period, regular, overtime, position.instant if period == position.period else None))
    kept = order.is_open or order.status == "completed"
    allocations = (*order.allocations, *coming) if kept else ()
    return replace(order, terms=replace(order.terms, at=_replayed(planner)), allocations=allocations, progress=None)


def _replayed(planner: MovingPlanner) -> At:
    """The clock of a replay, which a fixed plan keeps in its orders."""
    position, calendar = planner.position, planner.shop.calendar
    if not position.replayed:
        return None
    if calendar is None or position.instant is None:
        return Arrival(position.period, position.moment.arrival or 1)
    return When.on(datetime.fromtimestamp(position.instant, calendar.zone))
