"""The one way in which the optimizers compile their hot loops."""

import logging
from collections.abc import Callable, Iterator
from types import ModuleType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.extending import is_jitted
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

_Function = TypeVar("_Function", bound=Callable[..., object])

_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
_log = logging.getLogger(__name__)


def kernel(function: _Function) -> _Function:
    """Compiles on first use, caches on disk and releases the GIL, so that a plant's agents run on meanwhile.

    A cached kernel is dropped when its file changes, or a file whose kernels that file imports. After editing a
    constant that it takes from any other file, delete the package's `__pycache__`.
    """
    try:
        compiled: Any = numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # neither the package's folder nor the user's cache can be written
        return cast(_Function, numba.njit(**_OPTIONS)(function))
    # numba watches the kernel's own file only, so after an upgrade it would go on running the old callees.
    if (index := _cache_index(compiled)) and (callees := {*_imported_stamps(function)}):
        index._source_stamp = (index._source_stamp, *sorted(callees, key=repr))
    return cast(_Function, compiled)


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


def _cache_index(value: Any) -> Any:
    """None for all but a kernel that is cached on disk."""
    return getattr(cast(Any, value)._cache, "_cache_file", None) if is_jitted(value) else None


def _imported_stamps(function: Callable[..., object]) -> Iterator[object]:
    for imported in function.__globals__.values():
        for value in vars(imported).copy().values() if _is_sibling(imported, function) else (imported,):
            if (index := _cache_index(value)) and value.__module__ != function.__module__:
                yield index._source_stamp


def _is_sibling(value: object, function: Callable[..., object]) -> bool:
    return isinstance(value, ModuleType) and value.__name__.partition(".")[0] == function.__module__.partition(".")[0]


class _Notice(event.Listener):
    """Logs the first compilation of a process, which would otherwise look like a hang."""

    given = False

    def on_start(self, compilation: Any) -> None:
        dispatcher = compilation.data["dispatcher"]
        if self.given or not dispatcher.py_func.__module__.startswith("optimizers."):
            return
        self.given = True
        again = "Later starts skip this."
        if not _cache_index(dispatcher):
            again = "To do it only once, set NUMBA_CACHE_DIR to a folder that you can write to."
        _log.info("Compiling the optimizers for this machine, which can take half a minute. %s", again)

    def on_end(self, compilation: Any) -> None:
        """Nothing to say."""


event.register("numba:compile", _Notice())  # type: ignore[no-untyped-call]
