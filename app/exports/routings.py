"""The operations of an order whose rows name work centres."""

import math

from app.exports.export import OperationRow
from app.exports.rows import Rows


def lines_of(rows: Rows, indexes: list[int]) -> list[int]:
    """The line of the order that each row belongs to, counting from 1."""
    names, turns = (rows.values.get(field) for field in ("line", "sequence"))
    if not names:
        return [1] * len(indexes)
    lines = {name: number for number, name in enumerate(dict.fromkeys(names[index] for index in indexes), 1)}
    # A column of line numbers that never repeat numbers the operations, not lines that run side by side.
    has_lines = len(lines) < len(indexes) or (turns and all(turns[index] is not None for index in indexes))
    return [lines[names[index]] if has_lines else 1 for index in indexes]


def operations_of(rows: Rows, indexes: list[int], workloads: list[float]) -> tuple[OperationRow, ...] | None:
    """None if some of the work names no work centre."""
    found = []
    for index, line, workload in zip(indexes, lines_of(rows, indexes), workloads, strict=True):
        centre, name, wait, turn = (
            rows.values[field][index] if field in rows.values else None
            for field in ("work_centre", "operation", "wait", "sequence")
        )
        if workload and not centre:
            return None
        if workload:
            found.append((line, turn or 0, OperationRow(centre, workload, None, name, line)))
        if wait:
            found.append(
                (line, turn or 0, OperationRow(None, 0, math.ceil(wait), None if workload else name or centre, line))
            )
    return tuple(operation for _, _, operation in sorted(found, key=lambda each: each[:2]))
