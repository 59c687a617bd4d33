"""95% intervals from a single run of periods, whose results depend on their neighbours'.

The variance of a sum is taken from the sums of all blocks of neighbouring periods, the run being closed to a ring
(overlapping batch means).
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from solvers.common.kernels import Floats


@dataclass(frozen=True)
class Estimate:
    """What happened, and a 95% interval for what another run of like demand would average."""

    value: float
    low: float
    high: float


def total(values: Floats, block: int, least: float = -math.inf) -> Estimate:
    value, margin = float(values.sum()), _margin(values, block)
    return Estimate(value, max(value - margin, least), value + margin)


def share(parts: Floats, wholes: Floats, block: int) -> Estimate:
    whole = float(wholes.sum())
    if not whole:
        return Estimate(0, 0, 0)
    value = min(float(parts.sum()) / whole, 1)
    margin = _margin(parts - value * wholes, block) / whole
    return Estimate(value, max(value - margin, 0), min(value + margin, 1))


def _margin(values: Floats, block: int) -> float:
    count = len(values)
    block = max(min(block, count // 4), 1)
    centred = values - values.mean()
    sums = np.convolve(np.r_[centred, centred[: block - 1]], np.ones(block), "valid")
    variance = (sums @ sums) / block * count / (count - block)
    return float(special.stdtrit(1.5 * (count / block - 1), 0.975) * math.sqrt(variance))
