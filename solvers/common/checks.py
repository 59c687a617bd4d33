"""Input checks whose errors name the field, the value and what would be right."""

import difflib
import math
from collections.abc import Iterable, Sequence
from typing import TypeAlias

import numpy as np

from solvers.common.errors import InvalidInput, TooLarge
from solvers.common.kernels import Floats

PerPeriod: TypeAlias = float | Sequence[float]


def require(condition: object, field: str, message: str) -> None:
    if not condition:
        raise InvalidInput(field, message)


def in_range(field: str, value: float, low: float = 0, high: float = math.inf) -> None:
    """Require a finite number from `low` to `high`, both included."""
    if not (math.isfinite(value) and low <= value <= high):
        wanted = f"at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
        raise InvalidInput(field, f"must be {wanted}, got {value:g}")


def positive(field: str, value: float) -> None:
    require(math.isfinite(value) and value > 0, field, f"must be above 0, got {value:g}")


def whole_number(field: str, value: float, low: float = 0, high: float = math.inf) -> None:
    in_range(field, value, low, high)
    require(value == int(value), field, f"must be a whole number, got {value:g}")


def one_of(field: str, value: str, known: Sequence[str]) -> None:
    require(value in known, field, f"must be one of {', '.join(known)}, got {value!r}")


def nearest(name: str, known: list[str]) -> str:
    close = difflib.get_close_matches(name[:100], known, n=1, cutoff=0.5)
    return f"did you mean {close[0]!r}?" if close else f"the known ones are {', '.join(known)}"


def within_limit(field: str, size: float, limit: float, what: str, advice: str = "") -> None:
    """Refuse a `size` past its `limit`; `what` says what is counted, such as "orders"."""
    if not size <= limit:
        raise TooLarge(field, f"{size:,.0f} {what} is past the limit of {limit:,.0f}" + (advice and f"; {advice}"))


def unique_ids(field: str, ids: Iterable[str]) -> None:
    seen: set[str] = set()
    for index, name in enumerate(ids):
        require(name not in seen, f"{field}.{index}.id", f"{name!r} is used twice; ids must be unique")
        seen.add(name)


def per_period(field: str, value: PerPeriod, periods: int, low: float = 0, high: float = math.inf) -> Floats:
    """Spell out a parameter given as one number or as a full list."""
    values = np.array(value, dtype=np.float64)
    if values.ndim == 0:
        in_range(field, float(values), low, high)
        return np.full(periods, values)
    require(len(values) == periods, field, f"has {len(values)} entries; give one number or {periods}, one per period")
    for index in np.flatnonzero(~(np.isfinite(values) & (values >= low) & (values <= high)))[:1]:
        in_range(f"{field}.{index}", values[index], low, high)
    return values
