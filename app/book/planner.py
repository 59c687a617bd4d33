"""What the order book asks of a planner, and the policy that a planner prices with."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from typing import Any, Self, TypeAlias

from app.book.enquiry import Enquiry
from app.book.matching import Step
from app.book.order import At, Order
from app.book.plan import CapacityWorth, Load, Plan, ScheduleRow
from app.book.position import Position
from app.book.quote import PolicyUsed
from app.book.shop import Horizon, Shop
from solvers import acceptance, routing

Stage: TypeAlias = acceptance.Stage | routing.Stage
OrderChanges: TypeAlias = Sequence[tuple[Order | None, Order]]
"""Each order as it was, if it was in the book, and as it is."""


@dataclass(frozen=True)
class Policy:
    used: PolicyUsed
    find_stage: Callable[[int], Any]
    """By period number: a stage of the kind that the shop needs, or None."""
    refusal: Callable[[], Exception] = LookupError
    """What to raise where a price is needed, and there is no stage to give it."""

    def stage(self, period: int) -> Any:
        stage = self.find_stage(period)
        if stage is None:
            raise self.refusal()
        return stage


NO_POLICY = Policy(PolicyUsed(0, "none", False), lambda period: None)


@dataclass(frozen=True)
class Misfit:
    """An order that cannot be added."""

    order: Order
    available: float
    """Units, like `needed`."""
    needed: float | None = None
    """At `work_centre`, where a routed order is tightest."""
    work_centre: str | None = None


class Planner(ABC):
    """Keeps the plan of the book's orders. Its arrays are replaced and never changed, so a copy is cheap."""

    position: Position

    def __init__(self, shop: Shop, horizon: Horizon, policy: Policy, orders: Mapping[str, Order]) -> None:
        self.shop, self.horizon, self.policy, self.orders = shop, horizon, policy, orders

    def copy(self, orders: Mapping[str, Order]) -> Self:
        twin = copy(self)
        twin.orders = orders
        return twin

    @property
    def reach(self) -> int:
        """How many periods ahead work may be planned, the current one included."""
        return min(self.horizon.last - self.position.period + 1, self.shop.max_lead_time or self.shop.periods)

    @abstractmethod
    def locate(self, at: At, now: float) -> Position: ...

    @abstractmethod
    def survey(self, at: At, now: float) -> Position:
        """Where a report stands."""

    @abstractmethod
    def advance(self, position: Position) -> list[Order]:
        """Let time pass, and return the orders that it changes."""

    @abstractmethod
    def update(self, changes: OrderChanges, enquiry: Enquiry | None = None) -> None:
        """Follow changes to orders. `enquiry` is the one whose offer was taken."""

    @abstractmethod
    def due_period(self, deadline: float) -> int:
        """The last period that an order due at this instant may use."""

    @abstractmethod
    def enquire(self, order: Order) -> Enquiry:
        """For an order that is in the book, its own time counts as free."""

    @abstractmethod
    def amended(self, order: Order, standing: Order, done: float | None) -> Order:
        """`order`, which has new terms, with the work that is done on `standing`."""

    @abstractmethod
    def left(self, order: Order) -> tuple[float, ...]:
        """The units that each operation still needs."""

    @abstractmethod
    def restated(self, order: Order, standing: Order, steps: Sequence[Step] | None) -> tuple[Order, bool]:
        """`order` with the work that `steps` leave, or else `standing` has, and whether it must be admitted again."""

    def eases(self, order: Order, standing: Order) -> bool:
        """Whether an amendment asks no more of the shop, so that it is never declined for lack of capacity."""
        return False

    @abstractmethod
    def confirmed(self, order: Order) -> Order | None:
        """A hold with its time made firm, or None if time has overtaken it."""

    @abstractmethod
    def closed(self, order: Order) -> Order:
        """An order that has ended, without the time that it gives back."""

    @abstractmethod
    def admit(self, orders: Sequence[Order], allow_late: bool) -> list[Order | Misfit]:
        """Each order in turn with time found for it, whatever its price. The plan holds none until it is updated."""

    @abstractmethod
    def plan_of(self, order: Order) -> Plan: ...

    def last_period(self) -> int:
        """The last with work that is not in an order's allocations; 0 if there is none."""
        return 0

    @abstractmethod
    def free(self) -> acceptance.Book:
        """The capacity that is left to sell, as the policy counts it."""

    def expected_profit(self) -> float:
        """From all orders still to come."""
        return self.policy.stage(self.position.period).expected_profit(self.free(), self.position.moment)

    def capacity_worth(self, centre: int | None = None) -> CapacityWorth:
        values = self.policy.stage(self.position.period).capacity_values(self.free(), self.position.moment)
        return CapacityWorth(**vars(values))

    def prepare(self) -> None:  # noqa: B027 (most planners have nothing to prepare)
        """Work out now what the next quote will need."""

    @abstractmethod
    def load(self, centre: int | None = None) -> Load:
        """Of one work centre, or of all together."""

    @abstractmethod
    def schedule(self) -> list[ScheduleRow]:
        """The booked work to come, in running order."""
