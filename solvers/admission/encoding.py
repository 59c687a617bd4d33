"""A season's values as bytes: a checksum, a line of JSON, then the raw arrays."""

import json
import math
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from solvers.admission.chains import MAX_CELLS
from solvers.admission.demand import Demand
from solvers.admission.problem import MAX_CAPACITY, MAX_PROSPECTS
from solvers.admission.recursion import final_rows, state_count
from solvers.common.checksum import body_start, is_sealed, seal
from solvers.common.kernels import Floats, Ints

_MAGIC = b"OWSEASN1"
_PREFIX = body_start(_MAGIC)
_TYPES = ("<i8", "<f8", "<i8", "<i8", "<f8", "<f8")

Parts: TypeAlias = tuple[list[str], Ints, Demand, bool, float, Floats | None]


def encode(
    ids: Sequence[str], kinds: Ints, demand: Demand, has_target: bool, bonus: float, table: Floats | None
) -> bytes:
    arrays: list[Any] = [kinds, demand.unit_margins, demand.starts, demand.sizes, demand.chances]
    arrays.append(np.empty(0) if table is None else table.ravel())
    grid = [demand.capacity, demand.allowed_idle, demand.cells]
    lengths = [len(array) for array in arrays]
    header = json.dumps([ids, grid, demand.in_lots, has_target, float(bonus), lengths]).encode()
    # Padding keeps the arrays aligned, so that they can be read in place.
    chunks: list[bytes | memoryview] = [header + b" " * (-(len(header) + 1) % 8) + b"\n"]
    chunks += [np.ascontiguousarray(array, dtype).data for array, dtype in zip(arrays, _TYPES, strict=True)]
    return seal(_MAGIC, chunks)


def decode(data: bytes) -> Parts:
    try:
        return _decode(data)
    except (ValueError, TypeError, OverflowError, RecursionError) as error:
        raise ValueError(f"not a season's values: {error}") from None


def _decode(data: bytes) -> Parts:
    _check(is_sealed(_MAGIC, data), "checksum")
    offset = data.index(b"\n", _PREFIX) + 1
    ids, grid, in_lots, has_target, bonus, lengths = json.loads(data[_PREFIX:offset])
    _check(all(type(number) is int and number >= 0 for number in [*grid, *lengths]), "header")
    _check(type(ids) is list and all(type(name) is str for name in ids), "ids")
    _check(type(in_lots) is type(has_target) is bool and type(bonus) is float and 0 <= bonus < math.inf, "header")
    _check(offset + 8 * sum(lengths) == len(data), "length")
    arrays = []
    for length, dtype in zip(lengths, _TYPES, strict=True):
        arrays.append(np.frombuffer(data, dtype, length, offset))
        offset += 8 * length
    _check(all(np.isfinite(array).all() for array in arrays), "numbers")
    # The kernels are compiled for writable arrays; the table never reaches them.
    kinds, margins, starts, sizes, chances = (array.copy() for array in arrays[:-1])
    capacity, allowed_idle, cells = grid
    demand = Demand(capacity, allowed_idle, cells, margins, starts, sizes, chances, in_lots)
    _check(len(set(ids)) == len(ids) == len(kinds) <= MAX_PROSPECTS, "ids")
    _check_indices(demand, kinds)
    if not len(arrays[-1]):
        _check(cells <= MAX_CELLS, "grid")
        return ids, kinds, demand, has_target, bonus, None
    _check(cells == capacity, "grid")
    shape = state_count(kinds), len(final_rows(demand, bonus, 1)), cells + 1
    return ids, kinds, demand, has_target, bonus, arrays[-1].reshape(shape)


def _check_indices(demand: Demand, kinds: Ints) -> None:
    """The kernels index with these numbers unchecked."""
    starts, sizes = demand.starts, demand.sizes
    _check(max(demand.cells, demand.allowed_idle) <= demand.capacity <= MAX_CAPACITY, "grid")
    _check(demand.cells > 0 or demand.capacity == 0, "grid")
    _check(np.array_equal(np.unique(kinds), np.arange(len(demand.unit_margins))), "kinds")
    _check(len(starts) == len(demand.unit_margins) + 1 and starts[0] == 0, "forecasts")
    _check((starts[:-1] <= starts[1:]).all() and starts[-1] == len(sizes) == len(demand.chances), "forecasts")
    _check(((sizes > 0) & (sizes <= demand.cells) & (demand.chances >= 0) & (demand.chances < 2)).all(), "sizes")


def _check(condition: object, part: str) -> None:
    if not condition:
        raise ValueError(f"wrong {part}")
