"""A solved shop, and one period of it: the prices that a scheduler needs at any moment in that period."""

import math
from dataclasses import dataclass

import numpy as np

from solvers.acceptance import Moment, PolicySummary
from solvers.acceptance.outlook import share_arrived
from solvers.acceptance.packing import pack, unpack
from solvers.common.checks import in_range
from solvers.common.kernels import Floats, Ints
from solvers.routing.fitting import Curves, Rows
from solvers.routing.problem import Shop
from solvers.routing.work import Prices


@dataclass(frozen=True)
class Stage:
    cells: Ints
    """By period from this one on, work centre and kind."""
    near: Rows
    far: Rows
    """The prices after those in a row of `near`."""
    arrivals: int
    """The period's fixed slots, or its Poisson rate rounded up. At least 1."""
    poisson: bool
    perishing: bool
    interest_rate: float
    profits: Floats
    """At the period's start and at its end: the profit to come, if no work were booked."""

    def prices(self, moment: Moment) -> Prices:
        """Those that an RFQ arriving at `moment` meets. `Moment(elapsed=1.0)` gives those at the period's end."""
        position = share_arrived(moment, self.arrivals, self.poisson, True) * (len(self.near) - 1)
        node = min(int(position), len(self.near) - 2)
        values = np.empty(self.near.shape[1] + len(self.far))
        values[: self.near.shape[1]] = self.near[node] + (self.near[node + 1] - self.near[node]) * (position - node)
        values[self.near.shape[1] :] = self.far
        return Prices(self.cells, values, (moment.elapsed or 0.0) * self.perishing)

    def growth(self, periods: int) -> Floats:
        """What money earned in each of so many periods is worth at the stage's horizon."""
        return (1.0 + self.interest_rate) ** np.maximum(len(self.cells) - 1 - np.arange(periods), 0)

    def expected_profit(self, booked: float, moment: Moment) -> float:
        """Of all later arrivals, if the work that is `booked` has this opportunity cost."""
        position = share_arrived(moment, self.arrivals, self.poisson, False)
        return max(float(self.profits @ [1 - position, position]) - booked, 0.0)

    @property
    def nbytes(self) -> int:
        return self.cells.nbytes + self.near.nbytes + self.far.nbytes

    def to_bytes(self) -> bytes:
        counts = np.array([self.cells.shape[1], len(self.near), self.arrivals, self.poisson, self.perishing])
        return pack([counts, np.r_[self.interest_rate, self.profits], self.cells, self.near, self.far])

    @staticmethod
    def from_bytes(data: bytes) -> "Stage":
        """Raises ValueError on anything that `to_bytes` did not write."""
        arrays = unpack(data)
        if [array.dtype.str[1:] for array in arrays] != ["i8", "f8", "i8", "f4", "f4"]:
            raise ValueError("the bytes are not a routed shop's stage")
        counts, reals, cells, near, far = arrays
        centres, rows, arrivals, poisson, perishing = counts.tolist()
        valid = (
            min(centres, rows - 1, arrivals, len(cells)) >= 1
            and len(reals) == 3
            and 0 <= cells.min() <= cells.max() < 2**20
        )
        if not (
            valid and all(np.isfinite(each).all() for each in arrays) and cells.sum() == len(near) / rows + len(far)
        ):
            raise ValueError("the stage's arrays do not fit together")
        shaped = cells.reshape(-1, centres, 2), near.reshape(rows, len(near) // rows), far
        return Stage(*shaped, arrivals, bool(poisson), bool(perishing), float(reals[0]), reals[1:])


@dataclass(frozen=True)
class Policy:
    shop: Shop
    summary: PolicySummary
    curves: Curves
    profits: Floats
    """For the start of each period and for the horizon: the profit to come, if no work were booked."""

    def stage(self, period: int) -> Stage:
        """`period` counts from 1."""
        in_range("period", period, 1, self.shop.periods)
        shop, now, (cells, near, far) = self.shop, period - 1, self.curves
        arrivals = max(math.ceil(shop.timing.arrival_counts[now]), 1)
        later, settings = far[cells[:now].sum() + near[now].shape[1] :], (shop.timing.poisson, bool(shop.perishing))
        return Stage(
            cells[now:], near[now], later, arrivals, *settings, float(shop.interest_rate), self.profits[now : now + 2]
        )


def flat_policy(shop: Shop, rate: float) -> Policy:
    """Take an order that pays `rate` a unit at every work centre, or the overtime cost where that is more."""
    worth = np.broadcast_to((rate * shop.step * shop.timing.growth)[:, None], shop.overtime_costs.T.shape)
    prices = np.stack([worth, np.maximum(worth - shop.overtime_costs.T, 0)], axis=2)
    curves = Curves(
        np.ones(prices.shape, dtype=np.int64),
        [np.zeros((2, 0), dtype=np.float32)] * shop.periods,
        prices.ravel().astype(np.float32),
    )
    return Policy(shop, PolicySummary("approximate", 0.0), curves, np.zeros(shop.periods + 1))
