"""The request for assigning uncertain demands to facilities."""

from typing import Annotated, Any, Literal, TypeAlias

from pydantic import Discriminator, Field, Tag

from app.models.model import Model, ModelRequest
from app.shared.schema import Flag, Name, NonNegative, Positive, Schema
from solvers import assignment
from solvers.assignment.problem import MAX_DEMANDS, MAX_FACILITIES
from solvers.common.distributions import Normal


class NormalQuantity(Schema):
    """A normal volume, neither rounded nor truncated."""

    builds = Normal
    service_fields = frozenset({"kind"})

    kind: Literal["normal"]
    mean: Positive
    std: NonNegative


def _shape(value: Any) -> str:
    return "<object>" if isinstance(value, dict | Schema) else "<number>"


Quantity: TypeAlias = Annotated[
    Annotated[Positive, Tag("<number>")] | Annotated[NormalQuantity, Tag("<object>")], Discriminator(_shape)
]
CostByFacility: TypeAlias = Annotated[
    Annotated[NonNegative, Tag("<number>")]
    | Annotated[dict[Name, NonNegative], Field(max_length=MAX_FACILITIES), Tag("<object>")],
    Discriminator(_shape),
]


class Facility(Schema):
    builds = assignment.Facility

    id: Name
    """Unique among the facilities."""
    capacity: NonNegative
    """The units that it can serve without overflow."""
    overflow_cost: NonNegative
    """The extra cost of each unit beyond its capacity."""


class CustomerDemand(Schema):
    builds = assignment.CustomerDemand

    id: Name
    """Unique among the demands."""
    quantity: Quantity
    """A certain number of units, or a normal distribution."""
    unit_price: NonNegative = 0
    """Revenue for each unit."""
    unit_cost: CostByFacility = 0
    """One cost per unit, or one by facility id. A facility that is left out cannot serve this demand."""


class AssignmentRequest(ModelRequest):
    builds = assignment.AssignmentProblem

    facilities: list[Facility] = Field(min_length=1, max_length=MAX_FACILITIES)
    """The plants that can serve demands."""
    demands: list[CustomerDemand] = Field(max_length=MAX_DEMANDS)
    """Each goes whole to one facility, before its volume is known."""
    must_assign: Flag = True
    """False if demands may be declined, at no cost."""


MODEL = Model(
    path="/v1/planning/assignment",
    summary="Which facility should serve each customer of uncertain volume, and which customers to decline",
    request=AssignmentRequest,
    answer=assignment.AssignmentAnswer,
    solver=assignment,
    objective="expected_profit",
)
