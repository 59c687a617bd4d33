"""One reading of Odoo's products, bills of materials and work centres, and the rules for choosing among them."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from app.connectors.erp import BadRecord
from app.connectors.odoo.client import Client, Row

_VARIANTS = "bom_product_template_attribute_value_ids"


def by_id(rows: Iterable[Row]) -> dict[int, Row]:
    return {row["id"]: row for row in rows}


def grouped(rows: Iterable[Row], field: str) -> dict[int, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row[field]].append(row)
    return dict(groups)


class Catalogue:
    """Archived rows are read too, since past sales and old lines still name them."""

    def __init__(self, client: Client, company: int) -> None:
        def read(model: str, fields: str, *domain: object) -> list[Row]:
            return client.read(model, domain, fields, archived=True)

        def in_sequence(rows: list[Row]) -> list[Row]:
            return sorted(rows, key=lambda row: row["sequence"])

        ours = ("company_id", "in", [False, company])
        fields = "name active resource_id resource_calendar_id tz time_start time_stop time_efficiency costs_hour"
        self.centres = by_id(read("mrp.workcenter", fields, ours))
        fields = "workcenter_id product_id product_uom_id capacity time_start time_stop"
        self._capacities = grouped(read("mrp.workcenter.capacity", fields), "workcenter_id")
        self._units = {row["id"]: row["factor"] for row in read("uom.uom", "factor")}

        fields = "display_name default_code active sale_ok type uom_id standard_price product_tmpl_id purchase_ok"
        self.products = by_id(read("product.product", f"{fields} product_template_attribute_value_ids", ours))
        self._codes = Counter(row["default_code"] for row in self.products.values() if row["active"])

        fields = "active type sequence product_id product_tmpl_id product_qty product_uom_id"
        bills = read("mrp.bom", fields, ours, ("type", "in", ["normal", "phantom"]))
        bills.sort(key=lambda bill: (not bill["active"], bill["sequence"], not bill["product_id"]))
        self._bills = grouped(bills, "product_tmpl_id")
        components = read("mrp.bom.line", f"bom_id sequence product_id product_qty product_uom_id {_VARIANTS}")
        self._components = grouped(in_sequence(components), "bom_id")

        fields = f"name active bom_id sequence workcenter_id time_mode time_cycle_manual {_VARIANTS}"
        operations = read("mrp.routing.workcenter", fields)
        # `time_cycle` is slow to compute, and differs from the typed time only where it is measured.
        measured = [row["id"] for row in operations if row["time_mode"] != "manual"]
        cycles = by_id(client.read_among("mrp.routing.workcenter", "id", measured, "time_cycle"))
        for row in operations:
            row["minutes"] = cycles[row["id"]]["time_cycle"] if row["id"] in cycles else row["time_cycle_manual"]
        self._operations = grouped(in_sequence(operations), "bom_id")

        values = {value for row in components + operations for value in row[_VARIANTS]}
        self._values = by_id(client.read_among("product.template.attribute.value", "id", values, "attribute_id"))

    def product(self, product_id: int) -> Row:
        if product_id not in self.products:
            raise BadRecord(f"Product {product_id} is another company's, or is newer than this sync.")
        return self.products[product_id]

    def part_id(self, product: Row) -> str:
        """Its internal reference, if that can be an id and no other product has it."""
        code = product["default_code"]
        usable = code and self._codes[code] == 1 and re.fullmatch(r"\w[\w .-]{0,62}\w", code)
        return code if usable else f"product-{product['id']}"

    def centre_id(self, centre_id: int) -> str:
        return f"centre-{centre_id}"

    def active_centre(self, centre_id: int, user: str) -> Row:
        centre = self.centres.get(centre_id)
        if not centre or not centre["active"]:
            name = centre["name"] if centre else centre_id
            raise BadRecord(f"{user} needs the work centre {name}, which is archived or another company's.")
        return centre

    def convert(self, quantity: float, unit: int, to_unit: int) -> float:
        if unit == to_unit:
            return quantity
        if not self._units.get(unit) or not self._units.get(to_unit):
            raise BadRecord("A unit of measure is missing, or is newer than this sync.")
        return quantity * self._units[unit] / self._units[to_unit]

    def bill(self, product: Row) -> Row | None:
        """Archiving a product archives its bill, which still says what its past sales took."""
        bills = self._bills.get(product["product_tmpl_id"], []) if product["type"] == "consu" else []
        fitting = (bill for bill in bills if bill["product_id"] in (False, product["id"]))
        return next((bill for bill in fitting if bill["active"] or not product["active"]), None)

    def components(self, bill: Row, product: Row, options: Sequence[int]) -> list[Row]:
        rows = self._components.get(bill["id"], [])
        return [row for row in rows if row["product_qty"] > 0 and self._applies(row, product, options)]

    def operations(self, bill: Row, product: Row, options: Sequence[int]) -> list[Row]:
        rows = self._operations.get(bill["id"], [])
        return [row for row in rows if (row["active"] or not bill["active"]) and self._applies(row, product, options)]

    def _applies(self, row: Row, product: Row, options: Sequence[int]) -> bool:
        """Of each attribute that the row names, the product or the sale's line must have one of the values."""
        chosen = {*product["product_template_attribute_value_ids"], *options}
        attributes = {value: self._values[value]["attribute_id"] for value in row[_VARIANTS] if value in self._values}
        return set(attributes.values()) == {attributes[value] for value in chosen & attributes.keys()}

    def batch(self, centre: Row, product: Row, bill: Row) -> tuple[float, float]:
        """How much one cycle makes, in the bill's unit, and the minutes to set up and clean up."""
        rows = {(row["product_id"], row["product_uom_id"]): row for row in self._capacities.get(centre["id"], [])}
        unit = bill["product_uom_id"]
        preferred = [
            (product["id"], product["uom_id"]),
            (False, unit),
            (False, product["uom_id"]),
            (product["id"], unit),
        ]
        row = next((rows[key] for key in preferred if key in rows), None)
        if row is None:
            return bill["product_qty"], centre["time_start"] + centre["time_stop"]
        size = self.convert(row["capacity"], row["product_uom_id"], unit) if row["capacity"] >= 0.5 else 0
        return size or bill["product_qty"], row["time_start"] + row["time_stop"]
