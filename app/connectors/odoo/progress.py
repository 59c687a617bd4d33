"""A sale's operations: from its work orders where Odoo has made them, and otherwise from the routing."""

from collections import defaultdict
from collections.abc import Sequence

from app.connectors.erp import Operation
from app.connectors.odoo.catalogue import Catalogue, grouped
from app.connectors.odoo.client import Client, Row
from app.connectors.odoo.routing import Job, Step

LEAST_SHARE_LEFT, LEAST_HOURS_LEFT = 0.1, 0.01
"""Of an unfinished work order that has used up its expected time."""


def read_productions(client: Client, orders: Sequence[Row]) -> dict[int, list[Row]]:
    """By sale, each with its `work_orders`. The sale's own list of productions omits those of sub-assemblies."""
    sales_of: dict[int, list[int]] = defaultdict(list)
    for order in orders:
        for reference in order["stock_reference_ids"]:
            sales_of[reference].append(order["id"])
    if not sales_of:
        return {}
    domain = [("reference_ids", "in", sorted(sales_of)), ("state", "!=", "cancel")]
    fields = "state reference_ids product_id product_qty product_uom_id qty_producing"
    productions = client.read("mrp.production", domain, fields)
    fields = "name state sequence production_id operation_id workcenter_id duration duration_expected"
    rows = client.read_among("mrp.workorder", "production_id", [row["id"] for row in productions], fields)
    work_orders = grouped(sorted(rows, key=lambda row: row["sequence"]), "production_id")
    found = defaultdict(list)
    for production in productions:
        production["work_orders"] = work_orders.get(production["id"], [])
        for sale in {sale for reference in production["reference_ids"] for sale in sales_of.get(reference, ())}:
            found[sale].append(production)
    return found


class Work:
    def __init__(self, catalogue: Catalogue, lines: Sequence[Sequence[Job]], productions: Sequence[Row]) -> None:
        self._catalogue, self._lines, self._productions = catalogue, lines, grouped(productions, "product_id")
        self._needed: dict[int, float] = defaultdict(float)
        for line in lines:
            for job in line:
                self._needed[job.product["id"]] += job.quantity

    def lines(self) -> list[list[Operation]]:
        lines = ([each for job in line for each in self._operations(job) if each.hours > 0] for line in self._lines)
        return [line for line in lines if line]

    def _operations(self, job: Job) -> list[Operation]:
        productions = self._productions.get(job.product["id"])
        if not productions:
            return [
                Operation(step.name, self._catalogue.centre_id(step.centre), _rounded(step.hours(job.quantity)))
                for step in job.steps
            ]
        # A backorder repeats the work orders, and they count as one operation.
        repeats: dict[int | str, list[tuple[Row, Row]]] = defaultdict(list)
        for production in productions:
            for row in production["work_orders"]:
                if row["state"] != "cancel":
                    repeats[row["operation_id"] or row["name"]].append((production, row))
        steps: dict[int | str, Step] = {step.operation: step for step in job.steps}
        made = sum(self._quantity(production, job) for production in productions)
        return [self._operation(job, steps.get(key), rows, made) for key, rows in repeats.items()]

    def _operation(self, job: Job, step: Step | None, repeats: Sequence[tuple[Row, Row]], made: float) -> Operation:
        expected = done = left = 0.0
        for production, row in repeats:
            hours, spent = max(row["duration_expected"], 0) / 60, max(row["duration"], 0) / 60
            if row["state"] != "done":
                if step and 0 < production["qty_producing"] < production["product_qty"]:
                    # Entering a partial quantity shrinks the expected time, though the rest is still to be made.
                    hours = max(hours, step.hours(self._quantity(production, job)))
                left += max(hours - spent, hours * LEAST_SHARE_LEFT)
            expected, done = expected + hours, done + spent

        # Several lines may share a production. It may also make more than this sale needs: for other sales, or
        # because the sale's quantity was lowered, which Odoo does not pass on.
        needed = self._needed[job.product["id"]]
        share = job.quantity / needed
        if made > needed * 1.001 and expected:
            share *= min(step.hours(needed) / expected, 1) if step else needed / made

        rows = [row for _, row in repeats]
        unfinished = [row for row in rows if row["state"] != "done"]
        centre = (unfinished or rows)[0]["workcenter_id"]
        if unfinished:
            self._catalogue.active_centre(centre, f"The work order {rows[0]['name']}")
        elif step and not self._catalogue.centres.get(centre, {}).get("active"):
            centre = step.centre
        remaining = max(_rounded(left * share), LEAST_HOURS_LEFT) if unfinished else 0
        reported = done > 0 or any(row["state"] in ("progress", "done") for row in rows)
        return Operation(
            rows[0]["name"],
            self._catalogue.centre_id(centre),
            _rounded(expected * share),
            _rounded(done * share),
            remaining if reported else None,
        )

    def _quantity(self, production: Row, job: Job) -> float:
        return self._catalogue.convert(production["product_qty"], production["product_uom_id"], job.product["uom_id"])


def _rounded(hours: float) -> float:
    """Odoo keeps a work order's minutes to two places, and a sale must not seem to change when it gets work orders.

    The hours are cut short, since a millionth too much would add a cent to a lowest price.
    """
    return round(hours * 6000) * 10**6 // 6000 / 10**6
