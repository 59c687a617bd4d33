"""Reading a run list: an order's plan, the load, the orders at risk, and the list itself."""

import math
from collections import defaultdict
from collections.abc import Mapping
from datetime import date

import numpy as np

from app.book.capacity import MILLIONTHS
from app.book.moving.open_work import OpenWork
from app.book.moving.run_list import Rows, RunList
from app.book.moving.slots import ROUNDING, Slots, day_of, finish_date, period_of, time_after, time_at
from app.book.moving.waits import finish_time, ready_at
from app.book.order import Allocation, Order
from app.book.plan import LoadRow, OrderAtRisk, Plan, PlannedOperation, ScheduleRow, allocation_rows, slack
from app.book.shop import Shop
from solvers.common.kernels import Bools, Floats, Ints


def plan_of(shop: Shop, order: Order, run_list: RunList) -> Plan:
    """The time that the order has had, and the time that it is to get."""
    progress = order.progress
    assert progress
    rows = run_list.rows[run_list.places(order.sequence)].tolist() if order.has_work_left else []
    coming = [
        Allocation(period, regular, overtime, None, index) for _, regular, overtime, _, _, period, index, _ in rows
    ]
    time, lacking, ends = [*order.allocations, *coming], list(progress.remaining), {row[6]: row[4] for row in rows}
    for each in coming:
        lacking[each.operation] -= each.amount
    plan, end = Plan(allocation_rows(shop, time), None, None), rows[-1][4] if rows else progress.worked_until
    if order.terms.is_routed:
        plan.operations = _planned_operations(shop, order, time, ends, lacking)
    if end is not None and max(lacking) <= 0:
        if order.terms.is_routed and order.is_open:
            end = max(finish_time(shop, order, ends), end)
        plan.finish_period, plan.finish_date = _finish(shop, order, end)
    return plan


def _planned_operations(
    shop: Shop, order: Order, time: list[Allocation], ends: dict[int, float], lacking: list[int]
) -> list[PlannedOperation]:
    assert order.progress
    own: dict[int, list[Allocation]] = defaultdict(list)
    for allocation in time:
        own[allocation.operation].append(allocation)
    planned = []
    for line in order.terms.by_line:
        is_whole = True
        for index in line:
            each, end = order.terms.operations[index], ends.get(index, order.progress.ended[index])
            is_whole &= lacking[index] <= 0
            if each.wait:
                end = ready_at(shop, order, range(line[0], index + 1), -math.inf, ends)
            finish = _finish(shop, order, end) if is_whole and end is not None else (None, None)
            step = each.line, each.name, each.work_centre, each.workload, each.wait
            planned.append(PlannedOperation(*step, allocation_rows(shop, own[index]), *finish))
    return planned


def _finish(shop: Shop, order: Order, end: float) -> tuple[int, date | None]:
    """Work that is reported before a shift begins was done in an earlier one, but not before its order came."""
    arrived = time_at(shop, order.ordered_at) if order.ordered_at and shop.calendar else order.arrival_period - 1
    while shop.calendar and end > arrived and not shop.calendar.is_worked(day_of(shop, end) or date.min):
        end = math.ceil(end) - 1
    end = end if end > arrived else arrived + ROUNDING
    return period_of(shop, end), finish_date(shop, end)


def late(shop: Shop, work: OpenWork, table: Rows, run_list: RunList) -> Bools:
    """For each entry. Work that a rolling horizon has no room for yet is not late if it is due after that horizon."""
    unplanned = run_list.spans(table["order"])[2] < table["remaining"]
    if shop.rolling:
        unplanned &= table["due"] <= time_after(shop, work.horizon.last)
    return unplanned | (work.finishes(run_list, table["order"]) > table["due"])


