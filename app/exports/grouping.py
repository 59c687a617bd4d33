"""From rows with their measures to orders, of one row or of several."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np

from app.exports.export import SIBLING, SOUND_REASONS, OrderRow
from app.exports.families import Families, is_one_order, once_per_order
from app.exports.measures import Measures
from app.exports.routings import lines_of, operations_of
from app.exports.rows import Rows
from app.exports.table import listed, shown
from app.exports.totals import ROUNDING
from app.shared.schema import LARGEST


def orders_of(rows: Rows, measures: Measures, families: Families) -> list[OrderRow]:
    """In the order of the file. Rows that make no order are added to those left out."""
    purpose, is_routed = rows.columns.purpose, "work_centre" in rows.columns.chosen
    once = once_per_order(rows, measures, families)
    families = [family for family in families if is_one_order(rows, measures, family, once)]
    is_line = np.zeros(len(rows.lines), dtype=np.bool_)
    is_line[[index for family in families for index in family]] = True
    _refuse_amounts(rows, measures, is_line)
    _refuse_dates(rows)
    orders = dict(enumerate(_row_by_row(rows, measures)))
    if is_routed:
        families += [[index] for index in np.flatnonzero(~is_line).tolist()]
    joined, blank, split = 0, list[int](), list[str]()
    has_no_work = np.isnan(measures.workload).tolist()
    for family in families:
        indexes = [index for index in family if index not in rows.left_out]
        parts = _joined(rows, indexes, [orders.pop(index) for index in indexes], once) if indexes else []
        if fault := _fault_of_family(rows, family, parts):
            rows.left_out |= dict.fromkeys(indexes, fault)
            continue
        orders |= zip(indexes, parts, strict=False)
        joined += len(indexes) > 1
        if not is_routed:
            blank += [index for index in indexes[1:] if has_no_work[index]]
        if len(parts) > 1 and purpose.is_backlog:
            split.append(parts[0].order_id or "")
    _say(rows, joined, blank, split)
    if "price" in rows.values and "price" not in once and not is_routed:
        _doubt_unpriced(rows, measures, families)
    return [orders[index] for index in sorted(orders) if index not in rows.left_out]


def _fault_of_family(rows: Rows, family: list[int], parts: list[OrderRow]) -> str | None:
    purpose = rows.columns.purpose
    reasons = {rows.left_out[index] for index in family if index in rows.left_out}
    if not reasons <= SOUND_REASONS.keys():
        return SIBLING
    fault = _fault(parts, purpose.required)
    # The freight of an order whose work is finished goes the way of that work.
    return min(reasons) if reasons and fault == "has no workload" and purpose.is_backlog else fault


def _say(rows: Rows, joined: int, blank: list[int], split: list[str]) -> None:
    purpose = rows.columns.purpose
    if joined:
        purpose.notes.append(
            f"{joined:,} of the orders {'has' if joined == 1 else 'have'} several rows, which were added up."
        )
    if blank:
        lines = listed([rows.lines[index] for index in blank], 5)
        purpose.warnings.append(f"Some later rows of an order have no workload (line {lines}), and add none to it.")
    if split:
        purpose.notes.append(
            f"Lines that are due on different days are orders of their own: {listed(split, 3)} is the first delivery, "
            f"{split[0] + '/2'!r} the second, and so on."
        )


def _doubt_unpriced(rows: Rows, measures: Measures, families: Families) -> None:
    """A price on an order's first row alone is the order's. Where lines have their own, a blank is a gap."""
    is_gap = np.isnan(measures.price) & (measures.workload > 0)
    later = [index for family in families for index in family[1:]]
    if not rows.columns.is_rate("price") and np.isnan(measures.price[later]).all():
        return
    gaps = [index for family in families for index in family if is_gap[index] and index not in rows.left_out]
    if gaps:
        rows.columns.purpose.warnings.append(
            f"Some rows of an order have work but nothing under {shown(rows.heading('price'))} "
            f"(line {listed([rows.lines[index] for index in gaps], 5)}), and add nothing to its price."
        )


def _refuse_amounts(rows: Rows, measures: Measures, is_line: np.ndarray) -> None:
    """One line of an order may be freight without hours, or a discount."""
    waits = rows.numbers("wait")
    for index in np.flatnonzero((waits < 0) | (waits > LARGEST)).tolist():
        rows.refuse(index, "wait", "is negative" if waits[index] < 0 else f"is above {LARGEST:g}")
    for field in ("workload", "price", "variable_cost"):
        values = getattr(measures, field)
        faults = {f"is above {LARGEST:g}": values > LARGEST, "is negative": (values < 0) & ~is_line}
        if field == "workload":
            faults = {"is not above 0": (values < 0) | ((values < 1 / LARGEST) & ~is_line)} | faults
            faults[f"is above {LARGEST:g}"] |= np.abs(measures.done) > LARGEST
        for reason, is_faulty in faults.items():
            for index in np.flatnonzero(is_faulty).tolist():
                rows.refuse(index, field, reason)
        if field not in rows.columns.purpose.required:
            continue
        for index in np.flatnonzero(np.isnan(values) & ~is_line).tolist():
            is_rate = field in rows.columns.per_piece and rows.values[field][index] is not None
            rows.left_out.setdefault(index, f"has no {'quantity' if is_rate else field}")


def _refuse_dates(rows: Rows) -> None:
    """An open order may have been entered late, but a quote has no lead time then."""
    if not rows.columns.purpose.is_backlog and "order_date" in rows.values:
        for index, (ordered, due) in enumerate(zip(rows.values["order_date"], rows.values["due_date"], strict=True)):
            if index not in rows.left_out and ordered and due < ordered:
                rows.left_out[index] = f"is due on {due}, before it was ordered on {ordered}"


def _row_by_row(rows: Rows, measures: Measures) -> Iterator[OrderRow]:
    def values(field: str) -> list[Any]:
        if not hasattr(measures, field):
            return rows.of(field)
        return [None if each != each else each for each in getattr(measures, field).tolist()]

    return map(OrderRow, rows.lines, *map(values, OrderRow.__match_args__[1:]))


def _joined(rows: Rows, indexes: list[int], own: list[OrderRow], once: set[str]) -> list[OrderRow]:
    """One order, or one for each due date of its lines."""
    is_sum = _heads_with_sums(rows, indexes, own)
    work = [each or 0.0 for each in _shares([row.workload for row in own], "workload" in once, is_sum)]
    if "work_centre" in rows.columns.chosen:
        return [_routed(rows, indexes, own, work, "price" in once)]
    costs = [row.variable_cost for row in own]
    money = {
        "price": _shares([row.price for row in own], "price" in once, is_sum),
        "variable_cost": _shares(costs, "price" in once and len(set(costs)) == 1, is_sum),
    }
    deliveries = _deliveries(own, work)
    orders = []
    for number, (due, places) in enumerate(deliveries, 1):
        part: dict[str, Any] = {
            "workload": _sum([work[at] for at in places]),
            "done": _sum([own[at].done for at in places]),
        }
        for field, amounts in money.items():
            # An amount for the whole order is shared among its deliveries by their work.
            if len(deliveries) > 1 and len(given := [each for each in amounts if each is not None]) == 1:
                part[field] = given[0] * part["workload"] / sum(work)
            else:
                part[field] = _sum([amounts[at] for at in places])
        name = f"{own[0].order_id}/{number}" if number > 1 and rows.columns.purpose.is_backlog else own[0].order_id
        orders.append(replace(own[places[0]], order_id=name, due_date=due, outcome=own[0].outcome, **part))
    return orders


def _deliveries(own: list[OrderRow], work: list[float]) -> list[tuple[date, list[int]]]:
    """Each due date with the places of its lines. A line without work goes with the first that has some."""
    if len({row.due_date for row in own}) == 1:
        return [(own[0].due_date, list(range(len(own))))]
    deliveries = defaultdict(list)
    first = next((row.due_date for row, each in zip(own, work, strict=True) if each), own[0].due_date)
    for place, row in enumerate(own):
        deliveries[row.due_date if work[place] else first].append(place)
    return sorted(deliveries.items())


def _routed(rows: Rows, indexes: list[int], own: list[OrderRow], work: list[float], is_once: bool) -> OrderRow:
    lines = lines_of(rows, indexes)
    is_added = rows.columns.purpose.options.once_per_order in ("none", "workload")
    price, cost = (
        _sum(amounts) if is_added else _of_operations(amounts, lines, is_once)
        for amounts in ([row.price for row in own], [row.variable_cost for row in own])
    )
    return replace(
        own[0],
        due_date=max(row.due_date for row in own),
        workload=_sum(work) or 0.0,
        price=price,
        variable_cost=cost,
        operations=operations_of(rows, indexes, work),
        done=_sum([row.done for row in own]),
    )


def _heads_with_sums(rows: Rows, indexes: list[int], own: list[OrderRow]) -> bool:
    """Whether the first row is the order's own, with the sums of the lines below it and without what they say."""
    is_proved = False
    for whole, *parts in ([row.workload for row in own], [row.price for row in own]):
        if whole and (added := sum(filter(None, parts))):
            if abs(whole - added) > ROUNDING:
                return False
            is_proved = True
    cells = zip(*(rows.cells[index] for index in indexes), strict=False)
    return is_proved and any(head == "" and "" not in below for head, *below in cells)


