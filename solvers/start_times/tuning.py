"""A good priority policy for more orders than the full recursion can hold.

An unconfirmed order is due when it would start on its own at the line's congestion prices, and its priority is what
putting it off would cost per period of its lead time. Both are then moved earlier or later, for all orders together
and for each alone, while that lowers the cost of a fixed set of scenarios. Last, single orders are held back or put
first over random stretches of time, which a forecast with several humps calls for.
"""

from itertools import product

import numpy as np

from solvers.common.kernels import Bools, Floats, Ints
from solvers.common.watch import Watch
from solvers.start_times.line import Line
from solvers.start_times.relaxation import alone
from solvers.start_times.simulation import AS_THE_POLICY_SAYS, CONFIRMED, UNCONFIRMED, draw, rule_priorities, simulate

TUNING_WORK = 6e8
_PRICE_LEVELS = (1.0, 0.7, 0.4, 0.0)
_DUE, _URGENCY = 0, 1
_PATCHES_AN_ORDER = 100
# A smaller gain is as likely to be a quirk of the scenarios.
_LEAST_GAIN = 3e-4


class _Trials:
    """Costs policies on the same scenarios, and keeps count of the work."""

    def __init__(self, line: Line, scenario_work: float, watch: Watch) -> None:
        count = np.clip(TUNING_WORK / (60 * len(line.lead_times) * scenario_work), 128, 2048)
        self._line, self._watch, self._work = line, watch, 0
        self._scenarios = draw(line, int(count), seed=1)

    def cost(self, priorities: Floats) -> float:
        costs, work = simulate(self._line, priorities, self._scenarios, AS_THE_POLICY_SAYS)
        self._work += work
        self._watch.report(self._work / TUNING_WORK)
        return float(costs.mean())

    @property
    def spent(self) -> bool:
        return self._work >= TUNING_WORK or self._watch.expired


def tuned_priorities(line: Line, prices: Floats, scenario_work: float, watch: Watch) -> Floats:
    trials, urgency = _Trials(line, scenario_work, watch), _urgency(line)
    candidates = [alone(line, level * prices)[1] for level in _PRICE_LEVELS]
    due = min(candidates, key=lambda due: trials.cost(rule_priorities(line, due, urgency)))
    priorities = rule_priorities(line, due, urgency)
    lowest = trials.cost(priorities)

    unconfirmed = np.flatnonzero(line.last_news >= 0)
    shifts = np.zeros((2, len(due)), dtype=np.int64)
    stride = max(round(2 * line.lead_times.mean()), 2)
    while stride and not trials.spent:
        before = lowest
        for orders, what, move in product([unconfirmed, *unconfirmed[:, None]], (_DUE, _URGENCY), (stride, -stride)):
            while not trials.spent:
                shifts[what, orders] += move
                kept = priorities[UNCONFIRMED, orders]
                priorities[UNCONFIRMED, orders] = moved = _shifted(line, due, urgency, shifts, orders)
                if not np.array_equal(kept, moved) and (cost := trials.cost(priorities)) < lowest:
                    lowest = cost
                else:
                    shifts[what, orders] -= move
                    priorities[UNCONFIRMED, orders] = kept
                    break
        if stride > 1 or lowest >= before * (1 - 1e-4):
            stride //= 2
    _patch(line, priorities, lowest, trials)
    return priorities


def _patch(line: Line, priorities: Floats, lowest: float, trials: _Trials) -> None:
    rng, count, horizon = np.random.default_rng(4), len(line.lead_times), priorities.shape[2] - 1
    levels = np.r_[1.001 * line.ratios, 0.0]
    for _ in range(_PATCHES_AN_ORDER * count):
        if trials.spent:
            return
        order, status = rng.integers(count), rng.integers(2)
        first = line.first_news[order] + 1 if status == CONFIRMED else 0
        end = horizon if status == CONFIRMED else line.last_news[order] + 1
        if first < end:
            start = rng.integers(first, end)
            length = round(float(end - first) ** rng.random())
            stretch = priorities[status, order, start : min(start + length, end)]
            kept = stretch.copy()
            stretch[:] = rng.choice(levels) if rng.random() < 0.5 else -np.inf
            if not np.array_equal(kept, stretch) and (cost := trials.cost(priorities)) < lowest * (1 - _LEAST_GAIN):
                lowest = cost
            else:
                stretch[:] = kept


def _shifted(line: Line, due: Bools, urgency: Floats, shifts: Ints, orders: Ints) -> Floats:
    rows = orders[:, None]
    periods = np.clip(np.arange(due.shape[1]) + shifts[:, rows], 0, line.last_news[rows])
    return np.where(due[rows, periods[_DUE]], urgency[rows, periods[_URGENCY]], -np.inf)


def _urgency(line: Line) -> Floats:
    """The cost of starting a typical lead time later, per period put off and per period of the order's own."""
    length = max(round(line.lead_times.mean()), 1)
    urgency = np.zeros(line.still_open.shape)
    for order, last in enumerate(line.last_news):
        now = np.arange(last + 1)
        then = np.minimum(now + length, last + 1)
        still_open, open_periods = line.still_open[order], line.open_periods[order]
        quiet = still_open[then] / still_open[now]
        late = length - (open_periods[now + 1] - open_periods.take(now + length + 1, mode="clip")) / still_open[now]
        delay = (1 - line.cancellation[order]) * line.delay_costs[order] * (late + (1 - quiet) * line.lead_times[order])
        put_off = delay + quiet * line.start_costs[order, then] - line.start_costs[order, now]
        urgency[order, now] = put_off / (length * line.lead_times[order])
    return urgency
