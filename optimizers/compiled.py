"""The one way in which the optimizers compile their hot loops."""

from collections.abc import Callable
from typing import TypeVar, cast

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
