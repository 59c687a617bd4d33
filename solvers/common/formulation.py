"""Mixed-integer programmes written block by block, and a search of them that reports and can be cancelled."""

import math
from collections.abc import Callable
from typing import Any, TypeAlias

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from solvers.common.highs import programme, run
from solvers.common.kernels import Floats, Ints
from solvers.common.watch import Watch

Term: TypeAlias = tuple[ArrayLike, Ints | np.int64, ArrayLike]
"""Rows (counted within their block), columns and coefficients, broadcast against each other."""


class Formulation:
    """A programme to maximise."""

    def __init__(self) -> None:
        self.width = self.height = 0
        self._columns: list[Floats] = []
        self._rows: list[Floats] = []
        self._entries: list[Floats] = []

    def columns(
        self, gain: ArrayLike, low: ArrayLike = 0, high: ArrayLike = math.inf, whole: ArrayLike = False
    ) -> Ints:
        """Add a column for each entry of `gain`, and return their numbers in the same shape."""
        self._columns.append(_stacked(gain, low, high, whole))
        self.width += np.size(gain)
        return np.arange(self.width - np.size(gain), self.width).reshape(np.shape(gain))

    def rows(self, count: int, *terms: Term, low: ArrayLike = -math.inf, high: ArrayLike = 0) -> Ints:
        """Add `count` rows, `low <= sum of terms <= high`, and return their numbers."""
        self._rows.append(_stacked(np.broadcast_to(low, count), high))
        self._entries += [_stacked(np.add(rows, self.height), columns, values) for rows, columns, values in terms]
        self.height += count
        return np.arange(self.height - count, self.height)

    def load(self, relaxed: bool = False) -> highspy.Highs:
        """Hand the programme to HiGHS; if `relaxed`, whole columns may take fractions."""
        gain, low, high, whole = np.hstack(self._columns)
        rows, columns, values = np.hstack(self._entries)
        floors, ceilings = np.hstack(self._rows)
        matrix = sparse.coo_array(
            (values, (rows.astype(np.int32), columns.astype(np.int32))), (self.height, self.width)
        )
        return programme(gain, matrix, (floors, ceilings), (low, high), None if relaxed else whole)


def _stacked(*parts: ArrayLike) -> Floats:
    return np.array([part.ravel() for part in np.broadcast_arrays(*parts)], dtype=np.float64)


def ticker(watch: Watch) -> Callable[[], bool]:
    """For a search of unknown length: a function that reports the share of time spent, and tells if any is left."""
    allowed = watch.seconds_left

    def tick() -> bool:
        watch.report(1 - watch.seconds_left / allowed if 0 < allowed < math.inf else 0.0)
        return not watch.expired

    return tick


def search(
    highs: highspy.Highs, watch: Watch, slack: float, start: Floats | None = None
) -> tuple[Floats | None, float]:
    """The best solution found in time, if any, and a bound. The search ends when they are `slack` apart."""
    tick = ticker(watch)
    raised: list[BaseException] = []

    def poll(event: Any) -> None:
        # An exception must not unwind through HiGHS, so it waits until HiGHS has stopped.
        try:
            if raised or not tick():
                event.interrupt()
        except BaseException as error:
            raised.append(error)
            event.interrupt()

    if watch.expired:
        return None, math.inf
    for option, value in {"mip_abs_gap": slack, "mip_rel_gap": 0.0, "mip_feasibility_tolerance": 1e-8}.items():
        highs.setOptionValue(option, value)
    if start is not None:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
    highs.cbMipInterrupt.subscribe(poll)
    run(highs, watch)
    highs.cbMipInterrupt.unsubscribe(poll)
    if raised:
        raise raised[0]
    states, solution, bound = highspy.HighsModelStatus, highs.getSolution(), highs.getInfo().mip_dual_bound
    sound = highs.getModelStatus() in (states.kOptimal, states.kTimeLimit, states.kInterrupt)
    return (
        np.array(solution.col_value) if sound and solution.value_valid else None,
        bound if sound and math.isfinite(bound) and highs.getInfo().mip_node_count >= 0 else math.inf,
    )
