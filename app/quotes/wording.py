"""A quote in one sentence."""

import math

from app.quotes.answers import Quote
from app.resources.schema import Resource


def round_up(price: float) -> float:
    """To the cent, so that a price that is shown is one that would be accepted."""
    cents = round(price, 2)
    return cents if cents >= price - 1e-10 else math.ceil(price * 100) / 100


def explain(quote: Quote, resource: Resource, workload: float, price: float | None) -> str:
    def money(amount: float) -> str:
        return f"{amount:,.2f} {resource.currency}" if resource.currency else f"{amount:,.2f}"

    def units(amount: float) -> str:
        plural = "s" if amount != 1 and resource.unit in ("hour", "minute", "day", "shift", "unit", "pack") else ""
        return f"{amount:,.12g} {resource.unit}{plural}"

    if quote.threshold is None or quote.breakdown is None or quote.plan is None:
        free = f"{units(quote.available)} can be had by the due date"
        if quote.available >= workload:
            return f"Reject: {free}, but no unbroken run holds {units(workload)}."
        why = " (a period counts only if its working time ends by then)" if quote.lead_time == 0 else ""
        return f"Reject: the order needs {units(workload)}, and only {free}{why}."
    parts = {
        "variable cost": quote.breakdown.variable_cost,
        "overtime": quote.breakdown.overtime_cost,
        "profit crowded out": quote.breakdown.opportunity_cost,
        "interest": quote.breakdown.interest,
    }
    made_of = ", ".join(f"{amount:,.2f} {name}" for name, amount in parts.items() if abs(amount) >= 0.005)
    about = "about " if quote.policy.method == "approximate" else ""
    lowest = f"{about}{money(round_up(quote.threshold))} ({made_of or 'it costs nothing and crowds out nothing'})"
    done = f"by {quote.plan.finish_date}" if quote.plan.finish_date else f"in period {quote.plan.finish_period}"
    if price is None:
        return f"The order can be done {done}, and the lowest price worth taking is {lowest}."
    if quote.decision == "accept":
        return f"Accept: {money(price)} covers the lowest price worth taking, {lowest}, and the work is done {done}."
    return f"Reject: {money(price)} is below the lowest price worth taking, {lowest}."
