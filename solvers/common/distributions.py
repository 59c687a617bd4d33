"""The distributions that every model accepts. A plain number stands for a certain value."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from solvers.common.checks import in_range, positive, require, within_limit
from solvers.common.kernels import Floats, Ints

TAIL = 1e-9
MAX_WHOLE_VALUES = 1_000_000


class Distribution(ABC):
    @abstractmethod
    def cdf(self, x: ArrayLike) -> Floats:
        """P(X <= x)."""

    @abstractmethod
    def quantile(self, share: ArrayLike) -> Floats:
        """The least x with P(X <= x) >= share."""

    @abstractmethod
    def excess(self, x: ArrayLike) -> Floats:
        """E[max(X - x, 0)]."""

    @abstractmethod
    def expectation(self) -> float:
        """E[X], after any truncation."""

    def survival(self, x: ArrayLike) -> Floats:
        """P(X > x)."""
        return 1 - self.cdf(x)

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        return self.quantile(np.maximum(rng.random(size), 1e-16))

    def whole_range(self, tail: float = TAIL) -> tuple[int, int]:
        """The least and greatest value of `whole_units`, found without building it."""
        low, high = np.clip(self.quantile([tail * 1e-3, 1 - tail]), 0, 1e18)
        return math.floor(low + 0.5), math.floor(high + 0.5)

    def whole_units(self, tail: float = TAIL) -> tuple[Ints, Floats]:
        """Values and probabilities, rounded to the nearest unit. Negatives count as 0; each tail joins its end."""
        low, high = self.whole_range(tail)
        within_limit("", high - low + 1, MAX_WHOLE_VALUES, "whole values", "count in larger units")
        values = np.arange(low, high + 1, dtype=np.int64)
        probabilities = np.diff(self.cdf(values[:-1] + 0.5), prepend=0.0, append=1.0)
        return values[probabilities > 0], probabilities[probabilities > 0]


Uncertain: TypeAlias = float | Distribution


def as_distribution(value: Uncertain) -> Distribution:
    return value if isinstance(value, Distribution) else Discrete((value,), (1.0,))


@dataclass(frozen=True)
class Discrete(Distribution):
    values: Sequence[float]
    probabilities: Sequence[float]

    def __post_init__(self) -> None:
        count, total = len(self.probabilities), math.fsum(self.probabilities)
        require(len(self.values), "values", "is empty; give at least one value")
        require(count == len(self.values), "probabilities", f"has {count} entries for {len(self.values)} values")
        require(np.isfinite(self.values).all(), "values", "must be finite")
        in_range("probabilities", min(self.probabilities), 0, 1)
        require(abs(total - 1) <= 1e-6, "probabilities", f"add up to {total:.7g}; they must add up to 1")

    @cached_property
    def support(self) -> tuple[Floats, Floats]:
        """The distinct possible values, rising, and their probabilities."""
        return _merged(np.array(self.values, dtype=np.float64), np.array(self.probabilities, dtype=np.float64))

    def cdf(self, x: ArrayLike) -> Floats:
        values, probabilities = self.support
        return np.r_[0.0, np.cumsum(probabilities)[:-1], 1.0][np.searchsorted(values, _floats(x), side="right")]

    def quantile(self, share: ArrayLike) -> Floats:
        values, probabilities = self.support
        return values[np.searchsorted(np.cumsum(probabilities)[:-1], _floats(share) - 1e-12)]

    def excess(self, x: ArrayLike) -> Floats:
        values, probabilities = self.support
        above = np.r_[np.cumsum((values * probabilities)[::-1])[::-1], 0.0]
        return above[np.searchsorted(values, _floats(x), side="right")] - _floats(x) * self.survival(x)

    def expectation(self) -> float:
        return float(np.dot(*self.support))

    def whole_range(self, tail: float = TAIL) -> tuple[int, int]:
        values = self.whole_units()[0]
        return int(values[0]), int(values[-1])

    def whole_units(self, tail: float = TAIL) -> tuple[Ints, Floats]:
        values, probabilities = _merged(np.floor(np.clip(self.support[0], 0, 1e18) + 0.5), self.support[1])
        return values.astype(np.int64), probabilities


@dataclass(frozen=True)
class Uniform(Distribution):
    low: float
    high: float

    def __post_init__(self) -> None:
        in_range("low", self.low, -math.inf)
        in_range("high", self.high, self.low)

    def cdf(self, x: ArrayLike) -> Floats:
        if self.high == self.low:
            return _floats(_floats(x) >= self.low)
        return np.clip((_floats(x) - self.low) / (self.high - self.low), 0, 1)

    def quantile(self, share: ArrayLike) -> Floats:
        return self.low + _floats(share) * (self.high - self.low)

    def excess(self, x: ArrayLike) -> Floats:
        return self.survival(x) * ((np.maximum(x, self.low) + self.high) / 2 - _floats(x))

    def expectation(self) -> float:
        return (self.low + self.high) / 2


@dataclass(frozen=True)
class Poisson(Distribution):
    mean: float

    def __post_init__(self) -> None:
        in_range("mean", self.mean, 0, 1e9)

    def cdf(self, x: ArrayLike) -> Floats:
        return np.where(_floats(x) < 0, 0.0, special.pdtr(np.floor(np.maximum(x, 0)), self.mean))

    def survival(self, x: ArrayLike) -> Floats:
        return np.where(_floats(x) < 0, 1.0, special.pdtrc(np.floor(np.maximum(x, 0)), self.mean))

    def quantile(self, share: ArrayLike) -> Floats:
        reach = 10 * math.sqrt(self.mean) + 30
        counts = np.arange(max(math.floor(self.mean - reach), 0), self.mean + reach, dtype=np.float64)
        return counts[np.searchsorted(self.cdf(counts)[:-1], _floats(share))]

    def excess(self, x: ArrayLike) -> Floats:
        return np.maximum(self.mean * self.survival(_floats(x) - 1) - _floats(x) * self.survival(x), 0)

    def expectation(self) -> float:
        return self.mean


@dataclass(frozen=True)
class _Truncated(Distribution):
    """A family set by its mean and standard deviation, then cut to `low`..`high` and scaled back to mass 1.

    Each family works from both ends (`upper`), so that a cut far out in either tail keeps its precision.
    """

    mean: float
    std: float
    low: float | None = None
    high: float | None = None

    def __post_init__(self) -> None:
        in_range("mean", self.mean, -math.inf)
        in_range("std", self.std)
        low, high = self._ends
        require(low <= high, "high", f"must be at least low ({low:g}), got {high:g}")
        possible = low <= self.mean <= high if self._certain else self._mass > 1e-200
        require(possible, "low" if self.low is not None else "high", f"{low:g} to {high:g} leaves no probability")

    @abstractmethod
    def _tail(self, x: ArrayLike, upper: bool) -> Floats:
        """P(X > x) if `upper`, else P(X <= x), before truncation."""

    @abstractmethod
    def _tail_inverse(self, share: Floats, upper: bool) -> Floats: ...

    @abstractmethod
    def _tail_mean(self, x: ArrayLike, upper: bool) -> Floats:
        """E[X; X > x] if `upper`, else E[X; X <= x], before truncation."""

    @property
    def _ends(self) -> tuple[float, float]:
        return -math.inf if self.low is None else self.low, math.inf if self.high is None else self.high

    @property
    def _certain(self) -> bool:
        return self.std <= 1e-12 * max(abs(self.mean), 1e-12)

    @cached_property
    def _mass(self) -> float:
        return float(self._between(*self._ends))

    def _between(self, low: ArrayLike, high: ArrayLike, weighted: bool = False) -> Floats:
        tail = self._tail_mean if weighted else self._tail
        return np.where(
            _floats(low) > self.mean, tail(low, True) - tail(high, True), tail(high, False) - tail(low, False)
        )

    def cdf(self, x: ArrayLike) -> Floats:
        if self._certain:
            return _floats(_floats(x) >= self.mean)
        return self._between(self._ends[0], np.clip(_floats(x), *self._ends)) / self._mass

    def survival(self, x: ArrayLike) -> Floats:
        if self._certain:
            return _floats(_floats(x) < self.mean)
        return self._between(np.clip(_floats(x), *self._ends), self._ends[1]) / self._mass

    def quantile(self, share: ArrayLike) -> Floats:
        if self._certain:
            return np.full_like(_floats(share), self.mean)
        low, high = self._ends
        upper = low > self.mean
        level = self._tail(low, upper) + (-1 if upper else 1) * self._mass * _floats(share)
        return np.clip(self._tail_inverse(np.clip(level, 0, 1), upper), low, high)

    def excess(self, x: ArrayLike) -> Floats:
        if self._certain:
            return np.maximum(self.mean - _floats(x), 0)
        above = self._between(np.clip(_floats(x), *self._ends), self._ends[1], weighted=True) / self._mass
        return np.maximum(above - _floats(x) * self.survival(x), 0)

    def expectation(self) -> float:
        return self.mean if self._certain else float(self._between(*self._ends, weighted=True)) / self._mass


@dataclass(frozen=True)
class Normal(_Truncated):
    def _tail(self, x: ArrayLike, upper: bool) -> Floats:
        return _normal_tail((_floats(x) - self.mean) / self.std, upper)

    def _tail_inverse(self, share: Floats, upper: bool) -> Floats:
        return self.mean + (-1 if upper else 1) * self.std * special.ndtri(share)

    def _tail_mean(self, x: ArrayLike, upper: bool) -> Floats:
        density = np.exp(-0.5 * ((_floats(x) - self.mean) / self.std) ** 2) / math.sqrt(2 * math.pi)
        return self.mean * self._tail(x, upper) + (1 if upper else -1) * self.std * density


@dataclass(frozen=True)
class _Skewed(_Truncated):
    def __post_init__(self) -> None:
        positive("mean", self.mean)
        in_range("std", self.std, 0, 100 * self.mean)
        super().__post_init__()


@dataclass(frozen=True)
class Gamma(_Skewed):
    @property
    def _shape(self) -> float:
        return (self.mean / self.std) ** 2

    def _tail(self, x: ArrayLike, upper: bool, moment: int = 0) -> Floats:
        integral = special.gammaincc if upper else special.gammainc
        return integral(self._shape + moment, np.maximum(x, 0) * self._shape / self.mean)

    def _tail_inverse(self, share: Floats, upper: bool) -> Floats:
        return (special.gammainccinv if upper else special.gammaincinv)(self._shape, share) * self.mean / self._shape

    def _tail_mean(self, x: ArrayLike, upper: bool) -> Floats:
        return self.mean * self._tail(x, upper, moment=1)


@dataclass(frozen=True)
class Lognormal(_Skewed):
    @property
    def _sigma(self) -> float:
        return math.sqrt(math.log1p((self.std / self.mean) ** 2))

    def _tail(self, x: ArrayLike, upper: bool, moment: int = 0) -> Floats:
        with np.errstate(divide="ignore"):
            z = np.log(np.maximum(x, 0) / self.mean) / self._sigma + (0.5 - moment) * self._sigma
        return _normal_tail(z, upper)

    def _tail_inverse(self, share: Floats, upper: bool) -> Floats:
        return self.mean * np.exp(self._sigma * ((-1 if upper else 1) * special.ndtri(share) - self._sigma / 2))

    def _tail_mean(self, x: ArrayLike, upper: bool) -> Floats:
        return self.mean * self._tail(x, upper, moment=1)


def _normal_tail(z: Floats, upper: bool) -> Floats:
    return special.ndtr(-z if upper else z)


def _floats(x: ArrayLike) -> Floats:
    return np.asarray(x, dtype=np.float64)


def _merged(values: Floats, probabilities: Floats) -> tuple[Floats, Floats]:
    distinct, index = np.unique(values[probabilities > 0], return_inverse=True)
    return distinct, np.bincount(index, probabilities[probabilities > 0]) / probabilities.sum()
