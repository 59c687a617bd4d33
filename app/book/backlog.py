"""Comparing the book with a backlog, the list of open orders that an ERP exports, and bringing it up to date.

An order takes from its row only what has changed since the last backlog. So the same file changes nothing, whatever
time, reports and amendments have done to the order since.
"""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, TypeAlias

from app.book.book import OrderBook
from app.book.lifecycle import Change, ChangeKind
from app.book.matching import Step, matched
from app.book.order import MAX_OPERATIONS, Listing, Operation, Order, Terms
from app.book.planner import Misfit
from solvers.common.checks import within_limit

Ending: TypeAlias = Literal["completed", "cancelled"]
LABELS = ("customer", "description")
_PLAIN = ("price", "variable_cost", *LABELS)
_ENDINGS: dict[str, Ending] = {
    "finished": "completed",
    "cancelled": "cancelled",
    "lost": "cancelled",
    "declined": "cancelled",
}


@dataclass(frozen=True)
class Entry:
    """An open order of a backlog. The workloads in its terms are what is left."""

    id: str
    request: str
    terms: Terms
    listing: Listing


@dataclass(frozen=True)
class Difference:
    field: str
    """`status`, `due_date`, `remaining`, `workload`, `operations`, `price`, `variable_cost`, or a label."""
    book: float | str | None
    """As the book had it. With work centres, `remaining` is a text such as `saw 2, mill 8`."""
    file: float | str | None


@dataclass(frozen=True)
class OrderDifference:
    id: str
    changes: list[Difference]


@dataclass(frozen=True)
class MissingOrder:
    id: str
    imported: bool
    """Whether an import brought it. No other order is closed for being missing."""
    status: Literal["booked", "completed", "cancelled"]
    """After this import."""


@dataclass
class Comparison:
    """How a backlog differs from the book, and the changes that would remove the difference."""

    new: list[Entry] = field(default_factory=list)
    changed: list[OrderDifference] = field(default_factory=list)
    completed: list[OrderDifference] = field(default_factory=list)
    cancelled: list[OrderDifference] = field(default_factory=list)
    kept: list[OrderDifference] = field(default_factory=list)
    missing: list[MissingOrder] = field(default_factory=list)
    confirmed: list[Order] = field(default_factory=list)
    """Those that agree with the book, and only have a new listing to remember."""
    facts: list[Change] = field(default_factory=list)
    """Changes that need no time found for them."""
    slips: list[Change] = field(default_factory=list)
    """Those that need time, and must have it even if it is late."""
    demands: list[Change] = field(default_factory=list)
    """Those that ask more of the shop, and must fit."""


def work_text(operations: Sequence[Operation], left: Sequence[float] | None = None) -> str:
    """Such as `saw 2, wait 3, mill 8`, with `;` between lines. Given what is `left`, only the work among that."""
    lines: dict[int, list[str]] = {}
    for index, each in enumerate(operations):
        amount = left[index] if left else each.wait or each.workload
        if amount:
            name = "wait" if each.wait else each.work_centre or ""
            lines.setdefault(each.line, []).append(f"{name} {round(amount, 6):.15g}".strip())
    return "; ".join(", ".join(line) for line in lines.values())


def compare(
    book: OrderBook, entries: Sequence[Entry], closed: Mapping[str, str], missing: Ending | None = None
) -> Comparison:
    """`closed` has the statuses of the backlog's other orders. The book must know all of them, and every booked
    order that an import brought."""
    book.move_to(None)
    found, listed = Comparison(), {entry.id: entry for entry in entries}
    for entry in entries:
        if entry.id in book.orders:
            _compare_open(book, book.orders[entry.id], entry, found)
        else:
            found.new.append(entry)
    absent = [order for order in book.orders.values() if order.is_open and order.id not in listed]
    progress = _progress_by_order(book, entries, absent)
    for order in sorted(absent, key=lambda order: order.sequence):
        whole = _whole_order(order.id) if order.imported and order.id not in closed else order.id
        if (status := closed.get(whole)) in _ENDINGS:
            _close(book, order, _ENDINGS[status or ""], "lost" if status == "lost" else "cancelled in a backlog", found)
        elif status == "draft" and order.status == "booked":
            found.kept.append(OrderDifference(order.id, [Difference("status", order.status, status)]))
        elif whole in listed:
            ending: Ending = "completed" if progress[whole] > 1e-6 else "cancelled"
            _close(book, order, ending, f"now part of {whole}", found)
        elif not status and order.status == "booked" and (order.imported or any(book.planner.left(order))):
            if missing and order.imported:
                _close(book, order, missing, "gone from a backlog", found)
            found.missing.append(MissingOrder(order.id, order.imported, (order.imported and missing) or "booked"))
    return found


