"""Reading a run list: an order's plan, the load, the orders at risk, and the list itself."""

import math
from collections.abc import Mapping
from datetime import date

import numpy as np

from app.book.capacity import MILLIONTHS
from app.book.moving.open_work import OpenWork
from app.book.moving.run_list import Rows, RunList
from app.book.moving.slots import ROUNDING, Slots, day_of, finish_date, period_of, time_after, time_at
from app.book.order import Allocation, Order
from app.book.plan import LoadRow, OrderAtRisk, Plan, ScheduleRow, allocation_rows, slack
from app.book.shop import Horizon, Shop
from solvers.common.kernels import Bools, Floats, Ints


def plan_of(shop: Shop, order: Order, run_list: RunList) -> Plan:
    """The time that the order has had, and the time that it is to get."""
    assert order.progress
    rows = run_list.rows[run_list.places(order.sequence)].tolist() if order.has_work_left else []
    coming = [Allocation(period, regular, overtime) for _, regular, overtime, _, _, period, _, _ in rows]
    allocation, end = (
        allocation_rows(shop, [*order.allocations, *coming]),
        rows[-1][4] if rows else order.progress.worked_until,
    )
    if end is None or sum(each.amount for each in coming) < sum(order.progress.remaining):
        return Plan(allocation, None, None)
    # Work that is reported before a shift begins was done in an earlier one, but not before its order came.
    arrived = time_at(shop, order.ordered_at) if order.ordered_at and shop.calendar else order.arrival_period - 1
    while not rows and shop.calendar and end > arrived and not shop.calendar.is_worked(day_of(shop, end) or date.min):
        end = math.ceil(end) - 1
    end = end if rows else max(end, arrived + ROUNDING)
    return Plan(allocation, period_of(shop, end), finish_date(shop, end))


def late(shop: Shop, horizon: Horizon, table: Rows, run_list: RunList) -> Bools:
    """For each entry. Work that a rolling horizon has no room for yet is not late if it is due after that horizon."""
    _, last, planned = run_list.spans(table["order"])
    unplanned = planned < table["remaining"]
    if shop.rolling:
        unplanned &= table["due"] <= time_after(shop, horizon.last)
    return unplanned | (np.append(run_list.rows["end"], -np.inf)[last] > table["due"])


def at_risk(
    shop: Shop, horizon: Horizon, orders: Mapping[str, Order], work: OpenWork, run_list: RunList
) -> list[OrderAtRisk]:
    is_late = late(shop, horizon, work.table, run_list)
    table = work.table[is_late]
    table = table[np.lexsort((table["order"], table["planned_due"]))]
    _, last, planned = run_list.spans(table["order"])
    totals, ends = np.append(0, run_list.amounts.cumsum()), run_list.rows["end"]
    unplanned = np.maximum(table["remaining"] - planned, 0)
    # All that runs between an order's due date and its finish would have to be done before that date.
    until = np.where(unplanned > 0, len(ends), last + 1)
    short = np.maximum(totals[until] - totals[ends.searchsorted(table["due"], "right")], 0)
    makes_way = table["planned_due"] > table["due"]
    short = np.where(makes_way, np.minimum(short, _lacking(table, until, work.table[~is_late], run_list)), short)
    short = np.where(table["held"], unplanned, short + (unplanned * ~table["held"]).cumsum())
    found = []
    for index in np.argsort(-table["order"]).tolist():
        order, late_by = orders[work.ids[int(table["order"][index])]], None
        if not unplanned[index]:
            late_by = max(-_slack(shop, order, float(ends[last[index]])), 1)
        due = order.due_period, order.due_on
        found.append(OrderAtRisk(order.id, order.status, *due, [], True, late_by, int(short[index]) / MILLIONTHS))
    return found


def _lacking(late: Rows, until: Ints, on_time: Rows, run_list: RunList) -> Ints:
    """For orders that were booked late: the late work in the first `until` rows, less what the others can spare."""
    on_time = on_time[np.argsort(on_time["due"])]
    totals, ends, dues = np.append(0, run_list.amounts.cumsum()), run_list.rows["end"], on_time["due"]
    needed = np.append(0, run_list.spans(on_time["order"])[2].cumsum())

    def spare(times: Floats) -> Ints:
        return totals[ends.searchsorted(times, "right")] - needed[dues.searchsorted(times, "right")]

    least = np.minimum.accumulate(np.append(spare(dues), totals[-1])[::-1])[::-1]
    window = totals[ends.searchsorted(late["due"], "right")] - totals[ends.searchsorted(late["release"], "right")]
    room = np.minimum(spare(late["due"]), least[dues.searchsorted(late["due"])])
    late_work = np.append(0, (run_list.amounts * np.isin(run_list.rows["order"], late["order"])).cumsum())
    return np.maximum(late_work[until] - room, run_list.spans(late["order"])[2] - window)


def load_rows(
    shop: Shop, horizon: Horizon, orders: Mapping[str, Order], work: OpenWork, run_list: RunList, slots: Slots
) -> list[LoadRow]:
    rows, capacity, index = run_list.rows, horizon.centres[0], run_list.rows["period"] - horizon.first
    booked, held = np.zeros((2, shop.periods), dtype=np.int64)
    np.add.at(booked, index, run_list.amounts)
    np.add.at(held, index, run_list.amounts * np.isin(rows["order"], work.table["order"][work.table["held"]]))
    for order in orders.values():
        for each in order.allocations:
            if horizon.first <= each.period <= horizon.last:
                booked[each.period - horizon.first] += each.amount
    free = np.zeros((shop.periods, 2), dtype=np.int64)
    np.add.at(free, slots.period - horizon.first, slots.centres[0].steps.T * shop.step)
    np.subtract.at(free, index, np.column_stack([rows["regular"], rows["overtime"]]))
    steps = capacity.regular * shop.step, capacity.overtime * shop.step
    columns = np.column_stack([*steps, booked, held, free.sum(axis=1), free[:, 1], 0 * held]) / MILLIONTHS
    return [
        LoadRow(period, *shop.dates(period), *row)
        for period, row in zip(horizon.periods, columns.tolist(), strict=True)
    ]


def schedule(shop: Shop, orders: Mapping[str, Order], work: OpenWork, run_list: RunList) -> list[ScheduleRow]:
    table = work.table[~work.table["held"]]
    _, last, planned = run_list.spans(table["order"])
    booked = {}
    for sequence, row, is_whole in zip(
        table["order"].tolist(), last.tolist(), planned >= table["remaining"], strict=True
    ):
        order = orders[work.ids[sequence]]
        booked[sequence] = order, _slack(shop, order, float(run_list.rows["end"][row])) if is_whole else None
    rows: list[ScheduleRow] = []
    for sequence, regular, overtime, _, end, period, _, _ in run_list.rows.tolist():
        if sequence in booked:
            (order, spare), day = booked[sequence], day_of(shop, end)
            if not rows or (rows[-1].order_id, rows[-1].period, rows[-1].date) != (order.id, period, day):
                labels = order.terms.customer, order.terms.description
                rows.append(ScheduleRow(order.id, period, day, 0, 0, order.due_on, spare, *labels))
            rows[-1].workload = round(rows[-1].workload + (regular + overtime) / MILLIONTHS, 6)
            rows[-1].overtime = round(rows[-1].overtime + overtime / MILLIONTHS, 6)
    return rows


def _slack(shop: Shop, order: Order, end: float) -> int:
    return slack(shop, order.due_period, order.due_on, period_of(shop, end), finish_date(shop, end))
