"""A resource as it is written in requests."""

import math
from decimal import Decimal
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from app.resources.calendar import Calendar
from app.shared.dates import Day
from app.shared.distributions import Discrete, Uncertain
from app.shared.schema import Flag, Name, NonNegative, Number, Ordinal, PerPeriod, Positive, Schema, Share, Storable
from solvers import acceptance, bidding
from solvers.acceptance.problem import MAX_ORDER_TYPES
from solvers.common.checks import per_period, require

MAX_CAPACITY = 1e9
MAX_DATE_RANGES = 500
Factor = Annotated[float, Field(strict=True, ge=0, le=1000)]


class DateRange(Schema):
    first: Day = Field(alias="from")
    last: Day = Field(alias="to")
    """Included."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        require(self.first <= self.last, "to", f"must not lie before {self.first}, got {self.last}")
        return self


class CapacityException(DateRange):
    """Other capacity, still counted per whole period, on these days. Where exceptions overlap, the later one holds."""

    regular: Annotated[float, Field(strict=True, ge=0, le=MAX_CAPACITY)] | None = None
    overtime: Annotated[float, Field(strict=True, ge=0, le=MAX_CAPACITY)] | None = None

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        require(self.regular is not None or self.overtime is not None, "regular", "give regular, overtime or both")
        return self


class Capacity(Schema):
    regular: PerPeriod
    """Units in a period without holidays, free to use."""
    overtime: PerPeriod = 0
    overtime_cost: PerPeriod = 0
    """Per unit of overtime."""
    bookable_share: Annotated[float, Field(strict=True, gt=0, le=1)] = 1
    """The share of both that may be promised; the rest is kept for the unforeseen."""
    exceptions: list[CapacityException] = Field(default=[], max_length=MAX_DATE_RANGES)


class Arrivals(Schema):
    builds = acceptance.Arrivals
    kind: Literal["fixed", "poisson"]
    per_period: PerPeriod
    """`poisson`: the mean number of orders. `fixed`: the number of slots."""
    probability: PerPeriod = 1
    """The chance that a slot brings an order."""
    dispersion: Positive = 1
    """Variance over mean of a period's count. Above 1, Poisson orders come in bursts."""


class OrderType(Schema):
    builds = acceptance.OrderType
    name: Name | None = None
    probability: Share
    workload: Uncertain
    lead_time: Uncertain
    """Periods that the order may use, counting the one in which it arrives."""
    margin: Uncertain | None = None
    """Price less variable cost, per order. Give this or `unit_margin`."""
    unit_margin: Uncertain | None = None
    splittable: Flag = True
    earliest_start: Ordinal = 1
    """The first period that it may use, the one in which it arrives counting as 1."""

    @field_validator("workload", "lead_time", "margin", "unit_margin")
    @classmethod
    def _scale_rounded_probabilities(cls, value: Any) -> Any:
        if isinstance(value, Discrete) and 1e-9 < abs((total := math.fsum(value.probabilities)) - 1) <= 0.01 + 1e-12:
            value.probabilities = [probability / total for probability in value.probabilities]
        return value


class DemandSeason(DateRange):
    factor: Factor


class Forecast(Schema):
    """The orders that would be won if they were accepted. All seasonal factors multiply the Poisson rate."""

    builds = acceptance.Forecast
    service_fields = frozenset({"seasons", "month_factors", "weekday_factors"})
    arrivals: Arrivals
    order_types: list[OrderType] = Field(min_length=1, max_length=MAX_ORDER_TYPES)
    seasons: list[DemandSeason] = Field(default=[], max_length=MAX_DATE_RANGES)
    month_factors: Annotated[list[Factor], Field(min_length=12, max_length=12)] | None = None
    """January to December."""
    weekday_factors: Annotated[list[Factor], Field(min_length=7, max_length=7)] | None = None
    """Monday to Sunday."""

    @property
    def seasonal_fields(self) -> list[str]:
        return sorted(name for name in self.service_fields if getattr(self, name))


class WinCurve(Schema):
    """The chance of winning is 1 / (1 + exp(-(intercept + unit_price * price per unit + lead_time * periods)))."""

    builds = bidding.WinCurve
    intercept: Number
    unit_price: Number
    """Negative: dearer bids win less often."""
    lead_time: Number = 0
    min_unit_price: NonNegative
    """With `max_unit_price`, the range of prices seen. Nothing is recommended outside it."""
    max_unit_price: NonNegative
    min_lead_time: Ordinal | None = None
    max_lead_time: Ordinal | None = None


class Resource(Storable):
    name: Name | None = None
    unit: Annotated[Name, Field(max_length=30)] = "hour"
    step: Annotated[float, Field(strict=True, ge=1e-6, le=1e9)] = 1
    """The smallest amount that is planned. Workloads round up to it, capacities down."""
    currency: Annotated[str, Field(pattern=r"^[A-Z]{3}$")] | None = None
    """An ISO 4217 code, for display."""
    interest_rate: Share = 0
    """Per period."""
    calendar: Calendar
    capacity: Capacity
    forecast: Forecast | None = None
    win_curve: WinCurve | None = None
    max_lead_time: Ordinal | None = None
    """The furthest ahead that work is ever planned, in periods."""
    method: Literal["auto", "exact", "approximate"] = "auto"
    replan: Flag = False
    """Promise only the date, and let the plan move. If false, each order keeps the periods that it was booked into."""
    progress: Literal["assumed", "reported"] = "assumed"
    """In a moving plan: whether planned time that has passed counts as worked, or only what is reported."""
    minimum_margin: NonNegative = 0
    """Per unit: the threshold is at least the variable cost, plus overtime, plus this."""

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        require(Decimal(str(self.step)) * 10**6 % 1 == 0, "step", f"must have at most 6 decimals, got {self.step}")
        require(self.replan or self.progress == "assumed", "progress", 'reported needs a moving plan: "replan": true')
        require(not self.replan or self.method != "exact", "method", "a moving plan needs auto or approximate")
        lists = {f"capacity.{name}": getattr(self.capacity, name) for name in ("regular", "overtime", "overtime_cost")}
        dated = ["capacity.exceptions"] if self.capacity.exceptions else []
        if self.forecast:
            arrivals = self.forecast.arrivals
            lists |= {f"forecast.arrivals.{name}": getattr(arrivals, name) for name in ("per_period", "probability")}
            for name in self.forecast.seasonal_fields:
                require(arrivals.kind == "poisson", f"forecast.{name}", "needs poisson arrivals")
                dated.append(f"forecast.{name}")
        for field in dated:
            require(self.calendar.start, field, "needs a dated calendar: give calendar.period and calendar.start")
        for field, value in lists.items():
            advice = "a rolling calendar takes one number, varied by capacity.exceptions or forecast.seasons"
            require(not (self.calendar.rolling and isinstance(value, list)), field, advice)
            per_period(field, value, self.calendar.periods, 0, math.inf if "cost" in field else MAX_CAPACITY)
        return self
