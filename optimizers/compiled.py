"""The one way in which the optimizers compile their hot loops."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

_Function = TypeVar("_Function", bound=Callable[..., object])


def kernel(function: _Function) -> _Function:
    """Compiles on first use, caches on disk and releases the GIL, so that a plant's agents run on meanwhile.

    numba notices changes to a kernel's own file only. After editing a kernel that another file calls,
    delete the package's `__pycache__`.
    """
    return cast(_Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))


def bare_kernel(function: _Function) -> _Function:
    """For loops that allocate nothing. numba otherwise counts a reference to every array of a tuple at every call."""
    return _with_options(function, _nrt=False, forceinline=False)


def inlined(function: _Function) -> _Function:
    """A bare kernel that becomes part of its callers."""
    return _with_options(function, _nrt=False, forceinline=True)


def fused(function: _Function) -> _Function:
    """An inlined kernel that only kernels may call. Its wrapper for Python would be most of what takes compiling."""
    return _with_options(function, _nrt=False, forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True)


def _with_options(function: _Function, **options: bool) -> _Function:
    compiled = kernel(function)
    if compiled is not function:  # NUMBA_DISABLE_JIT leaves it as it is
        cast(Any, compiled).targetoptions.update(options)
    return compiled
