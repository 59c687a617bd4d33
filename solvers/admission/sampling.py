"""What the chains' policy earns, estimated over sampled calling orders.

Given an order, the expectation over sizes is exact, and so is that over the order of the last few calls. A planner
with foresight of the order earns at least as much as any policy and is cheap to value, so it is sampled often.
What the policy loses against it varies little, and is sampled on fewer orders. Each order is paired with its
reversal, and every bonus meets the same orders.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from solvers.admission.chains import Chains, chain_work
from solvers.admission.recursion import TIE, add_call, final_rows
from solvers.common.kernels import Floats, Ints
from solvers.common.watch import Watch

# The interpreter's share of one step, in cell updates.
_STEP_WORK = 2e4
_GUIDE_WORK = 2e5
_MOST_PAIRS = 4096
_OVERRUN = 16
_CAUTION = 2  # standard errors added to the bound


@dataclass(frozen=True)
class Outcome:
    """What a policy is expected to bring."""

    bonus: float
    margin: float
    probability: float
    regret: float = 0.0
    """How much more margin plus bonus the best policy may earn."""
    margin_error: float = 0.0
    probability_error: float = 0.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "probability", min(max(self.probability, 0.0), 1.0))

    @classmethod
    def from_entry(cls, bonus: float, entry: Floats) -> "Outcome":
        """From one state's value and, if the target can be missed, its miss."""
        miss = float(entry[1]) if len(entry) > 1 else 0.0
        return cls(bonus, float(entry[0]) + bonus * miss, 1 - miss)


@dataclass(frozen=True)
class Effort:
    work: float
    fewest_pairs: int
    precision: float = math.inf
    """Go on, for up to `_OVERRUN` times the work, until the margin's standard error is below this share of it."""


def policy_outcome(chains: Chains, waiting: Ints, free: int, bonus: float, effort: Effort, watch: Watch) -> Outcome:
    if chains.is_endgame(waiting):
        margin, miss = _read(chains, chains.endgame(waiting, bonus)[0], free, bonus)
        return Outcome(bonus, margin, float(1 - miss))

    def with_foresight(order: Ints) -> tuple[Floats, float]:
        split, rows, work = _endgame_of(chains, order, bonus)
        rows, chain = _chain(chains, order[:split], rows, TIE)
        return np.array(_read(chains, rows, free, bonus)), work + chain

    def both(order: Ints) -> tuple[Floats, float]:
        split, rows, work = _endgame_of(chains, order, bonus)
        best, chain = _chain(chains, order[:split], rows, TIE)
        for position in reversed(range(split)):
            guide, guide_work = (rows[0], 0.0) if position == split - 1 else chains.guide(order[position + 1 :], bonus)
            rows = _step(chains, order[position], rows, guide, TIE)
            work += guide_work + _GUIDE_WORK
        return np.array(_read(chains, rows, free, bonus)) - _read(chains, best, free, bonus), work + 2 * chain

    best = _sample(with_foresight, waiting, effort, 0.0, watch.part(0, 0.4))
    loss = _sample(both, waiting, effort, best[:, 0].mean(), watch.part(0.4, 1))
    margin, miss = best.mean(axis=0) + loss.mean(axis=0)
    regret = max(bonus * loss[:, 1].mean() - loss[:, 0].mean(), 0.0)
    regret += _CAUTION * _error(best[:, 0] - bonus * best[:, 1])
    errors = np.hypot(_error(best), _error(loss))
    return Outcome(bonus, float(margin), float(1 - miss), float(regret), *errors.tolist())


def first_come_outcome(chains: Chains, effort: Effort, watch: Watch) -> Outcome:
    demand = chains.demand
    final = final_rows(demand, 0.0, demand.cells + 1)

    def accept_all(order: Ints) -> tuple[Floats, float]:
        rows, work = _chain(chains, order, final, math.inf)
        return np.array(_read(chains, rows, demand.capacity, 0.0)), work

    samples = _sample(accept_all, np.arange(len(chains.kinds)), effort, 0.0, watch)
    margin, miss = samples.mean(axis=0)
    return Outcome(0.0, float(margin), float(1 - miss), 0.0, *_error(samples).tolist())


def _sample(
    measure: Callable[[Ints], tuple[Floats, float]], waiting: Ints, effort: Effort, base: float, watch: Watch
) -> Floats:
    """Margin and miss for pairs of orders. The precision is relative to `base` plus the mean margin."""
    rng = np.random.default_rng(1)
    samples: list[Floats] = []
    work = 0.0
    while len(samples) < _MOST_PAIRS:
        order = rng.permutation(waiting)
        (forward, forward_work), (backward, backward_work) = measure(order), measure(order[::-1])
        samples.append((forward + backward) / 2)
        work += forward_work + backward_work
        watch.report(min(work / effort.work, len(samples) / effort.fewest_pairs))
        if len(samples) < effort.fewest_pairs:
            continue
        if watch.expired or work >= _OVERRUN * effort.work:
            break
        if work >= effort.work:
            drawn = np.array(samples)
            if _error(drawn)[0] / effort.precision <= abs(base + drawn[:, 0].mean()):
                break
    return np.array(samples)


def _endgame_of(chains: Chains, order: Ints, bonus: float) -> tuple[int, Floats, float]:
    """Where in `order` the full recursion takes over, its rows there, and their work."""
    split = len(order)
    while chains.is_endgame(order[split - 1 :]):
        split -= 1
    rows, work = chains.endgame(order[split:], bonus)
    return split, rows, work + _GUIDE_WORK + 2 * _STEP_WORK * (len(order) - split)


def _chain(chains: Chains, order: Ints, rows: Floats, leniency: float) -> tuple[Floats, float]:
    for prospect in order[::-1]:
        rows = _step(chains, prospect, rows, rows[0], leniency)
    return rows, chain_work(chains.demand, chains.kinds[order], rows.shape[1]) + _STEP_WORK * len(order)


def _step(chains: Chains, prospect: int, later: Floats, guide: Floats, leniency: float) -> Floats:
    now = np.zeros(later.shape)
    add_call(chains.demand.arrays, chains.kinds[prospect], 1.0, leniency, guide, later, now, 0, later.shape[1])
    return now


def _read(chains: Chains, rows: Floats, free: int, bonus: float) -> tuple[float, float]:
    miss = chains.at(rows[1], free) if len(rows) > 1 else 0.0
    return chains.at(rows[0], free) + bonus * miss, miss


def _error(samples: Floats) -> Floats:
    return samples.std(axis=0, ddof=1) / math.sqrt(len(samples))
