"""Interpreter settings for a process that runs a plant."""

import contextlib
import gc
import sys
from collections.abc import Iterator


@contextlib.contextmanager
def tuned_interpreter() -> Iterator[None]:
    """To be entered once the libraries are loaded.

    A search for garbage among their objects stops everything for tens of milliseconds and finds none. And after each
    socket call the event loop waits a whole switch interval for a thread that plans or stores.
    """
    thresholds, interval_s = gc.get_threshold(), sys.getswitchinterval()
    gc.freeze()
    gc.set_threshold(20_000)
    sys.setswitchinterval(0.0005)
    try:
        yield
    finally:
        sys.setswitchinterval(interval_s)
        gc.set_threshold(*thresholds)
        gc.unfreeze()
