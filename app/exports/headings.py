"""Finding the row of headings, and the column that feeds each field."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from app.exports import limits
from app.exports.currencies import CODES
from app.exports.options import ReadOptions
from app.exports.table import Cell, Table, folded, listed, shown, text_of
from solvers.common.checks import within_limit
from solvers.common.errors import InvalidInput

# Ranks of headings for each field, surest first; the field's own name outranks them all.
RECOGNISED = {
    "order_id": (
        "order no, order number, order nr, order ref, sales order, sales order no, so no, so number, "
        "Auftragsnummer, Auftragsnr",
        "job no, job number, job id, work order, work order no, wo no, quote id, quote no, quote number, "
        "rfq id, rfq no",
        "id, order, job, quote, rfq, reference, ref, po, po no, po number, Auftrag",
    ),
    "order_date": (
        "ordered, ordered on, ordered at, date ordered, date of order, Auftragsdatum, Bestelldatum, date de commande, "
        "fecha de pedido",
        "quote date, quoted on, rfq date, enquiry date, inquiry date, po date, entry date, booking date",
        "date, created, created at, created on, created date, received, date received, received date, Datum, fecha",
    ),
    "order_time": ("time of order, time ordered, Uhrzeit",),
    "due_date": (
        "due, due on, due by, date due, deadline, Liefertermin, date de livraison, fecha de entrega",
        "promised date, promise date, promised, required date, date required, required by, need by, need by date, "
        "requested date, requested delivery date",
        "delivery date, ship date, ship by, Lieferdatum",
    ),
    "workload": (
        "hours, hrs, work hours, total hours, machine hours, labor hours, labour hours, estimated hours, est hours, "
        "planned hours, quoted hours, standard hours, std hours, Stunden, heures, horas",
        "work, load, effort, Aufwand",
        "quantity, qty, units, Menge",
    ),
    "price": (
        "total price, order value, order total, order amount, net amount, net value, quoted price, quote value, "
        "line total, extended price, Auftragswert",
        "amount, value, revenue, total amount, total value, sales, Betrag, Preis, Umsatz, montant, prix, "
        "importe, precio",
        "total",
    ),
    "variable_cost": (
        "variable costs, direct cost, direct costs",
        "material cost, material costs, Materialkosten",
        "cost, costs, cogs, Kosten",
    ),
    "outcome": ("won lost, win loss, won, result, quote status, Ergebnis", "status, order status"),
    "segment": ("customer segment, market segment, customer group, customer type, customer class, Kundengruppe",),
    "currency": ("currency code, curr, ccy, Währung, devise, moneda",),
    "work_centre": (
        "work center, workcenter, work ctr, workstation, Arbeitsplatz, poste de charge, centro de trabajo",
    ),
    "operation": ("operation name, Arbeitsgang, opération, operación",),
    "sequence": ("seq, operation no, op no, step, Vorgang",),
    "wait": ("wait days, waiting days, outside days",),
    "line": ("line no, line number, Position, pos",),
}
_RANKS = {
    folded(heading): (field, rank)
    for field, ranks in RECOGNISED.items()
    for rank, headings in enumerate((field, *ranks))
    for heading in headings.split(", ")
}
_UNIT = re.compile(rf"[(\[][^()\[\]]*[)\]]\W*$|[ _](in[ _])?({'|'.join(sorted(CODES))}|h|hrs|hours)$", re.IGNORECASE)
_RATE = re.compile(r"/|\bper\b|\beach\b|\bunit\b|%|000|\b[km]\W|thousand|million", re.IGNORECASE)


@dataclass(frozen=True)
class Header:
    position: int
    """Of its row in the table."""
    headings: list[str]
    fields: dict[str, int]
    """The column that feeds each field."""
    warnings: list[str]


@lru_cache(maxsize=4096)
def _recognise(heading: str) -> tuple[str, int] | None:
    """The field and rank of a heading, read without its unit: `Amount (EUR)`, but not `Price (per unit)`."""
    unit = _UNIT.search(heading)
    if unit and folded(heading) not in _RANKS:
        known = _RANKS.get(folded(heading[: unit.start()]))
        return None if known and known[0] in ("price", "variable_cost") and _RATE.search(unit[0]) else known
    return _RANKS.get(folded(heading)) or _RANKS.get(folded(heading.lstrip("# ")))


def _headings(row: Sequence[Cell]) -> list[str]:
    return [text_of(cell)[: limits.MAX_NAME_LENGTH] for cell in row[: limits.MAX_COLUMNS]]


def _fields_named(headings: list[str], options: ReadOptions) -> set[str]:
    fields = {known[0] for known in map(_recognise, headings) if known}
    if options.columns:
        keys = set(map(folded, headings)) - {""}
        fields |= {field for field, heading in options.columns.items() if folded(heading) in keys}
    return fields


def best_header(rows: Sequence[Sequence[Cell]], options: ReadOptions) -> tuple[int, int]:
    """The position of the first row that names most fields, and how many it names."""
    merits = []
    for row in rows[: limits.HEADER_SEARCH_ROWS]:
        headings = _headings(row)
        merits.append((len(_fields_named(headings, options)), sum(map(bool, headings))))
    if not merits:
        return 0, 0
    most, widest = max(merit[0] for merit in merits), max(merit[1] for merit in merits)
    if most > 1:
        return next(position for position, merit in enumerate(merits) if merit[0] == most), most
    # One known word may be a title or a total, so take the first row that is about as full as any.
    return next(position for position, merit in enumerate(merits) if merit[1] >= 0.7 * widest), most


def missing_fields(table: Table, options: ReadOptions, required: Sequence[str]) -> int:
    position, _ = best_header(table.rows, options)
    return len(set(required) - _fields_named(_headings(table.rows[position]), options))


def find_header(table: Table, options: ReadOptions, required: Sequence[str]) -> Header:
    position = best_header(table.rows, options)[0] if table.lines[0] else 0
    within_limit("file", len(table.rows[position]), limits.MAX_COLUMNS, "columns", limits.SPLIT_IT)
    headings = _headings(table.rows[position])
    fields = {
        field: column_of(headings, heading, f"columns.{field}") for field, heading in options.columns.items() if heading
    }
    candidates: dict[str, list[tuple[int, int]]] = {}
    for column, known in enumerate(map(_recognise, headings)):
        if known and known[0] not in options.columns and column not in fields.values():
            candidates.setdefault(known[0], []).append((known[1], column))

    if missing := [field for field in required if field not in fields and field not in candidates]:
        place = f" on line {table.lines[position]}" if table.lines[position] else ""
        sheet = f" of {shown(table.sheet)}" if table.sheet else ""
        raise InvalidInput(
            "columns",
            f"found no column for {', '.join(missing)}. The headings{place}{sheet} are {listed(headings, 60)}. "
            f"Say which to use with the `columns` option, as in columns={missing[0]}:HEADING"
            + (", or set `delimiter`" if table.delimiter and len(headings) == 1 else ""),
        )

    warnings = []
    for field, ranked in candidates.items():
        (rank, column), *others = sorted(ranked)
        if others and others[0][0] == rank:
            rival = others[0][1]
            name = f"#{column + 1}" if headings[column] == headings[rival] else headings[column]
            raise InvalidInput(
                "columns",
                f"both {shown(headings[column])} (column {column + 1}) and {shown(headings[rival])} (column "
                f"{rival + 1}) could be the {field}; say which with the `columns` option, as in columns={field}:{name}",
            )
        fields[field] = column
        # `Price` beside `Amount` is often the price of one unit.
        if others and (rank or field == "price"):
            warnings.append(
                f"The {field} was taken from {shown(headings[column])}, not from "
                f"{listed([headings[other] for _, other in others])}. Set `columns` if that is wrong."
            )
    return Header(position, headings, dict(sorted(fields.items(), key=lambda item: item[1])), warnings)


def column_of(headings: list[str], name: str, option: str) -> int:
    """The column with this heading, as written or else in any case and spacing, or with this number: `#3`."""
    for same in (str.strip, folded):
        columns = [column for column, heading in enumerate(headings) if same(heading) == same(name) != ""]
        if len(columns) == 1:
            return columns[0]
        if columns:
            numbers = " or ".join(f"#{column + 1}" for column in columns[:5])
            raise InvalidInput(option, f"{len(columns)} columns are headed {shown(name)}; name one as {numbers}")
    if re.fullmatch("#[0-9]{1,3}", name) and 1 <= int(name[1:]) <= len(headings):
        return int(name[1:]) - 1
    raise InvalidInput(option, f"no column is headed {shown(name)}; the headings are {listed(headings, 60)}")
