"""An RFQ as it is written in requests."""

from typing import Annotated, Any, Self, TypeAlias

from pydantic import Discriminator, Field, Tag, model_validator

from app.book import order
from app.resources.books import terms
from app.shared.dates import When
from app.shared.schema import Flag, NonNegative, Ordinal, Positive, Schema
from solvers.acceptance.problem import MAX_PERIODS
from solvers.common.checks import require

MAX_BATCH = 1000
MAX_PLANS = 100

Label: TypeAlias = Annotated[str, Field(max_length=200, pattern=r"^[^\x00-\x1f\x7f]*$")]
Paragraph: TypeAlias = Annotated[str, Field(max_length=2000, pattern=r"^[^\x00-\x08\x0b\x0c\x0e-\x1f\x7f]*$")]


class Slot(Schema):
    period: Ordinal = 1
    arrival: Ordinal = 1
    """Which of the period's orders this is."""


def _text_or_other(value: Any) -> str:
    return "<text>" if isinstance(value, str) else "<other>"


At: TypeAlias = Annotated[
    Annotated[When, Tag("<text>")] | Annotated[Slot, Tag("<other>")], Discriminator(_text_or_other)
]
Start: TypeAlias = Annotated[
    Annotated[When, Tag("<text>")] | Annotated[Ordinal, Tag("<other>")], Discriminator(_text_or_other)
]


class Terms(Schema):
    workload: Positive
    """Units on the bottleneck."""
    lead_time: Ordinal | None = None
    """Periods that the order may use, counting the current one. Give this or `due_date`."""
    due_date: When | None = None
    """A bare date means the close of that day at the plant."""
    price: NonNegative | None = None
    """For the whole order. Leave it out to ask only for the lowest price."""
    variable_cost: NonNegative = 0
    """For the whole order: material and all else that it alone causes, overtime apart."""
    splittable: Flag = True
    """If false, the periods used are consecutive."""
    earliest_start: Start | None = None
    """A period number or a date. In a fixed plan, a period counts only if its working time starts no earlier."""
    at: At | None = None
    """When the RFQ arrives. The default is the book's clock: now, or undated the first arrival of period 1."""
    customer: Label | None = None
    """Free text, like `description` and `reference`: shown, searched and exported."""
    description: Paragraph | None = None
    reference: Label | None = None

    def terms(self) -> order.Terms:
        return terms.parse({name: getattr(self, name) for name in TERMS})


TERMS = tuple(Terms.model_fields)


class Rfq(Terms):
    @model_validator(mode="after")
    def _one_deadline(self) -> Self:
        require((self.lead_time is None) != (self.due_date is None), "lead_time", "give one of lead_time and due_date")
        return self


class Batch(Schema):
    rfqs: list[Rfq] = Field(min_length=1, max_length=MAX_BATCH)


class CandidateRow(Schema):
    """The work in one period. Only the sum counts: regular time always goes first."""

    period: Ordinal
    regular: NonNegative = 0
    overtime: NonNegative = 0
    starts_on: When | None = None
    """Ignored, like `ends_on`, so that a returned allocation can be sent back."""
    ends_on: When | None = None


class PlansRequest(Rfq):
    limit: Annotated[Ordinal, Field(le=MAX_PLANS)] = 5
    candidates: list[Annotated[list[CandidateRow], Field(min_length=1, max_length=MAX_PERIODS)]] | None = Field(
        default=None, min_length=1, max_length=MAX_PLANS
    )
    """Allocations to choose among. Those that do not fit the book, the workload or the dates are left out."""
