"""A solved season, from which thresholds and the outlook are read in any state."""

from collections.abc import Sequence

import numpy as np

from solvers.admission import encoding
from solvers.admission.chains import Chains
from solvers.admission.demand import Demand
from solvers.admission.sampling import Effort, Outcome, policy_outcome
from solvers.common.checks import in_range, require
from solvers.common.kernels import Floats, Ints
from solvers.common.proof import Method
from solvers.common.watch import Watch

_OUTLOOK_EFFORT = Effort(work=2e8, fewest_pairs=2)


class SeasonValues:
    """Holds the full recursion's table or, without one, the forecasts that chains are solved from. Never changes."""

    def __init__(
        self, ids: Sequence[str], kinds: Ints, demand: Demand, has_target: bool, bonus: float, table: Floats | None
    ) -> None:
        self.ids = tuple(ids)
        self.bonus = bonus
        self._positions = {name: position for position, name in enumerate(ids)}
        self._kinds = kinds
        self._demand = demand
        self._has_target = has_target
        self._source = Chains(demand, kinds) if table is None else table

    @property
    def method(self) -> Method:
        return "approximate" if isinstance(self._source, Chains) else "exact"

    @property
    def nbytes(self) -> int:
        forecasts = sum(array.nbytes for array in self._demand.arrays) + 200 * len(self.ids)
        return forecasts + self._source.nbytes

    def threshold(self, waiting: Sequence[str], prospect: str, size: int, free: int) -> float | None:
        """The lowest total margin worth accepting, or None if the order does not fit.

        `waiting` are the prospects not yet committed, this one among them.
        """
        positions = self._checked(waiting, free)
        require(prospect in waiting, "prospect", f"{prospect!r} is not among the prospects still to come")
        in_range("size", size)
        if size > free:
            return None
        rest = positions[positions != self._positions[prospect]]
        if not len(rest):
            return -self.bonus if free - size <= self._demand.allowed_idle < free else 0.0
        if isinstance(self._source, Chains):
            row = self._source.values(rest, self.bonus)
            return self._source.at(row, free) - self._source.at(row, free - size)
        row = self._source[self._state(rest), 0]
        return float(row[free] - row[free - size])

    def outlook(self, waiting: Sequence[str], free: int) -> tuple[float, float | None]:
        """The margin still expected, and the chance of meeting the target if there is one."""
        positions = self._checked(waiting, free)
        if not len(positions):
            outcome = Outcome(self.bonus, 0.0, 0.0)
        elif isinstance(self._source, Chains):
            outcome = policy_outcome(self._source, positions, free, self.bonus, _OUTLOOK_EFFORT, Watch())
        else:
            outcome = Outcome.from_entry(self.bonus, self._source[self._state(positions), :, free])
        probability = 1.0 if free <= self._demand.allowed_idle else outcome.probability
        return outcome.margin, probability if self._has_target else None

    def to_bytes(self) -> bytes:
        table = None if isinstance(self._source, Chains) else self._source
        return encoding.encode(self.ids, self._kinds, self._demand, self._has_target, self.bonus, table)

    @classmethod
    def from_bytes(cls, data: bytes) -> "SeasonValues":
        """Raises ValueError unless `data` is what `to_bytes` wrote."""
        return cls(*encoding.decode(data))

    def _checked(self, waiting: Sequence[str], free: int) -> Ints:
        in_range("free", free, 0, self._demand.capacity)
        for name in waiting:
            require(name in self._positions, "waiting", f"{name!r} is not a prospect of this season")
        return np.array(sorted({self._positions[name] for name in waiting}), dtype=np.int64)

    def _state(self, positions: Ints) -> int:
        strides = np.cumprod(np.r_[1, np.bincount(self._kinds) + 1])
        return int(strides[self._kinds[positions]].sum())
