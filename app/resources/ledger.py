"""What has been promised on a resource, and so what is still free.

Idle time perishes: the work promised into a period after any moment never exceeds the working time left after that
moment. What a new order can have is therefore the least, over the start, each earlier promise and now, of the time
left then less the work promised since.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import sqlalchemy as sa

from app.resources.plant import Horizon, Plant
from app.shared.database import metadata
from solvers.acceptance import Book, Moment
from solvers.common.kernels import Ints

ROUNDING = 1e-6

promises = sa.Table(
    "promises",
    metadata,
    sa.Column("resource_id", sa.Text, sa.ForeignKey("resources.id", ondelete="CASCADE"), nullable=False),
    sa.Column("order_id", sa.Text, nullable=False),
    sa.Column("period", sa.Integer, nullable=False),
    sa.Column("amount", sa.BigInteger, nullable=False),  # millionths of a unit
    sa.Column("promised_at", sa.Double),  # only if its period was already running
    sa.Column("expires_at", sa.Double),  # a hold's end on the real clock
    sa.Column("lapses_at", sa.Double),  # a hold's end on the clock of a replay
    sa.Index("promises_by_period", "resource_id", "period"),
    sa.Index("promises_by_order", "resource_id", "order_id"),
)


@dataclass(frozen=True)
class Position:
    """When a question is asked."""

    period: int
    moment: Moment
    instant: float | None
    """None where only a period was given; no time has then perished in it."""


class Ledger:
    def __init__(self, rows: Sequence[Any], horizon: Horizon) -> None:
        """`rows` hold period, amount, promised_at, expires_at and lapses_at, all inside the horizon."""
        self.horizon = horizon
        table = np.array([tuple(row) for row in rows], dtype=np.float64).reshape(-1, 5)
        table[:, 3:] = np.nan_to_num(table[:, 3:], nan=np.inf)
        is_hold = np.isfinite(table[:, 3])
        self._firm, self._holds = self._totals(table[~is_hold]), table[is_hold]
        timed = table[~np.isnan(table[:, 2])]
        timed = timed[np.lexsort((-timed[:, 2], timed[:, 0]))]
        periods, starts = np.unique(timed[:, 0], return_index=True)
        self._timed = dict(zip(periods.tolist(), np.split(timed, starts[1:]), strict=False))
        self.nbytes = table.nbytes + 40 * len(horizon.regular)

    @classmethod
    def read(cls, connection: sa.Connection, resource_id: str, horizon: Horizon, without: str = "") -> "Ledger":
        """`without` names an order to leave out."""
        times = promises.c.promised_at, promises.c.expires_at, promises.c.lapses_at
        query = (
            sa.select(promises.c.period, sa.func.sum(promises.c.amount), *times)
            .where(promises.c.resource_id == resource_id, promises.c.period.between(horizon.first, horizon.last))
            .where(promises.c.order_id != without)
            .group_by(promises.c.period, *times)
        )
        return cls(connection.execute(query).all(), horizon)

    def held(self, position: Position, now: float) -> Ints:
        """Millionths in each period of the horizon."""
        return self._totals(_standing(self._holds, position, now))

    def booked(self, position: Position, now: float) -> Ints:
        """Millionths in each period of the horizon, holds included."""
        return self._firm + self.held(position, now) if len(self._holds) else self._firm

    def free(self, plant: Plant, position: Position, now: float, own: dict[int, int] | None = None) -> Book:
        """The free steps from the position's period on. `own`, millionths by period, is counted as free."""
        horizon, start = self.horizon, position.period - self.horizon.first
        booked = self.booked(position, now)[start:].copy()
        for period, amount in (own or {}).items():
            if position.period <= period <= horizon.last:
                booked[period - position.period] -= amount
        regular = horizon.regular[start:] + booked // -plant.step
        overtime = horizon.overtime[start:] + np.minimum(regular, 0)
        if position.instant is not None:
            regular_left, all_left, overtime_left = self.time_left(plant, position, now)
            mine = (own or {}).get(position.period, 0) / plant.step
            total = min(regular[0] + horizon.overtime[start], _whole(all_left + mine))
            regular[0] = max(min(regular[0], _whole(regular_left + mine)), 0)
            overtime[0] = min(total - regular[0], horizon.overtime[start], _whole(overtime_left + mine))
        return Book(
            np.maximum(regular, 0), np.maximum(overtime, 0), horizon.overtime_cost[start:], horizon.closed[start:]
        )

    def time_left(self, plant: Plant, position: Position, now: float) -> tuple[float, float, float]:
        """The steps that the clock still allows in the running period: regular, all, and overtime alone."""
        period = plant.period(position.period)
        assert period and position.instant is not None
        countdown, instants, since = plant.countdown(period), np.array([position.instant]), np.zeros(1)
        if (timed := self._timed.get(position.period)) is not None:
            timed = _standing(timed, position, now)
            # Latest first. In a replay, promises stamped after the position weigh on it as if made at once.
            instants = np.concatenate((instants, np.minimum(timed[:, 2], position.instant)))
            since = np.concatenate((since, np.cumsum(timed[:, 1]) / plant.step))
        regular = np.interp(instants, countdown.instants, countdown.regular) - since
        overtime = np.interp(instants, countdown.instants, countdown.overtime)
        return regular.min(), (regular + overtime).min(), overtime[0]

    def _totals(self, table: Any) -> Ints:
        totals = np.zeros(len(self.horizon.regular), dtype=np.int64)
        np.add.at(totals, table[:, 0].astype(np.int64) - self.horizon.first, table[:, 1].astype(np.int64))
        return totals


def _standing(table: Any, position: Position, now: float) -> Any:
    return table[(table[:, 3] > now) & (table[:, 4] > (position.instant or 0))]


def _whole(steps: float) -> int:
    return math.floor(steps + ROUNDING)
