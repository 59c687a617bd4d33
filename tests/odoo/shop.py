"""A synthetic shop in Odoo, and what its people do there. All of it goes through the API, as an administrator."""

import json
from datetime import UTC, datetime, time, timedelta
from zoneinfo import ZoneInfo

ZONE = ZoneInfo("Europe/Berlin")
_USERS = """
import json
env.ref("base.group_user").implied_ids += env.ref("mrp.group_mrp_routings") + env.ref("uom.group_uom")
env.ref("stock.route_warehouse0_mto").active = True
env.company.resource_calendar_id.tz = "Europe/Berlin"
users = {"admin": env.ref("base.user_admin")}
for login, groups in {
    "connector": ["sales_team.group_sale_salesman_all_leads", "mrp.group_mrp_user"],
    "seller": ["sales_team.group_sale_salesman_all_leads"],
    "own_documents": ["sales_team.group_sale_salesman", "mrp.group_mrp_user"],
    "customer": ["base.group_portal"],
}.items():
    ids = [env.ref(group).id for group in groups]
    users[login] = env["res.users"].create({"name": login, "login": login, "group_ids": ids})
keys = env["res.users.apikeys"]
print(json.dumps({name: keys.with_user(user).sudo()._generate("rpc", "test", None) for name, user in users.items()}))
"""


def make_keys(odoo):
    return json.loads(odoo.shell(_USERS).splitlines()[-1])


def today():
    return datetime.now(ZONE).date()


def in_days(days, at=time(12)):
    """As Odoo writes that time on the plant's clock."""
    return f"{datetime.combine(today() + timedelta(days=days), at, ZONE).astimezone(UTC):%Y-%m-%d %H:%M:%S}"


