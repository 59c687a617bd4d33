"""One company of an Odoo 19, as an `Erp`."""

from collections import Counter
from collections.abc import Collection, Iterator
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from app.connectors.erp import Answer, BadRecord, Part, PartOperation, Plant, Refused, Sale
from app.connectors.odoo import answers
from app.connectors.odoo.calendars import Calendars
from app.connectors.odoo.catalogue import Catalogue
from app.connectors.odoo.client import NOT_SET_UP, Client, Row
from app.connectors.odoo.routing import Routings
from app.connectors.odoo.sales import Sales


class OdooErp:
    name = "Odoo"

    def __init__(self, client: Client, company: str | None = None) -> None:
        """`company` is a name or an id. Without it, the user's default company is meant."""
        self._client, self._wanted = client, company

    def plant(self) -> Plant:
        client, company = self._client, self._company()
        self._check_fields()
        self._catalogue = catalogue = Catalogue(client, company["id"])
        rows = [row for row in catalogue.centres.values() if row["active"]]
        if not rows:
            raise Refused(
                f"{company['name']} has no work centres in Odoo. Turn on Work Orders in the settings of Manufacturing, "
                "and add work centres and operations."
            )
        calendars = Calendars(client, company, rows)
        timezone = Counter(row["tz"] or calendars.timezone for row in rows).most_common(1)[0][0]
        self._zone, self._routings = ZoneInfo(timezone), Routings(catalogue)
        self._sales = Sales(client, company, self._zone, catalogue, self._routings)
        currency = client.read_among("res.currency", "id", [company["currency_id"]], "name")[0]["name"]
        centres = [calendars.centre(row, catalogue.centre_id(row["id"])) for row in rows]
        return Plant(company["name"], currency, timezone, centres)

    def _company(self) -> Row:
        client = self._client
        client.context = {}
        session = client.call("res.users", "context_get")
        [user] = client.read_among("res.users", "id", [session["uid"]], "company_id company_ids")
        companies = client.read_among("res.company", "id", user["company_ids"], "name currency_id resource_calendar_id")
        wanted = (self._wanted or str(user["company_id"])).strip().casefold()
        company = next((row for row in companies if wanted in (str(row["id"]), row["name"].casefold())), None)
        if company is None:
            names = ", ".join(row["name"] for row in companies)
            raise Refused(f"ODOO_COMPANY is {self._wanted}, but the key's user works only for: {names}.")
        client.context = {"allowed_company_ids": [company["id"]], "lang": session["lang"]}
        return company

    def _check_fields(self) -> None:
        if not self._client.call("sale.order", "fields_get", allfields=["x_orderworth_decision"], attributes=["type"]):
            raise Refused(NOT_SET_UP)
        # With only its own documents, the user would see no other sales, and they would pass for deleted.
        if not self._client.call(answers.MODEL, "has_access", operation="write"):
            raise Refused("The user of ODOO_API_KEY needs Sales (User: All Documents) and Manufacturing (User).")

    def parts(self) -> Iterator[Part | BadRecord]:
        for product in self._catalogue.products.values():
            if product["active"] and product["sale_ok"] and self._catalogue.bill(product):
                try:
                    part = self._part(product)
                except BadRecord as error:
                    yield BadRecord(f"{product['display_name']}: {error}")
                else:
                    if part.operations:
                        yield part

    def _part(self, product: Row) -> Part:
        """A part's time grows evenly with the quantity, so a last batch that is not full counts only in part."""
        supply = self._routings.supply(product, 1)
        operations = [
            PartOperation(
                step.name, self._catalogue.centre_id(step.centre), step.setup, step.cycle * job.quantity / step.batch
            )
            for line in supply.lines
            for job in line
            for step in job.steps
            if step.hours(1)
        ]
        return Part(self._catalogue.part_id(product), product["display_name"], supply.cost, operations)

    def open_sales(self) -> Iterator[Sale]:
        yesterday = datetime.now(UTC).date() - timedelta(days=1)
        valid = ["|", ("validity_date", "=", False), ("validity_date", ">=", yesterday.isoformat())]
        quoted = ["&", ("state", "in", ["draft", "sent"]), *valid]
        # A sale of services alone is never delivered, and would stay open for ever.
        goods = ("order_line.product_id.type", "=", "consu")
        undelivered = ["&", "&", ("state", "=", "sale"), ("delivery_status", "!=", "full"), goods]
        return (
            sale for sale in self._sales.read(["|", *quoted, *undelivered]) if sale.status in ("quoted", "confirmed")
        )

    def sales(self, keys: Collection[str]) -> Iterator[Sale]:
        ids = [int(key) for key in keys if key.isdecimal()]
        return self._sales.read([("id", "in", ids)]) if ids else iter(())

    def past_sales(self, first: date, last: date) -> Iterator[Sale]:
        since, until = (
            f"{datetime.combine(day, time(), self._zone).astimezone(UTC):%Y-%m-%d %H:%M:%S}"
            for day in (first, last + timedelta(days=1))
        )
        found = self._sales.read([("date_order", ">=", since), ("date_order", "<", until)], history=True)
        return (sale for sale in found if sale.status != "quoted")

    def write_answer(self, sale: Sale, answer: Answer) -> None:
        answers.write_answer(self._client, int(sale.key), answer)

    def post_note(self, sale: Sale, heading: str, text: str) -> bool:
        same = [("model", "=", "sale.order"), ("res_id", "=", int(sale.key)), ("subject", "=", heading)]
        if self._client.call("mail.message", "search_count", domain=same, limit=1):
            return False
        # Odoo escapes a body that is not marked as HTML.
        note = {"subject": heading, "body": text, "subtype_xmlid": "mail.mt_note"}
        self._client.call("sale.order", "message_post", ids=[int(sale.key)], **note)
        return True
