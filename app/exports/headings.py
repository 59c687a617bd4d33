"""What a heading says: the fields that its column could feed, and in what unit."""

import re
from dataclasses import dataclass
from functools import lru_cache

from app.exports.limits import MAX_NAME_LENGTH
from app.exports.table import folded
from app.exports.words import terms

TIME_UNITS = ("seconds", "minutes", "days", "hours")
_SCALES = {"thousand": 1e3, "million": 1e6, "lakh": 1e5, "crore": 1e7, "cents": 0.01}
_TIME = (
    "hours minutes seconds time duration work total planned expected machine labour production quoted requested line "
    "operation"
)
_MONEY = f"sales total amount order job quote quoted contract invoice line product net lcy base {' '.join(_SCALES)}"
_STATUS = "order job document sales production quote system user overall code name description"
_ANY_TIME = "hours|minutes|seconds|time|duration|work"
_ANY_DATE = "date|week|deadline"

# For each field: the terms that any of its headings may have, and then ranks of headings, surest first. A heading
# needs all the terms of one entry, where `a|b` is either. The field's own name outranks them all.
_RULES = {
    "order_id": (
        "sales",
        "order no|id|reference|code, sales order",
        "job|quote no|id|reference, work|production order, work|production|job order no|id|reference",
        "document no, sales document",
        "id, order, job, quote, reference, reference no, po, po no",
        "no, document",
    ),
    "order_date": (
        "date week sales time",
        "ordered, order date|week",
        "quote|po|entry|booking|job date, quoted, order created|received|entry",
        "date, created, received",
        "document|posting|released date",
    ),
    "order_time": ("", "order|ordered time, uhrzeit"),
    "due_date": (
        "date week deadline delivery order job line sales customer planned expected",
        "due, deadline, done deadline",
        "promised",
        "requested",
        "delivery",
        "expected date|week",
        f"end {_ANY_DATE}, planned|expected end|done, week",
        "planned date",
    ),
    "workload": (
        f"{_TIME} days",
        "hours|minutes|seconds, hours|minutes order|job|production",
        "work, labour|machine days",
        "duration, time planned|expected|machine|labour|total|quoted|operation",
    ),
    "run": (_TIME, f"run {_ANY_TIME}"),
    "setup": (_TIME, "setup"),
    "per_piece": (f"{_TIME} run per", f"{_ANY_TIME} piece|unit|cycle, {_ANY_TIME} per product|quantity|100|thousand"),
    "workload_unit": ("work time duration run quantity measure code base sales order line product", "unit"),
    "remaining": (f"{_TIME} days run", f"open {_ANY_TIME}", "open"),
    "done": (f"{_TIME} days run", f"actual|done {_ANY_TIME}", "actual|done"),
    "quantity": (
        "order ordered total line product planned sales job unit to make produce manufacture",
        "quantity, piece",
        "ordered",
    ),
    "open_quantity": (
        "order line total",
        "open quantity|piece, open to delivery",
        "open, to delivery|make, to delivery quantity",
    ),
    "delivered": ("order line total actual", "delivered|done quantity|piece", "delivered|done"),
    "percent_done": ("percent order job", "percent|per delivered|done, progress"),
    "price": (
        _MONEY,
        "net amount|total|revenue|sales, subtotal",
        "extended, extended price, total price, order|job|quote|quoted|line price, order|job|quote|line amount|total",
        "amount, revenue, sales, price, net",
        "total",
        "grand|rounded total, gross, gross price",
    ),
    "unit_price": (
        "sales net order line product lcy base quoted per",
        "price|amount piece|unit, price per product|quantity|100|thousand, price per piece 100|thousand, "
        "piece|unit rate",
        "rate",
    ),
    "hourly_rate": ("sales net labour machine quoted", "hourly price|rate|amount, hours rate"),
    "price_unit": ("", "per, pe, price unit"),
    "discount": ("line order percent", "discount"),
    "tax": ("total amount sales order line percent rate and charges lcy", "tax"),
    "variable_cost": ("line thousand million cents lcy", "variable|direct cost", "material cost", "cost, cogs"),
    "outcome": (
        _STATUS,
        "won lost, won per lost, win per loss, win loss, won, result, quote status",
        "status",
        "state",
    ),
    "delivery_status": (_STATUS, "delivery|line|product|operation|work status|state"),
    "document_type": ("sales name description", "document|order type", "type"),
    "finished": (
        "is completely fully manually order job line",
        "closed|done|delivered, closed|done|delivered date|actual",
        "open",
    ),
    "cancelled": ("is order line", "cancelled, cancelled date, rejection reason, return"),
    "segment": ("", "customer|market segment, customer group|type|class"),
    "currency": ("code document order", "currency"),
    "customer": ("name sales sold to party", "customer, sold to party", "customer no|id|code", "name"),
    "description": (
        "order job line name",
        "description, product description",
        "product",
        "product no|id|code, material",
    ),
    "work_centre": ("name code id no", "work centre"),
    "operation": ("name description", "operation"),
    "sequence": ("", "sequence, operation no|sequence, step, vorgang"),
    "wait": ("", "wait|outside days"),
    "line": ("order sales job no", "line, position"),
}
_OWN_NAMES = {folded(field): field for field in _RULES if field not in ("run", "finished", "remaining", "done")}
_ENTRIES = [
    (field, rank, frozenset(optional.split()), [frozenset(slot.split("|")) for slot in entry.split()])
    for field, (optional, *ranks) in _RULES.items()
    for rank, entries in enumerate(ranks, 1)
    for entry in entries.split(", ")
]
# In French and Spanish, the plain date of delivery is the one that is owed.
_SUREST = {"datedelivraison": "due_date", "fechadeentrega": "due_date"}
_REMARK = re.compile(r"[(\[][^()\[\]]*[)\]]\W*$")
_PARENTS = {"line", "order", "operation", "job", "position"}
_UNIT_LIKE = {"per", "percent", "piece", "unit", "m", "payment", "actual", "open", "hourly"}


