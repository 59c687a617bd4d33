"""A resource at other levels of capacity, each with its own policy, all meeting the same simulated demand."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from app.history.centres import capacities_of, with_capacities
from app.history.rules import EFFORT, routed_policy
from app.history.schema import CapacityRequest
from app.resources.schema import MAX_CAPACITY, Resource
from app.resources.shops import problem_of, shop_of
from solvers import acceptance, routing
from solvers.common.kernels import Floats
from solvers.common.watch import Watch
from solvers.routing.work import CENTRE, STEPS

SIMULATED_ORDERS = 60_000
# With work centres: the orders whose hindsight is found, and those of them that are also put to a policy.
BOUNDED_ORDERS, DECIDED_ORDERS = 6_000, 1_000

Level = tuple[float, float]


@dataclass(frozen=True)
class CapacityLevel:
    regular: float
    overtime: float
    expected_profit: float
    """Over the horizon, from an empty book, after the cost of the capacity: with work centres, of this one's alone."""
    capacity_cost: float
    gain: float
    """Over the present capacity."""
    gain_standard_error: float
    utilisation: float
    """The share of regular capacity that is used."""
    overtime_used: float
    """Units over the horizon."""
    share_accepted: float

    @property
    def clearly_gains(self) -> bool:
        return self.gain > 2 * self.gain_standard_error


@dataclass(frozen=True)
class Result:
    profits: Floats
    """Of each run that was put to the policy."""
    used: Floats
    """The mean steps of regular time and of overtime, by work centre."""
    share_accepted: float


class Demand:
    """Runs of the resource's forecast. What is found for a shop is kept, since every work centre's study needs it."""

    def __init__(self, resource: Resource, now: float) -> None:
        self.resource, self.now = resource, now
        shop = self.shop(resource)
        self._bounds: dict[str, Floats] = {}
        self._results: dict[str, Result] = {}
        self.streams: list[Any]
        if isinstance(shop, routing.Shop):
            orders = max(shop.timing.expected_orders.sum(), 1)
            self.decided = int(np.clip(DECIDED_ORDERS / orders, 3, 40))
            self.streams = routing.sample_streams(shop, int(np.clip(BOUNDED_ORDERS / orders, 4, 40)), seed=2)
        else:
            self.decided = int(np.clip(SIMULATED_ORDERS / max(shop.expected_orders.sum(), 1), 4, 400))
            self.streams = acceptance.sample_streams(shop, self.decided, seed=2)

    def shop(self, resource: Resource) -> acceptance.Shop | routing.Shop:
        method = "approximate" if resource.method == "approximate" else "auto"
        shop = problem_of(resource.model_copy(update={"method": method}), self.now)
        assert shop
        return shop

    def steps(self, centre: int) -> float:
        """Asked of a work centre in a mean run."""
        if not self.resource.work_centres:
            return float(np.mean([stream.steps.sum() for stream in self.streams]))
        tables = (order.routing.operations for stream in self.streams for order in stream)
        return sum(int(table[table[:, CENTRE] == centre, STEPS].sum()) for table in tables) / len(self.streams)

    def bounds(self, resource: Resource, runs: int | None = None) -> Floats:
        if (key := f"{runs} {capacities_of(resource)}") not in self._bounds:
            shop = self.shop(resource)
            solver: Any = routing if isinstance(shop, routing.Shop) else acceptance
            self._bounds[key] = np.array(solver.hindsight_profits(shop, self.streams[:runs]))
        return self._bounds[key]

    def result(self, resource: Resource, watch: Watch) -> Result:
        if (key := str(capacities_of(resource))) not in self._results:
            shop, streams = self.shop(resource), self.streams[: self.decided]
            outcomes: list[Any]
            if isinstance(shop, routing.Shop):
                # A fit that the time limit cut short would be no match for the others.
                policy = routed_policy(shop, Watch(on_progress=watch.part(0, 0.5).report))
                outcomes = routing.run_policy(policy, streams, watch.part(0.5, 1), EFFORT)
            else:
                outcomes = acceptance.run_policy(acceptance.solve(shop, watch), streams)
            self._results[key] = Result(
                np.array([each.profit for each in outcomes]),
                np.array([(each.regular_used, each.overtime_used) for each in outcomes]).mean(axis=0).reshape(2, -1).T,
                float(np.mean([each.accepted for each in outcomes]) / (np.mean([*map(len, streams)]) or 1)),
            )
        return self._results[key]