def at_risk(shop: Shop, orders: Mapping[str, Order], work: OpenWork, run_list: RunList) -> list[OrderAtRisk]:
    is_late = late(shop, work, work.table, run_list)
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
    found, finishes = [], work.finishes(run_list, table["order"])
    for index in np.argsort(-table["order"]).tolist():
        order, late_by = orders[work.ids[int(table["order"][index])]], None
        if not unplanned[index]:
            late_by = max(-_slack(shop, order, float(finishes[index])), 1)
        due = order.due_period, order.due_on
        found.append(OrderAtRisk(order.id, order.status, *due, [], True, late_by, int(short[index]) / MILLIONTHS))
    return found


def waiting_late(shop: Shop, order: Order, end: float) -> OrderAtRisk:
    """For an order that has only a last wait left."""
    return OrderAtRisk(
        order.id, order.status, order.due_period, order.due_on, [], True, max(-_slack(shop, order, end), 1)
    )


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
    shop: Shop, orders: Mapping[str, Order], work: OpenWork, run_list: RunList, slots: Slots, centre: int | None
) -> list[LoadRow]:
    """Of one work centre, or of all together."""
    horizon, chosen = work.horizon, slice(None) if centre is None else slice(centre, centre + 1)
    rows = run_list.rows if centre is None else run_list.rows[run_list.rows["centre"] == centre]
    index, amounts = rows["period"] - horizon.first, rows["regular"] + rows["overtime"]
    booked, held = np.zeros((2, shop.periods), dtype=np.int64)
    np.add.at(booked, index, amounts)
    np.add.at(held, index, amounts * np.isin(rows["order"], work.table["order"][work.table["held"]]))
    for order in orders.values():
        for each in order.allocations:
            is_here = centre is None or order.terms.operations[each.operation].work_centre == shop.centres[centre].name
            if is_here and horizon.first <= each.period <= horizon.last:
                booked[each.period - horizon.first] += each.amount
    free = np.zeros((shop.periods, 2), dtype=np.int64)
    np.add.at(free, slots.period - horizon.first, slots.steps[chosen].sum(axis=0).T * shop.step)
    np.subtract.at(free, index, np.column_stack([rows["regular"], rows["overtime"]]))
    steps = np.sum([(each.regular, each.overtime) for each in horizon.centres[chosen]], axis=0) * shop.step
    columns = np.column_stack([*steps, booked, held, free.sum(axis=1), free[:, 1], 0 * held]) / MILLIONTHS
    return [
        LoadRow(period, *shop.dates(period), *row)
        for period, row in zip(horizon.periods, columns.tolist(), strict=True)
    ]


def schedule(shop: Shop, orders: Mapping[str, Order], work: OpenWork, run_list: RunList) -> list[ScheduleRow]:
    """By day, and within a day by work centre."""
    table, booked, listed = work.table[~work.table["held"]], {}, run_list.rows
    whole, finishes = run_list.spans(table["order"])[2] >= table["remaining"], work.finishes(run_list, table["order"])
    for sequence, end, is_whole in zip(table["order"].tolist(), finishes.tolist(), whole, strict=True):
        order = orders[work.ids[sequence]]
        booked[sequence] = order, _slack(shop, order, end) if is_whole else None
    rows: list[ScheduleRow] = []
    last = None
    for sequence, regular, overtime, _, end, period, index, _ in listed[
        np.lexsort((listed["centre"], listed["end"]))
    ].tolist():
        if sequence in booked:
            (order, spare), day = booked[sequence], day_of(shop, end)
            if last != (last := (sequence, index, period, day)):
                labels, each = (order.terms.customer, order.terms.description), order.terms.operations[index]
                step = (each.work_centre, index + 1, each.name) if shop.is_routed else (None, None, None)
                rows.append(ScheduleRow(order.id, period, day, 0, 0, order.due_on, spare, *labels, *step))
            rows[-1].workload = round(rows[-1].workload + (regular + overtime) / MILLIONTHS, 6)
            rows[-1].overtime = round(rows[-1].overtime + overtime / MILLIONTHS, 6)
    return rows


def _slack(shop: Shop, order: Order, end: float) -> int:
    return slack(shop, order.due_period, order.due_on, period_of(shop, end), finish_date(shop, end))
