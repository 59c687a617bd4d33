"""Carrying a book's orders over to a changed shop, which may have the other kind of plan."""

from dataclasses import replace

from app.book.calendar import When
from app.book.capacity import millionths
from app.book.errors import Conflict
from app.book.fixed.planner import FixedPlanner
from app.book.moving.planner import MovingPlanner
from app.book.moving.run_list import RunList, StoredPlan
from app.book.moving.slots import time_after, time_of
from app.book.order import Allocation, Arrival, Order, Progress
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
    orders = [_moving(planner, order) for order in planner.orders.values() if order.is_open]
    return orders, StoredPlan(Clock.at(planner.position, now), RunList())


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
    past = planner.passed(order)[0] if order.status == "booked" else []
    workload, until = millionths(order.terms.workload), None
    done = min(sum(each.amount for each in past), workload)
    if past:
        until = min(time_after(planner.shop, past[-1].period), time_of(planner.shop, planner.position))
    allocations = tuple(replace(each, promised_at=None) for each in past)
    return replace(order, allocations=allocations, progress=Progress((done,), (workload - done,), until))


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
    return replace(order, allocations=(*order.allocations, *coming) if kept else (), progress=None)
