"""An RFQ as it is written in requests."""

from collections.abc import Iterable
from typing import Annotated, Any, ClassVar, Self, TypeAlias

from pydantic import Discriminator, Field, Tag, model_validator

from app.book import order
from app.quotes.lines import MAX_LINES, Line, Operations, Parts, worked_out
from app.resources.books import terms
from app.resources.routings import require_work
from app.shared.dates import When
from app.shared.schema import Flag, Name, NonNegative, Ordinal, Positive, Schema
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
    is_partial: ClassVar[bool] = False
    workload: Positive | None = None
    """Units on the bottleneck. With work centres, give `operations`, `part` or `lines` instead."""
    operations: Operations | None = None
    """They run in this order, and may return to a work centre."""
    part: Name | None = None
    """With `quantity`: a stored part, which gives the operations and the variable cost."""
    quantity: Positive | None = None
    lines: Annotated[list[Line], Field(min_length=1, max_length=MAX_LINES)] | None = None
    """Several parts or lists of operations, which run side by side to one due date."""
    lead_time: Ordinal | None = None
    """Periods that the order may use, counting the current one. Give this or `due_date`."""
    due_date: When | None = None
    """A bare date means the close of that day at the plant."""
    price: NonNegative | None = None
    """For the whole order. Leave it out to ask only for the lowest price."""
    variable_cost: NonNegative = 0
    """For the whole order: material and all else that it alone causes, overtime apart. It replaces that of parts."""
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

    @model_validator(mode="after")
    def _one_kind_of_work(self) -> Self:
        given = [name for name in WORK if getattr(self, name) is not None]
        require(given or self.is_partial, "workload", "is required; with work centres, give operations, part or lines")
        require(len(given) < 2, given[-1] if given else "", f"give only one of {', '.join(WORK)}")
        require(self.quantity or not self.part, "quantity", "is required with a part")
        require(self.part or not (self.quantity and given), "quantity", "goes with a part")
        require_work(self.operations)
        return self

    def part_ids(self) -> set[str]:
        return {each.part for each in (self, *(self.lines or ())) if each.part}

    def terms(self, parts: Parts) -> order.Terms:
        return order.Terms(**self._fields(TERMS, parts))

    def _fields(self, names: Iterable[str], parts: Parts) -> dict[str, Any]:
        """Those named, and the work, as fields of the book's terms."""
        fields = terms.parse_fields({name: getattr(self, name) for name in names})
        if self.operations or self.part or self.lines:
            lines = self.lines or [
                Line.model_construct(part=self.part, quantity=self.quantity, operations=self.operations)
            ]
            work = worked_out(lines, parts, bool(self.lines))
            if "variable_cost" in self.model_fields_set or not any(each.part or each.variable_cost for each in lines):
                del work["variable_cost"]
            fields |= work
        return fields


WORK = ("workload", "operations", "part", "lines")
TERMS = tuple(name for name in Terms.model_fields if name not in (*WORK[1:], "quantity"))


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
