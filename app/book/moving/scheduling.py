"""What a moving planner asks of a solver, whether the shop has one bottleneck or several work centres."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from app.book.enquiry import Enquiry
from app.book.moving.open_work import OpenWork
from app.book.moving.run_list import RunList
from app.book.moving.slots import Slots
from app.book.order import Order
from app.book.planner import Misfit, Stage
from app.book.position import Position
from app.book.shop import Shop
from solvers.common.kernels import Floats


class Scheduling(ABC):
    """The open work at one time. `previous` is the plan so far, and work may be planned `reach` periods ahead."""

    def __init__(
        self,
        shop: Shop,
        position: Position,
        reach: int,
        slots: Slots,
        work: OpenWork,
        previous: RunList,
        stage: Stage | None,
    ) -> None:
        self.shop, self.position, self.reach, self.slots = shop, position, reach, slots
        self.work, self.previous, self.stage = work, previous, stage
        self.limit = int(slots.period.searchsorted(position.period + reach)) - 1
        """The last slot within reach."""
        periods = int(slots.period[-1]) - position.period + 1 if len(slots) else 1
        self.growth: Floats = stage.growth(periods) if stage else np.ones(periods)
        self._hand_over()

    @abstractmethod
    def _hand_over(self) -> None:
        """Put the work in the solver's terms."""

    @abstractmethod
    def plan(self) -> RunList: ...

    @abstractmethod
    def without_holds(self) -> RunList:
        """What the shop does for as long as no hold is confirmed: the same overtime, and no waiting for them."""

    @abstractmethod
    def admit(self, order: Order, allow_late: bool) -> bool:
        """Whether the order can be on time. It is kept if so, or with `allow_late`."""

    def admitted(self) -> RunList:
        """The plan to go on from, once orders have been admitted."""
        return self.previous

    @abstractmethod
    def misfit(self, order: Order) -> Misfit: ...

    @abstractmethod
    def enquire(self, order: Order) -> "MovingEnquiry": ...


class MovingEnquiry(Enquiry):
    """Its due dates are slots, and `last` is the order's own."""

    def __init__(self, scheduling: Scheduling, order: Order, last: int) -> None:
        super().__init__(scheduling.shop, order)
        self._scheduling, self._last, self.reach, first = scheduling, last, scheduling.reach, scheduling.position.period
        self.lead_time = min(max(order.due_period - first + 1, 0), self.reach)
        self.past_reach = order.due_period - first >= self.reach
        self.due_period = first + self.lead_time - 1
        self.due_date = self.shop.finish_date(self.due_period) if self.past_reach else order.due_on

    @abstractmethod
    def run_list(self) -> RunList | None:
        """With the order in it."""

    def take(self) -> Order:
        assert self.order.progress
        return replace(self.order, progress=replace(self.order.progress, makes_way=False))

    def later_dates(self) -> Sequence[int]:
        ends = self._scheduling.slots.end[self._last + 1 : self._scheduling.limit + 1]
        return (np.flatnonzero(ends % 1 == 0) + self._last + 1).tolist()

    def period_ends(self) -> Sequence[int]:
        periods = np.arange(self._scheduling.position.period, self._scheduling.work.horizon.last + 1)
        return (self._scheduling.slots.period.searchsorted(periods, "right") - 1).tolist()

    def date_of(self, due: int) -> tuple[int, date | None]:
        if due < 0:
            return 0, None
        period, day = self._scheduling.slots.finishes[due]
        return period - self._scheduling.position.period + 1, day

    def _growth(self, last: int) -> float:
        """The price is counted as earned on the due date, since the work may move until then."""
        return float(self._scheduling.growth[self.date_of(last)[0] - 1])
