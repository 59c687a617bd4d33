"""Saying in sentences how a file was read, so that a person sees a misreading at once."""

from collections import Counter

from app.exports.export import SOUND_REASONS, Export
from app.exports.purpose import Purpose
from app.exports.table import shown

_NAMES = {
    "order_id": "order number",
    "order_date": "order date",
    "due_date": "due date",
    "workload": "workload",
    "price": "price",
    "variable_cost": "variable cost",
    "outcome": "status",
    "work_centre": "work centre",
}


def summary_of(export: Export, purpose: Purpose) -> list[str]:
    totals, reading, unit = export.totals, export.reading, purpose.unit
    money = f" {reading.currency}" if reading.currency else ""
    orders = _counted(totals.orders, "open order" if purpose.is_backlog else "order")
    worth = f", worth {totals.price:,.2f}{money}" if "price" in reading.columns else ""
    source = f"sheet {shown(reading.sheet)}" if reading.sheet else f"a {reading.format.upper()} file"
    sentences = [f"Read {orders} from {source}: {_counted(totals.workload, unit)} of work{worth}."]
    if export.rows:
        dues = [row.due_date for row in export.rows]
        ordered = f"ordered {_days(totals.first_date, totals.last_date)} and " if totals.first_date else ""
        sentences.append(f"{'It is' if totals.orders == 1 else 'They are'} {ordered}due {_days(min(dues), max(dues))}.")
    if export.median_rate is not None:
        sentences.append(f"The median price is {export.median_rate:,.2f}{money} per {unit}.")
    taken = [
        f"the {name} is {shown(reading.columns[field])}" for field, name in _NAMES.items() if field in reading.columns
    ]
    sentences += [f"T{', '.join(taken[:-1])[1:]}, and {taken[-1]}.", *purpose.notes]
    reasons = Counter(SOUND_REASONS.get(row.reason, "that could not be used") for row in export.skipped)
    reasons["filtered out by `where`"] = reading.filtered_out
    if left_out := [f"{_counted(count, 'row')} {reason}" for reason, count in reasons.items() if count]:
        sentences.append(f"Left out: {'; '.join(left_out)}.")
    return sentences


def _counted(count: float, thing: str) -> str:
    number = f"{count:,.2f}".rstrip("0").rstrip(".")
    return f"{number} {thing}{'s' if count != 1 and len(thing) > 2 and not thing.endswith('s') else ''}"


def _days(first: object, last: object) -> str:
    return f"on {first}" if first == last else f"from {first} to {last}"
