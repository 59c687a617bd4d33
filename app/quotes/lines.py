"""What an RFQ asks of a shop with work centres: as it is written, and worked out into operations."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Annotated, Any, Self, TypeAlias

from pydantic import Field, model_validator

from app.book import order
from app.book.capacity import MILLIONTHS
from app.book.order import MAX_OPERATIONS
from app.resources.routings import Operation, Part, require_work
from app.shared.schema import LARGEST, Name, NonNegative, Positive, Schema
from solvers.common.checks import require, within_limit
from solvers.routing.problem import MAX_STEPS_IN_LINE

MAX_LINES = 200

Operations: TypeAlias = Annotated[list[Operation], Field(min_length=1, max_length=MAX_STEPS_IN_LINE)]
Parts: TypeAlias = Mapping[str, Part]


class Line(Schema):
    """A part and a quantity, or operations."""

    part: Name | None = None
    quantity: Positive | None = None
    operations: Operations | None = None
    variable_cost: NonNegative | None = None
    """For the whole line. The default is the part's, times the quantity."""

    @model_validator(mode="after")
    def _one_routing(self) -> Self:
        require((self.part is None) != (self.operations is None), "part", "give one of part and operations")
        require(self.quantity or not self.part, "quantity", "is required with a part")
        require(self.part or not self.quantity, "quantity", "goes with a part; operations have their whole workloads")
        require_work(self.operations)
        return self


def worked_out(lines: Sequence[Line], parts: Parts, is_list: bool) -> dict[str, Any]:
    """The `operations`, `lines` and `variable_cost` of an order's terms."""
    count = sum(len(parts.get(line.part or "", line).operations or ()) for line in lines)
    within_limit("lines", count, MAX_OPERATIONS, "operations in one order")
    operations, kept = [], []
    for number, line in enumerate(lines, 1):
        where, part = f"lines.{number - 1}." * is_list, parts.get(line.part or "")
        advice = "find it with GET .../parts?search=, or PUT its routing to .../parts first"
        require(part or not line.part, f"{where}part", f"{line.part!r} is not known; {advice}")
        for step in part.operations if part else line.operations or ():
            fields: dict[str, Any] = {"workload": 0, "line": number} | step.model_dump(exclude_none=True)
            operations.append(_for_quantity(order.Operation(**fields), line.quantity, where))
        cost = _times(part.variable_cost, line.quantity or 0) if part else 0
        kept.append(order.Line(line.part, line.quantity, cost if line.variable_cost is None else line.variable_cost))
    return {"operations": tuple(operations), "lines": tuple(kept), "lists_lines": is_list, "variable_cost": _cost(kept)}


def for_quantity(terms: order.Terms, quantity: float) -> dict[str, Any]:
    """The same for another quantity of an order's part, by the routing and at the cost a piece that the order has."""
    advice = "can change alone only in an order of one part; give part and quantity, or all the lines"
    require(len(terms.lines) == 1 and terms.lines[0].quantity, "quantity", advice)
    scale = quantity / (terms.lines[0].quantity or 1)
    line = order.Line(terms.lines[0].part, quantity, round(terms.lines[0].variable_cost * scale, 9))
    operations = tuple(_for_quantity(each, quantity, "") for each in terms.operations)
    cost = round(terms.variable_cost * scale, 9)
    within_limit("variable_cost", max(cost, line.variable_cost), LARGEST, "in all")
    return {"operations": operations, "lines": (line,), "variable_cost": cost}


def _for_quantity(operation: order.Operation, quantity: float | None, where: str) -> order.Operation:
    if quantity is None or operation.wait:
        return operation
    workload = max(_times(operation.per_piece or 0, quantity, operation.setup or 0), 1 / MILLIONTHS)
    within_limit(f"{where}quantity", workload, LARGEST, "units of work")
    return replace(operation, workload=workload)


def _cost(lines: Sequence[order.Line]) -> float:
    total = float(sum(Decimal(str(line.variable_cost)) for line in lines))
    within_limit("variable_cost", total, LARGEST, "in all")
    return total


def _times(each: float, quantity: float, once: float = 0) -> float:
    """In decimals, since 3 times 0.1 would otherwise round up to a further step."""
    return float(Decimal(str(each)) * Decimal(str(quantity)) + Decimal(str(once)))
