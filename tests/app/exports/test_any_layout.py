"""One true set of orders, written in random layouts, comes back with its totals or with a message."""

import os
import random
import re
from datetime import date, timedelta

import pytest

from app.exports import BACKLOG_FIELDS, HISTORY_FIELDS, read_orders
from solvers.common.errors import InvalidInput
from tests.app.exports.files import as_csv

SEEDS = int(os.environ.get("LAYOUT_SEEDS", "300"))
BESIDE_THE_POINT = re.compile("Each row counts|have no outcome|date_order|was taken from")
COLUMNS = "id customer item ordered due status type work unit quantity amount tax gross rate total"
LANGUAGES = [
    (
        "Order No,Customer,Item,Order Date,Delivery Date,Status,Document Type,Work,Unit,Qty,Amount,VAT,Total,"
        "Unit Price,Order Total",
        "Open,Completed,Order,Credit Memo,Total,per piece",
    ),
    (
        "Auftrag,Kunde,Artikel,Auftragsdatum,Liefertermin,Status,Belegart,Arbeit,Einheit,Menge,Betrag,MwSt.,Brutto,"
        "Einzelpreis,Auftragswert",
        "offen,erledigt,Auftrag,Gutschrift,Summe,pro Stück",
    ),
    (
        "Commande,Client,Article,Date de commande,Date de livraison,Statut,Type,Charge,Unité,Qté,Montant,TVA,Total TTC,"
        "Prix unitaire,Total commande",
        "En cours,Livrée,Commande,Avoir,Sous-total,par pièce",
    ),
    (
        "Pedido,Cliente,Producto,Fecha de pedido,Fecha de entrega,Estado,Tipo,Trabajo,Unidad,Cantidad,Importe,IVA,"
        "Total,Precio unitario,Total pedido",
        "Abierto,Entregado,Pedido,Abono,Total,por pieza",
    ),
]


def true_orders(draw):
    """Small round numbers, so that lines are often equal, or the sum of others."""
    rate, prefix, orders = draw.choice([None, 100]), draw.choice(["SO-", ""]), []
    most_lines, most_hours = draw.choice([1, 3]), draw.choice([3, 12])
    for number in range(draw.choice([2, 3, 5, 12])):
        day, lines = date(2026, 3, 13) + timedelta(draw.randrange(15)), []
        for item in draw.sample(["Shaft", "Flange", "Cover", "Total Station"], draw.randint(1, most_lines)):
            hours = draw.randint(1, most_hours)
            amount = hours * rate if rate else 20 * draw.randint(5, 90)
            lines.append({"item": item, "work": hours, "quantity": draw.choice([1, 2, 4, 10]), "amount": amount})
        customer = draw.choice(["Elm Works", "Fir GmbH", "Total", "Total Energies"])
        head = {"id": f"{prefix}{1001 + number}", "customer": customer, "ordered": day, "due": day + timedelta(21)}
        orders.append((head, lines))
    return sorted(orders, key=lambda order: order[0]["customer"])