def apply(book: OrderBook, found: Comparison, update: bool, allow_late: bool) -> list[Misfit]:
    """Book the new orders, and with `update` make the other changes. After a misfit, the book must be dropped."""
    book.put(found.confirmed)
    if update:
        book.put([change.order for change in found.facts])
        book.changes += found.facts
        if misfits := book.take_in(found.slips, allow_late=True):
            return misfits
    new = [book.sold(entry.id, entry.request, entry.terms, entry.listing) for entry in found.new]
    demands = sorted([*(found.demands if update else ()), *new], key=lambda change: str(change.order.due_on))
    return book.take_in(demands, allow_late)


def _whole_order(order_id: str) -> str:
    """`A/2` is the second delivery of `A`."""
    return re.sub(r"/([2-9]|[1-9][0-9]+)$", "", order_id)


def _progress_by_order(book: OrderBook, entries: Sequence[Entry], absent: Sequence[Order]) -> Mapping[str, float]:
    """How much less work all its deliveries have than before. With none less, a delivery was joined to another."""
    less = defaultdict[str, float](float)
    for entry in entries:
        less[_whole_order(entry.id)] -= entry.terms.workload
    for order in (*absent, *(book.orders[entry.id] for entry in entries if entry.id in book.orders)):
        less[_whole_order(order.id)] += order.terms.workload - sum(order.listing.behind if order.listing else ())
    return less


def _close(book: OrderBook, order: Order, ending: Ending, reason: str, found: Comparison) -> None:
    listing = replace(order.listing or _as_listed(order), is_open=False)
    why = reason if ending == "cancelled" else None
    ended = book.revised(order, status=ending, reason=why, hold=None, listing=listing)
    found.facts.append(Change(ending, book.planner.closed(ended)))
    getattr(found, ending).append(OrderDifference(order.id, [Difference("status", order.status, ending)]))


def _as_listed(order: Order) -> Listing:
    terms = order.terms
    return Listing(str(order.due_on), work_text(terms.operations), *(getattr(terms, name) for name in _PLAIN))


def _last_listing(order: Order, entry: Entry) -> Listing | None:
    """An order that was imported before listings were kept has only the digest of its row."""
    if order.listing is None and order.request == entry.request:
        return replace(entry.listing, customer=None, description=None)
    return order.listing


def _compare_open(book: OrderBook, standing: Order, entry: Entry, found: Comparison) -> None:
    now, ours, last = entry.listing, _as_listed(standing), _last_listing(standing, entry)
    before, reopens = last or ours, standing.status != "booked"
    differences = [
        Difference(name, getattr(ours, name), getattr(now, name))
        for name in ("due_date", *_PLAIN)
        if getattr(now, name) not in (None, getattr(ours, name))
    ]
    news = [each for each in differences if each.file != getattr(before, each.field)]
    has_other_work = now.work != before.work
    if reopens and last and last.is_open and not has_other_work and all(each.field in LABELS for each in news):
        found.kept.append(OrderDifference(entry.id, [Difference("status", standing.status, "open")]))
        return
    older, whole = [each for each in differences if each not in news], entry.terms.workload + sum(before.behind)
    if not has_other_work and abs(standing.terms.workload - whole) > 1e-5:
        older.append(Difference("workload", standing.terms.workload, round(whole, 6)))
    if older:
        found.kept.append(OrderDifference(entry.id, older))
    order = _with_terms(book, standing, entry, news)
    steps = None
    if reopens or has_other_work:
        order, steps = _with_work(order, entry, before)
        news += _work_news(book, standing, order, steps)
    behind = tuple(each.operation.workload - (each.left or 0) for each in steps) if steps else before.behind
    order = replace(order, listing=replace(now, behind=behind))
    if not news and not reopens:
        if order.listing != standing.listing:
            found.confirmed.append(replace(standing, listing=order.listing))
        return
    found.changed.append(OrderDifference(entry.id, [Difference("status", standing.status, "booked")] * reopens + news))
    _plan(book, standing, book.revised(order, status="booked", reason=None, hold=None), steps, found)


