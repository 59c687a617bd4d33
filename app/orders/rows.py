"""The terms of an order that was read from a file."""

from collections.abc import Mapping

from app.book.calendar import When
from app.book.order import MAX_OPERATIONS, Line, Operation, Terms
from app.exports import OrderRow
from app.resources.schema import Resource
from solvers.common.checks import nearest, require
from solvers.common.errors import InvalidInput
from solvers.routing.problem import MAX_SLOTS


def centre_names(resource: Resource) -> dict[str, str]:
    """A file may also call a work centre by its `name`, and in any letter case. Empty for one bottleneck."""
    centres = resource.work_centres or {}
    named = {each.name.casefold(): centre for centre, each in centres.items() if each.name}
    return named | {centre.casefold(): centre for centre in centres} | {centre: centre for centre in centres}


def terms_of(row: OrderRow, centres: Mapping[str, str]) -> Terms:
    """`centres` is from `centre_names`. Refusals read on from "order 'A-1'"."""
    price, due, cost = row.price, When.on(row.due_date), row.variable_cost or 0.0
    if not centres:
        return Terms((Operation(row.workload),), due_date=due, price=price, variable_cost=cost)
    require(
        row.operations,
        "",
        "names no work centre for some of its work; add the column, or set columns=work_centre:HEADING",
    )
    operations = []
    for each in row.operations or ():
        centre = centres.get(each.work_centre) or centres.get(each.work_centre.casefold()) if each.work_centre else None
        if each.work_centre and not centre:
            advice = nearest(each.work_centre, list(dict.fromkeys(centres.values())))
            raise InvalidInput("", f"is at {each.work_centre!r}, which is no work centre; {advice}")
        require((each.wait or 0) <= MAX_SLOTS, "", f"waits longer than the limit of {MAX_SLOTS} days")
        operations.append(Operation(each.workload, centre, 1, each.wait, each.name, each.line))
    lines = operations[-1].line
    require(len(operations) <= MAX_OPERATIONS, "", f"has more than the limit of {MAX_OPERATIONS:,} operations")
    require(len({each.line for each in operations if each.work_centre}) == lines, "", "has a line with only waits")
    return Terms(tuple(operations), due_date=due, price=price, variable_cost=cost, lines=(Line(),) * lines)
