"""Past sales and lost quotations as the resource's history, and the forecast that is fitted to it."""

import statistics
from collections.abc import Sequence
from datetime import date, timedelta
from functools import partial
from zoneinfo import ZoneInfo

from app.connectors.erp import BadRecord, Sale
from app.connectors.orderworth import Json, is_within
from app.connectors.run import Run, with_progress
from app.connectors.shop import hours, label

DAYS = 730
USUAL_LEAD_TIME = timedelta(28)
_SALES_AT_ONCE = 2000


def sync_history(run: Run, has_resource: bool) -> None:
    """Up to yesterday, so that the forecast changes at most once a day."""
    first, last = run.today - timedelta(DAYS), run.today - timedelta(1)
    past = with_progress(run.erp.past_sales(first, last), "Past sales")
    sales = [sale for sale in past if not sale.fault and sale.price > 0 and _rows(run, sale, USUAL_LEAD_TIME)]
    if not sales:
        run.warnings.append("There are no past sales to forecast from, so lowest prices cover only the costs.")
        return
    lead_time = _usual_lead_time(run, sales)
    for start in range(0, len(sales), _SALES_AT_ONCE):
        some = sales[start : start + _SALES_AT_ONCE]
        changed = len(some)
        if has_resource:
            query = {"dry_run": run.dry_run, "ignore_saved": True, "once_per_order": "none"}
            rows = [row for sale in some for row in _rows(run, sale, lead_time)]
            answer = run.orderworth.send("POST", "/history", rows, params=query)
            changed = answer["added"] + answer["updated"]
        run.done["History imported"] += [f"{changed:,} past sales and quotations"] * bool(changed)
    if has_resource:
        _fit(run, first, last)


def _ordered_on(run: Run, sale: Sale) -> date:
    return sale.ordered_at.astimezone(ZoneInfo(run.plant.timezone)).date()


def _usual_lead_time(run: Run, sales: Sequence[Sale]) -> timedelta:
    """For those that name no date."""
    known = [max((sale.due_date - _ordered_on(run, sale)).days, 0) for sale in sales if sale.due_date]
    usual = timedelta(statistics.median_low(known)) if known else USUAL_LEAD_TIME
    if len(known) < len(sales):
        lacking = f"{len(sales) - len(known):,} of {len(sales):,} past sales have no delivery date"
        run.warnings.append(f"{lacking}. The forecast gives them {usual.days} days.")
    return usual


def _rows(run: Run, sale: Sale, lead_time: timedelta) -> list[Json]:
    """One for each operation, with the amounts on the first."""
    day = _ordered_on(run, sale)
    order = {
        "order_id": label(sale.number),
        "order_date": f"{sale.ordered_at.astimezone(ZoneInfo(run.plant.timezone)):%Y-%m-%d %H:%M}",
        "due_date": str(max(sale.due_date or day + lead_time, day)),
        "outcome": "won" if sale.status in ("confirmed", "finished") else "lost",
    }
    rows = [
        order | {"line": number, "sequence": turn, "work_centre": each.centre, "workload": hours(each.hours)}
        for number, line in enumerate(sale.lines, 1)
        for turn, each in enumerate(line, 1)
        if hours(each.hours) > 0
    ]
    amounts = {"price": round(sale.price, 2), "variable_cost": round(sale.variable_cost, 2)}
    return [row | (amounts if row is rows[0] else {}) for row in rows]


def _fit(run: Run, first: date, last: date) -> None:
    try:
        fit = run.orderworth.solve("/forecast/fit", {"from": str(first), "to": str(last)})
    except BadRecord as error:
        run.warnings += [] if run.dry_run else [f"No forecast was fitted: {error}"]
        return
    if not is_within(fit["forecast"], run.orderworth.send("GET").get("forecast")):
        store = partial(run.orderworth.send, "PUT", "/forecast", fit["forecast"])
        run.change("Forecast fitted", run.orderworth.resource, store)
        run.warnings += fit["warnings"]
