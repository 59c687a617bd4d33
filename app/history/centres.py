"""A resource's capacities by work centre, where one bottleneck has no name, and the lines of a past order."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from app.exports import OperationRow, OrderRow
from app.resources.schema import Capacity, Resource


def capacities_of(resource: Resource) -> dict[str | None, Capacity]:
    """In the order in which the order book numbers them."""
    return dict(zip(resource.work_centres or [None], resource.capacities.values(), strict=True))


def with_capacities(resource: Resource, capacities: Mapping[str | None, Capacity]) -> Resource:
    if not resource.work_centres:
        return resource.model_copy(update={"capacity": capacities[None]})
    centres = {
        name: each.model_copy(update={"capacity": capacities.get(name, each.capacity)})
        for name, each in resource.work_centres.items()
    }
    return resource.model_copy(update={"work_centres": centres})


def by_line(rows: Sequence[OrderRow]) -> list[OrderRow]:
    """Each line as an order of its own, as a forecast has them. Price and cost are shared by workload."""
    found = []
    for row in rows:
        lines: dict[int, list[OperationRow]] = {}
        for each in row.operations or ():
            lines.setdefault(each.line, []).append(each)
        for line in lines.values():
            workload = sum(each.workload for each in line)
            price, cost = ((amount or 0) * workload / row.workload for amount in (row.price, row.variable_cost))
            found.append(replace(row, workload=workload, price=price, variable_cost=cost, operations=tuple(line)))
    return found
