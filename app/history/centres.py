"""A resource's capacities by work centre, where one bottleneck has no name, and the lines of a past order."""

from collections.abc import Mapping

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


def lines_of(row: OrderRow) -> list[tuple[list[OperationRow], float]]:
    """Each line's operations, and its part of the order's margin, which is shared by workload."""
    lines: dict[int, list[OperationRow]] = {}
    for each in row.operations or ():
        lines.setdefault(each.line, []).append(each)
    rate = ((row.price or 0) - (row.variable_cost or 0)) / row.workload
    return [(line, rate * sum(each.workload for each in line)) for line in lines.values()]
