"""Odoo's quotations and sales orders as `Sale`s, read a page at a time."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from typing import Any, Literal
from zoneinfo import ZoneInfo

from app.connectors.erp import Answer, BadRecord, Sale
from app.connectors.odoo.answers import read_answers
from app.connectors.odoo.calendars import moment
from app.connectors.odoo.catalogue import Catalogue, by_id, grouped
from app.connectors.odoo.client import Client, Row
from app.connectors.odoo.progress import Work, read_productions
from app.connectors.odoo.routing import Job, Routings

SALES_AT_ONCE = 1000
_ORDER = (
    "name state is_expired date_order commitment_date partner_id amount_untaxed currency_id currency_rate "
    "delivery_status stock_reference_ids"
)
_LINE = "order_id sequence product_id product_uom_qty product_uom_id customer_lead"
_OPTIONS = "product_no_variant_attribute_value_ids"


class Sales:
    def __init__(self, client: Client, company: Row, zone: ZoneInfo, catalogue: Catalogue, routings: Routings) -> None:
        self._client, self._company, self._zone = client, company, zone
        self._catalogue, self._routings = catalogue, routings

    def read(self, domain: Sequence[Any], *, history: bool = False) -> Iterator[Sale]:
        """History needs no answers, and no work orders for what has been delivered."""
        client = self._client
        found = client.read("sale.order", [("company_id", "=", self._company["id"]), *domain], _ORDER)
        foreign = {order["currency_id"] for order in found} - {self._company["currency_id"]}
        rated = {
            row["currency_id"] for row in client.read_among("res.currency.rate", "currency_id", foreign, "currency_id")
        }
        unrated = by_id(client.read_among("res.currency", "id", foreign - rated, "name"))
        for start in range(0, len(found), SALES_AT_ONCE):
            orders = found[start : start + SALES_AT_ONCE]
            ids = [order["id"] for order in orders]
            goods = [("product_id", "!=", False), ("product_uom_qty", ">", 0), ("is_downpayment", "=", False)]
            rows = client.read("sale.order.line", [("order_id", "in", ids), *goods], f"{_LINE} {_OPTIONS}")
            lines = grouped(sorted(rows, key=lambda row: row["sequence"]), "order_id")
            partners = {order["partner_id"] for order in orders}
            customers = by_id(client.read_among("res.partner", "id", partners, "commercial_company_name name"))
            confirmed = [order for order in orders if order["state"] == "sale"]
            productions = read_productions(client, [each for each in confirmed if not (history and _delivered(each))])
            answers = {} if history else read_answers(client, ids)
            for order in orders:
                customer = customers.get(order["partner_id"], {})
                made = productions.get(order["id"], [])
                sale = Sale(
                    key=str(order["id"]),
                    number=order["name"],
                    status=_status(order, made),
                    ordered_at=moment(order["date_order"]),
                    due_date=None,
                    price=0,
                    variable_cost=0,
                    lines=(),
                    customer=customer.get("commercial_company_name") or customer.get("name") or None,
                    answer=answers.get(order["id"], Answer()),
                )
                try:
                    if currency := unrated.get(order["currency_id"]):
                        # Odoo then takes it to be worth the same as the company's.
                        raise BadRecord(f"Odoo has no exchange rate for {currency['name']}.")
                    sale = self._filled(sale, order, lines.get(order["id"], []), made)
                except BadRecord as error:
                    sale = replace(sale, fault=str(error))
                except OverflowError:
                    sale = replace(sale, fault="A quantity, a date or a lead time on it is too large.")
                yield sale

    def _filled(self, sale: Sale, order: Row, rows: Sequence[Row], productions: Sequence[Row]) -> Sale:
        jobs: list[list[Job]] = []
        remarks: list[str] = []
        cost, names = 0.0, []
        for row in rows:
            product = self._catalogue.product(row["product_id"])
            quantity = self._catalogue.convert(row["product_uom_qty"], row["product_uom_id"], product["uom_id"])
            supply = self._routings.supply(product, quantity, row[_OPTIONS])
            jobs, cost, remarks = jobs + supply.lines, cost + supply.cost, remarks + supply.remarks
            names.append(f"{quantity:,.10g} × {product['display_name']}")
        remarks = list(dict.fromkeys(remarks))
        lines = Work(self._catalogue, jobs, productions).lines()
        if not lines:
            raise BadRecord(" ".join(["Nothing on it takes time at a work centre.", *remarks]))
        rate = order["currency_rate"] or 1
        return replace(
            sale,
            due_date=self._due_date(sale, order, rows),
            price=order["amount_untaxed"] / rate,
            variable_cost=cost,
            lines=lines,
            description=", ".join(names),
            exchange_rate=rate,
            remarks=remarks,
        )

    def _due_date(self, sale: Sale, order: Row, rows: Sequence[Row]) -> date | None:
        if order["commitment_date"]:
            return moment(order["commitment_date"]).astimezone(self._zone).date()
        days = math.ceil(max(row["customer_lead"] for row in rows))
        if days <= 0:
            return None
        # A lead time runs from the confirmation, which for an open quotation is now at the earliest.
        start = datetime.now(UTC) if sale.status == "quoted" else sale.ordered_at
        return start.astimezone(self._zone).date() + timedelta(days=days)


def _delivered(order: Row) -> bool:
    return order["delivery_status"] == "full"


def _status(order: Row, productions: Sequence[Row]) -> Literal["quoted", "lost", "confirmed", "finished", "cancelled"]:
    if order["state"] == "cancel":
        # Confirming a sale of goods gives it a reference, which it keeps.
        return "cancelled" if order["stock_reference_ids"] else "lost"
    if order["state"] != "sale":
        return "lost" if order["is_expired"] else "quoted"
    made = productions and all(production["state"] == "done" for production in productions)
    return "finished" if made or _delivered(order) else "confirmed"