@dataclass(frozen=True)
class Meaning:
    terms: frozenset[str]
    ranks: dict[str, tuple[int, int]]
    """For each field that it could feed: its rank, and how many more terms it has than that needs. Lowest is best."""
    remark: str = ""
    """What it ends with in brackets, if that was not understood."""

    def has(self, *terms: str) -> bool:
        return not self.terms.isdisjoint(terms)

    @property
    def time_unit(self) -> str | None:
        return next((unit for unit in TIME_UNITS if unit in self.terms), None)

    @property
    def is_per_piece(self) -> bool:
        return "per_piece" in self.ranks or "unit_price" in self.ranks or {"cost", "unit"} <= self.terms

    @property
    def may_be_per_piece(self) -> bool:
        """`Price` is the order's in one system, and a piece's in the next."""
        return self.has("price") and not self.has("total", "extended", "order", "job", "quote", "line", "amount")

    @property
    def scale(self) -> float:
        """What a value is to be multiplied by, as for `TEUR` or `Price per 100`."""
        if self.has("per"):
            return 0.01 if self.has("100") else 0.001 if self.has("thousand") else 1.0
        return next((factor for term, factor in _SCALES.items() if term in self.terms), 1.0)


@lru_cache(maxsize=4096)
def meaning_of(heading: str, unit: str = "") -> Meaning:
    """`unit` is what a row of units says below the heading."""
    heading = heading.removeprefix("# ")[:MAX_NAME_LENGTH] or heading
    found, plain = terms(heading), _REMARK.sub("", heading)
    ranks = _ranks(found)
    has_remark = not ranks and plain != heading and not (found - terms(plain)) & _UNIT_LIKE
    if has_remark:
        ranks = _ranks(terms(plain))
    parent, _, child = heading.partition("/")
    if not ranks and child and terms(parent) & _PARENTS and not terms(parent) & {*TIME_UNITS, "price", "amount"}:
        # Odoo names a line's column `Order Lines/Quantity`.
        own = meaning_of(child)
        found, ranks = own.terms | {"line"}, own.ranks
    ranks = dict(ranks)
    if name := _OWN_NAMES.get(folded(plain)):
        ranks |= {name: (0, 0)} if name in ranks or not found - terms(plain) else {}
    if name := _SUREST.get(folded(plain)):
        ranks[name] = (1, 0)
    if unit and (qualified := _ranks(found | terms(unit))):
        ranks = qualified | {field: rank for field, rank in ranks.items() if field in qualified}
    return Meaning(found | terms(unit), ranks, heading[len(plain) :] if has_remark else "")


def _ranks(found: frozenset[str]) -> dict[str, tuple[int, int]]:
    ranks: dict[str, tuple[int, int]] = {}
    for field, rank, optional, slots in _ENTRIES if 0 < len(found) < 8 else ():
        if all(not found.isdisjoint(slot) for slot in slots) and found <= optional.union(*slots):
            ranks[field] = min(ranks.get(field, (99, 0)), (rank, len(found) - len(slots)))
    # Days alone are more often a lead time than work.
    if "days" in found and not found & {"work", "labour", "machine"}:
        ranks.pop("workload", None)
    return ranks
