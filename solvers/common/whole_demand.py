"""Demand in whole units: sums of it, and coarser stand-ins that bound a convex cost from either side."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft, special

from solvers.common.distributions import Uncertain, as_distribution
from solvers.common.kernels import Floats, Ints

NEGLIGIBLE = 1e-15


@dataclass(frozen=True)
class WholeDemand:
    values: Ints
    """Distinct and rising."""
    probabilities: Floats

    @classmethod
    def of(cls, demand: Uncertain) -> "WholeDemand":
        return cls(*as_distribution(demand).whole_units())

    @property
    def least(self) -> int:
        return int(self.values[0])

    @property
    def most(self) -> int:
        return int(self.values[-1])

    @property
    def mean(self) -> float:
        return float(self.values @ self.probabilities)

    @property
    def std(self) -> float:
        return math.sqrt((self.values - self.mean) ** 2 @ self.probabilities)

    def quantile(self, shares: Floats) -> Ints:
        return self.values[np.searchsorted(np.cumsum(self.probabilities)[:-1], shares)]

    def above(self, level: int) -> "WholeDemand":
        """The part of demand that exceeds `level`."""
        return _collected(np.maximum(self.values - level, 0), self.probabilities)

    def reach(self, periods: int) -> int:
        """A total that so many periods of this demand pass with negligible probability (Chernoff's bound)."""
        if self.least == self.most or periods == 0:
            return periods * self.most
        coarse = self.spread(100)
        rates = np.geomspace(1e-2 / (self.most - self.least), 20 / self.std, 30)
        growth = special.logsumexp(np.outer(rates, coarse.values) + np.log(coarse.probabilities), axis=1)
        return min(periods * self.most, math.ceil(np.min((periods * growth - math.log(NEGLIGIBLE)) / rates)))

    def group_means(self, groups: int) -> tuple[Floats, Floats]:
        """The mean and probability of each run of neighbouring values. Convex costs only fall (Jensen)."""
        starts = self._group_starts(groups)
        masses = np.add.reduceat(self.probabilities, starts)
        means = np.add.reduceat(self.probabilities * self.values, starts) / masses
        return np.clip(means, self.least, self.most), masses

    def narrowed(self, groups: int) -> "WholeDemand":
        """Each group moved to the two whole values around its mean. Convex costs only fall."""
        if len(self.values) <= 2 * groups:
            return self
        means, masses = self.group_means(groups)
        lower = np.floor(means).astype(np.int64)
        return _collected(np.r_[lower, lower + 1], np.r_[masses * (1 - (means - lower)), masses * (means - lower)])

    def spread(self, groups: int) -> "WholeDemand":
        """Each value shared between its group's two ends, keeping the mean. Convex costs only rise."""
        if len(self.values) <= groups + 1:
            return self
        ends = np.unique(np.r_[self.values[self._group_starts(groups)], self.most])
        group = np.minimum(np.searchsorted(ends, self.values, side="right"), len(ends) - 1) - 1
        upper = self.probabilities * ((self.values - ends[group]) / np.diff(ends)[group])
        masses = tally(group, self.probabilities - upper, len(ends)) + tally(group + 1, upper, len(ends))
        return WholeDemand(ends[masses > 0], masses[masses > 0])

    def _group_starts(self, groups: int) -> Ints:
        if len(self.values) <= groups:
            return np.arange(len(self.values))
        # Widths in proportion to density^(-1/3) lose the least variance.
        weights = np.cbrt(self.probabilities * np.gradient(self.values) ** 2)
        labels = ((np.cumsum(weights) - weights / 2) / weights.sum() * groups).astype(np.int64)
        return np.flatnonzero(np.diff(labels, prepend=-1))


def tally(places: Ints, chances: Floats, size: int = 0) -> Floats:
    """The total chance at each place from 0 up."""
    return np.asarray(np.bincount(places, chances, size), dtype=np.float64)


def convolve(first: Floats, second: Floats) -> Floats:
    """Term by term while that is quick, since it keeps ties exact; otherwise by Fourier transform."""
    size = len(first) + len(second) - 1
    if len(first) * len(second) <= 150 * size:
        return np.convolve(first, second)
    padded = fft.next_fast_len(size, real=True)
    return fft.irfft(fft.rfft(first, padded) * fft.rfft(second, padded), padded)[:size]


def _collected(values: Ints, probabilities: Floats) -> WholeDemand:
    distinct, index = np.unique(values[probabilities > 0], return_inverse=True)
    return WholeDemand(distinct, tally(index, probabilities[probabilities > 0]))
