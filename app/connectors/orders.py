"""Confirmed sales as orders in the book, and the book's plan written back on them.

Each step compares the two sides and writes only a difference, so it can be repeated after a failure at any point.
"""

from collections.abc import Sequence
from datetime import date
from functools import partial
from itertools import count

from app.connectors.erp import Answer, BadRecord, Operation, Refused, Sale
from app.connectors.orderworth import Json, segment
from app.connectors.quotations import with_remarks
from app.connectors.run import Run, with_progress
from app.connectors.shop import hours, label
from app.connectors.terms import dates_for, routings, terms_of

_SOLD = {"force": True, "allow_late": True}
# If more of the book's sales than this are gone at once, and no other is left, it is another database.
MOST_DELETED = 3


def booked_orders(run: Run) -> dict[str, Json]:
    """Those from this ERP, by their sales' keys."""
    prefix, orders = f"{run.erp.name} ", run.orderworth.listed("/orders", status="booked")
    return {
        each["reference"].removeprefix(prefix): each for each in orders if (each["reference"] or "").startswith(prefix)
    }


def sync_orders(run: Run, sales: Sequence[Sale], booked: dict[str, Json]) -> None:
    """`sales` are the open ones. What ends comes first, since it frees time, and then the earliest due."""
    by_key = {sale.key: sale for sale in sales}
    by_key |= {sale.key: sale for sale in run.erp.sales(booked.keys() - by_key.keys())}
    if len(booked) > MOST_DELETED and not any(key in by_key and _is_of(by_key[key], booked[key]) for key in booked):
        raise Refused(
            f"None of the {len(booked):,} orders in the book is a sale in this {run.erp.name} database and company. "
            "Check the settings, or set ORDERWORTH_RESOURCE to a new name."
        )
    confirmed = [sale for sale in by_key.values() if sale.status == "confirmed"]
    for key in booked.keys() - {sale.key for sale in confirmed}:
        with run.skipping(booked[key]["id"]):
            _end(run, by_key.get(key), booked[key])
    for sale in with_progress(
        sorted(confirmed, key=lambda sale: (sale.due_date or date.max, sale.ordered_at)), "Orders"
    ):
        try:
            _keep_up(run, sale, booked.get(sale.key))
        except BadRecord as error:
            run.warnings.append(f"{sale.number} was skipped: {error}")
            if sale.key not in booked:
                with run.skipping(sale.number):
                    run.answer("Sales marked as not planned", sale, Answer("unknown", reason=f"Not planned. {error}"))


def _is_of(sale: Sale, order: Json) -> bool:
    return bool(order["id"].startswith(label(sale.number) or ""))


def _path(order_id: str, action: str = "") -> str:
    return f"/orders/{segment(order_id)}{action}"


def _end(run: Run, sale: Sale | None, order: Json) -> None:
    """The sale is written first: once the order has left the book, no later sync would come back to it."""
    is_finished = sale is not None and sale.status == "finished"
    if sale and sale.status != "quoted":
        with run.skipping(sale.number):
            run.answer("Sales updated", sale, Answer())
    kind, action = ("Orders completed", "/complete") if is_finished else ("Orders cancelled", "/cancel")
    body = {} if is_finished else {"reason": f"{'cancelled' if sale else 'deleted'} in {run.erp.name}"}
    run.change(kind, order["id"], partial(run.orderworth.send, "POST", _path(order["id"], action), body))


def _keep_up(run: Run, sale: Sale, order: Json | None) -> None:
    labels = {"customer": label(sale.customer), "description": label(sale.description)}
    wanted = terms_of(sale) | labels | {"reference": f"{run.erp.name} {sale.key}"}
    wanted |= {"due_date": str(sale.due_date)} if sale.due_date else {}
    order = order or _book(run, sale, wanted)
    if order is None:
        return
    if changes := _differences(wanted, order):
        changes |= {"variable_cost": wanted["variable_cost"]} if "lines" in changes else {}
        is_labels = changes.keys() <= {*labels, "reference"}
        amend = partial(run.orderworth.send, "PATCH", _path(order["id"]), changes | ({} if is_labels else _SOLD))
        order = run.change("Orders changed", order["id"], amend) or order
    if not _differences(wanted, order):
        _report_progress(run, order, routings(sale))


