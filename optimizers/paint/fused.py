"""Compiles the annealing's parts into one function."""

from collections.abc import Callable
from typing import TypeVar

from optimizers.compiled import inlined

_Function = TypeVar("_Function", bound=Callable[..., object])


def fused(function: _Function) -> _Function:
    """An inlined kernel that only kernels may call. Unpacking a bench from Python is most of what takes compiling."""
    compiled = inlined(function)
    getattr(compiled, "targetoptions", {}).update(no_cpython_wrapper=True, no_cfunc_wrapper=True)
    return compiled
