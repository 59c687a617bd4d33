"""Adds what the connector writes to, and its place on the sale's form. Each step is skipped once it is done."""

from app.connectors.erp import BadRecord, Refused
from app.connectors.odoo.answers import DECISIONS, FIELDS, MODEL
from app.connectors.odoo.client import Client, NoRight, Row

_LINK, _VIEW = "x_orderworth_answer_ids", "sale.order.form.orderworth"
_FORM = """
<xpath expr="//sheet/notebook" position="before">
  <group name="orderworth" string="Orderworth" invisible="not x_orderworth_decision">
    <group>
      <field name="x_orderworth_decision" string="Decision" widget="badge"
             decoration-success="x_orderworth_decision in ('accept', 'booked')"
             decoration-danger="x_orderworth_decision in ('reject', 'late')"/>
      <field name="x_orderworth_lowest_price" widget="monetary" options="{'currency_field': 'currency_id'}"
             invisible="not x_orderworth_lowest_price"/>
      <field name="x_orderworth_earliest_date" invisible="not x_orderworth_earliest_date"/>
      <field name="x_orderworth_planned_finish" invisible="not x_orderworth_planned_finish"/>
    </group>
    <group>
      <field name="x_orderworth_reason" invisible="not x_orderworth_reason"/>
    </group>
  </group>
</xpath>
"""


def set_up(client: Client) -> list[str]:
    """What it did, in sentences."""
    client.call("mrp.production", "fields_get", allfields=["sale_line_id"], attributes=["type"])
    client.call("sale.order", "fields_get", allfields=["name"], attributes=["type"])
    try:
        steps = [_add_model(client), _add_rights(client), _add_sale_fields(client), _add_view(client)]
    except NoRight:
        raise Refused("Setting up needs the key of an Odoo administrator. The sync itself does not.") from None
    except BadRecord as error:
        raise Refused(f"Odoo would not take Orderworth's fields. {error}") from None
    return [sentence for sentence in steps if sentence] or ["Odoo was already set up, so nothing was changed."]


def _add_model(client: Client) -> str | None:
    if client.read("ir.model", [("model", "=", MODEL)], "id"):
        return None
    sale = {"relation": "sale.order", "required": True, "on_delete": "cascade", "index": True}
    fields = [
        _field("x_sale_id", "many2one", "Sale") | sale,
        _field("x_has_price", "boolean", "Has a Price"),
        *(_field(f"x_{name}", kind, label) for name, (kind, label) in FIELDS.items()),
    ]
    model = {"name": "Orderworth Answer", "model": MODEL, "field_id": [(0, 0, field) for field in fields]}
    client.call("ir.model", "create", vals_list=[model])
    return f"Added the model {MODEL}, which holds the answers."


def _add_rights(client: Client) -> str | None:
    model = _model_id(client, MODEL)
    if client.read("ir.model.access", [("model_id", "=", model)], "id", archived=True):
        return None
    staff = {"name": "Orderworth answers: read", "group_id": _named(client, "base", "group_user")}
    writers = {
        "name": "Orderworth answers: write",
        "group_id": _named(client, "sales_team", "group_sale_salesman_all_leads"),
        "perm_write": True,
        "perm_create": True,
    }
    rights = [each | {"model_id": model, "perm_read": True} for each in (staff, writers)]
    client.call("ir.model.access", "create", vals_list=rights)
    return "Let your staff read the answers, and not your customers."


def _add_sale_fields(client: Client) -> str | None:
    link: Row = _field(_LINK, "one2many", "Orderworth Answers") | {"relation": MODEL, "relation_field": "x_sale_id"}
    shown: list[Row] = [
        _field(f"x_orderworth_{name}", kind, label)
        | {
            "store": False,
            "readonly": True,
            "depends": f"{_LINK}.x_{name}",
            # Not a related field, which Odoo would read with the superuser's rights.
            "compute": f"for sale in self:\n    sale['x_orderworth_{name}'] = sale.{_LINK}[:1].x_{name}",
        }
        for name, (kind, label) in FIELDS.items()
    ]
    model = _model_id(client, "sale.order")
    ours = [("model_id", "=", model), ("name", "=like", "x_orderworth%")]
    present = {row["name"] for row in client.read("ir.model.fields", ours, "name")}
    added: list[str] = []
    # The others depend on the link, so it must be there before them.
    for fields in ([link], shown):
        if missing := [field | {"model_id": model} for field in fields if field["name"] not in present]:
            client.call("ir.model.fields", "create", vals_list=missing)
            added += [str(field["name"]) for field in missing]
    return f"Added to sales orders: {', '.join(added)}." if added else None


def _add_view(client: Client) -> str | None:
    if client.read("ir.ui.view", [("name", "=", _VIEW)], "id", archived=True):
        return None
    view = {"name": _VIEW, "model": "sale.order", "inherit_id": _named(client, "sale", "view_order_form")}
    client.call("ir.ui.view", "create", vals_list=[view | {"arch": _FORM.strip()}])
    return "Added an Orderworth section to the form of quotations and sales orders."


def _field(name: str, kind: str, label: str) -> Row:
    field: Row = {"name": name, "ttype": kind, "field_description": label, "state": "manual", "copied": False}
    if kind == "selection":
        field["selection"] = repr(list(DECISIONS.items()))
    return field


def _model_id(client: Client, model: str) -> int:
    return client.read("ir.model", [("model", "=", model)], "id")[0]["id"]


def _named(client: Client, module: str, name: str) -> int:
    return client.read("ir.model.data", [("module", "=", module), ("name", "=", name)], "res_id")[0]["res_id"]
