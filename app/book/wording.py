"""A quote in a sentence or two."""

import math

from app.book.enquiry import Enquiry
from app.book.quote import Quote
from app.book.shop import Shop

_PARTS = {
    "variable_cost": "variable cost",
    "overtime_cost": "overtime",
    "opportunity_cost": "profit crowded out",
    "interest": "interest",
    "minimum_margin": "to reach the minimum margin",
}


def round_up(price: float) -> float:
    """To the cent, so that a price that is shown is one that would be accepted."""
    cents = round(price, 2)
    return cents if cents >= price - 1e-10 else math.ceil(price * 100) / 100


def units(shop: Shop, amount: float) -> str:
    plural = "s" if amount != 1 and shop.unit in ("hour", "minute", "day", "shift", "unit", "pack") else ""
    return f"{amount:,.12g} {shop.unit}{plural}"


def money(shop: Shop, amount: float) -> str:
    return f"{amount:,.2f} {shop.currency}" if shop.currency else f"{amount:,.2f}"


def explain(quote: Quote, enquiry: Enquiry) -> str:
    shop, price = enquiry.shop, enquiry.order.terms.price
    if quote.threshold is None or quote.breakdown is None or quote.plan is None:
        return _no_capacity(quote, enquiry)

    parts: dict[str, float] = {name: round(amount, 2) for name, amount in quote.breakdown.items() if name in _PARTS}  # type: ignore[call-overload]
    lowest = round_up(quote.threshold)
    # The cent of rounding goes to the largest part that is not the caller's own figure, so that the parts add up.
    largest = max(parts, key=lambda name: (name != "variable_cost" and parts[name] > 0, parts[name]))
    parts[largest] += lowest - sum(parts.values())
    made_of = ", ".join(f"{amount:,.2f} {_PARTS[name]}" for name, amount in parts.items() if abs(amount) >= 0.005)
    about = "about " if quote.policy.method == "approximate" else ""
    nothing = "it costs nothing" + " and crowds out nothing" * (quote.policy.method != "none")
    threshold = f"the lowest price worth taking{{}} {about}{money(shop, lowest)} ({made_of or nothing})"
    done = f"by {quote.plan.finish_date}" if quote.plan.finish_date else f"in period {quote.plan.finish_period}"
    if shop.replan and enquiry.steps:
        # Only the due date is promised.
        due = _due(enquiry)
        done = due if due.split()[-1] == done.split()[-1] else f"{due} ({done}, as the plan stands)"
    elif shop.replan:
        done = "already"
    if price is None:
        text = f"The order {'is' if done == 'already' else 'can be'} done {done}, and {threshold.format(' is')}."
    elif quote.decision == "accept":
        text = f"Accept: {money(shop, price)} covers {threshold.format(',')}, and the work is done {done}."
    else:
        text = f"Reject: {money(shop, price)} is below {threshold.format(',')}."
    if centres := {name: sum(costs.values()) for name, costs in quote.breakdown.get("work_centres", {}).items()}:  # type: ignore[arg-type]
        dearest = max(centres, key=centres.__getitem__)
        if len(centres) > 1 and centres[dearest] >= 0.005:
            text += f" Its time costs most at {dearest}: {money(shop, centres[dearest])}."
    if quote.move_count and quote.decision != "reject":
        text += f" {quote.move_count:,} booked order{'s' * (quote.move_count > 1)} would shift, and none would be late."
    if quote.policy.method == "none":
        text += " There is no forecast yet, so the profit that the order may crowd out is not counted."
    return text


def stopped(shop: Shop, centre: str | None, needed: float, available: float, when: str) -> str:
    """Why a routed order does not fit."""
    if centre is None:
        return f"the routing could not be finished {when} even in an empty shop"
    if needed <= available:
        return f"no plan was found that finishes the order {when} and keeps every promise; it is tightest at {centre}"
    need = f"the order needs {units(shop, needed)} at {centre}"
    return f"{need}, which has only {available:,.12g} free in time to finish it {when}"


def best_centre(shop: Shop, ranked: list[tuple[str, float]]) -> str:
    """From each work centre's worth of one more unit, best first."""
    (name, worth), *others = ranked
    if worth < 0.005:
        return f"One more {shop.unit} would earn nothing at any work centre: there is room for all the work expected."
    text = f"One more {shop.unit} pays most at {name}: about {money(shop, worth)}."
    return text + "".join(f" Next is {other}, with {money(shop, less)}." for other, less in others[:1])


def _due(enquiry: Enquiry) -> str:
    return f"by {enquiry.due_date}" if enquiry.due_date else f"by period {enquiry.due_period}"


def _no_capacity(quote: Quote, enquiry: Enquiry) -> str:
    shop, workload = enquiry.shop, enquiry.shop.units(enquiry.steps)
    when, why = "by the due date", ""
    if enquiry.past_reach:
        setting = "max_lead_time" if enquiry.reach == shop.max_lead_time else "calendar.periods"
        when = _due(enquiry)
        why = f", where the planning horizon ends (a larger {setting} would plan further ahead)"
    elif quote.lead_time == 0 and not shop.replan:
        why = " (a period counts only if its working time ends by then)"
    if shop.is_routed:
        text = f"Reject: {stopped(shop, quote.limited_by, shop.units(enquiry.needed), quote.available, when)}{why}."
        if longest := enquiry.too_long_at():
            centre, needed, room = longest
            takes = f"takes {units(shop, shop.units(needed))} at {centre}"
            text += f" Its longest operation {takes}, and the days left for it hold {shop.units(room):,.12g}."
        return text
    free = f"{units(shop, quote.available)} can be had {when}"
    if quote.available >= workload:
        return f"Reject: {free}, but no unbroken run holds {units(shop, workload)}{why}."
    return f"Reject: the order needs {units(shop, workload)}, and only {free}{why}."
