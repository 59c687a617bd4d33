"""Array types, and the one way in which inner loops are compiled."""

import os
import tempfile
from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Bools: TypeAlias = NDArray[np.bool_]

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first use, keep the machine code on disk, and release the GIL while it runs."""
    return _compile(function)


def inlined(function: Function) -> Function:
    """A small helper of other kernels, pasted into them so that its arrays are not reference-counted per call."""
    return _compile(function, inline="always")


def in_place(function: Function) -> Function:
    """A kernel that makes no array and returns none, and so counts no references to those that it is given."""
    return _compile(function, _nrt=False)


def _compile(function: Function, **options: Any) -> Function:
    import numba  # slow to load, and not needed by those who want only the array types

    try:
        return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy", **options)(function))
    except RuntimeError:
        # A read-only install with no writable home has nowhere to keep machine code.
        numba.config.CACHE_DIR = os.environ["NUMBA_CACHE_DIR"] = tempfile.mkdtemp(prefix="orderworth-kernels-")
        return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy", **options)(function))
