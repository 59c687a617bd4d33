"""A shop of several work centres and its forecast: all that determines a policy. Every check runs on construction."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solvers import acceptance
from solvers.acceptance.problem import MAX_AMOUNT, MAX_ORDER_TYPES
from solvers.common.checks import PerPeriod, in_range, per_period, require, whole_number, within_limit
from solvers.common.distributions import Uncertain, as_distribution
from solvers.common.errors import InvalidInput
from solvers.common.kernels import Floats, Ints
from solvers.routing.work import Slots

MAX_CENTRES = 100
MAX_MACHINES = 1_000
MAX_STEPS_IN_LINE = 100
MAX_SLOTS = 800
MAX_CENTRE_SLOTS = 30_000
MAX_FORECAST_STEPS = 30_000
MAX_REACH = 1_200_000
MAX_FIT_WORK = 100_000_000


@dataclass(frozen=True)
class Centre:
    """Capacities are totals over its `machines`, in units a period."""

    name: str
    regular: PerPeriod
    overtime: PerPeriod = 0
    overtime_cost: PerPeriod = 0
    machines: int = 1
    minimum_margin: float = 0
    """Per unit of work here."""


@dataclass(frozen=True)
class Operation:
    """Either a `workload` at a `work_centre`, on up to so many `machines` at once, or a `wait` of some working days."""

    work_centre: str | None = None
    workload: Uncertain | None = None
    machines: int = 1
    wait: int | None = None
    name: str | None = None

    def __post_init__(self) -> None:
        require((self.work_centre is None) != (self.wait is None), "work_centre", "give one of work_centre and wait")
        require(
            (self.workload is None) == (self.work_centre is None), "workload", "goes with a work_centre, and only there"
        )
        whole_number("machines", self.machines, 1, MAX_MACHINES)
        if self.wait is not None:
            whole_number("wait", self.wait, 1, MAX_SLOTS)
        else:
            require(0 < self.mean <= MAX_AMOUNT, "workload", f"must be above 0 and at most 1e15, got {self.mean:g}")

    @cached_property
    def mean(self) -> float:
        return 0.0 if self.workload is None else as_distribution(self.workload).expectation()


@dataclass(frozen=True)
class OrderType:
    """Workloads, lead time and margin are drawn independently. A `unit_margin` is paid on the total workload."""

    probability: PerPeriod
    operations: Sequence[Operation]
    lead_time: Uncertain
    margin: Uncertain | None = None
    unit_margin: Uncertain | None = None
    earliest_start: int = 1
    name: str | None = None

    def __post_init__(self) -> None:
        within_limit("operations", len(self.operations), MAX_STEPS_IN_LINE, "operations")
        require(any(each.work_centre for each in self.operations), "operations", "needs one at a work centre")
        per_period("probability", self.probability, np.size(self.probability), 0, 1.01)
        # The terms that a routing does not change are checked as for one bottleneck.
        acceptance.OrderType(1, 1, self.lead_time, self.margin, self.unit_margin, True, self.earliest_start)


@dataclass(frozen=True)
class Forecast:
    arrivals: acceptance.Arrivals
    order_types: Sequence[OrderType]

    def __post_init__(self) -> None:
        require(len(self.order_types), "order_types", "is empty; give at least one order type")
        within_limit("order_types", len(self.order_types), MAX_ORDER_TYPES, "order types")
        steps = sum(len(kind.operations) for kind in self.order_types)
        within_limit("order_types", steps, MAX_FORECAST_STEPS, "operations in all", "use fewer order types")


@dataclass(frozen=True)
class Shop:
    """Work is planned by the slot: a working day, or where `days` is left at 1, a period."""

    periods: int
    centres: Sequence[Centre]
    forecast: Forecast
    handover: int = 1
    """Slots from one operation's last to the next one's first. With 0 they may share one."""
    days: PerPeriod = 1
    """The slots in each period, over which its capacity is spread evenly."""
    step: float = 1
    interest_rate: float = 0
    max_lead_time: int | None = None
    perishing: bool = False
    """At share e of a period, at most 1 - e of its capacity can still be used."""

    def __post_init__(self) -> None:
        require(len(self.centres), "work_centres", "is empty; give at least one work centre")
        require(len(self.centre_numbers) == len(self.centres), "work_centres", "two have the same name")
        whole_number("handover", self.handover, 0, MAX_SLOTS)
        self.timing  # noqa: B018 (its checks)
        require_plannable(len(self.centres), int(self.first_slots[-1]))
        for centre in self.centres:
            whole_number(f"work_centres.{centre.name}.machines", centre.machines, 1, MAX_MACHINES)
            in_range(f"work_centres.{centre.name}.minimum_margin", centre.minimum_margin, 0, MAX_AMOUNT)
        self.bottlenecks, self.mix  # noqa: B018
        for index, kind in enumerate(self.forecast.order_types):
            for turn, each in enumerate(kind.operations):
                field, known = f"forecast.order_types.{index}.operations.{turn}.work_centre", self.centre_numbers
                message = f"must be one of {', '.join(known)}, got {each.work_centre!r}"
                require(each.work_centre is None or each.work_centre in known, field, message)
        advice, reach = (
            "use fewer or longer periods, or a shorter max_lead_time",
            self.mix.mean(axis=0) @ self._lead_times,
        )
        reach *= np.count_nonzero(self.steps.any(axis=1))
        within_limit("forecast", round(reach), MAX_REACH, "work centres times periods times mean lead time", advice)
        within_limit("forecast", self.fit_work, MAX_FIT_WORK, "steps of search over all arrivals", advice)

    @property
    def fit_work(self) -> float:
        """Each operation searches its order's lead time, once for each of the cells into which the fit cuts it."""
        totals = self.steps.sum(axis=1)
        usual = np.maximum(totals.sum(axis=1) / np.maximum(np.count_nonzero(totals, axis=1), 1), 1) * self.step
        capacity, cells = dict(zip(self.centre_numbers, usual.tolist(), strict=True)), []
        for kind in self.forecast.order_types:
            spans = [each.mean / capacity[each.work_centre] for each in kind.operations if each.work_centre]
            cells.append(len(self.centres) + sum(8 + 8 * min(span, self.periods) for span in spans))
        # The backward pass steps through at most some thousands of arrivals. Only the forward pass meets them all.
        arrivals = float(self.timing.expected_orders.sum())
        weight = min(1, 3_000 / max(arrivals, 1)) + 0.1
        orders = weight * self.timing.expected_orders + (self.timing.expected_orders > 0)
        return float(orders @ self.mix @ (np.array(cells) * (self._lead_times + 20)))

    @cached_property
    def _lead_times(self) -> Floats:
        means = [as_distribution(kind.lead_time).expectation() for kind in self.forecast.order_types]
        return np.clip(means, 1, min(self.timing.reach, self.periods))

    @cached_property
    def centre_numbers(self) -> dict[str, int]:
        return {centre.name: index for index, centre in enumerate(self.centres)}

    @cached_property
    def timing(self) -> acceptance.Shop:
        """A shop without capacity, which has this one's periods, arrivals and interest."""
        forecast = acceptance.Forecast(self.forecast.arrivals, [acceptance.OrderType(1, 1, 1, margin=1)])
        settings = {"step": self.step, "interest_rate": self.interest_rate, "max_lead_time": self.max_lead_time}
        return acceptance.Shop(self.periods, 0, forecast, **settings)  # type: ignore[arg-type]

    @cached_property
    def bottlenecks(self) -> list[acceptance.Shop]:
        """Each work centre's capacity, checked and in steps."""
        shops = []
        for each in self.centres:
            try:
                capacity = each.regular, self.timing.forecast, each.overtime, each.overtime_cost
                shops.append(acceptance.Shop(self.periods, *capacity, self.step))
            except InvalidInput as error:
                raise error.within(f"work_centres.{each.name}") from None
        return shops

    @cached_property
    def steps(self) -> Ints:
        """By work centre, kind and period."""
        return np.array([(each.regular_steps, each.overtime_steps) for each in self.bottlenecks]) * (
            self.slot_counts > 0
        )

    @cached_property
    def overtime_costs(self) -> Floats:
        """Per step, by work centre and period."""
        return np.array([each.overtime_costs for each in self.bottlenecks]) * self.step

    @cached_property
    def slot_counts(self) -> Ints:
        return per_period("days", self.days, self.periods, 0, 31).astype(np.int64)

    @cached_property
    def first_slots(self) -> Ints:
        """Of each period, and of the horizon."""
        return np.append(0, self.slot_counts.cumsum())

    @cached_property
    def slots(self) -> Slots:
        period = np.repeat(np.arange(self.periods), self.slot_counts)
        day, days, whole = (
            np.arange(len(period)) - self.first_slots[period],
            self.slot_counts[period],
            self.steps[:, :, period],
        )
        machines, counted = np.array([each.machines for each in self.centres]), np.ones(len(period), dtype=np.bool_)
        steps = whole * (day + 1) // days - whole * day // days
        return Slots(steps, np.ascontiguousarray(self.overtime_costs[:, period]), machines, period, counted)

    @cached_property
    def mix(self) -> Floats:
        """By period, the chance that an order is of each type."""
        kinds = enumerate(self.forecast.order_types)
        chances = np.column_stack(
            [
                per_period(f"forecast.order_types.{index}.probability", kind.probability, self.periods)
                for index, kind in kinds
            ]
        )
        totals = chances.sum(axis=1)
        for period in np.flatnonzero(
            (abs(totals - 1) > 0.01 + 1e-12) & ((totals > 0) | (self.timing.expected_orders > 0))
        )[:1]:
            when = f" in period {period + 1}" * bool(np.ptp(totals))
            raise InvalidInput(
                "forecast.order_types", f"probabilities add up to {totals[period]:g}{when}; they must add to 1"
            )
        return np.where(totals[:, None] > 0, chances / np.maximum(totals, 1e-9)[:, None], 1 / chances.shape[1])


def require_plannable(centres: int, slots: int) -> None:
    advice = "shorten the horizon"
    within_limit("work_centres", centres, MAX_CENTRES, "work centres")
    within_limit("calendar.periods", slots, MAX_SLOTS, "working days with work centres", advice)
    within_limit("calendar.periods", centres * slots, MAX_CENTRE_SLOTS, "work centres times working days", advice)


def gaps(waits: Sequence[int | None], handover: int) -> tuple[int, list[int], int]:
    """From each step's wait, None for an operation: the days before the first, each one's GAP, and the days after."""
    found, waited = [], 0
    for wait in waits:
        if wait is None:
            found.append(waited)
        waited = 0 if wait is None else waited + wait
    return found[0], [handover] + [each + 1 if each else handover for each in found[1:]], waited