def _book(run: Run, sale: Sale, wanted: Json) -> Json | None:
    """The sale's order, or None if there is nothing more to do. A cancelled one cannot return, so a sale that is
    confirmed again gets a new id."""
    for turn in count(1):
        name = (label(sale.number) or sale.key) + (f" ({turn})" if turn > 1 else "")
        order, _ = run.orderworth.find(_path(name)) or (None, "")
        if order is None:
            break
        if order["reference"] not in (None, wanted["reference"]):
            continue
        if order["status"] == "completed" and "lines" not in _differences(wanted, order):
            return None
        if order["status"] == "held":
            confirm = partial(run.orderworth.send, "POST", _path(name, "/confirm"), {"force": True})
            return run.change("Orders booked", name, confirm)
        if order["status"] == "booked":
            return order
    # Without a date it keeps its place in the queue, or every later quotation would be promised its time.
    due = sale.due_date or (None if run.dry_run else dates_for(run, sale).best) or run.today
    body = wanted | {"due_date": str(due)} | _SOLD
    return run.change("Orders booked", name, partial(run.orderworth.send, "PUT", _path(name), body))


def _differences(wanted: Json, order: Json) -> Json:
    lines: dict[int, list[Json]] = {}
    for each in order["operations"] or ():
        lines.setdefault(each["line"], []).append({name: each[name] for name in ("name", "work_centre", "workload")})
    stored = order | {"lines": [{"operations": operations} for operations in lines.values()]}
    return {name: value for name, value in wanted.items() if stored[name] != value}


def _report_progress(run: Run, order: Json, lines: Sequence[Sequence[Operation]]) -> None:
    """From the last operation back: a report completes those before it, which a sub-assembly need not be."""
    first = 0
    for line in lines:
        reported = [place for place, each in enumerate(line) if each.remaining is not None]
        for place in range(max(reported, default=-1), -1, -1):
            own, stored = line[place], order["operations"][first + place]
            facts = {"done": hours(own.done), "remaining": hours(own.hours if own.remaining is None else own.remaining)}
            if any(abs(stored[name] - amount) > 1e-5 for name, amount in facts.items()):
                body = facts | {"operation": first + place + 1}
                report = partial(run.orderworth.send, "POST", _path(order["id"], "/progress"), body)
                order = run.change("Progress reported", order["id"], report) or order
        first += len(line)


def write_plans(run: Run, sales: Sequence[Sale], booked: dict[str, Json]) -> None:
    """A sale that names no date cannot be late. The note comes first, so that a failure in between loses none."""
    at_risk = {each["id"]: each for each in run.orderworth.send("GET", "/load")["at_risk"]}
    for sale in with_progress([sale for sale in sales if sale.status == "confirmed" and sale.key in booked], "Plans"):
        order = booked[sale.key]
        finish = date.fromisoformat(text) if (text := order["plan"]["finish_date"]) else None
        answer = Answer("booked", reason=f"Booked for delivery by {sale.due_date}.", planned_finish=finish)
        if sale.due_date is None:
            reason = f"No delivery date is set, so it has its place in the queue, to be done by {order['due_date']}."
            answer = Answer("booked", reason=reason, planned_finish=finish)
        elif risk := at_risk.get(order["id"]):
            answer = Answer("late", reason=_lateness(run, sale, finish, risk), planned_finish=finish)
        answer = with_remarks(answer, sale)
        with run.skipping(sale.number):
            if answer.decision == "late" and answer != sale.answer:
                heading = f"Orderworth: at risk for {sale.due_date}"
                is_new = (
                    sale.answer.decision != "late"
                    if run.dry_run
                    else run.erp.post_note(sale, heading, answer.reason or "")
                )
                run.done["Sales flagged as late"] += [sale.number] * is_new
            run.answer("Sales updated", sale, answer)


def _lateness(run: Run, sale: Sale, finish: date | None, risk: Json) -> str:
    when = f"is planned to finish on {finish}" if finish else "does not fit into the weeks that are planned"
    centre = risk.get("limited_by")
    cause = f" {run.plant.centre_name(centre)} has too little time." if centre else ""
    return f"It is due on {sale.due_date}, but {when}.{cause} Add hours, or agree a later date."
