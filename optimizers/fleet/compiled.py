"""Variants of `optimizers.compiled.kernel` for loops that allocate nothing.

numba counts a reference to every array of a tuple at every call, which would take over half of the search's time.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from optimizers.compiled import kernel

_Function = TypeVar("_Function", bound=Callable[..., object])


def bare_kernel(function: _Function) -> _Function:
    return _with_options(function, _nrt=False, forceinline=False)


def inlined(function: _Function) -> _Function:
    return _with_options(function, _nrt=False, forceinline=True)


def _with_options(function: _Function, **options: bool) -> _Function:
    compiled = kernel(function)
    if compiled is not function:  # NUMBA_DISABLE_JIT leaves it as it is
        cast(Any, compiled).targetoptions.update(options)
    return compiled
