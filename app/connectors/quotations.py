"""What to write on a quotation: whether to take it, the lowest price, the earliest date and why."""

import math
from dataclasses import replace
from datetime import date

from app.connectors.erp import Answer, BadRecord, Sale
from app.connectors.orderworth import Json
from app.connectors.run import Run
from app.connectors.terms import Dates, dates_for, quote

# The lowest price drifts as time passes. It is an estimate, so a change below this share is not written.
DRIFT = 0.01


def answer_quotation(run: Run, sale: Sale) -> None:
    try:
        answer = _answer(run, sale)
    except BadRecord as error:
        run.warnings.append(f"{sale.number} has no price: {error}")
        answer = Answer("unknown", reason=str(error))
    run.answer("Quotations priced", sale, with_remarks(answer, sale))


def with_remarks(answer: Answer, sale: Sale) -> Answer:
    return replace(answer, reason=" ".join(dict.fromkeys([answer.reason or "", *sale.remarks])))


def _answer(run: Run, sale: Sale) -> Answer:
    dates, due, opening = dates_for(run, sale), sale.due_date, ""
    if due is None or due <= run.today:
        lacking, due = "No delivery date is set" if due is None else "The delivery date is today or past", dates.best
        opening = f"{lacking}, so this is for {due}. "
    if due is None:
        return Answer("reject", reason="The work does not fit into the weeks that are planned.")
    found = quote(run, sale, due)
    if found["threshold"] is None:
        return Answer("reject", None, dates.earliest, opening + _no_capacity(run, found, due, dates))
    is_accepted = found["decision"] == "accept"
    lowest = _steady(sale, found["threshold"], is_accepted)
    reason = opening + _priced(run, sale, found, lowest, due)
    if not is_accepted and dates.worthwhile and dates.worthwhile > due:
        reason += f" The present price would be enough for {dates.worthwhile}."
    earliest = min(dates.earliest or due, due)
    return Answer("accept" if is_accepted else "reject", lowest, earliest, reason)


def _steady(sale: Sale, threshold: float, is_accepted: bool) -> float:
    """In the sale's currency: the figure that it already shows, if that is near and leads to the same decision."""
    lowest, shown = math.ceil(round(threshold * sale.exchange_rate * 100, 6)) / 100, sale.answer.lowest_price
    is_near = shown is not None and abs(shown - lowest) <= DRIFT * lowest
    return shown if shown and is_near and (sale.price * sale.exchange_rate >= shown) == is_accepted else lowest


def _priced(run: Run, sale: Sale, found: Json, lowest: float, due: date) -> str:
    price, cost = sale.price * sale.exchange_rate, sale.variable_cost * sale.exchange_rate
    verdict = "covers" if found["decision"] == "accept" else "is below"
    breakdown = found["breakdown"]
    by_centre = {name: sum(costs.values()) for name, costs in breakdown["work_centres"].items()}
    time = "the work centres' hourly cost"
    if breakdown["minimum_margin"] == 0 and any(by_centre.values()):
        dearest = run.plant.centre_name(max(by_centre, key=by_centre.__getitem__))
        time = f"overtime and the profit of other orders that it would crowd out, most of all at {dearest}"
    text = (
        f"{price:,.2f} {verdict} the lowest price worth taking for delivery by {due}, which is about {lowest:,.2f}: "
        f"{cost:,.2f} for materials, and {max(lowest - cost, 0):,.2f} for {time}. "
        "That is a floor, not a price to offer."
    )
    if found["policy"]["method"] == "none":
        text += " There is no forecast yet, so it leaves out the profit that this order would crowd out."
    return text


def _no_capacity(run: Run, found: Json, due: date, dates: Dates) -> str:
    centre = found["limited_by"]
    cause = f"{run.plant.centre_name(centre)} has too little time" if centre else "its operations take longer than that"
    text = f"It cannot be finished by {due}: {cause}."
    if dates.earliest is None:
        return f"{text} It does not fit into the weeks that are planned."
    if dates.worthwhile == dates.earliest:
        return f"{text} It is worth taking at this price for {dates.earliest}."
    later = f" At this price it is worth taking for {dates.worthwhile}." if dates.worthwhile else ""
    return f"{text} It can be finished by {dates.earliest}, but only at a higher price.{later}"