def _with_terms(book: OrderBook, order: Order, entry: Entry, news: Sequence[Difference]) -> Order:
    changes: dict[str, Any] = {each.field: each.file for each in news}
    if "due_date" in changes:
        changes |= {"due_date": entry.terms.due_date, "lead_time": None}
        dated = book.draft(order.id, "", entry.terms, overdue_allowed=True)
        order = replace(order, due_period=dated.due_period, due_on=dated.due_on)
    return replace(order, terms=replace(order.terms, **changes))


def _behind(listing: Listing | None, terms: Terms) -> tuple[float, ...]:
    """An amendment may have changed the operations since."""
    count = len(terms.operations)
    return listing.behind if listing and len(listing.behind) == count else (0.0,) * count


def _with_work(order: Order, entry: Entry, before: Listing) -> tuple[Order, list[Step]]:
    """Less work left is progress, and more is a larger order, unless the backlogs also say how much is done."""
    terms, listed = order.terms, entry.terms
    if order.status in ("held", "declined", "expired") or terms.is_routed != listed.is_routed:
        steps, lines = [Step(each, None, each.workload) for each in listed.operations], listed.lines
    else:
        steps, lines = matched(terms, listed)
    within_limit("file", len(steps), MAX_OPERATIONS, f"operations in the order {order.id!r}")
    behind = _behind(before, terms)
    for index, step in enumerate(steps):
        if step.place is not None and step.left:
            workload = max(step.operation.workload, behind[step.place] + step.left)
            if not terms.is_routed and before.done is not None and entry.listing.done is not None:
                workload = max(behind[0] + entry.listing.done - before.done, 0) + step.left
            steps[index] = replace(step, operation=replace(step.operation, workload=round(workload, 9)))
    return replace(order, terms=replace(terms, operations=tuple(each.operation for each in steps), lines=lines)), steps


def _work_news(book: OrderBook, standing: Order, order: Order, steps: Sequence[Step]) -> list[Difference]:
    old, new = standing.terms, order.terms
    had, has = book.planner.left(standing), [each.left or 0 for each in steps]
    texts = work_text(old.operations, had), work_text(new.operations, has)
    waits = [[each.wait for each in terms.operations if each.wait] for terms in (old, new)]
    news = []
    if texts[0] != texts[1]:
        news.append(Difference("remaining", *(texts if new.is_routed else (sum(had), sum(has)))))
    if abs(old.workload - new.workload) > 1e-6:
        news.append(Difference("workload", old.workload, new.workload))
    if waits[0] != waits[1]:
        news.append(Difference("operations", work_text(old.operations), work_text(new.operations)))
    return news


def _plan(book: OrderBook, standing: Order, order: Order, steps: Sequence[Step] | None, found: Comparison) -> None:
    old, new = standing.terms, order.terms
    kind: ChangeKind = "progressed" if new == old and standing.status == "booked" else "amended"
    behind = _behind(standing.listing, old)
    has_more_work = any(
        step.place is None
        or (step.left or 0) > old.operations[step.place].workload - behind[step.place] + 1e-6
        or (step.operation.wait or 0) > (old.operations[step.place].wait or 0)
        for step in steps or ()
    )
    asks_more = standing.status != "booked" or has_more_work or str(order.due_on) < str(standing.due_on)
    order, needs_time = book.planner.restated(order, standing, steps)
    if not any(book.planner.left(standing)) and not steps:
        found.facts.append(Change(kind, order))
    elif asks_more and (needs_time or book.shop.replan):
        found.demands.append(Change(kind, order))
    elif not needs_time:
        found.facts.append(Change(kind, order))
    else:
        # A fixed order that is due later gives up its place, but is not made late by that without leave.
        finish = book.planner.plan_of(standing).finish_period or 0
        has_slipped = sum(each.left or 0 for each in steps or ()) > sum(book.planner.left(standing))
        (found.slips if has_slipped or finish > order.due_period else found.demands).append(Change(kind, order))
