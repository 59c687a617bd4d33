"""A resource as it is written in requests."""

import math
from dataclasses import fields
from decimal import Decimal
from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import Discriminator, Field, PlainSerializer, Tag, field_validator, model_validator

from app.resources.calendar import MAX_DATES, Calendar, WorkingHours
from app.resources.routings import CentreName, ForecastOperation, Machines, require_work
from app.shared.dates import Day
from app.shared.distributions import Discrete, Uncertain
from app.shared.schema import (
    Count,
    Flag,
    Name,
    NonNegative,
    Number,
    Ordinal,
    PerPeriod,
    Positive,
    Schema,
    Share,
    Storable,
    built,
)
from solvers import acceptance, bidding, routing
from solvers.acceptance.problem import MAX_ORDER_TYPES, MAX_PERIODS
from solvers.common.checks import per_period, require
from solvers.routing.problem import MAX_CENTRES, MAX_STEPS_IN_LINE

MAX_CAPACITY = 1e9
MAX_DATE_RANGES = 500
MAX_HANDOVER = 60
Mix: TypeAlias = Annotated[
    Annotated[Share, Tag("<number>")] | Annotated[list[Share], Field(max_length=MAX_PERIODS), Tag("<list>")],
    Discriminator(lambda value: "<list>" if isinstance(value, list) else "<number>"),
    PlainSerializer(lambda value: value),
]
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


class WorkCentre(Schema):
    name: Name | None = None
    capacity: Capacity
    """The total of all its machines."""
    machines: Machines = 1
    """One operation uses one machine's share at a time, unless it gives its own `machines`."""
    minimum_margin: NonNegative | None = None
    """Per unit of work here. The default is the resource's."""
    working_hours: WorkingHours | None = None
    """As in the calendar, whose hours are the default."""
    closed: list[Day] = Field(default=[], max_length=MAX_DATES)
    """Beside the calendar's."""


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
    name: Name | None = None
    probability: Mix
    """With work centres it may be a list by period, for a mix that changes."""
    workload: Uncertain | None = None
    operations: Annotated[list[ForecastOperation], Field(min_length=1, max_length=MAX_STEPS_IN_LINE)] | None = None
    """With work centres, in place of `workload`. A `unit_margin` is paid on their total."""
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

    @model_validator(mode="after")
    def _one_kind_of_work(self) -> Self:
        require((self.workload is None) != (self.operations is None), "workload", "give one of workload and operations")
        require(self.operations or not isinstance(self.probability, list), "probability", "a list needs work centres")
        require(self.splittable or not self.operations, "splittable", "an operation may always be interrupted")
        require_work(self.operations)
        return self

    def build(self) -> acceptance.OrderType | routing.OrderType:
        kind = routing.OrderType if self.operations else acceptance.OrderType
        return kind(**{field.name: built(field.name, getattr(self, field.name)) for field in fields(kind)})


class DemandSeason(DateRange):
    factor: Factor


class Forecast(Schema):
    """The orders that would be won if they were accepted. All seasonal factors multiply the Poisson rate."""

    service_fields = frozenset({"seasons", "month_factors", "weekday_factors"})
    arrivals: Arrivals
    order_types: list[OrderType] = Field(min_length=1, max_length=MAX_ORDER_TYPES)
    seasons: list[DemandSeason] = Field(default=[], max_length=MAX_DATE_RANGES)
    month_factors: Annotated[list[Factor], Field(min_length=12, max_length=12)] | None = None
    """January to December."""
    weekday_factors: Annotated[list[Factor], Field(min_length=7, max_length=7)] | None = None
    """Monday to Sunday."""

    def build(self) -> acceptance.Forecast | routing.Forecast:
        kind = routing.Forecast if self.order_types[0].operations else acceptance.Forecast
        return kind(built("arrivals", self.arrivals), built("order_types", self.order_types))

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
    capacity: Capacity | None = None
    """Of one bottleneck. Give this or `work_centres`."""
    work_centres: Annotated[dict[CentreName, WorkCentre], Field(min_length=1, max_length=MAX_CENTRES)] | None = None
    """By the names that operations use. They always have a moving plan."""
    handover: Annotated[Count, Field(le=MAX_HANDOVER)] | None = None
    """With work centres: the working days, or periods, from one operation's last to the next one's first.

    The default is 1. With 0 they may share one.
    """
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

    @property
    def capacities(self) -> dict[str, Capacity]:
        """By their fields."""
        centres = {f"work_centres.{name}.capacity": each.capacity for name, each in (self.work_centres or {}).items()}
        return {"capacity": self.capacity} if self.capacity else centres

    @model_validator(mode="after")
    def _one_kind_of_shop(self) -> Self:
        routed = self.work_centres is not None
        require(routed != (self.capacity is not None), "capacity", "give one of capacity and work_centres")
        for index, kind in enumerate(self.forecast.order_types if self.forecast else ()):
            field, other = ("operations", "work centres") if routed else ("workload", "one bottleneck")
            require(getattr(kind, field), f"forecast.order_types.{index}.{field}", f"is required for {other}")
        require(routed or self.handover is None, "handover", "needs work_centres")
        if routed:
            require(self.replan or "replan" not in self.model_fields_set, "replan", "work centres need a moving plan")
            self.replan, self.handover = True, 1 if self.handover is None else self.handover
        return self

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        require(Decimal(str(self.step)) * 10**6 % 1 == 0, "step", f"must have at most 6 decimals, got {self.step}")
        require(self.replan or self.progress == "assumed", "progress", 'reported needs a moving plan: "replan": true')
        require(not self.replan or self.method != "exact", "method", "a moving plan needs auto or approximate")
        amounts = "regular", "overtime", "overtime_cost"
        lists = {f"{field}.{name}": getattr(each, name) for field, each in self.capacities.items() for name in amounts}
        dated = [f"{field}.exceptions" for field, each in self.capacities.items() if each.exceptions]
        for centre, each in (self.work_centres or {}).items():
            dated += [f"work_centres.{centre}.{name}" for name in ("working_hours", "closed") if getattr(each, name)]
        if self.forecast:
            arrivals = self.forecast.arrivals
            lists |= {f"forecast.arrivals.{name}": getattr(arrivals, name) for name in ("per_period", "probability")}
            mixes = ((index, kind.probability) for index, kind in enumerate(self.forecast.order_types))
            lists |= {f"forecast.order_types.{index}.probability": mix for index, mix in mixes if isinstance(mix, list)}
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
