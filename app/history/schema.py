"""What can be asked of a resource's history."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from app.resources.routings import CentreName
from app.resources.schema import MAX_CAPACITY
from app.shared.dates import Day
from app.shared.schema import Flag, Name, NonNegative, Ordinal, Schema
from solvers.common.checks import require
from solvers.routing.problem import MAX_CENTRES

Levels = Annotated[
    list[Annotated[float, Field(strict=True, ge=0, le=MAX_CAPACITY)]], Field(min_length=1, max_length=25)
]


class Selection(Schema):
    first: Day | None = Field(default=None, alias="from")
    """Leaves out the orders that came before this day."""
    last: Day | None = Field(default=None, alias="to")
    """Leaves out the orders that came after this day."""
    segment: Name | None = None
    """Uses only the imported orders of this segment."""
    period: Literal["day", "week", "month"] | None = None
    """How long a period is, if the resource's calendar is undated. The default is a week; with work centres, a day."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.first and self.last:
            require(self.first <= self.last, "to", f"must not lie before {self.first}, got {self.last}")
        return self


class FitRequest(Selection):
    apply: Flag = False
    """Makes the fit the resource's own. Otherwise it is only shown."""


class BacktestRequest(Selection):
    split_date: Day | None = None
    """The replay starts with the period that holds this day. The default is halfway through the history."""
    refit_every: Ordinal | None = None
    """Periods after which the forecast and the flat rate are fitted again, on the orders so far.

    The default is a quarter, or a tenth of the replay if that is longer.
    """


class CapacityRequest(Schema):
    regular_cost: NonNegative
    """Of holding one regular unit for one period, used or not."""
    regular_costs: dict[CentreName, NonNegative] = Field(default={}, max_length=MAX_CENTRES)
    """The same for the work centres whose cost differs."""
    work_centre: CentreName | None = None
    """The one whose levels to study. Without it, work centres are compared on one more unit and one more shift."""
    shift: Annotated[float, Field(strict=True, gt=0, le=MAX_CAPACITY)] | None = None
    """The units a period that a shift adds. The default is one machine's time, and at most 8 hours a working day."""
    standby_cost: NonNegative = 0
    """Of keeping one overtime unit on call for one period. Using it costs the resource's `overtime_cost` on top."""
    regular_levels: Levels | None = None
    """Units a period to choose from. The default is seven around the most promising."""
    overtime_levels: Levels | None = None
    """The default is none, the present overtime, and twice that; at a work centre, only the present."""
    time_limit: Annotated[float, Field(strict=True, gt=0, le=600)] = 30
    """Seconds, after which no further level is started."""