class Layout:
    def __init__(self, draw, is_backlog):
        headings, words = draw.choice(LANGUAGES)
        self.draw, self.is_backlog = draw, is_backlog
        self.headings = dict(zip(COLUMNS.split(), headings.split(","), strict=True))
        self.open, self.finished, self.order, self.credit, self.total, per_piece = words.split(",")
        self.time = draw.choice(["(h)", "(min)", "in a column", f"(h {per_piece})"])
        self.is_per_piece = per_piece in self.time
        self.later_lines = draw.choice(["full", "blank", "id only"])
        self.subtotals = draw.choice([None, None, "worded", "named", "bare", "above"])
        self.has_groups, self.has_title, self.has_grand_total = (draw.random() < 0.3 for _ in range(3))
        money = draw.choice(
            ["amount", "amount tax gross", "tax gross", "quantity rate", "quantity rate amount", "total"]
        )
        shown = ["ordered", "due", "work", *money.split(), *draw.sample(["customer", "status", "type"], 2), "item"]
        shown += ["quantity"] * self.is_per_piece
        self.columns = ["id", *draw.sample(sorted(set(shown)), len(set(shown)))]
        if self.time == "in a column":
            self.columns.insert(self.columns.index("work") + 1, "unit")
        else:
            self.headings["work"] += f" {self.time}"

    def order_rows(self, head, lines, **marks):
        rows = []
        for line in lines:
            amount, unit = line["amount"], self.draw.choice(["H", "MIN"])
            in_minutes = self.time == "(min)" or (self.time == "in a column" and unit == "MIN")
            work = line["work"] * (60 if in_minutes else 1) / (line["quantity"] if self.is_per_piece else 1)
            own = {"status": self.open, "type": self.order, "total": sum(each["amount"] for each in lines)}
            own |= head | marks
            if rows and self.later_lines != "full":
                own = {"id": head["id"]} if self.later_lines == "id only" else {}
            money = {"tax": amount / 5, "gross": amount * 6 / 5, "rate": amount / line["quantity"]}
            rows.append(own | line | money | {"work": work, "unit": unit})
        return rows

    def sums(self, rows, **label):
        added = ["amount", "tax", "gross", "quantity", *["work"] * (not self.is_per_piece)]
        return {column: sum(row[column] for row in rows) for column in added} | label

    def table(self, orders):
        body, every = [], []
        for customer in dict.fromkeys(head["customer"] for head, _ in orders):
            rows = [row for order in orders if order[0]["customer"] == customer for row in self.order_rows(*order)]
            head, lines = orders[0]
            if "type" in self.columns:
                rows += self.order_rows(head | {"id": f"{head['id']}{len(every)}"}, lines[:1], type=self.credit)
            elif self.is_backlog:
                rows += self.order_rows(head | {"id": f"{head['id']}{len(every)}"}, lines, status=self.finished)
            every += rows
            label = {"worded": self.total, "named": f"{self.total} {customer}"}.get(self.subtotals, "")
            if self.subtotals == "above":
                body += [self.sums(rows, id=f"{customer} ({len(rows)})"), *rows]
            else:
                body += [{"id": customer}] * self.has_groups + rows + [self.sums(rows, id=label)] * bool(self.subtotals)
        body += [self.sums(every, id=self.total)] * self.has_grand_total
        title = [["Orders by customer"], []] * self.has_title
        return title + [[row.get(column, "") for column in self.columns] for row in [self.headings, *body]]


def written(seed):
    """The file, what it is read for, and its true hours and price."""
    draw = random.Random(seed)
    orders, is_backlog, is_european = true_orders(draw), draw.random() < 0.5, draw.random() < 0.5

    def text(cell):
        if isinstance(cell, date):
            return f"{cell:%d.%m.%Y}" if is_european else str(cell)
        return cell if isinstance(cell, str) else f"{cell:.2f}".replace(".", "," if is_european else ".")

    table = [list(map(text, row)) for row in Layout(draw, is_backlog).table(orders)]
    truth = [sum(line[field] for _, lines in orders for line in lines) for field in ("work", "amount")]
    return as_csv(table, ";" if is_european else ","), BACKLOG_FIELDS if is_backlog else HISTORY_FIELDS, truth


def verdict(seed):
    data, fields, truth = written(seed)
    try:
        export = read_orders(data, required=fields)
    except InvalidInput:
        return "refused"
    if [export.totals.workload, export.totals.price] == pytest.approx(truth):
        return "right"
    return "warned" if any(not BESIDE_THE_POINT.search(warning) for warning in export.warnings) else "wrong"


def test_the_orders_come_back_or_a_message_does():
    verdicts = [verdict(seed) for seed in range(SEEDS)]
    assert [seed for seed, each in enumerate(verdicts) if each == "wrong"] == []
    assert verdicts.count("right") > 0.95 * SEEDS
