"""A sale as Orderworth's requests describe work, and the dates that Orderworth would give it."""

from dataclasses import dataclass
from datetime import date, timedelta

from app.connectors.erp import BadRecord, Operation, Sale
from app.connectors.orderworth import Json
from app.connectors.run import Run
from app.connectors.shop import hours, label


def routings(sale: Sale) -> list[list[Operation]]:
    """Without what takes no time."""
    lines = [kept for line in sale.lines if (kept := [each for each in line if hours(each.hours) > 0])]
    if sale.fault or not lines:
        raise BadRecord(sale.fault or "Nothing on it takes time at a work centre.")
    return lines


def terms_of(sale: Sale) -> Json:
    """All but the date."""
    lines = [
        {
            "operations": [
                {"name": label(each.name), "work_centre": each.centre, "workload": hours(each.hours)} for each in line
            ]
        }
        for line in routings(sale)
    ]
    return {"lines": lines, "price": round(max(sale.price, 0), 2), "variable_cost": round(sale.variable_cost, 2)}


def quote(run: Run, sale: Sale, due: date) -> Json:
    return run.orderworth.send("POST", "/quotes", terms_of(sale) | {"due_date": str(due)})


@dataclass(frozen=True)
class Dates:
    earliest: date | None
    """At any price. None if the work does not fit into the horizon."""
    worthwhile: date | None
    """The first at which the sale's own price is enough."""

    @property
    def best(self) -> date | None:
        """For a sale that names no date."""
        return self.worthwhile or self.earliest


def dates_for(run: Run, sale: Sale) -> Dates:
    """Asked for tomorrow, Orderworth's counter-offers name both."""
    tomorrow = run.today + timedelta(1)
    answer = quote(run, sale, tomorrow)
    offers = {each["kind"]: date.fromisoformat(each["due_date"]) for each in answer["counter_offers"]}
    if answer["decision"] != "reject":
        return Dates(tomorrow, tomorrow)
    return Dates(min(offers.values(), default=None), offers.get("date"))
