"""The orders waiting for the line, with their checks and size limits."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

import numpy as np

from solvers.common.checks import in_range, one_of, require, unique_ids, whole_number, within_limit
from solvers.common.distributions import TAIL, Discrete, Distribution, Uncertain, as_distribution
from solvers.common.errors import TooLarge
from solvers.common.kernels import Floats, Ints

MAX_ORDERS = 1_000
MAX_UNSTARTED = 200
MAX_HORIZON = 5_000
MAX_LEAD_TIME = 5_000
MAX_COST = 1e12
_LAST_PERIOD = 1e12

Status: TypeAlias = Literal["unconfirmed", "confirmed", "started"]


@dataclass(frozen=True)
class PendingOrder:
    id: str
    lead_time: int
    holding_cost: float
    delay_cost: float
    status: Status = "unconfirmed"
    confirmation: Uncertain | None = None
    cancellation_probability: float = 0
    cancellation_cost: float = 0

    def __post_init__(self) -> None:
        whole_number("lead_time", self.lead_time, 1, _LAST_PERIOD)
        within_limit("lead_time", self.lead_time, MAX_LEAD_TIME, "periods", "use longer periods")
        for field in "holding_cost", "delay_cost", "cancellation_cost":
            in_range(field, getattr(self, field), 0, MAX_COST)
        in_range("cancellation_probability", self.cancellation_probability, 0, 1)
        one_of("status", self.status, get_args(Status))
        if self.confirmation is None:
            require(self.status != "unconfirmed", "confirmation", "is missing; an unconfirmed order needs one")
        elif not isinstance(self.confirmation, Distribution):
            in_range("confirmation", self.confirmation)


@dataclass(frozen=True)
class StartTimesProblem:
    orders: Sequence[PendingOrder]
    period: int = 1

    def __post_init__(self) -> None:
        whole_number("period", self.period, 1, _LAST_PERIOD)
        require(len(self.orders), "orders", "is empty; give at least one order")
        within_limit("orders", len(self.orders), MAX_ORDERS, "orders", "leave out those already started")
        unstarted = sum(order.status != "started" for order in self.orders)
        within_limit("orders", unstarted, MAX_UNSTARTED, "unstarted orders", "leave out those due last")
        unique_ids("orders", (order.id for order in self.orders))
        for index, order in enumerate(self.orders):
            if order.status == "unconfirmed":
                now, beyond = self._chance_open(order, np.array([0, MAX_HORIZON]))
                field = f"orders.{index}.confirmation"
                advice = "give a later forecast, or change the order's status"
                require(now > 1e-290, field, f"has no probability in or after period {self.period}; {advice}")
                if beyond > _negligible(order) * now:
                    advice = "use longer periods, or cut the forecast with `high`"
                    raise TooLarge(field, f"reaches past the limit of {MAX_HORIZON:,} periods from now; {advice}")

    def still_open(self, order: PendingOrder) -> Floats:
        """Entry t is the chance that no news has come t periods from now, up to the last period that it can come."""
        if order.status != "unconfirmed":
            return np.empty(0)
        chances = self._chance_open(order, np.arange(MAX_HORIZON))
        chances = np.minimum.accumulate(chances / chances[0])
        return chances[chances > _negligible(order)]

    def _chance_open(self, order: PendingOrder, ahead: Ints) -> Floats:
        """P(X >= period + ahead), with X rounded to whole periods."""
        forecast = as_distribution(order.confirmation or 0)
        if isinstance(forecast, Discrete) or _is_certain(forecast):
            values, chances = forecast.whole_units()
            return np.r_[np.cumsum(chances[::-1])[::-1], 0.0][np.searchsorted(values, self.period + ahead)]
        return forecast.survival(self.period + ahead - 0.5)


def _negligible(order: PendingOrder) -> float:
    """The tail that is cut from a forecast. Periods that are listed one by one are all kept."""
    return 0 if isinstance(order.confirmation, Discrete) else TAIL


def _is_certain(forecast: Distribution) -> bool:
    mean = forecast.expectation()
    return bool(forecast.survival(mean) == 0 and forecast.survival(np.nextafter(mean, -np.inf)) == 1)
