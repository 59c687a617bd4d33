"""Runs of arrivals: drawn from a forecast, or built from history."""

from dataclasses import dataclass, fields
from itertools import pairwise

import numpy as np

from solvers.acceptance.demand import atoms, paid_units, whole_periods, whole_steps
from solvers.acceptance.problem import MAX_AMOUNT, OrderType, Shop
from solvers.common.checks import require
from solvers.common.distributions import Distribution, Uncertain
from solvers.common.kernels import Bools, Floats, Ints

_TYPES = {"elapsed": np.float64, "margin": np.float64, "units": np.float64, "splittable": np.bool_}


@dataclass(frozen=True)
class Stream:
    """One run of arrivals, in the order in which they come."""

    period: Ints
    """From 1."""
    elapsed: Floats
    """The share of its period that is gone when the order arrives."""
    steps: Ints
    lead_time: Ints
    earliest_start: Ints
    """Like `lead_time`, it counts the arrival period as 1."""
    margin: Floats
    splittable: Bools
    units: Floats | None = None
    """The workloads on which a minimum margin is asked, if not the whole steps."""

    def __post_init__(self) -> None:
        for name in _FIELDS[:-1] if self.units is None else _FIELDS:
            column = np.require(getattr(self, name), _TYPES.get(name, np.int64), ("C", "W"))
            require(column.shape == (len(self),), name, "must have one entry for each arrival")
            object.__setattr__(self, name, column)

    def __len__(self) -> int:
        return len(self.period)

    def check(self, periods: int) -> None:
        """Refuse what the compiled simulator could not replay safely."""
        if len(self):
            in_order = (self.period[1:] >= self.period[:-1]).all()
            require(
                in_order and 1 <= self.period[0] <= self.period[-1] <= periods,
                "period",
                f"must rise from 1 to {periods}",
            )
            require(0 <= self.elapsed.min() <= self.elapsed.max() <= 1, "elapsed", "must be from 0 to 1")
            require(self.steps.min() >= 1, "steps", "must be at least 1")
            require(np.isfinite(self.margin).all(), "margin", "must be finite")
            valid = self.units is None or 0 <= self.units.min() <= self.units.max() < np.inf
            require(valid, "units", "must be finite and at least 0")


_FIELDS = tuple(field.name for field in fields(Stream))


def sample_streams(shop: Shop, runs: int, seed: int = 0) -> list[Stream]:
    """Independent runs from the shop's forecast."""
    arrivals, cuts = draw_arrivals(shop, runs, seed)
    columns = [getattr(arrivals, name) for name in _FIELDS]
    return [Stream(*(column[start:end] for column in columns)) for start, end in pairwise(cuts.tolist())]


def draw_arrivals(shop: Shop, runs: int, seed: int) -> tuple[Stream, Ints]:
    """All the runs end to end, and where each begins and the last one ends."""
    rng = np.random.default_rng(seed)
    slot, elapsed = _poisson_times(shop, runs, rng) if shop.poisson else _fixed_times(shop, runs, rng)
    count = len(slot)
    steps, lead_time, earliest_start = (np.empty(count, dtype=np.int64) for _ in range(3))
    margin, units, splittable = np.empty(count), np.empty(count), np.empty(count, dtype=np.bool_)
    ends = np.cumsum(rng.multinomial(count, shop.forecast.probabilities))
    for kind, rows in zip(shop.forecast.order_types, np.split(rng.permutation(count), ends[:-1]), strict=True):
        if len(rows):
            steps[rows], units[rows], margin[rows] = _draw_sizes(kind, shop.step, rng, len(rows))
            lead_time[rows] = whole_periods(_draw(kind.lead_time, rng, len(rows)), shop.reach)
            earliest_start[rows], splittable[rows] = kind.earliest_start, kind.splittable
    arrivals = Stream(slot % shop.periods + 1, elapsed, steps, lead_time, earliest_start, margin, splittable, units)
    return arrivals, np.searchsorted(slot, np.arange(runs + 1) * shop.periods)


def _fixed_times(shop: Shop, runs: int, rng: np.random.Generator) -> tuple[Ints, Floats]:
    """Each slot lies in the middle of its share of the period."""
    counts = shop.arrival_counts.astype(np.int64)
    period = np.repeat(np.arange(shop.periods), counts)
    elapsed = (np.arange(len(period)) - (np.cumsum(counts) - counts)[period] + 0.5) / counts[period]
    run, slot = np.nonzero(rng.random((runs, len(period)), dtype=np.float32) < shop.arrival_chances[period])
    return run * shop.periods + period[slot], elapsed[slot]


def _poisson_times(shop: Shop, runs: int, rng: np.random.Generator) -> tuple[Ints, Floats]:
    """Bursts arrive as a Poisson process. Their sizes are geometric, with the mean that gives the dispersion."""
    burst = (shop.forecast.arrivals.dispersion + 1) / 2
    slot = np.repeat(np.arange(runs * shop.periods), rng.poisson(np.tile(shop.arrival_counts / burst, runs)))
    elapsed = np.clip(np.sort(slot + rng.random(len(slot))) - slot, 0, 1)
    sizes = rng.geometric(1 / burst, len(slot)) if burst > 1 else 1
    return np.repeat(slot, sizes), np.repeat(elapsed, sizes)


def _draw_sizes(kind: OrderType, step: float, rng: np.random.Generator, count: int) -> tuple[Ints, Floats, Floats]:
    units = np.maximum(_draw(kind.workload, rng, count), 0)
    steps, margin = whole_steps(units, step), _draw(kind.earnings, rng, count)
    if kind.unit_margin is None:
        return steps, units, margin
    if isinstance(kind.workload, Distribution) and atoms(kind.workload) is None:
        units = paid_units(kind.workload, steps, step)
    return steps, units, margin * units


def _draw(value: Uncertain, rng: np.random.Generator, count: int) -> Floats:
    if isinstance(value, Distribution):
        return np.clip(value.sample(rng, count), -MAX_AMOUNT, MAX_AMOUNT)
    return np.full(count, float(value))
