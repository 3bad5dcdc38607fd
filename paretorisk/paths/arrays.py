"""Array types, and the one way in which kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from paretorisk.paths.caching import KernelCache

Floats = NDArray[np.float64]
Ints = NDArray[np.int32]
Flags = NDArray[np.bool_]
Records = NDArray[Any]
"""A structured array. A kernel reads its fields as attributes."""

wide = cast(Callable[[Any], int], np.int64)
"""In a kernel: an index as 64 bits, so that the function it goes to is compiled for one type only."""

unsigned = cast(Callable[[Any], int], np.uint64)
"""In a kernel's innermost loop: an index that need not be checked for counting from the end."""

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Kernels allocate nothing, so they need no reference counts; that halves the time to compile and to run.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: _Function) -> _Function:
    """Compile a function that Python calls, and keep the machine code on disk where that is possible."""
    compiled: Any = numba.njit(nogil=True, **_OPTIONS)(function)
    try:
        compiled._cache = KernelCache(function)
    except RuntimeError:
        KernelCache.usable = False
    return cast(_Function, compiled)


def inner(function: _Function) -> _Function:
    """Compile a function that only kernels call. Without a wrapper for Python it compiles far sooner."""
    return numba.extending.register_jitable(forceinline=True, **_OPTIONS)(function)


def ints(values: Any) -> Ints:
    """`values` as the integer array that kernels take."""
    return np.ascontiguousarray(values, dtype=np.int32)


def floats(values: Any) -> Floats:
    """`values` as the float array that kernels take."""
    return np.ascontiguousarray(values, dtype=np.float64)


def zeros(size: int) -> Ints:
    """An integer array of zeros."""
    return np.zeros(size, dtype=np.int32)


def enlarged(array: NDArray[Any], size: int) -> NDArray[Any]:
    """A longer copy, filled up with zeros."""
    larger = np.zeros((size, *array.shape[1:]), dtype=array.dtype)
    larger[: len(array)] = array
    return larger


def offsets(owners: NDArray[Any], count: int) -> Ints:
    """Where each owner's items start, once the items are sorted by owner."""
    return ints(np.concatenate(([0], np.cumsum(np.bincount(owners, minlength=count)))))


def spans(starts: NDArray[Any], ends: NDArray[Any]) -> NDArray[np.intp]:
    """The ranges from each start to its end, joined."""
    sizes = ends - starts
    stops = sizes.cumsum()
    joined = np.arange(stops[-1] if len(stops) else 0, dtype=np.intp)
    joined += (starts - stops + sizes).repeat(sizes)
    return joined
