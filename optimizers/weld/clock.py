"""The time limit, which interrupts the search wherever it is."""

import math
import time

from optimizers.stop import Deadline, Stop


class OutOfTime(Exception):
    """The deadline has passed."""


class Clock(Deadline):
    def keep(self) -> None:
        if self.passed:
            raise OutOfTime

    def share(self, part: float) -> Stop:
        """A limit of that part of the time left."""
        left_s = max(self._ends_at - time.perf_counter(), 0)
        return Stop(seconds=None if left_s == math.inf else part * left_s)
