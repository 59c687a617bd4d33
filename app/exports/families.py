"""The rows that share an order: which they are, what they take from each other, and which amounts they repeat."""

from collections.abc import Iterable
from datetime import date
from itertools import pairwise
from typing import Any

import numpy as np

from app.exports.measures import Measures
from app.exports.rows import Rows
from app.exports.table import listed, shown

Families = list[list[int]]
"""The indexes of the rows of each order that has several."""

_OF_THE_ORDER = ("order_id", "order_date", "order_time", "due_date", "segment", "customer")
_STATUSES = ("outcome", "delivery_status", "document_type", "finished", "cancelled")


def find_families(rows: Rows) -> Families:
    """A row that leaves its order's dates blank takes them, and the rest, from the row before it."""
    ids, firsts, found, head = rows.of("order_id"), dict[Any, int](), dict[int, list[int]](), None
    if not rows.continued and len(set(ids) - {None}) == len(ids) - ids.count(None):
        return []
    for index in rows.live():
        if ids[index] is not None:
            head = firsts.setdefault(ids[index], index)
        elif index not in rows.continued or head is None:
            head = index
        if head != index:
            found.setdefault(head, [head]).append(index)
    days = [rows.values[field] for field in ("order_date", "due_date") if field in rows.values]
    later = [pair for family in found.values() for pair in pairwise(family)]
    rows.continued |= {index for _, index in later if any(each[index] is None for each in days)}
    later = [(above, index) for above, index in later if index in rows.continued]
    for field in (*_OF_THE_ORDER, *_STATUSES):
        values = rows.values.get(field)
        # Where lines have a status of their own, a blank one is not that of the line before.
        if values and (field in _OF_THE_ORDER or not any(values[index] for _, index in later)):
            for above, index in later:
                values[index] = values[index] or values[above]
    return list(found.values())


def once_per_order(rows: Rows, measures: Measures, families: Families) -> set[str]:
    """The fields whose value is the whole order's on each of its rows. That shows if it never differs within one."""
    columns, purpose = rows.columns, rows.columns.purpose
    if choice := purpose.options.once_per_order:
        return {"both": {"price", "workload"}, "none": set()}.get(choice, {choice})
    found = set()
    repeats = {field: _repeats(getattr(measures, field), families) for field in ("workload", "price")}
    for field in ("price", "workload"):
        if not repeats[field] or columns.is_rate(field) or "work_centre" in columns.chosen:
            continue
        meaning, name = rows.meaning(field), shown(rows.heading(field))
        is_of_line, is_of_order = (
            meaning.has("line", "extended", "product"),
            meaning.has("order", "job", "grand", "document"),
        )
        # An export that leaves the order's cells blank on its later lines would leave its total blank too.
        if not is_of_order and not meaning.has("total") and all(family[1] in rows.continued for family in families):
            continue
        if field == "price" and not is_of_line and not repeats["workload"]:
            is_of_order |= meaning.has("total") or repeats[field] > 2
            is_once = True
        else:
            is_of_order &= meaning.has("total", "amount", "price", "hours")
            is_once = not is_of_line and (is_of_order or (meaning.has("total") and repeats[field] > 1))
        found |= {field} if is_once else set()
        same = f"{name} is the same on every row of an order, as of {_examples(rows, families)}, and was"
        if is_once and is_of_order:
            purpose.notes.append(f"{same} counted once.")
        elif is_once:
            purpose.warnings.append(f"{same} counted once. If it is each line's own, set once_per_order=none.")
        elif not is_of_line:
            purpose.warnings.append(f"{same} added up. If it is the whole order's, set once_per_order={field}.")
    return found


def _repeats(values: np.ndarray, families: Families) -> int:
    """In how many orders, if it is in all that have it on several rows."""
    count, amounts = 0, values.tolist() if families else []
    for family in families:
        given = [amounts[index] for index in family if amounts[index] > 0]
        if len(set(given)) > 1:
            return 0
        count += len(given) > 1
    return count


def _examples(rows: Rows, families: Iterable[list[int]]) -> str:
    return listed([rows.of("order_id")[family[0]] or f"line {rows.lines[family[0]]}" for family in families][:2])


def is_one_order(rows: Rows, measures: Measures, family: list[int], once: set[str]) -> bool:
    """In a history, rows that are complete stay apart, each a demand of its own. In a backlog an id is one order,
    unless nothing shows that its rows are different lines."""
    chosen = rows.columns.chosen
    if "work_centre" in chosen or once or not rows.continued.isdisjoint(family):
        return True
    if not rows.columns.purpose.is_backlog:
        return bool(np.isfinite(measures.price[family]).sum() == 1 or np.isnan(measures.workload[family[0]]))
    dues: list[date] = [rows.values["due_date"][index] for index in family]
    terms = {chosen.get(field) for field in ("due_date", "workload", "price")} if len(set(dues)) > 1 else set()
    rests = {tuple(cell for at, cell in enumerate(rows.cells[index]) if at not in terms) for index in family}
    return len(rests) > 1