def _shares(amounts: list[float | None], is_once: bool, is_sum: bool) -> list[float | None]:
    """What each row adds to its order."""
    if is_sum and any(amounts[1:]):
        return [None, *amounts[1:]]
    if not is_once:
        return amounts
    first = next((place for place, each in enumerate(amounts) if each), 0)
    return [each if place == first else None for place, each in enumerate(amounts)]


def _of_operations(amounts: list[float | None], lines: list[int], is_once: bool) -> float | None:
    """An amount that stands on each of an order's operations is the order's, and likewise for each of its lines."""
    if is_once or len(set(amounts) - {None, 0}) < 2:
        return max((each for each in amounts if each is not None), default=None)
    by_line = defaultdict[int, list[float]](list)
    for line, amount in zip(lines, amounts, strict=True):
        by_line[line] += [amount] if amount else []
    return _sum([each for own in by_line.values() for each in (own[:1] if len(set(own)) == 1 else own)])


def _sum(amounts: Sequence[float | None]) -> float | None:
    given = [each for each in amounts if each is not None]
    return float(f"{math.fsum(given):.15g}") if len(given) > 1 else given[0] if given else None


def _fault(orders: list[OrderRow], required: Sequence[str]) -> str | None:
    for order in orders:
        if order.workload < 1 / LARGEST:
            return "has no workload"
        if order.price is None and "price" in required:
            return "has no price"
        if min(order.price or 0, order.variable_cost or 0) < 0:
            return "belongs to an order whose amount is negative"
        if max(order.workload, order.price or 0, order.variable_cost or 0, abs(order.done or 0)) > LARGEST:
            return f"belongs to an order whose rows add up to more than {LARGEST:g}"
    return None
