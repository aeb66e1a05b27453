"""Searches that work on one problem, in turn or side by side, until one of them settles it."""

import abc
import contextlib
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor

from optimizers.stop import Deadline


class BaseRace(abc.ABC):
    """A subclass adds the best plan and the bound, and changes them under `_lock`."""

    def __init__(self, deadline: Deadline, reserve_s: float = 0.0) -> None:
        self._deadline, self._reserve_s = deadline, reserve_s
        self._lock, self.called_off = threading.Lock(), False

    @property
    @abc.abstractmethod
    def proved(self) -> bool:
        """Whether the bound leaves nothing to find."""

    @property
    def is_timed(self) -> bool:
        return self._deadline.is_set

    @property
    def left_s(self) -> float:
        """For searching: the reserve is kept back for what follows."""
        return self._deadline.left_s - self._reserve_s

    @property
    def over(self) -> bool:
        return self.called_off or self.proved or self.left_s <= 0

    @contextlib.contextmanager
    def beside(self, search: Callable[[], object]) -> Iterator[None]:
        """Runs a search on a second thread. The end of the block ends the race, and so that search."""
        with ThreadPoolExecutor(1) as pool:
            running = pool.submit(search)
            try:
                yield
            finally:
                self.called_off = True
            running.result()