class Study:
    """Of one work centre's level, or with None the one bottleneck's."""

    def __init__(self, demand: Demand, centre: str | None, request: CapacityRequest) -> None:
        self.demand, self.centre, self.resource, self._request = demand, centre, demand.resource, request
        self.capacity, shop = capacities_of(self.resource)[centre], shop_of(self.resource)
        self.number = shop.centre_numbers[centre]
        self.present: Level = float(np.mean(self.capacity.regular)), float(np.mean(self.capacity.overtime))
        self.regular_cost = request.regular_costs.get(centre or "", request.regular_cost)
        own = shop.centres[self.number]
        self.machines, week = own.machines, own.calendar.hours if own.calendar else {}
        # Holidays are paid for; days that are never worked are not.
        periods = map(shop.period, shop.horizon(demand.now).periods)
        paid = [sum(day.weekday() in week for day in each.days) if each else 1 for each in periods]
        self.paid_periods, self.paid_days = int(np.count_nonzero(paid)), sum(paid)

    @property
    def asked(self) -> float:
        """The level that would hold all the forecast's work."""
        work = self.demand.steps(self.number) * self.resource.step
        return work / max(self.paid_periods, 1) / self.capacity.bookable_share

    def at(self, level: Level) -> Resource:
        """A level other than the present one is the same in every period, exceptions aside."""
        changes = {} if level == self.present else {"regular": level[0], "overtime": level[1]}
        return with_capacities(self.resource, {self.centre: self.capacity.model_copy(update=changes)})

    def with_more(self, units: float) -> Resource:
        """More regular time in every period, however it varies now. Days on which it is shut stay so."""
        more = np.minimum(np.add(self.capacity.regular, units), MAX_CAPACITY).tolist()
        exceptions = [
            each.model_copy(update={"regular": min(each.regular + units, MAX_CAPACITY)}) if each.regular else each
            for each in self.capacity.exceptions
        ]
        changed = self.capacity.model_copy(update={"regular": more, "exceptions": exceptions})
        return with_capacities(self.resource, {self.centre: changed})

    def regular_steps(self, resource: Resource) -> int:
        return int(shop_of(resource).horizon(self.demand.now).centres[self.number].regular.sum())

    def cost(self, level: Level) -> float:
        return self.paid_periods * (level[0] * self.regular_cost + level[1] * self._request.standby_cost)

    def bound(self, level: Level, runs: int | None = None) -> float:
        return float(self.demand.bounds(self.at(level), runs).mean()) - self.cost(level)

    def solve(self, level: Level, watch: Watch, resource: Resource | None = None) -> CapacityLevel:
        demand, resource, extra_cost = (
            self.demand,
            resource or self.at(level),
            self.cost(level) - self.cost(self.present),
        )
        result, present = demand.result(resource, watch), demand.result(self.resource, watch)
        gains = result.profits - present.profits
        profit, gain, error = result.profits.mean(), gains.mean(), gains.std(ddof=1) / math.sqrt(len(gains))
        if len(gains) < len(demand.streams):
            bounds = demand.bounds(resource)
            profit, _ = _estimate(result.profits, bounds)
            gain, error = _estimate(gains, bounds - demand.bounds(self.resource))
        regular, overtime = result.used[self.number].tolist()
        return CapacityLevel(
            *level,
            expected_profit=float(profit) - self.cost(level),
            capacity_cost=self.cost(level),
            gain=float(gain) - extra_cost,
            gain_standard_error=float(error),
            utilisation=regular / max(self.regular_steps(resource), 1),
            overtime_used=overtime * self.resource.step,
            share_accepted=result.share_accepted,
        )


def _estimate(profits: Floats, bounds: Floats) -> tuple[float, float]:
    """The mean and its standard error. Hindsight is known for more runs and follows their luck: a control variate."""
    behind = profits - bounds[: len(profits)]
    variance = behind.var(ddof=1) / len(behind) + bounds.var(ddof=1) / len(bounds)
    return float(behind.mean() + bounds.mean()), math.sqrt(variance)