class Shop:
    """Three work centres. A frame is made of two brackets, which are a sub-assembly, and four bolts."""

    def __init__(self, client):
        self.client, self.call = client, client.call
        self.routes = [self.named("stock.route_warehouse0_mto"), self.named("mrp.route_warehouse0_manufacture")]
        self.customer = self.create("res.partner", name="Customer 1", is_company=True)
        self.saw = self.centre("Saw", time_start=15, costs_hour=40)
        self.mill = self.centre("Mill", time_start=30, time_stop=10, time_efficiency=80, costs_hour=90)
        self.bench = self.centre("Bench", costs_hour=35)
        self.steel, self.bolt = self.bought("Steel", 10), self.bought("Bolt", 0.5)
        self.bracket = self.made("Bracket", {self.steel: 1}, [("Cut", self.saw, 3), ("Mill", self.mill, 12)])
        self.frame = self.made(
            "Frame", {self.bracket: 2, self.bolt: 4}, [("Assemble", self.bench, 18)], default_code="FRAME"
        )

    def named(self, name):
        module, name = name.split(".")
        return self.client.read("ir.model.data", [("module", "=", module), ("name", "=", name)], "res_id")[0]["res_id"]

    def create(self, model, /, **values):
        return self.call(model, "create", vals_list=[values])[0]

    def write(self, model, record, /, **values):
        self.call(model, "write", ids=[record], vals=values)

    def get(self, model, record, field):
        return self.client.read_among(model, "id", [record], field)[0][field]

    def centre(self, name, **values):
        return self.create("mrp.workcenter", name=name, tz=ZONE.key, **values)

    def bought(self, name, cost=0, **values):
        goods = {"type": "consu", "is_storable": True}
        return self.create("product.product", name=name, standard_price=cost, **goods | values)

    def made(self, name, components, operations, bill=None, **values):
        product = self.bought(name, route_ids=self.routes, **values)
        self.bill(self.get("product.product", product, "product_tmpl_id"), components, operations, **bill or {})
        return product

    def kit(self, name, components, operations=()):
        return self.made(name, components, operations, {"type": "phantom"})

    def bill(self, template, components, operations, **values):
        lines = [(0, 0, {"product_id": product, "product_qty": count}) for product, count in components.items()]
        steps = [
            (0, 0, {"name": name, "workcenter_id": centre, "time_cycle_manual": minutes} | dict(*more))
            for name, centre, minutes, *more in operations
        ]
        return self.create("mrp.bom", product_tmpl_id=template, bom_line_ids=lines, operation_ids=steps, **values)

    def quotation(self, *lines, due=30, **values):
        """A line is a product, a quantity, a unit price and, optionally, further values."""
        rows = [
            (0, 0, {"product_id": product, "product_uom_qty": quantity, "price_unit": price} | dict(*more))
            for product, quantity, price, *more in lines
        ]
        usual = {"partner_id": self.customer, "commitment_date": due is not None and in_days(due)}
        return self.create("sale.order", order_line=rows, **usual | values)

    def sale(self, *lines, **values):
        sale = self.quotation(*lines, **values)
        self.confirm(sale)
        return sale

    def confirm(self, sale):
        self.call("sale.order", "action_confirm", ids=[sale])

    def cancel(self, *sales):
        self.call("sale.order", "action_cancel", ids=sales)

    def cancel_all(self):
        self.cancel(*self.call("sale.order", "search", domain=[("state", "!=", "cancel")]))

    def set_quantity(self, sale, quantity):
        self.write("sale.order.line", self.get("sale.order", sale, "order_line")[0], product_uom_qty=quantity)

    def number(self, sale):
        return self.get("sale.order", sale, "name")

    def work_orders(self, sale):
        fields = "name state production_id workcenter_id duration_expected"
        return self.client.read("mrp.workorder", [("production_id.reference_ids.sale_ids", "in", [sale])], fields)

    def work_order(self, sale, name):
        return next(row for row in self.work_orders(sale) if row["name"] == name and row["state"] != "done")

    def work(self, sale, name, minutes, finish=False):
        order = self.work_order(sale, name)["id"]
        self.call("mrp.workorder", "button_start", ids=[order])
        self.call("mrp.workorder", "button_pending", ids=[order])
        self.write("mrp.workorder", order, duration=minutes)
        if finish:
            self.call("mrp.workorder", "button_finish", ids=[order])

    def enter_quantity(self, production, quantity):
        self.write("mrp.production", production, qty_producing=quantity)
        self.call("mrp.production", "set_qty_producing", ids=[production])

    def close(self, production):
        """With a backorder for what is not made yet."""
        context = {"skip_backorder": True, "skip_consumption": True}
        if self.get("mrp.production", production, "qty_producing") < self.get(
            "mrp.production", production, "product_qty"
        ):
            context["mo_ids_to_backorder"] = [production]
        self.call("mrp.production", "button_mark_done", ids=[production], context=context)

    def finish(self, sale):
        domain = [("reference_ids.sale_ids", "in", [sale]), ("state", "not in", ["done", "cancel"])]
        for row in reversed(self.client.read("mrp.production", domain, "product_qty")):
            self.enter_quantity(row["id"], row["product_qty"])
            self.close(row["id"])

    def deliver(self, sale):
        pickings = self.get("sale.order", sale, "picking_ids")
        for move in self.client.read_among("stock.move", "picking_id", pickings, "product_uom_qty"):
            self.write("stock.move", move["id"], quantity=move["product_uom_qty"], picked=True)
        self.call("stock.picking", "button_validate", ids=pickings)

    def price_list(self, code, rate=None):
        [currency] = self.client.read("res.currency", [("name", "=", code)], "id", archived=True)
        self.write("res.currency", currency["id"], active=True)
        if rate:
            self.create("res.currency.rate", currency_id=currency["id"], name="2020-01-01", rate=rate)
        return self.create("product.pricelist", name=code, currency_id=currency["id"])

    def answer(self, sale):
        """As the sale's form shows it."""
        names = ("decision", "lowest_price", "earliest_date", "planned_finish", "reason")
        [row] = self.client.read_among("sale.order", "id", [sale], " ".join(f"x_orderworth_{name}" for name in names))
        return {name: row[f"x_orderworth_{name}"] for name in names}

    def notes(self, sale):
        domain = [("model", "=", "sale.order"), ("res_id", "=", sale), ("author_id.name", "=", "connector")]
        return self.client.read("mail.message", domain, "subject body subtype_id partner_ids")
