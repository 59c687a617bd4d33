"""Rows with one order number and a work centre are one order's operations."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from app.exports.export import OperationRow, OrderRow, SkippedRow
from app.exports.table import ZERO

Values = dict[str, list[Any]]
"""By field and row."""

_OF_THE_ORDER = ("order_date", "order_time", "due_date", "outcome", "segment")


def continue_orders(values: Values) -> None:
    """A row takes what it leaves blank from its order. One without an id and dates continues the order above."""
    ids, firsts = values["order_id"], dict[Any, int]()
    for index in range(len(ids)):
        if ids[index] is None and index and values["order_date"][index] is None and values["due_date"][index] is None:
            ids[index] = ids[index - 1]
        if ids[index] is not None and (first := firsts.setdefault(ids[index], index)) != index:
            for field in _OF_THE_ORDER:
                values[field][index] = values[field][first] if values[field][index] is None else values[field][index]
            values["price"][index] = values["price"][index] or (0.0 if values["price"][first] is not None else None)
        if values["wait"][index] and (not values["workload"][index] or values["workload"][index] is ZERO):
            values["workload"][index] = 0.0


def grouped(
    rows: list[OrderRow], indexes: list[int], values: Values, faulty: set[Any]
) -> tuple[list[OrderRow], list[SkippedRow]]:
    """`indexes` are the rows' places in `values`. An order is left out whole if its id is among the `faulty`."""
    groups: dict[Any, list[tuple[OrderRow, int]]] = {}
    for row, index in zip(rows, indexes, strict=True):
        groups.setdefault(row.order_id or index, []).append((row, index))
    orders, skipped = [], []
    for name, group in groups.items():
        own = [row for row, _ in group]
        if name in faulty or not any(row.workload for row in own):
            reason = "belongs to an order of which another row cannot be read" if name in faulty else "has no workload"
            skipped += [SkippedRow(row.line, reason) for row in own]
            continue
        price, cost = (_whole([getattr(row, field) for row in own]) for field in ("price", "variable_cost"))
        workload, due = float(f"{math.fsum(row.workload for row in own):.15g}"), max(row.due_date for row in own)
        operations = _operations(group, values)
        orders.append(
            replace(own[0], due_date=due, workload=workload, price=price, variable_cost=cost, operations=operations)
        )
    return orders, skipped


def _whole(amounts: Sequence[float | None]) -> float | None:
    """An amount that stands on each of an order's operations is the order's."""
    given = [each for each in amounts if each is not None]
    return None if not given else max(given) if len(set(given) - {0}) < 2 else math.fsum(given)


def _operations(group: list[tuple[OrderRow, int]], values: Values) -> tuple[OperationRow, ...] | None:
    """None if some of the work names no work centre."""
    lines = {name: number for number, name in enumerate(dict.fromkeys(values["line"][index] for _, index in group), 1)}
    # A column of line numbers that never repeat numbers the operations, not lines that run side by side.
    has_lines = len(lines) < len(group) or all(values["sequence"][index] is not None for _, index in group)
    found = []
    for row, index in group:
        line, turn = lines[values["line"][index]] if has_lines else 1, values["sequence"][index] or 0
        centre, name, wait = (values[field][index] for field in ("work_centre", "operation", "wait"))
        if row.workload and not centre:
            return None
        if row.workload:
            found.append((line, turn, OperationRow(centre, row.workload, None, name, line)))
        if wait:
            found.append(
                (line, turn, OperationRow(None, 0.0, math.ceil(wait), None if row.workload else name or centre, line))
            )
    return tuple(operation for _, _, operation in sorted(found, key=lambda each: each[:2]))
