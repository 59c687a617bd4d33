"""Bringing an ERP and Orderworth into step, once or again and again.

Nothing is stored between runs. What a long-running connector remembers only saves it work.
"""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime

from app.connectors.erp import Answer, Erp, Sale, Unreachable
from app.connectors.history import sync_history
from app.connectors.orders import booked_orders, sync_orders, write_plans
from app.connectors.orderworth import Json, Orderworth
from app.connectors.quotations import answer_quotation
from app.connectors.run import Run, with_progress
from app.connectors.shop import sync_parts, sync_resource

Say = Callable[[str], None]


@dataclass
class Connector:
    erp: Erp
    orderworth: Orderworth
    dry_run: bool = False
    forecasts: bool = True
    """Whether past sales are imported, and the forecast fitted to them."""
    _fitted_on: date | None = None
    _priced: dict[str, object] = field(default_factory=dict)
    """For each quotation, all that its answer was made from."""

    def sync(self, say: Say, warn: Say) -> bool:
        """Says whether anything differed. What was done is said even if a server stops halfway."""
        run = Run(self.erp, self.orderworth, self.erp.plant(), self.dry_run)
        try:
            self._steps(run)
        finally:
            for line in run.summary():
                say(line)
            for warning in dict.fromkeys(run.warnings):
                warn(warning)
        return any(run.done.values())

    def keep_in_step(self, seconds: float, say: Say, warn: Say) -> None:
        """Until it is stopped or refused. A warning is repeated only after a sync without it."""
        known: list[str] = []
        while True:
            warnings: list[str] = []
            try:
                self.sync(say, warnings.append)
            except Unreachable as error:
                warnings.append(f"{error} Trying again every {seconds:g} s.")
            finally:
                for warning in warnings:
                    if warning not in known:
                        warn(warning)
            known = warnings
            time.sleep(seconds)

    def _steps(self, run: Run) -> None:
        sales = list(with_progress(run.erp.open_sales(), "Open sales"))
        has_resource = sync_resource(run)
        sync_parts(run, has_resource)
        if self.forecasts and self._fitted_on != run.today:
            with run.skipping("The history"):
                sync_history(run, has_resource)
            self._fitted_on = run.today
        if not has_resource:
            for status, kind in (("confirmed", "Orders booked"), ("quoted", "Quotations priced")):
                run.done[kind] += [sale.number for sale in sales if sale.status == status and not sale.fault]
            return
        booked, before = booked_orders(run), sum(map(len, run.done.values()))
        sync_orders(run, sales, booked)
        if sum(map(len, run.done.values())) > before:
            booked = booked_orders(run)
        write_plans(run, sales, booked)
        self._price(run, [sale for sale in sales if sale.status == "quoted"], booked)

    def _price(self, run: Run, quotations: Sequence[Sale], booked: dict[str, Json]) -> None:
        """Again when the quotation, the book or the policy changes, and every hour. The newest come first."""
        resource = run.orderworth.send("GET")
        orders = hash(tuple((order["id"], order["revision"]) for order in booked.values()))
        state = resource["revision"], resource["policy"], orders, f"{datetime.now():%F %H}"
        priced = {sale.key: (replace(sale, answer=Answer()), state) for sale in quotations}
        waiting = [
            sale for sale in quotations if priced[sale.key] != self._priced.get(sale.key) or not sale.answer.decision
        ]
        for sale in with_progress(sorted(waiting, key=lambda sale: sale.ordered_at, reverse=True), "Quotations"):
            with run.skipping(sale.number):
                answer_quotation(run, sale)
        self._priced = dict(priced)
